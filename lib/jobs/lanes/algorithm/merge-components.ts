// Merges the tiles' components into clusters. Tiles overlap, and a core point that several hold links their components.
// Each tells the tile that owns the point, which lists the links; union-find over all links gives the clusters.
import { bucketed, range, sumOf } from '../../../core/arrays.ts';
import { KeyTable } from '../../../core/key-table.ts';
import { UnionFind } from '../../../graph/union-find.ts';
import { rowsAt } from '../../../traffic/vessel-tracks.ts';
import type { Clustering } from './dbscan.ts';
import type { HeldBack } from './dense-cells.ts';
import type { TilePart } from './tiling.ts';
import { type Group, Totals } from './totals.ts';

/** Core points that one tile shares with their owner. */
export interface SharedCores {
  /** One number: the sender. */
  tile: Int32Array;
  ids: Float64Array;
  components: Int32Array;
}

/** What a tile tells the merge. */
export interface TileComponents {
  count: number;
  /** Over the reports that it owns. */
  totals: Float64Array;
  /** For the dense cells whose representative it owns. */
  denseCells: [denseCell: number, component: number][];
}

export interface Merged {
  /** Largest first, ties by input order. */
  clusters: Group[];
  /** The cluster of each component, tile after tile. */
  clusterOf: Int32Array;
  clusterOfDenseCell: Int32Array;
}

/** Other reports get the number `none`. */
function ownersOfSharedCores({ owners, isShared }: TilePart, isCore: Uint8Array, none: number): Int32Array {
  const found = new Int32Array(owners.length);
  for (let row = 0; row < found.length; row++) found[row] = isShared[row] & isCore[row] ? owners[row] : none;
  return found;
}

/** A part for each owner. */
export function* sharedCoreParts(
  tile: number,
  tileCount: number,
  part: TilePart,
  { components, isCore }: Clustering,
): Generator<SharedCores | undefined> {
  const { order, starts } = bucketed(ownersOfSharedCores(part, isCore, tileCount), tileCount + 1);
  for (let owner = 0; owner < tileCount; owner++) {
    const rows = order.subarray(starts[owner], starts[owner + 1]);
    yield rows.length > 0 ? { tile: Int32Array.of(tile), ...rowsAt({ ids: part.ids, components }, rows) } : undefined;
  }
}

/** For each of the ids, its component in `own`. What is core anywhere is core for its owner, and both lists rise. */
function componentsIn(own: SharedCores, ids: Float64Array): Int32Array | undefined {
  const found = new Int32Array(ids.length);
  for (let index = 0, place = 0; index < ids.length; index++) {
    while (own.ids[place] < ids[index]) place++;
    if (own.ids[place] !== ids[index]) return undefined;
    found[index] = own.components[place];
  }
  return found;
}

/** Most components meet only one of the other tile, so a pair is listed only when it differs from the last. */
function listChanges(here: Int32Array, there: Int32Array, count: number): number[] {
  const [last, changes] = [new Int32Array(count).fill(-1), [] as number[]];
  for (let index = 0; index < here.length; index++) {
    if (last[here[index]] !== there[index]) changes.push(index);
    last[here[index]] = there[index];
  }
  return changes;
}

/** The distinct pairs of linked components, end to end. Those of tile t are numbered from `firsts[t]`. */
export function linkedComponents(owner: number, parts: readonly SharedCores[], firsts: readonly number[]): Int32Array {
  const pairs = new KeyTable(2);
  const own = parts.find(({ tile }) => tile[0] === owner);
  if (!own) return new Int32Array();
  for (const { tile, ids, components } of parts.filter((part) => part !== own)) {
    const here = componentsIn(own, ids);
    if (!here) throw new Error(`Tile ${owner} lacks a core report of tile ${tile[0]}`);
    for (const index of listChanges(here, components, firsts[owner + 1] - firsts[owner])) {
      pairs.key[0] = firsts[owner] + here[index];
      pairs.key[1] = firsts[tile[0]] + components[index];
      pairs.add();
    }
  }
  return pairs.keys.slice(0, 2 * pairs.size);
}

export function mergeComponents(
  tiles: readonly TileComponents[],
  firsts: readonly number[],
  links: readonly Int32Array[],
  heldBack: HeldBack,
): Merged {
  const size = sumOf(tiles, ({ count }) => count);
  const sets = new UnionFind(size);
  for (const pairs of links) for (let at = 0; at < pairs.length; at += 2) sets.union(pairs[at], pairs[at + 1]);

  const totals = Totals.empty(size);
  const rootOfDenseCell = new Int32Array(heldBack.representatives.length);
  for (const [tile, { count, denseCells, totals: sums }] of tiles.entries()) {
    const [own, held] = [new Totals(sums), new Totals(heldBack.totals)];
    for (const component of range(count)) totals.merge(sets.find(firsts[tile] + component), own, component);
    for (const [denseCell, component] of denseCells) {
      rootOfDenseCell[denseCell] = sets.find(firsts[tile] + component);
      totals.merge(rootOfDenseCell[denseCell], held, denseCell);
    }
  }
  const ranked = range(size)
    .filter((root) => totals.countOf(root) > 0)
    .map((root) => ({ root, group: totals.groupAt(root) }))
    .sort(({ group: a }, { group: b }) => b.points - a.points || a.first.id - b.first.id);
  const numbers = new Int32Array(size).fill(-1);
  for (const [cluster, { root }] of ranked.entries()) numbers[root] = cluster;
  return {
    clusters: ranked.map(({ group }) => group),
    clusterOf: numbers.map((_, component) => numbers[sets.find(component)]),
    clusterOfDenseCell: rootOfDenseCell.map((root) => numbers[root]),
  };
}
