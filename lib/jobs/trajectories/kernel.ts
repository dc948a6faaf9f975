// The WebAssembly kernel in wasm/lcss. A step borrows an instance, and with it memory that is already paged in.
import type { NumberArray } from '../../core/arrays.ts';
import { wasmBase64 } from '../../generated/lcss.ts';
import type { Space } from './space.ts';

/** A block of tracks, shortest first, in the form that the search works on. Their points are stored apart. */
export interface Pack {
  numbers: Uint32Array;
  /** Track t has the points from starts[t] to starts[t + 1], and likewise its runs and its words. */
  starts: Uint32Array;
  /** A run is consecutive points in one cell. Its end counts from the start of its track. */
  runStarts: Uint32Array;
  runCells: Uint32Array;
  runEnds: Uint32Array;
  /** Row and column of each cell. */
  cells: Uint32Array;
  /** A word is 32 points of a track. It has one over its longest step, and how far it strays from its first point. */
  wordStarts: Uint32Array;
  words: Float64Array;
}

/** A point's vector is x, y and z. Its clock is its time; from the track's start on the elapsed clock. */
export const [VECTOR_BYTES, CLOCK_BYTES] = [24, 8];

/** In the order of the fields of the kernel's Pack. */
export const COLUMNS = ['starts', 'runStarts', 'runCells', 'runEnds', 'cells', 'wordStarts', 'words'] as const;

/** Packs and lists are addresses. */
interface Exports {
  memory: WebAssembly.Memory;
  reset(): void;
  allocate(bytes: number): number;
  rewind(address: number): void;
  setGrid(isSphere: boolean, reach: number): void;
  setMatch(radius: number, window: number, period: number): void;
  packTrack(pack: number, track: number, lats: number, lons: number, vectors: number): void;
  numberCells(pack: number): number;
  prepareProbes(pack: number, vectors: number, clocks: number, leastShare: number, isByLonger: boolean): void;
  prepareTargets(pack: number): void;
  searchTarget(target: number, vectors: number, clocks: number, bound: number, found: number): number;
  takeEffort(): number;
}

let idle: Exports | undefined;

export async function withKernel<T>(space: Space, work: (kernel: Kernel) => Promise<T>): Promise<T> {
  const calls =
    idle ??
    (new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(wasmBase64, 'base64'))).exports as unknown as Exports);
  idle = undefined;
  calls.reset();
  calls.setGrid(space.isSphere, space.reach);
  calls.setMatch(space.radius, space.window, space.period);
  const result = await work(new Kernel(calls));
  idle = calls;
  return result;
}

export class Kernel {
  readonly calls: Exports;

  constructor(calls: Exports) {
    this.calls = calls;
  }

  allocate(bytes: number): number {
    return this.calls.allocate(bytes) >>> 0;
  }

  /** Copies an array in, and returns its address. */
  put(array: NumberArray, address = this.allocate(array.byteLength)): number {
    this.bytes(address, array.byteLength).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return address;
  }

  /** A view, which the next allocation may end. */
  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.calls.memory.buffer, address, length);
  }

  ints(address: number, length: number): Uint32Array {
    return new Uint32Array(this.calls.memory.buffer, address, length);
  }

  floats(address: number, length: number): Float64Array {
    return new Float64Array(this.calls.memory.buffer, address, length);
  }

  packAt(addresses: Record<(typeof COLUMNS)[number], number>, trackCount: number, cellCount: number): number {
    return this.put(Uint32Array.of(...COLUMNS.map((name) => addresses[name]), trackCount, cellCount));
  }
}
