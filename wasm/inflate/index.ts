// Unpacks zlib (RFC 1950 and 1951) when the whole input and the size of the output are at hand. Unlike Node's, it makes
// no garbage, and it needs neither a sliding window nor a state that can pause.
import { adler32 } from './adler';
import { build, countedEntry, DISTANCE_BITS, DISTANCES, END, LITERAL, LITERAL_BITS, LITERALS, RARE } from './codes';

/** Where the caller's bytes may start. */
export const FREE: usize = __heap_base;

const LENGTHS = memory.data(512);
const ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);

/** In bits, from `input`. */
let position: u32 = 0;
let input: usize = 0;
let inputEnd: usize = 0;

function peek(): u64 {
  return load<u64>(input + (position >> 3)) >> (position & 7);
}

function take(count: u32): u32 {
  const value = u32(peek()) & ((1 << count) - 1);
  position += count;
  return value;
}

function readCodes(isFixed: bool): bool {
  if (isFixed) {
    for (let at = 0; at < 320; at++)
      store<u8>(LENGTHS + at, at < 144 ? 8 : at < 256 ? 9 : at < 280 ? 7 : at < 288 ? 8 : 5);
    return build(LITERALS, LITERAL_BITS, LENGTHS, 288) && build(DISTANCES, DISTANCE_BITS, LENGTHS + 288, 32);
  }
  const literals = take(5) + 257;
  const distances = take(5) + 1;
  memory.fill(LENGTHS, 0, 19);
  for (let at: u32 = 0, count = take(4) + 4; at < count; at++) store<u8>(LENGTHS + load<u8>(ORDER + at), take(3));
  if (!build(LITERALS, 7, LENGTHS, 19)) return false;
  for (let at: u32 = 0; at < literals + distances; ) {
    const entry = load<u32>(LITERALS + 4 * (u32(peek()) & 127));
    const symbol = entry >> 16;
    if (entry & RARE || (symbol === 16 && at === 0)) return false;
    position += entry & 255;
    const times = symbol < 16 ? 1 : symbol === 18 ? take(7) + 11 : take(symbol - 14) + 3;
    const length = u8(symbol < 16 ? symbol : symbol === 16 ? load<u8>(LENGTHS + at - 1) : 0);
    for (const end = at + times; at < end; at++) store<u8>(LENGTHS + at, length);
  }
  return (
    build(LITERALS, LITERAL_BITS, LENGTHS, literals) && build(DISTANCES, DISTANCE_BITS, LENGTHS + literals, distances)
  );
}

function numberIn(entry: u32, bits: u64): u32 {
  return (entry >> 16) + ((u32(bits) & ((1 << entry) - 1)) >> ((entry >> 8) & 15));
}

/** Gives where the block's output ends, or 0 if it is unsound. */
function readSymbols(first: usize, from: usize, end: usize): usize {
  const last = inputEnd;
  const mask: u32 = (1 << LITERAL_BITS) - 1;
  let out = from;
  let next = input + (position >> 3) + 7;
  let bits = peek();
  // Only its low six bits count.
  let held = 56 - (position & 7);
  let entry = load<u32>(LITERALS + 4 * (u32(bits) & mask));
  while (out <= end && next <= last + 8) {
    bits |= load<u64>(next) << held;
    next += 7 - ((held >> 3) & 7);
    held |= 56;
    // Three literals to a refill, written out, since a loop would cost a branch more for each.
    if (entry & LITERAL) {
      bits >>= entry;
      held -= entry;
      store<u8>(out++, entry >> 16);
      entry = load<u32>(LITERALS + 4 * (u32(bits) & mask));
      if (!(entry & LITERAL)) continue;
      bits >>= entry;
      held -= entry;
      store<u8>(out++, entry >> 16);
      entry = load<u32>(LITERALS + 4 * (u32(bits) & mask));
      if (!(entry & LITERAL)) continue;
      bits >>= entry;
      held -= entry;
      store<u8>(out++, entry >> 16);
      entry = load<u32>(LITERALS + 4 * (u32(bits) & mask));
      continue;
    }
    if (entry & RARE) {
      entry = countedEntry(LITERALS, bits);
      if (!(entry & RARE)) continue;
      position = 8 * u32(next - input) - (held & 63) + (entry & 255);
      return entry & END ? out : 0;
    }
    const stop = out + inline.always(numberIn(entry, bits));
    bits >>= entry;
    held -= entry;
    entry = load<u32>(DISTANCES + 4 * (u32(bits) & ((1 << DISTANCE_BITS) - 1)));
    if (entry & RARE) entry = countedEntry(DISTANCES, bits);
    const distance = inline.always(numberIn(entry, bits));
    if (entry & RARE || distance > out - first) return 0;
    bits >>= entry;
    held -= entry;
    // A refill leaves 64 true bits, of which a length and a distance take at most 48.
    entry = load<u32>(LITERALS + 4 * (u32(bits) & mask));
    if (distance >= 16) {
      for (; out < stop; out += 16) v128.store(out, v128.load(out - distance));
    } else if (distance === 1) {
      for (const same = v128.load8_splat(out - 1); out < stop; out += 16) v128.store(out, same);
    } else {
      for (; out < stop; out += distance) v128.store(out, v128.load(out - distance));
    }
    out = stop;
  }
  return 0;
}

function copyStored(out: usize, end: usize): usize {
  position = (position + 7) & ~7;
  const length = take(16);
  if (take(16) !== (length ^ 0xffff) || out + length > end || input + (position >> 3) + length > inputEnd) return 0;
  memory.copy(out, input + (position >> 3), length);
  position += 8 * length;
  return out + length;
}

/** Whether the input is sound and fills the output exactly. It may read or write up to 1 KiB past either. */
export function inflate(from: usize, to: usize, first: usize, end: usize): bool {
  input = from;
  inputEnd = to;
  position = 0;
  const header = (take(8) << 8) | take(8);
  if (header % 31 !== 0 || (header & 0x8f20) !== 0x0800) return false;
  let out = first;
  for (let isLast = false; !isLast; ) {
    isLast = take(1) === 1;
    const type = take(2);
    if (type === 0) out = copyStored(out, end);
    else out = type < 3 && readCodes(type === 1) ? readSymbols(first, out, end) : 0;
    if (out === 0) return false;
  }
  const checksum = input + ((position + 7) >> 3);
  return out === end && checksum + 4 <= to && bswap(load<u32>(checksum)) === adler32(first, end);
}
