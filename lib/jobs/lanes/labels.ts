import { countBelow } from '../../core/arrays.ts';
import type { SlicePlace } from '../../input/account.ts';
import { csvField } from '../../sinks/csv.ts';
import type { Reports } from './ais.ts';
import type { LabelPart } from './cluster-stages.ts';
import { Kernel } from './kernel.ts';
import type { Merged } from './seams.ts';

export interface Labels {
  /** -1 for noise. */
  clusters: Int32Array;
  isCore: Uint8Array;
}

export type Numbering = Pick<Merged, 'clusterOf' | 'clusterOfCrowd'> & { firsts: number[] };

/** By 3 × moving + (0 for noise, 1 for border, 2 for core), each with its length in its last byte. */
const KINDS_AND_ROLES = ['stopped', 'moving']
  .flatMap((kind) => ['noise', 'border', 'core'].map((role) => `${kind},${role},`))
  .map((word) => word.padEnd(15) + String.fromCharCode(word.length))
  .join('');
const ROWS_AT_ONCE = 4096;
/** Bounds on a row's columns, and on its text without the file's name. */
const [COLUMN_BYTES, ROW_BYTES] = [48, 192];

function addLabels(labels: Labels, { rows, components, isCore }: LabelPart, clusterOf: Int32Array): void {
  for (let index = 0; index < rows.length; index++) {
    labels.clusters[rows[index]] = clusterOf[components[index]];
    labels.isCore[rows[index]] = isCore[index];
  }
}

/** One chunk's labels, from the tiles and the crowds. */
export function labelsOf(parts: readonly LabelPart[], crowdOf: Int16Array, numbering: Numbering): Labels {
  const { clusterOf, clusterOfCrowd, firsts } = numbering;
  const labels = { clusters: new Int32Array(crowdOf.length).fill(-1), isCore: new Uint8Array(crowdOf.length) };
  for (let row = 0; clusterOfCrowd.length > 0 && row < crowdOf.length; row++) {
    if (crowdOf[row] < 0) continue;
    labels.clusters[row] = clusterOfCrowd[crowdOf[row]];
    labels.isCore[row] = 1;
  }
  for (const part of parts) addLabels(labels, part, clusterOf.subarray(firsts[part.tile[0]]));
  return labels;
}

/** The rows of a chunk that come from each slice, and what turns their records into numbers within its file. */
export function* rowsBySlice(
  slices: readonly SlicePlace[],
  records: Uint32Array,
): Generator<{ name: string; shift: number; from: number; to: number }> {
  let [before, from] = [0, 0];
  for (const { name, recordsBefore, records: count } of slices) {
    const to = countBelow(records, before + count);
    yield { name, shift: recordsBefore + 1 - before, from, to };
    [before, from] = [before + count, to];
  }
}

/** One chunk's rows of points.csv. */
export function* pointRows(
  slices: readonly SlicePlace[],
  records: Uint32Array,
  { lats, lons, sogs, cogs }: Reports,
  { clusters, isCore }: Labels,
  stopSpeed: number,
): Generator<Uint8Array> {
  // An instance of its own, as the rows stay in its memory while they are written.
  const { run } = new Kernel();
  for (const { name, shift, from, to } of rowsBySlice(slices, records)) {
    const words = Buffer.from(`${KINDS_AND_ROLES}${csvField(name)},`);
    for (let start = from; start < to; start += ROWS_AT_ONCE) {
      const count = Math.min(ROWS_AT_ONCE, to - start);
      const base = run.reserve((count + 1) * (COLUMN_BYTES + ROW_BYTES + words.length));
      const memory = Buffer.from(run.memory.buffer, base);
      let at = 0;
      for (const column of [lats, lons, sogs, cogs, records, clusters, isCore]) {
        const part = column.subarray(start, start + count);
        memory.set(new Uint8Array(part.buffer, part.byteOffset, part.byteLength), at);
        at += part.byteLength;
      }
      const out = at + words.copy(memory, at);
      const end = run.writeRows(
        base,
        count,
        shift,
        stopSpeed,
        base + at,
        words.length - KINDS_AND_ROLES.length,
        base + out,
      );
      yield memory.subarray(out, end - base);
    }
  }
}
