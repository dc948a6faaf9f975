import { isS3 } from './locations.ts';
import { readPiece, sizeOf, store } from './store.ts';
import type { ByteSource, Piece } from './types.ts';

const WINDOW_BYTES = 8 * 1024 * 1024;
/** Files this small are fetched once, however many times a reader looks at them. */
const WHOLE_BYTES = 1024 * 1024;

let isWindowed = isS3;

/** Reads folders in the windows that suit S3, so that a local measurement shows the requests and memory of a Lambda. */
export function readFoldersLikeS3(): void {
  isWindowed = () => true;
}

export function sourceOfBytes(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    read: async (start, end) => new Uint8Array(bytes.subarray(start, end)),
    async fill(target, start) {
      const part = bytes.subarray(start, start + target.length);
      target.set(part);
      return part.length;
    },
  };
}

/** Serves front-to-back reads from large windows, fetching the next while the last is worked on. */
function windowed(fill: ByteSource['fill'], size: number): ByteSource['fill'] {
  type Window = { start: number; bytes: Uint8Array; filled: Promise<number> };
  let current: Window | undefined;
  let next: Window | undefined;
  // Dropped windows would pile up to many times their size before they are collected.
  let spare: Uint8Array | undefined;
  const fetch = (start: number): Window => {
    const bytes = spare ?? Buffer.allocUnsafeSlow(Math.min(size, WINDOW_BYTES));
    spare = undefined;
    const filled = fill(bytes, start);
    filled.catch(() => {}); // A window that is never used may fail unheard.
    return { start, bytes, filled };
  };
  const holds = ({ start }: Window, at: number): boolean => at >= start && at < start + WINDOW_BYTES;

  function windowAt(at: number): Window {
    if (!current || !holds(current, at)) {
      spare = current?.bytes;
      current = next && holds(next, at) ? next : fetch(at);
      next = undefined;
    }
    const following = current.start + WINDOW_BYTES;
    if (at - current.start > WINDOW_BYTES / 2 && following < size) next ??= fetch(following);
    return current;
  }

  return async (target, start) => {
    const end = Math.min(size, start + target.length);
    for (let at = start; at < end; ) {
      const window = windowAt(at);
      const held = await window.filled;
      const part = window.bytes.subarray(at - window.start, Math.min(held, end - window.start));
      target.set(part, at - start);
      at += part.length;
    }
    return Math.max(0, end - start);
  };
}

/** Presents a piece of an object as a file of its own. */
export async function openSource(piece: Piece): Promise<ByteSource> {
  const size = sizeOf(piece);
  if (size <= WHOLE_BYTES) return sourceOfBytes(await readPiece(piece));
  const within = (start: number, end: number): Piece => ({
    ...piece,
    start: piece.start + Math.min(start, size),
    end: piece.start + Math.min(Math.max(start, end), size),
  });
  const read: ByteSource['read'] = (start, end) => readPiece(within(start, end));
  const fill: ByteSource['fill'] = async (target, start) => {
    const wanted = within(start, start + target.length);
    await store.readInto(wanted, target);
    return sizeOf(wanted);
  };
  return { size, read, fill: isWindowed(piece.location) ? windowed(fill, size) : fill };
}

/** Bytes [start, end) of a source, front to back, each chunk a fresh array. */
export async function* streamSource(source: ByteSource, start = 0, end = source.size): AsyncGenerator<Uint8Array> {
  for (let at = start; at < end; at += WHOLE_BYTES) {
    const chunk = new Uint8Array(Math.min(WHOLE_BYTES, end - at));
    yield chunk.subarray(0, await source.fill(chunk, at));
  }
}
