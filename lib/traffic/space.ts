// A report is a point on five axes: x, y, z, speed and course. On a sphere, nearness is measured along chords, which
// know no antimeridian and no pole. A box is five lows, then five highs. Every test on boxes rounds as the test on
// points does, so none of them can disagree with it.
import { type Distance, toDistance } from '../core/units.ts';
import { chordOf } from '../geo/sphere.ts';
import { withTerms } from '../geo/terms.ts';
import type { Reports } from './reports.ts';
import type { Rules } from './rules.ts';

export const AXES = 5;
export const SPEED = 3;
export const COURSE = 4;
export const BOX = 2 * AXES;

/** Keeps rounding from deciding what cells and halos hold. */
const SLACK = 1e-5;

export function emptyBoxes(count: number): Float64Array {
  const boxes = new Float64Array(count * BOX).fill(Number.POSITIVE_INFINITY);
  for (let box = 0; box < count; box++) boxes.fill(Number.NEGATIVE_INFINITY, box * BOX + AXES, (box + 1) * BOX);
  return boxes;
}

/** Widens the box at `box` to hold the point at `at`. Both are offsets. */
export function widen(boxes: Float64Array, box: number, points: Float64Array, at: number): void {
  for (let axis = 0; axis < AXES; axis++) {
    const value = points[at + axis];
    if (value < boxes[box + axis]) boxes[box + axis] = value;
    if (value > boxes[box + AXES + axis]) boxes[box + AXES + axis] = value;
  }
}

/** How far apart two intervals are: positive part of the larger difference, without a branch. */
function gap(aboveHigh: number, belowLow: number): number {
  return (aboveHigh + Math.abs(aboveHigh) + (belowLow + Math.abs(belowLow))) / 2;
}

/** The greatest square whose root is within `reach`, so that comparing squares is comparing distances. */
function squareLimit(reach: number): number {
  const next = reach * reach * (1 + 0.5000001 * Number.EPSILON);
  return Math.sqrt(next) <= reach ? next : reach * reach;
}

export class Space {
  readonly isFlat: boolean;
  readonly limit: number;
  readonly speedDiff: number;
  readonly courseDiff: number;
  readonly stopSpeed: number;
  /** How far a neighbour can be, on each axis. */
  readonly units: Float64Array;
  private readonly cellsPerUnit: Float64Array;

  /** `scale` stretches the reach on every axis. */
  constructor(eps: Distance, speedDiff = 1, courseDiff = 1, stopSpeed = 0, scale = 1) {
    this.isFlat = eps.unit === 'deg';
    const reach = scale * (this.isFlat ? eps.value : chordOf(eps.value));
    this.limit = squareLimit(reach);
    this.speedDiff = scale * speedDiff;
    this.courseDiff = scale * courseDiff;
    this.stopSpeed = stopSpeed;
    this.units = Float64Array.of(reach, reach, reach, this.speedDiff, this.courseDiff);
    const diagonal = Math.sqrt(this.isFlat ? 2 : 3);
    this.cellsPerUnit = this.units.map((unit, axis) => ((axis < SPEED ? diagonal : 1) * (1 + SLACK)) / unit);
  }

  static of({ eps, maxSpeedDiff, maxCourseDiff, stopSpeed }: Rules, scale = 1): Space {
    return new Space(toDistance(eps), maxSpeedDiff, maxCourseDiff, stopSpeed, scale);
  }

  /** What stopped reports have on the axis of speed. */
  get stoppedSpeed(): number {
    return -8 * this.speedDiff;
  }

  /** Writes x, y and z of every point, and anything on its other axes. */
  place({ lats, lons }: Pick<Reports, 'lats' | 'lons'>, points: Float64Array): void {
    if (!this.isFlat) {
      // A row has as many terms as a point has axes.
      withTerms({ lats, lons }, (terms, from) => points.set(terms, from * AXES));
      return;
    }
    for (let row = 0; row < lats.length; row++) {
      points[row * AXES] = lons[row];
      points[row * AXES + 1] = lats[row];
      points[row * AXES + 2] = 0;
    }
  }

  /** Stopped reports all get one course, and one speed that is far from any other. So one kernel serves both kinds. */
  embed(reports: Reports, points: Float64Array = new Float64Array(reports.lats.length * AXES)): Float64Array {
    const { sogs, cogs } = reports;
    const [stopSpeed, apart] = [this.stopSpeed, this.stoppedSpeed];
    this.place(reports, points);
    for (let row = 0, at = 0; row < sogs.length; row++, at += AXES) {
      const isMoving = sogs[row] > stopSpeed;
      points[at + SPEED] = isMoving ? sogs[row] : apart;
      points[at + COURSE] = isMoving ? cogs[row] : 0;
    }
    return points;
  }

  /** Writes the point's cell. Any two points in one cell are neighbours. */
  cellOf(points: Float64Array, at: number, cell: Int32Array): void {
    for (let axis = 0; axis < AXES; axis++) cell[axis] = Math.floor(points[at + axis] * this.cellsPerUnit[axis]);
  }

  /** 1 if the points at the two offsets are neighbours, else 0. The outcome is too erratic for branches. */
  match(these: Float64Array, a: number, those: Float64Array, b: number): number {
    const x = these[a] - those[b];
    const y = these[a + 1] - those[b + 1];
    const z = these[a + 2] - those[b + 2];
    const turn = Math.abs(these[a + COURSE] - those[b + COURSE]);
    return (
      +(x * x + y * y + z * z <= this.limit) &
      +(Math.abs(these[a + SPEED] - those[b + SPEED]) < this.speedDiff) &
      (+(turn < this.courseDiff) | +(360 - turn < this.courseDiff))
    );
  }

  /** Whether the box at `b` may hold a neighbour of the box at `a`, or of the point there if `highs` is 0. */
  mayMatch(these: Float64Array, a: number, highs: number, boxes: Float64Array, b: number): boolean {
    const top = a + highs;
    const x = gap(these[a] - boxes[b + AXES], boxes[b] - these[top]);
    const y = gap(these[a + 1] - boxes[b + AXES + 1], boxes[b + 1] - these[top + 1]);
    const z = gap(these[a + 2] - boxes[b + AXES + 2], boxes[b + 2] - these[top + 2]);
    if (x * x + y * y + z * z > this.limit) return false;
    if (gap(these[a + SPEED] - boxes[b + AXES + SPEED], boxes[b + SPEED] - these[top + SPEED]) >= this.speedDiff) {
      return false;
    }
    return (
      gap(these[a + COURSE] - boxes[b + AXES + COURSE], boxes[b + COURSE] - these[top + COURSE]) < this.courseDiff ||
      360 - (these[top + COURSE] - boxes[b + COURSE]) < this.courseDiff ||
      360 - (boxes[b + AXES + COURSE] - these[a + COURSE]) < this.courseDiff
    );
  }
}

/** Two steps from neighbour to neighbour, and a little more. */
export const TWO_STEPS = 2 * (1 + SLACK);
