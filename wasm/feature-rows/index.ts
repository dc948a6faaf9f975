// Writes the rows of features.csv, which in JavaScript takes longer than reading and locating the points together.
// Copies run over by up to 15 bytes, so the caller leaves room behind every array.

import { dtoa_buffered } from 'util/number';
import { copy, decimals, eightDigits, short, ZEROS } from '../text';
import { truncated } from '../truncate';

const COMMA: u8 = 44;
const MINUS: u8 = 45;
const LF: u8 = 10;
const WIDE_TEXT = memory.data(128);

/** Where the caller's arrays may start. */
export const FREE: usize = __heap_base;
/** Where the last call's output ends. */
export let outEnd: usize = 0;

let records: usize = 0;
let lons: usize = 0;
let lats: usize = 0;
let labelBytes: usize = 0;
let labelEnds: usize = 0;
let outcomes: usize = 0;
let file: usize = 0;
let fileLength: usize = 0;
let endings: usize = 0;

/** `labelEnds` is 0 if no row has a label. An outcome below 0 leaves its row out. */
export function setColumns(numbers: usize, xs: usize, ys: usize, bytes: usize, ends: usize, codes: usize): void {
  records = numbers;
  lons = xs;
  lats = ys;
  labelBytes = bytes;
  labelEnds = ends;
  outcomes = codes;
}

/** `table` has, for each outcome, the address and the length of the text that ends its rows. */
export function setTexts(name: usize, length: usize, table: usize): void {
  file = name;
  fileLength = length;
  endings = table;
}

function sign(out: usize, code: u8): usize {
  store<u8>(out, code);
  return out + 1;
}

function whole(out: usize, value: u64): usize {
  if (value < 100000000) return short(out, u32(value));
  const at = short(out, u32(value / 100000000));
  store<u64>(at, eightDigits(u32(value % 100000000)) | ZEROS);
  return at + 8;
}

function degrees(out: usize, value: f64): usize {
  const size = abs(value);
  const scaled = nearest(size * 1e7);
  if (scaled / 1e7 !== size) {
    const length = usize(dtoa_buffered(WIDE_TEXT, value));
    for (let at: usize = 0; at < length; at++) store<u8>(out + at, load<u8>(WIDE_TEXT + 2 * at));
    return out + length;
  }
  const units = u32(truncated(scaled));
  const at = short(value < 0 ? sign(out, MINUS) : out, units / 10000000);
  return decimals(at, units % 10000000);
}

/** Writes rows from `first` on, until `count` or until the output passes `full`, and gives the next row. */
export function writeRows(first: i32, count: i32, recordsBefore: f64, start: usize, full: usize): i32 {
  const before = u64(recordsBefore);
  let out = start;
  let row = usize(first);
  for (; row < usize(count) && out < full; row++) {
    const outcome = load<i32>(outcomes + 4 * row);
    if (outcome < 0) continue;
    out = sign(copy(out, file, fileLength), COMMA);
    out = sign(whole(out, before + u64(load<u32>(records + 4 * row))), COMMA);
    const labelStart = labelEnds && row ? usize(load<u32>(labelEnds + 4 * row - 4)) : 0;
    const labelEnd = labelEnds ? usize(load<u32>(labelEnds + 4 * row)) : 0;
    out = labelEnd > labelStart ? copy(out, labelBytes + labelStart, labelEnd - labelStart) : sign(out, COMMA);
    out = degrees(sign(out, COMMA), load<f64>(lats + 8 * row));
    out = degrees(sign(out, COMMA), load<f64>(lons + 8 * row));
    const ending = endings + 8 * outcome;
    out = sign(copy(sign(out, COMMA), load<u32>(ending), load<u32>(ending, 4)), LF);
  }
  outEnd = out;
  return i32(row);
}
