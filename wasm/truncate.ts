/** Added to a whole number, it leaves that number in the low bits of the double. */
const SHIFTER: f64 = 6_755_399_441_055_744;

/** As `i64(value)`, for a size below 2^51. V8 takes several times as long over the cast, which must check its range. */
export function truncated(value: f64): i64 {
  return reinterpret<i64>(trunc(value) + SHIFTER) - reinterpret<i64>(SHIFTER);
}
