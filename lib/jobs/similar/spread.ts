// Spells links out as pairs, and sends each to the writer of its first id. Writers get equally many pairs.
import { balancedRuns, concatenated, firstWhere, range, sumOf } from '../../core/arrays.ts';
import { sizeOf } from '../../store/store.ts';
import type { Piece } from '../../store/types.ts';
import { type Block, loadColumns, saveColumns, writeBlock } from '../../workflow/exchange.ts';
import { shuffleStage } from '../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import type { Links } from './blocks.ts';
import type { Members } from './bundles.ts';
import { type Digest, digestOf } from './digest.ts';
import { IdOrder } from './ids.ts';
import { pagesOf } from './join.ts';
import { loadMembers, type Page, type Walk } from './links.ts';
import { joinedStrings, pickedNumbers, pickedStrings, type Strings, stringsOf } from './lists.ts';
import { Measure } from './measure.ts';
import type { Options } from './options.ts';
import { forestOf, joinedPairs, type Pairs, partsOf, spelledOut } from './pairs.ts';
import { stockOf } from './shelves.ts';

const TASK_PAIRS = { smallest: 100_000, largest: 500_000 };
/** Loading so many bytes of members costs as much as one pair. */
const BYTES_PER_PAIR = 1000;

interface Routes {
  /** The first id of each writer but the first. */
  splitters: Strings;
  isNumeric: boolean;
}

/** Some of the pairs of one page. */
type Segment = Pick<Page, 'links' | 'members'> & { walk: Walk };

function splittersOf(pages: Page[], count: number, isNumeric: boolean, isCross: boolean): Strings {
  const ids = stringsOf(pages.flatMap((page) => page.sample.flat()));
  const order = new IdOrder(ids, isNumeric);
  const weights = pages.flatMap(({ pairs, sample }) => sample.map(() => pairs / sample.length));
  const firstOf = (pair: number): number => 2 * pair + Number(!isCross && order.compare(2 * pair, 2 * pair + 1) > 0);
  const firsts = range(weights.length).map(firstOf);
  const share = sumOf(pages, (page) => page.pairs) / count;
  const splitters: number[] = [];
  let before = 0;
  for (const id of firsts.sort((a, b) => order.compare(a, b))) {
    if (before >= share * (splitters.length + 1)) splitters.push(id);
    before += weights[id >> 1];
  }
  return pickedStrings(ids, new Uint32Array(splitters));
}

/** Puts each pair's first id in `a`, and returns its writer. */
function route(pairs: Pairs, ordinals: Uint32Array, { splitters, isNumeric }: Routes, isCross: boolean): Uint32Array {
  const { a, b } = pairs;
  const order = new IdOrder(joinedStrings([pairs, splitters]), isNumeric);
  const writerOf = ordinals.map((_, id) =>
    firstWhere(0, splitters.starts.length - 1, (splitter) => order.compare(ordinals.length + splitter, id) > 0),
  );
  for (let pair = 0; pair < a.length; pair++) {
    const first = a[pair];
    if (isCross ? ordinals[first] < ordinals[b[pair]] : order.compare(first, b[pair]) < 0) continue;
    a[pair] = b[pair];
    b[pair] = first;
  }
  return pickedNumbers(writerOf, a);
}

async function pairsIn(segments: Segment[], measure: Measure): Promise<[Pairs, Uint32Array]> {
  const spelled: [Pairs, Uint32Array][] = [];
  let last: { key: string; members: Members } | undefined;
  for (const { links, members, walk } of segments) {
    const key = JSON.stringify(members);
    if (last?.key !== key) last = { key, members: await loadMembers(members) };
    spelled.push(spelledOut((await loadColumns<Links>(links)).links, last.members, walk, measure));
  }
  return [joinedPairs(spelled.map(([pairs]) => pairs)), concatenated(spelled.map(([, ordinals]) => ordinals))];
}

function tasksOf(context: PlanContext<Options>, pages: Page[]): Segment[][] {
  const loadOf = ({ members }: Pick<Page, 'members'>): number => sumOf(members, sizeOf) / BYTES_PER_PAIR;
  const total = sumOf(pages, (page) => page.pairs + loadOf(page));
  const count = context.tasksFor(total, TASK_PAIRS.smallest, TASK_PAIRS.largest);
  const segments = pages.flatMap(({ links, members, pairs }) => {
    const pieces = Math.min(pairs, Math.ceil((2 * count * pairs) / total));
    const edge = (piece: number): number => Math.floor((pairs * piece) / pieces);
    return range(pieces).map((piece) => ({
      links,
      members,
      walk: { from: edge(piece), to: edge(piece + 1), step: 1 },
    }));
  });
  return balancedRuns(segments, count, (segment) => segment.walk.to - segment.walk.from + loadOf(segment));
}

export const spread: Stage<Options, Segment[], { block: Block; forest: Piece; digest: Digest }, Routes> = {
  name: 'Spread',
  async plan(context) {
    const [pages, { isNumeric }] = await Promise.all([pagesOf(context), stockOf(context)]);
    const total = sumOf(pages, (page) => page.pairs);
    const writerCount = context.tasksFor(total, TASK_PAIRS.smallest, TASK_PAIRS.largest);
    const splitters = splittersOf(pages, writerCount, isNumeric, Boolean(context.options.against));
    return { tasks: tasksOf(context, pages), shared: { splitters, isNumeric } };
  },
  async task(context, segments, routes) {
    const [pairs, ordinals] = await pairsIn(segments, new Measure(context.options));
    const writers = route(pairs, ordinals, routes, Boolean(context.options.against));
    return {
      block: await writeBlock(context, 'pairs', partsOf(pairs, writers, routes.splitters.starts.length)),
      forest: await saveColumns(context, 'forest', forestOf(pairs, ordinals)),
      digest: digestOf(pairs, ordinals),
    };
  },
};

export const shufflePairs = shuffleStage<Options>('ShufflePairs', async (context) =>
  (await context.resultsOf(spread)).map(({ block }) => block),
);
