// One round of the max-T transitive closure, on some rows of a relation.

import { concatenated, withRoom } from '../../../core/arrays.ts';
import { exp, log } from '../../../core/elementary.ts';
import type { Edges } from '../../../graph/spanning-forest.ts';
import { type Options, TOLERANCE } from '../options.ts';
import { lengthOf } from './points.ts';

export type TNorm = Options['tNorm'];

/** Rows of a symmetric relation. Row r has the entries from starts[r] to starts[r + 1], in no set order. */
export interface Rows {
  starts: Uint32Array;
  others: Uint32Array;
  costs: Float64Array;
  /** 1 for an entry that the last round added or improved. */
  changed: Uint8Array;
}

/**
 * Weights are held as costs, which rise as they fall. Under min a chain costs what its weakest link does. Otherwise
 * costs are whole numbers that add up, so a chain's weight does not depend on the order in which it was put together.
 */
const UNIT = 2 ** 46;

export function costOf(weight: number, tNorm: TNorm): number {
  if (tNorm === 'min') return -weight;
  return Math.round(UNIT * (tNorm === 'product' ? -log(weight) : 1 - weight));
}

export function weightOf(cost: number, tNorm: TNorm): number {
  if (tNorm === 'min') return -cost;
  return Math.round(1e12 * (tNorm === 'product' ? exp(-cost / UNIT) : 1 - cost / UNIT)) / 1e12;
}

export function joinRows(parts: readonly Rows[]): Rows {
  if (parts.length === 1) return parts[0];
  let before = 0;
  const ends = parts.map(({ starts, others }) => {
    before += others.length;
    return starts.subarray(1).map((end) => end + before - others.length);
  });
  return {
    starts: concatenated([new Uint32Array(1), ...ends]),
    others: concatenated(parts.map((part) => part.others)),
    costs: concatenated(parts.map((part) => part.costs)),
    changed: concatenated(parts.map((part) => part.changed)),
  };
}

/** Rows as they are written, one after another. */
class RowList implements Rows {
  readonly starts: Uint32Array;
  others: Uint32Array;
  costs: Float64Array;
  changed: Uint8Array;

  /** Starts with room for `size` entries, in the memory of `spare` if that is enough. */
  constructor(rowCount: number, size: number, spare?: Rows) {
    const isRoomy = spare && spare.changed.buffer.byteLength >= size;
    const room = Math.ceil(1.5 * size);
    this.starts = new Uint32Array(rowCount + 1);
    this.others = isRoomy ? new Uint32Array(spare.others.buffer) : new Uint32Array(room);
    this.costs = isRoomy ? new Float64Array(spare.costs.buffer) : new Float64Array(room);
    this.changed = isRoomy ? new Uint8Array(spare.changed.buffer).fill(0) : new Uint8Array(room);
  }

  /** Makes room for the next row, and returns where it starts. */
  open(row: number, length: number): number {
    const end = this.starts[row] + length;
    this.starts[row + 1] = end;
    this.others = withRoom(this.others, end);
    this.costs = withRoom(this.costs, end);
    this.changed = withRoom(this.changed, end);
    return end - length;
  }

  get rows(): Rows {
    const { starts, others, costs, changed } = this;
    const size = starts[starts.length - 1];
    return {
      starts,
      others: others.subarray(0, size),
      costs: costs.subarray(0, size),
      changed: changed.subarray(0, size),
    };
  }
}

/** Works on one row at a time, in an array with a place for every node. */
class OpenRow {
  /** The best cost so far; `unreached` for a node that is not in the row. */
  private readonly best: Float64Array;
  private readonly unreached: number;
  private readonly members: Uint32Array;
  private count = 0;
  private readonly isMin: boolean;

  constructor(nodeCount: number, alpha: number, tNorm: TNorm) {
    this.unreached = costOf(Math.max(alpha - TOLERANCE, TOLERANCE), tNorm);
    this.isMin = tNorm === 'min';
    this.best = new Float64Array(nodeCount).fill(this.unreached);
    this.members = new Uint32Array(nodeCount);
  }

  /** Takes in the row of `node`, and returns its highest cost. */
  load(node: number, others: Uint32Array, costs: Float64Array): number {
    let highest = Number.NEGATIVE_INFINITY;
    for (let at = 0; at < others.length; at++) {
      this.best[others[at]] = costs[at];
      if (costs[at] > highest) highest = costs[at];
    }
    this.best[node] = Number.NEGATIVE_INFINITY;
    this.members.set(others);
    this.count = others.length;
    return highest;
  }

  /** Tries each chain that goes to `via` at `cost`, and on by an entry of its row. */
  extend(cost: number, { starts, others, costs }: Rows, via: number): void {
    const { best, isMin } = this;
    for (let at = starts[via], end = starts[via + 1]; at < end; at++) {
      const other = others[at];
      const known = best[other];
      if (isMin ? known <= cost || known <= costs[at] : known <= cost + costs[at]) continue;
      if (known === this.unreached) this.members[this.count++] = other;
      best[other] = isMin ? Math.max(cost, costs[at]) : cost + costs[at];
    }
  }

  /** Writes the row out, marking what differs from the costs that it was loaded with. */
  close(node: number, before: Float64Array, list: RowList, row: number): void {
    const { best, members, count, unreached } = this;
    const start = list.open(row, count);
    const { costs, changed } = list;
    list.others.set(members.subarray(0, count), start);
    changed.fill(1, start + before.length, start + count);
    for (let at = 0; at < count; at++) {
      const cost = best[members[at]];
      best[members[at]] = unreached;
      costs[start + at] = cost;
      if (at < before.length && cost < before[at]) changed[start + at] = 1;
    }
    best[node] = unreached;
  }
}

export interface Round extends Pick<Options, 'alpha' | 'tNorm'> {
  /** The node of the first row of `own`. */
  first: number;
  /** For each row of `own`, the size of its component. */
  sizes: Uint32Array;
}

/**
 * Composes the changed entries of `own` with `right`, which has a row for every node. With the base relation there,
 * chains grow by one link a round; with the relation so far, they double. Entries that did not change can add nothing.
 */
export function compose(own: Rows, right: Rows, { first, sizes, alpha, tNorm }: Round, spare?: Rows): Rows {
  const open = new OpenRow(right.starts.length - 1, alpha, tNorm);
  const list = new RowList(sizes.length, own.others.length, spare);
  for (let row = 0; row < sizes.length; row++) {
    const others = own.others.subarray(own.starts[row], own.starts[row + 1]);
    const costs = own.costs.subarray(own.starts[row], own.starts[row + 1]);
    const changed = own.changed.subarray(own.starts[row], own.starts[row + 1]);
    if (!changed.includes(1)) {
      const start = list.open(row, others.length);
      list.others.set(others, start);
      list.costs.set(costs, start);
      continue;
    }
    const highest = open.load(first + row, others, costs);
    // In a row that has its whole component, a chain must start cheaper than the costliest entry to improve on any.
    const bound = others.length === sizes[row] - 1 ? highest : Number.POSITIVE_INFINITY;
    for (let at = 0; at < others.length; at++)
      if (changed[at] && costs[at] < bound) open.extend(costs[at], right, others[at]);
    open.close(first + row, costs, list, row);
  }
  return list.rows;
}

// Under min, a chain through the spanning forest is as strong as any. So the base relation can lose its other pairs
// as links, which keeps a dense cluster from costing the cube of its size. Each row's strongest stay, as short cuts.
export const LINKS_PER_ROW = 12;

/** Of rows whose first is that of node `first`. `tracks` gives each node's track, by which `forest` goes. */
export function linksOf(rows: Rows, first: number, tracks: Uint32Array, forest: Edges): Rows {
  const { others, costs } = rows;
  const inForest = new Map<number, number[]>();
  for (let row = 0; row + 1 < rows.starts.length; row++) inForest.set(tracks[first + row], []);
  for (let edge = 0; edge < forest.a.length; edge++) {
    inForest.get(forest.a[edge])?.push(forest.b[edge]);
    inForest.get(forest.b[edge])?.push(forest.a[edge]);
  }

  const kept: number[] = [];
  const starts = new Uint32Array(rows.starts.length);
  for (let row = 0; row + 1 < starts.length; row++) {
    const [from, to] = [rows.starts[row], rows.starts[row + 1]];
    const needed = new Set(inForest.get(tracks[first + row]));
    // Only what is cheaper than this stays, so that ties need no rule.
    const bound =
      lengthOf(rows, row) > LINKS_PER_ROW ? costs.slice(from, to).sort()[LINKS_PER_ROW] : Number.POSITIVE_INFINITY;
    for (let at = from; at < to; at++) if (costs[at] < bound || needed.has(tracks[others[at]])) kept.push(at);
    starts[row + 1] = kept.length;
  }
  const order = new Uint32Array(kept);
  return {
    starts,
    others: order.map((at) => others[at]),
    costs: new Float64Array(kept.length).map((_, at) => costs[order[at]]),
    changed: new Uint8Array(),
  };
}
