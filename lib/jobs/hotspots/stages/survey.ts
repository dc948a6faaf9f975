// Survey: a first pass over the records, if the grid depends on them, and what --auto chooses from it.
import { toMilliseconds } from '../../../core/units.ts';
import { readerOf, readRecords } from '../../../cube/records.ts';
import { SURVEY_SIZE } from '../../../cube/sample.ts';
import { cellFor, metresOf } from '../../../cube/scales.ts';
import { type Bulk, boxReason, bulkOf, roundBox } from '../../../cube/strays.ts';
import { overviewOf, Surveyor, typedTime } from '../../../cube/survey.ts';
import { parseTime } from '../../../formats/text/times.ts';
import { type Extent, unionOf } from '../../../geo/extent.ts';
import { readingOf, readStage } from '../../../input/read-stage.ts';
import type { PlanContext } from '../../../workflow/stage.ts';
import { startFor, stepFor } from '../algorithm/choices.ts';
import { needsSurvey } from '../algorithm/grid.ts';
import { CHOSEN, type Options } from '../options.ts';

function setupOf({ options, isOpen }: PlanContext<Options>): { isSampled: boolean } | undefined {
  const isSampled = CHOSEN.some(isOpen);
  return isSampled || needsSurvey(options) ? { isSampled } : undefined;
}

export const survey = readStage({
  name: 'Survey',
  counts: false,
  reader: (options: Options) => readerOf(options),
  prepare: async (context) => setupOf(context),
  setupAhead: setupOf,
  trialSetup: () => ({ isSampled: false }),
  consumer(context, { isSampled }) {
    const surveyor = new Surveyor(SURVEY_SIZE);
    const { extent, sample } = surveyor;
    return {
      read: (slice) => readRecords(slice, context.options, extent, (records) => isSampled && sample.add(records)),
      finish: () => surveyor.save(context),
    };
  },
});

function chooseFrom(context: PlanContext<Options>, bulk: Bulk, whole: Extent): void {
  const { options } = context;
  const { first, last } = bulk.extent;
  if (context.isOpen('cell')) context.choose('cell', ...cellFor(bulk, 'crowded'));
  context.choose('step', ...stepFor(bulk));
  context.choose('bbox', roundBox(bulk, metresOf(options.cell)), boxReason(bulk));

  const { timezone } = options;
  const step = toMilliseconds(options.step);
  const from = options.from ? parseTime(options.from, undefined, timezone) : startFor(first, step);
  const to = from + (Math.floor((last - from) / step) + 1) * step;
  const early =
    whole.first < from ? 'leaves out a few records from long before all others' : 'starts with the first record';
  const late = whole.last >= to ? 'leaves out a few records from long after all others' : 'ends with the last record';
  context.choose('from', typedTime(from, timezone), early);
  context.choose('to', typedTime(to, timezone), late);
}

/** Chooses what is open. Gives the records' extent, which is empty if there was no survey. */
export async function chooseScales(context: PlanContext<Options>): Promise<Extent> {
  const { chunks, setup } = await readingOf(context, survey);
  if (!setup?.isSampled) return unionOf(chunks.map(({ result }) => result.extent));
  const overview = await overviewOf(chunks, SURVEY_SIZE);
  // With none, the next pass says why no record is usable.
  if (overview.records > 0) chooseFrom(context, bulkOf(overview), overview.extent);
  return overview.extent;
}
