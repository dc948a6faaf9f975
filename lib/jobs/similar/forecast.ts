// Refuses a huge answer before the join, by joining a sample. It runs only where that costs little beside the join,
// and refuses only what is far past the limit. Nearer the limit, the join's own exact count decides.
import { sumOf } from '../../core/arrays.ts';
import { InputError } from '../../core/errors.ts';
import { counted, grouped } from '../../core/words.ts';
import type { Piece } from '../../store/types.ts';
import { readParts } from '../../workflow/exchange.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import { buildBlocks } from './blocks.ts';
import type { Contents } from './bundles.ts';
import { meetingsOf, searchOf } from './meetings.ts';
import type { Options } from './options.ts';
import { findLinks } from './overlaps.ts';
import { GRADES } from './ranks.ts';
import { placeOfSet, stockOf } from './shelves.ts';

/** A prime, so as not to fall in step with a pattern in the input. */
const STRIDE = 127;
const MARGIN = 2;
/** A refusal rests on at least so many sampled sets, so a few with very many partners cannot bring one about. */
const WITNESSES = 200;
const LEAST_SEARCH_PER_SETUP = 20;
const MOST_TASKS = 500;

export function tooManyPairs({ maxPairs, threshold }: Options, cause?: string): InputError {
  const usual = threshold < 1 ? `Too many sets are alike at --threshold ${threshold}. Raise it` : 'Remove the copies';
  const limit = counted(maxPairs, 'pair');
  return new InputError(
    `The answer has more than the limit of ${limit}. ${cause ?? usual}, or lift the limit with --max-pairs.`,
  );
}

async function refuseManyTwins(context: PlanContext<Options>): Promise<void> {
  const blocks = await context.resultsOf(buildBlocks);
  const pairs = sumOf(blocks, (block) => block.twinPairs);
  if (pairs <= context.options.maxPairs) return;
  const [{ members, ordinal }] = blocks.map((block) => block.largest).sort((a, b) => b.members - a.members);
  const place = await placeOfSet((await stockOf(context)).shelves, ordinal);
  throw tooManyPairs(
    context.options,
    `Copies alone make ${grouped(pairs)}: ${grouped(members)} sets are the same as the one at ${place}, ` +
      'but for any tokens that occur nowhere else. Remove the copies',
  );
}

export function checkForecast(options: Options, sampledLinks: number): void {
  if (sampledLinks * STRIDE > MARGIN * options.maxPairs) throw tooManyPairs(options);
}

export const forecast: Stage<Options, Piece[], number, { rankCount: number; mostPerSet: number }> = {
  name: 'Forecast',
  async plan(context) {
    await refuseManyTwins(context);
    const bound = MARGIN * context.options.maxPairs;
    const heavy = (await meetingsOf(context))
      .filter(({ setup, search }) => search > LEAST_SEARCH_PER_SETUP * setup)
      .slice(0, MOST_TASKS);
    const tasks = sumOf(heavy, ({ search }) => search) > bound ? heavy : [];
    const { gradeStarts } = await context.sharedOf(buildBlocks);
    return {
      tasks: tasks.map(({ blocks }) => blocks.map((block) => block.contents)),
      shared: { rankCount: gradeStarts[GRADES], mostPerSet: Math.floor(bound / STRIDE / WITNESSES) },
    };
  },
  async task({ options }, contents, { rankCount, mostPerSet }) {
    const search = searchOf(options, await readParts<Contents>(contents), rankCount);
    const ofProbe = new Uint32Array(sumOf(search.blocks, (block) => block.sizes.length));
    let count = 0;
    for (const links of findLinks({ ...search, stripe: STRIDE >> 1, stripes: STRIDE })) {
      for (let at = 1; at < links.length; at += 3) if (ofProbe[links[at]]++ < mostPerSet) count++;
      checkForecast(options, count);
    }
    return count;
  },
};
