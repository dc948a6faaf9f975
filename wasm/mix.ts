/** As `mix` in lib/core/random.ts. */
export function mix(value: u32): u32 {
  const once = (value ^ (value >> 16)) * 0x21f0aaad;
  const twice = (once ^ (once >> 15)) * 0x735a2d97;
  return twice ^ (twice >> 15);
}
