// Unit vectors for whole columns. The kernel in wasm/angles is at full speed long before a loop of calls would be.
import { instanceMaker } from '../core/wasm.ts';
import { wasmBase64 } from '../generated/angles.ts';
import { TABLE } from './angles.ts';

/** A row's terms: x, y and z on the unit sphere, and the sine and cosine of its course. */
export const TERMS = 5;

interface Kernel extends Record<'BLOCK' | 'TABLE' | 'ANGLES' | 'TERMS', { value: number }> {
  memory: WebAssembly.Memory;
  fillTerms(count: number, hasCourses: boolean): void;
}

let kernel: Kernel | undefined;

function newKernel(): Kernel {
  const made = instanceMaker<Kernel>(wasmBase64)();
  new Float64Array(made.memory.buffer, made.TABLE.value).set(TABLE);
  return made;
}

/** Calls `visit` with the terms of rows `from` up to `to`, block after block. Without `cogs`, those of courses are unset. */
export function withTerms(
  { lats, lons, cogs }: { lats: Float64Array; lons: Float64Array; cogs?: Float64Array },
  visit: (terms: Float64Array, from: number, to: number) => void,
): void {
  kernel ??= newKernel();
  const block = kernel.BLOCK.value;
  const angles = new Float64Array(kernel.memory.buffer, kernel.ANGLES.value, 3 * block);
  const terms = new Float64Array(kernel.memory.buffer, kernel.TERMS.value, TERMS * block);
  for (let from = 0; from < lats.length; from += block) {
    const to = Math.min(lats.length, from + block);
    angles.set(lats.subarray(from, to));
    angles.set(lons.subarray(from, to), block);
    if (cogs) angles.set(cogs.subarray(from, to), 2 * block);
    kernel.fillTerms(to - from, cogs !== undefined);
    visit(terms.subarray(0, TERMS * (to - from)), from, to);
  }
}
