// How many records each square of the map holds, for the report's picture. Squares start as cells, and are joined four at
// a time until they are few enough.
import { allocate } from '../arena';
import { entryOf, newTable, Table } from '../table';
import { columnAt, usedColumn, usedColumnCount } from './column-sums';
import { PADDED } from './dense-sums';
import { CORNER } from './runs';

const MOST_SQUARES: u32 = 25_000;

let squares: Table = changetype<Table>(0);
/** A square's side is 2 to this power, in cells. */
let level: u32 = 0;

export function beginSquares(): void {
  squares = newTable();
  level = 0;
}

export function squareSide(): f64 {
  return f64(u64(1) << level);
}

function coarsen(levels: u32): void {
  const finer = squares;
  squares = newTable();
  level += levels;
  for (let square = finer.oldest; square; square = square!.next) {
    entryOf(squares, square.x >> levels, square.y >> levels, 0).amount += square.amount;
  }
}

function addCell(x: f64, y: f64, count: u64): void {
  entryOf(squares, i64(x) >> level, i64(y) >> level, 0).amount += count;
  while (squares.count > MOST_SQUARES) coarsen(1);
}

/** Those of the supercell in hand. */
export function addColumnsToSquares(): void {
  for (let index: u32 = 0; index < usedColumnCount; index++) {
    const column = usedColumn(index);
    addCell(
      load<f64>(CORNER) + f64(column / PADDED),
      load<f64>(CORNER, 8) + (column % PADDED),
      columnAt(column).records,
    );
  }
}

/** As `listSquares` gives them. */
export function addSquares(from: usize, to: usize, side: f64): void {
  if (side > squareSide()) coarsen(u32(ctz(u64(side))) - level);
  for (let at = from; at < to; at += 24) addCell(load<f64>(at) * side, load<f64>(at, 8) * side, u64(load<f64>(at, 16)));
}

export function squareCount(): u32 {
  return squares.count;
}

/** Gives the address of x, y and count of each, as doubles. */
export function listSquares(): usize {
  const list = allocate(24 * squares.count);
  for (let square = squares.oldest, out = list; square; square = square!.next) {
    store<f64>(out, f64(square.x));
    store<f64>(out, f64(square.y), 8);
    store<f64>(out, f64(square.amount), 16);
    out += 24;
  }
  return list;
}
