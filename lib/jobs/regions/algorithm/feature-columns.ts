// Features as columns of typed arrays, the form in which they pass between stages.

import { withRoom } from '../../../core/arrays.ts';
import type { Words } from '../../../formats/table/batch.ts';
import { csvField } from '../../../sinks/csv.ts';
import { textAt } from '../../../workflow/texts.ts';

export interface Points {
  /** Each one's number among its slice's records, from 1. 0 for an address that is not counted, and only votes. */
  records: Uint32Array;
  lons: Float64Array;
  lats: Float64Array;
  /** The id and the name as they stand in features.csv. Both arrays are empty if no point has either. */
  labelBytes: Uint8Array;
  labelEnds: Uint32Array;
  /** Likewise addr:city. */
  cityBytes: Uint8Array;
  cityEnds: Uint32Array;
  /** Likewise what --by names. */
  categoryBytes: Uint8Array;
  categoryEnds: Uint32Array;
  /** What --sum names, or NaN. It may end early, where no further point has it. */
  amounts: Float64Array;
}

/** OpenStreetMap elements before Assemble. Only nodes have a position yet; others may have a centre to fall back on. */
export interface PendingElements extends Points {
  keys: Float64Array;
  /** 1 if it is an area, provided that it closes. */
  isArea: Uint8Array;
  /** The keys of its nodes or members. */
  refs: Float64Array;
  refEnds: Uint32Array;
}

export const PART_ROWS = 65_536;

export function labelOf(id: string, name: string): string {
  return id === '' && name === '' ? '' : `${csvField(id)},${csvField(name)}`;
}

export function labelAt({ labelBytes: bytes, labelEnds: ends }: Points, row: number): string {
  return ends.length > 0 ? textAt({ bytes, ends }, row) : '';
}

export function cityAt({ cityBytes: bytes, cityEnds: ends }: Points, row: number): string {
  return ends.length > 0 ? textAt({ bytes, ends }, row) : '';
}

export function categoryAt({ categoryBytes: bytes, categoryEnds: ends }: Points, row: number): string {
  return ends.length > 0 ? textAt({ bytes, ends }, row) : '';
}

export function amountAt({ amounts }: Points, row: number): number {
  return row < amounts.length ? amounts[row] : Number.NaN;
}

export function refsAt({ refs, refEnds }: Pick<PendingElements, 'refs' | 'refEnds'>, row: number): Float64Array {
  return refs.subarray(row === 0 ? 0 : refEnds[row - 1], refEnds[row]);
}

/** Texts by row, which cost nothing while they are empty. */
class TextList {
  private bytes = Buffer.alloc(0);
  private ends = new Uint32Array(0);
  private size = 0;

  set(row: number, text: string): void {
    this.reserve(row, 3 * text.length);
    this.size += this.bytes.write(text, this.size);
    this.ends[row] = this.size;
  }

  /** Sets `count` rows from `row` on. */
  setAll(row: number, { bytes, ends }: Words, count: number): void {
    const length = ends[count - 1];
    this.reserve(row + count - 1, length);
    const { size, ends: own } = this;
    this.bytes.set(bytes.subarray(0, length), size);
    for (let at = 0; at < count; at++) own[row + at] = size + ends[at];
    this.size += length;
  }

  private reserve(row: number, length: number): void {
    if (this.size + length > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (this.size + length));
    if (row >= this.ends.length) this.ends = withRoom(this.ends, row + 1);
  }

  take(rows: number): [bytes: Uint8Array, ends: Uint32Array] {
    const ends = this.size > 0 ? withRoom(this.ends, rows).slice(0, rows) : new Uint32Array(0);
    for (let row = 1; row < ends.length; row++) ends[row] ||= ends[row - 1];
    const bytes = new Uint8Array(this.bytes.subarray(0, this.size));
    this.ends.fill(0);
    this.size = 0;
    return [bytes, ends];
  }
}

export class PointList {
  length = 0;
  private records = new Uint32Array(64);
  private lons = new Float64Array(64);
  private lats = new Float64Array(64);
  private readonly labels = new TextList();
  private readonly cities = new TextList();
  private readonly categories = new TextList();
  private amounts = new Float64Array(0);

  add(record: number, lon: number, lat: number, label: string, city: string): void {
    const row = this.length++;
    if (row === this.records.length) this.reserve();
    this.records[row] = record;
    this.lons[row] = lon;
    this.lats[row] = lat;
    if (label !== '') this.labels.set(row, label);
    if (city !== '') this.cities.set(row, city);
  }

  /** Adds points that have consecutive records, and no more than an id that needs no quotes. Far quicker than `add`. */
  addPlain(firstRecord: number, lons: Float64Array, lats: Float64Array, ids: Words | undefined): void {
    const first = this.length;
    this.length += lons.length;
    this.reserve();
    const { records } = this;
    for (let at = 0; at < lons.length; at++) records[first + at] = firstRecord + at;
    this.lons.set(lons, first);
    this.lats.set(lats, first);
    if (ids) this.labels.setAll(first, ids, lons.length);
  }

  /** Gives what --sum and --by ask for to the last point, or to the one so many before it. They come in order. */
  setValues(amount: number, category: string, before = 0): void {
    const row = this.length - 1 - before;
    if (category !== '') this.categories.set(row, category);
    if (Number.isNaN(amount)) return;
    const known = this.amounts.length;
    if (row >= known) this.amounts = withRoom(this.amounts, row + 1).fill(Number.NaN, known);
    this.amounts[row] = amount;
  }

  /** What was added since the last call. */
  take(): Points {
    const { length } = this;
    const [labelBytes, labelEnds] = this.labels.take(length);
    const [cityBytes, cityEnds] = this.cities.take(length);
    const [categoryBytes, categoryEnds] = this.categories.take(length);
    const amounts = this.amounts.slice(0, length);
    this.amounts = new Float64Array(0);
    this.length = 0;
    const [lons, lats] = [this.lons.slice(0, length), this.lats.slice(0, length)];
    return {
      records: this.records.slice(0, length),
      lons,
      lats,
      labelBytes,
      labelEnds,
      cityBytes,
      cityEnds,
      categoryBytes,
      categoryEnds,
      amounts,
    };
  }

  private reserve(): void {
    this.records = withRoom(this.records, this.length);
    this.lons = withRoom(this.lons, this.length);
    this.lats = withRoom(this.lats, this.length);
  }
}
