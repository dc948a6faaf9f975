// Back in input order, each chunk writes its rows of points.csv and hands on what the summaries need of it.
import { pick, range, sumOf } from '../../core/arrays.ts';
import { mix } from '../../core/random.ts';
import { type Distance, toDistance } from '../../core/units.ts';
import { csvTable } from '../../sinks/csv.ts';
import type { Piece } from '../../store/types.ts';
import { type Block, loadColumns, readParts, saveColumns, writeBlock } from '../../workflow/exchange.ts';
import { partitionsOf } from '../../workflow/shuffle.ts';
import type { Stage, TaskContext } from '../../workflow/stage.ts';
import { picked, type Reports } from './ais.ts';
import { type BandRows, bandParts } from './bands.ts';
import { type Chunk, type Origins, reportCount } from './chunks.ts';
import { type LabelPart, mergedClusters, shuffleLabels } from './cluster-stages.ts';
import { beyondFirsts, firstInEachCell, type Stopped } from './cover.ts';
import { type DigestRows, digestParts } from './digests.ts';
import { labelsOf, type Numbering, pointRows } from './labels.ts';
import type { Options } from './options.ts';
import { chunksWithHolding, type Holding } from './partition-stages.ts';
import { POINT_COLUMNS, POINTS_FILE } from './results.ts';
import type { Group } from './totals.ts';

/** Reports of each kind from which the thresholds are taken. */
const TRAINING_REPORTS = 5000;

export type SummaryPart = BandRows & DigestRows;

/** A chunk's stopped reports that no sample covers yet, and those that it puts up as samples. */
export interface Uncovered {
  rest: Piece;
  candidates: Stopped;
}

interface Shared extends Numbering {
  clusters: Group[];
  partitionCount: number;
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

/** The rows in lanes, in stops, and in the training sample, which a report's id alone decides. */
function sortRows(
  { sogs }: Reports,
  clusters: Int32Array,
  firstId: number,
  stopSpeed: number,
  { trainingRates }: Shared,
): Uint32Array[] {
  const [inLanes, inStops, training] = range(3).map(() => new Uint32Array(sogs.length));
  const [ifStopped, ifMoving] = [trainingRates.stopped * 2 ** 32, trainingRates.moving * 2 ** 32];
  let [lanes, stops, trained] = [0, 0, 0];
  for (let row = 0; row < sogs.length; row++) {
    const isMoving = sogs[row] > stopSpeed;
    if (mix(firstId + row + 1) < (isMoving ? ifMoving : ifStopped)) training[trained++] = row;
    if (clusters[row] < 0) continue;
    if (isMoving) inLanes[lanes++] = row;
    else inStops[stops++] = row;
  }
  return [inLanes.subarray(0, lanes), inStops.subarray(0, stops), training.subarray(0, trained)];
}

function beyondFirstsAt(
  eps: Distance,
  reports: Reports,
  clusters: Int32Array,
  rows: Uint32Array,
  shared: Shared,
): Stopped {
  const own = pick(new Float64Array(clusters), rows);
  const stopped = { lats: pick(reports.lats, rows), lons: pick(reports.lons, rows), clusters: own };
  return beyondFirsts(eps, stopped, firstReports(shared.clusters));
}

export const label: Stage<
  Options,
  Chunk & { holding: Piece; labels: Piece[] },
  { block: Block; training: Reports; uncovered: Uncovered | undefined },
  Shared
> = {
  name: 'Label',
  async plan(context) {
    const [merged, chunks, labels] = await Promise.all([
      mergedClusters(context),
      chunksWithHolding(context),
      partitionsOf(context, shuffleLabels),
    ]);
    await context.output(POINTS_FILE, csvTable(POINT_COLUMNS));
    const stopped = sumOf(chunks, ({ stoppedCount }) => stoppedCount);
    const moving = reportCount(chunks) - stopped;
    return {
      tasks: chunks.map((chunk, index) => ({ ...chunk, labels: labels[index] })),
      shared: {
        ...merged,
        partitionCount: context.tasksFor(reportCount(chunks), 150_000, 1_000_000),
        trainingRates: { stopped: TRAINING_REPORTS / stopped, moving: TRAINING_REPORTS / moving },
      },
    };
  },
  async task(context, chunk, shared) {
    const { stopSpeed } = context.options;
    const eps = toDistance(context.options.eps);
    const [reports, origins, { crowdOf }, parts] = await Promise.all([
      loadColumns<Reports>(chunk.reports),
      loadColumns<Origins>(chunk.origins),
      loadColumns<Holding>(chunk.holding),
      readParts<LabelPart>(chunk.labels),
    ]);
    const labels = labelsOf(parts, crowdOf, shared);
    await context.output(POINTS_FILE, pointRows(chunk.slices, origins.records, reports, labels, stopSpeed));

    const { clusters } = labels;
    const { clusters: groups, partitionCount } = shared;
    const [inLanes, inStops, training] = sortRows(reports, clusters, chunk.firstId, stopSpeed, shared);
    const bandsIn = bandParts(reports, inLanes, clusters, groups, eps, partitionCount);
    const digestsIn = digestParts(reports, origins.vessels, clusters, groups, stopSpeed, partitionCount);
    function* summaryParts(): Generator<SummaryPart | undefined> {
      for (const partition of range(partitionCount)) {
        const part = { ...bandsIn(partition), ...digestsIn(partition) };
        yield part.places.length + part.clusters.length > 0 ? part : undefined;
      }
    }
    return {
      block: await writeBlock(context, 'summaries', summaryParts()),
      training: picked(reports, training),
      uncovered: await uncoveredOf(context, beyondFirstsAt(eps, reports, clusters, inStops, shared)),
    };
  },
};
