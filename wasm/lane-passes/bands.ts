// Cuts lanes into bands eps wide. Reports within 30° of a lane's mean course are projected on it. Those further off,
// as in a bend, form legs of their own, each projected on its own direction.

import { allocate } from '../arena';
import { mix } from '../mix';
import { unitVector } from '../sin-cos';
import { zeroed } from '../table';
import { truncated } from '../truncate';
import { at, clusterOf, cogs, deal, lats, lons, size, sogs, stopSpeed, UNSENT } from './chunk';
import { clusterAt } from './cluster-stats';

/** The caller writes three vectors: a leg's centre, and the directions along and across it. */
declare function writeFrame(cluster: i32, turn: f64, out: usize): void;

const LEGS: i32 = 6;
const POINT: usize = memory.data(24, 8);

export function dot(vector: usize, point: usize): f64 {
  return (
    load<f64>(vector) * load<f64>(point) +
    load<f64>(vector, 8) * load<f64>(point, 8) +
    load<f64>(vector, 16) * load<f64>(point, 16)
  );
}

function stepOf(distance: f64, width: f64): i32 {
  return i32(truncated(floor(distance / width + 0.5)));
}

/**
 * Shares out the reports in lanes so that each band is whole in one partition. Each goes with its cluster, leg, band and
 * slot, which counts steps across the lane. `width` is eps, in degrees if `isFlat` and else in radians.
 */
export function dealBands(groups: usize, groupCount: u32, isFlat: bool, width: f64, partitionCount: u32): usize {
  const frames = zeroed(4 * LEGS * groupCount);
  const partitions = allocate(4 * size);
  const places = allocate(16 * size);
  for (let row: u32 = 0; row < size; row++) {
    const cluster = clusterOf(row);
    store<u32>(partitions + 4 * row, UNSENT);
    if (cluster < 0 || at(sogs, row) <= stopSpeed) continue;
    const group = clusterAt(groups, cluster);
    const leg = i32(truncated((at(cogs, row) - group.course) * (f64(LEGS) / 360) + LEGS + 0.5)) % LEGS;
    let frame = load<usize>(frames + 4 * (LEGS * cluster + leg));
    if (frame === 0) {
      frame = allocate(72);
      writeFrame(cluster, f64((leg * 360) / LEGS), frame);
      store<usize>(frames + 4 * (LEGS * cluster + leg), frame);
    }
    if (isFlat) {
      store<f64>(POINT, at(lons, row) - group.lon);
      store<f64>(POINT, at(lats, row) - group.lat, 8);
      store<f64>(POINT, 0, 16);
    } else inline.always(unitVector(at(lats, row), at(lons, row), POINT));
    const ahead = inline.always(dot(frame + 24, POINT));
    const band = stepOf(isFlat ? ahead : Math.atan2(ahead, inline.always(dot(frame, POINT))), width);
    const slot = stepOf(inline.always(dot(frame + 48, POINT)), width);
    v128.store(places + 16 * row, i32x4(cluster, leg, band, slot));
    store<u32>(partitions + 4 * row, inline.always(mix(cluster * 40_503 + band)) % partitionCount);
  }
  return deal(partitions, places, partitionCount);
}
