// sinCos and unitVector of lib/geo/angles.ts for a block of rows. They round as those do, from the same table.
export const BLOCK: i32 = 2048;
const TURN: i32 = 720;
const RADIANS: f64 = Math.PI / 180;

export const TABLE: i32 = 1024;
/** A column each of latitudes, longitudes and courses. */
export const ANGLES: i32 = TABLE + 16 * (2 * TURN + 1);
/** For each row: x, y and z, and the sine and cosine of the course. */
export const TERMS: i32 = ANGLES + 24 * BLOCK;

/** The sine, then the cosine. */
function sinCos(degrees: f64): v128 {
  const step = <i32>(degrees * 2 + TURN + 0.5);
  const rest = (degrees - <f64>(step - TURN) * 0.5) * RADIANS;
  const square = rest * rest;
  const sine = rest - rest * square * (1.0 / 6 - square * (1.0 / 120));
  const versine = square * (0.5 - square * (1.0 / 24));
  const sin = load<f64>(TABLE + 16 * step);
  const cos = load<f64>(TABLE + 16 * step, 8);
  return f64x2(sin + (cos * sine - sin * versine), cos - (sin * sine + cos * versine));
}

/** An unknown course counts as 0. */
export function fillTerms(count: i32, hasCourses: bool): void {
  for (let row = 0; row < count; row++) {
    const lat = inline.always(sinCos(load<f64>(ANGLES + 8 * row)));
    const lon = inline.always(sinCos(load<f64>(ANGLES + 8 * (BLOCK + row))));
    const at = TERMS + 40 * row;
    store<f64>(at, f64x2.extract_lane(lat, 1) * f64x2.extract_lane(lon, 1));
    store<f64>(at, f64x2.extract_lane(lat, 1) * f64x2.extract_lane(lon, 0), 8);
    store<f64>(at, f64x2.extract_lane(lat, 0), 16);
    if (!hasCourses) continue;
    const course = load<f64>(ANGLES + 8 * (2 * BLOCK + row));
    v128.store(at, inline.always(sinCos(F64.isNaN(course) ? 0 : course)), 24);
  }
}
