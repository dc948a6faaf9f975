// The WebAssembly kernels in wasm/sets, and their memory. Addresses are in bytes.
import type { NumberArray } from '../../core/arrays.ts';
import { InputError } from '../../core/errors.ts';
import { wasmBase64 } from '../../generated/sets.ts';

type Call =
  | 'allocate'
  | 'reset'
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

/** All that a task can address. */
export const MOST_BYTES = 2 ** 32 - 1;

export function taskTooLarge(): InputError {
  return new InputError(
    'One task needs more memory than it can have, which is 4 GB at most. Leave out --shards, or give a higher number.',
  );
}

/** The kernels trap on purpose only when their memory cannot grow. */
function guarded(call: (...values: number[]) => number): (...values: number[]) => number {
  return (...values) => {
    try {
      return call(...values);
    } catch (error) {
      throw error instanceof WebAssembly.RuntimeError && error.message === 'unreachable' ? taskTooLarge() : error;
    }
  };
}

function instantiate(): Exports {
  compiled ??= new WebAssembly.Module(Buffer.from(wasmBase64, 'base64'));
  const entries = Object.entries(new WebAssembly.Instance(compiled).exports as Exports);
  return Object.fromEntries(
    entries.map(([name, value]) => [name, typeof value === 'function' ? guarded(value) : value]),
  ) as Exports;
}

/** Views of its memory hold only until it allocates again, which most calls may do. */
export class Kernel {
  readonly call: Exports;

  constructor() {
    this.call = idle.pop() ?? instantiate();
    this.call.reset();
  }

  /** Room that may hold anything. */
  allocate(bytes: number): number {
    if (bytes > MOST_BYTES) throw taskTooLarge();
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
