// Exact point in polygon, for many points and polygons. An R-tree gives the candidates, and a ray is cast through the
// edges in one band of latitude. Once there have been enough points, a grid remembers the answer for each cell that no
// edge touches, which spares nearly all of them the ray.
import Flatbush from 'flatbush';
import { sumOf } from '../core/arrays.ts';
import { Bands, ON_EDGE, OUTSIDE } from './bands.ts';
import { type Box, boxOf, type Polygon } from './polygon.ts';

export const NOWHERE = -1;
export const ownerOf = (answer: number): number => answer >> 2;
/** How many owners have the point strictly inside; 2 stands for more too. */
export const holdersOf = (answer: number): number => answer & 3;

/** The answer for two sets of polygons that have no owner in common. */
export function mergedAnswer(a: number, b: number): number {
  if (a === NOWHERE || b === NOWHERE) return Math.max(a, b);
  return 4 * Math.min(ownerOf(a), ownerOf(b)) + Math.min(2, holdersOf(a) + holdersOf(b));
}

/** States of a cell, besides NOWHERE and an answer. */
const [UNSEEN, CROSSED] = [-2, -3];
const CELLS_PER_EDGE = 32;
const MOST_CELLS = 2 ** 21;
/** Squares of cells, two to this power wide, remember the R-tree's candidates if they are few. */
const SQUARE_BITS = 4;
const FEW = 24;
/** In cells. It far exceeds any rounding in finding a point's cell. */
const MARGIN = 1e-3;

class Grid {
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

  boxOfSquare(square: number): Box {
    const across = (this.columns >> SQUARE_BITS) + 1;
    const [column, row, side] = [square % across, Math.floor(square / across), 2 ** SQUARE_BITS];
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

/** Polygons have owners, which are numbers from 0. Of those that hold a point, if only on an edge, the lowest has it. */
export class PolygonIndex {
  readonly box: Box;
  private readonly polygons: readonly Polygon[];
  private readonly owners: ArrayLike<number>;
  private readonly tree: Flatbush;
  private readonly bands: (Bands | undefined)[];
  private readonly cellCount: number;
  private grid: Grid | undefined;
  private readonly candidates = new Map<number, number[] | null>();
  private asked = 0;

  /** There must be at least one polygon. */
  constructor(polygons: readonly Polygon[], owners: ArrayLike<number>) {
    this.polygons = polygons;
    this.owners = owners;
    this.bands = polygons.map(() => undefined);
    this.tree = new Flatbush(polygons.length, 8);
    for (const polygon of polygons) this.tree.add(...boxOf(polygon));
    this.tree.finish();
    this.box = [this.tree.minX, this.tree.minY, this.tree.maxX, this.tree.maxY];
    this.cellCount = Math.min(MOST_CELLS, CELLS_PER_EDGE * sumOf(polygons.flat(), (ring) => ring.length / 2));
  }

  /** For each point, NOWHERE or an answer for `ownerOf` and `holdersOf`. `shift` is added to every x. */
  locate(xs: Float64Array, ys: Float64Array, shift = 0): Int32Array {
    const [west, south, east, north] = this.box;
    this.asked += xs.length;
    if (this.asked > this.cellCount / 100) this.grid ??= new Grid(this.polygons, this.box, this.cellCount);
    const { grid, tree } = this;
    const answers = new Int32Array(xs.length).fill(NOWHERE);
    // Looking up all cells first lets the processor wait for many of them at once.
    for (let row = 0; row < xs.length; row++) {
      const x = xs[row] + shift;
      const y = ys[row];
      if (x >= west && x <= east && y >= south && y <= north)
        answers[row] = grid ? grid.cells[grid.cellOf(x, y)] : CROSSED;
    }
    for (let row = 0; row < xs.length; row++) {
      const state = answers[row];
      if (state >= NOWHERE) continue;
      const x = xs[row] + shift;
      const y = ys[row];
      if (grid && state === UNSEEN) answers[row] = grid.cells[grid.cellOf(x, y)];
      if (answers[row] >= NOWHERE) continue;
      answers[row] = this.cast(x, y, (grid && this.candidatesIn(grid, grid.squareOf(x, y))) ?? tree.search(x, y, x, y));
      if (grid && state === UNSEEN) grid.remember(grid.cellOf(x, y), answers[row]);
    }
    return answers;
  }

  private candidatesIn(grid: Grid, square: number): number[] | null {
    let found = this.candidates.get(square);
    if (found === undefined) {
      found = this.tree.search(...grid.boxOfSquare(square));
      if (found.length > FEW) found = null;
      this.candidates.set(square, found);
    }
    return found;
  }

  private cast(x: number, y: number, candidates: readonly number[]): number {
    let lowest = NOWHERE;
    let holder = NOWHERE;
    let holders = 0;
    for (const polygon of candidates) {
      this.bands[polygon] ??= new Bands(this.polygons[polygon]);
      const place = this.bands[polygon].place(x, y);
      if (place === OUTSIDE) continue;
      const owner = this.owners[polygon];
      if (lowest === NOWHERE || owner < lowest) lowest = owner;
      if (place === ON_EDGE || owner === holder) continue;
      holders = holder === NOWHERE ? 1 : 2;
      holder = owner;
    }
    return lowest === NOWHERE ? NOWHERE : 4 * lowest + holders;
  }
}
