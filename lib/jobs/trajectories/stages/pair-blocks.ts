// PairBlocks: from blocks to similar pairs, in as many rounds as the work turns out to need (see search-tasks.ts).
import { range, sumOf } from '../../../core/arrays.ts';
import { InputError } from '../../../core/errors.ts';
import { grouped } from '../../../core/words.ts';
import { type Edges, maximumForest } from '../../../graph/spanning-forest.ts';
import { readEach } from '../../../store/store.ts';
import type { Piece } from '../../../store/types.ts';
import { saveColumns } from '../../../workflow/exchange.ts';
import { unpackValue } from '../../../workflow/scratch.ts';
import type { PlanContext, Stage } from '../../../workflow/stage.ts';
import type { SearchTask, TargetRange } from '../algorithm/blocks.ts';
import { withKernel } from '../algorithm/lcss-kernel.ts';
import { matchRuleOf } from '../algorithm/match-rule.ts';
import { type Options, TRACK_LIMITS } from '../options.ts';
import { BlockSearch } from './block-search.ts';
import { packBlocks, type StoredBlock } from './pack-blocks.ts';
import { partition } from './partition.ts';
import { firstRound, nextRound, pointsOf, type Remainder, soundingRound } from './search-tasks.ts';

/** What a plan needs of a task's pairs: their spanning forest, and how many of them each track has. */
export interface PairSummary extends Edges {
  tracks: Uint32Array;
  degrees: Uint32Array;
}

export interface FoundPairs {
  count: number;
  pairs: Piece;
  summary: Piece;
}

interface Searched {
  found?: FoundPairs;
  remainder?: Remainder & { pairs: number };
}

interface Pairing {
  packs: StoredBlock[];
  trackCount: number;
  budget: number;
  /** This round's number, and the pairs that those before it found. */
  round: number;
  pairCount: number;
  /** Whether it only checks an alarming forecast. */
  isSounding?: boolean;
}

function summaryOf(edges: Edges, trackCount: number): PairSummary {
  const degrees = new Uint32Array(trackCount);
  const linked: number[] = [];
  for (const ends of [edges.a, edges.b]) {
    for (let edge = 0; edge < ends.length; edge++) if (degrees[ends[edge]]++ === 0) linked.push(ends[edge]);
  }
  const tracks = new Uint32Array(linked);
  return { ...maximumForest(edges, trackCount), tracks, degrees: tracks.map((track) => degrees[track]) };
}

/** The ranges of targets that are left when the budget is spent. */
async function searchWithin(
  search: BlockSearch,
  ranges: TargetRange[],
  { packs, budget }: Pairing,
): Promise<TargetRange[]> {
  for (const [index, targets] of ranges.entries()) {
    if (search.steps > budget) return ranges.slice(index);
    const from = await search.through(packs[targets.block], targets, budget);
    if (from < targets.to) return [{ ...targets, from }, ...ranges.slice(index + 1)];
  }
  return [];
}

/** Steps grow with the targets' points, but pairs only with their number. */
function remainderOf(search: BlockSearch, left: SearchTask, { packs }: Pairing): Searched['remainder'] {
  const targets = sumOf(
    left.ranges,
    ({ block, from, to }) => ((to - from) * packs[block].tracks) / packs[block].points,
  );
  return {
    ...left,
    steps: (search.steps * pointsOf(left.ranges)) / search.pointsSearched,
    pairs: (search.pairs.length * targets * packs[left.probes].tracks) / search.pairsTried,
  };
}

function checkPairCount(expected: number): void {
  if (expected <= TRACK_LIMITS.pairs) return;
  throw new InputError(
    `The search is on course for ${grouped(Number(expected.toPrecision(2)))} similar pairs; the limit is ` +
      `${grouped(TRACK_LIMITS.pairs)}. Give a higher --alpha, a smaller --eps, a --window, or --normalize longer.`,
  );
}

export const pairBlocks: Stage<Options, SearchTask, Searched, Pairing> = {
  name: 'PairBlocks',
  repeats: true,
  async plan(context) {
    const { round, tasksFor } = context;
    const { blockPoints, trackCount, blockPairs } = await context.sharedOf(partition);
    if (round === 0) {
      const { tasks, budget } = firstRound(await unpackValue<SearchTask[]>(blockPairs), blockPoints, tasksFor);
      const shared = { packs: await context.resultsOf(packBlocks), trackCount, budget, round, pairCount: 0 };
      return { tasks, shared, again: true };
    }
    const [before, results] = await Promise.all([context.sharedOf(pairBlocks), context.resultsOf(pairBlocks)]);
    const remainders = results.flatMap(({ remainder }) => remainder ?? []);
    const pairCount = before.pairCount + sumOf(results, ({ found }) => found?.count ?? 0);
    const expected = Math.min(trackCount ** 2 / 2, pairCount + sumOf(remainders, ({ pairs }) => pairs));
    // Each task began with its shortest targets, which may be far more alike than the others.
    const isSounding = expected > TRACK_LIMITS.pairs && pairCount <= TRACK_LIMITS.pairs && !before.isSounding;
    if (!isSounding) checkPairCount(expected);
    const { tasks, budget } = isSounding ? soundingRound(remainders) : nextRound(remainders, blockPoints, tasksFor);
    return { tasks, shared: { ...before, budget, round, pairCount, isSounding }, again: tasks.length > 0 };
  },
  task: (context, { probes, ranges }, pairing) =>
    withKernel(matchRuleOf(context.options), async (kernel) => {
      const search = await BlockSearch.of(kernel, pairing.packs[probes], context.options);
      const left = await searchWithin(search, ranges, pairing);
      const { length: count, edges } = search.pairs;
      const remainder = left.length > 0 ? remainderOf(search, { probes, ranges: left }, pairing) : undefined;
      if (count === 0) return { remainder };
      const pairs = await saveColumns(context, 'pairs', edges);
      const summary = await saveColumns(context, 'summary', summaryOf(edges, pairing.trackCount));
      return { remainder, found: { count, pairs, summary } };
    }),
};

/** What the tasks of all rounds found. */
export async function foundPairs(context: PlanContext<Options>): Promise<FoundPairs[]> {
  const { round: rounds } = await context.sharedOf(pairBlocks);
  const results = await readEach(range(rounds), (round) => context.resultsOf(pairBlocks, round));
  return results.flat().flatMap(({ found }) => found ?? []);
}
