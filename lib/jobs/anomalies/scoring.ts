// Scores one task's share of the input. Abnormal reports are kept as columns until their row numbers are known.
import { pick } from '../../core/arrays.ts';
import type { Batch } from '../../formats/table/batch.ts';
import { concatColumns } from '../../workflow/columns.ts';
import { packTexts, type Texts } from '../../workflow/texts.ts';
import { picked, type Reports, usableIn } from '../lanes/ais.ts';
import { noReports } from '../lanes/chunks.ts';
import { type Judge, NORMAL } from './judge.ts';
import { abnormalOf, Fleet } from './vessels.ts';

interface Found extends Reports {
  /** Numbers among the records of all the task's slices, from 0. */
  records: Uint32Array;
  times: Float64Array;
  reasons: Uint8Array;
  measures: Float64Array;
}

/** The texts are the vessels' ids. */
export type Abnormal = Found & Texts;

export class Scoring {
  readonly fleet = new Fleet();
  /** Of the slices before the current one. */
  recordsBefore = 0;
  private readonly judge: Judge;
  private readonly ids: string[] = [];
  private readonly parts: Found[];

  constructor(judge: Judge) {
    this.judge = judge;
    const [times, measures] = [new Float64Array(), new Float64Array()];
    this.parts = [{ ...noReports(), records: new Uint32Array(), times, reasons: new Uint8Array(), measures }];
  }

  get abnormal(): Abnormal {
    return { ...concatColumns(this.parts), ...packTexts(this.ids) };
  }

  add(batch: Batch): void {
    const { reports, rows } = usableIn(batch, this.judge.stopSpeed);
    const hasIds = batch.has('id');
    const [found, reasons, measures]: number[][] = [[], [], []];
    for (let index = 0; index < rows.length; index++) {
      const vessel = this.fleet.vessel(hasIds ? batch.text('id', rows[index]) : '');
      vessel.reports++;
      const reason = this.judge.reasonOf(reports, index);
      if (reason === NORMAL) continue;
      if (abnormalOf(vessel) === 0) Object.assign(vessel, { lat: reports.lats[index], lon: reports.lons[index] });
      vessel.reasons[reason]++;
      this.ids.push(vessel.id);
      found.push(index);
      reasons.push(reason);
      measures.push(this.judge.measure);
    }
    const indexes = new Uint32Array(found);
    const batchRows = indexes.map((index) => rows[index]);
    this.parts.push({
      ...picked(reports, indexes),
      records: batchRows.map((row) => this.recordsBefore + batch.recordOf(row)),
      times: batch.has('time') ? pick(batch.times(), batchRows) : new Float64Array(found.length).fill(Number.NaN),
      reasons: new Uint8Array(reasons),
      measures: new Float64Array(measures),
    });
  }
}
