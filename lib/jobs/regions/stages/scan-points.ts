// Features from tables and GeoJSON, which bring their positions with them.

import { propertyOf } from '../../../areas/name-field.ts';
import { InputError } from '../../../core/errors.ts';
import { listed, printable } from '../../../core/words.ts';
import { Reprojection } from '../../../formats/crs/reprojection.ts';
import { type GeoJsonLayout, readGeoJson } from '../../../formats/geojson/features.ts';
import { pointOn, shapeOf } from '../../../formats/geojson/geometry.ts';
import { isMatch } from '../../../formats/osm/elements.ts';
import { refusal, type Slice } from '../../../formats/slice.ts';
import type { Batch, Words } from '../../../formats/table/batch.ts';
import { LAT_NAMES, LON_NAMES, normalised, type Role, type TableSpec } from '../../../formats/table/roles.ts';
import { NO_MATCH } from '../../../formats/table/row-filter.ts';
import { readTable, type TableLayout } from '../../../formats/table/table.ts';
import { textOfValue } from '../../../formats/table/value-batch.ts';
import { mayBeMissing } from '../../../formats/text/null-words.ts';
import { parseNumber } from '../../../formats/text/numbers.ts';
import { isKnownPosition } from '../../../geo/position.ts';
import { isSummable } from '../algorithm/exact-sum.ts';
import { labelOf } from '../algorithm/feature-columns.ts';
import { CITY_KEY, comparisonTest, filterOf, type Options } from '../options.ts';
import type { PartWriter } from './feature-parts.ts';

/** The scanner takes twelve columns, and five have other roles, or up to seven with --sum and --by. */
const MOST_KEYS = 7;

const roleOfKey = (key: string): string => `where ${key}`;
const readsCity = ({ assign }: Options): boolean => assign.some((method) => method !== 'geometry');

export function tableSpecOf(options: Options): TableSpec {
  const optional = (label: string, ...names: string[][]): Role => ({ kind: 'text', label, names, isOptional: true });
  const roles: TableSpec['roles'] = {
    lon: { kind: 'number', label: 'longitude', names: LON_NAMES },
    lat: { kind: 'number', label: 'latitude', names: LAT_NAMES },
    id: optional('id', ['id'], ['osmid'], ['fid'], ['objectid']),
    name: optional('name', ['name']),
  };
  if (readsCity(options)) roles.city = optional(CITY_KEY, [normalised(CITY_KEY)]);
  const { sum, by } = options;
  if (sum) roles.sum = { kind: 'number', label: 'sum', names: [], given: sum, option: '--sum' };
  if (by) roles.by = { kind: 'text', label: 'category', names: [], given: by, option: '--by' };
  const keys = [...filterOf(options.where ?? []).keys()];
  const most = MOST_KEYS - [sum, by].filter(Boolean).length;
  if (keys.length > most) throw new InputError(`For a table, --where may name at most ${most} columns.`);
  for (const key of keys) roles[roleOfKey(key)] = optional(key, [normalised(key)]);
  return { roles };
}

export function checkWhereColumns(file: string, { header, columns }: TableLayout, { where }: Options): void {
  const keys = [...filterOf(where ?? []).keys()];
  if (keys.length === 0 || !('lat' in columns) || keys.some((key) => roleOfKey(key) in columns)) return;
  throw refusal(
    file,
    printable(`it has no column that --where names (${listed(keys)}). Columns found: ${listed(header)}`),
  );
}

/** What a cell without a number adds to a sum. One that says something else is warned of. */
function noAmount(slice: Slice<unknown>, line: number, cell: string): number {
  if (!mayBeMissing(cell)) slice.note(line, 'some values of --sum are not plain numbers, and add nothing');
  return Number.NaN;
}

/** What --sum and --by ask of a feature whose values are given by key. */
export function valuesOf(
  slice: Slice<unknown>,
  line: number,
  { sum, by }: Options,
  cellOf: (key: string) => string,
): [amount: number, category: string] {
  const cell = sum ? cellOf(sum) : '';
  const amount = cell === '' ? Number.NaN : parseNumber(cell, '.');
  return [isSummable(amount) ? amount : noAmount(slice, line, cell), by ? cellOf(by) : ''];
}

const PLAIN_ROWS = 4096;
const ids: Words = { bytes: new Uint8Array(16 * PLAIN_ROWS), ends: new Uint32Array(PLAIN_ROWS) };

function firstUnknown(lons: Float64Array, lats: Float64Array, from: number): number {
  let row = from;
  while (row < lons.length && isKnownPosition(lats[row], lons[row])) row++;
  return row;
}

export function scanTable(slice: Slice<TableLayout>, options: Options, parts: PartWriter): Promise<void> {
  const filter = filterOf(options.where ?? []);
  const keys = [...filter.keys()].filter((key) => roleOfKey(key) in slice.layout.columns);
  const isWanted = (batch: Batch, row: number): boolean =>
    keys.some((key) => {
      const value = batch.text(roleOfKey(key), row);
      return value !== '' && isMatch(filter, key, value);
    });
  const votes = options.assign.includes('nearest');
  return readTable(slice, (batch) => {
    const [lons, lats] = [batch.numbers('lon'), batch.numbers('lat')];
    const [hasId, hasName, hasCity, hasBy] = ['id', 'name', 'city', 'by'].map((role) => batch.has(role));
    const amounts = batch.has('sum') ? batch.numbers('sum') : undefined;
    const setValues = (row: number, before = 0): void => {
      let amount = amounts ? amounts[row] : Number.NaN;
      if (amounts && !isSummable(amount)) amount = noAmount(slice, batch.lineOf(row), batch.text('sum', row));
      parts.setValues(amount, hasBy ? batch.text('by', row) : '', before);
    };
    const addAny = (row: number): void => {
      const isKnown = isKnownPosition(lats[row], lons[row]);
      const city = hasCity ? batch.text('city', row) : '';
      if (filter.size > 0 && !isWanted(batch, row)) {
        batch.leaveOut(row, NO_MATCH, ...keys.map(roleOfKey));
        if (votes && isKnown && city !== '') parts.addPoint(0, lons[row], lats[row], '', city);
      } else if (isKnown) {
        const label = labelOf(hasId ? batch.text('id', row) : '', hasName ? batch.text('name', row) : '');
        parts.addPoint(batch.recordOf(row) + 1, lons[row], lats[row], label, city);
        if (amounts || hasBy) setValues(row);
      } else batch.skipPosition(row, lats[row], lons[row]);
    };
    /** Adds as many of those rows as it can at once, and gives where they end. */
    const addPlain = (from: number, to: number): number => {
      const end = hasId ? batch.copyWords('id', from, to, ids) : Math.min(to, from + PLAIN_ROWS);
      if (end === from) return from;
      const [xs, ys] = [lons.subarray(from, end), lats.subarray(from, end)];
      parts.addPlain(batch.recordOf(from) + 1, xs, ys, hasId ? ids : undefined);
      if (amounts || hasBy) for (let row = from; row < end; row++) setValues(row, end - 1 - row);
      return end;
    };
    const hasEveryRecord = batch.recordOf(batch.length - 1) - batch.recordOf(0) === batch.length - 1;
    const mayBePlain = filter.size === 0 && !hasName && !hasCity && hasEveryRecord;
    for (let row = 0, unknown = -1; row < batch.length; ) {
      if (mayBePlain && row > unknown) unknown = firstUnknown(lons, lats, row);
      const end = row < unknown ? addPlain(row, unknown) : row;
      if (end > row) row = end;
      else addAny(row++);
    }
  });
}

export async function scanGeoJson(slice: Slice<GeoJsonLayout>, options: Options, parts: PartWriter): Promise<void> {
  const filter = filterOf(options.where ?? []);
  const votes = options.assign.includes('nearest');
  const compares = comparisonTest(options);
  const reprojection = await Reprojection.of(slice);
  return readGeoJson(slice, ({ id, properties, geometry }, line) => {
    const record = ++slice.tally.records;
    const property = (key: string): string => propertyOf(properties, key);
    const shape = shapeOf(geometry);
    const [x, y] = shape ? pointOn(shape) : [Number.NaN, Number.NaN];
    const [lon, lat] = reprojection?.point(x, y) ?? [x, y];
    const city = readsCity(options) ? property(CITY_KEY) : '';
    const matches = (key: string): boolean => property(key) !== '' && isMatch(filter, key, property(key));
    if ((filter.size > 0 && ![...filter.keys()].some(matches)) || !compares(property)) {
      slice.leaveOut(line, NO_MATCH);
      if (votes && isKnownPosition(lat, lon) && city !== '') parts.addPoint(0, lon, lat, '', city);
    } else if (Number.isNaN(lon)) slice.skip(line, shape ? 'missing position' : 'unreadable geometry');
    else if (!isKnownPosition(lat, lon)) slice.skip(line, 'unknown position', () => `lat ${lat}, lon ${lon}`);
    else {
      const label = labelOf(property(options.columns?.id ?? 'id') || textOfValue(id), property('name'));
      parts.addPoint(record, lon, lat, label, city);
      parts.setValues(...valuesOf(slice, line, options, property));
    }
  });
}
