// What the writers of CSV rows share. They may write up to 15 bytes past what they give as the end.
export const ZEROS: u64 = 0x3030303030303030;

/** A number below 10⁸ as a digit in each byte, the first lowest. Each step halves all the groups at once. */
export function eightDigits(value: u32): u64 {
  const fours = u64(value / 10000) | (u64(value % 10000) << 32);
  const hundreds = ((fours * 10486) >> 20) & 0x7f0000007f;
  const twos = hundreds | ((fours - 100 * hundreds) << 16);
  const tens = ((twos * 103) >> 10) & 0xf000f000f000f;
  return tens | ((twos - 10 * tens) << 8);
}

/** Writes a number below 10⁸. */
export function short(out: usize, value: u32): usize {
  const digits = eightDigits(value);
  const leading = ctz(digits | (u64(1) << 56)) >> 3;
  store<u64>(out, (digits | ZEROS) >> (8 * leading));
  return out + 8 - usize(leading);
}

/** Writes a number of ten-millionths as decimals after a point, and nothing for 0. */
export function decimals(out: usize, value: u32): usize {
  const digits = eightDigits(value);
  // The first of the eight is a zero, and makes way for the point.
  store<u64>(out, digits | ZEROS);
  store<u8>(out, 46);
  return out + 8 - usize(clz(digits) >> 3);
}

export function copy(out: usize, from: usize, length: usize): usize {
  for (let at: usize = 0; at < length; at += 16) v128.store(out + at, v128.load(from + at));
  return out + length;
}
