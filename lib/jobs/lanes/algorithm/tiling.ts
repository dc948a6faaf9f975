// Cuts space into tiles of equal load, judged by a sample. A tile owns the points inside
// it, and also gets a halo two neighbourhoods deep, so it knows for each of its own points which neighbours are core.
import { countBelow } from '../../../core/arrays.ts';
import { AXES, COURSE, type Space, TWO_STEPS } from '../../../traffic/space.ts';
import type { NumberedReports } from './dbscan.ts';

/** A tile's number, or a cut. */
export type Tiling = number | { axis: number; cut: number; halo: number; low: Tiling; high: Tiling };

export interface Tiles {
  tiling: Tiling;
  tileCount: number;
}

/** A cut that leaves more than this share of the load on one side, halo included, does not pay. */
const WORST_SHARE = 0.9;

interface Cut {
  axis: number;
  cut: number;
  /** The load of the heavier side over its due. */
  excess: number;
  heavierShare: number;
}

function cutAlong(axis: number, halo: number, sample: Float64Array, members: Uint32Array, share: number): Cut {
  const values = new Float64Array(members.length);
  for (let index = 0; index < members.length; index++) values[index] = sample[members[index] * AXES + axis];
  values.sort();
  const cut = values[Math.floor(share * values.length)];
  const low = countBelow(values, cut + halo) / values.length;
  const high = 1 - countBelow(values, cut - halo) / values.length;
  const excess = cut === values[0] ? Number.POSITIVE_INFINITY : Math.max(low / share, high / (1 - share));
  return { axis, cut, excess, heavierShare: Math.max(low, high) };
}

/** At most `count` tiles. With `insist`, cuts are made even where they do not pay. */
export function planTiling(space: Space, sample: Float64Array, count: number, insist: boolean): Tiles {
  const halos = Array.from(space.units, (unit) => unit * TWO_STEPS);
  let tileCount = 0;
  function split(members: Uint32Array, parts: number): Tiling {
    if (parts < 2 || members.length < 2) return tileCount++;
    const lowParts = parts >> 1;
    const { axis, cut, excess, heavierShare } = halos
      .map((halo, along) => cutAlong(along, halo, sample, members, lowParts / parts))
      .reduce((best, other) => (other.excess < best.excess ? other : best));
    if (!Number.isFinite(excess) || (heavierShare > WORST_SHARE && !insist)) return tileCount++;
    const isLow = (member: number): boolean => sample[member * AXES + axis] < cut;
    const low = split(members.filter(isLow), lowParts);
    const high = split(
      members.filter((member) => !isLow(member)),
      parts - lowParts,
    );
    return { axis, cut, halo: halos[axis], low, high };
  }
  const tiling = split(
    new Uint32Array(sample.length / AXES).map((_, member) => member),
    count,
  );
  return { tiling, tileCount };
}

/**
 * Lists in `tiles`, from `count` on, the tiles that get the point at `at`. Its own comes first. Gives the new count.
 */
export function tilesOf(tiling: Tiling, points: Float64Array, at: number, tiles: Int32Array, count = 0): number {
  let found = count + 1;
  let node = tiling;
  while (typeof node !== 'number') {
    const { axis, cut, halo, low, high } = node;
    const value = points[at + axis];
    if (Math.abs(value - cut) <= halo || (axis === COURSE && (value <= halo || value >= 360 - halo))) {
      found = tilesOf(value < cut ? high : low, points, at, tiles, found);
    }
    node = value < cut ? low : high;
  }
  tiles[count] = node;
  return found;
}

/** The share of the sample that the fullest tile gets, halo included. */
export function heaviestShare({ tiling, tileCount }: Tiles, sample: Float64Array): number {
  const [found, loads] = [new Int32Array(tileCount), new Int32Array(tileCount)];
  for (let at = 0; at < sample.length; at += AXES) {
    for (let copy = tilesOf(tiling, sample, at, found) - 1; copy >= 0; copy--) loads[found[copy]]++;
  }
  return Math.max(...loads) / (sample.length / AXES);
}

/** What a tile gets from one chunk, in input order. */
export interface TilePart extends NumberedReports {
  /**
   * The tile that owns the report; -1 for one recalled from a dense cell, which is counted and labelled with the dense
   * cell.
   */
  owners: Int32Array;
  /** 1 if other tiles get it too. */
  isShared: Uint8Array;
}

/** The place of `id` among rising ids, or -1. */
export function placeAmong(ids: Float64Array, id: number): number {
  const place = countBelow(ids, id);
  return ids[place] === id ? place : -1;
}
