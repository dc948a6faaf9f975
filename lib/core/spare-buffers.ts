// Buffers that go round between an unpacker and whoever stores its chunks. A fresh one for each chunk would make V8
// collect all garbage every few dozen megabytes, which costs as much as the unpacking.

const SPARE_BYTES = 512 * 1024;
const MOST_SPARE = 32;

const spare: ArrayBufferLike[] = [];
/** How much of each buffer was handed out. */
const lent = new WeakMap<ArrayBufferLike, number>();

export function copyOf(bytes: Uint8Array): Buffer {
  if (bytes.length > SPARE_BYTES || bytes.length < SPARE_BYTES / 8) return Buffer.from(bytes);
  const copy = Buffer.from(spare.pop() ?? Buffer.allocUnsafeSlow(SPARE_BYTES).buffer, 0, bytes.length);
  copy.set(bytes);
  lent.set(copy.buffer, copy.length);
  return copy;
}

/** For the last reader of a chunk. Only a whole `copyOf` is taken back, since the rest of a part may still be unread. */
export function giveBack({ buffer, length }: Uint8Array): void {
  if (lent.get(buffer) !== length) return;
  lent.delete(buffer);
  if (spare.length < MOST_SPARE) spare.push(buffer);
}
