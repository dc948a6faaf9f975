import { sumOf } from '../../core/arrays.ts';
import { MIB } from '../../core/units.ts';
import { readingOf, readStage } from '../../input/read-stage.ts';
import { readEach, sizeOf } from '../../store/store.ts';
import type { Piece } from '../../store/types.ts';
import { readParts, writeBlock } from '../../workflow/exchange.ts';
import { packValue, unpackValue } from '../../workflow/scratch.ts';
import { partitionsOf, shuffleStage } from '../../workflow/shuffle.ts';
import type { Stage } from '../../workflow/stage.ts';
import { LEAST_PRECISE_WEIGHT } from './amounts.ts';
import { type CellPart, CellSums } from './cell-sums.ts';
import { classesOf, columnReachedBy } from './cube.ts';
import { cubeOf, emptyExtent, type Grid, gridOf, needsSurvey, unionOf } from './grid.ts';
import { type Scores, type Scoring, scoreSupercells } from './neighbourhoods.ts';
import type { Options } from './options.ts';
import { rank } from './ranking.ts';
import { type Records, readerOf, readRecords } from './records.ts';
import { writeResults } from './results.ts';
import { RecordSample, strayWarnings } from './strays.ts';

const survey = readStage({
  name: 'Survey',
  counts: false,
  reader: readerOf,
  prepare: async ({ options }) => needsSurvey(options) || undefined,
  consumer({ options }) {
    const extent = emptyExtent();
    return { read: (slice) => readRecords(slice, options, extent), finish: async () => extent };
  },
});

const sumCells = readStage({
  name: 'SumCells',
  reader: readerOf,
  async prepare(context, files) {
    const { chunks } = await readingOf(context, survey);
    const grid = gridOf(context.options, unionOf(chunks.map(({ result }) => result)));
    return { grid, partitionCount: context.tasksFor(sumOf(files, sizeOf), 16 * MIB, 256 * MIB) };
  },
  consumer(context, { grid, partitionCount }) {
    const { options } = context;
    const [sums, extent, sample] = [new CellSums(grid), emptyExtent(), new RecordSample()];
    const onRecords = (records: Records): void => {
      sums.add(records);
      sample.add(records);
    };
    return {
      read: (slice) => readRecords(slice, options, extent, onRecords),
      async finish() {
        const block = await writeBlock(context, 'cells', sums.parts(partitionCount));
        return { block, extent, sample: sample.packed(), negative: sums.negativeWeights, tiny: sums.tinyWeights };
      },
    };
  },
});

const shuffle = shuffleStage<Options>('Shuffle', async (context) =>
  (await readingOf(context, sumCells)).chunks.map(({ result }) => result.block),
);

const score: Stage<Options, Piece[], Piece, Scoring & { grid: Grid }> = {
  name: 'Score',
  async plan(context) {
    const { options } = context;
    const { chunks, setup } = await readingOf(context, sumCells);
    const { grid } = setup as { grid: Grid };
    const results = chunks.map(({ result }) => result);
    const extent = unionOf(results.map((result) => result.extent));
    const samples = results.map((result) => result.sample);
    for (const warning of strayWarnings(options, grid, extent, samples)) context.warn(warning);
    if (results.some((result) => result.tiny > 0)) {
      context.warn(`Weights are summed to 14 decimals, and some are below ${LEAST_PRECISE_WEIGHT}. Scale them up.`);
    }

    const cube = cubeOf(options, grid, extent);
    const isFull = options.edges === 'full';
    // Each negative weight can pull 27 neighbourhoods below zero, so this many cells are sure to hold enough others.
    const enough = options.top + 27 * sumOf(results, (result) => result.negative);
    const reach = new Map(classesOf(cube, isFull).map((w) => [w, columnReachedBy(cube, isFull, w, enough)]));
    const partitions = await partitionsOf(context, shuffle);
    return {
      tasks: partitions.filter((pieces) => pieces.length > 0),
      shared: { grid, cube, isFull, top: options.top, reach },
    };
  },
  async task(context, pieces, scoring) {
    return context.save('scores', packValue(scoreSupercells(await readParts<CellPart>(pieces), scoring)));
  },
};

const rankCells: Stage<Options, never, never, undefined> = {
  name: 'Rank',
  async plan(context) {
    const [scoring, pieces] = await Promise.all([context.sharedOf(score), context.resultsOf(score)]);
    const ranking = rank(await readEach(pieces, unpackValue<Scores>), scoring);
    if (ranking.undefinedBecause) {
      const which = ranking.hotspots.length === 0 ? 'any cell' : 'some cells, which are left out';
      context.warn(`z is undefined for ${which}: ${ranking.undefinedBecause}. Give a smaller --cell or --step.`);
    }
    await writeResults(context, ranking, scoring.grid, scoring.cube);
    return { tasks: [], shared: undefined };
  },
};

export const stages: Stage[] = [survey, sumCells, shuffle, score, rankCells];
