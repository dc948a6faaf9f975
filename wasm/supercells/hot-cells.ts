// The second pass over a partition's supercells, once the cube's mean and deviation are known: finds the hot cells.

import { Entry } from '../table';
import { columnAt } from './column-sums';
import {
  COLUMNS,
  FRACTION,
  FRACTIONS,
  fractionAt,
  isUsed,
  MARGIN,
  PADDED,
  SIDE,
  usedCountOf,
  usedPlace,
  wholeAt,
} from './dense-sums';
import { CORNER, hasFractions, leastOf, values, visit, widthAt } from './runs';

/** A row of lib/jobs/hotspots/algorithm/hot-columns.ts, and then the exact sum from which the caller takes its z. */
@unmanaged
class HotColumn {
  x: f64;
  y: f64;
  height: f64;
  peak: f64;
  z: f64;
  sum: f64;
  w: f64;
  cells: f64;
  whole: f64;
  fraction: f64;
  first: f64;
  last: f64;
  records: f64;
  east: f64;
  north: f64;
  sumWhole: f64;
  sumFraction: f64;
}

/** By W: the least sum that is hot, and what a sum must grow by for z to grow by 1. */
export const LEAST_SUMS: usize = memory.data(8 * 28, 8);
export const SUMS_PER_Z: usize = memory.data(8 * 28, 8);
/** For each column, what none of its cells is above. */
const TOPS: usize = memory.data(8 * COLUMNS, 8);
/** For each step of one column, the sum of its nine cells. */
const WHOLES_AROUND: usize = memory.data(8 * PADDED, 16);
const FRACTIONS_AROUND: usize = memory.data(8 * PADDED, 16);

let mean: f64 = 0;
let leastSum: f64 = 0;

export function beginHotCells(cubeMean: f64, leastOfAll: f64): void {
  mean = cubeMean;
  leastSum = leastOfAll;
  memory.fill(FRACTIONS_AROUND, 0, 8 * PADDED);
}

function topAt(place: u32): f64 {
  return wholeAt(values, place) + f64(fractionAt(values, place) > 0);
}

/** What no sum of the supercell's cells is above. */
function totalOfTops(): f64 {
  let total: f64 = 0;
  for (let index: u32 = 0, count = usedCountOf(values); index < count; index++) {
    const top = inline.always(topAt(usedPlace(values, index)));
    if (top > 0) total += top;
  }
  return total;
}

function takeTops(): void {
  memory.fill(TOPS, 0, 8 * COLUMNS);
  for (let index: u32 = 0, count = usedCountOf(values); index < count; index++) {
    const place = usedPlace(values, index);
    const at = TOPS + 8 * (place / PADDED);
    v128.store64_lane(at, f64x2.pmax(v128.load64_zero(at), f64x2.splat(inline.always(topAt(place)))), 0);
  }
}

function threeAround(at: usize, stride: u32): v128 {
  return f64x2.add(f64x2.add(v128.load(at - stride), v128.load(at)), v128.load(at + stride));
}

/** Two sums at once, each of the nine doubles around one. */
function nineAround(at: usize, up: u32): v128 {
  const west = inline.always(threeAround(at - up * PADDED, up));
  const east = inline.always(threeAround(at + up * PADDED, up));
  return f64x2.add(f64x2.add(west, inline.always(threeAround(at, up))), east);
}

function sumAround(column: usize, sums: usize): void {
  for (let at: u32 = 0; at < 8 * PADDED; at += 16)
    v128.store(sums + at, inline.always(nineAround(column + at, 8 * PADDED)));
}

function overThreeSteps(sums: usize, t: u32): f64 {
  return load<f64>(sums + 8 * t - 8) + load<f64>(sums + 8 * t) + load<f64>(sums + 8 * t, 8);
}

function numberAt(place: u32): f64 {
  return hasFractions ? wholeAt(values, place) + fractionAt(values, place) / FRACTION : wholeAt(values, place);
}

/** Tells whether there are any. */
function sumHotCells(column: u32, area: u32, row: HotColumn): bool {
  row.cells = row.whole = row.fraction = 0;
  row.first = Infinity;
  row.last = row.height = row.z = -Infinity;
  for (let t = MARGIN; t < MARGIN + SIDE; t++) {
    const whole = inline.always(overThreeSteps(WHOLES_AROUND, t));
    const fraction = inline.always(overThreeSteps(FRACTIONS_AROUND, t));
    const sum = hasFractions ? whole + fraction / FRACTION : whole;
    const w = area * widthAt(2, t);
    if (sum < load<f64>(LEAST_SUMS + 8 * w)) continue;

    const place = column * PADDED + t;
    const step = load<f64>(CORNER, 16) + t;
    const height = sum + numberAt(place - 1) + numberAt(place) + numberAt(place + 1);
    if (height > row.height) {
      row.height = height;
      row.peak = step;
    }
    const z = (sum - mean * w) / load<f64>(SUMS_PER_Z + 8 * w);
    if (z > row.z) {
      row.z = z;
      row.sum = sum;
      row.w = w;
      row.sumWhole = whole;
      row.sumFraction = fraction;
    }
    row.cells++;
    if (!isUsed(values, place)) continue;
    row.whole += wholeAt(values, place);
    row.fraction += fractionAt(values, place);
    if (step < row.first) row.first = step;
    row.last = step;
  }
  const carried = floor(row.fraction / FRACTION);
  row.whole += carried;
  row.fraction -= carried * FRACTION;
  return row.cells > 0;
}

/** Writes a row for each of a supercell's columns that has a hot cell, and gives their number. */
export function findHotColumns(supercell: Entry, rows: usize): u32 {
  visit(supercell, true);
  if (totalOfTops() < leastSum) return 0;
  takeTops();
  const least = leastOf(LEAST_SUMS);
  let count: u32 = 0;
  for (let x = MARGIN; x < MARGIN + SIDE; x++) {
    for (let y = MARGIN; y < MARGIN + SIDE; y++) {
      const column = x * PADDED + y;
      const area = widthAt(0, x) * widthAt(1, y);
      if (area === 0 || 3 * f64x2.extract_lane(inline.always(nineAround(TOPS + 8 * column, 8)), 0) < least) continue;
      sumAround(values + 8 * PADDED * column, WHOLES_AROUND);
      if (hasFractions) sumAround(values + FRACTIONS + 8 * PADDED * column, FRACTIONS_AROUND);
      const row = changetype<HotColumn>(rows + count * offsetof<HotColumn>());
      if (!sumHotCells(column, area, row)) continue;
      row.x = load<f64>(CORNER) + x;
      row.y = load<f64>(CORNER, 8) + y;
      row.records = f64(columnAt(column).records);
      row.east = f64(columnAt(column).east);
      row.north = f64(columnAt(column).north);
      count++;
    }
  }
  return count;
}
