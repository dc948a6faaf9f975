// From the relation to clusters, their medoids, and the tables.
import { bucketed, range, sumOf } from '../../core/arrays.ts';
import { counted } from '../../core/words.ts';
import { EdgeList, type Edges } from '../../graph/spanning-forest.ts';
import { numberedSets, UnionFind } from '../../graph/union-find.ts';
import { sizeOf } from '../../store/store.ts';
import type { Piece } from '../../store/types.ts';
import { concatColumns } from '../../workflow/columns.ts';
import { type Block, loadColumns, readParts, saveColumns, writeBlock } from '../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import { textAt } from '../../workflow/texts.ts';
import type { Nodes } from './bands.ts';
import { partition, type Register } from './block-stages.ts';
import { cliquesOf } from './cliques.ts';
import { joinRows, type Rows, weightOf } from './closure.ts';
import { closure } from './closure-stage.ts';
import { type Options, TOLERANCE } from './options.ts';
import { type BaseRows, components, partsOf, relate, TASK_PAIRS } from './relation-stages.ts';
import { clusterRows, FILES, headerOf, pairRows, sortedPairs } from './tables.ts';

/** Bands to work on together. The nodes of their rows count from `origin`. */
interface ClusterTask {
  origin: number;
  from: number;
  to: number;
  base: Piece[];
  closed: Piece[];
}

interface Clustered {
  /** The similar pairs for each share of the tables, then the closure's. */
  block: Block;
  /** For each node: a label that its cluster shares, and its summed similarity to the other members. */
  labels: Uint32Array;
  sums: Float64Array;
}

/** Each pair once. The first row is that of node `first`. */
function pairsIn({ starts, others }: Rows, first: number, weightAt: (at: number) => number): Edges {
  const list = new EdgeList();
  for (let row = 0; row + 1 < starts.length; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      if (others[at] > first + row) list.add(first + row, others[at], weightAt(at));
    }
  }
  return list.edges;
}

/** Whole numbers add up alike in any order. */
const SUM_UNIT = 2 ** 36;

export const cluster: Stage<Options, ClusterTask, Clustered, { nodes: Piece; trackCount: number; shares: number }> = {
  name: 'Cluster',
  async plan(context) {
    const [{ layout, states }, related] = await Promise.all([context.sharedOf(closure), context.resultsOf(relate)]);
    const base = related.map(({ rows }) => rows);
    const { bands, nodes, trackCount, hasClosure } = layout;
    // A clique may reach all over its component.
    const isByGroup = context.options.tNorm !== 'min';
    const tasks = bands.flatMap(({ from, firstBand, endBand }, band) => {
      if (isByGroup && band > firstBand) return [];
      const end = isByGroup ? endBand : band + 1;
      const closed = hasClosure ? states.slice(band, end).map(({ rows }) => rows) : [];
      return [{ origin: bands[firstBand].from, from, to: bands[end - 1].to, base: base.slice(band, end), closed }];
    });
    const rows = trackCount + sumOf(base, sizeOf) / 40 + sumOf(states, ({ size }) => size) / 2;
    return {
      tasks,
      shared: { nodes, trackCount, shares: Math.min(trackCount, context.tasksFor(rows, ...TASK_PAIRS)) },
    };
  },
  async task(context, { origin, from, to, ...pieces }, { nodes, trackCount, shares }) {
    const { tNorm } = context.options;
    const { tracks, components: componentOf } = await loadColumns<Nodes>(nodes);
    const parts = await readParts<BaseRows>(pieces.base);
    const [base, { weights }] = [joinRows(parts), concatColumns(parts.map((part) => ({ weights: part.weights })))];
    const closed = pieces.closed.length > 0 ? joinRows(await readParts<Rows>(pieces.closed)) : undefined;
    const tables = [pairsIn(base, from - origin, (at) => weights[at])];
    if (closed) tables.push(pairsIn(closed, from - origin, (at) => weightOf(closed.costs[at], tNorm)));

    const leaders = closed && tNorm !== 'min' ? cliquesOf(closed, tables[1], tNorm) : undefined;
    const sums = new Float64Array(to - from).map((_, row) => {
      let sum = 0;
      for (let at = base.starts[row]; at < base.starts[row + 1]; at++) {
        if (!leaders || leaders[base.others[at]] === leaders[row]) sum += Math.round(SUM_UNIT * weights[at]);
      }
      return sum / SUM_UNIT;
    });

    const lists = range(2 * shares).map(() => new EdgeList());
    for (const [table, { a, b, weights: values }] of tables.entries()) {
      for (let edge = 0; edge < a.length; edge++) {
        const track = tracks[origin + a[edge]];
        const share = Math.floor((track * shares) / trackCount);
        lists[table * shares + share].add(track, tracks[origin + b[edge]], values[edge]);
      }
    }
    const labels = leaders?.map((leader) => origin + leader) ?? componentOf.slice(from, to);
    return { block: await writeBlock(context, 'pairs', partsOf(lists)), labels, sums };
  },
};

export const shuffleRows = shuffleStage<Options>('ShuffleRows', async (context) =>
  (await context.resultsOf(cluster)).map(({ block }) => block),
);

export interface Clusters {
  /** For each track. */
  clusterOf: Int32Array;
  /** For each cluster. */
  sizes: Uint32Array;
  medoids: Uint32Array;
}

async function numberClusters(context: PlanContext<Options>): Promise<Clusters> {
  const [{ nodes, trackCount }, results] = await Promise.all([context.sharedOf(cluster), context.resultsOf(cluster)]);
  const { tracks } = await loadColumns<Nodes>(nodes);
  const [sets, firsts, sums] = [
    new UnionFind(trackCount),
    new Int32Array(trackCount).fill(-1),
    new Float64Array(trackCount),
  ];
  let node = 0;
  for (const result of results) {
    for (const [row, label] of result.labels.entries()) {
      const track = tracks[node++];
      if (firsts[label] < 0) firsts[label] = track;
      sets.union(track, firsts[label]);
      sums[track] = result.sums[row];
    }
  }
  const clusterOf = numberedSets(sets, trackCount);
  const { order, starts } = bucketed(clusterOf, clusterOf.reduce((most, number) => Math.max(most, number)) + 1);
  const medoids = starts.subarray(1).map((end, number) => {
    return order
      .subarray(starts[number], end)
      .reduce((best, track) => (sums[track] > sums[best] + TOLERANCE ? track : best));
  });
  return { clusterOf, sizes: medoids.map((_, number) => starts[number + 1] - starts[number]), medoids };
}

function summarize(context: PlanContext<Options>, { clusterOf, sizes, medoids }: Clusters, register: Register): void {
  const loners = sizes.filter((size) => size === 1).length;
  const rows = Array.from(medoids.subarray(0, Math.min(10, sizes.length - loners)), (track, number) => [
    number,
    sizes[number],
    textAt(register, track),
    register.lengths[track],
  ]);
  const [trajectories, clusters] = [
    counted(clusterOf.length, 'trajectory', 'trajectories'),
    counted(sizes.length, 'cluster'),
  ];
  context.summarize(
    { clusters: sizes.length, loners, largestCluster: sizes[0] },
    {
      title: `${trajectories} in ${clusters}, of which ${counted(loners, 'is a loner', 'are loners')}`,
      columns: ['cluster', 'trajectories', 'medoid', 'points'],
      rows,
    },
  );
  if (rows.length === 0) context.warn('No two trajectories are similar. Give a larger --eps or a lower --alpha.');
}

interface Tables {
  register: Piece;
  clusters: Piece;
  forest: Piece;
  shares: number;
}

export const writeTables: Stage<Options, { similarities: Piece[]; closure: Piece[] }, void, Tables> = {
  name: 'WriteTables',
  async plan(context) {
    const [{ register }, { forest, hasClosure }, { shares }, partitions, clusters] = await Promise.all([
      context.sharedOf(partition),
      context.sharedOf(components),
      context.sharedOf(cluster),
      partitionsOf(context, shuffleRows),
      numberClusters(context),
    ]);
    summarize(context, clusters, await loadColumns<Register>(register));
    for (const table of ['clusters', 'similarities', 'closure', 'hierarchy'] as const) {
      if (table !== 'closure' || hasClosure) await context.output(FILES[table], headerOf(table));
    }
    return {
      tasks: range(shares).map((share) => ({
        similarities: partitions[share] ?? [],
        closure: partitions[shares + share] ?? [],
      })),
      shared: { register, clusters: await saveColumns(context, 'clusters', clusters), forest, shares },
    };
  },
  async task({ index, output }, task, shared) {
    const [register, { clusterOf }, forest] = await Promise.all([
      loadColumns<Register>(shared.register),
      loadColumns<Clusters>(shared.clusters),
      loadColumns<Edges>(shared.forest),
    ]);
    const shareOf = (count: number): number[] =>
      [index, index + 1].map((at) => Math.ceil((at * count) / shared.shares));
    const [[from, to], [firstEdge, endEdge]] = [shareOf(clusterOf.length), shareOf(forest.a.length)];
    await output(FILES.clusters, clusterRows(register, clusterOf, from, to));
    const ownEdges = new Uint32Array(endEdge - firstEdge).map((_, at) => firstEdge + at);
    await output(FILES.hierarchy, pairRows(register, forest, ownEdges));
    for (const table of ['similarities', 'closure'] as const) {
      if (task[table].length === 0) continue;
      const pairs = concatColumns(await readParts<Edges>(task[table]));
      await output(FILES[table], pairRows(register, pairs, sortedPairs(pairs, clusterOf.length)));
    }
  },
};
