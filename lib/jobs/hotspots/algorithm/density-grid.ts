// How many records each square of the map holds, for the report's picture.
import { Kernel } from './kernel.ts';

/** Squares of `side` × `side` cells. `rows` has x, y and the count of each. */
export interface Squares {
  side: number;
  rows: Float64Array;
}

export function squaresIn(kernel: Kernel): Squares {
  const { call } = kernel;
  return { side: call.squareSide(), rows: kernel.floats(call.listSquares(), 3 * call.squareCount()).slice() };
}

export async function joinedSquares(parts: AsyncIterable<Squares>): Promise<Squares> {
  const kernel = new Kernel();
  let room = { start: 0, length: 0 };
  kernel.call.beginSquares();
  for await (const { side, rows } of parts) {
    if (rows.length > room.length) room = { start: kernel.allocate(2 * rows.byteLength), length: 2 * rows.length };
    kernel.floats(room.start, rows.length).set(rows);
    kernel.call.addSquares(room.start, room.start + rows.byteLength, side);
  }
  const whole = squaresIn(kernel);
  kernel.release();
  return whole;
}
