// The first stage: each task turns its share of the input into a chunk of columns, and draws a sample from it.
import { countBelow, range, sumOf } from '../../../core/arrays.ts';
import { mix } from '../../../core/random.ts';
import { MIB } from '../../../core/units.ts';
import type { Batch } from '../../../formats/table/batch.ts';
import { readTable } from '../../../formats/table/table.ts';
import type { SlicePlace } from '../../../input/account.ts';
import { readingOf, readStage } from '../../../input/read-stage.ts';
import type { Piece } from '../../../store/types.ts';
import { aisReader, usableIn } from '../../../traffic/ais.ts';
import { noReports, type Reports } from '../../../traffic/reports.ts';
import { type Stamps, stampsOf } from '../../../traffic/vessel-tracks.ts';
import { saveColumns, saveJoined } from '../../../workflow/exchange.ts';
import type { PlanContext } from '../../../workflow/stage.ts';
import type { Options } from '../options.ts';

export const SAMPLE_SIZE = 1024;

/** Where each report of a chunk came from. */
export interface Origins extends Stamps {
  /** Its number among the records of all the chunk's slices, from 0. */
  records: Uint32Array;
}

export interface Chunk {
  count: number;
  stoppedCount: number;
  /** How many have no vessel id, and how many of the others no time. */
  nameless: number;
  untimed: number;
  /** How many used reports come before it. */
  firstId: number;
  reports: Piece;
  origins: Piece;
  slices: SlicePlace[];
}

function recordsOf(batch: Batch, rows: Uint32Array, recordsBefore: number): Uint32Array {
  const records = new Uint32Array(rows.length);
  for (let index = 0; index < rows.length; index++) records[index] = recordsBefore + batch.recordOf(rows[index]);
  return records;
}

/** All the reports, or some in no order, so that any first few are a sample too. */
function sampleOf(parts: readonly Reports[]): Reports {
  const ends = new Float64Array(parts.length);
  for (const [part, { lats }] of parts.entries()) ends[part] = (ends[part - 1] ?? 0) + lats.length;
  const length = ends[parts.length - 1];
  const draws = range(Math.min(length, SAMPLE_SIZE)).map((draw) => {
    const row = length > SAMPLE_SIZE ? mix(draw + 1) % length : draw;
    const part = countBelow(ends, row + 1);
    return { part: parts[part], row: row - (ends[part - 1] ?? 0) };
  });
  const drawn = (name: keyof Reports): Float64Array => Float64Array.from(draws, ({ part, row }) => part[name][row]);
  return { lats: drawn('lats'), lons: drawn('lons'), sogs: drawn('sogs'), cogs: drawn('cogs') };
}

function countUpTo(values: Float64Array, most: number): number {
  let count = 0;
  for (let index = 0; index < values.length; index++) count += +(values[index] <= most);
  return count;
}

function gapsIn({ vessels, times }: Origins): Pick<Chunk, 'nameless' | 'untimed'> {
  let [nameless, untimed] = [0, 0];
  for (let row = 0; row < vessels.length; row++) {
    if (Number.isNaN(vessels[row])) nameless++;
    else if (Number.isNaN(times[row])) untimed++;
  }
  return { nameless, untimed };
}

export const read = readStage({
  name: 'Read',
  // A chunk stays one task's work in the later stages too, where a report takes several times the memory.
  taskBytes: { smallest: 16 * MIB, largest: 40 * MIB },
  reader: (options: Options) => aisReader(options, ['id', 'time']),
  prepare: async () => true,
  setupAhead: () => true,
  trialSetup: () => true,
  consumer(context) {
    const reportParts = [noReports()];
    const originParts: Origins[] = [
      { records: new Uint32Array(), vessels: new Float64Array(), times: new Float64Array() },
    ];
    let recordsBefore = 0;
    return {
      async read(slice) {
        if (slice.layout.leftOut) slice.note(0, slice.layout.leftOut);
        await readTable(slice, (batch) => {
          const { reports, rows } = usableIn(batch, context.options.stopSpeed);
          reportParts.push(reports);
          originParts.push({ records: recordsOf(batch, rows, recordsBefore), ...stampsOf(batch, rows) });
        });
        recordsBefore += slice.tally.records;
      },
      async finish() {
        const gaps = originParts.map(gapsIn);
        return {
          count: sumOf(reportParts, ({ lats }) => lats.length),
          stoppedCount: sumOf(reportParts, ({ sogs }) => countUpTo(sogs, context.options.stopSpeed)),
          nameless: sumOf(gaps, ({ nameless }) => nameless),
          untimed: sumOf(gaps, ({ untimed }) => untimed),
          sample: await saveColumns(context, 'sample', sampleOf(reportParts)),
          reports: await saveJoined(context, 'reports', reportParts),
          origins: await saveJoined(context, 'origins', originParts),
        };
      },
    };
  },
});

/** The chunks that hold any report, in input order. */
export async function chunksOf(context: PlanContext<Options>): Promise<(Chunk & { sample: Piece })[]> {
  let before = 0;
  return (await readingOf(context, read)).chunks
    .filter(({ result }) => result.count > 0)
    .map(({ result, slices }) => {
      before += result.count;
      return { ...result, firstId: before - result.count, slices };
    });
}

export const reportCount = (chunks: readonly Chunk[]): number => sumOf(chunks, ({ count }) => count);
