// Score: a task for each partition of supercells.

import { sumOf } from '../../../core/arrays.ts';
import { type Moments, TINY_WEIGHTS } from '../../../cube/exact-sums.ts';
import { CHECK_SIZE, type Sampled } from '../../../cube/sample.ts';
import { overviewOf } from '../../../cube/survey.ts';
import { readingOf } from '../../../input/read-stage.ts';
import { discardUnpacked } from '../../../input/unpack.ts';
import { readEach, readPiece } from '../../../store/store.ts';
import type { Piece } from '../../../store/types.ts';
import { packValue } from '../../../workflow/scratch.ts';
import { partitionsOf } from '../../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../../workflow/stage.ts';
import { classesOf, columnReachedBy } from '../algorithm/cube.ts';
import { cubeOf, type Grid } from '../algorithm/grid.ts';
import { type Scoring, scoreSupercells } from '../algorithm/neighbourhood-sums.ts';
import type { Options } from '../options.ts';
import { shuffle, sumCells } from './sum-cells.ts';

interface Shared extends Scoring {
  grid: Grid;
  /** Holds the Overview of the records. */
  overview: Piece;
  /** A typical weight: that of the record which a share of the whole is likeliest to belong to. */
  unit: number;
  hasNegatives: boolean;
}

function unitOf(sample: readonly Sampled[]): number {
  const moment = (power: 1 | 2): number =>
    sumOf(sample, ({ weight, count }) => count * (power === 1 ? Math.abs(weight) : weight * weight));
  return moment(2) / moment(1) || 1;
}

export async function cellPartitions(context: PlanContext<Options>): Promise<Piece[][]> {
  return (await partitionsOf(context, shuffle)).filter((pieces) => pieces.length > 0);
}

export const score: Stage<Options, Piece[], { scores: Piece; moments: Moments }, Shared> = {
  name: 'Score',
  async plan(context) {
    const { options } = context;
    const { chunks, setup } = await readingOf(context, sumCells);
    await discardUnpacked(context);
    const { grid } = setup as { grid: Grid };
    const results = chunks.map(({ result }) => result);
    const overview = await overviewOf(chunks, CHECK_SIZE);
    if (results.some((result) => result.tiny > 0)) context.warn(TINY_WEIGHTS);

    const cube = cubeOf(options, grid, overview.extent);
    const isFull = options.edges === 'full';
    // Each negative weight can pull 27 neighbourhoods below zero, so this many cells are sure to hold enough others.
    const enough = options.top + 27 * sumOf(results, (result) => result.negative);
    const reach = new Map(classesOf(cube, isFull).map((w) => [w, columnReachedBy(cube, isFull, w, enough)]));
    return {
      tasks: await cellPartitions(context),
      shared: {
        grid,
        cube,
        isFull,
        top: options.top,
        reach,
        overview: await context.save('overview', packValue(overview)),
        unit: unitOf(overview.sample),
        hasNegatives: enough > options.top,
      },
    };
  },
  async task(context, pieces, scoring) {
    const scores = scoreSupercells(await readEach(pieces, readPiece), scoring);
    return { scores: await context.save('scores', packValue(scores)), moments: scores.moments };
  },
};
