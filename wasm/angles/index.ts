// Unit vectors for a block of rows.
import { sinCos, unitVector } from '../sin-cos';

export { TABLE } from '../sin-cos';
export const BLOCK: i32 = 2048;
/** A column each of latitudes, longitudes and courses. */
export const ANGLES: usize = memory.data(24 * BLOCK, 16);
/** For each row: x, y and z, and the sine and cosine of the course. */
export const TERMS: usize = memory.data(40 * BLOCK, 16);

/** An unknown course counts as 0. */
export function fillTerms(count: i32, hasCourses: bool): void {
  for (let row = 0; row < count; row++) {
    const at = TERMS + 40 * row;
    inline.always(unitVector(load<f64>(ANGLES + 8 * row), load<f64>(ANGLES + 8 * (BLOCK + row)), at));
    if (!hasCourses) continue;
    const course = load<f64>(ANGLES + 8 * (2 * BLOCK + row));
    v128.store(at, inline.always(sinCos(F64.isNaN(course) ? 0 : course)), 24);
  }
}
