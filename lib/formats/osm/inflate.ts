// Drives the WebAssembly kernel that unpacks zlib. A fresh buffer for each block, as Node gives, would pile up between
// garbage collections, and a task's memory would grow with its share of the file.
import { growTo, instanceMaker } from '../../core/wasm.ts';
import { wasmBase64 } from '../../generated/inflate.ts';

interface Kernel {
  memory: WebAssembly.Memory;
  FREE: { value: number };
  inflate(from: number, to: number, first: number, end: number): number;
}

/** How far the kernel may run past its input or its output. */
const SLACK_BYTES = 1024;

let kernel: Kernel | undefined;

/** The next call overwrites the result. */
export function inflated(data: Uint8Array, size: number): Uint8Array {
  kernel ??= instanceMaker<Kernel>(wasmBase64)();
  const { memory } = kernel;
  const from = kernel.FREE.value;
  const first = from + data.length + SLACK_BYTES;
  growTo(memory, first + size + SLACK_BYTES);
  new Uint8Array(memory.buffer).set(data, from);
  if (!kernel.inflate(from, from + data.length, first, first + size)) throw new Error('its zlib data is damaged');
  return new Uint8Array(memory.buffer, first, size);
}
