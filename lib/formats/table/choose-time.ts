// Chooses the time of a record among the times that a table has.
import { median } from '../../core/arrays.ts';
import { DAY_MS } from '../../core/units.ts';
import { quoted } from '../../core/words.ts';
import { TIME_PARTS, type TimePart } from '../text/times.ts';
import { hasWord, ID_WORDS, lastPartOf, type Stage, stageOf, wordsOf } from './names.ts';
import { byScore, type Survey, shareOf } from './survey.ts';
import {
  clockPartOf,
  fromYear,
  holdsDayNumbers,
  holdsOrdinals,
  holdsYears,
  isNamedAs,
  isNamedUtc,
  joined,
  kinship,
  sourceOf,
  subjectOf,
  TIME_WORDS,
  type TimeSource,
  withClock,
} from './time-columns.ts';

export interface TimeChoice extends TimeSource {
  runnerUp?: number[];
}

interface Candidate extends TimeSource {
  score: number;
  /** Its name is one that the job lists. */
  isKnown: boolean;
  stage?: Stage;
}

const STAGE_SCORES: Record<Stage, number> = { event: 60, start: 36, report: 26, end: 14, upkeep: 12, unrelated: 1 };
/** A name that is only a word for time, in some language, and one that says nothing known. */
const [BARE, UNTOLD] = [40, 28];
/** Scores nearer than this leave the choice to the values. */
const CLOSE = 3;
const COARSE_SCORES: Partial<Record<TimeSource['form'], number>> = { month: 20, year: 16 };

const isDated = ({ form }: TimeSource): boolean => form === 'instant' || form === 'date' || form === 'month';
const filledShare = ({ times }: TimeSource): number => shareOf(times, Number.isFinite);
const isOneMoment = ({ form, times }: TimeSource): boolean =>
  form === 'instant' && times.length >= 5 && new Set(times).size === 1;

function gapsBetween(one: TimeSource, other: TimeSource): number[] {
  return one.times.map((time, row) => other.times[row] - time).filter(Number.isFinite);
}

function stageOfColumn(survey: Survey, column: number): Stage | undefined {
  // With no start to go with it, a stop is one by the police or a bus, and the last position is the present one.
  const hasStart = survey.match.header.some((name) => /start|first|begin/i.test(name));
  return [wordsOf(lastPartOf(survey.nameOf(column))), survey.wordsOf(column), subjectOf(survey, column)]
    .map((words) => stageOf(words.filter((word) => hasStart || (word !== 'stop' && word !== 'last'))))
    .find(Boolean);
}

async function scored(survey: Survey, source: TimeSource, placeStage?: Stage): Promise<Candidate> {
  const [column] = source.columns;
  const ranks = source.columns.flatMap((part) => survey.knownScore(survey.spec.roles.time, part) ?? []);
  const stage = stageOfColumn(survey, column);
  const isBare = subjectOf(survey, column).length === 0 && survey.wordsOf(column).length > 0;
  // A bare "time" takes its meaning from the date beside it.
  const isKnown = ranks.length > 0 && (isBare || source.columns.length === 1);
  let score = stage ? STAGE_SCORES[stage] : isBare ? BARE : UNTOLD;
  if (isKnown && stage !== 'event') score = stage === 'report' ? UNTOLD + 2 * CLOSE : Math.max(...ranks);
  // The time goes with the place.
  if (stage === 'end' && placeStage === 'start') score = STAGE_SCORES.end;
  if (stage === 'end' && placeStage === 'end' && !isKnown) score = STAGE_SCORES.start;
  // A whole date is surer than parts, and parts than a year alone.
  if (source.parts?.[0] === 'year') score -= 2 * CLOSE;
  if (!isKnown) score = Math.min(score, (COARSE_SCORES[source.form] ?? 100) + score / 100);
  return { ...source, score, isKnown, stage };
}

/** One moment for all rows is that of an export. A column that is mostly empty would lose most rows. */
async function weighValues(survey: Survey, candidates: Candidate[]): Promise<void> {
  const fullest = Math.max(...candidates.map(filledShare));
  for (const candidate of candidates) {
    const { columns, times, isKnown } = candidate;
    if (filledShare(candidate) < fullest / 2) {
      const [wider, all] = [await survey.wider(columns[0]), times.length];
      if (!isKnown || wider.length < all / 2) candidate.score -= 25;
    }
    // A file may well be one look at a fleet.
    if (!isOneMoment(candidate) || (isKnown && survey.spec.roles.id)) continue;
    if (new Set(await survey.wider(columns[columns.length - 1])).size === 1) candidate.score -= 25;
  }
}

/** Whether numbers under a name that says nothing behave as times do: recent, in order, and not counting rows. */
function isLikeClock(survey: Survey, { columns, times }: TimeSource): boolean {
  const steps = times.slice(1).map((time, row) => time - times[row]);
  const isRecent = times.every((time) => time > Date.UTC(1995, 0) && time < Date.UTC(2040, 0));
  const isOrdered =
    Math.max(
      shareOf(steps, (step) => step >= 0),
      shareOf(steps, (step) => step <= 0),
    ) > 0.8;
  const isNamed = survey.sample.header.length > 0 && !hasWord(survey.wordsOf(columns[0]), ID_WORDS);
  return isNamed && isRecent && isOrdered && Math.abs(median(steps)) > 1000;
}

function namesEpoch(name: string): boolean {
  const words = wordsOf(lastPartOf(name));
  if (/^(ids?|key|code|no|nr|num|number|mmsi)$/.test(words[words.length - 1])) return false;
  // As in MongoDB's "time.$numberLong" and Firestore's "time.seconds".
  const own = /^(seconds|millis|value|numberlong)$/.test(words.join('')) ? wordsOf(name) : words;
  return (
    /^(created|updated|modified|received|data)$/.test(own.join(' ')) ||
    own.some((word) => TIME_WORDS.test(word) && !/^(data|local|and|del|(?!dt|ts|tm|at)..?)$/.test(word))
  );
}

async function candidatesIn(survey: Survey, placeStage?: Stage): Promise<Candidate[]> {
  const { time: role, id } = survey.spec.roles;
  const isKnown = (column: number): boolean => survey.knownScore(role, column) !== undefined;
  const isTimeName = (column: number): boolean =>
    isKnown(column) ||
    hasWord(
      survey.wordsOf(column).filter((word) => word.length > 2 || /^(dt|ts|tm)$/.test(word)),
      TIME_WORDS,
    );
  const candidates: Candidate[] = [];
  const lastResorts: Candidate[] = [];
  const consider = async (column: number): Promise<void> => {
    const source = await sourceOf(survey, column);
    const isYear = isNamedAs(survey, column, 'year') || (isKnown(column) && !id && !survey.spec.dateFormat);
    // Ids and phone numbers pass for seconds since 1970, so those need a name that speaks of time.
    const isDigits =
      !survey.sample.isTime?.(column) &&
      (await survey.values(column)).every((cell) => /^[\d.]+$/.test(cell) && Number(cell) > 0);
    const isTold = isKnown(column) || namesEpoch(survey.nameOf(column));
    if (isDated(source) && (isTold || !isDigits)) {
      candidates.push(
        await scored(survey, source.form === 'date' ? await withClock(survey, source) : source, placeStage),
      );
    } else if (isDated(source) && isLikeClock(survey, source)) {
      candidates.push({ ...source, score: STAGE_SCORES.upkeep / 2, isKnown: false });
    } else if (source.form === 'number' && (await holdsOrdinals(survey, column))) {
      candidates.push(await scored(survey, await withClock(survey, await joined(survey, [column], ['ordinal']))));
    } else if (source.form === 'number' && isYear && (await holdsYears(survey, column))) {
      const years = await scored(survey, await fromYear(survey, column), placeStage);
      if (isKnown(column)) lastResorts.push(years);
      else candidates.push(years);
    } else if (isKnown(column) || (/dat[eu]/i.test(survey.nameOf(column)) && (await holdsDayNumbers(survey, column))))
      lastResorts.push(await scored(survey, source));
  };
  const isLikely = (column: number): boolean =>
    isTimeName(column) || Boolean(survey.sample.isTime?.(column)) || isNamedAs(survey, column, 'year');
  for (const column of survey.free.filter(isLikely)) await consider(column);
  if (!candidates.some((found) => found.score > STAGE_SCORES.start && !isOneMoment(found))) {
    for (const column of survey.free) if (!isLikely(column)) await consider(column);
  }
  if (placeStage === 'end' && candidates.some(({ stage }) => stage === 'end')) {
    for (const start of candidates.filter(({ stage }) => stage === 'start')) start.score = STAGE_SCORES.report;
  }
  if (candidates.length > 1) await weighValues(survey, candidates);

  const used = new Set(candidates.flatMap(({ columns }) => columns));
  const hasInstants = candidates.some(({ form, score }) => form === 'instant' && score > 20);
  for (const resort of lastResorts.filter(({ columns }) => !used.has(columns[0]))) {
    // Seconds from a start order a track better than dates do. Beside a bare date they may be its time of day.
    const isBesideDate = candidates.some((other) => other.form === 'date' && other.stage === undefined);
    const isKept = resort.form === 'number' && !hasInstants && (id !== undefined || isBesideDate);
    const isLate = resort.form === 'empty' && (await survey.many(resort.columns[0], 16)).some(Boolean);
    candidates.push(isKept || isLate ? resort : { ...resort, score: 2 + resort.score / 100 });
  }
  const isOfRecord = ({ stage, form, isKnown: isListed }: Candidate): boolean =>
    isListed ||
    (stage !== 'unrelated' && form !== 'year' && (form === 'instant' || (stage !== 'upkeep' && stage !== 'end')));
  return (role.isOptional ? candidates.filter(isOfRecord) : candidates).sort(byScore);
}

/** Of two with names alike, the one that is the same or earlier throughout: a thing happens before all else about it. */
function beats(survey: Survey, one: Candidate, other: Candidate): boolean {
  const gaps = gapsBetween(one, other);
  if (gaps.length === 0 || survey.nameOf(one.columns[0]) === survey.nameOf(other.columns[0])) return false;
  if (gaps.every((gap) => Math.abs(gap) < 1000) || (!survey.spec.roles.id && isFiledAfter(other, one))) return true;
  const isSameDay = gaps.every((gap) => Math.abs(gap) < DAY_MS);
  if (isSameDay && one.form !== other.form) return one.form === 'instant';
  // The same moments by two clocks.
  const [isUtc, isOtherUtc] = [one, other].map(({ columns }) => isNamedUtc(survey, columns));
  if (isSameDay && isUtc !== isOtherUtc) return isUtc;
  const isTold = !one.isKnown && (one.stage ?? other.stage) !== undefined;
  return isTold && median(gaps) < 366 * DAY_MS && shareOf(gaps, (gap) => gap >= 0) >= 0.9;
}

/** Whether `fine` gives the months of `coarse` with their days, or its days with their times, give or take a zone. */
function refines(fine: Candidate, coarse: Candidate): boolean {
  if (coarse.form === 'instant' || filledShare(fine) < 0.95 * filledShare(coarse)) return false;
  if (coarse.form === 'year' || coarse.form === 'month') {
    const length = coarse.form === 'year' ? 4 : 7;
    const periodOf = (time: number): string | undefined => new Date(time).toJSON()?.slice(0, length);
    const isWithin = shareOf(coarse.times, (time, row) => periodOf(time) === periodOf(fine.times[row])) >= 0.95;
    return isWithin && fine.score >= STAGE_SCORES.end && (fine.form === 'date' || fine.form === 'instant');
  }
  if (fine.form !== 'instant') return false;
  const isVague = coarse.score <= UNTOLD;
  if (!fine.isKnown && fine.score < (isVague ? STAGE_SCORES.report : UNTOLD)) return false;
  const slack = fine.stage === 'report' && !isVague ? 0 : DAY_MS / 2;
  return shareOf(gapsBetween(coarse, fine), (gap) => gap >= -slack && gap < DAY_MS + slack) >= 0.95;
}

/** Whether `stamp`, whatever its name, tells when rows were filed: in batches, days after their plain date. */
function isFiledAfter(stamp: Candidate, date: Candidate): boolean {
  if (date.stage !== undefined || date.score < BARE - 2 * CLOSE || (date.form !== 'date' && date.form !== 'instant'))
    return false;
  const [own, theirs] = [stamp, date].map(
    ({ times }) => new Set(times.filter(Number.isFinite).map((time) => Math.floor(time / DAY_MS))).size,
  );
  const isBatched = stamp.stage === 'event' ? own < theirs : own <= theirs && theirs > 1;
  return isBatched && shareOf(gapsBetween(date, stamp), (gap) => gap > 2 * DAY_MS) >= 0.75;
}

/** `placeStage` is that of the position's columns. Undefined if the table has no time. */
export async function chooseTime(survey: Survey, placeStage?: Stage): Promise<TimeChoice | undefined> {
  const candidates = await candidatesIn(survey, placeStage);
  if (candidates.length === 0) return undefined;
  // Beside a track's times, an earlier date is that of its start.
  const first =
    (!survey.spec.roles.id && candidates.find((date) => isFiledAfter(candidates[0], date))) || candidates[0];
  const isClose = ({ score, isKnown }: Candidate): boolean =>
    first.isKnown ? isKnown && score === first.score : Math.abs(first.score - score) < CLOSE && score > 3;
  const close = candidates.slice(candidates.indexOf(first)).filter((other) => other === first || isClose(other));
  const finest = (coarse: Candidate): Candidate => candidates.find((other) => refines(other, coarse)) ?? coarse;
  const rivals = [...new Set(close.map(finest))];
  const best = rivals.find((one) => rivals.every((other) => other === one || beats(survey, one, other)));
  if (!best) {
    const open = rivals.filter(
      (one) => !rivals.some((other) => beats(survey, other, one) && !beats(survey, one, other)),
    );
    throw survey.tossUp(
      'time',
      (open.length > 1 ? open : rivals).slice(0, 4).map(({ columns }) => columns),
    );
  }
  const runnerUp = candidates.find((other) => other !== best && isDated(other));
  return { ...best, runnerUp: runnerUp?.columns };
}

/** The one date that a time of day belongs to. */
async function dateFor(survey: Survey, clock: number): Promise<TimeSource | undefined> {
  const found: (TimeSource & { score: number })[] = [];
  for (const column of survey.free) {
    const source = await sourceOf(survey, column);
    if (source.form === 'date') found.push({ ...source, score: kinship(survey, column, clock) });
  }
  const [best, next] = found.sort(byScore);
  return best && best.score !== next?.score ? best : undefined;
}

/** What the columns are that the user named for the time. */
export async function namedTime(survey: Survey, columns: number[]): Promise<TimeSource> {
  const [first, last] = [columns[0], columns[columns.length - 1]];
  const source = await sourceOf(survey, first);
  const hasYears = source.form === 'number' && (await holdsYears(survey, first));
  const { dateFormat, roles } = survey.spec;
  const isOrdinal = await holdsOrdinals(survey, first);
  if (columns.length > 1 || isOrdinal) {
    const ofYear: TimePart[] =
      hasYears && isNamedAs(survey, columns[1], 'doy') ? ['year', 'doy'] : TIME_PARTS.slice(0, 3);
    const parts: TimePart[] = [
      ...(hasYears ? ofYear : ([isOrdinal ? 'ordinal' : 'date'] as const)),
      ...TIME_PARTS.slice(3),
    ];
    const clockAt = parts.indexOf('hour');
    const isClockLast = columns.length === clockAt + 1;
    const clock = isClockLast ? await clockPartOf(survey, last, true) : 'hour';
    if (clock && columns.length <= parts.length && (hasYears || isOrdinal || isDated(source))) {
      return joined(survey, columns, parts.with(clockAt, clock).slice(0, columns.length));
    }
    throw survey.refusal(
      `${quoted(roles.time.given ?? '')} does not give a time. Name a date and then a time of day, as in ` +
        '--columns time=DATE+TIME, or parts from the year down, as in --columns time=YEAR+MONTH+DAY.',
    );
  }
  if (source.form === 'number' && dateFormat && dateFormat !== 'dmy' && dateFormat !== 'mdy') return source;
  if (hasYears && isNamedAs(survey, first, 'year')) return joined(survey, columns, ['year']);
  const clock = await clockPartOf(survey, first, source.form === 'clock');
  const date = clock && (await dateFor(survey, first));
  if (clock && date) return joined(survey, [date.columns[0], first], ['date', clock]);
  return hasYears && !roles.id ? joined(survey, columns, ['year']) : source;
}
