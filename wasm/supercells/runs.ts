// Sums travel in runs: a header that names a supercell, some of its cells, and some of its columns. A consumer brings the
// runs of each supercell together, and visits one supercell at a time.

import { allocate } from '../arena';
import { startsFromSizes } from '../partitions';
import { Entry, entryOf, newTable, Table, zeroed } from '../table';
import { truncated } from '../truncate';
import { clearColumns, readColumns } from './column-sums';
import { add, addWhole, clear, MARGIN, newSums, PADDED, SIDE, SIDE_BITS } from './dense-sums';

@unmanaged
export class Run {
  x: i64;
  y: i64;
  t: i64;
  cellBytes: u32;
  columnBytes: u32;
  /** The producer's partition for it; in a consumer, the supercell's next run. */
  link: u32;
}

export const HEADER_BYTES: u32 = offsetof<Run>();
/** A cell is one word, its sum above its place. This in place of the sum says that units and 1e-14ths follow as doubles. */
const LONG: u32 = 0xffff;
export const MOST_CELL_BYTES: u32 = 20;

export function bytesOf(run: Run): u32 {
  return HEADER_BYTES + run.cellBytes + run.columnBytes;
}

/** Gives where it ends. */
export function writeCell(out: usize, place: u32, whole: f64, fraction: f64): usize {
  if (fraction === 0 && whole >= 0 && whole < f64(LONG)) {
    store<u32>(out, (u32(truncated(whole)) << 16) | place);
    return out + 4;
  }
  store<u32>(out, (LONG << 16) | place);
  store<f64>(out, whole, 4);
  store<f64>(out, fraction, 12);
  return out + MOST_CELL_BYTES;
}

/** The sums of the supercell in hand. */
export let values: usize = 0;
export let hasFractions: bool = false;
/** Its cell at place 0, as x, y and t. */
export const CORNER: usize = memory.data(24, 8);
/** For each axis and padded offset, how many of the cell and its two neighbours are in the cube; 0 outside the supercell. */
const WIDTHS: usize = memory.data(3 * PADDED);
/** The cube's lowest and highest cell. */
let cube: usize = 0;
let isFull: bool = false;
let supercells: Table = changetype<Table>(0);

export function beginVisits(lowAndHigh: usize, hasFullEdges: bool): void {
  values = newSums();
  supercells = newTable();
  hasFractions = false;
  cube = lowAndHigh;
  isFull = hasFullEdges;
}

export function gatherRuns(from: usize, to: usize): void {
  for (let at = from; at < to; at += bytesOf(changetype<Run>(at))) {
    const run = changetype<Run>(at);
    const supercell = entryOf(supercells, run.x, run.y, run.t);
    run.link = supercell.first;
    supercell.first = at;
    supercell.amount += run.cellBytes;
  }
}

export function supercellCount(): u32 {
  return supercells.count;
}

/** Their addresses, roughly the fullest first: by the highest bit of their size. */
export function listSupercells(): usize {
  const edges = zeroed(4 * 34);
  for (let supercell = supercells.oldest; supercell; supercell = supercell!.next) {
    const edge = edges + 4 + 4 * clz(u32(supercell.amount));
    store<u32>(edge, load<u32>(edge) + 4);
  }
  startsFromSizes(edges, 33, allocate(4 * supercells.count));
  for (let supercell = supercells.oldest; supercell; supercell = supercell!.next) {
    const edge = edges + 4 + 4 * clz(u32(supercell.amount));
    store<Entry>(load<usize>(edge), supercell);
    store<usize>(edge, load<usize>(edge) + 4);
  }
  return load<usize>(edges);
}

function readCells(sums: usize, from: usize, to: usize): void {
  for (let at = from; at < to; at += 4) {
    const word = load<u32>(at);
    if (word >> 16 !== LONG) inline.always(addWhole(sums, word & 0xffff, f64(i32(word >> 16))));
    else {
      add(sums, word & 0xffff, load<f64>(at, 4), load<f64>(at, 12));
      if (load<f64>(at, 12) !== 0) hasFractions = true;
      at += MOST_CELL_BYTES - 4;
    }
  }
}

/** Takes a supercell in hand. */
export function visit(supercell: Entry, withColumns: bool): void {
  clear(values);
  clearColumns();
  for (let at = supercell.first; at !== 0; at = changetype<Run>(at).link) {
    const run = changetype<Run>(at);
    const cellsEnd = at + HEADER_BYTES + run.cellBytes;
    readCells(values, at + HEADER_BYTES, cellsEnd);
    if (withColumns) readColumns(cellsEnd, cellsEnd + run.columnBytes);
  }
  store<f64>(CORNER, f64((supercell.x << SIDE_BITS) - MARGIN));
  store<f64>(CORNER, f64((supercell.y << SIDE_BITS) - MARGIN), 8);
  store<f64>(CORNER, f64((supercell.t << SIDE_BITS) - MARGIN), 16);
}

/** Valid after `leastOf`. */
export function widthAt(axis: u32, offset: u32): u32 {
  return load<u8>(WIDTHS + axis * PADDED + offset);
}

/** Gives a bit for each width that occurs. */
function setWidths(axis: u32): u32 {
  const low = load<f64>(cube + 8 * axis);
  const high = load<f64>(cube + 8 * axis, 24);
  let seen: u32 = 0;
  for (let offset = MARGIN; offset < MARGIN + SIDE; offset++) {
    const cell = load<f64>(CORNER + 8 * axis) + f64(offset);
    const width = cell < low || cell > high ? 0 : isFull ? 3 : 1 + u32(cell > low) + u32(cell < high);
    store<u8>(WIDTHS + axis * PADDED + offset, width);
    seen |= 1 << width;
  }
  return seen;
}

/** The least in a table by W, among the values of W that the supercell's cells have. */
export function leastOf(byW: usize): f64 {
  const xs = setWidths(0);
  const ys = setWidths(1);
  const ts = setWidths(2);
  let least: f64 = Infinity;
  for (let x: u32 = 1; x <= 3; x++) {
    for (let y: u32 = 1; y <= 3; y++) {
      for (let t: u32 = 1; t <= 3; t++)
        if ((xs >> x) & (ys >> y) & (ts >> t) & 1) least = min(least, load<f64>(byW + 8 * x * y * t));
    }
  }
  return least;
}
