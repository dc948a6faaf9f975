// Drives the WebAssembly kernel in wasm/supercells.
import { Arena, type ArenaExports, instanceMaker } from '../../../core/wasm.ts';
import { wasmBase64 } from '../../../generated/supercells.ts';
import type { Cube } from './cube.ts';

type Global<Value = number> = { value: Value };

interface Exports extends ArenaExports {
  beginSums(leastPreciseWeight: number): void;
  addRecord(x: number, y: number, t: number, east: number, north: number, weight: number): void;
  addRecords(
    rows: number,
    count: number,
    columns: number,
    length: number,
    hasWeights: boolean,
    perLon: number,
    perLat: number,
    safe: number,
    origin: number,
    step: number,
  ): number;
  writeRuns(partitionCount: number): number;
  negativeWeights: Global;
  tinyWeights: Global;

  beginVisits(cube: number, isFull: boolean): void;
  gatherRuns(from: number, to: number): void;
  supercellCount(): number;
  listSupercells(): number;

  beginScores(): void;
  score(supercell: number, others: number): number;
  nextCandidate(): number;
  CUTOFFS: Global;
  CANDIDATE: Global;
  smallCells: Global;
  smallSum: Global<bigint>;
  smallSquares: Global<bigint>;

  beginHotCells(mean: number, leastSum: number): void;
  findHotColumns(supercell: number, rows: number): number;
  LEAST_SUMS: Global;
  SUMS_PER_Z: Global;

  beginSquares(): void;
  addColumnsToSquares(): void;
  addSquares(from: number, to: number, side: number): void;
  squareSide(): number;
  squareCount(): number;
  listSquares(): number;
}

/** A supercell's side, in cells. */
export const SIDE = 32;
/** A cell's side, in the units in which a record's place in it is summed. */
export const OFFSET_UNITS = 2 ** 15;
/** The length of a table by W, a cell's number of neighbours. */
export const CLASSES = 28;

const newInstance = instanceMaker<Exports>(wasmBase64);
/** Kept for the next task on this thread: fresh memory costs more than filling it. */
const idle: Exports[] = [];

export class Kernel extends Arena<Exports> {
  constructor() {
    super(idle.pop() ?? newInstance());
  }

  /** Takes in a partition's runs, and gives its supercells, the fullest first. */
  supercellsOf(runs: readonly Uint8Array[], { low, high }: Cube, isFull: boolean): Uint32Array {
    const { call } = this;
    call.beginVisits(this.put(Float64Array.of(...low, ...high)), isFull);
    for (const bytes of runs) {
      const start = this.put(bytes);
      call.gatherRuns(start, start + bytes.length);
    }
    return this.words(call.listSupercells(), call.supercellCount()).slice();
  }

  release(): void {
    idle.push(this.call);
  }
}
