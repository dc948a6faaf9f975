// Back in input order, each chunk writes its rows of points.csv and hands on what the summaries need of it.
import { pick, range, sumOf } from '../../../core/arrays.ts';
import { type Distance, toDistance } from '../../../core/units.ts';
import { csvTable } from '../../../sinks/csv.ts';
import type { Piece } from '../../../store/types.ts';
import { picked, type Reports } from '../../../traffic/reports.ts';
import { decodeColumns } from '../../../workflow/columns.ts';
import { type Block, readInto, saveColumns, writeBlock, writeByteBlock } from '../../../workflow/exchange.ts';
import type { Stage, TaskContext } from '../../../workflow/stage.ts';
import { bandParts } from '../algorithm/bands.ts';
import { type StatsRows, statsParts } from '../algorithm/cluster-stats.ts';
import { HeldChunk } from '../algorithm/held-chunk.ts';
import type { Numbering } from '../algorithm/labels.ts';
import { PassKernel } from '../algorithm/pass-kernel.ts';
import { beyondFirsts, firstInEachCell, type Stopped } from '../algorithm/stop-samples.ts';
import type { Group } from '../algorithm/totals.ts';
import { POINTS_FILE } from '../files.ts';
import type { Options } from '../options.ts';
import { type LabelledChunk, labelledChunks, loadLabels, siftedClusters } from './attach-sift.ts';
import { POINT_COLUMNS, pointRows } from './point-rows.ts';
import { type Origins, reportCount } from './read.ts';

/** Reports of each kind from which the thresholds are taken. */
const TRAINING_REPORTS = 5000;
/** Reports from which report.html draws the density of all traffic. */
const DRAWN_REPORTS = 100_000;
/** Of more reports, the picture of the traffic takes a sample of vessels' weeks. */
const SURVEYED_REPORTS = 8_000_000;

export type Drawn = Pick<Reports, 'lats' | 'lons'>;

export type SummaryPart = StatsRows & { bands: Uint8Array };

/** A chunk's stopped reports that no sample covers yet, and those that it proposes as samples. */
export interface Uncovered {
  rest: Piece;
  candidates: Stopped;
}

interface Shared extends Numbering {
  clusters: Group[];
  stubs: number;
  drawnRate: number;
  partitionCount: number;
  survey: { share: number; partitionCount: number };
  trainingRates: { stopped: number; moving: number };
}

export async function uncoveredOf(context: TaskContext<Options>, rest: Stopped): Promise<Uncovered | undefined> {
  if (rest.lats.length === 0) return undefined;
  const candidates = firstInEachCell(toDistance(context.options.eps), rest);
  return { rest: await saveColumns(context, 'uncovered', rest), candidates };
}

function firstReports(clusters: readonly Group[]): Stopped {
  return {
    lats: Float64Array.from(clusters, ({ first }) => first.lat),
    lons: Float64Array.from(clusters, ({ first }) => first.lon),
    clusters: Float64Array.from(range(clusters.length)),
  };
}

function drawnOf(chunk: HeldChunk, firstId: number, { drawnRate }: Shared): Drawn {
  const rows = chunk.drawnRows(firstId, { stopped: drawnRate, moving: drawnRate });
  const { lats, lons } = chunk.reports;
  return { lats: pick(lats, rows), lons: pick(lons, rows) };
}

function beyondFirstsIn(chunk: HeldChunk, clusters: Int32Array, eps: Distance): Stopped {
  const rows = chunk.rowsInStops();
  const { lats, lons } = chunk.reports;
  const own = new Float64Array(rows.length);
  for (let index = 0; index < rows.length; index++) own[index] = clusters[rows[index]];
  return beyondFirsts(
    eps,
    { lats: pick(lats, rows), lons: pick(lons, rows), clusters: own },
    firstReports(chunk.groups),
  );
}

function writeSummaries(context: TaskContext<Options>, chunk: HeldChunk, count: number): Promise<Block> {
  const stats = statsParts(chunk, count);
  const parts = bandParts(chunk, toDistance(context.options.eps), count).map((bands, at) =>
    bands.length + stats[at].clusters.length > 0 ? { bands, ...stats[at] } : undefined,
  );
  return writeBlock<SummaryPart>(context, 'summaries', parts);
}

interface Labelled {
  block: Block;
  weeks: Block;
  training: Reports;
  uncovered: Uncovered | undefined;
  drawn: Piece | undefined;
}

async function labelChunk(
  context: TaskContext<Options>,
  saved: LabelledChunk,
  shared: Shared,
  kernel: PassKernel,
): Promise<Labelled> {
  const { eps, stopSpeed, report } = context.options;
  const { partitionCount, survey } = shared;
  const [bytes, labels] = await Promise.all([
    readInto(kernel, [saved.reports, saved.origins]),
    loadLabels(saved, shared),
  ]);
  const [reports, origins] = decodeColumns<Reports & Origins>(bytes);
  await context.output(POINTS_FILE, pointRows(saved.slices, origins.records, reports, labels, stopSpeed));

  const chunk = new HeldChunk(kernel, { ...reports, ...origins }, labels.clusters, shared.clusters, stopSpeed);
  const training = chunk.drawnRows(saved.firstId, shared.trainingRates);
  const weekParts = (): Uint8Array[][] => chunk.weeks(survey.share, survey.partitionCount).map((weeks) => [weeks]);
  return {
    training: picked(chunk.reports, training),
    block: await kernel.briefly(() => writeSummaries(context, chunk, partitionCount)),
    weeks: await kernel.briefly(() => writeByteBlock(context, 'weeks', weekParts())),
    drawn: report ? await saveColumns(context, 'drawn', drawnOf(chunk, saved.firstId, shared)) : undefined,
    uncovered: await uncoveredOf(context, beyondFirstsIn(chunk, labels.clusters, toDistance(eps))),
  };
}

export const label: Stage<Options, LabelledChunk, Labelled, Shared> = {
  name: 'Label',
  async plan(context) {
    const [merged, chunks] = await Promise.all([siftedClusters(context), labelledChunks(context)]);
    await context.output(POINTS_FILE, csvTable(POINT_COLUMNS));
    const stopped = sumOf(chunks, ({ stoppedCount }) => stoppedCount);
    const moving = reportCount(chunks) - stopped;
    const surveyed = Math.min(reportCount(chunks), SURVEYED_REPORTS);
    return {
      tasks: chunks,
      shared: {
        ...merged,
        partitionCount: context.tasksFor(reportCount(chunks), 150_000, 1_000_000),
        survey: { share: surveyed / reportCount(chunks), partitionCount: context.tasksFor(surveyed, 250_000, 750_000) },
        drawnRate: DRAWN_REPORTS / reportCount(chunks),
        trainingRates: { stopped: TRAINING_REPORTS / stopped, moving: TRAINING_REPORTS / moving },
      },
    };
  },
  task: (context, chunk, shared) => PassKernel.lend((kernel) => labelChunk(context, chunk, shared, kernel)),
};
