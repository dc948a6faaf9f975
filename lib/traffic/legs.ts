// The straight line from one report of a vessel to another. wasm/lane-passes/survey.ts follows the same rules.
import { atan2, cos, sin } from '../core/elementary.ts';
import { wrapped } from '../geo/angles.ts';
import { METRES_PER_DEGREE, RADIANS } from '../geo/position.ts';
import type { Reports } from './reports.ts';

export const MINUTE_MS = 60_000;
/** At one knot. */
export const METRES_PER_MINUTE = 1852 / 60;
/** The fastest ferries and patrol boats stay below this. */
const FASTEST_KNOTS = 50;
/** Receivers' clocks differ, and some stamp only the minute. */
const CLOCK_MINUTES = 1;

export type TimedReports = Reports & { times: Float64Array };

export interface Leg {
  metres: number;
  minutes: number;
  course: number;
}

/** From 0 to 180. */
export const angleBetween = (a: number, b: number): number => Math.abs(wrapped(a - b));

/** Flat about its middle, which is close enough for what a ship sails in a day. */
export function legOf({ lats, lons, times }: Omit<TimedReports, 'sogs' | 'cogs'>, from: number, to: number): Leg {
  const north = lats[to] - lats[from];
  const east = wrapped(lons[to] - lons[from]) * cos(((lats[from] + lats[to]) / 2) * RADIANS);
  const course = atan2(east, north) / RADIANS;
  return {
    metres: Math.sqrt(north * north + east * east) * METRES_PER_DEGREE,
    minutes: (times[to] - times[from]) / MINUTE_MS,
    course: course < -1e-9 ? course + 360 : Math.abs(course),
  };
}

export const knotsOf = ({ metres, minutes }: Leg): number => metres / minutes / METRES_PER_MINUTE;

/** How much farther a leg goes than any ship could, or a craft known to make `knots`. */
export function metresBeyondReach({ metres, minutes }: Leg, knots: number): number {
  return metres - Math.max(FASTEST_KNOTS, 1.5 * knots) * METRES_PER_MINUTE * (minutes + CLOCK_MINUTES);
}

/** The position so far along a course. */
export function ahead(lat: number, lon: number, course: number, metres: number): [lat: number, lon: number] {
  const degrees = metres / METRES_PER_DEGREE;
  const reached = Math.max(-90, Math.min(90, lat + degrees * cos(course * RADIANS)));
  const east = (degrees * sin(course * RADIANS)) / cos(((lat + reached) / 2) * RADIANS);
  return [reached, wrapped(lon + east)];
}

/** After a longer gap, a vessel may have been anywhere. */
export const LONGEST_LEG_MINUTES = 12 * 60;
const SHARPEST_BEND = 45;
const SHIP_METRES = 100;

/**
 * Where a vessel most likely was along a leg. It held its first course and then took up its last, if those two meet in
 * a gentle bend, and else it sailed straight. Longitudes run on past the antimeridian.
 */
export class LikelyPath {
  private readonly lats: number[];
  private readonly lons: number[];
  /** The share of the way at which it bends. */
  private readonly bend: number;

  constructor({ lats, lons, cogs }: TimedReports, from: number, to: number, { metres, course }: Leg) {
    const out = wrapped(course - cogs[from]);
    const back = wrapped(cogs[to] - course);
    this.lats = [lats[from], lats[to], lats[to]];
    this.lons = [lons[from], wrapped(lons[to], lons[from]), wrapped(lons[to], lons[from])];
    this.bend = 1;
    if (!(out * back > 0 && Math.max(Math.abs(out), Math.abs(back)) <= SHARPEST_BEND)) return;
    // A bend that lies nearer the straight line than a ship is long is not worth its sines.
    if (metres * Math.min(Math.abs(out), Math.abs(back)) * RADIANS < SHIP_METRES) return;
    const first = sin(back * RADIANS);
    const [lat, lon] = ahead(lats[from], lons[from], cogs[from], (metres * first) / sin((out + back) * RADIANS));
    this.lats[1] = lat;
    this.lons[1] = wrapped(lon, lons[from]);
    this.bend = first / (first + sin(out * RADIANS));
  }

  latAt(share: number): number {
    return this.along(this.lats, share);
  }

  lonAt(share: number): number {
    return this.along(this.lons, share);
  }

  private along(ends: number[], share: number): number {
    return share <= this.bend
      ? ends[0] + ((ends[1] - ends[0]) * share) / this.bend
      : ends[1] + ((ends[2] - ends[1]) * (share - this.bend)) / (1 - this.bend);
  }
}
