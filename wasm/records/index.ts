// Sorts a batch of records in place and time into those that are used and the others.

import { mix } from '../mix';
import { truncated } from '../truncate';

/** Where the caller's arrays may start. */
export const FREE: usize = (__heap_base + 15) & ~15;
/** West, south, east and north of the box, the start and end of the span, and the largest weight. */
export const BOUNDS: usize = memory.data(56, 8);
/** West, south, east, north, first and last of the batch's used records. */
export const EXTENT: usize = memory.data(48, 16);

function hashOf(lon: f64, lat: f64, time: f64): u32 {
  const place = u32(truncated(lon * 1e6)) * 0x9e3779b1 + u32(truncated(lat * 1e6)) * 0x85ebca6b;
  return inline.always(mix(place + u32(truncated(time * 1e-3)) * 0xc2b2ae35)) >> 2;
}

/**
 * `columns` holds `count` longitudes, latitudes, times and weights. Lists the used rows and their hashes, and the other
 * rows. Gives the number of the used.
 */
export function sift(columns: usize, count: u32, hasWeights: bool, used: usize, hashes: usize, unused: usize): u32 {
  const west = load<f64>(BOUNDS);
  const south = max<f64>(-90, load<f64>(BOUNDS, 8));
  const east = load<f64>(BOUNDS, 16);
  const north = load<f64>(BOUNDS, 24);
  const from = load<f64>(BOUNDS, 32);
  const to = load<f64>(BOUNDS, 40);
  const largest = load<f64>(BOUNDS, 48);
  // A box across the antimeridian needs only one of its two sides passed.
  const sides = west < east ? 2 : 1;
  let least = f64x2.splat(Infinity);
  let most = f64x2.splat(-Infinity);
  let first: f64 = Infinity;
  let last: f64 = -Infinity;
  let usedCount: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const at = columns + 8 * row;
    const lon = load<f64>(at);
    const lat = load<f64>(at + 8 * count);
    const time = load<f64>(at + 16 * count);
    const isUsed =
      i32(lon >= west) + i32(lon < east) >= sides &&
      abs(lon) <= 180 &&
      lat >= south &&
      lat < north &&
      lat <= 90 &&
      (lat !== 0 || lon !== 0) &&
      time >= from &&
      time < to &&
      (!hasWeights || abs(load<f64>(at + 24 * count)) <= largest);
    if (!isUsed) {
      store<u32>(unused + 4 * (row - usedCount), row);
      continue;
    }
    const place = f64x2(lon, lat);
    least = f64x2.pmin(least, place);
    most = f64x2.pmax(most, place);
    if (time < first) first = time;
    if (time > last) last = time;
    store<u32>(hashes + 4 * row, inline.always(hashOf(lon, lat, time)));
    store<u32>(used + 4 * usedCount++, row);
  }
  v128.store(EXTENT, least);
  v128.store(EXTENT, most, 16);
  store<f64>(EXTENT, first, 32);
  store<f64>(EXTENT, last, 40);
  return usedCount;
}
