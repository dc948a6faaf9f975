// A picture of where all the records lie, to draw a result over. It travels as weighted places, which the page bins anew
// at each zoom, so that a harbour within an ocean keeps its detail.
import { bucketed, range, sumOf } from '../core/arrays.ts';
import { METRES_PER_DEGREE, RADIANS } from '../geo/position.ts';
import type { Position } from '../sinks/geojson.ts';
import type { Frame } from './content.ts';
import { frameOf } from './frame.ts';
import { type Sketch, sketchOf } from './sketch.ts';

/** A sample of the records, or cells that sum them up. */
export interface Places {
  lats: ArrayLike<number>;
  lons: ArrayLike<number>;
  /** 1 each if absent. */
  weights?: ArrayLike<number>;
}

export interface Density {
  places: Sketch;
  weights: number[];
  /** For places that are the centres of cells: a cell's width and height in degrees. */
  cell?: [width: number, height: number];
}

/** The finest step of a sketch, in degrees. */
const FINEST = 0.00001;
/** 180° and a little, in those steps. */
const HALF_TURN = 18_000_896;
const STRIP_BITS = 10;
const PLACE_BITS = 27;

function inSteps(degrees: ArrayLike<number>): Int32Array {
  const steps = new Int32Array(degrees.length);
  for (let place = 0; place < steps.length; place++) steps[place] = Math.round(degrees[place] / FINEST);
  return steps;
}

/** The places in strips of about a kilometre, each from west to east, so that the steps between them are small. */
function inStrips(xs: Int32Array, ys: Int32Array): Uint32Array {
  const strips = new Int32Array(ys.length);
  for (let place = 0; place < ys.length; place++)
    strips[place] = (Math.max(-HALF_TURN, Math.min(HALF_TURN - 1, ys[place])) + HALF_TURN) >> STRIP_BITS;
  const { order, starts } = bucketed(strips, (2 * HALF_TURN) >> STRIP_BITS);
  // Sorting numbers that hold x, y within the strip and the place is several times as quick as sorting by a function.
  const keys = new BigUint64Array(order.length);
  const halves = new Uint32Array(keys.buffer);
  for (let rank = 0; rank < order.length; rank++) {
    const place = order[rank];
    const y = (ys[place] + HALF_TURN) & ((1 << STRIP_BITS) - 1);
    halves[2 * rank] = (y << PLACE_BITS) | place;
    halves[2 * rank + 1] = 32 * (xs[place] + 2 * HALF_TURN) + (y >> (32 - PLACE_BITS));
  }
  for (let strip = 0; strip + 1 < starts.length; strip++) {
    if (starts[strip + 1] - starts[strip] > 1) keys.subarray(starts[strip], starts[strip + 1]).sort();
  }
  for (let rank = 0; rank < order.length; rank++) order[rank] = halves[2 * rank] & ((1 << PLACE_BITS) - 1);
  return order;
}

/** About 10 bytes a place. Places on one spot become one, and those of no weight are left out. */
export function densityOf({ lats, lons, weights }: Places, cell?: Density['cell']): Density {
  const [xs, ys] = [lons, lats].map(inSteps);
  const order = inStrips(xs, ys);
  const [line, sums]: number[][] = [[], []];
  for (let rank = 0, before = -1; rank < order.length; rank++) {
    const place = order[rank];
    const weight = weights?.[place] ?? 1;
    if (!(weight > 0)) continue;
    if (before < 0 || xs[place] !== xs[before] || ys[place] !== ys[before]) {
      line.push(xs[place] * FINEST, ys[place] * FINEST);
      sums.push(0);
    }
    sums[sums.length - 1] += weight;
    before = place;
  }
  const shortened = (sum: number): number => (Number.isInteger(sum) && sum < 1000 ? sum : Number(sum.toPrecision(3)));
  return { places: sketchOf(line), weights: sums.map(shortened), cell };
}

const LEFT_OUT = 0.02;

/** The box of all the places, or without the outermost few if those would make it over twice as large across. */
export function busyFrameOf({ lats, lons, weights }: Places): Frame | undefined {
  const positions = range(lats.length).map((place): Position => [lons[place], lats[place]]);
  const whole = frameOf(positions);
  if (!whole) return undefined;
  const weightOf = (place: number): number => Math.max(0, weights?.[place] ?? 1);
  const spare = LEFT_OUT * sumOf(positions.keys(), weightOf);
  const [[west, east], [south, north]] = [
    positions.map(([lon]) => (lon < whole[0] ? lon + 360 : lon)),
    positions.map(([, lat]) => lat),
  ].map((values) => {
    const rising = range(values.length).sort((a, b) => values[a] - values[b]);
    return [rising, rising.toReversed()].map((order) => {
      let passed = 0;
      const isPast = (place: number): boolean => {
        passed += weightOf(place);
        return passed > spare;
      };
      return values[order.find(isPast) ?? order[0]];
    });
  });
  const turn = west >= 180 ? 360 : 0;
  const busy: Frame = [west - turn, south, east - turn, north];
  return metresAcross(whole) > 2 * metresAcross(busy) ? busy : whole;
}

function metresAcross([west, south, east, north]: Frame): number {
  return METRES_PER_DEGREE * Math.hypot((east - west) * Math.cos(((south + north) / 2) * RADIANS), north - south);
}
