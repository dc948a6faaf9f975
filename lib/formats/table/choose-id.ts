// Finds the column that tells tracks apart, or the one that names each record.
import { median } from '../../core/arrays.ts';
import { cos } from '../../core/elementary.ts';
import { quoted } from '../../core/words.ts';
import { RADIANS } from '../../geo/position.ts';
import { hasWord, ID_WORDS, normalised, vocabulary } from './names.ts';
import { byScore, isFilled, type Survey, shareOf } from './survey.ts';

export interface IdChoice {
  column: number;
  runnerUp?: number;
  /** The ids mean nothing without this column's. */
  owner?: number;
  /** The ids mean nothing outside their file. */
  isLocal?: boolean;
}

/** The first rows' places and times, NaN where unread. `times` is empty if the table has none. */
export interface Fixes {
  lats: number[];
  lons: number[];
  times: number[];
}

/** From what is one track, to what makes tracks, to what only goes along with it. */
const MOVERS = [
  'traj* trips? tripid tracks? journey* voyage* ride* flight* run mission activity workout session order viaje trajet fahrt*',
  '*mmsi* ssvid icao* hex hexid hexident modes sid storm* cyclone* hurricane* individual* animal*',
  `veh* vessel* ship* boat* aircraft* plane bus busid taxi* cab car truck train tram bike* scooter device* tag* collar*
    bird* buoy* drifter* float platform* ptt wmo craft *sonde* serial imei tracker* asset* unit navire buque barco fahrzeug* ordem`,
  'callsign imo registration reg tail* plate placa driver* user* person* participant* subject* agent* athlete* rider*',
].map(vocabulary);
const NOT_MOVERS = vocabulary(`*type* class* status* state category kind model route* line* linha stop* seg* lap point*
  event* record* row msg* message* seq* index sensor* source species taxon study zone* count* speed heading course
  bearing direction length width age lat* lon* alt* distance mode flag quality country color colour operator agency`);
/** What hears of a mover, and has ids and call signs of its own. */
const BYSTANDERS = vocabulary('upload* receiver* feeder* gateway* station* satellite');
/** Names that number the rows as often as they name what moves. */
const VAGUE = /(^|\.)(id|objectid|uid|tid)$/;

const distinctIn = (cells: readonly unknown[]): number => new Set(cells).size;

/** For each row, the row before it with the same id. */
function stepsOf(ids: readonly string[]): [from: number, to: number][] {
  const lastRows = new Map<string, number>();
  return ids.flatMap((id, row) => {
    const before = lastRows.get(id);
    lastRows.set(id, row);
    return before === undefined ? [] : [[before, row] as [number, number]];
  });
}

/** How the rows hang together when grouped by these ids: the usual step, and whether time runs one way. */
function courseOf(ids: readonly string[], { lats, lons, times }: Fixes): { step: number; isOrdered: boolean } {
  const steps = stepsOf(ids);
  const lengths = steps.map(([a, b]) => Math.hypot(lats[b] - lats[a], (lons[b] - lons[a]) * cos(lats[a] * RADIANS)));
  const gaps = steps.filter((_, index) => lengths[index] > 0).map(([a, b]) => times[b] - times[a]);
  const isOrdered = !gaps.some((gap) => gap <= 0) || !gaps.some((gap) => gap >= 0);
  return { step: median(lengths.filter(Number.isFinite)), isOrdered };
}

/** Whether the rows, as they stand, could be one track. */
export function isOneTrack(fixes: Fixes): boolean {
  return (
    fixes.times.some(Number.isFinite) &&
    courseOf(
      fixes.lats.map(() => ''),
      fixes,
    ).isOrdered
  );
}

async function isRowNumber(survey: Survey, column: number, { times }: Fixes): Promise<boolean> {
  const ids = await survey.values(column);
  if (ids.length < 4 || distinctIn(ids) < ids.length) return false;
  const isCounting = shareOf(ids.slice(1), (id, row) => Math.abs(Number(id) - Number(ids[row])) === 1) > 0.9;
  // A file may be one look at a fleet, with ids that repeat only from file to file. Its times are close, and in no order.
  const known = times.filter(Number.isFinite);
  const isRising = distinctIn(known) > 2 && known.every((time, row) => row === 0 || time >= known[row - 1]);
  const isLong = times.length === 0 || Math.max(...known) - Math.min(...known) > 120_000;
  if (!isRising && !(isCounting && isLong)) return false;
  const more = (await survey.many(column, 4)).filter(isFilled);
  return distinctIn(more) === more.length;
}

/** In aviation and in GPS receivers, "track" is the direction of travel. */
async function isHeading(survey: Survey, column: number): Promise<boolean> {
  if (!hasWord(survey.wordsOf(column), /^track$/) || hasWord(survey.wordsOf(column), ID_WORDS)) return false;
  const values = (await survey.values(column)).map((cell) => Number(cell.replace(',', '.')));
  if (shareOf(values, (value) => value >= -1 && value <= 360) < 0.9) return false;
  if (!values.every(Number.isInteger)) return true;
  const names = survey.match.header.map(normalised);
  const hasName = (pattern: RegExp): boolean => names.some((name) => pattern.test(name));
  if (hasName(/icao|^hex|squawk|callsign/)) return true;
  const isCounting = Math.max(...values) <= distinctIn(values);
  return !isCounting && hasName(/speed|velocity|^gs$/) && !hasName(/heading|course|bearing|^cog$/);
}

/** For a name that the job does not list. Undefined unless name and values together make it the id. */
async function unlistedScore(survey: Survey, column: number, fixes: Fixes): Promise<number | undefined> {
  const words = survey.wordsOf(column);
  // Without "id" after them, "order" counts the points and "activity" is a kind.
  if (/^(order|activity)$/.test(words[words.length - 1])) return undefined;
  // A bare "flight" is the call sign.
  const mover = words.join() === 'flight' ? MOVERS.length - 1 : MOVERS.findIndex((movers) => hasWord(words, movers));
  if (hasWord(words.slice(mover < 0 ? 0 : -2), NOT_MOVERS)) return undefined;
  const cells = await survey.cells(column);
  if (shareOf(cells, isFilled) < 0.5 || shareOf(cells, (cell) => /^-?\d*[.,]\d*[1-9]\d*$/.test(cell)) > 0.1)
    return undefined;
  if (hasWord(words, BYSTANDERS)) return undefined;
  const isIdName = hasWord(words, ID_WORDS);
  const last = words[words.length - 1] ?? '';
  if (
    mover >= 0 &&
    (ID_WORDS.test(last) || isIdName || MOVERS.some((movers) => movers.test(last)) || /^\d+$/.test(last))
  ) {
    if (await isRowNumber(survey, column, fixes)) return undefined;
    return 36 - 3 * mover - (/name|label|nom/.test(last) ? 1 : 0) - (shareOf(cells, isFilled) < 0.95 ? 8 : 0);
  }
  if (distinctIn(cells) < 2 || distinctIn(cells) > cells.length / 2) return undefined;
  const [own, whole] = [cells, cells.map(() => '')].map((ids) => courseOf(ids, fixes));
  const isUntangled = own.isOrdered && (own.step < whole.step / 5 || !whole.isOrdered);
  if (isUntangled) return isIdName ? 20 : 12;
  return undefined;
}

async function isSameGrouping(survey: Survey, one: number, other: number): Promise<boolean> {
  const [these, those] = [await survey.cells(one), await survey.cells(other)];
  const both = distinctIn(these.map((cell, row) => `${cell}\n${those[row]}`));
  return both === distinctIn(these) && both === distinctIn(those);
}

/** Where trips are numbered anew for each bird or vessel, the column of those. */
async function ownerOf(survey: Survey, trip: number): Promise<number | undefined> {
  const isCount = (cell: string): boolean => /^\d{1,3}$/.test(cell);
  if (!hasWord(survey.wordsOf(trip), MOVERS[0]) || !(await survey.values(trip)).every(isCount)) return undefined;
  const isOwnerName = (words: string[]): boolean =>
    /^(id|name)$/.test(words.join()) ||
    (MOVERS.slice(1).some((movers) => hasWord(words, movers)) &&
      !hasWord(words.slice(-2), NOT_MOVERS) &&
      (words.length === 1 || ID_WORDS.test(words[words.length - 1])));
  for (const column of survey.free.filter((other) => other !== trip && isOwnerName(survey.wordsOf(other)))) {
    const [trips, owners] = [await survey.linedUp(trip), await survey.linedUp(column)];
    const rows = trips.flatMap((id, row) => (isFilled(id) && isFilled(owners[row]) ? [[id, owners[row]]] : []));
    const pairs = distinctIn(rows.map((row) => row.join('\n')));
    if (pairs >= 1.5 * distinctIn(rows.map(([id]) => id)) && pairs > 1 && pairs <= rows.length / 3) return column;
  }
  return undefined;
}

export async function chooseTrackId(survey: Survey, fixes: Fixes): Promise<IdChoice | undefined> {
  const candidates: { column: number; score: number; isKnown: boolean }[] = [];
  const unlisted: number[] = [];
  for (const column of survey.free) {
    const known = survey.knownScore(survey.spec.roles.id, column);
    if (await isHeading(survey, column)) continue;
    if (known === undefined) unlisted.push(column);
    else if (!VAGUE.test(survey.wordsOf(column).join('')) || !(await isRowNumber(survey, column, fixes))) {
      const isEmpty = (await survey.values(column)).length === 0;
      candidates.push({ column, score: isEmpty ? known / 100 : known, isKnown: true });
    }
  }
  for (const column of candidates.some(({ score }) => score > 1) ? [] : unlisted) {
    const score = await unlistedScore(survey, column, fixes);
    if (score !== undefined) candidates.push({ column, score, isKnown: false });
  }
  const [best, ...others] = candidates.sort(byScore);
  if (!best) return undefined;
  const { column } = best;
  for (const rival of others.filter(({ score }) => score === best.score)) {
    const isTwin = normalised(survey.nameOf(column)) === normalised(survey.nameOf(rival.column));
    if (isTwin || !(await isSameGrouping(survey, column, rival.column)))
      throw survey.tossUp('id', [[column], [rival.column]]);
  }
  const owner = survey.spec.roles.id.takesOwner ? await ownerOf(survey, column) : undefined;
  if (owner !== undefined) return { column, owner };
  // GDAL numbers the tracks of each file from 0. And the one rider of a file may be the rider of every file.
  const isLocal = best.isKnown
    ? normalised(survey.nameOf(column)) === 'trackfid'
    : !survey.sample.isFolder?.(column) && distinctIn(await survey.wider(column)) === 1;
  return { column, runnerUp: others[0]?.column, isLocal };
}

/** The first column that is named like an id and has a different value in every row. */
export async function chooseRecordId(survey: Survey, texts: readonly number[]): Promise<IdChoice | undefined> {
  for (const column of survey.free) {
    const isNamed =
      hasWord(survey.wordsOf(column), /^(id|uu?id|guid|key|identifier)$/) || /[a-z]{3}id$/i.test(survey.nameOf(column));
    if (!isNamed || texts.includes(column)) continue;
    const cells = await survey.cells(column);
    if (cells.every(isFilled) && distinctIn(cells) === cells.length) return { column };
  }
  return undefined;
}

/** Warns of a named id that cannot tell tracks apart. */
export async function checkTrackId(survey: Survey, column: number, fixes: Fixes): Promise<void> {
  const name = quoted(survey.nameOf(column));
  if (await isHeading(survey, column)) survey.notes.push(`${name} looks like a heading, not an id. Check --columns`);
  else if (VAGUE.test(survey.wordsOf(column).join('')) && (await isRowNumber(survey, column, fixes))) {
    survey.notes.push(`${name} differs in every row, so it may number the rows and not the tracks. Check --columns`);
  }
}
