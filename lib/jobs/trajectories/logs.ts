// A log is all the points under one id, or in one file, GPX track or polyline. Its points may lie in many tasks' input.
import { deserialize, serialize } from 'node:v8';
import { bucketed, withRoom } from '../../core/arrays.ts';
import { hashOfText } from '../../core/random.ts';

export interface LogHead {
  /** The same for all parts of one log, and for no other. */
  key: string;
  name: string;
  /** Where its first point is: the file's number, the start of the slice, and the line within that. */
  file: number;
  slice: number;
  line: number;
  /** Orders the logs that begin in one slice. */
  rank: number;
  /** Whether the whole log is one record of the input. Otherwise each point is. */
  isRecord: boolean;
}

export interface PointColumns {
  lats: Float64Array;
  lons: Float64Array;
  times: Float64Array;
}

/** Sequences of points. Sequence i lies from starts[i] to starts[i + 1]. */
export interface Points extends PointColumns {
  starts: Uint32Array;
}

export interface LogPart extends Points {
  heads: Uint8Array;
}

export const headsOf = (part: LogPart): LogHead[] => deserialize(part.heads) as LogHead[];

export const lengthOf = ({ starts }: { starts: Uint32Array }, index: number): number =>
  starts[index + 1] - starts[index];

export function startsOf(lengths: ArrayLike<number>): Uint32Array {
  const starts = new Uint32Array(lengths.length + 1);
  for (let index = 0; index < lengths.length; index++) starts[index + 1] = starts[index] + lengths[index];
  return starts;
}

/** Room for sequences of these lengths. */
export function emptyPoints(lengths: ArrayLike<number>): Points {
  const starts = startsOf(lengths);
  const column = (): Float64Array => new Float64Array(starts[lengths.length]);
  return { starts, lats: column(), lons: column(), times: column() };
}

/** Below this a loop copies faster than a call does. */
const LONG_RUN = 24;

export function copyPoints(source: PointColumns, from: number, to: number, target: PointColumns, at: number): void {
  if (to - from >= LONG_RUN) {
    target.lats.set(source.lats.subarray(from, to), at);
    target.lons.set(source.lons.subarray(from, to), at);
    target.times.set(source.times.subarray(from, to), at);
    return;
  }
  for (let point = from, place = at; point < to; point++, place++) {
    target.lats[place] = source.lats[point];
    target.lons[place] = source.lons[point];
    target.times[place] = source.times[point];
  }
}

/** The last task's columns, kept for the next one on this thread: fresh memory costs more than filling it. */
const spareColumns: PointColumns[] = [];

/** Gathers one task's points, and hands them on sorted by log. */
export class LogCollector implements PointColumns {
  private readonly heads: LogHead[] = [];
  private readonly numbers = new Map<string, number>();
  private length = 0;
  lats: Float64Array;
  lons: Float64Array;
  times: Float64Array;
  /** A run is consecutive points of one log. */
  private runCount = 0;
  private runLogs: Uint32Array = new Uint32Array(1024);
  private runEnds: Uint32Array = new Uint32Array(1024);

  constructor() {
    const { lats, lons, times } = spareColumns.pop() ?? emptyPoints([1 << 16]);
    [this.lats, this.lons, this.times] = [lats, lons, times];
  }

  find(key: string): number | undefined {
    return this.numbers.get(key);
  }

  open(head: Omit<LogHead, 'rank'>): number {
    const rank = this.heads.length;
    this.heads.push({ ...head, rank });
    this.numbers.set(head.key, rank);
    return rank;
  }

  /** Adds points `from` up to `to` of `source` to a log. */
  add(log: number, source: PointColumns, from: number, to: number): void {
    const end = this.length + to - from;
    if (end > this.lats.length) {
      [this.lats, this.lons, this.times] = [this.lats, this.lons, this.times].map((column) => withRoom(column, end));
    }
    copyPoints(source, from, to, this, this.length);
    this.length = end;
    this.runLogs = withRoom(this.runLogs, this.runCount + 1);
    this.runEnds = withRoom(this.runEnds, this.runCount + 1);
    this.runLogs[this.runCount] = log;
    this.runEnds[this.runCount++] = end;
  }

  *parts(count: number): Generator<LogPart | undefined> {
    const { runLogs, runEnds, heads } = this;
    const startOf = (run: number): number => (run > 0 ? runEnds[run - 1] : 0);
    const lengths = new Uint32Array(heads.length);
    for (let run = 0; run < this.runCount; run++) lengths[runLogs[run]] += runEnds[run] - startOf(run);
    const runs = bucketed(runLogs.subarray(0, this.runCount), heads.length);
    const { order, starts } = bucketed(
      Uint32Array.from(heads, ({ key }) => hashOfText(key) % count),
      count,
    );
    for (let partition = 0; partition < count; partition++) {
      const logs = order.subarray(starts[partition], starts[partition + 1]);
      const points = emptyPoints(logs.map((log) => lengths[log]));
      let at = 0;
      for (const log of logs) {
        for (let index = runs.starts[log]; index < runs.starts[log + 1]; index++) {
          const run = runs.order[index];
          copyPoints(this, startOf(run), runEnds[run], points, at);
          at += runEnds[run] - startOf(run);
        }
      }
      yield logs.length > 0 ? { ...points, heads: serialize(Array.from(logs, (log) => heads[log])) } : undefined;
    }
    spareColumns.push({ lats: this.lats, lons: this.lons, times: this.times });
  }
}
