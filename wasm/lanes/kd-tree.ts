// Builds a k-d tree that halves boxes across their longest side, measured in neighbourhoods. The sides that a point
// falls on are packed into a key first, so that splitting moves only keys. Points of one key get new keys, from their own box.
import { truncated } from '../truncate';
// biome-ignore format: one line
import { AXES, boxOf, COLUMN, COURSE, ENDS, GIVEN, get, KEYS, ORDER, POINT, POINTS, RIGHTS, SCRATCH, SPEED, STARTS, set, size } from './layout';
import { courseDiff, reach, speedDiff } from './space';

const LEAF_SIZE: i32 = 32;
const MOST_BITS: i32 = 12;
/** While keys are made, for each axis: its side in neighbourhoods, cells per unit, bits, and the key of each cell. */
const SIDES: usize = SCRATCH;
const SCALES: usize = SIDES + 64;
const BITS: usize = SCALES + 64;
const MASKS: usize = BITS + 64;
const TABLES: usize = MASKS + 512;

let nodeCount: i32 = 0;

/** An entry holds a key above the point's given place. */
function entryAt(index: i32): usize {
  return KEYS + 8 * <usize>index;
}

function givenAt(index: i32): usize {
  return GIVEN + POINT * <usize>load<u32>(entryAt(index));
}

function enclose(start: i32, end: i32, box: usize): void {
  let lowXy = f64x2.splat(f64.POSITIVE_INFINITY);
  let lowZs = lowXy;
  let lowCourse = lowXy;
  let highXy = f64x2.neg(lowXy);
  let highZs = highXy;
  let highCourse = highXy;
  for (let index = start; index < end; index++) {
    const point = givenAt(index);
    lowXy = f64x2.pmin(lowXy, v128.load(point));
    highXy = f64x2.pmax(highXy, v128.load(point));
    lowZs = f64x2.pmin(lowZs, v128.load(point, 16));
    highZs = f64x2.pmax(highZs, v128.load(point, 16));
    lowCourse = f64x2.pmin(lowCourse, v128.load64_splat(point, 32));
    highCourse = f64x2.pmax(highCourse, v128.load64_splat(point, 32));
  }
  v128.store(box, lowXy);
  v128.store(box, lowZs, 16);
  store<f64>(box, f64x2.extract_lane(lowCourse, 0), 32);
  v128.store(box, highXy, 40);
  v128.store(box, highZs, 56);
  store<f64>(box, f64x2.extract_lane(highCourse, 0), 72);
}

function sideOf(box: usize, axis: i32): f64 {
  return load<f64>(box + 8 * axis, 40) - load<f64>(box + 8 * axis);
}

/** Gives each bit of the key, from the highest, to the axis that is longest by then. */
function assignBits(box: usize, bitCount: i32): void {
  for (let axis = 0; axis < AXES; axis++) {
    store<f64>(
      SIDES + 8 * axis,
      sideOf(box, axis) / (axis === COURSE ? courseDiff : axis === SPEED ? speedDiff : reach),
    );
    set(BITS, axis, 0);
  }
  for (let bit = bitCount - 1; bit >= 0; bit--) {
    let longest = 0;
    for (let axis = 1; axis < AXES; axis++) {
      if (load<f64>(SIDES + 8 * axis) > load<f64>(SIDES + 8 * longest)) longest = axis;
    }
    const bits = get(BITS, longest);
    if (bits === MOST_BITS) return;
    set(MASKS, 16 * longest + bits, 1 << bit);
    set(BITS, longest, bits + 1);
    store<f64>(SIDES + 8 * longest, load<f64>(SIDES + 8 * longest) / 2);
  }
}

function makeKeys(start: i32, end: i32, box: usize): void {
  enclose(start, end, box);
  assignBits(box, min(32, 42 - clz(end - start)));
  for (let axis = 0; axis < AXES; axis++) {
    const bits = get(BITS, axis);
    const table = TABLES + 4 * (axis << MOST_BITS);
    set(table, 0, 0);
    for (let bit = 0; bit < bits; bit++) {
      const mask = get(MASKS, 16 * axis + bits - 1 - bit);
      for (let cell = 0; cell < 1 << bit; cell++) set(table, cell + (1 << bit), get(table, cell) | mask);
    }
    store<f64>(SCALES + 8 * axis, sideOf(box, axis) > 1e-200 ? (<f64>(1 << bits) * 0.99999) / sideOf(box, axis) : 0);
  }
  for (let index = start; index < end; index++) {
    const point = givenAt(index);
    let key = 0;
    for (let axis = 0; axis < AXES; axis++) {
      const cell = (load<f64>(point + 8 * axis) - load<f64>(box + 8 * axis)) * load<f64>(SCALES + 8 * axis);
      key |= get(TABLES, (axis << MOST_BITS) + i32(truncated(cell)));
    }
    store<i32>(entryAt(index), key, 4);
  }
}

function differingBits(start: i32, end: i32): u32 {
  const first = load<u32>(entryAt(start), 4);
  let bits: u32 = 0;
  for (let at = entryAt(start), last = entryAt(end); at < last; at += 8) bits |= load<u32>(at, 4) ^ first;
  return bits;
}

/** Puts the entries without that bit first, with no branch to guess, and gives where the others start. */
function partition(start: i32, end: i32, bit: u64): i32 {
  let low = entryAt(start);
  for (let at = low, last = entryAt(end); at < last; at += 8) {
    const entry = load<u64>(at);
    store<u64>(at, load<u64>(low));
    store<u64>(low, entry);
    low += 8 * <usize>((~entry >> bit) & 1);
  }
  return <i32>((low - KEYS) >> 3);
}

function fillLeaf(start: i32, end: i32): void {
  for (let index = start; index < end; index++) {
    const point = givenAt(index);
    set(ORDER, index, load<i32>(entryAt(index)));
    for (let axis = 0; axis < AXES; axis++) store<f64>(POINTS + COLUMN * axis + 8 * index, load<f64>(point + 8 * axis));
  }
}

function buildNode(start: i32, end: i32): i32 {
  const node = nodeCount++;
  const box = boxOf(node);
  set(STARTS, node, start);
  set(ENDS, node, end);
  set(RIGHTS, node, 0);
  if (end - start <= LEAF_SIZE) {
    enclose(start, end, box);
    fillLeaf(start, end);
    return node;
  }
  let bits = differingBits(start, end);
  if (bits === 0) {
    makeKeys(start, end, box);
    bits = differingBits(start, end);
  }
  // Equal points cannot be told apart, but are still split.
  const middle = bits === 0 ? (start + end) >>> 1 : partition(start, end, 63 - clz(bits));
  const left = boxOf(buildNode(start, middle));
  set(RIGHTS, node, buildNode(middle, end));
  const right = boxOf(get(RIGHTS, node));
  for (let at: usize = 0; at < POINT; at += 8) {
    store<f64>(box + at, min(load<f64>(left + at), load<f64>(right + at)));
    store<f64>(box + at, max(load<f64>(left + at, 40), load<f64>(right + at, 40)), 40);
  }
  return node;
}

/** Gives the number of nodes. Node 0 is the root, and a node's left child comes right after it. */
export function buildTree(): i32 {
  for (let index = 0; index < size; index++) store<u64>(entryAt(index), <u64>index);
  nodeCount = 0;
  buildNode(0, size);
  return nodeCount;
}
