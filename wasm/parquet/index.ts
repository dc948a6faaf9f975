// Parquet's runs of integers, which are repeated or bit-packed.

/** Where the caller's bytes may start. */
export const FREE: usize = (__heap_base + 15) & ~15;

const ENDS_TOO_SOON: f64 = -1;
const TOO_LONG: f64 = -2;

/** Gives the highest. It may read up to 7 bytes too many. */
function unpack(from: usize, width: u32, out: usize, end: usize): u32 {
  const mask = (u64(1) << width) - 1;
  let highest: u32 = 0;
  for (let bit: u64 = 0; out < end; out += 4, bit += width) {
    const value = u32((load<u64>(from + usize(bit >> 3)) >> (bit & 7)) & mask);
    store<u32>(out, value);
    highest = max(highest, value);
  }
  return highest;
}

/** Writes `count` values of 1 to 32 bits from the runs in [from, to). Gives the highest, or a fault below zero. */
export function readRuns(from: usize, to: usize, width: u32, out: usize, count: u32): f64 {
  let highest: u32 = 0;
  for (let left = count; left > 0; ) {
    let header: u64 = 0;
    for (let shift: u32 = 0, byte: u64 = 128; byte >= 128; shift += 7) {
      if (from >= to) return ENDS_TOO_SOON;
      if (shift > 49) return TOO_LONG;
      byte = load<u8>(from++);
      header |= (byte & 127) << shift;
    }
    const isPacked = (header & 1) === 1;
    const length = (header >> 1) << (isPacked ? 3 : 0);
    // Some pad their last run well past its end, and some leave the padding out.
    if (length > u64(left) + 4096) return TOO_LONG;
    const taken = min(left, u32(length));
    const needed = (u64(isPacked ? taken : 1) * width + 7) >> 3;
    if (needed > u64(to - from)) return ENDS_TOO_SOON;
    const end = out + 4 * taken;
    if (isPacked) highest = max(highest, unpack(from, width, out, end));
    else if (taken > 0) {
      const value = u32(load<u64>(from) & ((u64(1) << (8 * needed)) - 1));
      for (let at = out; at < end; at += 4) store<u32>(at, value);
      highest = max(highest, value);
    }
    from += usize(needed);
    out = end;
    left -= taken;
  }
  return f64(highest);
}
