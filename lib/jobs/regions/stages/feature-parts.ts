// Stores features in parts of bounded size, which later plans share out by weight without reading them.

import type { Words } from '../../../formats/table/batch.ts';
import type { Point } from '../../../geo/polygon.ts';
import type { SlicePlace } from '../../../input/account.ts';
import type { Piece } from '../../../store/types.ts';
import { columnChunks } from '../../../workflow/columns.ts';
import { readParts, writeByteBlock } from '../../../workflow/exchange.ts';
import type { StepContext } from '../../../workflow/stage.ts';
import { KeySampler, weightOfKey } from '../algorithm/element-keys.ts';
import { PART_ROWS, type PendingElements, PointList, type Points } from '../algorithm/feature-columns.ts';

export interface Part {
  piece: Piece;
  /** Which of its task's slices it comes from. */
  slice: number;
  rows: number;
  /** How many of them carry addr:city. */
  addresses: number;
  /** The position of one row in SAMPLE_ROWS. */
  samplePoints: Point[];
  /** Only for PendingElements: about how many nodes they take, their least and greatest key, and a sample of their refs. */
  pending?: { weight: number; low: number; high: number; sample: number[] };
}

/** A part, with the file and the records that it comes from. */
export type PlacedPart = Part & { place: SlicePlace };

export const SAMPLE_ROWS = 8192;
/** Small enough for boundaries, which all lie at the end of a file, to be shared out evenly. */
const PART_WEIGHT = 32_768;

function addressesIn({ cityEnds }: Points): number {
  let count = 0;
  for (let row = 0; row < cityEnds.length; row++) if (cityEnds[row] > (row === 0 ? 0 : cityEnds[row - 1])) count++;
  return count;
}

function samplePointsIn({ lons, lats }: Points, rowsBefore: number): Point[] {
  const samplePoints: Point[] = [];
  for (let row = SAMPLE_ROWS - 1 - (rowsBefore % SAMPLE_ROWS); row < lons.length; row += SAMPLE_ROWS)
    samplePoints.push([lons[row], lats[row]]);
  return samplePoints;
}

export class PartWriter {
  private readonly points = new PointList();
  private readonly parts: Omit<Part, 'piece'>[] = [];
  private readonly contents: Uint8Array[][] = [];
  private pending = nonePending();
  private readonly sampler = new KeySampler();
  private slice = 0;
  private rowsBefore = 0;

  addPoint(record: number, lon: number, lat: number, label: string, city: string): void {
    if (this.points.length === PART_ROWS || this.pending.weight >= PART_WEIGHT) this.closePart();
    this.points.add(record, lon, lat, label, city);
  }

  addPlain(firstRecord: number, lons: Float64Array, lats: Float64Array, ids: Words | undefined): void {
    if (this.points.length + lons.length > PART_ROWS) this.closePart();
    this.points.addPlain(firstRecord, lons, lats, ids);
  }

  setValues(amount: number, category: string, before = 0): void {
    this.points.setValues(amount, category, before);
  }

  /** Marks the last point as an OpenStreetMap element, whose position Assemble will settle. */
  setPending(key: number, isArea: boolean, refs: readonly number[]): void {
    const { pending } = this;
    pending.keys.push(key);
    pending.isArea.push(Number(isArea));
    pending.weight++;
    for (const ref of refs) {
      pending.refs.push(ref);
      pending.weight += weightOfKey(ref);
      this.sampler.add(ref);
    }
    pending.refEnds.push(pending.refs.length);
  }

  closeSlice(): void {
    this.closePart();
    this.slice++;
  }

  async save(context: Pick<StepContext<unknown>, 'save'>, name: string): Promise<Part[]> {
    if (this.parts.length === 0) return [];
    const { location, offsets } = await writeByteBlock(context, name, this.contents);
    return this.parts.map((part, index) => ({
      ...part,
      piece: { location, start: offsets[index], end: offsets[index + 1] },
    }));
  }

  private closePart(): void {
    if (this.points.length === 0) return;
    const points = this.points.take();
    const rows = points.records.length;
    const part = {
      slice: this.slice,
      rows,
      addresses: addressesIn(points),
      samplePoints: samplePointsIn(points, this.rowsBefore),
    };
    this.rowsBefore += rows;
    const { keys, isArea, refs, refEnds, weight } = this.pending;
    this.pending = nonePending();
    if (keys.length === 0) {
      this.parts.push(part);
      this.contents.push(columnChunks(points));
      return;
    }
    const [low, high] = [keys.reduce((a, b) => Math.min(a, b)), keys.reduce((a, b) => Math.max(a, b))];
    const elements: PendingElements = {
      ...points,
      keys: new Float64Array(keys),
      isArea: new Uint8Array(isArea),
      refs: new Float64Array(refs),
      refEnds: new Uint32Array(refEnds),
    };
    this.parts.push({ ...part, pending: { weight, low, high, sample: this.sampler.take() } });
    this.contents.push(columnChunks(elements));
  }
}

function nonePending(): Record<'keys' | 'isArea' | 'refs' | 'refEnds', number[]> & { weight: number } {
  return { keys: [], isArea: [], refs: [], refEnds: [], weight: 0 };
}

export function pointsIn(parts: readonly { piece: Piece }[]): Promise<Points[]> {
  return readParts<Points>(parts.map(({ piece }) => piece));
}
