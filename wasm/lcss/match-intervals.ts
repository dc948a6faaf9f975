// For each cell of the probes' block, the intervals of the target's points that can match a point in that cell.
// A cell that has any is covered by the target.

import { CellTable } from './grid';
import { ints, List, zeros } from './memory';
import { PackedBlock } from './pack';
import { countSteps } from './steps';

/** Points `from` up to `to` of the target. A cell's intervals rise along the track. */
@unmanaged
export class Interval {
  from: i32;
  to: i32;
  next: Interval;
}

/** For each cell, its first interval, or null. */
export let firstIntervals = changetype<List<Interval>>(0);
/** The cells that have one. */
export let covered = changetype<List<i32>>(0);
export let coveredCount = 0;

let table = changetype<CellTable>(0);
let lastIntervals = changetype<List<Interval>>(0);
let room: usize = 0;
/** The probes' cells around the targets' cell c are near[nearStarts[c]] up to near[nearStarts[c + 1]]. */
let nearStarts = changetype<List<i32>>(0);
let near = changetype<List<i32>>(0);

/** No target can have more. */
function mostIntervals(targets: PackedBlock, first: i32, end: i32): i32 {
  let most = 0;
  for (let track = first; track < end; track++) {
    let count = 0;
    for (let run = targets.runStarts[track]; run < targets.runStarts[track + 1]; run++) {
      count += nearStarts[targets.runCells[run] + 1] - nearStarts[targets.runCells[run]];
    }
    most = max(most, count);
  }
  return most;
}

export function indexCells(probes: PackedBlock): void {
  table = CellTable.withRoom(probes.cellCount);
  for (let cell = 0; cell < probes.cellCount; cell++) table.add(probes.cells[2 * cell], probes.cells[2 * cell + 1]);
  firstIntervals = changetype<List<Interval>>(zeros(probes.cellCount));
  lastIntervals = changetype<List<Interval>>(ints(probes.cellCount));
  covered = ints(probes.cellCount);
  coveredCount = 0;
}

/** For the targets from `first` up to `end`. */
export function prepareIntervals(targets: PackedBlock, first: i32, end: i32): void {
  nearStarts = zeros(targets.cellCount + 1);
  // Until a cell's turn comes, its end says whether those targets pass through it.
  for (let run = targets.runStarts[first]; run < targets.runStarts[end]; run++)
    nearStarts[targets.runCells[run] + 1] = 1;
  near = ints(0);
  for (let cell = 0; cell < targets.cellCount; cell++) {
    nearStarts[cell + 1] = nearStarts[cell + 1]
      ? table.addAround(targets.cells[2 * cell], targets.cells[2 * cell + 1], near, nearStarts[cell])
      : nearStarts[cell];
  }
  room = changetype<usize>(ints(3 * mostIntervals(targets, first, end)));
}

export function findIntervals(targets: PackedBlock, track: i32): void {
  for (let index = 0; index < coveredCount; index++) firstIntervals[covered[index]] = changetype<Interval>(0);
  let count = 0;
  let free = room;
  for (
    let run = targets.runStarts[track], from = 0;
    run < targets.runStarts[track + 1];
    from = targets.runEnds[run++]
  ) {
    const to = targets.runEnds[run];
    const end = nearStarts[targets.runCells[run] + 1];
    countSteps(1 + ((end - nearStarts[targets.runCells[run]]) >> 2));
    for (let at = nearStarts[targets.runCells[run]]; at < end; at++) {
      const cell = near[at];
      const added = changetype<Interval>(free);
      if (!changetype<usize>(firstIntervals[cell])) {
        firstIntervals[cell] = added;
        covered[count++] = cell;
      } else if (lastIntervals[cell].to === from) {
        lastIntervals[cell].to = to;
        continue;
      } else lastIntervals[cell].next = added;
      lastIntervals[cell] = added;
      added.from = from;
      added.to = to;
      added.next = changetype<Interval>(0);
      free += offsetof<Interval>();
    }
  }
  coveredCount = count;
}
