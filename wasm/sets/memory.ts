// Arrays of 32-bit words in the arena. They are bare addresses.
import { allocate as claim, extend } from '../arena';

/** Loads and stores take whole words, so they may reach this far past an array. */
const SLACK: usize = 16;

export function allocate(size: usize): usize {
  const start = claim(size);
  extend(SLACK);
  return start;
}

export function zeroed(size: usize): usize {
  const start = allocate(size);
  memory.fill(start, 0, size);
  return start;
}

/** An item of an array of 32-bit words. */
export function item(array: usize, index: u32): u32 {
  return load<u32>(array + 4 * index);
}

export function setItem(array: usize, index: u32, value: u32): void {
  store<u32>(array + 4 * index, value);
}

/** Returns the item as it was before. */
export function addTo(array: usize, index: u32, amount: u32): u32 {
  const before = load<u32>(array + 4 * index);
  store<u32>(array + 4 * index, before + amount);
  return before;
}

/** Turns counts into the sums of those before them. */
export function accumulate(array: usize, length: u32): void {
  for (let index: u32 = 0, sum: u32 = 0; index < length; index++) {
    const amount = item(array, index);
    setItem(array, index, sum);
    sum += amount;
  }
}
