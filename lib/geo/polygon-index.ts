// Exact point in polygon, for many points and polygons. An R-tree gives the candidates, and a ray is cast through the
// edges in one band of latitude. Once there have been enough points, a grid remembers the answer for each cell that no
// edge touches, and for each piece of a cell that few edges touch, which spares nearly all of them the ray.
import Flatbush from 'flatbush';
import { sumOf } from '../core/arrays.ts';
import { Bands, ON_EDGE, OUTSIDE } from './bands.ts';
import { CellGrid, CROSSED, UNSEEN } from './cell-grid.ts';
import { Cuts } from './cuts.ts';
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

/**
 * A crossed cell is VISITED by its first point, as cutting it pays only if more come. Then it is either TANGLED, or
 * CUT less its place among the cuts.
 */
const [VISITED, TANGLED, CUT] = [CROSSED - 1, CROSSED - 2, CROSSED - 3];
const CELLS_PER_EDGE = 8;
const MOST_CELLS = 2 ** 21;
/** Squares of cells remember the R-tree's candidates if they are so few. */
const FEW = 24;

/** Polygons have owners, which are numbers from 0. Of those that hold a point, if only on an edge, the lowest has it. */
export class PolygonIndex {
  readonly box: Box;
  private readonly polygons: readonly Polygon[];
  private readonly owners: ArrayLike<number>;
  private readonly tree: Flatbush;
  private readonly bands: (Bands | undefined)[];
  private readonly cellCount: number;
  private grid: CellGrid | undefined;
  private readonly cuts = new Cuts();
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
    if (this.asked > this.cellCount / 100) this.grid ??= new CellGrid(this.polygons, this.box, this.cellCount);
    const { grid } = this;
    const answers = new Int32Array(xs.length).fill(NOWHERE);
    const open = new Uint32Array(xs.length);
    let count = 0;
    // Looking up all cells first, with no branch on what they hold, lets the processor wait for many of them at once.
    for (let row = 0; row < xs.length; row++) {
      const x = xs[row] + shift;
      const y = ys[row];
      if (!(x >= west && x <= east && y >= south && y <= north)) continue;
      const state = grid ? grid.cells[grid.cellOf(x, y)] : CROSSED;
      answers[row] = state;
      open[count] = row;
      count += (state - NOWHERE) >>> 31;
    }
    for (let at = 0; at < count; at++) {
      const x = xs[open[at]] + shift;
      const y = ys[open[at]];
      answers[open[at]] = grid ? this.locateIn(grid, x, y) : this.cast(x, y, this.tree.search(x, y, x, y));
    }
    return answers;
  }

  private locateIn(grid: CellGrid, x: number, y: number): number {
    const { cuts } = this;
    const cell = grid.cellOf(x, y);
    if (grid.cells[cell] === VISITED) grid.cells[cell] = this.cut(grid, cell, grid.squareOf(x, y));
    const state = grid.cells[cell];
    if (state >= NOWHERE) return state;
    const piece = state <= CUT ? cuts.pieceOf(CUT - state, x, y) : -1;
    if (piece >= 0 && cuts.values[piece] !== UNSEEN) return cuts.values[piece];

    const answer = this.cast(x, y, this.candidatesIn(grid, grid.squareOf(x, y)) ?? this.tree.search(x, y, x, y));
    if (piece >= 0) cuts.values[piece] = answer;
    else if (state === UNSEEN) grid.remember(cell, answer);
    else if (state === CROSSED) grid.cells[cell] = VISITED;
    return answer;
  }

  /** Gives the cell's new state. */
  private cut(grid: CellGrid, cell: number, square: number): number {
    if (this.cuts.isFull) return TANGLED;
    const box = grid.boxOfCell(cell);
    const edges: number[] = [];
    for (const polygon of this.candidatesIn(grid, square) ?? this.tree.search(...box))
      this.bandsOf(polygon).addEdgesIn(box, edges);
    const place = this.cuts.add(edges, UNSEEN);
    return place < 0 ? TANGLED : CUT - place;
  }

  private bandsOf(polygon: number): Bands {
    this.bands[polygon] ??= new Bands(this.polygons[polygon]);
    return this.bands[polygon];
  }

  private candidatesIn(grid: CellGrid, square: number): number[] | null {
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
      const place = this.bandsOf(polygon).place(x, y);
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
