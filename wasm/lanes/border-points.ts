// Gives each border point to its nearest core neighbour, and numbers the components.

import { coresOf, find, NO_CORE } from './components';
import { isCore } from './core-points';
// biome-ignore format: one line
import { boxOf, COMPONENTS, COUNTS, coordinate, ENDS, get, LEADERS, ORDER, RIGHTS, ROLES, SCRATCH, SPEED, STARTS, set, size } from './layout';
import { gaps, neighboursAmong, nodesMayMatch, pointMayMatch } from './space';

/** The caller settles near ties from the degrees, as chords would break them by their rounding. All are given places. */
declare function isNearer(point: i32, candidate: i32, best: i32): bool;

const NEAR_TIE: f64 = 1e-12;

let best: i32 = 0;
let bestDistance: f64 = 0;

function consider(point: i32, candidate: i32): void {
  let square: f64 = 0;
  for (let axis = 0; axis < SPEED; axis++) {
    const difference = coordinate(point, axis) - coordinate(candidate, axis);
    square += difference * difference;
  }
  const gain = bestDistance - sqrt(square);
  if (gain < -NEAR_TIE) return;
  if (gain <= NEAR_TIE && !isNearer(get(ORDER, point), get(ORDER, candidate), get(ORDER, best))) return;
  best = candidate;
  bestDistance = sqrt(square);
}

/** The square of the distance to a node's box, by position alone. */
function squareTo(point: i32, node: i32): f64 {
  const box = boxOf(node);
  const xy = f64x2(coordinate(point, 0), coordinate(point, 1));
  const z = f64x2.splat(coordinate(point, 2));
  const flat = inline.always(gaps(xy, xy, v128.load(box), v128.load(box, 40)));
  const up = f64x2.extract_lane(inline.always(gaps(z, z, v128.load(box, 16), v128.load(box, 56))), 0);
  const squares = f64x2.mul(flat, flat);
  return f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1) + up * up;
}

function search(point: i32, node: i32): void {
  if (get(LEADERS, node) === NO_CORE || !inline.always(pointMayMatch(point, node))) return;
  const reach = bestDistance + 2 * NEAR_TIE;
  if (best >= 0 && squareTo(point, node) > reach * reach) return;
  if (get(RIGHTS, node) > 0) {
    search(point, node + 1);
    search(point, get(RIGHTS, node));
    return;
  }
  const start = get(STARTS, node);
  for (let found = coresOf(node) & neighboursAmong(point, start, get(ENDS, node)); found !== 0; found &= found - 1) {
    consider(point, start + ctz(found));
  }
}

/** The leaves that may hold a core neighbour of some point of the leaf in hand, or else the root. */
const NEARBY: usize = SCRATCH;
const MOST_NEARBY: i32 = 64;
let nearbyCount: i32 = 0;
let count: i32 = 0;

/** Lists leaves, so that the leaf's points need not each come down from the root. False if they are too many. */
function listNearby(leaf: i32, node: i32): bool {
  if (get(LEADERS, node) === NO_CORE || !nodesMayMatch(leaf, node)) return true;
  if (get(RIGHTS, node) > 0) return listNearby(leaf, node + 1) && listNearby(leaf, get(RIGHTS, node));
  set(NEARBY, nearbyCount++, node);
  return nearbyCount < MOST_NEARBY;
}

function labelLeaf(leaf: i32): void {
  let isListed = false;
  for (let point = get(STARTS, leaf); point < get(ENDS, leaf); point++) {
    best = isCore(point) ? point : -1;
    bestDistance = f64.POSITIVE_INFINITY;
    store<u8>(ROLES + <usize>get(ORDER, point), <u8>isCore(point));
    if (best < 0 && get(COUNTS, point) > 1) {
      if (!isListed) {
        isListed = true;
        nearbyCount = 0;
        if (!listNearby(leaf, 0)) {
          nearbyCount = 1;
          set(NEARBY, 0, 0);
        }
      }
      for (let index = 0; index < nearbyCount; index++) search(point, get(NEARBY, index));
    }
    if (best < 0) continue;
    const root = get(ORDER, find(best));
    if (get(COMPONENTS, root) < 0) set(COMPONENTS, root, count++);
    set(COMPONENTS, get(ORDER, point), get(COMPONENTS, root));
  }
}

function labelBelow(node: i32): void {
  if (get(RIGHTS, node) === 0) labelLeaf(node);
  else {
    labelBelow(node + 1);
    labelBelow(get(RIGHTS, node));
  }
}

/** Fills COMPONENTS and ROLES, and gives the number of components. */
export function label(): i32 {
  memory.fill(COMPONENTS, 0xff, 4 * <usize>size);
  count = 0;
  labelBelow(0);
  return count;
}
