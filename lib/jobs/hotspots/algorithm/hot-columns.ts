// A hot column is a cell of the map that is hot in some step, with the sums over those steps. Seen so from above, a spot
// that is hot on many days is one spot.
import { bucketed, range, withRoom } from '../../../core/arrays.ts';
import { mix } from '../../../core/random.ts';
import { FRACTION } from '../../../cube/exact-sums.ts';
import { ColumnIndex, hashOf } from './column-index.ts';

/** Where each field lies in a column's row. */
export const FIELD = {
  x: 0,
  y: 1,
  /** The highest sum over a neighbourhood, with the column's own cells counted twice so that a spot has a single top. */
  height: 2,
  /** The first step with that height. */
  peak: 3,
  z: 4,
  /** The sum and W that gave that z. */
  sum: 5,
  w: 6,
  cells: 7,
  /** The hot cells' values, as units and 1e-14ths. */
  whole: 8,
  fraction: 9,
  /** The first and last hot step that holds a record. Infinite if none does. */
  first: 10,
  last: 11,
  /** The records in the supercells where it is hot, and the sums of their offsets within the cell. */
  records: 12,
  east: 13,
  north: 14,
} as const;
export const ROW = 15;

export interface HotPart {
  rows: Float64Array;
}

/** Adds a row to another of the same column. The result does not depend on the order. */
export function joinRows(into: Float64Array, at: number, rows: Float64Array, from: number): void {
  const rise = rows[from + FIELD.height] - into[at + FIELD.height] || into[at + FIELD.peak] - rows[from + FIELD.peak];
  if (rise > 0)
    for (let field: number = FIELD.height; field <= FIELD.peak; field++) into[at + field] = rows[from + field];
  const gain = rows[from + FIELD.z] - into[at + FIELD.z] || rows[from + FIELD.sum] - into[at + FIELD.sum];
  if (gain > 0) for (let field: number = FIELD.z; field <= FIELD.w; field++) into[at + field] = rows[from + field];
  for (let field: number = FIELD.cells; field <= FIELD.fraction; field++) into[at + field] += rows[from + field];
  if (into[at + FIELD.fraction] >= FRACTION) {
    into[at + FIELD.fraction] -= FRACTION;
    into[at + FIELD.whole]++;
  }
  into[at + FIELD.first] = Math.min(into[at + FIELD.first], rows[from + FIELD.first]);
  into[at + FIELD.last] = Math.max(into[at + FIELD.last], rows[from + FIELD.last]);
  for (let field: number = FIELD.records; field < ROW; field++) into[at + field] += rows[from + field];
}

export class HotColumns {
  rows = new Float64Array();
  private readonly index = new ColumnIndex();

  get count(): number {
    return this.index.count;
  }

  /** A column's number, or -1. */
  find(x: number, y: number): number {
    return this.index.find(x, y);
  }

  addRow(rows: Float64Array, from: number): void {
    const known = this.count;
    const at = ROW * this.index.numberOf(rows[from + FIELD.x], rows[from + FIELD.y]);
    if (this.count === known) joinRows(this.rows, at, rows, from);
    else {
      this.rows = withRoom(this.rows, at + ROW);
      for (let field = 0; field < ROW; field++) this.rows[at + field] = rows[from + field];
    }
  }

  addAll({ rows }: HotPart): void {
    for (let from = 0; from < rows.length; from += ROW) this.addRow(rows, from);
  }

  /** At most so many, by falling height, then by x and y. */
  highest(most: number): HotPart {
    const { rows } = this;
    const gap = (field: number, a: number, b: number): number => rows[ROW * a + field] - rows[ROW * b + field];
    const order = range(this.count).sort((a, b) => gap(FIELD.height, b, a) || gap(FIELD.x, a, b) || gap(FIELD.y, a, b));
    return this.partOf(order.slice(0, most));
  }

  /** Dealt out by their hash. */
  *parts(count: number): Generator<HotPart | undefined> {
    const { rows } = this;
    const partitionOf = (_: number, at: number): number =>
      mix(hashOf(rows[ROW * at + FIELD.x], rows[ROW * at + FIELD.y])) % count;
    const { order, starts } = bucketed(new Uint32Array(this.count).map(partitionOf), count);
    for (const part of range(count))
      yield starts[part + 1] > starts[part] ? this.partOf(order.subarray(starts[part], starts[part + 1])) : undefined;
  }

  private partOf(columns: ArrayLike<number>): HotPart {
    const rows = new Float64Array(ROW * columns.length);
    for (let at = 0; at < columns.length; at++)
      for (let field = 0; field < ROW; field++) rows[ROW * at + field] = this.rows[ROW * columns[at] + field];
    return { rows };
  }
}
