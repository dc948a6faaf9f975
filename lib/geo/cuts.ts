// The lines through the edges that touch a cell cut it into convex pieces. No edge enters a piece, so one answer holds
// for all of it, and a point's piece is told by the side that it lies on of each line.
import { orient2d } from 'robust-predicates';

const MOST_LINES = 5;
/** Memory is taken only as it is filled. */
const CAPACITY = 2 ** 20;

/** For each cell that was added: the number of its lines, their ends, and a value for each piece. */
export class Cuts {
  readonly values = new Float64Array(CAPACITY);
  private size = 0;

  get isFull(): boolean {
    return this.size + 1 + 4 * MOST_LINES + 2 ** MOST_LINES > CAPACITY;
  }

  /** `edges` has x, y, x, y of each. Gives where the cell is kept, or -1 if it has too many. */
  add(edges: readonly number[], value: number): number {
    const { values, size: start } = this;
    let end = start + 1;
    for (let at = 0; at < edges.length; at += 4) {
      if (this.hasLine(start + 1, end, edges, at)) continue;
      if (end - start > 4 * MOST_LINES) return -1;
      for (let place = 0; place < 4; place++) values[end++] = edges[at + place];
    }
    values[start] = (end - start - 1) / 4;
    this.size = end + 2 ** values[start];
    values.fill(value, end, this.size);
    return start;
  }

  /** The place in `values` for the point's piece, or -1 if it lies on a line. */
  pieceOf(start: number, x: number, y: number): number {
    const { values } = this;
    let piece = 0;
    let at = start + 1;
    for (const end = at + 4 * (values[start] | 0); at < end; at += 4) {
      const turn = orient2d(values[at], values[at + 1], values[at + 2], values[at + 3], x, y);
      if (turn === 0) return -1;
      piece = 2 * piece + Number(turn > 0);
    }
    return at + piece;
  }

  /** Neighbours share their edges, in either direction. */
  private hasLine(from: number, to: number, edges: readonly number[], at: number): boolean {
    const { values } = this;
    const isAt = (own: number, other: number): boolean =>
      values[own] === edges[other] && values[own + 1] === edges[other + 1];
    for (let own = from; own < to; own += 4)
      if ((isAt(own, at) && isAt(own + 2, at + 2)) || (isAt(own, at + 2) && isAt(own + 2, at))) return true;
    return false;
  }
}
