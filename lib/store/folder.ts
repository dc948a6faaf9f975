// Synchronous calls throughout: a step has its thread to itself, and they cost a fraction of the asynchronous ones.
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { codeOf, InputError, withPath } from '../core/errors.ts';
import { giveBack } from '../core/spare-buffers.ts';
import { changedError } from './locations.ts';
import type { Chunks, Entry, Piece, Store } from './types.ts';

const COPY_BYTES = 1 << 20;
const BATCH_BYTES = 1 << 21;
const MOST_IN_BATCH = 256;

function versionOf(stats: fs.Stats): string {
  return `${stats.size}-${stats.mtimeMs}`;
}

function entryOf(location: string, stats: fs.Stats, realPath: string): Entry {
  return { location, size: stats.size, version: versionOf(stats), ...(realPath !== location && { realPath }) };
}

function statsOf(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw explained(error, path);
  }
}

function explained(error: unknown, path: string): unknown {
  if (codeOf(error) === 'ELOOP')
    return new InputError(`${path} is a link that leads round in a loop. Mend or remove it.`);
  const isDenied = codeOf(error) === 'EACCES' || codeOf(error) === 'EPERM';
  return isDenied ? new InputError(`${path} may not be read. Check its permissions.`) : error;
}

function childrenOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    throw explained(error, folder);
  }
}

function walk(
  folder: string,
  ancestors: readonly string[],
  found: Entry[],
  mayLead?: (location: string) => boolean,
): void {
  const real = fs.realpathSync(folder);
  if (ancestors.includes(real)) return; // A link that leads back up.
  for (const child of childrenOf(folder)) {
    const { name } = child;
    const location = join(folder, name);
    if (mayLead && !mayLead(location)) continue;
    const stats = statsOf(location);
    if (stats?.isDirectory()) walk(location, [...ancestors, real], found, mayLead);
    else if (stats?.isFile())
      found.push(entryOf(location, stats, child.isSymbolicLink() ? fs.realpathSync(location) : join(real, name)));
    else if (!stats && !name.startsWith('.')) throw new InputError(`${location} is a broken link. Mend or remove it.`);
  }
}

function readInto({ location, start, end, version }: Piece, target: Uint8Array): void {
  let handle: number;
  try {
    handle = fs.openSync(location, 'r');
  } catch (error) {
    throw version && codeOf(error) === 'ENOENT' ? changedError(location) : explained(error, location);
  }
  try {
    for (let at = start; at < end; ) {
      const got = fs.readSync(handle, target, at - start, Math.min(end - at, 1 << 30), at);
      if (got === 0) throw changedError(location);
      at += got;
    }
    if (version && versionOf(fs.fstatSync(handle)) !== version) throw changedError(location);
  } finally {
    fs.closeSync(handle);
  }
}

function writeAt(handle: number, chunk: Uint8Array, start: number, done = 0): void {
  for (let at = done; at < chunk.length; )
    at += fs.writeSync(handle, chunk, at, Math.min(chunk.length - at, 1 << 30), start + at);
}

async function writeChunks(handle: number, chunks: Chunks): Promise<number> {
  let size = 0;
  for await (const chunk of chunks) {
    writeAt(handle, chunk, size);
    size += chunk.length;
  }
  return size;
}

/** Writes on another thread, and gives what finishes the writing. That meets any error again. */
function writeAside(
  handle: number,
  chunks: Uint8Array[],
  start: number,
): { ended: Promise<number>; finish(): Promise<void> } {
  const ended = new Promise<number>((resolve) =>
    fs.writev(handle, chunks, start, (error, done) => resolve(error ? 0 : done)),
  );
  async function finish(): Promise<void> {
    const written = start + (await ended);
    let at = start;
    for (const chunk of chunks) {
      writeAt(handle, chunk, at, Math.max(0, written - at));
      at += chunk.length;
      giveBack(chunk);
    }
  }
  return { ended, finish };
}

/** One batch is written while the next is made. They are large, so that neither side often waits to be woken. */
async function writeLasting(handle: number, chunks: Chunks): Promise<number> {
  let aside: ReturnType<typeof writeAside> | undefined;
  let batch: Uint8Array[] = [];
  let [start, size] = [0, 0];
  try {
    for await (const chunk of chunks) {
      batch.push(chunk);
      size += chunk.length;
      if (size - start < BATCH_BYTES && batch.length < MOST_IN_BATCH) continue;
      await aside?.finish();
      aside = writeAside(handle, batch, start);
      [batch, start] = [[], size];
    }
    await aside?.finish();
    if (size > start) await writeAside(handle, batch, start).finish();
    return size;
  } finally {
    await aside?.ended;
  }
}

async function write(location: string, chunks: Chunks): Promise<number> {
  fs.mkdirSync(dirname(location), { recursive: true });
  const unfinished = chunks.areFollowed ? location : `${location}.${process.pid}-${threadId}.tmp`;
  const handle = fs.openSync(unfinished, 'w');
  let size: number;
  try {
    size = await (chunks.areLasting ? writeLasting : writeChunks)(handle, chunks);
  } catch (error) {
    fs.rmSync(unfinished);
    throw withPath(error, location);
  } finally {
    fs.closeSync(handle);
  }
  fs.renameSync(unfinished, location);
  return size;
}

function* copies(pieces: readonly Piece[], onRead?: (index: number) => void): Generator<Uint8Array> {
  const buffer = new Uint8Array(COPY_BYTES);
  for (const [index, piece] of pieces.entries()) {
    for (let start = piece.start; start < piece.end; start += COPY_BYTES) {
      const end = Math.min(piece.end, start + COPY_BYTES);
      readInto({ ...piece, start, end }, buffer);
      yield buffer.subarray(0, end - start);
    }
    onRead?.(index);
  }
}

export const folderStore: Store = {
  async stat(location) {
    const stats = statsOf(location);
    if (!stats || stats.isDirectory()) return undefined;
    if (!stats.isFile()) throw new InputError(`${location} is a pipe or a device. Save its content to a file first.`);
    return entryOf(location, stats, fs.realpathSync(location));
  },
  async list(folder, mayLead) {
    const found: Entry[] = [];
    if (statsOf(folder)?.isDirectory()) walk(folder, [], found, mayLead);
    return found;
  },
  read: async (location) => fs.readFileSync(location),
  readInto: async (piece, target) => readInto(piece, target),
  write,
  async join(location, pieces, onRead) {
    await write(location, copies(pieces, onRead));
  },
  remove: async (location) => fs.rmSync(location, { force: true }),
};
