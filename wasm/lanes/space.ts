// The tests of lib/traffic/space.ts, two points at a time with SIMD. They round as those do.
import { boxOf, COLUMN, COURSE, coordinate, POINTS, SPEED } from './layout';

let limit: f64 = 0;
export let reach: f64 = 0;
export let speedDiff: f64 = 0;
export let courseDiff: f64 = 0;

export function setSpace(squareLimit: f64, distance: f64, speed: f64, course: f64): void {
  limit = squareLimit;
  reach = distance;
  speedDiff = speed;
  courseDiff = course;
}

/** A bit for each of the points from `start` to `end`, at most 32, that is a neighbour of `point`. */
export function neighboursAmong(point: i32, start: i32, end: i32): u32 {
  const column = COLUMN;
  const own = POINTS + 8 * <usize>point;
  const x = v128.load64_splat(own);
  const y = v128.load64_splat(own + column);
  const z = v128.load64_splat(own + 2 * column);
  const speed = v128.load64_splat(own + 3 * column);
  const course = v128.load64_splat(own + 4 * column);
  const limits = f64x2.splat(limit);
  const speeds = f64x2.splat(speedDiff);
  const courses = f64x2.splat(courseDiff);
  const circle = f64x2.splat(360);
  let found: u32 = 0;
  for (let bit = 0, at = POINTS + 8 * <usize>start; bit < end - start; bit += 2, at += 16) {
    const dx = f64x2.sub(x, v128.load(at));
    const dy = f64x2.sub(y, v128.load(at + column));
    const dz = f64x2.sub(z, v128.load(at + 2 * column));
    const square = f64x2.add(f64x2.add(f64x2.mul(dx, dx), f64x2.mul(dy, dy)), f64x2.mul(dz, dz));
    const isAsFast = f64x2.lt(f64x2.abs(f64x2.sub(speed, v128.load(at + 3 * column))), speeds);
    const turn = f64x2.abs(f64x2.sub(course, v128.load(at + 4 * column)));
    const isAligned = f64x2.lt(f64x2.pmin(turn, f64x2.sub(circle, turn)), courses);
    found |= (<u32>i64x2.bitmask(v128.and(v128.and(f64x2.le(square, limits), isAsFast), isAligned))) << bit;
  }
  return found & <u32>(((<u64>1) << (end - start)) - 1);
}

export function gaps(lows: v128, highs: v128, otherLows: v128, otherHighs: v128): v128 {
  return f64x2.pmax(f64x2.pmax(f64x2.sub(lows, otherHighs), f64x2.sub(otherLows, highs)), f64x2.splat(0));
}

/** The first box is given as x and y, z and speed, and course: lows, then highs. */
function areNear(xy: v128, zs: v128, course: f64, xyHigh: v128, zsHigh: v128, courseHigh: f64, box: usize): bool {
  const flat = gaps(xy, xyHigh, v128.load(box), v128.load(box, 40));
  const rest = gaps(zs, zsHigh, v128.load(box, 16), v128.load(box, 56));
  const squares = f64x2.mul(flat, flat);
  const z = f64x2.extract_lane(rest, 0);
  const low = load<f64>(box, 32);
  const high = load<f64>(box, 72);
  const isClose = <i32>(f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1) + z * z <= limit);
  const isDirect = <i32>(course - high < courseDiff) & <i32>(low - courseHigh < courseDiff);
  const isOverNorth = <i32>(360 - (courseHigh - low) < courseDiff) | <i32>(360 - (high - course) < courseDiff);
  return (isClose & <i32>(f64x2.extract_lane(rest, 1) < speedDiff) & (isDirect | isOverNorth)) !== 0;
}

export function nodesMayMatch(a: i32, b: i32): bool {
  const box = boxOf(a);
  const xy = v128.load(box);
  const zs = v128.load(box, 16);
  return inline.always(
    areNear(xy, zs, load<f64>(box, 32), v128.load(box, 40), v128.load(box, 56), load<f64>(box, 72), boxOf(b)),
  );
}

export function pointMayMatch(point: i32, node: i32): bool {
  const xy = f64x2(coordinate(point, 0), coordinate(point, 1));
  const zs = f64x2(coordinate(point, 2), coordinate(point, SPEED));
  const course = coordinate(point, COURSE);
  return inline.always(areNear(xy, zs, course, xy, zs, course, boxOf(node)));
}

function span(a: usize, b: usize): f64 {
  return max(load<f64>(a, 40) - load<f64>(b), load<f64>(b, 40) - load<f64>(a));
}

/** Whether every point of one node is a neighbour of every point of the other, which may be the same. */
export function nodesMustMatch(a: i32, b: i32): bool {
  const one = boxOf(a);
  const other = boxOf(b);
  if (span(one + 32, other + 32) >= courseDiff || span(one + 24, other + 24) >= speedDiff) return false;
  const x = span(one, other);
  const y = span(one + 8, other + 8);
  const z = span(one + 16, other + 16);
  return x * x + y * y + z * z <= limit;
}
