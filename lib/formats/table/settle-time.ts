// Decides, once for a file, how its times are written.
import { median } from '../../core/arrays.ts';
import { quoted } from '../../core/words.ts';
import { refusal } from '../slice.ts';
import { type DecimalSign, parseNumber } from '../text/numbers.ts';
import { epochOf, FIRST_SHORT_YEAR, orderShownBy, parseTime, type TimeFormat } from '../text/times.ts';
import type { Dialect, Sample } from './layout.ts';
import type { Survey } from './survey.ts';
import { isNamedUtc, type TimeSource } from './time-columns.ts';

const DATE_ROLE = { kind: 'text', label: 'date', names: [['date', 'day', 'dateutc', 'utcdate', 'datum']] } as const;
export const ORDER_REMEDY = 'Say which with --date-format dmy or --date-format mdy.';

/** The first cells of a column that are not empty, however far down they begin. */
async function filledCellsOf(sample: Sample, column: number): Promise<string[]> {
  const first = (await sample.cellsOf(column)).filter(Boolean);
  if (first.length > 0) return first;
  for await (const cells of sample.moreCellsOf(column))
    if (cells.some(Boolean)) return cells.filter(Boolean).slice(0, 200);
  return [];
}

async function orderIn(file: string, sample: Sample, column: number, first: string[]): Promise<TimeFormat['order']> {
  const shown = new Map<ReturnType<typeof orderShownBy>, string>();
  const isSettledBy = (cells: readonly string[]): boolean => {
    for (const cell of cells) {
      const order = orderShownBy(cell);
      if (!shown.has(order)) shown.set(order, cell);
    }
    return shown.has('dmy') || shown.has('mdy');
  };
  if (!isSettledBy(first) && first.some((cell) => /^\D*\d\d?[-/.] ?\d/.test(cell))) {
    for await (const cells of sample.moreCellsOf(column)) if (isSettledBy(cells)) break;
  }
  const [dayFirst, monthFirst, open] = [shown.get('dmy'), shown.get('mdy'), shown.get('open')];
  if (dayFirst && monthFirst) {
    throw refusal(file, `${quoted(dayFirst)} has the day first, but ${quoted(monthFirst)} the month. ${ORDER_REMEDY}`);
  }
  if (monthFirst) return 'mdy';
  if (dayFirst || !open) return dayFirst || shown.has('dotted') ? 'dmy' : undefined;
  throw refusal(file, `dates such as ${quoted(open)} may have the day or the month first. ${ORDER_REMEDY}`);
}

function epochIn(survey: Survey, column: number, cells: readonly string[], sign: DecimalSign): TimeFormat['epoch'] {
  const numbers = cells.map((cell) => Math.abs(parseNumber(cell, sign))).filter((value) => !Number.isNaN(value));
  if (numbers.length === 0 || numbers.length <= cells.length / 2) return undefined;
  const isCompactDate = (cell: string): boolean => /^\d{8}(\d\d){0,3}$/.test(cell) && !Number.isNaN(parseTime(cell));
  if (cells.filter(isCompactDate).length > 0.9 * numbers.length) return undefined;

  // Zero often stands for a missing time, and says nothing of the unit.
  const sorted = numbers.filter((value) => value > 0).sort((a, b) => a - b);
  const typical = sorted[sorted.length >> 1] ?? 0;
  const { file } = survey;
  const date = survey.match.candidates(DATE_ROLE).find((other) => other !== column);
  if (date !== undefined && typical < 240_000) {
    const remedy = `Give --columns time=${date + 1}+${column + 1} if they are HHMM or HHMMSS, or --date-format epoch-s if they are seconds.`;
    throw refusal(file, `times such as ${typical} may belong with the date column. ${remedy}`);
  }
  if (sorted[0] > 25_569 && sorted[sorted.length - 1] < 60_000) {
    const remedy = 'Say which with --date-format excel or --date-format epoch-s.';
    throw refusal(file, `times such as ${typical} may be a spreadsheet's day numbers, or seconds. ${remedy}`);
  }
  return epochOf(typical);
}

async function formatOf(
  survey: Survey,
  { columns: [column], form, parts }: TimeSource,
  sign: DecimalSign,
): Promise<TimeFormat> {
  const { file, sample, spec } = survey;
  const { dateFormat, orderOf } = spec;
  if (sample.isTime?.(column)) return parts ? {} : { epoch: 'epoch-ms' };
  if (parts && parts[0] !== 'date') return {};
  const cells = await filledCellsOf(sample, column);
  const name = quoted(survey.nameOf(column));
  if (form === 'clock') {
    throw refusal(
      file,
      `times such as ${quoted(cells[0])} have no date. Name its column too, with --columns time=DATE+${column + 1}.`,
    );
  }
  if (
    form === 'other' &&
    spec.roles.time.given !== undefined &&
    new Set(cells).size > 1 &&
    !cells.some((cell) => /\d/.test(cell))
  ) {
    throw refusal(
      file,
      `${name} holds no times, but values such as ${quoted(cells[0])}. Name another with --columns time=NAME.`,
    );
  }
  const isOrderGiven = dateFormat === 'dmy' || dateFormat === 'mdy';
  if (dateFormat && !isOrderGiven) {
    if (cells.some((cell) => !Number.isNaN(parseNumber(cell, sign)))) return { epoch: dateFormat };
  } else {
    const epoch = epochIn(survey, column, cells, sign);
    // Along a track, seconds from its start are usual.
    if (epoch && form === 'number' && spec.roles.id === undefined && median(cells.map(Number)) < 1e7) {
      survey.notes.push(
        `${name} has small numbers, read as seconds since 1970. If they are, --date-format epoch-s says so`,
      );
    }
    if (epoch) return { epoch, isUnitGuessed: true };
  }

  const isShown = (order: string): boolean => cells.some((cell) => orderShownBy(cell) === order);
  if (isOrderGiven) return { order: dateFormat, isOrderFirm: isShown(dateFormat) };
  const known = orderOf?.(sample.header);
  if (known && !isShown(known === 'dmy' ? 'mdy' : 'dmy')) return { order: known };
  return { order: await orderIn(file, sample, column, cells) };
}

async function describe(
  survey: Survey,
  { columns, form }: TimeSource,
  { order, parts, zone }: TimeFormat,
): Promise<string> {
  const [cell = ''] = await survey.values(columns[0]);
  return [
    order && (order === 'dmy' ? 'day first' : 'month first'),
    /^\d\d?[-/. ]\w+[-/. ]\d\d(?!\d)/.test(cell) && `years from ${FIRST_SHORT_YEAR} to ${FIRST_SHORT_YEAR + 99}`,
    parts?.find((part) => part.startsWith('hhmm'))?.toUpperCase(),
    (form === 'year' || form === 'month') && `${form}s`,
    zone,
  ]
    .filter(Boolean)
    .join(', ');
}

/** Completes the dialect: the format of its times, and a role for each of their columns. */
export async function settleTime(survey: Survey, source: TimeSource, dialect: Dialect): Promise<void> {
  const { timezone, roles } = survey.spec;
  const { columns, parts } = source;
  const time = await formatOf(survey, source, dialect.decimalSign);
  if (parts) {
    time.parts = parts;
    for (const [index, part] of parts.entries())
      dialect.columns[index === parts.length - 1 ? 'time' : part] = columns[index];
    // A track needs its times of day, and so does a file whose time is plainly the column "time".
    const isNeeded = roles.id || survey.knownScore(roles.time, dialect.columns.time) !== undefined;
    if (!isNeeded && parts.length === 2 && parts[0] === 'date') time.isClockOptional = true;
  }
  const isLocal = !time.epoch || time.epoch === 'excel' || parts || survey.sample.isLocalTime?.(columns[0]);
  if (timezone && isLocal && roles.time.given === undefined && isNamedUtc(survey, columns)) {
    const remedy = `--columns time=${columns.map((column) => column + 1).join('+')}`;
    survey.notes.push(`its times are headed UTC, so --timezone changes nothing. To apply it anyway, add ${remedy}`);
  } else if (timezone && isLocal) time.zone = timezone;
  else if (timezone) survey.notes.push('its times count from 1970 in UTC, so --timezone changes nothing');
  if (source.form === 'year' || source.form === 'month') time.period = source.form;
  dialect.time = time;
  const how = await describe(survey, source, time);
  if (how && dialect.readAs) dialect.readAs.time.how = how;
}
