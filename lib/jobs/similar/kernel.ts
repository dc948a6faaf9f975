// The WebAssembly kernels in wasm/sets, and their memory. Addresses are in bytes.
import type { NumberArray } from '../../core/arrays.ts';
import { wasmBase64 } from '../../generated/sets.ts';

type Call =
  | 'allocate'
  | 'freeAll'
  | 'emptyDictionary'
  | 'cut'
  | 'rankSets'
  | 'findRows'
  | 'findKinds'
  | 'keyByBand'
  | 'keyBySize'
  | 'orderRows'
  | 'copyRows'
  | 'unpackRows'
  | 'describeSets'
  | 'countPrefixes'
  | 'layOutLists'
  | 'fillPrefixes'
  | 'startJoin'
  | 'nextLinks';

type Exports = Record<Call, (...values: number[]) => number> &
  Record<'count' | 'bytes' | 'starts' | 'tallies', { value: number }> & { memory: WebAssembly.Memory };

let compiled: WebAssembly.Module | undefined;
const idle: Exports[] = [];

/** Views of its memory hold only until it allocates again, which most calls may do. */
export class Kernel {
  readonly call: Exports;

  constructor() {
    compiled ??= new WebAssembly.Module(Buffer.from(wasmBase64, 'base64'));
    this.call = idle.pop() ?? (new WebAssembly.Instance(compiled).exports as Exports);
    this.call.freeAll();
  }

  /** Room that may hold anything. */
  allocate(bytes: number): number {
    return this.call.allocate(bytes) >>> 0;
  }

  /** Copies arrays in, end to end. */
  put(...arrays: NumberArray[]): number {
    const start = this.allocate(arrays.reduce((sum, array) => sum + array.byteLength, 0));
    let at = start;
    for (const { buffer, byteOffset, byteLength } of arrays) {
      this.bytes(at, byteLength).set(new Uint8Array(buffer, byteOffset, byteLength));
      at += byteLength;
    }
    return start;
  }

  bytes(at: number, length: number): Uint8Array {
    return new Uint8Array(this.call.memory.buffer, at >>> 0, length);
  }

  words(at: number, length: number): Uint32Array {
    return new Uint32Array(this.call.memory.buffer, at >>> 0, length);
  }

  /** Leaves the memory to the next user. */
  close(): void {
    idle.push(this.call);
  }
}
