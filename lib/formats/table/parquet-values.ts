// Checks the counts inside a Parquet data page: those of its runs, and of its blocks of deltas.
import { decompressPage } from 'hyparquet/src/datapage.js';
import { deltaBinaryUnpack } from 'hyparquet/src/delta.js';
import type { ColumnMetaData, DataReader, PageHeader } from 'hyparquet/src/types.js';
import { compressors as libraryCodecs } from 'hyparquet-compressors';
import { LIMITS } from '../../core/limits.ts';
import { unlz4 } from '../orc/compression.ts';
import { Cursor } from '../orc/cursor.ts';

/** The library's own LZ4 fails on an empty page, as in a column of nulls. */
export const compressors: typeof libraryCodecs = { ...libraryCodecs, LZ4_RAW: unlz4 };

/** A column's highest levels. A value is there where its definition level is the highest. */
export interface Levels {
  definition: number;
  repetition: number;
}

/** Writers use 128 to 2,048. */
const LONGEST_DELTA_BLOCK = 2 ** 20;

export function readerOf(bytes: Uint8Array): DataReader {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

/** Passes over runs of `width`-bit values. If it is given a level, it counts the values that are at it. */
function passRuns(input: Cursor, width: number, count: number, level?: number): number {
  let found = 0;
  for (let left = count; left > 0; ) {
    const header = input.count();
    const isPacked = header % 2 === 1;
    const length = Math.floor(header / 2) * (isPacked ? 8 : 1);
    // Some writers pad their last run well past its end.
    if (length > left + 4096 || width > 32) throw new Error('a run is longer than its page');
    const bytes = input.take(Math.min(input.left, isPacked ? (length / 8) * width : Math.ceil(width / 8)));
    const used = Math.min(length, left);
    left -= length;
    if (level === undefined) continue;
    if (!isPacked) found += bytes[0] === level ? used : 0;
    for (let bit = 0; isPacked && bit < used * width; bit += width) {
      const pair = bytes[bit >>> 3] | (bytes[Math.min((bit >>> 3) + 1, bytes.length - 1)] << 8);
      if (((pair >>> (bit & 7)) & ((1 << width) - 1)) === level) found++;
    }
  }
  return found;
}

/** Counts the values at the `highest` level. */
function passLevels(bytesOf: () => Uint8Array, highest: number, count: number): number {
  return highest === 0 ? count : passRuns(new Cursor(bytesOf()), 32 - Math.clz32(highest), count, highest);
}

function prefixed(input: Cursor): Uint8Array {
  return input.take(Buffer.from(input.take(4)).readUInt32LE());
}

function checkDeltaHeader(bytes: Uint8Array): void {
  const input = new Cursor(bytes);
  const [blockLength, parts] = [input.count(), input.count()];
  const isSound = blockLength > 0 && blockLength <= LONGEST_DELTA_BLOCK && blockLength % (8 * parts) === 0;
  if (!isSound) throw new Error('a block of deltas has a false size');
}

function takeLengths(input: Cursor, count: number): Int32Array {
  const rest = input.bytes.subarray(input.at);
  checkDeltaHeader(rest);
  const [reader, lengths] = [readerOf(rest), new Int32Array(count)];
  deltaBinaryUnpack(reader, count, lengths);
  input.take(Math.min(input.left, reader.offset));
  return lengths;
}

/** Each text is a prefix of the one before and a suffix of its own, so a few bytes may stand for very many. */
function checkDeltaTexts(input: Cursor, count: number): void {
  const [prefixes, suffixes] = [takeLengths(input, count), takeLengths(input, count)];
  for (let at = 0, length = 0, total = 0; at < count; at++) {
    if (prefixes[at] < 0 || prefixes[at] > length) throw new Error('a text starts with more than the one before has');
    length = prefixes[at] + suffixes[at];
    total += length;
    if (total > LIMITS.rowGroupBytes) throw new Error('a page has more text than a row group may');
  }
}

function checkValues(valuesOf: () => Cursor, encoding: string, count: number): void {
  if (encoding.endsWith('_DICTIONARY')) {
    const values = valuesOf();
    const width = values.byte();
    // Some writers put no runs after a width of 0.
    if (width > 0 || values.left > 0) passRuns(values, width, count);
  } else if (encoding === 'RLE') passRuns(new Cursor(prefixed(valuesOf())), 1, count);
  else if (encoding === 'DELTA_BYTE_ARRAY') checkDeltaTexts(valuesOf(), count);
  else if (encoding.startsWith('DELTA_')) {
    const { bytes, at } = valuesOf();
    checkDeltaHeader(bytes.subarray(at));
  }
}

/** In the first form of page, the levels are compressed along with the values. */
function checkFirstForm(header: PageHeader, page: Uint8Array, { codec }: ColumnMetaData, levels: Levels): void {
  const { num_values: count = 0, encoding = '' } = header.data_page_header ?? {};
  let unpacked: Cursor | undefined;
  const content = (): Cursor => {
    unpacked ??= new Cursor(decompressPage(page, header.uncompressed_page_size, codec, compressors));
    return unpacked;
  };
  passLevels(() => prefixed(content()), levels.repetition, count);
  const present = passLevels(() => prefixed(content()), levels.definition, count);
  if (present > 0) checkValues(content, encoding, present);
}

function checkSecondForm(header: PageHeader, page: Uint8Array, { codec }: ColumnMetaData, levels: Levels): void {
  const own = header.data_page_header_v2;
  if (!own) return;
  const { num_values: count, repetition_levels_byte_length: middle } = own;
  const end = middle + own.definition_levels_byte_length;
  if (!(middle >= 0 && end >= middle && end <= page.length)) throw new Error('a page claims a false size');
  passLevels(() => page.subarray(0, middle), levels.repetition, count);
  const present = passLevels(() => page.subarray(middle, end), levels.definition, count);
  if (own.num_nulls !== count - present) throw new Error('a page miscounts its nulls');
  const [rest, size] = [page.subarray(end), header.uncompressed_page_size - end];
  const isPlain = own.is_compressed === false || size === 0;
  const values = (): Cursor => new Cursor(isPlain ? rest : decompressPage(rest, size, codec, compressors));
  if (present > 0) checkValues(values, own.encoding ?? '', present);
}

export function checkDataPage(header: PageHeader, page: Uint8Array, column: ColumnMetaData, levels: Levels): void {
  (header.type === 'DATA_PAGE' ? checkFirstForm : checkSecondForm)(header, page, column, levels);
}
