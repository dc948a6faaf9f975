// The first pass over a partition's supercells: their moments, and the cells that may be among the best.

import { Entry } from '../table';
import { truncated } from '../truncate';
import {
  COLUMNS,
  fractionAt,
  MARGIN,
  newSums,
  PADDED,
  SIDE,
  spread,
  usedCountOf,
  usedPlace,
  wholeAt,
} from './dense-sums';
import { CORNER, leastOf, values, visit, widthAt } from './runs';

/** The squares of all the cells that memory can hold add up in 64 bits, if each is below this. */
const SMALL: f64 = 65_536;

/** By W: a sum with fewer units than this cannot get among the best. */
export const CUTOFFS: usize = memory.data(8 * 28, 8);
/** x, y, t, W, the neighbourhood's units and 1e-14ths, and the cell's own. */
export const CANDIDATE: usize = memory.data(64, 8);
/** The moments of the cells with small whole values. */
export let smallCells: u32 = 0;
export let smallSum: i64 = 0;
export let smallSquares: i64 = 0;

let sums: usize = 0;
let spare: usize = 0;
let nextSum: u32 = 0;
let sumCount: u32 = 0;

export function beginScores(): void {
  sums = newSums();
  spare = newSums();
  smallSum = smallSquares = smallCells = 0;
}

function isInHalo(place: u32): bool {
  return max(place / COLUMNS - MARGIN, max(((place / PADDED) % PADDED) - MARGIN, (place % PADDED) - MARGIN)) >= SIDE;
}

/** Takes a supercell's moments, but lists the units and 1e-14ths of the cells that are not small. Gives their number. */
export function score(supercell: Entry, others: usize): u32 {
  visit(supercell, false);
  let otherCount: u32 = 0;
  let highest: f64 = 0;
  for (let index: u32 = 0, count = usedCountOf(values); index < count; index++) {
    const place = usedPlace(values, index);
    const whole = wholeAt(values, place);
    // All sums with a negative cell must be seen.
    if (whole < 0) highest = Infinity;
    else if (whole > highest) highest = whole;
    if (inline.always(isInHalo(place))) continue;
    if (fractionAt(values, place) === 0 && abs(whole) < SMALL) {
      smallCells++;
      smallSum += truncated(whole);
      smallSquares += truncated(whole * whole);
    } else {
      store<f64>(others + 16 * otherCount, whole);
      store<f64>(others + 16 * otherCount++, fractionAt(values, place), 8);
    }
  }
  nextSum = sumCount = 0;
  if (27 * (highest + 1) >= leastOf(CUTOFFS)) {
    // The 27-cell sum is three sums of three, one along each axis.
    spread(sums, values, 1);
    spread(spare, sums, PADDED);
    spread(sums, spare, COLUMNS);
    sumCount = usedCountOf(sums);
  }
  return otherCount;
}

/** Moves on to the supercell's next cell that may get among the best or is below zero, if there is one. */
export function nextCandidate(): bool {
  while (nextSum < sumCount) {
    const place = usedPlace(sums, nextSum++);
    const x = place / COLUMNS;
    const y = (place / PADDED) % PADDED;
    const t = place % PADDED;
    const w = widthAt(0, x) * widthAt(1, y) * widthAt(2, t);
    const whole = wholeAt(sums, place);
    if (w === 0 || (whole >= 0 && whole < load<f64>(CUTOFFS + 8 * w))) continue;
    store<f64>(CANDIDATE, load<f64>(CORNER) + x);
    store<f64>(CANDIDATE, load<f64>(CORNER, 8) + y, 8);
    store<f64>(CANDIDATE, load<f64>(CORNER, 16) + t, 16);
    store<f64>(CANDIDATE, w, 24);
    store<f64>(CANDIDATE, whole, 32);
    store<f64>(CANDIDATE, fractionAt(sums, place), 40);
    store<f64>(CANDIDATE, wholeAt(values, place), 48);
    store<f64>(CANDIDATE, fractionAt(values, place), 56);
    return true;
  }
  return false;
}
