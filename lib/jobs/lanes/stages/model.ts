// The last stage: takes the thresholds, and writes clusters.csv, lanes.geojson and model.json.

import { METRES_PER_DEGREE } from '../../../geo/position.ts';
import { csvTable } from '../../../sinks/csv.ts';
import { type Feature, featureCollection } from '../../../sinks/geojson.ts';
import { Measures, thresholdsOf } from '../../../traffic/measures.ts';
import {
  type ClusterRow,
  type GravityVector,
  MAP_FILE,
  MODEL_FILE,
  type Model,
  modelText,
  type StopSample,
} from '../../../traffic/model.ts';
import { rounded } from '../../../traffic/reports.ts';
import { concatColumns } from '../../../workflow/columns.ts';
import type { PlanContext, Stage } from '../../../workflow/stage.ts';
import type { ClusterStats } from '../algorithm/cluster-stats.ts';
import { type BandVector, inSailingOrder } from '../algorithm/gravity-vectors.ts';
import { traceLane } from '../algorithm/lane-lines.ts';
import { areaOf, extentOf } from '../algorithm/outlines.ts';
import type { Group } from '../algorithm/totals.ts';
import { CLUSTERS_FILE } from '../files.ts';
import { metresOf, type Options } from '../options.ts';
import { summarizeClusters } from './findings.ts';
import { label } from './label.ts';
import { cover, summarise } from './summarise-cover.ts';
import { pictureOf } from './survey.ts';

// biome-ignore format: one line, as in the file
const CLUSTER_COLUMNS = ['cluster', 'kind', 'points', 'vessels', 'speed', 'course', 'lat', 'lon', 'west', 'south', 'east', 'north', 'length_m', 'width_m'] as const;

/** The margin around a stop's area, as a share of eps. */
const MARGIN = 0.05;

async function stopSamplesOf(context: PlanContext<Options>, clusters: readonly Group[]): Promise<StopSample[]> {
  const firsts = clusters.flatMap(({ first: { lat, lon, sog } }, cluster) =>
    sog <= context.options.stopSpeed ? [{ cluster, lat, lon }] : [],
  );
  const later = (await context.sharedOf(cover)).flatMap((round) =>
    Array.from(round.clusters, (cluster, index) => ({ cluster, lat: round.lats[index], lon: round.lons[index] })),
  );
  return [...firsts, ...later].sort((a, b) => a.cluster - b.cluster);
}

function published({ cluster, lat, lon, speed, course, medianDistance, points }: BandVector): GravityVector {
  return { cluster, lat, lon, speed, course, medianDistance, points };
}

function featureOf(
  { eps, stopSpeed }: Options,
  cluster: number,
  group: Group,
  { outline, vessels }: ClusterStats,
  vectors: readonly BandVector[],
): Feature<ClusterRow> {
  const metres = metresOf(eps);
  const isLane = group.first.sog > stopSpeed;
  const lane = isLane ? traceLane(vectors, metres) : undefined;
  const properties: ClusterRow = {
    cluster,
    kind: isLane ? 'moving' : 'stopped',
    points: group.points,
    vessels: vessels || null,
    speed: group.speed,
    course: isLane ? group.course : null,
    lat: rounded(group.lat, 5),
    lon: rounded(group.lon, 5),
    ...extentOf(outline),
    length_m: lane?.length ?? null,
    width_m: lane?.width ?? null,
  };
  const margin = Math.max(1e-6, (MARGIN * metres) / METRES_PER_DEGREE);
  return {
    type: 'Feature',
    properties,
    geometry: lane?.geometry ?? areaOf(group, outline, margin),
  };
}

async function writeResults(
  context: PlanContext<Options>,
  model: Model & { features: Feature<ClusterRow>[] },
): Promise<void> {
  const rows: ClusterRow[] = model.features.map(({ properties }: Feature<ClusterRow>) => properties);
  const table = rows.map((row) => CLUSTER_COLUMNS.map((column) => row[column] ?? ''));
  await context.output(CLUSTERS_FILE, csvTable(CLUSTER_COLUMNS, table));
  await context.output(MAP_FILE, [Buffer.concat([...featureCollection(model.features)])]);
  await context.output(MODEL_FILE, modelText(model));
  await summarizeClusters(context, rows, model);
}

export const writeModel: Stage<Options, never, never, undefined> = {
  name: 'Model',
  async plan(context) {
    const { eps, minPoints, maxSpeedDiff, maxCourseDiff, stopSpeed } = context.options;
    const [{ clusters }, labelled, summaries] = await Promise.all([
      context.sharedOf(label),
      context.resultsOf(label),
      context.resultsOf(summarise),
    ]);
    context.discard(labelled.flatMap(({ block, weeks }) => [block, weeks]));
    const stats = new Map(summaries.flatMap((summary) => [...summary.stats]));
    const vectors = summaries.flatMap((summary) => summary.vectors).sort(inSailingOrder);
    const vectorsOf = clusters.map((): BandVector[] => []);
    for (const vector of vectors) vectorsOf[vector.cluster].push(vector);
    const features = clusters.map((group, cluster) =>
      featureOf(context.options, cluster, group, stats.get(cluster) as ClusterStats, vectorsOf[cluster]),
    );

    const places = { gravityVectors: vectors.map(published), stopSamples: await stopSamplesOf(context, clusters) };
    const thresholds = thresholdsOf(
      new Measures(places),
      concatColumns(labelled.map(({ training }) => training)),
      stopSpeed,
    );
    const options = { eps, minPoints, maxSpeedDiff, maxCourseDiff, stopSpeed };
    const traffic = await pictureOf(context);
    await writeResults(context, { options, thresholds, ...places, features, traffic });
    return { tasks: [], shared: undefined };
  },
};
