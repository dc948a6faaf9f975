// A bounded sample of the records that is the same however the input is split: those with the lowest hashes.
import type { Extent } from '../geo/extent.ts';
import type { Records } from './records.ts';

/** A distinct record, and how often it came. */
export interface Sampled {
  lon: number;
  lat: number;
  time: number;
  weight: number;
  count: number;
}

/** What is known of all the used records. */
export interface Overview {
  extent: Extent;
  sample: Sampled[];
  records: number;
}

/** A sample as it travels between steps. Each row is a hash and the fields of a `Sampled`. */
export interface PackedSample {
  rows: Float64Array;
  /** How many records it was drawn from. */
  seen: number;
}

/** Enough to choose scales by. */
export const SURVEY_SIZE = 10_000;
/** Enough to warn by, in a pass that has other work to do. */
export const CHECK_SIZE = 1000;
const WIDTH = 6;
/** A hash times this leaves room for a row's number in one double. */
const MOST_ROWS = 2 ** 20;

/** The first place in `rows`, from `from` on, of a record whose hash is within the cutoff. */
function nextSampled({ rows, hashes }: Records, from: number, cutoff: number): number {
  let at = from;
  while (at < rows.length && hashes[rows[at]] > cutoff) at++;
  return at;
}

export class RecordSample {
  seen = 0;
  private readonly size: number;
  private rows: Float64Array;
  private length = 0;
  private cutoff = 2 ** 30 - 1;

  constructor(size: number) {
    this.size = size;
    this.rows = new Float64Array(2 * size * WIDTH);
  }

  add(records: Records): void {
    const { rows, hashes, lons, lats, times, weights } = records;
    this.seen += rows.length;
    let at = nextSampled(records, 0, this.cutoff);
    for (; at < rows.length; at = nextSampled(records, at + 1, this.cutoff)) {
      const row = rows[at];
      this.draw(hashes[row], lons[row], lats[row], times[row], weights?.[row] ?? 1, 1);
    }
  }

  /** Samples must come in input order, since of two records with one hash the first stands for both. */
  merge({ rows, seen }: PackedSample): void {
    this.seen += seen;
    for (let at = 0; at < rows.length && rows[at] <= this.cutoff; at += WIDTH)
      this.draw(rows[at], rows[at + 1], rows[at + 2], rows[at + 3], rows[at + 4], rows[at + 5]);
  }

  packed(): PackedSample {
    this.keepLowest();
    return { rows: this.rows.slice(0, this.length * WIDTH), seen: this.seen };
  }

  /** By rising hash, so that any first part is a sample too. */
  records(): Sampled[] {
    const { rows } = this.packed();
    return Array.from({ length: this.length }, (_, row) => {
      const at = row * WIDTH;
      return { lon: rows[at + 1], lat: rows[at + 2], time: rows[at + 3], weight: rows[at + 4], count: rows[at + 5] };
    });
  }

  private draw(hash: number, lon: number, lat: number, time: number, weight: number, count: number): void {
    const { rows } = this;
    const at = this.length++ * WIDTH;
    rows[at] = hash;
    rows[at + 1] = lon;
    rows[at + 2] = lat;
    rows[at + 3] = time;
    rows[at + 4] = weight;
    rows[at + 5] = count;
    if (this.length === 2 * this.size) this.keepLowest();
  }

  private keepLowest(): void {
    const { rows } = this;
    const keys = new Float64Array(this.length);
    for (let row = 0; row < keys.length; row++) keys[row] = rows[row * WIDTH] * MOST_ROWS + row;
    keys.sort();
    const kept = new Float64Array(rows.length);
    let end = 0;
    for (let index = 0; index < keys.length; index++) {
      const from = (keys[index] & (MOST_ROWS - 1)) * WIDTH;
      if (end > 0 && kept[end - WIDTH] === rows[from]) kept[end - 1] += rows[from + 5];
      else if (end === this.size * WIDTH) break;
      else for (let field = 0; field < WIDTH; field++) kept[end++] = rows[from + field];
    }
    this.rows = kept;
    this.length = end / WIDTH;
    if (this.length === this.size) this.cutoff = kept[end - WIDTH];
  }
}
