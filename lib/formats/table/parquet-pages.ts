// The Parquet library trusts every count in a page, and a false one makes it stall or fill memory. They are checked first.
import { crc32 } from 'node:zlib';
import { parquetHeader } from 'hyparquet/src/column.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel, isFlatColumn } from 'hyparquet/src/schema.js';
import type { ColumnMetaData, SchemaTree } from 'hyparquet/src/types.js';
import { checkDataPage, readerOf } from './parquet-values.ts';

const fits = (claim: number, room: number): boolean => claim >= 0 && claim <= room;

/** Checks the pages that the library reads for a chunk's first `rows`. Of a nested column, it reads them all. */
export function checkPages(chunk: Uint8Array, column: ColumnMetaData, path: SchemaTree[], rows: number): void {
  const reader = readerOf(chunk);
  const total = Number(column.num_values);
  const levels = { definition: getMaxDefinitionLevel(path), repetition: getMaxRepetitionLevel(path) };
  const isFlat = isFlatColumn(path);
  for (let seen = 0; isFlat ? seen < rows : seen < total || reader.offset < chunk.length - 1; ) {
    const header = parquetHeader(reader);
    const { compressed_page_size: bytes, uncompressed_page_size: size, crc } = header;
    const count = (header.type === 'DATA_PAGE' ? header.data_page_header : header.data_page_header_v2)?.num_values ?? 0;
    const isSound =
      fits(bytes, chunk.length - reader.offset) &&
      fits(size, Math.max(Number(column.total_uncompressed_size), 2 ** 24)) &&
      fits(count, total - seen) &&
      fits(header.dictionary_page_header?.num_values ?? 0, 8 * size);
    if (!isSound) throw new Error('a page claims a false size');
    const page = chunk.subarray(reader.offset, reader.offset + bytes);
    if (crc !== undefined && crc >>> 0 !== crc32(page)) throw new Error('a page fails its checksum');
    checkDataPage(header, page, column, levels);
    reader.offset += bytes;
    seen += count;
  }
}
