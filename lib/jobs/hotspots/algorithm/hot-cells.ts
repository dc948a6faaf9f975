// A second pass over a partition's supercells, once the cube's mean and deviation are known: finds the hot cells.
import { range } from '../../../core/arrays.ts';
import { type Moments, toExact } from '../../../cube/exact-sums.ts';
import { GiStar } from '../../../cube/gi-star.ts';
import { type Cube, cellCount } from './cube.ts';
import { type Squares, squaresIn } from './density-grid.ts';
import { FIELD, HotColumns, ROW } from './hot-columns.ts';
import { CLASSES, Kernel, SIDE } from './kernel.ts';

/** Two-sided p ≤ 0.05. */
const HOT_Z = 1.96;
/** The kernel's rows end with the sum that gives their z, as units and 1e-14ths. */
const FOUND_ROW = ROW + 2;

export const hotSumOf = (giStar: GiStar, w: number): number => giStar.mean * w + HOT_Z * giStar.sumPerZ(w);

export interface Heat {
  cube: Cube;
  isFull: boolean;
  moments: Moments;
  /** What a hot cell's neighbourhood must hold, whatever its z. Above zero. */
  leastSum: number;
}

export function findHotColumns(
  runs: readonly Uint8Array[],
  { cube, isFull, moments, leastSum }: Heat,
  wantsSquares: boolean,
): { found: HotColumns; squares: Squares | undefined } {
  const giStar = new GiStar(cellCount(cube), [moments]);
  const [kernel, found, classes] = [new Kernel(), new HotColumns(), range(CLASSES)];
  const { call } = kernel;
  const scorers = classes.map((w) => giStar.scorerOf(w));
  const leastSumOf = (w: number): number =>
    giStar.sumPerZ(w) > 0 ? Math.max(leastSum, hotSumOf(giStar, w)) : Infinity;
  kernel.floats(call.LEAST_SUMS.value, CLASSES).set(classes.map(leastSumOf));
  kernel.floats(call.SUMS_PER_Z.value, CLASSES).set(classes.map((w) => giStar.sumPerZ(w)));
  call.beginHotCells(giStar.mean, leastSum);
  call.beginSquares();
  const start = kernel.allocate(8 * FOUND_ROW * SIDE * SIDE);

  function take(rows: Float64Array): void {
    for (let at = 0; at < rows.length; at += FOUND_ROW) {
      const whole = rows[at + ROW];
      const fraction = rows[at + ROW + 1];
      const w = rows[at + FIELD.w];
      rows[at + FIELD.z] = fraction === 0 ? scorers[w](whole) : giStar.zOf(toExact(whole, fraction), w);
      found.addRow(rows, at);
    }
  }
  for (const supercell of kernel.supercellsOf(runs, cube, isFull)) {
    const count = call.findHotColumns(supercell, start);
    if (count > 0) take(kernel.floats(start, FOUND_ROW * count));
    if (wantsSquares) call.addColumnsToSquares();
  }
  const squares = wantsSquares ? squaresIn(kernel) : undefined;
  kernel.release();
  return { found, squares };
}
