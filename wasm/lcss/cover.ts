// The cover of a target: for each cell of the probes' block, the stretches of the target that can match a point in it.
import { spend } from './effort';
import { CellTable } from './grid';
import { ints, List, zeros } from './memory';
import { Pack } from './pack';

/** Points `from` up to `to` of the target. A cell's stretches rise along the track. */
@unmanaged
export class Stretch {
  from: i32;
  to: i32;
  next: Stretch;
}

/** For each cell, its first stretch, or null. */
export let firsts = changetype<List<Stretch>>(0);
/** The cells that have one. */
export let covered = changetype<List<i32>>(0);
export let coveredCount = 0;

let table = changetype<CellTable>(0);
let lasts = changetype<List<Stretch>>(0);
let room: usize = 0;
/** The probes' cells around the targets' cell c are near[nearStarts[c]] up to near[nearStarts[c + 1]]. */
let nearStarts = changetype<List<i32>>(0);
let near = changetype<List<i32>>(0);

/** No target can have more. */
function mostStretches(targets: Pack): i32 {
  let most = 0;
  for (let track = 0; track < targets.trackCount; track++) {
    let count = 0;
    for (let run = targets.runStarts[track]; run < targets.runStarts[track + 1]; run++) {
      count += nearStarts[targets.runCells[run] + 1] - nearStarts[targets.runCells[run]];
    }
    most = max(most, count);
  }
  return most;
}

export function indexCells(probes: Pack): void {
  table = CellTable.withRoom(probes.cellCount);
  for (let cell = 0; cell < probes.cellCount; cell++) table.add(probes.cells[2 * cell], probes.cells[2 * cell + 1]);
  firsts = changetype<List<Stretch>>(zeros(probes.cellCount));
  lasts = changetype<List<Stretch>>(ints(probes.cellCount));
  covered = ints(probes.cellCount);
  coveredCount = 0;
}

export function prepareCovers(targets: Pack): void {
  nearStarts = zeros(targets.cellCount + 1);
  near = ints(0);
  for (let cell = 0; cell < targets.cellCount; cell++) {
    nearStarts[cell + 1] = table.addAround(
      targets.cells[2 * cell],
      targets.cells[2 * cell + 1],
      near,
      nearStarts[cell],
    );
  }
  room = changetype<usize>(ints(3 * mostStretches(targets)));
}

export function spreadCover(targets: Pack, track: i32): void {
  for (let index = 0; index < coveredCount; index++) firsts[covered[index]] = changetype<Stretch>(0);
  let count = 0;
  let free = room;
  for (
    let run = targets.runStarts[track], from = 0;
    run < targets.runStarts[track + 1];
    from = targets.runEnds[run++]
  ) {
    const to = targets.runEnds[run];
    const end = nearStarts[targets.runCells[run] + 1];
    spend(1 + ((end - nearStarts[targets.runCells[run]]) >> 2));
    for (let at = nearStarts[targets.runCells[run]]; at < end; at++) {
      const cell = near[at];
      const added = changetype<Stretch>(free);
      if (!changetype<usize>(firsts[cell])) {
        firsts[cell] = added;
        covered[count++] = cell;
      } else if (lasts[cell].to === from) {
        lasts[cell].to = to;
        continue;
      } else lasts[cell].next = added;
      lasts[cell] = added;
      added.from = from;
      added.to = to;
      added.next = changetype<Stretch>(0);
      free += offsetof<Stretch>();
    }
  }
  coveredCount = count;
}
