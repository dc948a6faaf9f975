// Finds things by three whole coordinates. Those have 64 bits, as a fine grid outgrows 32.
import { allocate } from './arena';

@unmanaged
export class Entry {
  x: i64;
  y: i64;
  t: i64;
  /** These three are the user's, and start at 0. */
  amount: u64;
  first: usize;
  last: usize;
  /** Entries are walked in the order of their adding. In that of their slots, they would pile up in another table. */
  next: Entry | null;
}

@unmanaged
export class Table {
  slots: usize;
  bits: u32;
  count: u32;
  oldest: Entry | null;
  newest: Entry | null;
}

/** Only its top bits are well mixed. */
export function hashOf(x: i64, y: i64, t: i64): u32 {
  return u32(x) * 0x9e3779b1 + u32(y) * 0x85ebca6b + u32(t) * 0xc2b2ae35;
}

export function zeroed(bytes: usize): usize {
  const start = allocate(bytes);
  memory.fill(start, 0, bytes);
  return start;
}

export function newTable(): Table {
  const table = changetype<Table>(zeroed(offsetof<Table>()));
  table.bits = 12;
  table.slots = zeroed(4 << table.bits);
  return table;
}

function entryAt(table: Table, slot: u32): Entry | null {
  return load<Entry | null>(table.slots + 4 * slot);
}

function slotOf(table: Table, x: i64, y: i64, t: i64): usize {
  let slot = inline.always(hashOf(x, y, t)) >> (32 - table.bits);
  for (let known = inline.always(entryAt(table, slot)); known; known = inline.always(entryAt(table, slot))) {
    if (((known.x ^ x) | (known.y ^ y) | (known.t ^ t)) === 0) break;
    slot = (slot + 1) & ((1 << table.bits) - 1);
  }
  return table.slots + 4 * slot;
}

function grow(table: Table): void {
  table.bits += 2;
  table.slots = zeroed(4 << table.bits);
  for (let entry = table.oldest; entry; entry = entry!.next)
    store<Entry>(slotOf(table, entry.x, entry.y, entry.t), entry);
}

function insert(table: Table, slot: usize, x: i64, y: i64, t: i64): Entry {
  const entry = changetype<Entry>(allocate(offsetof<Entry>()));
  entry.x = x;
  entry.y = y;
  entry.t = t;
  entry.amount = entry.first = entry.last = 0;
  entry.next = null;
  const newest = table.newest;
  if (newest) newest.next = entry;
  else table.oldest = entry;
  table.newest = entry;
  store<Entry>(slot, entry);
  if (++table.count >> (table.bits - 1) !== 0) grow(table);
  return entry;
}

/** Adds it if it is new. */
export function entryOf(table: Table, x: i64, y: i64, t: i64): Entry {
  const slot = inline.always(slotOf(table, x, y, t));
  const known = load<Entry | null>(slot);
  return known ? known : insert(table, slot, x, y, t);
}

export function find(table: Table, x: i64, y: i64, t: i64): Entry | null {
  return load<Entry | null>(slotOf(table, x, y, t));
}
