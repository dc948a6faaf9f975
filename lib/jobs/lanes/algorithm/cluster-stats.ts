// A cluster's outline and number of vessels. Each chunk takes them of its own reports, and one task a cluster merges
// them.
import { bucketed, concatenated, range } from '../../../core/arrays.ts';
import { KeyTable } from '../../../core/key-table.ts';
import type { HeldChunk } from './held-chunk.ts';
import { OUTLINE, XS, YS } from './outlines.ts';

export interface StatsRows {
  clusters: Int32Array;
  outlines: Float64Array;
  /** Three numbers for each vessel of each cluster: the cluster, and the halves of the vessel's number. */
  vessels: Int32Array;
}

export interface ClusterStats {
  outline: Float64Array;
  vessels: number;
}

/** A part for each partition. */
export function statsParts({ kernel, groups, groupTable }: HeldChunk, partitionCount: number): StatsRows[] {
  const taken = kernel.call.takeOutlines(groupTable, groups.length, kernel.put(XS, YS));
  const listed = kernel.call.listVessels();
  const outlines = kernel.floats(taken, OUTLINE * groups.length);
  const vessels = kernel.words(listed + 4, 3 * kernel.words(listed, 1)[0]);
  const { order, starts } = bucketed(
    new Uint32Array(vessels.length / 3).map((_, pair) => vessels[3 * pair] % partitionCount),
    partitionCount,
  );
  return range(partitionCount).map((partition) => {
    const own: number[] = [];
    for (let cluster = partition; cluster < groups.length; cluster += partitionCount) {
      if (outlines[OUTLINE * cluster] > Number.NEGATIVE_INFINITY) own.push(cluster);
    }
    const pairs = order.subarray(starts[partition], starts[partition + 1]);
    return {
      clusters: Int32Array.from(own),
      outlines: concatenated([
        new Float64Array(),
        ...own.map((cluster) => outlines.slice(OUTLINE * cluster, OUTLINE * (cluster + 1))),
      ]),
      vessels: new Int32Array(3 * pairs.length).map((_, at) => vessels[3 * pairs[(at / 3) | 0] + (at % 3)]),
    };
  });
}

export function mergeStats({ clusters, outlines, vessels }: StatsRows): Map<number, ClusterStats> {
  const stats = new Map<number, ClusterStats>();
  for (const index of range(clusters.length)) {
    const outline = outlines.subarray(index * OUTLINE, (index + 1) * OUTLINE);
    const known = stats.get(clusters[index])?.outline;
    if (!known) stats.set(clusters[index], { outline: outline.slice(), vessels: 0 });
    else for (let side = 0; side < OUTLINE; side++) known[side] = Math.max(known[side], outline[side]);
  }
  const seen = new KeyTable(3);
  for (let at = 0; at < vessels.length; at += 3) {
    for (let field = 0; field < 3; field++) seen.key[field] = vessels[at + field];
    const before = seen.size;
    if (seen.add() === before) (stats.get(vessels[at]) as ClusterStats).vessels++;
  }
  return stats;
}
