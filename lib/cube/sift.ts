// Drives the WebAssembly kernel that tells the used records of a batch from the others.
import { type Sized, sizedInstanceMaker } from '../core/wasm.ts';
import { wasmBase64 } from '../generated/records.ts';
import type { Extent } from '../geo/extent.ts';
import type { Box } from '../geo/polygon.ts';
import { LARGEST_SUM } from './exact-sums.ts';

export interface Columns {
  lons: Float64Array;
  lats: Float64Array;
  times: Float64Array;
  weights: Float64Array | undefined;
}

export interface Bounds {
  box: Box | undefined;
  from: number;
  to: number;
}

interface Sifted {
  rows: Uint32Array;
  /** By row, for the used ones. */
  hashes: Int32Array;
  unused: Uint32Array;
  extent: Extent;
}

interface Kernel extends Record<'FREE' | 'BOUNDS' | 'EXTENT', { value: number }> {
  sift(columns: number, count: number, hasWeights: boolean, used: number, hashes: number, unused: number): number;
}

const EVERYWHERE: Box = [-Infinity, -Infinity, Infinity, Infinity];
/** Four doubles and three words. */
const ROW_BYTES = 44;
/** More than the kernel needs for itself. */
const KERNEL_BYTES = 4096;

const newInstance = sizedInstanceMaker<Kernel>(wasmBase64);
let kernel: Sized<Kernel> | undefined;

/** A used record has a known position within the bounds, and a weight that can be summed. The next call overwrites the result. */
export function sift({ lons, lats, times, weights }: Columns, { box = EVERYWHERE, from, to }: Bounds): Sifted {
  const { length } = lons;
  const needed = KERNEL_BYTES + ROW_BYTES * length;
  if (!kernel || kernel.bytes.length < needed) kernel = newInstance(2 * needed);
  const { call } = kernel;
  const { buffer } = kernel.bytes;
  new Float64Array(buffer, call.BOUNDS.value, 7).set([...box, from, to, LARGEST_SUM]);
  const columns = new Float64Array(buffer, call.FREE.value, 4 * length);
  columns.set(lons);
  columns.set(lats, length);
  columns.set(times, 2 * length);
  if (weights) columns.set(weights, 3 * length);
  const used = columns.byteOffset + columns.byteLength;
  const [hashes, unused] = [used + 4 * length, used + 8 * length];
  const count = call.sift(columns.byteOffset, length, Boolean(weights), used, hashes, unused);
  const [west, south, east, north, first, last] = new Float64Array(buffer, call.EXTENT.value, 6);
  return {
    rows: new Uint32Array(buffer, used, count),
    hashes: new Int32Array(buffer, hashes, length),
    unused: new Uint32Array(buffer, unused, length - count),
    extent: { west, south, east, north, first, last },
  };
}
