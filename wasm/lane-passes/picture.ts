// The grid of lib/traffic/picture.ts. Its counts are whole numbers, so surveys add up in any order.

import { allocate } from '../arena';
import { Entry, entryOf, newTable, Table, zeroed } from '../table';
import { truncated } from '../truncate';

/** The caller's grid decides, so that `anomalies` finds the same cells. */
declare function columnsIn(row: i32): i32;

/** The places of a cell's counts. */
export const PRESENT: u32 = 0;
export const UNDER_WAY: u32 = 1;
const KNOTS: u32 = 2;
export const SLOW: u32 = 3;
export const TURNED: u32 = 4;
export const SILENT: u32 = 5;
export const SECTOR: u32 = 9;
const COUNT_BYTES: u32 = 4 * (SECTOR + 12);

/** An entry's `first` is the address of its counts; `amount` is the last visitor, and `last` has a bit for each count that it added to. */
let cells: Table = changetype<Table>(0);
let rowDegrees: f64 = 0;
let columnCounts: usize = 0;
let rowCount: u32 = 0;

export function beginPicture(degrees: f64): void {
  cells = newTable();
  rowDegrees = degrees;
  rowCount = u32(180 / degrees) + 1;
  columnCounts = zeroed(4 * rowCount);
}

export function cellCount(): u32 {
  return cells.count;
}

function cellOf(row: i32, column: i32): Entry {
  const cell = inline.always(entryOf(cells, row, column, 0));
  if (cell.first === 0) cell.first = zeroed(COUNT_BYTES);
  return cell;
}

export function cellAt(lat: f64, lon: f64): Entry {
  const row = i32(truncated(floor((lat + 90) / rowDegrees)));
  if (u32(row) >= rowCount) return cellOf(row, 0);
  if (load<i32>(columnCounts + 4 * row) === 0) store<i32>(columnCounts + 4 * row, columnsIn(row));
  const columns = load<i32>(columnCounts + 4 * row);
  return inline.always(cellOf(row, i32(truncated(((lon + 540) / 360) * columns)) % columns));
}

/** `marks` has a bit for each count. A visitor, which is a vessel on one day, adds to each only once. */
export function mark(cell: Entry, visitor: u64, marks: u32, knots: f64): void {
  const known = cell.amount === visitor ? u32(cell.last) : 0;
  let fresh = (marks | (1 << PRESENT)) & ~known;
  if (fresh === 0) return;
  const counts = cell.first;
  cell.amount = visitor;
  cell.last = known | fresh;
  if (fresh & (1 << UNDER_WAY)) store<u32>(counts, load<u32>(counts, 4 * KNOTS) + u32(Math.round(knots)), 4 * KNOTS);
  for (; fresh !== 0; fresh &= fresh - 1) store<u32>(counts + 4 * ctz(fresh), load<u32>(counts + 4 * ctz(fresh)) + 1);
}

/** As `listCells` gives them. */
export function addCells(from: usize, to: usize): void {
  for (let at = from; at < to; at += 8 + COUNT_BYTES) {
    const counts = cellOf(load<i32>(at), load<i32>(at, 4)).first;
    for (let count: u32 = 0; count < COUNT_BYTES; count += 4)
      store<u32>(counts + count, load<u32>(counts + count) + load<u32>(at + count, 8));
  }
}

/** Gives the address of each cell's row, column and counts. */
export function listCells(): usize {
  const list = allocate((8 + COUNT_BYTES) * cells.count);
  for (let cell = cells.oldest, out = list; cell; cell = cell!.next) {
    store<i32>(out, i32(cell.x));
    store<i32>(out, i32(cell.y), 4);
    memory.copy(out + 8, cell.first, COUNT_BYTES);
    out += 8 + COUNT_BYTES;
  }
  return list;
}
