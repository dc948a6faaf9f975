// FindHot, ShuffleHot and JoinHot: from supercells to the hot columns that places are made of.
import { pMapIterable } from 'p-map';
import { sumOf } from '../../../core/arrays.ts';
import { FRACTION, joinedMoments } from '../../../cube/exact-sums.ts';
import { readEach, readPiece } from '../../../store/store.ts';
import type { Piece } from '../../../store/types.ts';
import { type Block, loadColumns, readParts, saveColumns, writeBlock } from '../../../workflow/exchange.ts';
import { packValue } from '../../../workflow/scratch.ts';
import { partitionsOf, shuffleStage } from '../../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../../workflow/stage.ts';
import { findHotColumns, type Heat } from '../algorithm/hot-cells.ts';
import { HotColumns, type HotPart } from '../algorithm/hot-columns.ts';
import type { Options } from '../options.ts';
import { cellPartitions, score } from './score.ts';

/** A hot neighbourhood holds at least this share of the whole. That bounds the work where cells are far too small. */
const LEAST_SHARE = 1e-6;
/** Places are made of the highest so many. */
export const MOST_COLUMNS = 250_000;
/** Hot columns are far fewer than cells. */
const PARTITIONS_TO_ONE = 8;

export const findHot: Stage<Options, Piece[], { block: Block; density?: Piece }, Heat & { partitionCount: number }> = {
  name: 'FindHot',
  async plan(context) {
    const [{ cube, isFull }, scored, tasks] = await Promise.all([
      context.sharedOf(score),
      context.resultsOf(score),
      cellPartitions(context),
    ]);
    const moments = joinedMoments(scored.map((result) => result.moments));
    // However empty the cube, one record is no hot spot.
    const leastSum = Math.max(
      context.options.weight ? 1 / FRACTION : 2,
      (LEAST_SHARE * Number(moments.sum)) / FRACTION,
    );
    return {
      tasks,
      shared: { cube, isFull, moments, leastSum, partitionCount: Math.ceil(tasks.length / PARTITIONS_TO_ONE) },
    };
  },
  async task(context, pieces, heat) {
    const { found, squares } = findHotColumns(await readEach(pieces, readPiece), heat, context.options.report);
    return {
      block: await writeBlock(context, 'hot', found.parts(heat.partitionCount)),
      density: squares && (await context.save('density', packValue(squares))),
    };
  },
};

export const shuffleHot = shuffleStage<Options>('ShuffleHot', async (context) =>
  (await context.resultsOf(findHot)).map(({ block }) => block),
);

export const joinHot: Stage<Options, Piece[], { highest: Piece; count: number }, undefined> = {
  name: 'JoinHot',
  plan: async (context) => ({
    tasks: (await partitionsOf(context, shuffleHot)).filter((pieces) => pieces.length > 0),
    shared: undefined,
  }),
  async task(context, pieces) {
    const columns = new HotColumns();
    for await (const parts of pMapIterable(pieces, (piece) => readParts<HotPart>([piece]), { concurrency: 4 }))
      for (const part of parts) columns.addAll(part);
    return { highest: await saveColumns(context, 'highest', columns.highest(MOST_COLUMNS)), count: columns.count };
  },
};

/** The highest hot columns, highest first, and how many there are in all. */
export async function hotColumnsOf(context: PlanContext<Options>): Promise<{ highest: HotPart; count: number }> {
  const joined = await context.resultsOf(joinHot);
  let columns = new HotColumns();
  for await (const part of pMapIterable(joined, ({ highest }) => loadColumns<HotPart>(highest), { concurrency: 2 })) {
    columns.addAll(part);
    if (columns.count <= 2 * MOST_COLUMNS) continue;
    const kept = columns.highest(MOST_COLUMNS);
    columns = new HotColumns();
    columns.addAll(kept);
  }
  return { highest: columns.highest(MOST_COLUMNS), count: sumOf(joined, ({ count }) => count) };
}
