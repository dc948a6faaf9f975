// Drives the WebAssembly kernel that unpacks raw Snappy.
import { soleInstance } from '../../core/wasm.ts';
import { wasmBase64 } from '../../generated/snappy.ts';
import { Cursor } from '../orc/cursor.ts';

interface Kernel {
  FREE: { value: number };
  unsnappy(from: number, to: number, first: number, end: number): number;
}

const SLACK_BYTES = 4096;
/** The densest element repeats 64 bytes and takes 3. */
const DENSEST = 22;

const kernelWith = soleInstance<Kernel>(wasmBase64);

/** Unpacks a chunk, which may come to `most` bytes. The next call overwrites the result. */
export function unsnappy(chunk: Uint8Array, most: number): Uint8Array {
  const input = new Cursor(chunk);
  const length = input.count();
  if (length > Math.min(most, DENSEST * chunk.length)) throw new Error('a chunk is longer than the file allows');
  const { call, bytes } = kernelWith(chunk.length + length + 3 * SLACK_BYTES);
  const from = call.FREE.value;
  const first = from + chunk.length + SLACK_BYTES;
  bytes.set(chunk, from);
  if (!call.unsnappy(from + input.at, from + chunk.length, first, first + length)) {
    throw new Error('its Snappy data is unsound');
  }
  return bytes.subarray(first, first + length);
}
