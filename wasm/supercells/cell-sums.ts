// Files records under their supercells. Then it sums each supercell's to cells, and sends every cell to its supercell and
// to those whose halo it is in.

import { allocate, extend, rewind } from '../arena';
import { mix } from '../mix';
import { startsFromSizes } from '../partitions';
import { Entry, entryOf, hashOf, newTable, Table, zeroed } from '../table';
import { truncated } from '../truncate';
import {
  addToColumn,
  COLUMN_BYTES,
  clearColumns,
  MOST_IN_WORD,
  OFFSET_UNITS,
  usedColumnCount,
  writeColumns,
} from './column-sums';
import {
  add,
  addWhole,
  COLUMNS,
  clear,
  FRACTION,
  fractionAt,
  MARGIN,
  newSums,
  PADDED,
  placeOf,
  SIDE,
  SIDE_BITS,
  usedCountOf,
  usedPlace,
  wholeAt,
} from './dense-sums';
import { bytesOf, HEADER_BYTES, MOST_CELL_BYTES, Run, writeCell } from './runs';

@unmanaged
class Filed {
  place: u32;
  east: u16;
  north: u16;
  weight: f64;
}

/** A supercell's records lie in a chain of pages, newest first. `first` is the newest, and `last` its next free byte. */
@unmanaged
class Page {
  older: usize;
  end: usize;
}

const PAGE_HEAD: u32 = offsetof<Page>();
const FILED_BYTES: u32 = offsetof<Filed>();
const MOST_ON_PAGE: u32 = 256;
/** A supercell and the 26 around it, numbered as cells in a block of 3³. */
const AROUND: i32 = 27;
const OWN: i32 = 13;

let supercells: Table = changetype<Table>(0);
let leastPrecise: f64 = 0;
export let negativeWeights: u32 = 0;
export let tinyWeights: u32 = 0;

export function beginSums(leastPreciseWeight: f64): void {
  supercells = newTable();
  leastPrecise = leastPreciseWeight;
  negativeWeights = tinyWeights = 0;
}

function addPage(supercell: Entry): void {
  const bytes = PAGE_HEAD + FILED_BYTES * min(MOST_ON_PAGE, u32(supercell.amount) + 1);
  const start = allocate(bytes);
  changetype<Page>(start).older = supercell.first;
  changetype<Page>(start).end = start + bytes;
  supercell.first = start;
  supercell.last = start + PAGE_HEAD;
}

function file(x: i64, y: i64, t: i64, east: f64, north: f64, weight: f64): void {
  const supercell = inline.always(entryOf(supercells, x >> SIDE_BITS, y >> SIDE_BITS, t >> SIDE_BITS));
  if (supercell.first === 0 || supercell.last === changetype<Page>(supercell.first).end) addPage(supercell);
  const filed = changetype<Filed>(supercell.last);
  supercell.last += FILED_BYTES;
  supercell.amount++;
  filed.place = inline.always(placeOf(u32(x) & (SIDE - 1), u32(y) & (SIDE - 1), u32(t) & (SIDE - 1)));
  filed.east = u16(truncated(east * OFFSET_UNITS + 0.5));
  filed.north = u16(truncated(north * OFFSET_UNITS + 0.5));
  filed.weight = weight;
}

/** `east` and `north` say how far into its cell it lies, from 0 to 1. */
export function addRecord(x: f64, y: f64, t: f64, east: f64, north: f64, weight: f64): void {
  file(i64(x), i64(y), i64(t), east, north, weight);
}

/**
 * `columns` holds `length` longitudes, latitudes, times and weights. Adds those of the `count` rows that lie within `safe`
 * of a cell's middle. Leaves the others at the start of `rows`, and gives their number.
 */
export function addRecords(
  rows: usize,
  count: u32,
  columns: usize,
  length: u32,
  hasWeights: bool,
  perLon: f64,
  perLat: f64,
  safe: f64,
  origin: f64,
  step: f64,
): u32 {
  let left: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const row = load<u32>(rows + 4 * index);
    const at = columns + 8 * row;
    const across = load<f64>(at) * perLon;
    const up = load<f64>(at + 8 * length) * perLat;
    const x = floor(across);
    const y = floor(up);
    const t = floor((load<f64>(at + 16 * length) - origin) / step);
    if (abs(across - x - 0.5) <= safe && abs(up - y - 0.5) <= safe && abs(t) < 1e15) {
      const weight = hasWeights ? load<f64>(at + 24 * length) : 1;
      inline.always(file(truncated(x), truncated(y), truncated(t), across - x, up - y, weight));
    } else store<u32>(rows + 4 * left++, row);
  }
  return left;
}

function addOddWeight(sums: usize, place: u32, weight: f64): void {
  if (weight < 0) negativeWeights++;
  if (abs(weight) < leastPrecise) tinyWeights++;
  add(sums, place, floor(weight), Math.round((weight - floor(weight)) * FRACTION));
}

function sumRecords(supercell: Entry, sums: usize): void {
  for (let page = supercell.first; page !== 0; page = changetype<Page>(page).older) {
    const end = page === supercell.first ? supercell.last : changetype<Page>(page).end;
    for (let at = page + PAGE_HEAD; at < end; at += FILED_BYTES) {
      const filed = changetype<Filed>(at);
      const place = filed.place;
      const east = filed.east;
      const north = filed.north;
      const weight = filed.weight;
      if (weight >= 0 && floor(weight) === weight) inline.always(addWhole(sums, place, weight));
      else addOddWeight(sums, place, weight);
      inline.always(addToColumn(place / PADDED, 1, east, north));
    }
  }
}

/** -1 or 1 for a cell on a face of the supercell, by its padded offset along that axis. */
function faceAt(offset: u32): i32 {
  return i32(offset === MARGIN + SIDE - 1) - i32(offset === MARGIN);
}

/** `ends` has the next free byte for each supercell around. */
function dealCells(sums: usize, ends: usize): void {
  let own = load<usize>(ends + 4 * OWN);
  for (let index: u32 = 0, count = usedCountOf(sums); index < count; index++) {
    const place = usedPlace(sums, index);
    const whole = wholeAt(sums, place);
    const fraction = fractionAt(sums, place);
    own = inline.always(writeCell(own, place, whole, fraction));
    const faceX = faceAt(place / COLUMNS);
    const faceY = faceAt((place / PADDED) % PADDED);
    const faceT = faceAt(place % PADDED);
    // Each subset of the faces that the cell touches leads to one neighbour.
    const faces = (faceX & 1) | ((faceY & 1) << 1) | ((faceT & 1) << 2);
    for (let subset = faces; subset > 0; subset = (subset - 1) & faces) {
      const dx = subset & 1 ? faceX : 0;
      const dy = subset & 2 ? faceY : 0;
      const dt = subset & 4 ? faceT : 0;
      const end = ends + 4 * (OWN + 9 * dx + 3 * dy + dt);
      const there = place - SIDE * ((dx * PADDED + dy) * PADDED + dt);
      store<usize>(end, writeCell(load<usize>(end), there, whole, fraction));
    }
  }
  store<usize>(ends + 4 * OWN, own);
}

/** Appends a run to the arena, with the cells in [from, to). Only the supercell's own run has its columns. */
function appendRun(start: usize, supercell: Entry, side: i32, from: usize, to: usize): Run {
  const shares = side === OWN ? usedColumnCount + u32(supercell.amount / MOST_IN_WORD) : 0;
  extend(HEADER_BYTES + to - from + COLUMN_BYTES * shares);
  const run = changetype<Run>(start);
  run.x = supercell.x + side / 9 - 1;
  run.y = supercell.y + ((side / 3) % 3) - 1;
  run.t = supercell.t + (side % 3) - 1;
  run.cellBytes = to - from;
  memory.copy(start + HEADER_BYTES, from, to - from);
  const cellsEnd = start + HEADER_BYTES + to - from;
  run.columnBytes = side === OWN ? writeColumns(cellsEnd) - cellsEnd : 0;
  rewind(start + bytesOf(run));
  return run;
}

/** Copies the runs in [from, to) after each other by partition. `edges` comes with each one's size, and gets its end. */
function sortRuns(from: usize, to: usize, edges: usize, partitionCount: u32): void {
  startsFromSizes(edges, partitionCount, allocate(to - from));
  for (let at = from; at < to; at += bytesOf(changetype<Run>(at))) {
    const run = changetype<Run>(at);
    const edge = edges + 4 * run.link + 4;
    memory.copy(load<usize>(edge), at, bytesOf(run));
    store<usize>(edge, load<usize>(edge) + bytesOf(run));
  }
}

/** Supercells are dealt out by their hash. Gives the address of where each partition's runs start, and the last's end. */
export function writeRuns(partitionCount: u32): usize {
  const sums = newSums();
  clearColumns();
  const edges = zeroed(4 * partitionCount + 4);
  const starts = allocate(8 * AROUND);
  const ends = starts + 4 * AROUND;
  for (let side = 0; side < AROUND; side++)
    store<usize>(starts + 4 * side, allocate(MOST_CELL_BYTES * SIDE * SIDE * (side === OWN ? SIDE : 1)));
  memory.copy(ends, starts, 4 * AROUND);

  const first = allocate(0);
  let out = first;
  for (let supercell = supercells.oldest; supercell; supercell = supercell!.next) {
    sumRecords(supercell, sums);
    dealCells(sums, ends);
    for (let side = 0; side < AROUND; side++) {
      const from = load<usize>(starts + 4 * side);
      if (load<usize>(ends + 4 * side) === from) continue;
      const run = appendRun(out, supercell, side, from, load<usize>(ends + 4 * side));
      store<usize>(ends + 4 * side, from);
      run.link = mix(hashOf(run.x, run.y, run.t)) % partitionCount;
      store<u32>(edges + 4 * run.link, load<u32>(edges + 4 * run.link, 4) + bytesOf(run), 4);
      out += bytesOf(run);
    }
    clear(sums);
    clearColumns();
  }
  sortRuns(first, out, edges, partitionCount);
  return edges;
}
