// Parquet's encodings of integers: runs that are repeated or bit-packed, and blocks of deltas.
import type { DataReader } from 'hyparquet/src/types.js';
import { soleInstance } from '../../core/wasm.ts';
import { wasmBase64 } from '../../generated/parquet.ts';
import { Cursor } from '../orc/cursor.ts';

/** Writers use 128 to 2,048. */
const LONGEST_DELTA_BLOCK = 2 ** 20;

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function readerOf(bytes: Uint8Array): DataReader {
  return { view: viewOf(bytes), offset: 0 };
}

export function prefixed(input: Cursor): Uint8Array {
  return input.take(viewOf(input.take(4)).getUint32(0, true));
}

/** Up to 32 bits, lowest first, from bytes that are known to hold them. */
function bitsAt(bytes: Uint8Array, bit: number, width: number): number {
  let at = Math.floor(bit / 8);
  let value = width === 0 ? 0 : bytes[at] >>> (bit & 7);
  for (let held = 8 - (bit & 7); held < width; held += 8) value |= bytes[++at] << held;
  return width === 32 ? value : value & ((1 << width) - 1);
}

interface Kernel {
  FREE: { value: number };
  readRuns(from: number, to: number, width: number, out: number, count: number): number;
}

/** More than the kernel needs for itself, and for reading past its input. */
const KERNEL_BYTES = 4096;

const kernelWith = soleInstance<Kernel>(wasmBase64);

/** Fills `values` from runs of `width` bits each, and gives the highest. */
export function readRuns(runs: Uint8Array, width: number, values: Int32Array): number {
  if (width > 32) throw new Error('a run is wider than its values');
  // Some writers put no runs after a width of 0.
  if (width === 0) {
    values.fill(0);
    return 0;
  }
  const { call, bytes } = kernelWith(KERNEL_BYTES + values.byteLength + runs.length);
  const out = call.FREE.value;
  const from = out + values.byteLength;
  bytes.set(runs, from);
  const highest = call.readRuns(from, from + runs.length, width, out, values.length);
  if (highest < 0) throw new Error(highest === -1 ? 'the data ends too soon' : 'a run is longer than its page');
  values.set(new Int32Array(bytes.buffer, out, values.length));
  return highest;
}

/** Whether `count` levels of one bit are a single run of ones, as they are in most pages without nulls. */
export function isRunOfOnes(bytes: Uint8Array, count: number): boolean {
  const input = new Cursor(bytes);
  return count > 0 && input.count() === 2 * count && input.byte() === 1;
}

/** The width of a column's levels. */
export const widthOf = (highest: number): number => 32 - Math.clz32(highest);

export function countOf(levels: Int32Array, wanted: number): number {
  let count = 0;
  for (let at = 0; at < levels.length; at++) if (levels[at] === wanted) count++;
  return count;
}

/** How many deltas a part of a block has, and how many parts a block. */
export function readDeltaHeader(input: Cursor): [partLength: number, parts: number] {
  const [blockLength, parts] = [input.count(), input.count()];
  const isSound = blockLength > 0 && blockLength <= LONGEST_DELTA_BLOCK && blockLength % (8 * parts) === 0;
  if (!isSound) throw new Error('a block of deltas has a false size');
  return [blockLength / parts, parts];
}

/** Adds deltas to the value before `from`, in 64 bits that wrap round as the writer's did. */
function addDeltas(
  packed: Uint8Array,
  width: number,
  least: Int32Array,
  halves: Int32Array,
  from: number,
  to: number,
): void {
  const [lowWidth, highWidth] = [Math.min(32, width), Math.max(0, width - 32)];
  for (let at = from, bit = 0; at < to; at++, bit += width) {
    const low = (halves[2 * at - 2] >>> 0) + (least[0] >>> 0) + (bitsAt(packed, bit, lowWidth) >>> 0);
    halves[2 * at] = low;
    halves[2 * at + 1] =
      halves[2 * at - 1] + least[1] + bitsAt(packed, bit + 32, highWidth) + Math.floor(low / 2 ** 32);
  }
}

/** DELTA_BINARY_PACKED, as the low and the high half of each value. Leaves `input` after the last part that is used. */
export function readDeltas(input: Cursor, count: number): Int32Array {
  const [partLength, parts] = readDeltaHeader(input);
  const takeSigned = (into: Int32Array): void => {
    input.varint();
    input.unzigzag();
    [into[0], into[1]] = [input.low, input.high];
  };
  const [halves, least] = [new Int32Array(2 * count), new Int32Array(2)];
  input.count();
  takeSigned(halves);
  for (let at = 1; at < count; ) {
    takeSigned(least);
    const widths = input.take(parts);
    for (let part = 0; part < parts && at < count; part++, at += partLength) {
      const [width, end] = [widths[part], Math.min(count, at + partLength)];
      if (width > 64) throw new Error('a block of deltas has a false width');
      if ((end - at) * width > 8 * input.left) throw new Error('the data ends too soon');
      addDeltas(input.take(Math.min(input.left, (partLength / 8) * width)), width, least, halves, at, end);
    }
  }
  return halves;
}

export function lowHalves(halves: Int32Array): Int32Array {
  const lows = new Int32Array(halves.length / 2);
  for (let at = 0; at < lows.length; at++) lows[at] = halves[2 * at];
  return lows;
}
