// Sends reports to the tiles, by the rule of `tilesOf` in lib/jobs/lanes/algorithm/tiling.ts.
import { allocate, extend } from '../arena';
import { unitVector } from '../sin-cos';
import { zeroed } from '../table';
import { at, cogs, lats, lons, size, sogs, stopSpeed } from './chunk';

/** A side is the number of another cut, or below zero the complement of a tile's. */
@unmanaged
class Cut {
  cut: f64;
  halo: f64;
  axis: i32;
  low: i32;
  high: i32;
  padding: i32;
}

/** A report's place in one tile. */
@unmanaged
class Copy {
  row: u32;
  tile: u32;
}

/** How a report is sent. */
const NOT_AT_ALL: u8 = 0;
const OWNED: u8 = 1;
const RECALLED: u8 = 2;
const TO_OWNER: u8 = 3;

const COURSE: i32 = 4;
const COPY_BYTES: u32 = offsetof<Copy>();
const POINT: usize = memory.data(40, 8);

let cuts: usize = 0;
let root: i32 = 0;
let isFlat: bool = false;
let stoppedSpeed: f64 = 0;
/** Where the next copy goes. */
let next: usize = 0;

/** `apart` is the speed that stopped reports have in the space. */
export function setTiling(table: usize, first: i32, flat: bool, apart: f64): void {
  cuts = table;
  root = first;
  isFlat = flat;
  stoppedSpeed = apart;
}

function embed(row: u32): void {
  if (isFlat) {
    v128.store(POINT, f64x2(at(lons, row), at(lats, row)));
    store<f64>(POINT, 0, 16);
  } else inline.always(unitVector(at(lats, row), at(lons, row), POINT));
  const isMoving = at(sogs, row) > stopSpeed;
  store<f64>(POINT, isMoving ? at(sogs, row) : stoppedSpeed, 24);
  store<f64>(POINT, isMoving ? at(cogs, row) : 0, 32);
}

/** The copy for the tile that holds the point comes first. */
function addCopies(row: u32, first: i32, hasHalo: bool): void {
  const copy = changetype<Copy>(next);
  next += COPY_BYTES;
  let side = first;
  while (side >= 0) {
    const node = changetype<Cut>(cuts + offsetof<Cut>() * side);
    const value = load<f64>(POINT + 8 * node.axis);
    const isLow = value < node.cut;
    const isAtSeam = node.axis === COURSE && (value <= node.halo || value >= 360 - node.halo);
    if (hasHalo && (abs(value - node.cut) <= node.halo || isAtSeam)) addCopies(row, isLow ? node.high : node.low, true);
    side = select(node.low, node.high, isLow);
  }
  copy.row = row;
  copy.tile = ~side;
}

/** A tile's reports, as columns: latitudes, longitudes, speeds, courses and ids, then owners, then flags for shared ones. */
@unmanaged
class Part {
  start: usize;
  count: u32;
  filled: u32;
}

function partOf(parts: usize, tile: u32): Part {
  return changetype<Part>(parts + offsetof<Part>() * tile);
}

function addToPart(part: Part, row: u32, id: f64, owner: i32, isShared: bool): void {
  const index = part.filled++;
  const column = 8 * part.count;
  const out = part.start + 8 * index;
  store<f64>(out, at(lats, row));
  store<f64>(out + column, at(lons, row));
  store<f64>(out + 2 * column, at(sogs, row));
  store<f64>(out + 3 * column, at(cogs, row));
  store<f64>(out + 4 * column, id);
  store<i32>(part.start + 5 * column + 4 * index, owner);
  store<bool>(part.start + 44 * part.count + index, isShared);
}

/** `ways` has a byte for each row, or is 0 if all are sent as their owners' own. Gives the address of the parts. */
export function dealTiles(ways: usize, firstId: f64, tileCount: u32): usize {
  const parts = zeroed(offsetof<Part>() * tileCount);
  const copies = allocate(0);
  next = copies;
  for (let row: u32 = 0, room = copies; row < size; row++) {
    const way = ways ? load<u8>(ways + row) : OWNED;
    if (way === NOT_AT_ALL) continue;
    if (next + COPY_BYTES * tileCount > room) {
      extend(COPY_BYTES * (tileCount + 4096));
      room += COPY_BYTES * (tileCount + 4096);
    }
    embed(row);
    addCopies(row, root, way !== TO_OWNER);
  }
  for (let copy = copies; copy < next; copy += COPY_BYTES) partOf(parts, changetype<Copy>(copy).tile).count++;
  for (let tile: u32 = 0; tile < tileCount; tile++)
    partOf(parts, tile).start = allocate(45 * partOf(parts, tile).count);
  for (let first = copies, end = copies; first < next; first = end) {
    const row = changetype<Copy>(first).row;
    while (end < next && changetype<Copy>(end).row === row) end += COPY_BYTES;
    const isRecalled = ways !== 0 && load<u8>(ways + row) === RECALLED;
    const owner = isRecalled ? -1 : i32(changetype<Copy>(first).tile);
    for (let copy = first; copy < end; copy += COPY_BYTES)
      addToPart(
        partOf(parts, changetype<Copy>(copy).tile),
        row,
        firstId + row,
        owner,
        !isRecalled && end - first > COPY_BYTES,
      );
  }
  return parts;
}
