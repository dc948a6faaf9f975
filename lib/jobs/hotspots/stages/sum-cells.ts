// SumCells and Shuffle: from records to the cell sums of each supercell.

import { sumOf } from '../../../core/arrays.ts';
import { DAY_MS, MIB, toMilliseconds } from '../../../core/units.ts';
import type { Records } from '../../../cube/records.ts';
import { readerOf, readRecords } from '../../../cube/records.ts';
import { CHECK_SIZE } from '../../../cube/sample.ts';
import { Surveyor } from '../../../cube/survey.ts';
import type { Slice } from '../../../formats/slice.ts';
import type { TableLayout } from '../../../formats/table/table.ts';
import { type Extent, emptyExtent } from '../../../geo/extent.ts';
import { readingOf, readStage } from '../../../input/read-stage.ts';
import { sizeOf } from '../../../store/store.ts';
import { writeByteBlock } from '../../../workflow/exchange.ts';
import { shuffleStage } from '../../../workflow/shuffle.ts';
import type { PlanContext } from '../../../workflow/stage.ts';
import { CellSums } from '../algorithm/cell-sums.ts';
import { type Grid, gridOf } from '../algorithm/grid.ts';
import type { Options } from '../options.ts';
import { chooseScales } from './survey.ts';

/** The longest steps in which no two of them fall together. */
const PERIOD_DAYS = { month: 28, year: 365 };

function noteShortStep(slice: Slice<TableLayout>, { step }: Options): void {
  const { period } = slice.layout.time;
  if (!period || toMilliseconds(step) >= PERIOD_DAYS[period] * DAY_MS) return;
  const remedy = `Give --step ${PERIOD_DAYS[period]}d`;
  slice.note(
    0,
    `its times are whole ${period}s, so most steps are empty and no two ${period}s are neighbours. ${remedy}`,
  );
}

function setupOf(
  context: PlanContext<Options>,
  surveyed: Extent,
  bytes: number,
): { grid: Grid; partitionCount: number } {
  return { grid: gridOf(context.options, surveyed), partitionCount: context.tasksFor(bytes, 16 * MIB, 256 * MIB) };
}

export const sumCells = readStage({
  name: 'SumCells',
  reader: (options: Options) => readerOf(options),
  prepare: async (context, files) => setupOf(context, await chooseScales(context), sumOf(files, sizeOf)),
  // It is asked for only if there is no survey.
  setupAhead: (context, likelyBytes) => setupOf(context, emptyExtent(), likelyBytes),
  consumer(context, { grid, partitionCount }) {
    const { options } = context;
    const [sums, surveyor] = [new CellSums(grid, partitionCount), new Surveyor(CHECK_SIZE)];
    const { extent, sample } = surveyor;
    const onRecords = (records: Records): void => {
      sums.add(records);
      sample.add(records);
    };
    return {
      read(slice) {
        noteShortStep(slice, options);
        return readRecords(slice, options, extent, onRecords);
      },
      async finish() {
        const block = await writeByteBlock(context, 'cells', sums.parts());
        return { block, ...(await surveyor.save(context)), negative: sums.negativeWeights, tiny: sums.tinyWeights };
      },
    };
  },
});

export const shuffle = shuffleStage<Options>('Shuffle', async (context) =>
  (await readingOf(context, sumCells)).chunks.map(({ result }) => result.block),
);
