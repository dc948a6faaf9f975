import { DAY_MS } from '../../core/units.ts';
import { respelled } from './time-spellings.ts';
import { Zone } from './zones.ts';

export const TIME_PARTS = ['year', 'month', 'day', 'hour', 'minute', 'second'] as const;
/** What one of the columns of a time holds. 'doy' is the day of the year, and 'ordinal' has the year before it. */
export type TimePart = (typeof TIME_PARTS)[number] | 'date' | 'doy' | 'ordinal' | 'clock' | 'hhmm' | 'hhmmss';

/** What a time's own text leaves open, settled once for its file. */
export interface TimeFormat {
  order?: 'dmy' | 'mdy';
  /** The user gave the order and the file's first dates bear it out, so a date against it is only a bad record. */
  isOrderFirm?: boolean;
  /** For times that are plain numbers. */
  epoch?: keyof typeof EPOCHS;
  /** The epoch's unit was told from the size of the first numbers. */
  isUnitGuessed?: boolean;
  /** For a time in several columns, or a year. Each part is a role, but the last has the role "time". */
  parts?: TimePart[];
  /** A date without its time of day counts from midnight. */
  isClockOptional?: boolean;
  /** Each time stands for a whole one of these. */
  period?: 'month' | 'year';
  /** For written times that name none. */
  zone?: string;
}

const EPOCHS = {
  'epoch-s': (value: number): number => Math.round(value * 1e6) / 1000,
  'epoch-ms': (value: number): number => value,
  'epoch-us': (value: number): number => value / 1000,
  'epoch-ns': (value: number): number => Math.round(value / 1000) / 1000,
  excel: (value: number): number => Math.round((value - 25569) * 86400) * 1000,
};
const LATEST = Date.UTC(10000, 0);
const EARLIEST = Date.UTC(1000, 0);
/** Records are of the past, so 64 is 1964. Fixed, so that no result depends on the day of the run. */
export const FIRST_SHORT_YEAR = 1940;
/** Hours from UTC. Abbreviations that several zones share, such as CST, IST and BST, are left out. */
const ZONE_HOURS = new Map(
  Object.entries({
    EST: -5,
    EDT: -4,
    CDT: -5,
    MST: -7,
    MDT: -6,
    PST: -8,
    PDT: -7,
    CET: 1,
    CEST: 2,
    EET: 2,
    EEST: 3,
    JST: 9,
  }),
);
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

const YEAR_FIRST = /^(\d{4})[-/. ](\d\d?|[a-z]{3,9})[-/. ](\d\d?)(?!\d)/i;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const DAY_THEN_NAME = /^(\d\d?)\.?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)(?!\d)/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?),? (\d{4})(?!\d)/i;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)/;
const MONTH_ALONE = /^(?:((?:1[6-9]|20)\d\d)[-/](\d\d)|(\d\d?|[a-z]{3,9})[-/ ]((?:1[6-9]|20)\d\d))$/i;
/** The usual time, on a day that every month has; and the usual cell that is none. Both are met by the thousand in samples. */
const SURE_ISO = /^[12]\d{3}-\d\d-(?:[01]\d|2[0-8])[T ]\d\d:\d\d:\d\dZ?$/;
const SMALL_NUMBER = /^-?\d{0,7}(?:\.\d+)?$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const CLOCK = /^[T_,:\s]*(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d)(?:[.,](\d+))?)?)?(?![\d])\s*(?:([ap])\.?m\.?)?/i;
const ZONE = /^\s*(?:Z|UTC|GMT)?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?(?: UTC|\[[\w/+-]+\])?$/i;

function monthOf(text: string): number {
  return /\d/.test(text) ? Number(text) : MONTHS.indexOf(text.slice(0, 3).toLowerCase()) + 1;
}

function midnightOf(yearText: string, monthText: string, dayText: string): number {
  const short = Number(yearText);
  const year = yearText.length === 2 ? short + (1900 + short < FIRST_SHORT_YEAR ? 2000 : 1900) : short;
  const month = monthOf(monthText) - 1;
  const time = Date.UTC(year, month, Number(dayText));
  return year >= 1000 && new Date(time).getUTCMonth() === month ? time : Number.NaN;
}

/** The date that the text starts with, and how many signs it takes. */
function dateOf(text: string, order: TimeFormat['order']): [midnight: number, length: number] {
  let match = YEAR_FIRST.exec(text) ?? COMPACT.exec(text);
  if (match) return [midnightOf(match[1], match[2], match[3]), match[0].length];
  match = YEAR_LAST.exec(text);
  if (match) {
    const [whole, first, , second, year] = match;
    if (!order && Number(first) !== Number(second)) return [Number.NaN, 0];
    return [order === 'mdy' ? midnightOf(year, first, second) : midnightOf(year, second, first), whole.length];
  }
  match = DAY_THEN_NAME.exec(text);
  if (match) return [midnightOf(match[3], match[2], match[1]), match[0].length];
  match = NAME_THEN_DAY.exec(text);
  if (match) return [midnightOf(match[3], match[1], match[2]), match[0].length];
  match = MONTH_ALONE.exec(text);
  return match ? [midnightOf(match[1] ?? match[4], match[2] ?? match[3], '1'), text.length] : [Number.NaN, 0];
}

/** Milliseconds from midnight UTC, for a time of day with an optional zone. */
function sinceMidnight(text: string): number {
  if (text === '') return 0;
  const clock = CLOCK.exec(text);
  const rest = text.slice(clock?.[0].length ?? 0);
  const hours = ZONE_HOURS.get(rest.trim());
  const zone = ZONE.exec(hours === undefined ? rest : `${hours > 0 ? '+' : ''}${hours}`);
  if (!zone) return Number.NaN;
  const [, hourText = '0', minute = '0', second = '0', fraction = '', half] = clock ?? [];
  let hour = Number(hourText);
  if (hour > (half ? 12 : 24) || Number(minute) > 59 || Number(second) > 60) return Number.NaN;
  if (half) hour = (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  const digits = fraction.padEnd(3, '0');
  const time = ((hour * 60 + Number(minute)) * 60 + Number(second)) * 1000;
  const offset = (zone[1] === '-' ? -1 : 1) * (Number(zone[2] ?? 0) * 60 + Number(zone[3] ?? 0)) * 60_000;
  if (time > DAY_MS || Math.abs(offset) >= DAY_MS) return Number.NaN;
  return time - offset + Number(`${digits.slice(0, 3)}.${digits.slice(3)}`);
}

/** The unit of a count since 1970, told from its size. */
export function epochOf(typical: number): keyof typeof EPOCHS {
  return typical < 1e11 ? 'epoch-s' : typical < 1e14 ? 'epoch-ms' : typical < 1e17 ? 'epoch-us' : 'epoch-ns';
}

/** Among milliseconds, a count of seconds would land in the first weeks of 1970. So no time may be nearer than this. */
function nearestTo1970(epoch: keyof typeof EPOCHS, isUnitGuessed: boolean): number {
  return isUnitGuessed && epoch !== 'epoch-s' ? 1e10 : 0;
}

function isPlausible(time: number, nearest: number): boolean {
  return time >= EARLIEST && time < LATEST && Math.abs(time) >= nearest;
}

export function fromEpoch(value: number, epoch: keyof typeof EPOCHS, isUnitGuessed = false): number {
  const time = EPOCHS[epoch](value);
  return isPlausible(time, nearestTo1970(epoch, isUnitGuessed)) ? time : Number.NaN;
}

/** Likewise for many. NaN stays NaN. */
export function fromEpochs(
  values: Float64Array,
  times: Float64Array,
  epoch: keyof typeof EPOCHS,
  isUnitGuessed = false,
): void {
  times.set(values);
  if (epoch !== 'epoch-ms') convertEach(times, EPOCHS[epoch]);
  dropImplausible(times, nearestTo1970(epoch, isUnitGuessed));
}

function convertEach(values: Float64Array, toTime: (value: number) => number): void {
  for (let row = 0; row < values.length; row++) values[row] = toTime(values[row]);
}

function dropImplausible(times: Float64Array, nearest: number): void {
  // V8 reads a module's constants anew on each turn.
  const [earliest, latest] = [EARLIEST, LATEST];
  for (let row = 0; row < times.length; row++) {
    const time = times[row];
    if (!(time >= earliest && time < latest && Math.abs(time) >= nearest)) times[row] = Number.NaN;
  }
}

/** A written date and time as milliseconds since 1970. Unless it names a zone, it is in `zone` or UTC. NaN if it is none. */
export function parseTime(cell: string, order?: TimeFormat['order'], zone?: string): number {
  if (cell.length > 80 || SMALL_NUMBER.test(cell)) return Number.NaN;
  const iso = !zone && SURE_ISO.test(cell) ? Date.parse(`${cell.slice(0, 10)}T${cell.slice(11, 19)}Z`) : Number.NaN;
  if (!Number.isNaN(iso)) return iso;
  const text = cell.trim().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const [midnight, length] = dateOf(text, order);
  const rest = text.slice(length);
  const time = midnight + sinceMidnight(rest);
  if (Number.isNaN(time)) {
    const mended = respelled(text);
    return mended === text ? time : parseTime(mended, order, zone);
  }
  return zone && rest.replace(CLOCK, '').trim() === '' ? Zone.of(zone).toUtc(time) : time;
}

/** 405 as 04:05, or as 00:04:05. Empty if the digits are no time of day. */
export function clockOfDigits(cell: string, part: 'hhmm' | 'hhmmss'): string {
  const digits = cell.replace(/\.0+$/, '').padStart(part.length, '0');
  const isClock = cell !== '' && digits.length === part.length && /^(([01]\d|2[0-3])([0-5]\d)+|240+)$/.test(digits);
  return isClock ? digits.replace(/\d\d(?=\d)/g, '$&:') : '';
}

/** The first of January is day 1. A fraction is the time of day. */
function dayOfYear(year: string, day: string, isLast: boolean): string {
  const time = Date.UTC(Number(year), 0, 0) + Math.round(Number(day) * 86_400) * 1000;
  if (new Date(time).getUTCFullYear() !== Number(year)) return `(${day})`;
  return isoTime(time).slice(0, isLast ? 19 : 10);
}

/** The cells of a time's columns as one text for `parseTime`. */
export function timeOfParts(parts: readonly TimePart[], cells: readonly string[]): string {
  let text = '';
  for (const [index, part] of parts.entries()) {
    const cell = cells[index];
    const whole = cell.replace(/^(\d+)\.0+$/, '$1');
    if (cell === '') return '';
    if (part === 'date') {
      // A date that was stored as a timestamp comes with a midnight, or as milliseconds.
      const stamp = /^\d{12,13}$/.test(cell) && Number(cell) % DAY_MS === 0 ? isoTime(Number(cell)) : cell;
      text = stamp.replace(/[T ]+\d\d?:\d\d.*$/, '');
    } else if (part === 'year') text = whole + '-01-01'.slice(0, Math.max(0, 9 - 3 * parts.length));
    else if (part === 'month') text = `${text.slice(0, 4)}-${whole}${parts.length === 2 ? '-01' : ''}`;
    else if (part === 'day') text += `-${whole}`;
    else if (part === 'doy') text = dayOfYear(text.slice(0, 4), cell, index === parts.length - 1);
    else if (part === 'ordinal') text = dayOfYear(whole.slice(0, 4), whole.slice(4), false);
    else if (part === 'clock') text += ` ${cell}`;
    else if (part === 'hhmm' || part === 'hhmmss') text += ` ${clockOfDigits(cell, part) || `(${cell})`}`;
    else text += (part === 'hour' ? ' ' : ':') + whole.replace(/^\d(?!\d)/, '0$&');
  }
  return text;
}

/** What a date such as 03/04/2020 says of the order of day and month. */
export function orderShownBy(cell: string): 'dmy' | 'mdy' | 'dotted' | 'open' | undefined {
  const match = YEAR_LAST.exec(cell.trim().replace(WEEKDAY, ''));
  if (!match) return undefined;
  const [first, second] = [Number(match[1]), Number(match[3])];
  if (first === second || Math.min(first, second) > 12 || Math.max(first, second) > 31) return undefined;
  if (first > 12) return 'dmy';
  if (second > 12) return 'mdy';
  return match[2] === '.' ? 'dotted' : 'open';
}

export function isoTime(time: number): string {
  return new Date(time).toISOString().replace('.000Z', 'Z');
}
