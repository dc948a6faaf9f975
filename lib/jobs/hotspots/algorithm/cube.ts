// The cube's cells fall in at most ten classes by W, their number of neighbours. Within a class, z rises with the
// neighbourhood's sum alone, so cells can be ranked before the mean and deviation are known.
import { sumOf } from '../../../core/arrays.ts';

export type Cell = [x: number, y: number, t: number];

/** Both corners are inside. */
export interface Cube {
  low: Cell;
  high: Cell;
}

/** Cells along one axis that have the same number of neighbours along it. */
interface Stretch {
  from: number;
  to: number;
  width: number;
}

export function cellCount({ low, high }: Cube): bigint {
  return low.reduce((count, from, axis) => count * BigInt(high[axis] - from + 1), 1n);
}

function stretchesOf({ low, high }: Cube, axis: number, isFull: boolean): Stretch[] {
  const [from, to] = [low[axis], high[axis]];
  if (isFull || from === to) return [{ from, to, width: isFull ? 3 : 1 }];
  const inner = to - from > 1 ? [{ from: from + 1, to: to - 1, width: 3 }] : [];
  return [{ from, to: from, width: 2 }, ...inner, { from: to, to, width: 2 }];
}

/** The values of W in the cube. With `isFull`, every cell has 27. */
export function classesOf(cube: Cube, isFull: boolean): number[] {
  const [xs, ys, ts] = [0, 1, 2].map((axis) => stretchesOf(cube, axis, isFull));
  return [...new Set(xs.flatMap((x) => ys.flatMap((y) => ts.map((t) => x.width * y.width * t.width))))];
}

/** A class as boxes of cells, nested so that walking them gives the order of x, y, t. */
function boxesOf(cube: Cube, isFull: boolean, w: number): { x: Stretch; rows: { y: Stretch; ts: Stretch[] }[] }[] {
  const [xs, ys, ts] = [0, 1, 2].map((axis) => stretchesOf(cube, axis, isFull));
  const rowsAt = (x: Stretch): { y: Stretch; ts: Stretch[] }[] =>
    ys.map((y) => ({ y, ts: ts.filter((t) => x.width * y.width * t.width === w) })).filter((row) => row.ts.length > 0);
  return xs.map((x) => ({ x, rows: rowsAt(x) })).filter(({ rows }) => rows.length > 0);
}

function* within({ from, to }: Stretch): Generator<number> {
  for (let cell = from; cell <= to; cell++) yield cell;
}

/** A class's cells in order, lazily: there may be trillions. */
export function* cellsOfClass(cube: Cube, isFull: boolean, w: number): Generator<Cell> {
  for (const box of boxesOf(cube, isFull, w)) {
    for (const x of within(box.x)) {
      for (const row of box.rows) {
        for (const y of within(row.y)) for (const ts of row.ts) for (const t of within(ts)) yield [x, y, t];
      }
    }
  }
}

/** The x of a class's `count`th cell. */
export function columnReachedBy(cube: Cube, isFull: boolean, w: number, count: number): number {
  const lengthOf = ({ from, to }: Stretch): number => to - from + 1;
  let left = count;
  for (const { x, rows } of boxesOf(cube, isFull, w)) {
    const perColumn = sumOf(rows, ({ y, ts }) => lengthOf(y) * sumOf(ts, lengthOf));
    if (left <= perColumn * lengthOf(x)) return x.from + Math.ceil(left / perColumn) - 1;
    left -= perColumn * lengthOf(x);
  }
  return cube.high[0];
}
