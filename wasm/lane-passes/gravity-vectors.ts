// Sums up bands. A band that meets its lane twice, as at a fork, gives a vector for each run of slots, since their mean
// would lie between. A band's reports come in input order, so its sums do not depend on the sharding.
import { allocate } from '../arena';
import { sinCos, unitVector } from '../sin-cos';
import { Entry, entryOf, find, newTable, zeroed } from '../table';
import { dot } from './bands';
import { SENT_BYTES } from './chunk';

/** All doubles, as lib/jobs/lanes/algorithm/gravity-vectors.ts reads them. */
@unmanaged
class Run {
  cluster: f64;
  leg: f64;
  band: f64;
  slot: f64;
  count: f64;
  /** Sums; then the caller puts the centre in place of x, y and z, and the way to starboard in place of the others. */
  x: f64;
  y: f64;
  z: f64;
  speed: f64;
  east: f64;
  north: f64;
  /** The two middle squared chords to the centre, and the width that holds nine in ten reports, on the unit sphere. */
  lowerSquare: f64;
  upperSquare: f64;
  width: f64;
}

const RUN_BYTES: u32 = offsetof<Run>();

let runs: usize = 0;
let count: u32 = 0;
let reportCount: u32 = 0;

export function runCount(): u32 {
  return count;
}

function runAt(index: u32): Run {
  return changetype<Run>(runs + RUN_BYTES * index);
}

/** `stretches` has the start and end of each stretch of reports. Gives the address of the runs. */
export function findRuns(stretches: usize, stretchCount: u32): usize {
  const slots = newTable();
  reportCount = 0;
  for (let stretch = stretches; stretch < stretches + 8 * stretchCount; stretch += 8) {
    for (let at = load<usize>(stretch); at < load<usize>(stretch, 4); at += SENT_BYTES, reportCount++) {
      const lane = 8 * i64(load<i32>(at, 32)) + load<i32>(at, 36);
      store<Entry>(at, inline.always(entryOf(slots, lane, load<i32>(at, 40), load<i32>(at, 44))), 32);
    }
  }
  runs = zeroed(RUN_BYTES * slots.count);
  count = 0;
  for (let first = slots.oldest; first; first = first!.next) {
    if (find(slots, first.x, first.y, first.t - 1)) continue;
    for (let slot: Entry | null = first; slot; slot = find(slots, slot.x, slot.y, slot.t + 1)) slot.first = count;
    const run = runAt(count++);
    run.cluster = f64(first.x >> 3);
    run.leg = f64(first.x & 7);
    run.band = f64(first.y);
    run.slot = f64(first.t);
  }
  return runs;
}

/** Leaves each report as its x, y and z, and the number of its run. */
export function sumRuns(from: usize, to: usize): void {
  for (let at = from; at < to; at += SENT_BYTES) {
    const index = u32(load<Entry>(at, 32).first);
    const run = runAt(index);
    const heading = inline.always(sinCos(load<f64>(at, 24)));
    run.speed += load<f64>(at, 16);
    run.east += f64x2.extract_lane(heading, 0);
    run.north += f64x2.extract_lane(heading, 1);
    inline.always(unitVector(load<f64>(at), load<f64>(at, 8), at));
    run.x += load<f64>(at);
    run.y += load<f64>(at, 8);
    run.z += load<f64>(at, 16);
    run.count++;
    store<u32>(at, index, 32);
  }
}

/** Moves the value of that rank to its place, with none larger before it, and gives it. */
function selectRank(values: usize, length: i32, rank: i32): f64 {
  for (let low = 0, high = length - 1; low < high; ) {
    const pivot = load<f64>(values + 8 * rank);
    let left = low;
    let right = high;
    while (left <= right) {
      while (load<f64>(values + 8 * left) < pivot) left++;
      while (load<f64>(values + 8 * right) > pivot) right--;
      if (left > right) break;
      const swapped = load<f64>(values + 8 * left);
      store<f64>(values + 8 * left++, load<f64>(values + 8 * right));
      store<f64>(values + 8 * right--, swapped);
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return load<f64>(values + 8 * rank);
}

function takeQuantiles(run: Run, squares: usize, offsets: usize): void {
  const length = i32(run.count);
  const outside = i32(0.05 * run.count);
  run.width = selectRank(offsets, length, length - 1 - outside) - selectRank(offsets, length, outside);
  run.upperSquare = selectRank(squares, length, length >> 1);
  let lower: f64 = length & 1 ? run.upperSquare : 0;
  for (let index = 0; index < length >> 1; index++)
    if (load<f64>(squares + 8 * index) > lower) lower = load<f64>(squares + 8 * index);
  run.lowerSquare = lower;
}

export function measureRuns(stretches: usize, stretchCount: u32): void {
  const squares = allocate(8 * reportCount);
  const offsets = allocate(8 * reportCount);
  const next = allocate(4 * count);
  for (let index: u32 = 0, start: u32 = 0; index < count; start += u32(runAt(index++).count))
    store<u32>(next + 4 * index, start);
  for (let stretch = stretches; stretch < stretches + 8 * stretchCount; stretch += 8) {
    for (let at = load<usize>(stretch); at < load<usize>(stretch, 4); at += SENT_BYTES) {
      const index = load<u32>(at, 32);
      const run = runAt(index);
      const place = load<u32>(next + 4 * index);
      store<u32>(next + 4 * index, place + 1);
      const x = load<f64>(at) - run.x;
      const y = load<f64>(at, 8) - run.y;
      const z = load<f64>(at, 16) - run.z;
      store<f64>(squares + 8 * place, x * x + y * y + z * z);
      store<f64>(offsets + 8 * place, inline.always(dot(changetype<usize>(run) + offsetof<Run>('speed'), at)));
    }
  }
  for (let index: u32 = 0; index < count; index++) {
    const start = load<u32>(next + 4 * index) - u32(runAt(index).count);
    takeQuantiles(runAt(index), squares + 8 * start, offsets + 8 * start);
  }
}
