import { withRoom } from '../../../core/arrays.ts';

/** Only its top bits are well mixed. */
export function hashOf(x: number, y: number): number {
  return (Math.imul(x, 0x9e3779b1) + Math.imul(y, 0x85ebca6b)) | 0;
}

/** Numbers cells of the map as they are met. Their coordinates are doubles, as a fine grid outgrows 32 bits. */
export class ColumnIndex {
  count = 0;
  /** x and y of each. */
  private keys = new Float64Array(2 * 64);
  private slots = new Int32Array(4096).fill(-1);
  /** Leaves as many top bits of a hash as number the slots. */
  private shift = 20;

  numberOf(x: number, y: number): number {
    const slot = this.slotOf(x, y);
    return this.slots[slot] >= 0 ? this.slots[slot] : this.insert(slot, x, y);
  }

  /** Likewise, but -1 for one that has not been met. */
  find(x: number, y: number): number {
    return this.slots[this.slotOf(x, y)];
  }

  private slotOf(x: number, y: number): number {
    const { keys, slots } = this;
    let slot = hashOf(x, y) >>> this.shift;
    for (let known = slots[slot]; known >= 0; known = slots[slot]) {
      if (keys[2 * known] === x && keys[2 * known + 1] === y) break;
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private insert(slot: number, x: number, y: number): number {
    const added = this.count++;
    this.keys = withRoom(this.keys, 2 * this.count);
    this.keys[2 * added] = x;
    this.keys[2 * added + 1] = y;
    this.slots[slot] = added;
    if (2 * this.count > this.slots.length) this.grow();
    return added;
  }

  private grow(): void {
    const { keys } = this;
    this.slots = new Int32Array(4 * this.slots.length).fill(-1);
    this.shift -= 2;
    for (let known = 0; known < this.count; known++)
      this.slots[this.slotOf(keys[2 * known], keys[2 * known + 1])] = known;
  }
}
