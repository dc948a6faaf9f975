// Square cells over some polygons, each with a number for its user to fill. Those that an edge may touch are marked.
import type { Box, Polygon } from './polygon.ts';

/** How cells start out. */
export const [UNSEEN, CROSSED] = [-2, -3];
/** A square of cells is two to this power wide. */
const SQUARE_BITS = 4;
/** In cells. It far exceeds any rounding in finding a point's cell. */
const MARGIN = 1e-3;

export class CellGrid {
  readonly cells: Int32Array;
  // Fields that start out as numbers are read much faster than those that start out undefined.
  private readonly west: number = Number.NaN;
  private readonly south: number = Number.NaN;
  private readonly scale: number = Number.NaN;
  private readonly columns: number = 0;

  constructor(polygons: readonly Polygon[], [west, south, east, north]: Box, cellCount: number) {
    const [width, height] = [east - west, north - south];
    this.scale = 1 / Math.max(Math.sqrt((width * height) / cellCount), (width + height) / cellCount, 1e-6);
    // A spare cell on each side takes the margins.
    [this.west, this.south] = [west - 1 / this.scale, south - 1 / this.scale];
    this.columns = Math.ceil(width * this.scale) + 3;
    this.cells = new Int32Array(this.columns * (Math.ceil(height * this.scale) + 3)).fill(UNSEEN);
    for (const ring of polygons.flat()) for (let at = 0; at + 2 < ring.length; at += 2) this.cross(ring, at);
  }

  cellOf(x: number, y: number): number {
    return (((y - this.south) * this.scale) | 0) * this.columns + (((x - this.west) * this.scale) | 0);
  }

  /** What holds for an untouched cell holds along its row, up to the next edge. */
  remember(cell: number, answer: number): void {
    const { cells, columns } = this;
    const first = cell - (cell % columns);
    for (let at = cell; at < first + columns && cells[at] === UNSEEN; at++) cells[at] = answer;
    for (let at = cell - 1; at >= first && cells[at] === UNSEEN; at--) cells[at] = answer;
  }

  /** The number of the square of cells that holds the point. */
  squareOf(x: number, y: number): number {
    const row = ((y - this.south) * this.scale) >> SQUARE_BITS;
    return row * ((this.columns >> SQUARE_BITS) + 1) + (((x - this.west) * this.scale) >> SQUARE_BITS);
  }

  boxOfCell(cell: number): Box {
    return this.boxAt(cell, this.columns, 1);
  }

  boxOfSquare(square: number): Box {
    return this.boxAt(square, (this.columns >> SQUARE_BITS) + 1, 2 ** SQUARE_BITS);
  }

  private boxAt(number: number, across: number, side: number): Box {
    const [column, row] = [number % across, Math.floor(number / across)];
    const lon = (cells: number): number => this.west + cells / this.scale;
    const lat = (cells: number): number => this.south + cells / this.scale;
    return [
      lon(side * column - MARGIN),
      lat(side * row - MARGIN),
      lon(side * (column + 1) + MARGIN),
      lat(side * (row + 1) + MARGIN),
    ];
  }

  /** Marks every cell that an edge may touch, by the boxes of pieces of it that are at most a cell long. */
  private cross(ring: Float64Array, at: number): void {
    const x = (ring[at] - this.west) * this.scale;
    const y = (ring[at + 1] - this.south) * this.scale;
    const width = (ring[at + 2] - ring[at]) * this.scale;
    const height = (ring[at + 3] - ring[at + 1]) * this.scale;
    const pieces = Math.ceil(Math.max(Math.abs(width), Math.abs(height))) || 1;
    const reachX = Math.abs(width) / pieces / 2 + MARGIN;
    const reachY = Math.abs(height) / pieces / 2 + MARGIN;
    for (let piece = 0.5; piece < pieces; piece++) {
      const middleX = x + (width * piece) / pieces;
      const middleY = y + (height * piece) / pieces;
      for (let row = (middleY - reachY) | 0; row <= middleY + reachY; row++) {
        for (let column = (middleX - reachX) | 0; column <= middleX + reachX; column++)
          this.cells[row * this.columns + column] = CROSSED;
      }
    }
  }
}
