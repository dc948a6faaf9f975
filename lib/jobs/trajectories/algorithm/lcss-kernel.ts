// The WebAssembly kernel in wasm/lcss. A step borrows an instance, and with it memory that is already paged in.
import { Arena, type ArenaExports, instanceMaker } from '../../../core/wasm.ts';
import { wasmBase64 } from '../../../generated/lcss.ts';
import type { MatchRule } from './match-rule.ts';

/** A block of tracks, shortest first, in the form that the search works on. Their points are stored apart. */
export interface PackedBlock {
  numbers: Uint32Array;
  /** Track t has the points from starts[t] to starts[t + 1], and likewise its runs and its words. */
  starts: Uint32Array;
  /** A run is consecutive points in one cell. Its end counts from the start of its track. */
  runStarts: Uint32Array;
  runCells: Uint32Array;
  runEnds: Uint32Array;
  /** Row and column of each cell. */
  cells: Uint32Array;
}

/** A point's vector is x, y and z. Its clock is its time; from the track's start on the elapsed clock. */
export const [VECTOR_BYTES, CLOCK_BYTES] = [24, 8];

/** In the order of the fields of PackedBlock in wasm/lcss/pack.ts. */
export const COLUMNS = ['starts', 'runStarts', 'runCells', 'runEnds', 'cells'] as const;

/** Packed blocks and lists are addresses. */
interface Exports extends ArenaExports {
  rewind(address: number): void;
  setGrid(isSphere: boolean, reach: number): void;
  setMatch(radius: number, window: number, period: number): void;
  packTrack(pack: number, track: number, lats: number, lons: number, vectors: number): void;
  numberCells(pack: number): number;
  prepareProbes(pack: number, vectors: number, clocks: number, leastShare: number, isByLonger: boolean): void;
  prepareTargets(pack: number, first: number, end: number): void;
  searchTarget(target: number, vectors: number, clocks: number, bound: number, found: number): number;
  takeSteps(): number;
}

const newInstance = instanceMaker<Exports>(wasmBase64);
const idle: Exports[] = [];

export async function withKernel<T>(rule: MatchRule, work: (kernel: Kernel) => Promise<T>): Promise<T> {
  const kernel = new Kernel(idle.pop() ?? newInstance());
  kernel.call.setGrid(rule.isSphere, rule.reach);
  kernel.call.setMatch(rule.radius, rule.window, rule.period);
  const result = await work(kernel);
  idle.push(kernel.call);
  return result;
}

export class Kernel extends Arena<Exports> {
  packAt(addresses: Record<(typeof COLUMNS)[number], number>, trackCount: number, cellCount: number): number {
    return this.put(Uint32Array.of(...COLUMNS.map((name) => addresses[name]), trackCount, cellCount));
  }
}
