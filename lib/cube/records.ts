// Which columns hold a record's place, time and weight, and which records are used.

import type { Locator } from '../areas/spatial-join.ts';
import { printable } from '../core/words.ts';
import type { Slice } from '../formats/slice.ts';
import type { Batch } from '../formats/table/batch.ts';
import type { GroupRanges, GroupRule } from '../formats/table/group-rules.ts';
import type { ValueRange } from '../formats/table/layout.ts';
import { LAT_NAMES, LON_NAMES, normalised, type TableSpec, TIME_NAMES } from '../formats/table/roles.ts';
import { readTable, type TableLayout } from '../formats/table/table.ts';
import { parseTime } from '../formats/text/times.ts';
import { addExtent, type Extent } from '../geo/extent.ts';
import type { Box } from '../geo/polygon.ts';
import { NOWHERE, ownerOf } from '../geo/polygon-index.ts';
import { isKnownPosition } from '../geo/position.ts';
import { type Reader, tableReader } from '../input/reader.ts';
import { LARGEST_SUM } from './exact-sums.ts';
import type { CubeOptions } from './options.ts';
import { type Bounds, type Columns, sift } from './sift.ts';

/** A batch's usable records: `rows` index the other arrays. */
export interface Records extends Columns {
  rows: Uint32Array;
  /** 30 even bits from a record's place and time. */
  hashes: Int32Array;
  /** Only with regions: for each row, the rank of the one that holds it. */
  regions?: Int32Array;
}

const DROP_OFF = ['dropoff', 'end', 'tripdropoff', 'tpepdropoff', 'lpepdropoff', 'dropoffcentroid', 'endstation'];
const PICK_UP = ['pickup', 'start', 'trippickup', 'tpeppickup', 'lpeppickup', 'pickupcentroid', 'startstation'];

/** A trip counts where and when it ends. Failing that: the file's only place and time, then where it starts. */
function tripNames(endings: string[], general: string[][]): string[][] {
  const combined = (starts: string[]): string[] => starts.flatMap((start) => endings.map((ending) => start + ending));
  return [combined(DROP_OFF), ...general, combined(PICK_UP)];
}

function explainMissing(header: readonly string[]): string | undefined {
  const names = header.map(normalised);
  if (!names.some((name) => /^(do|pu)locationid$/.test(name)) || names.some((name) => /lon|lat/.test(name)))
    return undefined;
  return 'The file has taxi zone numbers but no coordinates, as all New York trips from July 2016 on. Use earlier months.';
}

/** Records that are read without a time all have time 0. */
export function readerOf(options: CubeOptions, time: 'needed' | 'optional' | 'unread' = 'needed'): Reader<TableLayout> {
  const roles: TableSpec['roles'] = {
    lon: { kind: 'number', label: 'longitude', names: tripNames(['longitude', 'lon', 'lng', 'long', 'x'], LON_NAMES) },
    lat: { kind: 'number', label: 'latitude', names: tripNames(['latitude', 'lat', 'y'], LAT_NAMES) },
    time: { kind: 'time', label: 'time', names: tripNames(['datetime', 'time', 'timestamp', 'edat'], TIME_NAMES) },
  };
  if (time === 'optional') roles.time.isOptional = true;
  if (time === 'unread') delete roles.time;
  if (options.weight)
    roles.weight = { kind: 'number', label: 'weight', names: [], given: options.weight, option: '--weight' };
  return tableReader({ roles, explainMissing }, options);
}

function notePickUps(slice: Slice<TableLayout>, { columns: given = {} }: CubeOptions): void {
  const { header, columns, readAs } = slice.layout;
  const names = (['lon', 'lat', 'time'] as const)
    .filter((role) => !given[role] && !readAs?.[role]?.runnerUp)
    .map((role) => header[columns[role]] ?? '');
  const pickUps = names.filter((name) => PICK_UP.some((start) => normalised(name).startsWith(start)));
  if (pickUps.length > 0)
    slice.note(0, `it has no such column for the drop-off, so ${printable(pickUps.join(', '))} served`);
}

function isInBox(box: Box, lon: number, lat: number): boolean {
  if (lat < box[1] || lat >= box[3]) return false;
  return box[0] < box[2] ? lon >= box[0] && lon < box[2] : lon >= box[0] || lon < box[2];
}

const OUTSIDE_BOX = 'outside the box';
const OUTSIDE_SPAN = 'outside the time span';

function missesBox([west, south, east, north]: Box, lons: ValueRange, lats: ValueRange): boolean {
  const [isWestOfIt, isEastOfIt] = [lons.greatest < west, lons.least >= east];
  const isBeside = west < east ? isWestOfIt || isEastOfIt : isWestOfIt && isEastOfIt;
  return isBeside || lats.greatest < south || lats.least >= north;
}

/** For the row groups that lie wholly outside the bounds. One that might be inside with its axes swapped is read. */
function groupRulesOf({ box, from, to }: Bounds): GroupRule[] {
  const isOutsideBox = ({ numbers }: GroupRanges): boolean => {
    const [lons, lats] = [numbers('lon'), numbers('lat')];
    if (!box || !lons || !lats || lons.hasNulls || lats.hasNulls) return false;
    return missesBox(box, lons, lats) && missesBox(box, lats, lons);
  };
  const isOutsideSpan = ({ times }: GroupRanges): boolean => {
    const range = times();
    return range !== undefined && !range.hasNulls && (range.greatest < from || range.least >= to);
  };
  return [
    { reason: OUTSIDE_BOX, excludes: isOutsideBox },
    { reason: OUTSIDE_SPAN, excludes: isOutsideSpan },
  ];
}

/** Counts a row that is not used, with its reason. */
function countUnused(batch: Batch, row: number, { lons, lats, times, weights }: Columns, { box }: Bounds): void {
  const lon = lons[row];
  const lat = lats[row];
  if (!isKnownPosition(lat, lon)) batch.skipPosition(row, lat, lon);
  else if (Number.isNaN(times[row])) batch.skipUnread(row, 'time');
  else if (weights && Number.isNaN(weights[row])) batch.skipUnread(row, 'weight');
  else if (weights && Math.abs(weights[row]) > LARGEST_SUM)
    batch.skip(row, 'weight too large to sum exactly', 'weight');
  else if (box && !isInBox(box, lon, lat)) {
    const reason = isInBox(box, lat, lon) ? 'outside the box, but inside with lat and lon swapped' : OUTSIDE_BOX;
    batch.exclude(row, reason, 'lat', 'lon');
  } else batch.exclude(row, OUTSIDE_SPAN, 'time');
}

function widen(extent: Extent, lon: number, lat: number, time: number): void {
  extent.west = Math.min(extent.west, lon);
  extent.east = Math.max(extent.east, lon);
  extent.south = Math.min(extent.south, lat);
  extent.north = Math.max(extent.north, lat);
  extent.first = Math.min(extent.first, time);
  extent.last = Math.max(extent.last, time);
}

/** Leaves out the used rows that no region holds, and widens `extent` by the others. */
function keepInRegions(batch: Batch, records: Records, locate: Locator, extent: Extent): void {
  const { rows, lons, lats, times } = records;
  const regions = locate(lons, lats);
  let count = 0;
  for (const row of rows) {
    if (regions[row] === NOWHERE) batch.exclude(row, 'outside every region', 'lat', 'lon');
    else {
      regions[row] = ownerOf(regions[row]);
      widen(extent, lons[row], lats[row], times[row]);
      rows[count++] = row;
    }
  }
  records.rows = rows.subarray(0, count);
  records.regions = regions;
}

/** Reads a slice's usable records, and widens `extent` to hold them. */
export function readRecords(
  slice: Slice<TableLayout>,
  options: CubeOptions,
  extent: Extent,
  onRecords?: (records: Records) => void,
  locate?: Locator,
): Promise<void> {
  const from = options.from ? parseTime(options.from, undefined, options.timezone) : Number.NEGATIVE_INFINITY;
  const to = options.to ? parseTime(options.to, undefined, options.timezone) : Number.POSITIVE_INFINITY;
  notePickUps(slice, options);
  const bounds = { box: options.bbox, from, to };
  const onBatch = (batch: Batch): void => {
    const weights = batch.has('weight') ? batch.numbers('weight') : undefined;
    const times = batch.has('time') ? batch.times() : new Float64Array(batch.length);
    const columns = { lons: batch.numbers('lon'), lats: batch.numbers('lat'), times, weights };
    const { rows, hashes, unused, extent: own } = sift(columns, bounds);
    for (let index = 0; index < unused.length; index++) countUnused(batch, unused[index], columns, bounds);
    const records: Records = { ...columns, rows, hashes };
    if (locate) keepInRegions(batch, records, locate, extent);
    else addExtent(extent, own);
    addExtent(slice.tally.extent, batch.has('time') ? extent : { ...extent, first: Infinity, last: -Infinity });
    onRecords?.(records);
  };
  return readTable(slice, onBatch, groupRulesOf(bounds));
}
