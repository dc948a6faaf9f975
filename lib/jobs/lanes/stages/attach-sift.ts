// Attach gives each thinned report to its nearest core neighbour. Sift finds the stubs. Each has tasks only if an option
// asks for it.
import { balancedRuns, range, sumOf } from '../../../core/arrays.ts';
import { toDistance } from '../../../core/units.ts';
import { greatCircleMetres } from '../../../geo/sphere.ts';
import { sizeOf } from '../../../store/store.ts';
import type { Piece } from '../../../store/types.ts';
import type { Reports } from '../../../traffic/reports.ts';
import { Space } from '../../../traffic/space.ts';
import { concatColumns } from '../../../workflow/columns.ts';
import { type Block, loadColumns, readParts, writeBlock } from '../../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../../workflow/stage.ts';
import {
  type LabelPart,
  type Labels,
  labelParts,
  labelsOf,
  type Numbering,
  type RunLayout,
} from '../algorithm/labels.ts';
import { type Merged, mergeComponents } from '../algorithm/merge-components.ts';
import { type Cores, NearestCore } from '../algorithm/nearest-core.ts';
import { type Evidence, evidenceOf, hasTooFewVessels, mergeEvidence, without } from '../algorithm/stubs.ts';
import type { TilePart } from '../algorithm/tiling.ts';
import { type Group, Totals } from '../algorithm/totals.ts';
import type { Options } from '../options.ts';
import { cluster, stitch, totalsOf } from './cluster-stitch.ts';
import { chunksWithHeldRows, type HeldRows, partition } from './partition.ts';
import { probe } from './probe-recall.ts';
import type { Chunk, Origins } from './read.ts';

/** About 400,000 thinned reports. */
const TASK_BYTES = 18_000_000;

export const shuffleThinned = shuffleStage<Options>('ShuffleThinned', async (context) =>
  (await context.resultsOf(partition)).flatMap(({ thinned }) => thinned ?? []),
);

export const attach: Stage<
  Options,
  { tile: number; cores: Piece; componentCount: number; pieces: Piece[] },
  { tile: number; totals: Float64Array; labels: Block },
  RunLayout
> = {
  name: 'Attach',
  async plan(context) {
    const [tiles, thinned] = await Promise.all([context.resultsOf(cluster), partitionsOf(context, shuffleThinned)]);
    // Tiles are even in counted reports only: one with a port in it may have most of the thinned ones.
    const tasks = thinned.flatMap((all, tile) => {
      const { cores, count: componentCount } = tiles[tile];
      const runs = balancedRuns(all, Math.ceil(sumOf(all, sizeOf) / TASK_BYTES), sizeOf);
      return cores ? runs.map((pieces) => ({ tile, cores, componentCount, pieces })) : [];
    });
    return { tasks, shared: await context.sharedOf(cluster) };
  },
  async task(context, { tile, cores, componentCount, pieces }, layout) {
    const part = concatColumns(await readParts<TilePart>(pieces));
    const components = new NearestCore(Space.of(context.options), await loadColumns<Cores>(cores)).componentsOf(part);
    const found = { components, componentCount, isCore: new Uint8Array(components.length) };
    const labels = await writeBlock(context, 'labels', labelParts(tile, part, found, layout));
    return { tile, totals: totalsOf(tile, part, found), labels };
  },
};

export const shuffleLabels = shuffleStage<Options>('ShuffleLabels', async (context) =>
  [...(await context.resultsOf(cluster)), ...(await context.resultsOf(attach))].map(({ labels }) => labels),
);

export type LabelledChunk = Chunk & { heldRows: Piece; labels: Piece[] };
type Clusters = Numbering & { clusters: Group[] };

export async function labelledChunks(context: PlanContext<Options>): Promise<LabelledChunk[]> {
  const [chunks, labels] = await Promise.all([chunksWithHeldRows(context), partitionsOf(context, shuffleLabels)]);
  return chunks.map((chunk, index) => ({ ...chunk, labels: labels[index] }));
}

export async function loadLabels(chunk: LabelledChunk, numbering: Numbering): Promise<Labels> {
  const [{ denseCellOf }, parts] = await Promise.all([
    loadColumns<HeldRows>(chunk.heldRows),
    readParts<LabelPart>(chunk.labels),
  ]);
  return labelsOf(parts, denseCellOf, numbering);
}

async function mergedClusters(context: PlanContext<Options>): Promise<Clusters> {
  const [tiles, attached, firsts, links, heldBack] = await Promise.all([
    context.resultsOf(cluster),
    context.resultsOf(attach),
    context.sharedOf(stitch),
    context.resultsOf(stitch),
    context.sharedOf(probe),
  ]);
  for (const { tile, totals } of attached) {
    const [all, added] = [new Totals(tiles[tile].totals), new Totals(totals)];
    for (const component of range(tiles[tile].count)) all.merge(component, added, component);
  }
  return { ...mergeComponents(tiles, firsts, links, heldBack), firsts };
}

export const sift: Stage<Options, LabelledChunk, Map<number, Evidence>, Clusters> = {
  name: 'Sift',
  async plan(context) {
    const { minVessels, minSpan } = context.options;
    const tasks = minVessels > 1 || minSpan !== undefined ? await labelledChunks(context) : [];
    context.discard(
      (await context.resultsOf(partition)).flatMap(({ block, thinned }) => [block, thinned ?? []].flat()),
    );
    return { tasks, shared: await mergedClusters(context) };
  },
  async task({ options }, chunk, shared) {
    const [reports, origins, labels] = await Promise.all([
      loadColumns<Reports>(chunk.reports),
      loadColumns<Origins>(chunk.origins),
      loadLabels(chunk, shared),
    ]);
    return evidenceOf(reports, origins.vessels, labels.clusters, shared.clusters, options.minVessels);
  },
};

function spansLess({ box: [west, south, east, north] }: Evidence, minSpan: string): boolean {
  const { value, unit } = toDistance(minSpan);
  return (
    (unit === 'deg' ? Math.hypot(east - west, north - south) : greatCircleMetres(south, west, north, east)) < value
  );
}

/** The clusters as the result has them, and how many stubs were left out. */
export async function siftedClusters(context: PlanContext<Options>): Promise<Merged & Clusters & { stubs: number }> {
  const { minVessels, minSpan, stopSpeed } = context.options;
  const all = await context.sharedOf(sift);
  const evidence = mergeEvidence(await context.resultsOf(sift), minVessels);
  const kept = without((number) => {
    const own = evidence.get(number);
    if (!own) return false;
    const isLane = all.clusters[number].first.sog > stopSpeed;
    return hasTooFewVessels(own) || (isLane && minSpan !== undefined && spansLess(own, minSpan));
  }, all);
  return { ...kept, firsts: all.firsts, stubs: all.clusters.length - kept.clusters.length };
}
