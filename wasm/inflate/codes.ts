// The Huffman codes of a block, as tables that the next bits of the input index.
export const LITERAL_BITS: u32 = 11;
export const DISTANCE_BITS: u32 = 8;
const LONGEST: u32 = 15;

// An entry of a table has, from its lowest byte up: the bits of the code and its extra ones together; those of the code
// alone, and flags; and a value. RARE stands for an END, or for a code that is longer than the table's index.
export const LITERAL: u32 = 0x8000;
export const RARE: u32 = 0x4000;
export const END: u32 = 0x2000;
const INVALID: u32 = 0x1000;

// A code is its table, then how many symbols it has of each length, then their entries in the order of their codes.
const COUNTS: usize = 4 << LITERAL_BITS;
const SORTED: usize = COUNTS + 4 * 16;
export const LITERALS = memory.data(8192 + 4 * (16 + 288), 16);
export const DISTANCES = memory.data(8192 + 4 * (16 + 32), 16);
const STARTS = memory.data(4 * 16, 4);

function literalEntry(symbol: u32): u32 {
  if (symbol < 256) return (symbol << 16) | LITERAL;
  if (symbol === 256 || symbol > 285) return RARE | (symbol === 256 ? END : INVALID);
  if (symbol < 265 || symbol === 285) return (symbol === 285 ? 258 : symbol - 254) << 16;
  const extra = (symbol - 261) >> 2;
  return ((3 + ((4 + ((symbol - 261) & 3)) << extra)) << 16) | extra;
}

function distanceEntry(symbol: u32): u32 {
  if (symbol < 4 || symbol > 29) return symbol < 4 ? (symbol + 1) << 16 : RARE | INVALID;
  const extra = (symbol >> 1) - 1;
  return ((1 + ((2 + (symbol & 1)) << extra)) << 16) | extra;
}

/** Fills `code` from the lengths of `count` symbols. False if there are more codes than their lengths allow. */
export function build(code: usize, indexBits: u32, lengths: usize, count: u32): bool {
  memory.fill(code + COUNTS, 0, 4 * 16);
  for (let symbol: u32 = 0; symbol < count; symbol++) {
    const at = code + COUNTS + 4 * u32(load<u8>(lengths + symbol));
    store<u32>(at, load<u32>(at) + 1);
  }
  for (let length: u32 = 1, start: u32 = 0, free = 1; length <= LONGEST; length++) {
    store<u32>(STARTS + 4 * length, start);
    start += load<u32>(code + COUNTS + 4 * length);
    free = 2 * free - load<i32>(code + COUNTS + 4 * length);
    if (free < 0) return false;
  }
  for (let symbol: u32 = 0; symbol < count; symbol++) {
    const length = u32(load<u8>(lengths + symbol));
    if (length === 0) continue;
    const place = load<u32>(STARTS + 4 * length);
    store<u32>(STARTS + 4 * length, place + 1);
    store<u32>(
      code + SORTED + 4 * place,
      (code === LITERALS ? literalEntry(symbol) : distanceEntry(symbol)) + 257 * length,
    );
  }
  // The table doubles with each length. Codes are counted up with their bits reversed, as they are read.
  store<u32>(code, RARE);
  for (let length: u32 = 1, reversed: u32 = 0, next = code + SORTED; length <= indexBits; length++) {
    memory.copy(code + (2 << length), code, 2 << length);
    for (let left = load<u32>(code + COUNTS + 4 * length); left > 0; left--, next += 4) {
      store<u32>(code + 4 * reversed, load<u32>(next));
      const carry = u32(0x80000000) >> clz(reversed ^ ((1 << length) - 1));
      reversed = (reversed & (carry - 1)) | carry;
    }
  }
  return true;
}

export function countedEntry(code: usize, bits: u64): u32 {
  for (let length: u32 = 1, rank: u32 = 0, before: u32 = 0; length <= LONGEST; length++) {
    rank = 2 * rank + (u32(bits >> (length - 1)) & 1);
    const count = load<u32>(code + COUNTS + 4 * length);
    if (rank < count) return load<u32>(code + SORTED + 4 * (before + rank));
    rank -= count;
    before += count;
  }
  return RARE | INVALID;
}
