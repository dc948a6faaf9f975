// Writes rows of points.csv. Numbers get the digits that JavaScript's String() gives them.

import { copy, decimals, short } from '../text';
import { truncated } from '../truncate';
import { get } from './layout';

/** The caller writes a number with too many digits for the quick way, and gives where it ends. */
declare function writeLongNumber(value: f64, at: usize): usize;

const COMMA: u8 = 44;

/** Writes a field and its comma, and gives where they end. NaN leaves it empty. */
function writeNumber(value: f64, start: usize): usize {
  const scaled = nearest(abs(value) * 1e7);
  let at = start;
  if (scaled < 1e15 && scaled / 1e7 === abs(value) && (scaled >= 10 || scaled === 0)) {
    store<u8>(at, 45);
    at += <usize>(value < 0);
    const whole = i32(truncated(abs(value)));
    at = decimals(short(at, whole), i32(truncated(scaled - 1e7 * whole)));
  } else if (abs(value) >= 0) at = writeLongNumber(value, at);
  store<u8>(at, COMMA);
  return at + 1;
}

/**
 * `columns` holds `count` each of: latitudes, longitudes, speeds and courses as doubles, records and clusters in 32
 * bits, and core flags in 8. `words` holds six times "kind,role," in 16 bytes, the last one its length, then "file,".
 */
export function writeRows(
  columns: usize,
  count: i32,
  shift: f64,
  stopSpeed: f64,
  words: usize,
  nameLength: usize,
  out: usize,
): usize {
  const column = <usize>count * 8;
  const records = columns + 4 * column;
  const clusters = records + column / 2;
  let at = out;
  for (let row = 0; row < count; row++) {
    const own = columns + <usize>row * 8;
    at = writeNumber(shift + <u32>get(records, row), copy(at, words + 96, nameLength));
    for (let field: usize = 0; field < 4; field++) at = writeNumber(load<f64>(own + field * column), at);
    const role = <i32>(get(clusters, row) >= 0) + load<u8>(records + column + row);
    const word = words + 16 * (3 * <i32>(load<f64>(own + 2 * column) > stopSpeed) + role);
    at = writeNumber(get(clusters, row), copy(at, word, load<u8>(word, 15)));
    store<u8>(at - 1, 10);
  }
  return at;
}
