// What is decided about the points of one part.
import { METHODS } from './options.ts';
import type { Points } from './points.ts';

export interface Sheet {
  points: Points;
  /** For each point OPEN, LEFT_OUT, or its region and the method that gave it, as `outcomeOf` packs them. */
  outcomes: Int32Array;
}

export const OPEN = 0;
/** For an address that is not counted. */
const LEFT_OUT = -1;

export const outcomeCount = (regions: number): number => 1 + METHODS.length * regions;
/** `method` is a place in METHODS. */
export const outcomeOf = (rank: number, method: number): number => outcomeCount(rank) + method;

export function sheetOf(points: Points): Sheet {
  const { records } = points;
  const outcomes = new Int32Array(records.length);
  for (let row = records.indexOf(0); row >= 0; row = records.indexOf(0, row + 1)) outcomes[row] = LEFT_OUT;
  return { points, outcomes };
}

/** How often each outcome occurs. */
export function tallyOf(sheets: readonly Sheet[], regions: number): Uint32Array {
  const tally = new Uint32Array(outcomeCount(regions));
  for (const { outcomes } of sheets)
    for (let row = 0; row < outcomes.length; row++) if (outcomes[row] !== LEFT_OUT) tally[outcomes[row]]++;
  return tally;
}
