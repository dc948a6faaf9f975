// The checksum of zlib, 16 bytes at a time.
function total(lanes: v128): u64 {
  const pairs = i64x2.add(i64x2.extend_low_i32x4_u(lanes), i64x2.extend_high_i32x4_u(lanes));
  return i64x2.extract_lane(pairs, 0) + i64x2.extract_lane(pairs, 1);
}

export function adler32(start: usize, end: usize): u32 {
  let low: u64 = 1;
  let high: u64 = 0;
  let at = start;
  while (at + 16 <= end) {
    // So few steps that the sum of each of the 16 columns fits a signed 16-bit lane.
    const length = min<usize>(2048, (end - at) & ~15);
    let left = i16x8.splat(0);
    let right = left;
    let sums = left;
    let earlier = left;
    for (const stop = at + length; at < stop; at += 16) {
      const bytes = v128.load(at);
      earlier = i32x4.add(earlier, sums);
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(bytes)));
      left = i16x8.add(left, i16x8.extend_low_i8x16_u(bytes));
      right = i16x8.add(right, i16x8.extend_high_i8x16_u(bytes));
    }
    const weighted = i32x4.add(
      i32x4.dot_i16x8_s(left, i16x8(16, 15, 14, 13, 12, 11, 10, 9)),
      i32x4.dot_i16x8_s(right, i16x8(8, 7, 6, 5, 4, 3, 2, 1)),
    );
    high = (high + low * length + 16 * total(earlier) + total(weighted)) % 65521;
    low = (low + total(sums)) % 65521;
  }
  for (; at < end; at++) {
    low += load<u8>(at);
    high += low;
  }
  return u32(((high % 65521) << 16) | (low % 65521));
}
