// Dense sums for one supercell, with a list of the places in use, so that the work follows those alone. A sum is two
// whole numbers, units and 1e-14ths, as in lib/cube/exact-sums.ts.
import { zeroed } from '../table';

export const FRACTION: f64 = 1e14;
export const SIDE_BITS: u32 = 5;
export const SIDE: u32 = 32;
/** Room for the halo, and one cell more for sums spread outwards from it. */
export const MARGIN: u32 = 2;
export const PADDED: u32 = SIDE + 2 * MARGIN;
/** A column is a cell of the map over a supercell's steps. */
export const COLUMNS: u32 = PADDED * PADDED;
const PLACES: u32 = PADDED * COLUMNS;

// From the address of the sums, where the units lie.
export const FRACTIONS: u32 = 8 * PLACES;
const USED_COUNT: u32 = 16 * PLACES;
const USED: u32 = USED_COUNT + 4;
const IS_USED: u32 = USED + 2 * (PLACES + 1);

export function newSums(): usize {
  return zeroed(IS_USED + PLACES);
}

/** Where a cell lies in a padded supercell, given its offsets from the supercell's corner. */
export function placeOf(x: u32, y: u32, t: u32): u32 {
  return ((x + MARGIN) * PADDED + y + MARGIN) * PADDED + t + MARGIN;
}

export function usedCountOf(sums: usize): u32 {
  return load<u32>(sums, USED_COUNT);
}

export function usedPlace(sums: usize, index: u32): u32 {
  return load<u16>(sums + 2 * index, USED);
}

export function isUsed(sums: usize, place: u32): bool {
  return load<bool>(sums + place, IS_USED);
}

export function wholeAt(sums: usize, place: u32): f64 {
  return load<f64>(sums + 8 * place);
}

/** In [0, FRACTION). */
export function fractionAt(sums: usize, place: u32): f64 {
  return load<f64>(sums + 8 * place, FRACTIONS);
}

export function addWhole(sums: usize, place: u32, whole: f64): void {
  // Always written and only sometimes kept, as a branch here would be guessed wrong half the time.
  const count = load<u32>(sums, USED_COUNT);
  store<u16>(sums + 2 * count, place, USED);
  store<u32>(sums, count + 1 - u32(load<u8>(sums + place, IS_USED)), USED_COUNT);
  store<u8>(sums + place, 1, IS_USED);
  store<f64>(sums + 8 * place, load<f64>(sums + 8 * place) + whole);
}

export function add(sums: usize, place: u32, whole: f64, fraction: f64): void {
  inline.always(addWhole(sums, place, whole));
  if (fraction === 0) return;
  const sum = fractionAt(sums, place) + fraction;
  store<f64>(sums + 8 * place, sum >= FRACTION ? sum - FRACTION : sum, FRACTIONS);
  if (sum >= FRACTION) store<f64>(sums + 8 * place, wholeAt(sums, place) + 1);
}

export function clear(sums: usize): void {
  for (let index: u32 = 0, count = usedCountOf(sums); index < count; index++) {
    const place = usedPlace(sums, index);
    store<f64>(sums + 8 * place, 0);
    store<f64>(sums + 8 * place, 0, FRACTIONS);
    store<u8>(sums + place, 0, IS_USED);
  }
  store<u32>(sums, 0, USED_COUNT);
}

/** Makes `sums` the `source` with each value added to its two neighbours along the axis of `stride` as well. */
export function spread(sums: usize, source: usize, stride: u32): void {
  clear(sums);
  for (let index: u32 = 0, count = usedCountOf(source); index < count; index++) {
    const place = usedPlace(source, index);
    const whole = wholeAt(source, place);
    const fraction = fractionAt(source, place);
    for (let near = place - stride; near <= place + stride; near += stride)
      inline.always(add(sums, near, whole, fraction));
  }
}
