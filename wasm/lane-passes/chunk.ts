// A chunk of reports, as columns, and how its rows are sent on.
import { allocate } from '../arena';
import { mix } from '../mix';
import { startsFromSizes } from '../partitions';
import { zeroed } from '../table';

export let size: u32 = 0;
export let lats: usize = 0;
export let lons: usize = 0;
export let sogs: usize = 0;
export let cogs: usize = 0;
export let vessels: usize = 0;
export let times: usize = 0;
let clusters: usize = 0;
export let stopSpeed: f64 = 0;

/** `addresses` has those of the columns above, in their order. Those that a pass has no use for may be anything. */
export function openChunk(count: u32, addresses: usize, slowest: f64): void {
  size = count;
  lats = load<usize>(addresses);
  lons = load<usize>(addresses, 4);
  sogs = load<usize>(addresses, 8);
  cogs = load<usize>(addresses, 12);
  vessels = load<usize>(addresses, 16);
  times = load<usize>(addresses, 20);
  clusters = load<usize>(addresses, 24);
  stopSpeed = slowest;
}

export function at(column: usize, row: u32): f64 {
  return load<f64>(column + 8 * row);
}

/** -1 for noise. */
export function clusterOf(row: u32): i32 {
  return load<i32>(clusters + 4 * row);
}

/** Lists a share of the stopped and of the moving rows, which their ids alone decide, and gives their number. */
export function drawRows(firstId: u32, ofStopped: f64, ofMoving: f64, out: usize): u32 {
  let count: u32 = 0;
  for (let row: u32 = 0; row < size; row++) {
    store<u32>(out + 4 * count, row);
    const share = select(ofMoving, ofStopped, at(sogs, row) > stopSpeed);
    count += u32(f64(inline.always(mix(firstId + row + 1))) < share * 0x100000000);
  }
  return count;
}

/** Lists the rows that lie in stops, and gives their number. */
export function listStopped(out: usize): u32 {
  let count: u32 = 0;
  for (let row: u32 = 0; row < size; row++) {
    store<u32>(out + 4 * count, row);
    count += u32(at(sogs, row) <= stopSpeed) & u32(clusterOf(row) >= 0);
  }
  return count;
}

/** A report as it travels: latitude, longitude, speed and course, and 16 bytes that depend on where it goes. */
export const SENT_BYTES: u32 = 48;
export const UNSENT: u32 = u32.MAX_VALUE;

/**
 * Lays out the rows by their `partitions`, in input order within each, with their 16 bytes from `tails`. Gives the address
 * of where each partition starts, and the last ends.
 */
export function deal(partitions: usize, tails: usize, partitionCount: u32): usize {
  const edges = zeroed(4 * partitionCount + 4);
  let total: usize = 0;
  for (let row: u32 = 0; row < size; row++) {
    const partition = load<u32>(partitions + 4 * row);
    if (partition === UNSENT) continue;
    store<u32>(edges + 4 * partition, load<u32>(edges + 4 * partition, 4) + SENT_BYTES, 4);
    total += SENT_BYTES;
  }
  startsFromSizes(edges, partitionCount, allocate(total));
  for (let row: u32 = 0; row < size; row++) {
    const partition = load<u32>(partitions + 4 * row);
    if (partition === UNSENT) continue;
    const out = load<usize>(edges + 4 * partition, 4);
    store<usize>(edges + 4 * partition, out + SENT_BYTES, 4);
    v128.store(out, f64x2(at(lats, row), at(lons, row)));
    v128.store(out, f64x2(at(sogs, row), at(cogs, row)), 16);
    v128.store(out, v128.load(tails + 16 * row), 32);
  }
  return edges;
}
