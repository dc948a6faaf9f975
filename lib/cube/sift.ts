// Drives the WebAssembly kernel that tells the used records of a batch from the others.
import { soleInstance } from '../core/wasm.ts';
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

const kernelWith = soleInstance<Kernel>(wasmBase64);

/** End to end, as the kernels take them. */
export function copyColumns({ lons, lats, times, weights }: Columns, into: Float64Array): void {
  into.set(lons);
  into.set(lats, lons.length);
  into.set(times, 2 * lons.length);
  if (weights) into.set(weights, 3 * lons.length);
}

/** A used record has a known position within the bounds, and a weight that can be summed. The next call overwrites the result. */
export function sift(given: Columns, { box = EVERYWHERE, from, to }: Bounds): Sifted {
  const { length } = given.lons;
  const { call, bytes } = kernelWith(KERNEL_BYTES + ROW_BYTES * length);
  const { buffer } = bytes;
  new Float64Array(buffer, call.BOUNDS.value, 7).set([...box, from, to, LARGEST_SUM]);
  const columns = new Float64Array(buffer, call.FREE.value, 4 * length);
  copyColumns(given, columns);
  const used = columns.byteOffset + columns.byteLength;
  const [hashes, unused] = [used + 4 * length, used + 8 * length];
  const count = call.sift(columns.byteOffset, length, Boolean(given.weights), used, hashes, unused);
  const [west, south, east, north, first, last] = new Float64Array(buffer, call.EXTENT.value, 6);
  return {
    rows: new Uint32Array(buffer, used, count),
    hashes: new Int32Array(buffer, hashes, length),
    unused: new Uint32Array(buffer, unused, length - count),
    extent: { west, south, east, north, first, last },
  };
}
