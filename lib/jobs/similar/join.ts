// Joins each pair of blocks whose sizes can match. A set lies in one block, so each pair of sets has one owner.
import { range, sumOf } from '../../core/arrays.ts';
import { LIMITS } from '../../core/limits.ts';
import type { Piece } from '../../store/types.ts';
import { loadColumns, readParts, saveColumns } from '../../workflow/exchange.ts';
import type { PlanContext, Stage, TaskContext } from '../../workflow/stage.ts';
import type { Links } from './blocks.ts';
import { type Contents, idsIn, type Members } from './bundles.ts';
import { checkForecast, forecast, tooManyPairs } from './forecast.ts';
import { countPairs, loadMembers, type Page, walkPairs } from './links.ts';
import { stringAt } from './lists.ts';
import { type Meeting, meetingsOf, searchOf } from './meetings.ts';
import type { Options } from './options.ts';
import { findLinks } from './overlaps.ts';

/** In candidates, which take a nanosecond or two each. The smallest task outlasts the start of a thread. */
const TASK_WORK = { smallest: 100e6, largest: 2e9 };
const PAIRS_PER_SAMPLE = 20_000;
const LEAST_SAMPLES = 24;

interface JoinTask {
  /** Of one block, or of a block and a later one. */
  contents: Piece[];
  members: Piece[];
  /** The task probes with every `stripes`th set. */
  stripe: number;
  stripes: number;
  twins?: Piece;
}

interface Progress {
  rankCount: number;
  /** Tasks handed out, this round's too, and pairs found before this round. */
  started: number;
  found: number;
}

function tasksOf(context: PlanContext<Options>, meetings: Meeting[]): JoinTask[] {
  const total = sumOf(meetings, ({ setup, search }) => setup + search);
  const share = total / Math.max(meetings.length, context.tasksFor(total, TASK_WORK.smallest, TASK_WORK.largest));
  return meetings.flatMap(({ blocks: own, setup, search }) => {
    const stripes = Math.max(1, Math.round(search / Math.max(share, setup)));
    const [contents, members] = [own.map((block) => block.contents), own.map((block) => block.members)];
    const twins = own.length === 1 && own[0].twinPairs > 0 ? own[0].twins : undefined;
    return range(stripes).map((stripe) => ({ contents, members, stripe, stripes, twins: stripe ? undefined : twins }));
  });
}

function sampleOf(links: Uint32Array, members: Members, pairs: number): Page['sample'] {
  const sample: Page['sample'] = [];
  const ids = idsIn(members);
  const step = Math.ceil(Math.min(PAIRS_PER_SAMPLE, pairs / LEAST_SAMPLES));
  walkPairs(links, members, { from: step >> 1, to: pairs, step }, (x, y) => {
    const [first, second] = members.ordinals[x] < members.ordinals[y] ? [x, y] : [y, x];
    sample.push([stringAt(ids, first), stringAt(ids, second)]);
  });
  return sample;
}

async function joinBlocks(context: TaskContext<Options>, task: JoinTask, progress: Progress): Promise<Page[]> {
  const { options } = context;
  const parts = await readParts<Contents>(task.contents);
  const pages: Page[] = [];
  let members: Members | undefined;
  let { found } = progress;
  async function keep(links: Uint32Array, saved?: Piece): Promise<void> {
    members ??= await loadMembers(task.members);
    const pairs = countPairs(links, members);
    found += pairs;
    if (found > options.maxPairs) throw tooManyPairs(options);
    const piece = saved ?? (await saveColumns<Links>(context, `links-${pages.length}`, { links }));
    pages.push({ links: piece, members: task.members, pairs, sample: sampleOf(links, members, pairs) });
  }

  if (task.twins) await keep((await loadColumns<Links>(task.twins)).links, task.twins);
  const search = { ...searchOf(options, parts, progress.rankCount), stripe: task.stripe, stripes: task.stripes };
  for (const links of findLinks(search)) await keep(links);
  return pages;
}

/** Runs in waves, each larger than all before it, so that an answer that is too large is refused early. */
export const join: Stage<Options, JoinTask, Page[], Progress & { rounds: number }> = {
  name: 'Join',
  repeats: true,
  async plan(context) {
    const { rankCount } = await context.sharedOf(forecast);
    checkForecast(
      context.options,
      sumOf(await context.resultsOf(forecast), (links) => links),
    );
    const before = context.round === 0 ? { started: 0, found: 0 } : await context.sharedOf(join);
    const found = before.found + sumOf((await context.resultsOf(join)).flat(), (page) => page.pairs);
    if (found > context.options.maxPairs) throw tooManyPairs(context.options);

    const wave = Math.min(LIMITS.tasksPerStage, Math.max(4 * context.manifest.parallelism, 3 * before.started));
    const all = tasksOf(context, await meetingsOf(context));
    const tasks = all.slice(before.started, before.started + wave);
    const started = before.started + tasks.length;
    return {
      tasks,
      shared: { rankCount, started, found, rounds: context.round },
      again: tasks.length > 0,
    };
  },
  task: joinBlocks,
};

export async function pagesOf(context: PlanContext<Options>): Promise<Page[]> {
  const { rounds } = await context.sharedOf(join);
  return (await Promise.all(range(rounds).map((round) => context.resultsOf(join, round)))).flat(2);
}
