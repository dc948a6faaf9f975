import pMap from 'p-map';
import { DeferredStore } from './deferred.ts';
import { folderStore } from './folder.ts';
import { isS3 } from './locations.ts';
import { traffic } from './traffic.ts';
import type { Piece, Store } from './types.ts';

const COPY_BYTES = 8 * 1024 * 1024;

let deferred: DeferredStore | undefined;

async function storeFor(location: string): Promise<Store> {
  return isS3(location) ? (deferred ?? (await import('./s3.ts')).s3Store) : folderStore;
}

/** While `work` runs, objects for S3 that `mayWait` stay in memory. They are written once it succeeds, many at once. */
export async function deferringWrites<T>(mayWait: (location: string) => boolean, work: () => Promise<T>): Promise<T> {
  const own = new DeferredStore((await import('./s3.ts')).s3Store, mayWait);
  deferred = own;
  try {
    const result = await work();
    await own.flush();
    return result;
  } finally {
    deferred = undefined;
  }
}

/** Sends each call to the folder store or to S3, by its location, and counts it. */
export const store: Store = {
  async stat(location) {
    traffic.reads++;
    return (await storeFor(location)).stat(location);
  },
  async list(folder, mayLead) {
    traffic.reads++;
    return (await storeFor(folder)).list(folder, mayLead);
  },
  async read(location) {
    const bytes = await (await storeFor(location)).read(location);
    traffic.reads++;
    traffic.bytesRead += bytes.length;
    return bytes;
  },
  async readInto(piece, target) {
    if (piece.start === piece.end) return;
    traffic.reads++;
    traffic.bytesRead += piece.end - piece.start;
    await (await storeFor(piece.location)).readInto(piece, target);
  },
  async write(location, chunks) {
    const size = await (await storeFor(location)).write(location, chunks);
    traffic.writes++;
    traffic.bytesWritten += size;
    return size;
  },
  async join(location, pieces, onRead) {
    if (pieces.some((piece) => isS3(piece.location) !== isS3(location))) {
      await store.write(location, streamPieces(pieces));
      return;
    }
    traffic.reads += pieces.length;
    traffic.writes++;
    await (await storeFor(location)).join(location, pieces, onRead);
  },
  async remove(location) {
    await (await storeFor(location)).remove(location);
  },
};

/** The piece's bytes, in a buffer of their own, so that typed arrays can be laid over them. */
export async function readPiece(piece: Piece): Promise<Uint8Array> {
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(piece.end - piece.start).buffer);
  await store.readInto(piece, bytes);
  return bytes;
}

export const READS_AT_ONCE = 24;

/** Like map, for a function that waits on the store. */
export function readEach<Item, Result>(
  items: readonly Item[],
  read: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  return pMap(items, read, { concurrency: READS_AT_ONCE });
}

export async function* streamPieces(pieces: readonly Piece[]): AsyncGenerator<Uint8Array> {
  for (const piece of pieces) {
    for (let start = piece.start; start < piece.end; start += COPY_BYTES) {
      yield await readPiece({ ...piece, start, end: Math.min(piece.end, start + COPY_BYTES) });
    }
  }
}

export function sizeOf(piece: Piece): number {
  return piece.end - piece.start;
}
