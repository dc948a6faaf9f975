// From blocks to similar pairs, in as many rounds as the work turns out to need.

import { range, sumOf } from '../../core/arrays.ts';
import { InputError } from '../../core/errors.ts';
import { grouped } from '../../core/words.ts';
import { type Edges, maximumForest } from '../../graph/spanning-forest.ts';
import { readEach } from '../../store/store.ts';
import type { Piece } from '../../store/types.ts';
import { saveColumns } from '../../workflow/exchange.ts';
import { unpackValue } from '../../workflow/scratch.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import { packBlocks, partition } from './block-stages.ts';
import { type Errand, firstRound, nextRound, pointsOf, type Rest, type Stretch } from './errands.ts';
import { withKernel } from './kernel.ts';
import { type Options, TRACK_LIMITS } from './options.ts';
import type { StoredPack } from './pack.ts';
import { Search } from './search.ts';
import { spaceOf } from './space.ts';

/** What a plan needs of a task's pairs: their spanning forest, and how many of them each track has. */
export interface Outline extends Edges {
  tracks: Uint32Array;
  degrees: Uint32Array;
}

export interface Found {
  count: number;
  pairs: Piece;
  outline: Piece;
}

interface Searched {
  found?: Found;
  rest?: Rest & { pairs: number };
}

interface Pairing {
  packs: StoredPack[];
  trackCount: number;
  budget: number;
  /** This round's number, and the pairs that those before it found. */
  round: number;
  pairCount: number;
}

function outlineOf(edges: Edges, trackCount: number): Outline {
  const degrees = new Uint32Array(trackCount);
  const linked: number[] = [];
  for (const ends of [edges.a, edges.b]) {
    for (let edge = 0; edge < ends.length; edge++) if (degrees[ends[edge]]++ === 0) linked.push(ends[edge]);
  }
  const tracks = new Uint32Array(linked);
  return { ...maximumForest(edges, trackCount), tracks, degrees: tracks.map((track) => degrees[track]) };
}

/** The stretches that are left when the budget is spent. */
async function searchWithin(search: Search, stretches: Stretch[], { packs, budget }: Pairing): Promise<Stretch[]> {
  for (const [index, stretch] of stretches.entries()) {
    if (search.effort > budget) return stretches.slice(index);
    const from = await search.through(packs[stretch.block], stretch, budget);
    if (from < stretch.to) return [{ ...stretch, from }, ...stretches.slice(index + 1)];
  }
  return [];
}

function restOf({ effort, exposure, pairs }: Search, left: Errand): Searched['rest'] {
  const times = pointsOf(left.stretches) / exposure;
  return { ...left, steps: times * effort, pairs: times * pairs.length };
}

function checkPairCount(expected: number): void {
  if (expected <= TRACK_LIMITS.pairs) return;
  throw new InputError(
    `The search is on course for ${grouped(Number(expected.toPrecision(2)))} similar pairs; the limit is ` +
      `${grouped(TRACK_LIMITS.pairs)}. Give a higher --alpha, a smaller --eps, a --window, or --normalize longer.`,
  );
}

export const pairBlocks: Stage<Options, Errand, Searched, Pairing> = {
  name: 'PairBlocks',
  repeats: true,
  async plan(context) {
    const { round, tasksFor } = context;
    const { blockPoints, trackCount, errands: whole } = await context.sharedOf(partition);
    if (round === 0) {
      const { errands, budget } = firstRound(await unpackValue<Errand[]>(whole), blockPoints, tasksFor);
      const shared = { packs: await context.resultsOf(packBlocks), trackCount, budget, round, pairCount: 0 };
      return { tasks: errands, shared, again: true };
    }
    const [before, results] = await Promise.all([context.sharedOf(pairBlocks), context.resultsOf(pairBlocks)]);
    const rests = results.flatMap(({ rest }) => rest ?? []);
    const pairCount = before.pairCount + sumOf(results, ({ found }) => found?.count ?? 0);
    checkPairCount(Math.min(trackCount ** 2 / 2, pairCount + sumOf(rests, ({ pairs }) => pairs)));
    const { errands, budget } = nextRound(rests, blockPoints, tasksFor);
    return { tasks: errands, shared: { ...before, budget, round, pairCount }, again: errands.length > 0 };
  },
  task: (context, { probes, stretches }, pairing) =>
    withKernel(spaceOf(context.options), async (kernel) => {
      const search = await Search.of(kernel, pairing.packs[probes], context.options);
      const left = await searchWithin(search, stretches, pairing);
      const { length: count, edges } = search.pairs;
      const rest = left.length > 0 ? restOf(search, { probes, stretches: left }) : undefined;
      if (count === 0) return { rest };
      const pairs = await saveColumns(context, 'pairs', edges);
      const outline = await saveColumns(context, 'outline', outlineOf(edges, pairing.trackCount));
      return { rest, found: { count, pairs, outline } };
    }),
};

/** What the tasks of all rounds found. */
export async function foundPairs(context: PlanContext<Options>): Promise<Found[]> {
  const { round: rounds } = await context.sharedOf(pairBlocks);
  const results = await readEach(range(rounds), (round) => context.resultsOf(pairBlocks, round));
  return results.flat().flatMap(({ found }) => found ?? []);
}
