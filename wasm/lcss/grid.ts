// A grid in which matching points lie in neighbouring cells. Rows are eps high, and have fewer columns towards a pole.
import { allocate, extend } from '../arena';
import { ints, List, zeros } from './memory';

export const RADIANS: f64 = Math.PI / 180;
/** Bounds are widened by this factor, so that rounding never drops a true match. */
export const MARGIN: f64 = 1 + 1e-6;
const CACHED_ROWS: i32 = 4096;

export let isSphere = false;
let reach: f64 = 0;
/** Row and columns, for rows that were met lately. */
let cache = changetype<List<i32>>(0);

/** `height` is a little over eps, in degrees of latitude. */
export function setGrid(onSphere: bool, height: f64): void {
  isSphere = onSphere;
  reach = height;
  cache = zeros(2 * CACHED_ROWS);
}

export function rowOf(lat: f64): i32 {
  return <i32>Math.floor(lat / reach);
}

/**
 * Each column is wider than a match can be away. The count is rounded down to one of 16 steps an octave, so that the
 * cells of most rows line up with those of the next.
 */
export function columnsIn(row: i32): i32 {
  const slot = 2 * (row & (CACHED_ROWS - 1));
  if (cache[slot] !== row || cache[slot + 1] === 0) {
    const furthest = Math.min(90, <f64>(max(-row, row + 1) + 1) * reach);
    const most = (360 * (isSphere ? Math.cos(furthest * RADIANS) : 1)) / (MARGIN * reach);
    cache[slot] = row;
    cache[slot + 1] = most < 2 ? 1 : i32(Math.exp(Math.LN2 * (Math.floor(16 * Math.log2(most)) / 16)));
  }
  return cache[slot + 1];
}

export function columnOf(lon: f64, columns: i32): i32 {
  const column = <i32>(((lon + 180) / 360) * <f64>columns);
  return column === columns ? 0 : column;
}

/** Numbers cells from 0, in the order in which they are added. */
@unmanaged
export class CellTable {
  size: i32;
  mask: i32;
  /** Row and column of each cell. */
  cells: List<i32>;
  /** Open addressing: a cell's number plus one, or 0. */
  slots: List<i32>;

  static withRoom(count: i32): CellTable {
    const table = changetype<CellTable>(allocate(offsetof<CellTable>()));
    table.size = 0;
    table.mask = (1 << (33 - clz(count))) - 1;
    table.cells = ints(2 * count);
    table.slots = zeros(table.mask + 1);
    return table;
  }

  add(row: i32, column: i32): i32 {
    const slot = this.slotOf(row, column);
    if (this.slots[slot] === 0) {
      this.cells[2 * this.size] = row;
      this.cells[2 * this.size + 1] = column;
      this.slots[slot] = ++this.size;
    }
    return this.slots[slot] - 1;
  }

  /**
   * Appends to `near`, the latest allocation, the numbers of the cells that can hold a match for a point in the given
   * one. Returns its new length.
   */
  addAround(row: i32, column: i32, near: List<i32>, length: i32): i32 {
    const own = <i64>columnsIn(row);
    let count = length;
    for (let other = row - 1; other <= row + 1; other++) {
      const columns = <i64>columnsIn(other);
      // The columns under this one and its two neighbours, a full turn on so that nothing is negative.
      const first = ((own + column - 1) * columns) / own;
      const end = min(((own + column + 2) * columns + own - 1) / own, first + columns);
      for (let at = first; at < end; at++) {
        const cell = this.slots[this.slotOf(other, <i32>at % <i32>columns)] - 1;
        if (cell < 0) continue;
        extend(4);
        near[count++] = cell;
      }
    }
    return count;
  }

  private slotOf(row: i32, column: i32): i32 {
    const hash = (row * 0x2545f491 + column) * 0x61c88647;
    let slot = (hash ^ (hash >>> 15)) & this.mask;
    for (let cell = this.slots[slot] - 1; cell >= 0; cell = this.slots[slot] - 1) {
      if (this.cells[2 * cell] === row && this.cells[2 * cell + 1] === column) break;
      slot = (slot + 1) & this.mask;
    }
    return slot;
  }
}
