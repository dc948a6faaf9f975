// Named typed arrays as bytes. Encoded parts can be laid end to end and still be told apart, and decoding copies nothing.
import { concatenated, type NumberArray, sumOf } from '../core/arrays.ts';

/** Constrains a type to have only typed arrays as fields. They need not be equally long. */
export type Columns<Self> = { [Name in keyof Self]: NumberArray };

const KINDS = [Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array];

type Header = [name: string, kind: number, length: number][];

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

const PADDING = new Uint8Array(8);

/** The bytes of one or more parts as if they were joined, in chunks, most of which are views of the columns. */
export function joinedChunks<C extends Columns<C>>(parts: readonly C[]): Uint8Array[] {
  const columns = (Object.keys(parts[0]) as (keyof C & string)[]).map((name) => ({
    name,
    arrays: parts.map((part): NumberArray => part[name]),
  }));
  const header: Header = columns.map(({ name, arrays }) => [
    name,
    KINDS.findIndex((Kind) => arrays[0] instanceof Kind),
    sumOf(arrays, ({ length }) => length),
  ]);
  const head = Buffer.from(`    ${JSON.stringify(header)}`);
  head.writeUInt32LE(head.length - 4);
  const chunks: Uint8Array[] = [];
  for (const arrays of [[head], ...columns.map((column) => column.arrays)]) {
    let size = 0;
    for (const { buffer, byteOffset, byteLength } of arrays) {
      if (byteLength > 0) chunks.push(new Uint8Array(buffer, byteOffset, byteLength));
      size += byteLength;
    }
    if (size % 8 !== 0) chunks.push(PADDING.subarray(size % 8));
  }
  return chunks;
}

export function columnChunks<C extends Columns<C>>(columns: C): Uint8Array[] {
  return joinedChunks([columns]);
}

/** Every part in `bytes`, which must start on a multiple of 8 in its buffer. */
export function decodeColumns<C extends Columns<C>>(bytes: Uint8Array): C[] {
  const view = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const parts: C[] = [];
  for (let at = 0; at < bytes.length; ) {
    const headerEnd = at + 4 + view.readUInt32LE(at);
    const header = JSON.parse(view.toString('utf8', at + 4, headerEnd)) as Header;
    const part: Record<string, NumberArray> = {};
    at = aligned(headerEnd);
    for (const [name, kind, length] of header) {
      part[name] = new KINDS[kind](bytes.buffer as ArrayBuffer, bytes.byteOffset + at, length);
      at += aligned(part[name].byteLength);
    }
    parts.push(part as C);
  }
  return parts;
}

/** Joins one or more parts, column by column. */
export function concatColumns<C extends Columns<C>>(parts: readonly C[]): C {
  const names = Object.keys(parts[0]) as (keyof C)[];
  return Object.fromEntries(names.map((name) => [name, concatenated(parts.map((part) => part[name]))])) as unknown as C;
}
