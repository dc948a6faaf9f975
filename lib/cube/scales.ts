// The scales of a sample of records in space and time, from which cell, step and neighbourhood are chosen.

import Flatbush from 'flatbush';
import { median, quantileOf, sumOf } from '../core/arrays.ts';
import { cos } from '../core/elementary.ts';
import { roundDistance, toDistance } from '../core/units.ts';
import { grouped } from '../core/words.ts';
import { METRES_PER_DEGREE, RADIANS } from '../geo/position.ts';
import type { Overview, Sampled } from './sample.ts';

const PROBES = 400;
/** A cell should hold at least so many records over the whole time. */
const LEAST_PER_CELL = 8;
/** With fewer cells across the records there is no map, and with more no cell shows on it. */
const CELLS_ACROSS = { least: 30, most: 2000 };

/** Kept above zero at the poles. */
export const cosineAt = (lat: number): number => Math.max(0.01, cos(lat * RADIANS));

const medianOf = (values: Iterable<number>): number => median(values) || 0;

/** Whose surroundings a scale is taken from, as a rank among all by how crowded those are. */
const RANKS = { typical: 0.5, crowded: 0.1 };
type Among = keyof typeof RANKS;

/** A distance in metres, or in degrees taken along a meridian. */
export function metresOf(distance: string): number {
  const { value, unit } = toDistance(distance);
  return unit === 'm' ? value : value * METRES_PER_DEGREE;
}

/** The usual time from one distinct time to the next: a day where there are only dates. 0 if all times are one. */
export function timeGrainOf(sample: readonly Sampled[]): number {
  const rising = Float64Array.from(new Set(sample.map(({ time }) => time))).sort();
  return medianOf(rising.subarray(1).map((time, before) => time - rising[before]));
}

/** Typical distances between sampled records, in metres. */
export class Distances {
  private readonly spots: { x: number; y: number; count: number }[];
  private readonly tree: Flatbush;
  readonly records: number;

  constructor(sample: readonly Pick<Sampled, 'lon' | 'lat' | 'count'>[]) {
    const middle = medianOf(sample.map(({ lon }) => lon));
    const spots = new Map<string, Distances['spots'][number]>();
    for (const { lon, lat, count } of sample) {
      const key = `${lon},${lat}`;
      const [x, y] = [(lon - middle) * cosineAt(lat) * METRES_PER_DEGREE, lat * METRES_PER_DEGREE];
      spots.set(key, { x, y, count: count + (spots.get(key)?.count ?? 0) });
    }
    this.spots = [...spots.values()];
    this.records = sumOf(sample, ({ count }) => count);
    this.tree = new Flatbush(this.spots.length);
    for (const { x, y } of this.spots) this.tree.add(x, y, x, y);
    this.tree.finish();
  }

  /** How far such a position is from the next, and from the last of its `count` nearest records, if that is further. */
  toNearest(count: number, among: Among = 'typical'): number {
    const { spots, tree } = this;
    const reaches = spots.slice(0, PROBES).map(({ x, y }) => {
      let [found, reach] = [0, 0];
      for (const near of tree.neighbors(x, y, Math.ceil(count) + 1)) {
        if (found > count && reach > 0) break;
        found += spots[near].count;
        reach = Math.hypot(spots[near].x - x, spots[near].y - y);
      }
      return reach;
    });
    return quantileOf(reaches, RANKS[among]) || 0;
  }
}

/**
 * A cell there holds a share of the N records as if there were 20·∛N cells: the rate at which the best bandwidth for a density in the plane shrinks.
 * Cells are no finer than the positions, as of stations or rounded coordinates.
 */
export function cellFor({ sample, records, extent }: Overview, among: Among): [cell: string, reason: string] {
  const distances = new Distances(sample);
  const { west, south, east, north } = extent;
  const across = METRES_PER_DEGREE * Math.hypot((east - west) * cosineAt((south + north) / 2), north - south);
  if (across === 0) return ['100m', 'all records have one position, so any size will do'];
  const cells = Math.min(20 * Math.cbrt(records), records / LEAST_PER_CELL);
  const side = Math.sqrt(Math.PI) * distances.toNearest(Math.max(1, distances.records / cells), among);
  const bound =
    side === 0 || side > across / CELLS_ACROSS.least
      ? CELLS_ACROSS.least
      : side < across / CELLS_ACROSS.most && CELLS_ACROSS.most;
  if (bound)
    return [
      roundDistance(Math.max(1, across / bound)),
      `the records' extent is about ${grouped(bound)} such cells across`,
    ];
  const held = grouped(Number((records / cells).toPrecision(1)));
  const whose = among === 'typical' ? 'a typical record' : 'where records are densest, one';
  return [roundDistance(Math.max(1, side)), `${whose} has about ${held} others that near`];
}
