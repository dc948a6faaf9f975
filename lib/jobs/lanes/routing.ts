import { bucketed, countBelow, withRoom } from '../../core/arrays.ts';
import { picked, type Reports } from './ais.ts';
import type { NumberedReports } from './dbscan.ts';
import { AXES } from './space.ts';
import { type Tiles, type Tiling, tilesOf } from './tiling.ts';

/** What a tile gets from one chunk, in input order. */
export interface TilePart extends NumberedReports {
  /** The tile that owns the report; -1 for one recalled from a crowd, which is counted and labelled with the crowd. */
  owners: Int32Array;
  /** 1 if other tiles get it too. */
  isShared: Uint8Array;
}

/** Shares out reports of one chunk among the tiles. */
export class Router {
  private readonly tiling: Tiling;
  private readonly tileCount: number;
  private readonly found: Int32Array;
  private readonly owners: Int32Array;
  private readonly isShared: Uint8Array;
  private rows: Uint32Array;
  private tiles: Int32Array;
  private count = 0;

  constructor({ tiling, tileCount }: Tiles, rowCount: number) {
    this.tiling = tiling;
    this.tileCount = tileCount;
    this.found = new Int32Array(tileCount);
    this.owners = new Int32Array(rowCount).fill(-1);
    this.isShared = new Uint8Array(rowCount);
    this.rows = new Uint32Array(rowCount);
    this.tiles = new Int32Array(rowCount);
  }

  send(points: Float64Array, row: number, isOwned: boolean): void {
    const copies = tilesOf(this.tiling, points, row * AXES, this.found);
    if (this.count + copies > this.rows.length) {
      this.rows = withRoom(this.rows, this.count + copies);
      this.tiles = withRoom(this.tiles, this.count + copies);
    }
    for (let copy = 0; copy < copies; copy++) {
      this.rows[this.count] = row;
      this.tiles[this.count++] = this.found[copy];
    }
    if (!isOwned) return;
    this.owners[row] = this.found[0];
    this.isShared[row] = +(copies > 1);
  }

  /** A part for each tile. `firstId` is the id of the chunk's first report. */
  *parts(reports: Reports, firstId: number): Generator<TilePart | undefined> {
    const { order, starts } = bucketed(this.tiles.subarray(0, this.count), this.tileCount);
    for (let tile = 0; tile < this.tileCount; tile++) {
      const sent = order.subarray(starts[tile], starts[tile + 1]);
      yield sent.length > 0 ? this.partOf(reports, firstId, sent) : undefined;
    }
  }

  private partOf(reports: Reports, firstId: number, sent: Uint32Array): TilePart {
    const { length } = sent;
    const [rows, ids] = [new Uint32Array(length), new Float64Array(length)];
    const [owners, isShared] = [new Int32Array(length), new Uint8Array(length)];
    for (let index = 0; index < length; index++) {
      const row = this.rows[sent[index]];
      rows[index] = row;
      ids[index] = firstId + row;
      owners[index] = this.owners[row];
      isShared[index] = this.isShared[row];
    }
    return { ...picked(reports, rows), ids, owners, isShared };
  }
}

/** A whole chunk, for a run with only one tile. */
export function onlyPart(reports: Reports, firstId: number): TilePart {
  const { length } = reports.lats;
  const part = {
    ...reports,
    ids: new Float64Array(length),
    owners: new Int32Array(length),
    isShared: new Uint8Array(length),
  };
  for (let row = 0; row < length; row++) part.ids[row] = firstId + row;
  return part;
}

/** The place of `id` among rising ids, or -1. */
export function placeAmong(ids: Float64Array, id: number): number {
  const place = countBelow(ids, id);
  return ids[place] === id ? place : -1;
}
