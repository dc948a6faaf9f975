// The ways in which a table's columns may give a time: one alone, a date with a clock, or parts.
import { median } from '../../core/arrays.ts';
import { DAY_MS } from '../../core/units.ts';
import { parseNumber } from '../text/numbers.ts';
import { clockOfDigits, epochOf, fromEpoch, parseTime, TIME_PARTS, type TimePart, timeOfParts } from '../text/times.ts';
import { hasWord, stageOf, vocabulary } from './names.ts';
import { byScore, isFilled, type Survey, shareOf } from './survey.ts';

/** What a column holds. An instant has a date and a time of day; a number is too small to be one. */
export type Form = 'instant' | 'date' | 'month' | 'clock' | 'number' | 'empty' | 'other';

export interface TimeSource {
  /** As `--columns time=` would list them. */
  columns: number[];
  form: Form | 'year';
  /** What each column is, unless one holds the whole time. */
  parts?: TimePart[];
  /** For the first rows, in either order of day and month. Only for comparing sources. */
  times: number[];
}

export const TIME_WORDS =
  vocabulary(`*date *time date* time* *timestamp* tstamp stamp tst dt dttm dtg tm ts utc gmt zulu z
  local iso epoch unix at on of day hour hr hh hhmm hhmmss hrmn when fecha* hora* data datahora* dataora now heure* jour datum* *zeit uhrzeit
  zeit* tijd* tid dato ora czas tarih saat дата время 日期 时间 時間 日時 de del da do du la and y et`);
const CLOCK_WORDS = vocabulary('*time time* tm hhmm* hrmn hora* heure* *zeit tijd* tid ora czas saat время utc gmt');
const DURATIONS = vocabulary(
  'dur* elapsed total travel response wait* delay moving lap zone* offset length sunrise sunset minutes seconds secs?',
);
const PART_WORDS: Partial<Record<TimePart, RegExp>> = {
  year: vocabulary('[iu]?year yr yy yyyy ano anio anno annee an u?jahr jaar rok год 年'),
  month: vocabulary('i?month mo mon mm mes mois u?monat maand mese месяц 月'),
  day: vocabulary('i?day date dy dd dia jour tag dag giorno день 日'),
  doy: vocabulary('doy [yj]day dayofyear julian*'),
  hour: vocabulary('hour hr hh hora heure u?stunde uur ora час'),
  minute: vocabulary('minute min mi mn minuto'),
  second: vocabulary('second sec ss segundo seconde sekunde'),
};
const CLOCK =
  /^\d\d?([:h]\d\d(:\d\d([.,]\d+)?)?|\.\d\d\.\d\d(?!\d))\s*([ap]\.?m\.?)?\s*(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)?$/i;
const [EARLIEST_EPOCH, LATEST_EPOCH] = [Date.UTC(1973, 3), Date.UTC(2100, 0)];

function roughTimes(cells: readonly string[]): number[] {
  const [dayFirst, monthFirst] = (['dmy', 'mdy'] as const).map((order, index) =>
    index === 0 || cells.some((cell) => /^\D*\d\d?[-/.]/.test(cell)) ? cells.map((cell) => parseTime(cell, order)) : [],
  );
  const countOf = (times: number[]): number => times.filter(Number.isFinite).length;
  return countOf(monthFirst) > countOf(dayFirst) ? monthFirst : dayFirst;
}

/** The words of a name that say what it is the time of. */
export function subjectOf(survey: Survey, column: number): string[] {
  const isPart = (word: string): boolean => Object.values(PART_WORDS).some((words) => words.test(word));
  return survey
    .wordsOf(column)
    .map((word) =>
      word.replace(
        /^(date|time|fecha|datahora|data|hora)+(of)?(?=.{3})(?!stamp|rio|ire)|(?<=.{3})(date|time|stamp)+$/g,
        '',
      ),
    )
    .filter((word) => !TIME_WORDS.test(word) && !isPart(word));
}

export async function sourceOf(survey: Survey, column: number): Promise<TimeSource> {
  const [cells, values] = [await survey.cells(column), await survey.values(column)];
  const source = (form: Form, times: number[] = []): TimeSource => ({ columns: [column], form, times });
  const dated = (times: number[]): TimeSource =>
    source(times.some((time) => time % DAY_MS) ? 'instant' : 'date', times);
  if (values.length === 0) return source('empty');
  if (survey.sample.isTime?.(column)) return dated(cells.map((cell) => parseNumber(cell, '.')));
  const some = values.slice(0, 24);
  // 10.11.12 may be a date as well.
  const isDates = shareOf(some, (cell) => /^\d+\.\d/.test(cell) && Number.isFinite(parseTime(cell, 'dmy'))) > 0.8;
  if (!isDates && shareOf(some, (cell) => CLOCK.test(cell)) > 0.5) return source('clock');
  if (shareOf(roughTimes(some), Number.isFinite) > 0.5) {
    const isMonths = some.every((cell) => /^(\w+\W\d{4}|\d{4}\W\d\d)$/.test(cell));
    return isMonths ? source('month', roughTimes(cells)) : dated(roughTimes(cells));
  }
  const numbers = values.map((cell) => parseNumber(cell, undefined)).filter(Number.isFinite);
  if (numbers.length <= values.length / 2) return source('other');
  const typical = median(numbers.filter((value) => value > 0));
  const epoch = survey.spec.dateFormat === 'excel' ? 'excel' : epochOf(typical);
  const time = fromEpoch(typical, epoch);
  if (!(time > EARLIEST_EPOCH && time < LATEST_EPOCH)) return source('number');
  return dated(cells.map((cell) => fromEpoch(parseNumber(cell, undefined), epoch)));
}

async function isWithin(survey: Survey, column: number, low: number, high: number): Promise<boolean> {
  const isIn = (cell: string): boolean => /^\d+(\.0+)?$/.test(cell) && Number(cell) >= low && Number(cell) <= high;
  return shareOf(await survey.values(column), isIn) > 0.8;
}

export const holdsYears = (survey: Survey, column: number): Promise<boolean> => isWithin(survey, column, 1000, 2200);
export const isNamedAs = (survey: Survey, column: number, part: TimePart): boolean =>
  survey.wordsOf(column).some((word) => PART_WORDS[part]?.test(word));

export const isNamedUtc = (survey: Survey, columns: readonly number[]): boolean =>
  columns.some((column) => hasWord(survey.wordsOf(column), /^(utc|gmt|zulu)|(utc|gmt)$/));

/** As a spreadsheet counts days, from 1970 to 2064. */
export const holdsDayNumbers = async (survey: Survey, column: number): Promise<boolean> =>
  shareOf(await survey.values(column), (cell) => Number(cell) > 25_569 && Number(cell) < 60_000) === 1;

/** Dates as the year and its day, 2021137. Only the name tells them from ids. */
export async function holdsOrdinals(survey: Survey, column: number): Promise<boolean> {
  if (!hasWord(survey.wordsOf(column), /date|day|doy|julian|^yyyyddd$/)) return false;
  return shareOf(await survey.values(column), (cell) => /^(19|20)\d\d([0-2]\d|3[0-6])\d$/.test(cell)) > 0.95;
}

/** How a column gives the time of day, if it does. Small numbers count only where the user has named it. */
export async function clockPartOf(survey: Survey, column: number, isGiven = false): Promise<TimePart | undefined> {
  const words = survey.wordsOf(column);
  if (!isGiven && !hasWord(words, CLOCK_WORDS) && !isNamedAs(survey, column, 'hour')) return undefined;
  if (!isGiven && hasWord(words, DURATIONS)) return undefined;
  const { form } = await sourceOf(survey, column);
  if (form === 'clock') return 'clock';
  if (form !== 'number' || (!isGiven && survey.spec.dateFormat?.startsWith('epoch'))) return undefined;
  const cells = await survey.wider(column);
  if (isNamedAs(survey, column, 'hour') && cells.every((cell) => /^\d\d?(\.0+)?$/.test(cell) && Number(cell) <= 24))
    return 'hour';
  const part = shareOf(cells, (cell) => /^\d{5}/.test(cell)) > 0.02 ? 'hhmmss' : 'hhmm';
  const isTelling = isGiven || cells.some((cell) => /^\d{3}/.test(cell));
  return isTelling && shareOf(cells, (cell) => clockOfDigits(cell, part) !== '') > 0.97 ? part : undefined;
}

export async function joined(survey: Survey, columns: number[], parts: TimePart[]): Promise<TimeSource> {
  const cells: string[][] = [];
  for (const column of columns) cells.push(await survey.cells(column));
  const dates = parts[0] === 'date' ? (await sourceOf(survey, columns[0])).times : undefined;
  const dateAt = (row: number): string => new Date(dates?.[row] ?? Number.NaN).toJSON()?.slice(0, 10) ?? '';
  const texts = cells[0].map((_, row) =>
    timeOfParts(
      parts,
      cells.map((column, index) => (dates && index === 0 ? dateAt(row) : isFilled(column[row]) ? column[row] : '')),
    ),
  );
  const last = parts[parts.length - 1];
  const form = last === 'year' || last === 'month' ? last : /^(day|doy|ordinal)$/.test(last) ? 'date' : 'instant';
  return { columns, parts, form, times: texts.map((text) => parseTime(text)) };
}

/** How well two names go together: 2 for the same subject, 1 for a bare or kindred one, else 0. */
export function kinship(survey: Survey, one: number, other: number): number {
  const [these, those] = [subjectOf(survey, one), subjectOf(survey, other)];
  if (these.join('') === those.join('')) return 2;
  const stages = [stageOf(these), stageOf(those)].map((stage) => (stage === 'start' ? 'event' : (stage ?? 'event')));
  const isShared = these.some((word) => those.some((theirs) => word.slice(0, 5) === theirs.slice(0, 5)));
  return stages[0] === stages[1] && (isShared || these.length === 0 || those.length === 0) ? 1 : 0;
}

/** Times of day just after a date belong to it, in any language. */
async function clockAfter(survey: Survey, date: number[]): Promise<{ column: number; part: TimePart } | undefined> {
  const column = Math.max(...date) + 1;
  if (!survey.free.includes(column)) return undefined;
  const words = survey.wordsOf(column);
  if (stageOf(words) || hasWord(words, DURATIONS) || (await sourceOf(survey, column)).form !== 'clock')
    return undefined;
  return { column, part: 'clock' };
}

/** Adds the time of day to a source of dates, where a column has it. */
export async function withClock(survey: Survey, date: TimeSource): Promise<TimeSource> {
  const [anchor] = date.columns;
  const found: { column: number; part: TimePart; score: number }[] = [];
  for (const column of survey.free) {
    const score = date.columns.includes(column) ? 0 : kinship(survey, anchor, column);
    const part = score > 0 && (await clockPartOf(survey, column));
    if (!part || (part === 'hour' && score < 2)) continue;
    const isOtherZone = isNamedUtc(survey, [anchor]) !== isNamedUtc(survey, [column]);
    found.push({ column, part, score: score - Number(part === 'hour') * 1.5 - Number(isOtherZone) / 4 });
  }
  const clock = found.sort(byScore)[0] ?? (await clockAfter(survey, date.columns));
  if (!clock) return date;
  const finer = clock.part === 'hour' ? await partsBeside(survey, anchor, ['minute', 'second'], date.columns) : [];
  return joined(
    survey,
    [...date.columns, clock.column, ...finer],
    [...(date.parts ?? ['date' as const]), clock.part, ...TIME_PARTS.slice(4, 4 + finer.length)],
  );
}

/** The columns for as many of the parts, in order, as the table has. */
async function partsBeside(survey: Survey, anchor: number, parts: TimePart[], used: number[]): Promise<number[]> {
  const columns: number[] = [];
  for (const part of parts) {
    const before = columns.length;
    for (const column of survey.free) {
      // "mm" is the month or the minute, whichever is still wanted.
      const isNamed = isNamedAs(survey, column, part) || (part === 'minute' && survey.wordsOf(column).join() === 'mm');
      if (!isNamed || [...used, ...columns].includes(column) || kinship(survey, anchor, column) < 2) continue;
      const isRead = (cell: string): boolean =>
        part === 'month'
          ? Number.isFinite(parseTime(timeOfParts(['year', part], ['2000', cell])))
          : Number(cell) < (part === 'doy' ? 367 : 61);
      if (columns.length === before && shareOf(await survey.values(column), isRead) > 0.8) columns.push(column);
    }
    if (columns.length === before) break;
  }
  return columns;
}

/** A year, with the month, day and time of day that stand beside it. */
export async function fromYear(survey: Survey, year: number): Promise<TimeSource> {
  const columns = [year, ...(await partsBeside(survey, year, ['month', 'day'], [year]))];
  const [doy] = columns.length < 3 ? await partsBeside(survey, year, ['doy'], columns) : [];
  const source = await (doy === undefined
    ? joined(survey, columns, TIME_PARTS.slice(0, columns.length))
    : joined(survey, [year, doy], ['year', 'doy']));
  return source.form === 'date' ? withClock(survey, source) : source;
}
