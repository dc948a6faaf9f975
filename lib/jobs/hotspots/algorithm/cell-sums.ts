// Sums weights to cells, and sends each cell to its supercell and to those whose halo it is in.
import { range } from '../../../core/arrays.ts';
import { LEAST_PRECISE_WEIGHT } from '../../../cube/exact-sums.ts';
import type { Records } from '../../../cube/records.ts';
import { copyColumns } from '../../../cube/sift.ts';
import { cellOf } from '../../../cube/spacing.ts';
import { columnOf, type Grid, stepOf, unwrapped } from './grid.ts';
import { Kernel } from './kernel.ts';

/** A row's number, longitude, latitude, time and weight. */
const ROW_BYTES = 36;
/** Records are summed once so many are held, as a small Parquet file can hold any number. */
const MOST_HELD = 2_000_000;

const within = (cells: number): number => Math.max(0, Math.min(1, cells));

export class CellSums {
  negativeWeights = 0;
  tinyWeights = 0;
  private readonly grid: Grid;
  private readonly kernel = new Kernel();
  private readonly perLon: number;
  private readonly perLat: number;
  /** A product this near a cell's middle is in it, whatever the rounding. Nearer to a line, the exact way decides. */
  private readonly safe: number;
  /** Where a batch is handed to the kernel. */
  private room = { start: 0, rows: 0 };
  private held = 0;
  /** For each partition, the runs of the records that are summed already. */
  private readonly earlier: Uint8Array[][];

  constructor(grid: Grid, partitionCount: number) {
    this.grid = grid;
    this.earlier = range(partitionCount).map(() => []);
    this.perLon = 1 / grid.x.size;
    this.perLat = 1 / grid.y.size;
    this.safe = grid.wrap ? -1 : 0.5 - 1e-12 * Math.max(this.perLon, this.perLat, 1);
    this.kernel.call.beginSums(LEAST_PRECISE_WEIGHT);
  }

  add(records: Records): void {
    if (this.held >= MOST_HELD) this.setAside();
    this.held += records.rows.length;
    const { kernel, perLon, perLat, safe } = this;
    const { rows, lons, weights } = records;
    const { origin, step } = this.grid;
    const { length } = lons;
    if (length > this.room.rows) this.room = { start: kernel.allocate(2 * length * ROW_BYTES), rows: 2 * length };
    const { start } = this.room;
    const columns = kernel.floats(start, 4 * length);
    copyColumns(records, columns);
    const listed = start + columns.byteLength;
    kernel.words(listed, rows.length).set(rows);
    const { addRecords } = kernel.call;
    const left = addRecords(listed, rows.length, start, length, Boolean(weights), perLon, perLat, safe, origin, step);
    if (left > 0) this.addNearLines(records, kernel.words(listed, left).slice());
  }

  /** The runs of each partition, which are valid until the next is asked for. Ends the summing. */
  *parts(): Generator<Uint8Array[]> {
    for (const [partition, runs] of this.runs().entries()) yield [...this.earlier[partition], runs];
    this.kernel.release();
  }

  private runs(): Uint8Array[] {
    const { kernel, earlier } = this;
    const runs = kernel.dealt(kernel.call.writeRuns(earlier.length), earlier.length);
    this.negativeWeights += kernel.call.negativeWeights.value;
    this.tinyWeights += kernel.call.tinyWeights.value;
    return runs;
  }

  private setAside(): void {
    for (const [partition, runs] of this.runs().entries()) this.earlier[partition].push(runs.slice());
    this.kernel.call.reset();
    this.kernel.call.beginSums(LEAST_PRECISE_WEIGHT);
    this.room = { start: 0, rows: 0 };
    this.held = 0;
  }

  private addNearLines({ lons, lats, times, weights }: Records, rows: Uint32Array): void {
    const { grid, perLon, perLat } = this;
    const { addRecord } = this.kernel.call;
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      const x = columnOf(grid, lons[row]);
      const y = cellOf(grid.y, lats[row]);
      const east = grid.wrap && lons[row] === 180 ? 0 : lons[row] * perLon - unwrapped(grid, x);
      addRecord(x, y, stepOf(grid, times[row]), within(east), within(lats[row] * perLat - y), weights?.[row] ?? 1);
    }
  }
}
