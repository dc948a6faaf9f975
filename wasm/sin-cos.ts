// sinCos and unitVector of lib/geo/angles.ts. They round as those do, from the same table, which the caller fills.
import { truncated } from './truncate';

const TURN: i32 = 720;
export const RADIANS: f64 = Math.PI / 180;
export const TABLE: usize = memory.data(16 * (2 * TURN + 1), 16);

/** The sine, then the cosine. */
export function sinCos(degrees: f64): v128 {
  const step = i32(truncated(degrees * 2 + TURN + 0.5));
  const rest = (degrees - <f64>(step - TURN) * 0.5) * RADIANS;
  const square = rest * rest;
  const sine = rest - rest * square * (1.0 / 6 - square * (1.0 / 120));
  const versine = square * (0.5 - square * (1.0 / 24));
  const sin = load<f64>(TABLE + 16 * step);
  const cos = load<f64>(TABLE + 16 * step, 8);
  return f64x2(sin + (cos * sine - sin * versine), cos - (sin * sine + cos * versine));
}

/** Writes x, y and z. */
export function unitVector(lat: f64, lon: f64, out: usize): void {
  const ofLat = inline.always(sinCos(lat));
  const ofLon = inline.always(sinCos(lon));
  store<f64>(out, f64x2.extract_lane(ofLat, 1) * f64x2.extract_lane(ofLon, 1));
  store<f64>(out, f64x2.extract_lane(ofLat, 1) * f64x2.extract_lane(ofLon, 0), 8);
  store<f64>(out, f64x2.extract_lane(ofLat, 0), 16);
}

/** The same angle within 180° of `centre`. One that is so already stays exactly as it is. */
export function wrapped(degrees: f64, centre: f64): f64 {
  return abs(degrees - centre) <= 180 ? degrees : degrees - 360 * Math.round((degrees - centre) / 360);
}
