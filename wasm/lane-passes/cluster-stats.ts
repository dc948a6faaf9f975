// The outlines and vessels of the clusters in one chunk.
import { allocate } from '../arena';
import { wrapped } from '../sin-cos';
import { entryOf, newTable, zeroed } from '../table';
import { at, clusterOf, lats, lons, size, sogs, stopSpeed, vessels } from './chunk';

@unmanaged
class Cluster {
  lat: f64;
  lon: f64;
  course: f64;
  /** The length of a degree of longitude there, in degrees of latitude. */
  squeeze: f64;
}

export function clusterAt(groups: usize, cluster: i32): Cluster {
  return changetype<Cluster>(groups + offsetof<Cluster>() * cluster);
}

/** As in lib/jobs/lanes/algorithm/outlines.ts: east, north, west and south, and then the slanted sides. */
const SLANTS: u32 = 12;
const OUTLINE_BYTES: u32 = 8 * (4 + SLANTS);
/** More than any error in a side's reach, in degrees. */
const ROUNDING: f64 = 1e-10;

/** `inner` is the square of a distance from the middle within which no report can move a side. Gives its new value. */
function widenSlants(reach: usize, slants: usize, group: Cluster, east: f64, lat: f64, inner: f64): f64 {
  const x = group.lon * group.squeeze;
  const y = group.lat;
  if ((east - x) * (east - x) + (lat - y) * (lat - y) < inner) return inner;
  let nearest: f64 = Infinity;
  for (let side: u32 = 0; side < SLANTS; side++) {
    const cosine = load<f64>(slants + 8 * side);
    const sine = load<f64>(slants + 8 * (SLANTS + side));
    const furthest = max(load<f64>(reach + 8 * side), east * cosine + lat * sine);
    store<f64>(reach + 8 * side, furthest);
    nearest = min(nearest, furthest - x * cosine - y * sine);
  }
  const radius = max<f64>(0, nearest - ROUNDING);
  return radius * radius;
}

/**
 * Gives the address of each cluster's outline, which is all -Infinity if it has no report here. `slants` has the cosines
 * of the slanted sides, and then their sines. Longitudes are kept within 180° of the cluster's.
 */
export function takeOutlines(groups: usize, groupCount: u32, slants: usize): usize {
  const outlines = allocate(OUTLINE_BYTES * groupCount);
  const inners = zeroed(8 * groupCount);
  for (let side = outlines; side < outlines + OUTLINE_BYTES * groupCount; side += 8) store<f64>(side, -Infinity);
  for (let row: u32 = 0; row < size; row++) {
    const cluster = clusterOf(row);
    if (cluster < 0) continue;
    const group = clusterAt(groups, cluster);
    const reach = outlines + OUTLINE_BYTES * cluster;
    const lat = at(lats, row);
    const lon = wrapped(at(lons, row), group.lon);
    v128.store(reach, f64x2.pmax(v128.load(reach), f64x2(lon, lat)));
    v128.store(reach, f64x2.pmax(v128.load(reach, 16), f64x2.neg(f64x2(lon, lat))), 16);
    if (at(sogs, row) > stopSpeed) continue;
    const inner = inners + 8 * cluster;
    store<f64>(inner, widenSlants(reach + 32, slants, group, lon * group.squeeze, lat, load<f64>(inner)));
  }
  return outlines;
}

/** Gives the address of a count, and then for each vessel of each cluster three words: the cluster and the vessel's bits. */
export function listVessels(): usize {
  const seen = newTable();
  let lastCluster = -1;
  let lastVessel: f64 = NaN;
  for (let row: u32 = 0; row < size; row++) {
    const cluster = clusterOf(row);
    const vessel = at(vessels, row);
    if (cluster < 0 || F64.isNaN(vessel) || (cluster === lastCluster && vessel === lastVessel)) continue;
    lastCluster = cluster;
    lastVessel = vessel;
    const bits = reinterpret<i64>(vessel);
    inline.always(entryOf(seen, bits, bits >> 32, cluster));
  }
  const list = allocate(4 + 12 * seen.count);
  store<u32>(list, seen.count);
  for (let pair = seen.oldest, out = list + 4; pair; pair = pair!.next) {
    store<i32>(out, i32(pair.t));
    store<i64>(out, pair.x, 4);
    out += 12;
  }
  return list;
}
