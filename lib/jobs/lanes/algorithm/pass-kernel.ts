// The caller's side of wasm/lane-passes.
import { Arena, type ArenaExports, instanceMaker } from '../../../core/wasm.ts';
import { wasmBase64 } from '../../../generated/lane-passes.ts';
import { TABLE } from '../../../geo/angles.ts';

interface Exports extends ArenaExports {
  TABLE: { value: number };
  rewind(address: number): void;
  openChunk(count: number, addresses: number, stopSpeed: number): void;
  setTiling(cuts: number, root: number, isFlat: boolean, stoppedSpeed: number): void;
  dealTiles(ways: number, firstId: number, tileCount: number): number;
  drawRows(firstId: number, ofStopped: number, ofMoving: number, out: number): number;
  listStopped(out: number): number;
  dealBands(groups: number, groupCount: number, isFlat: boolean, width: number, partitionCount: number): number;
  takeOutlines(groups: number, groupCount: number, slants: number): number;
  listVessels(): number;
  findRuns(stretches: number, stretchCount: number): number;
  runCount(): number;
  sumRuns(from: number, to: number): void;
  measureRuns(stretches: number, stretchCount: number): void;
  dealWeeks(share: number, partitionCount: number): number;
  beginPicture(rowDegrees: number): void;
  surveyTracks(from: number, to: number, cellMetres: number, mostCells: number): void;
  addCells(from: number, to: number): void;
  cellCount(): number;
  listCells(): number;
}

/** What the kernel asks of its caller. Each is set before the call that needs it. */
interface Helpers {
  writeFrame?(cluster: number, turn: number, out: number): void;
  columnsIn?(row: number): number;
}

const newInstance = instanceMaker<Exports>(wasmBase64);
/** Kept for the next task on this thread: fresh memory costs more than filling it. */
const idle: { call: Exports; helpers: Helpers }[] = [];

function newKernel(): (typeof idle)[number] {
  const helpers: Helpers = {};
  const call = newInstance({
    bands: { writeFrame: (cluster: number, turn: number, out: number) => helpers.writeFrame?.(cluster, turn, out) },
    picture: { columnsIn: (row: number) => helpers.columnsIn?.(row) },
  });
  new Float64Array(call.memory.buffer, call.TABLE.value).set(TABLE);
  return { call, helpers };
}

export class PassKernel extends Arena<Exports> {
  readonly helpers: Helpers;

  private constructor({ call, helpers }: (typeof idle)[number]) {
    super(call);
    this.helpers = helpers;
  }

  /** Nothing that `work` gives may be a view of the kernel's memory. */
  static async lend<Result>(work: (kernel: PassKernel) => Promise<Result>): Promise<Result> {
    const own = idle.pop() ?? newKernel();
    const result = await work(new PassKernel(own));
    idle.push(own);
    return result;
  }

  /** Takes back what `work` allocates. */
  async briefly<Result>(work: () => Promise<Result>): Promise<Result> {
    const start = this.allocate(0);
    const result = await work();
    this.call.rewind(start);
    return result;
  }
}
