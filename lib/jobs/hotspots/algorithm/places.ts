// From hot columns to places: the distinct peaks of two landscapes. The sums over all hot steps show lasting spots, even
// where they rise little above a downtown. Each column's fullest moment shows brief ones, which those sums would drown.
import { sumOf } from '../../../core/arrays.ts';
import { FRACTION, toExact } from '../../../cube/exact-sums.ts';
import { FIELD, HotColumns, type HotPart, ROW } from './hot-columns.ts';
import { OFFSET_UNITS } from './kernel.ts';
import { type Basin, Landscape } from './landscape.ts';

/** A place on a hot base reaches so many times as far as its upper half. That holds 94% of a bell-shaped spot. */
const REACH = 2;
/** Peaks two cells apart along both axes, or less, share a neighbourhood. This is the square of that distance. */
const OVERLAP = 8;
// biome-ignore format: the eight cells around one
const AROUND = [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];

export interface Place {
  /** The highest z among its cells, and the sum and W that gave it. */
  z: number;
  sum: number;
  w: number;
  /** In cells, with the share of a cell as decimals. */
  x: number;
  y: number;
  /** Steps. */
  first: number;
  last: number;
  peak: number;
  cells: number;
  value: number;
  /** x and y of each of its columns. */
  columns: [x: number, y: number][];
}

class PlaceFinder {
  private readonly columns = new HotColumns();
  private readonly links: Int32Array;
  private readonly lasting: Landscape;
  private readonly brief: Landscape;

  /** The columns come by falling height. */
  constructor(part: HotPart, unit: number) {
    this.columns.addAll(part);
    const all = new Float64Array(this.columns.count);
    this.links = this.linked();
    this.lasting = new Landscape(
      all.map((_, column) => this.smoothedValue(column)),
      unit,
    );
    this.brief = new Landscape(
      all.map((_, column) => this.get(column, 'height')),
      unit,
    );
  }

  /** The columns of each place. */
  members(): number[][] {
    const { lasting, brief, links } = this;
    const basins = lasting.basins(links);
    const peaks = new Set(basins.map(({ members }) => members[0]));
    const isApart = (peak: number, other: number): boolean =>
      this.squaredGap(peak, other) > OVERLAP && brief.standsClear(peak, brief.heights[other]);
    const cores = basins.map((basin) => this.coreOf(basin, lasting));
    const peakOf = new Map(cores.flatMap((core) => core.map((column) => [column, core[0]])));
    const isNearer = (column: number, event: number): boolean => {
      const peak = peakOf.get(column);
      return peak === undefined || this.squaredGap(column, event) < this.squaredGap(column, peak);
    };
    const events = brief
      .basins(links)
      .filter(({ members }) => members.every((column) => !peaks.has(column) || isApart(members[0], column)))
      .map((basin) => this.coreOf(basin, brief).filter((column) => isNearer(column, basin.members[0])));
    const taken = new Set(events.flat());
    return [...events, ...cores.map((core) => core.filter((column) => !taken.has(column)))];
  }

  /** Undefined if its hot cells hold nothing. */
  placeOf(members: number[]): Place | undefined {
    const held = members.filter((column) => this.valueIn(column) > 0);
    if (held.length === 0) return undefined;
    const best = members.reduce((a, b) => (this.get(b, 'z') > this.get(a, 'z') ? b : a));
    const fullest = members.reduce((a, b) => Math.min(a, b));
    const mass = sumOf(held, (column) => this.valueIn(column));
    const centreAlong = (axis: 'x' | 'y', offsets: 'east' | 'north'): number => {
      const origin = this.get(best, axis);
      const within = (column: number): number => this.get(column, offsets) / this.get(column, 'records') / OFFSET_UNITS;
      return (
        origin +
        sumOf(held, (column) => this.valueIn(column) * (this.get(column, axis) - origin + within(column))) / mass
      );
    };
    const exact = members.reduce(
      (sum, column) => sum + toExact(this.get(column, 'whole'), this.get(column, 'fraction')),
      0n,
    );
    const first = members.reduce((step, column) => Math.min(step, this.get(column, 'first')), Infinity);
    const last = members.reduce((step, column) => Math.max(step, this.get(column, 'last')), -Infinity);
    return {
      z: this.get(best, 'z'),
      sum: this.get(best, 'sum'),
      w: this.get(best, 'w'),
      x: centreAlong('x', 'east'),
      y: centreAlong('y', 'north'),
      first,
      last,
      peak: Math.max(first, Math.min(last, this.get(fullest, 'peak'))),
      cells: sumOf(members, (column) => this.get(column, 'cells')),
      value: Number(`${exact}e-14`),
      columns: members.map((column) => [this.get(column, 'x'), this.get(column, 'y')]),
    };
  }

  private get(column: number, field: keyof typeof FIELD): number {
    return this.columns.rows[ROW * column + FIELD[field]];
  }

  private valueIn(column: number): number {
    const { rows } = this.columns;
    return rows[ROW * column + FIELD.whole] + rows[ROW * column + FIELD.fraction] / FRACTION;
  }

  private squaredGap(a: number, b: number): number {
    const { rows } = this.columns;
    const [across, up] = [
      rows[ROW * a + FIELD.x] - rows[ROW * b + FIELD.x],
      rows[ROW * a + FIELD.y] - rows[ROW * b + FIELD.y],
    ];
    return across * across + up * up;
  }

  /** Two empty columns are not linked: they are the rims of spots that share no neighbourhood. */
  private linked(): Int32Array {
    const { columns } = this;
    const isEmpty = (column: number): boolean => columns.rows[ROW * column + FIELD.first] === Infinity;
    const links = new Int32Array(8 * columns.count);
    for (let column = 0; column < columns.count; column++) {
      const [x, y] = [columns.rows[ROW * column + FIELD.x], columns.rows[ROW * column + FIELD.y]];
      for (let side = 0; side < 8; side++) {
        const other = columns.find(x + AROUND[side][0], y + AROUND[side][1]);
        links[8 * column + side] = other >= 0 && isEmpty(column) && isEmpty(other) ? -1 : other;
      }
    }
    return links;
  }

  /** With the weights 1-2-1 along both axes. */
  private smoothedValue(column: number): number {
    let sum = this.valueIn(column);
    for (let side = 0; side < 8; side++) {
      const other = this.links[8 * column + side];
      if (other >= 0) sum += this.valueIn(other) / (AROUND[side].includes(0) ? 2 : 4);
    }
    return sum;
  }

  /** A peak on a wide hot base, as a station in a downtown, keeps only what is near it. */
  private coreOf({ members, saddle }: Basin, landscape: Landscape): number[] {
    const { heights } = landscape;
    const [peak] = members;
    const base = Math.max(saddle, heights[members[members.length >> 1]]);
    if (saddle === 0 && !landscape.standsClear(peak, base)) return members;
    const half = (heights[peak] + base) / 2;
    const upper = members.filter((column) => heights[column] > half).length;
    const reach = Math.max(2, (REACH * REACH * upper) / Math.PI);
    const isNear = (column: number): boolean => this.squaredGap(column, peak) <= (heights[column] < saddle ? 2 : reach);
    return members.filter((column) => heights[column] > half || isNear(column));
  }
}

/** By falling z. `unit` is a typical weight, which sets how noisy a sum is. */
export function placesOf(highestFirst: HotPart, unit: number): Place[] {
  const finder = new PlaceFinder(highestFirst, unit);
  const places = finder.members().flatMap((members) => finder.placeOf(members) ?? []);
  return places.sort((a, b) => b.z - a.z || b.value - a.value || a.x - b.x || a.y - b.y);
}
