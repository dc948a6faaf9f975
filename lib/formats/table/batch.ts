import { quoted } from '../../core/words.ts';
import { isKnownPosition } from '../../geo/position.ts';
import type { Slice } from '../slice.ts';
import { type DecimalSign, parseNumber, parseSmallNumber } from '../text/numbers.ts';
import { parseCoordinate, toDegrees } from '../text/positions.ts';
import { fromEpoch, orderShownBy, parseTime, type TimePart, timeOfParts } from '../text/times.ts';
import { Zone } from '../text/zones.ts';
import type { Dialect } from './layout.ts';
import { SMALL_ROLES } from './settle.ts';
import { ORDER_REMEDY } from './settle-time.ts';
import { isFilled } from './survey.ts';

const DATE_AND_CLOCK: TimePart[] = ['date', 'clock'];
const MOST_REMEMBERED = 100_000;

function remembered(known: Map<string, number>, cell: string, parse: () => number): number {
  let value = known.get(cell);
  if (value === undefined) {
    value = parse();
    if (known.size < MOST_REMEMBERED) known.set(cell, value);
  }
  return value;
}

/** `ends` has an item for each word, from the first that was copied. */
export interface Words {
  bytes: Uint8Array;
  ends: Uint32Array;
}

/** Some rows of a table, in any format. Its arrays are overwritten by the next batch. */
export abstract class Batch {
  length = 0;
  readonly slice: Slice<Dialect>;
  private readonly midnights = new Map<string, number>();
  private readonly clocks = new Map<string, number>();

  constructor(slice: Slice<Dialect>) {
    this.slice = slice;
    for (const note of slice.layout.notes ?? []) slice.note(0, note);
  }

  /** A cell without quotes or padding. Ids keep every digit. */
  abstract text(role: string, row: number): string;
  /** A whole column; NaN where a cell is empty or not a number. */
  abstract numbers(role: string): Float64Array;
  /** The time column in milliseconds since 1970; NaN where a cell is empty or not a time. */
  abstract times(): Float64Array;
  /** From 1, within the slice. */
  abstract lineOf(row: number): number;
  /** The row's number among the slice's records, from 0. Malformed ones, which no batch holds, are counted too. */
  abstract recordOf(row: number): number;

  /** A cell as its format has it, where that is more than text: a list, a geometry, bytes. */
  value(role: string, row: number): unknown {
    return this.text(role, row);
  }

  /** True only if a cell is the same as the one above it, where a format can tell without making text of them. */
  repeats(_role: string, _row: number): boolean {
    return false;
  }

  /**
   * Copies cells of only ASCII letters and digits, each with a comma after it, where a format can without making text of
   * them. It gives `to`, or the earlier row at which it met another kind of cell or filled `target`.
   */
  copyWords(_role: string, from: number, _to: number, _target: Words): number {
    return from;
  }

  has(role: string): boolean {
    return role in this.slice.layout.columns;
  }

  /** Skips an unusable row. The cells of `roles` are shown in the summary's examples. */
  skip(row: number, reason: string, ...roles: string[]): void {
    this.slice.skip(this.lineOf(row), reason, () => this.describe(row, roles));
  }

  /** Leaves out a sound row that the options do not ask for. */
  exclude(row: number, reason: string, ...roles: string[]): void {
    this.slice.exclude(this.lineOf(row), reason, () => this.describe(row, roles));
  }

  /** Likewise, where no number of such rows is cause for alarm. */
  leaveOut(row: number, reason: string, ...roles: string[]): void {
    this.slice.leaveOut(this.lineOf(row), reason, () => this.describe(row, roles));
  }

  /** Skips a row for a cell that gave NaN. */
  skipUnread(row: number, role: string, label = role): void {
    this.skip(row, `${this.text(role, row) === '' ? 'missing' : 'unreadable'} ${label}`, role);
  }

  /** Skips a row whose position is not `isKnownPosition`. */
  skipPosition(row: number, lat: number, lon: number): void {
    if (Number.isNaN(lat + lon)) this.skipUnread(row, Number.isNaN(lat) ? 'lat' : 'lon', 'position');
    else if (!isKnownPosition(lat, lon)) this.skip(row, 'unknown position', 'lat', 'lon');
  }

  protected signOf(role: string): DecimalSign {
    return this.slice.layout.ownSigns?.[role] ?? this.slice.layout.decimalSign;
  }

  /** For a format whose cells are values already. */
  protected numberFromValue(cell: unknown, role: string, row: number): number {
    if (typeof cell === 'number') return Number.isFinite(cell) ? cell : Number.NaN;
    return typeof cell === 'bigint' ? Number(cell) : this.numberFromText(role, row);
  }

  protected timeFromValue(cell: unknown, row: number): number {
    const { epoch, isUnitGuessed, parts } = this.slice.layout.time;
    const isCount = epoch && !parts && (typeof cell === 'number' || typeof cell === 'bigint');
    return isCount ? this.inUtc(fromEpoch(Number(cell), epoch, isUnitGuessed)) : this.timeFromText(row);
  }

  /** The slow way to a number, for what a format's own fast way leaves. */
  protected numberFromText(role: string, row: number): number {
    const cell = this.text(role, row);
    if (role === 'lat' || role === 'lon') {
      const { crs, positions } = this.slice.layout;
      if (crs?.isProjected && !positions) return parseNumber(cell, this.signOf(role));
      return parseCoordinate(cell, role, positions?.first);
    }
    return SMALL_ROLES.has(role) ? parseSmallNumber(cell) : parseNumber(cell, this.signOf(role));
  }

  /** The last step for a column of numbers, which changes only positions that are not in plain degrees. */
  protected inDegrees(role: string, values: Float64Array): Float64Array {
    const { positions } = this.slice.layout;
    const side = `${role} side`;
    if (this.has(side)) {
      for (let row = 0; row < this.length; row++)
        if (/^[sw]/i.test(this.text(side, row))) values[row] = -Math.abs(values[row]);
    }
    if (positions && (role === 'lat' || role === 'lon')) toDegrees(values, role, positions);
    return values;
  }

  /** The slow way to a row's time. */
  protected timeFromText(row: number): number {
    const {
      epoch,
      isUnitGuessed,
      order,
      zone,
      parts = this.has('date') ? DATE_AND_CLOCK : undefined,
    } = this.slice.layout.time;
    const cell = this.text('time', row);
    if (parts) return this.timeFromParts(row, parts, cell);
    if (cell === '') return Number.NaN;
    const value = epoch ? parseNumber(cell, this.signOf('time')) : Number.NaN;
    if (epoch && !Number.isNaN(value)) return this.inUtc(fromEpoch(value, epoch, isUnitGuessed));
    return this.checked(row, cell, parseTime(cell, order, zone));
  }

  /** For a time that names no zone. */
  protected inUtc(time: number): number {
    const { zone } = this.slice.layout.time;
    return zone ? Zone.of(zone).toUtc(time) : time;
  }

  private timeFromParts(row: number, parts: TimePart[], last: string): number {
    const { epoch, order, zone, isClockOptional } = this.slice.layout.time;
    const cells = parts.map((part, index) => (index === parts.length - 1 ? last : this.text(part, row)));
    if (epoch) cells[0] = new Date(fromEpoch(parseNumber(cells[0], '.'), epoch)).toJSON() ?? cells[0];
    if (parts.length === 2 && parts[0] === 'date') {
      // Dates and times of day come again and again, so each is parsed once.
      const midnight = remembered(this.midnights, cells[0], () => parseTime(timeOfParts(['date'], cells), order));
      if (isClockOptional && !isFilled(last) && !Number.isNaN(midnight)) {
        this.slice.note(this.lineOf(row), 'a date without its time of day counts from midnight');
        return this.inUtc(midnight);
      }
      const isPlain = last.length <= 8 && !(zone && /[^\d:]/.test(last));
      const clock = isPlain
        ? remembered(this.clocks, last, () => parseTime(timeOfParts(parts, ['1970-01-01', last])))
        : Number.NaN;
      if (!Number.isNaN(midnight + clock)) return this.inUtc(midnight + clock);
    }
    const text = timeOfParts(parts, cells);
    return this.checked(row, text, parseTime(text, order, zone));
  }

  private checked(row: number, cell: string, time: number): number {
    if (Number.isNaN(time)) this.refuseOtherOrder(row, cell);
    return time;
  }

  /** To skip such a date would hide that the dates beside it, which fit either order, may all be misread. */
  private refuseOtherOrder(row: number, cell: string): void {
    const { order, isOrderFirm } = this.slice.layout.time;
    const shown = orderShownBy(cell);
    const other = order === 'dmy' || shown === 'mdy' ? 'mdy' : 'dmy';
    if (!shown || Number.isNaN(parseTime(cell, other))) return;
    const line = this.lineOf(row);
    if (!order) {
      this.slice.fail(line, `the dates above ${quoted(cell)} leave the order of day and month open. ${ORDER_REMEDY}`);
    }
    const [first, expected] = other === 'dmy' ? ['day', 'month'] : ['month', 'day'];
    if (isOrderFirm)
      this.slice.note(line, `dates with the ${first} first were skipped. Others like them may be misread`);
    else {
      const remedy = 'Give the right --date-format (dmy or mdy), or write all dates in one order.';
      this.slice.fail(
        line,
        `${quoted(cell)} has the ${first} first, but the file is read ${expected} first. ${remedy}`,
      );
    }
  }

  private describe(row: number, roles: readonly string[]): string {
    return roles.map((role) => `${role} ${quoted(this.text(role, row))}`).join(', ');
  }
}

export type OnBatch = (batch: Batch) => void | Promise<void>;
