// Where in their cells the records lie. That is summed for each column of a supercell, so that a place can be put at its
// records' centre and not merely in the right cell.
import { COLUMNS } from './dense-sums';

/** A cell's side, in the units of an offset. */
export const OFFSET_UNITS: u32 = 1 << 15;
/** A column travels as three words: its number and count, and its sums of offsets east and north. */
export const COLUMN_BYTES: u32 = 12;
export const MOST_IN_WORD: u32 = 0xffff;

@unmanaged
export class Column {
  records: u64;
  east: u64;
  north: u64;
}

const SUMS: usize = memory.data(24 * COLUMNS, 8);
const USED: usize = memory.data(2 * COLUMNS + 2, 2);
export let usedColumnCount: u32 = 0;

export function columnAt(column: u32): Column {
  return changetype<Column>(SUMS + 24 * column);
}

export function usedColumn(index: u32): u32 {
  return load<u16>(USED + 2 * index);
}

export function addToColumn(column: u32, records: u32, east: u32, north: u32): void {
  const sums = columnAt(column);
  store<u16>(USED + 2 * usedColumnCount, column);
  usedColumnCount += u32(sums.records === 0);
  sums.records += records;
  sums.east += east;
  sums.north += north;
}

export function clearColumns(): void {
  for (let index: u32 = 0; index < usedColumnCount; index++) {
    const sums = columnAt(usedColumn(index));
    sums.records = sums.east = sums.north = 0;
  }
  usedColumnCount = 0;
}

/** Gives where the words end. A column with more records than a word can count goes in several shares. */
export function writeColumns(out: usize): usize {
  for (let index: u32 = 0; index < usedColumnCount; index++) {
    const column = usedColumn(index);
    const sums = columnAt(column);
    let east = sums.east;
    let north = sums.north;
    for (let left = i64(sums.records); left > 0; left -= MOST_IN_WORD, out += COLUMN_BYTES) {
      store<u32>(out, (column << 16) | u32(min<i64>(left, MOST_IN_WORD)));
      store<u32>(out, u32(min<u64>(east, MOST_IN_WORD * OFFSET_UNITS)), 4);
      store<u32>(out, u32(min<u64>(north, MOST_IN_WORD * OFFSET_UNITS)), 8);
      east -= load<u32>(out, 4);
      north -= load<u32>(out, 8);
    }
  }
  return out;
}

export function readColumns(from: usize, to: usize): void {
  for (let at = from; at < to; at += COLUMN_BYTES) {
    const head = load<u32>(at);
    inline.always(addToColumn(head >> 16, head & MOST_IN_WORD, load<u32>(at, 4), load<u32>(at, 8)));
  }
}
