// What the drivers of the kernels in wasm/ share. Addresses are in bytes.
import { type NumberArray, range, sumOf } from './arrays.ts';

const PAGE_BYTES = 65_536;

/** Makes instances of a kernel, which is compiled when the first is asked for. */
export function instanceMaker<Exports>(wasmBase64: string): (imports?: WebAssembly.Imports) => Exports {
  let compiled: WebAssembly.Module | undefined;
  return (imports) => {
    compiled ??= new WebAssembly.Module(Buffer.from(wasmBase64, 'base64'));
    return new WebAssembly.Instance(compiled, imports).exports as Exports;
  };
}

/** As scripts/wasm.ts compiles every kernel. */
const LEAST_PAGES = 32;

export type Sized<Exports> = { call: Exports; bytes: Uint8Array };

/**
 * For a kernel that is given its memory: makes an instance with at least so many bytes. One that is too small is replaced
 * and not grown, since after any growth V8 checks every typed array of that thread on each access.
 */
export function sizedInstanceMaker<Exports>(wasmBase64: string): (bytes: number) => Sized<Exports> {
  const newInstance = instanceMaker<Exports>(wasmBase64);
  return (bytes) => {
    const memory = new WebAssembly.Memory({ initial: Math.max(LEAST_PAGES, Math.ceil(bytes / PAGE_BYTES)) });
    return { call: newInstance({ env: { memory } }), bytes: new Uint8Array(memory.buffer) };
  };
}

/** For a kernel whose every use ends before the next begins: gives its one instance, with at least so many bytes. */
export function soleInstance<Exports>(wasmBase64: string): (bytes: number) => Sized<Exports> {
  const newInstance = sizedInstanceMaker<Exports>(wasmBase64);
  let kernel: Sized<Exports> | undefined;
  return (bytes) => {
    if (!kernel || kernel.bytes.length < bytes) kernel = newInstance(1.25 * bytes);
    return kernel;
  };
}

/** True if the memory had to grow, which ends all views of it. */
export function growTo(memory: WebAssembly.Memory, bytes: number): boolean {
  const missing = bytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return missing > 0;
}

export interface ArenaExports {
  memory: WebAssembly.Memory;
  reset(): void;
  allocate(bytes: number): number;
}

/** A kernel built on wasm/arena.ts. Views of its memory hold only until it allocates again, which most calls may do. */
export class Arena<Exports extends ArenaExports> {
  readonly call: Exports;

  /** Frees all that the instance held. */
  constructor(call: Exports) {
    this.call = call;
    call.reset();
  }

  /** Room that may hold anything. */
  allocate(bytes: number): number {
    return this.call.allocate(bytes) >>> 0;
  }

  /** Copies arrays in, end to end, and gives their address. */
  put(...arrays: NumberArray[]): number {
    const start = this.allocate(sumOf(arrays, (array) => array.byteLength));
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

  floats(at: number, length: number): Float64Array {
    return new Float64Array(this.call.memory.buffer, at >>> 0, length);
  }

  /** The bytes of each partition, given the address of their edges. */
  dealt(edges: number, count: number): Uint8Array[] {
    const starts = this.words(edges, count + 1);
    return range(count).map((part) => this.bytes(starts[part], starts[part + 1] - starts[part]));
  }
}
