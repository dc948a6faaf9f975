// The k nearest points on the sphere, by a k-d tree over unit vectors: chords rank as great circles do, and know no
// seam and no pole.
import { unitVector } from './angles.ts';

const LEAF = 16;

/** Points in tree order: each range is split at its middle, on the axis along which it is widest. */
export interface PointTree {
  xyz: Float64Array;
  /** Each point's number as it was given. */
  numbers: Uint32Array;
  /** At the middle of each range, its axis. */
  axes: Uint8Array;
}

export function pointTree(lons: ArrayLike<number>, lats: ArrayLike<number>): PointTree {
  const xyz = new Float64Array(3 * lons.length);
  for (let point = 0; point < lons.length; point++) unitVector(lats[point], lons[point], xyz, 3 * point);
  const numbers = new Uint32Array(lons.length).map((_, point) => point);
  const axes = new Uint8Array(lons.length);

  function swap(a: number, b: number): void {
    const number = numbers[a];
    numbers[a] = numbers[b];
    numbers[b] = number;
    for (let axis = 0; axis < 3; axis++) {
      const value = xyz[3 * a + axis];
      xyz[3 * a + axis] = xyz[3 * b + axis];
      xyz[3 * b + axis] = value;
    }
  }
  function widthOf(start: number, end: number, axis: number): number {
    let [least, most] = [1, -1];
    for (let point = start, step = Math.ceil((end - start) / 64); point < end; point += step) {
      least = Math.min(least, xyz[3 * point + axis]);
      most = Math.max(most, xyz[3 * point + axis]);
    }
    return most - least;
  }
  function split(start: number, end: number): void {
    if (end - start <= LEAF) return;
    const widths = [0, 1, 2].map((axis) => widthOf(start, end, axis));
    const [axis, middle] = [widths.indexOf(Math.max(...widths)), (start + end) >> 1];
    for (let left = start, right = end - 1; left < right; ) {
      const pivot = xyz[3 * middle + axis];
      let [low, high] = [left, right];
      while (low <= high) {
        while (xyz[3 * low + axis] < pivot) low++;
        while (xyz[3 * high + axis] > pivot) high--;
        if (low <= high) swap(low++, high--);
      }
      if (high < middle) left = low;
      if (middle < low) right = high;
    }
    axes[middle] = axis;
    split(start, middle);
    split(middle + 1, end);
  }
  split(0, lons.length);
  return { xyz, numbers, axes };
}

/** The nearest points so far, nearest first and ties by number. It starts out filled with Infinity. */
export interface Neighbours {
  /** Squared chords. */
  distances: Float64Array;
  numbers: Float64Array;
}

/** Improves `best` with the tree's points, whose numbers count from `first`. So one search can span many trees. */
export function findNearest(tree: PointTree, first: number, target: Float64Array, best: Neighbours): void {
  const { xyz, axes } = tree;
  const { distances, numbers } = best;
  const last = distances.length - 1;

  function offer(point: number): void {
    const distance =
      (xyz[3 * point] - target[0]) ** 2 + (xyz[3 * point + 1] - target[1]) ** 2 + (xyz[3 * point + 2] - target[2]) ** 2;
    const number = first + tree.numbers[point];
    let place = last + 1;
    while (place > 0 && (distance - distances[place - 1] || number - numbers[place - 1]) < 0) place--;
    if (place > last) return;
    distances.copyWithin(place + 1, place)[place] = distance;
    numbers.copyWithin(place + 1, place)[place] = number;
  }
  /** `gaps` is how far the target lies outside the range along each axis. */
  function visit(start: number, end: number, gaps: number[]): void {
    if (end - start <= LEAF) {
      for (let point = start; point < end; point++) offer(point);
      return;
    }
    const middle = (start + end) >> 1;
    const axis = axes[middle];
    const [gap, before] = [target[axis] - xyz[3 * middle + axis], gaps[axis]];
    offer(middle);
    visit(gap < 0 ? start : middle + 1, gap < 0 ? middle : end, gaps);
    gaps[axis] = gap;
    if (gaps[0] ** 2 + gaps[1] ** 2 + gaps[2] ** 2 <= distances[last])
      visit(gap < 0 ? middle + 1 : start, gap < 0 ? end : middle, gaps);
    gaps[axis] = before;
  }
  visit(0, axes.length, [0, 0, 0]);
}
