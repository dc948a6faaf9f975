// Values of fixed width, straight from their bytes to doubles. Times become milliseconds since 1970.
import type { SchemaElement, Statistics } from 'hyparquet';
import { DAY_MS } from '../../core/units.ts';
import type { ValueRange } from '../table/layout.ts';
import { shortestDecimal } from '../text/numbers.ts';
import { converterOf } from './types.ts';

export interface NumberType {
  bytes: number;
  isFloat?: boolean;
  fill(view: DataView, values: Float64Array): void;
  /** For integers that a double may be too short for. */
  exactAt?(view: DataView, index: number): bigint;
}

const WORD = 2 ** 32;
const JULIAN_DAY_OF_1970 = 2_440_588;

function doubles(view: DataView, { buffer, byteOffset, byteLength }: Float64Array): void {
  new Uint8Array(buffer, byteOffset, byteLength).set(new Uint8Array(view.buffer, view.byteOffset, byteLength));
}

function floats(view: DataView, values: Float64Array): void {
  for (let at = 0; at < values.length; at++) values[at] = shortestDecimal(view.getFloat32(4 * at, true));
}

function shortIntegers(view: DataView, values: Float64Array, factor: number, divisor: number): void {
  for (let at = 0; at < values.length; at++) values[at] = (view.getInt32(4 * at, true) * factor) / divisor;
}

function longIntegers(view: DataView, values: Float64Array, divisor: number): void {
  for (let at = 0; at < values.length; at++) {
    values[at] = (view.getInt32(8 * at + 4, true) * WORD + view.getUint32(8 * at, true)) / divisor;
  }
}

function unsignedIntegers(view: DataView, values: Float64Array, bytes: number): void {
  for (let at = 0; at < values.length; at++) {
    values[at] = (bytes === 8 ? view.getUint32(8 * at + 4, true) * WORD : 0) + view.getUint32(bytes * at, true);
  }
}

/** Of whole microseconds and further nanoseconds, each exact in a double. What is left of a microsecond is cut off. */
function millisecondsOf(micros: number, nanos: number): number {
  return (micros + (micros < 0 ? Math.ceil(nanos / 1000) : Math.floor(nanos / 1000))) / 1000;
}

function nanoseconds(view: DataView, values: Float64Array): void {
  for (let at = 0; at < values.length; at++) {
    const high = view.getInt32(8 * at + 4, true);
    const thousands = Math.floor(high / 1000);
    values[at] = millisecondsOf(thousands * WORD, (high - 1000 * thousands) * WORD + view.getUint32(8 * at, true));
  }
}

/** INT96, the timestamp of Spark and Impala. */
function julianDays(view: DataView, values: Float64Array): void {
  for (let at = 0; at < values.length; at++) {
    const nanos = view.getUint32(12 * at + 4, true) * WORD + view.getUint32(12 * at, true);
    values[at] = millisecondsOf((view.getInt32(12 * at + 8, true) - JULIAN_DAY_OF_1970) * 1000 * DAY_MS, nanos);
  }
}

function integerType({ type, converted_type: older, logical_type: newer, scale = 0 }: SchemaElement): NumberType {
  const unit = /^TIMESTAMP_(.*)/.exec(older ?? '')?.[1] ?? (newer?.type === 'TIMESTAMP' ? newer.unit : undefined);
  const divisor = older === 'DECIMAL' ? 10 ** scale : unit === 'MICROS' ? 1000 : 1;
  const isUnsigned = older?.startsWith('UINT_') || (newer?.type === 'INTEGER' && !newer.isSigned);
  if (type === 'INT32') {
    if (isUnsigned) return { bytes: 4, fill: (view, values) => unsignedIntegers(view, values, 4) };
    const factor = (older ?? newer?.type) === 'DATE' ? DAY_MS : 1;
    return { bytes: 4, fill: (view, values) => shortIntegers(view, values, factor, divisor) };
  }
  if (unit === 'NANOS') return { bytes: 8, fill: nanoseconds };
  if (isUnsigned) {
    const exactAt = (view: DataView, index: number): bigint => view.getBigUint64(8 * index, true);
    return { bytes: 8, fill: (view, values) => unsignedIntegers(view, values, 8), exactAt };
  }
  return {
    bytes: 8,
    fill: (view, values) => longIntegers(view, values, divisor),
    exactAt: unit || older === 'DECIMAL' ? undefined : (view, index) => view.getBigInt64(8 * index, true),
  };
}

/** Undefined for a field whose values are not numbers, or need more than arithmetic. */
export function numberTypeOf(field: SchemaElement): NumberType | undefined {
  if (field.type === 'DOUBLE') return { bytes: 8, isFloat: true, fill: doubles };
  if (field.type === 'FLOAT') return { bytes: 4, isFloat: true, fill: floats };
  if (field.type === 'INT96') return { bytes: 12, fill: julianDays };
  return (field.type === 'INT32' || field.type === 'INT64') && !converterOf(field) ? integerType(field) : undefined;
}

/** What a chunk's statistics say of its numbers. The footer must have been parsed with `TIME_PARSERS`. */
export function rangeIn(statistics: Statistics | undefined, field: SchemaElement): ValueRange | undefined {
  // The older `min` and `max` were often wrong, and INT96 has no order. The library knows a date only by its older mark.
  const isOrdered = field.type !== 'INT96' && (field.logical_type?.type !== 'DATE' || field.converted_type === 'DATE');
  if (!statistics || !isOrdered || !numberTypeOf(field)) return undefined;
  const [least, greatest] = [statistics.min_value, statistics.max_value].map((bound) => {
    if (typeof bound !== 'number' && typeof bound !== 'bigint') return Number.NaN;
    return field.type === 'FLOAT' ? shortestDecimal(Number(bound)) : Number(bound);
  });
  const hasNulls = field.repetition_type !== 'REQUIRED' && statistics.null_count !== 0n;
  return Number.isFinite(least + greatest) && least <= greatest ? { least, greatest, hasNulls } : undefined;
}
