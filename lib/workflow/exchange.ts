// A producer writes one object with a part for each consumer, and each consumer reads its range of it.
import { sumOf } from '../core/arrays.ts';
import type { Arena, ArenaExports } from '../core/wasm.ts';
import { readEach, readPiece, sizeOf, store } from '../store/store.ts';
import type { Piece } from '../store/types.ts';
import { type Columns, columnChunks, decodeColumns, joinedChunks } from './columns.ts';
import type { StepContext } from './stage.ts';

export interface Block {
  location: string;
  /** Partition p lies from offsets[p] to offsets[p + 1]. */
  offsets: Float64Array;
}

type Saver = Pick<StepContext<unknown>, 'save'>;

const WRITE_BYTES = 128 * 1024;

/** Small chunks are gathered, to spare system calls. Large ones pass uncopied, as fresh memory is slow to come by. */
function* gathered(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  const waiting = Buffer.allocUnsafe(WRITE_BYTES);
  let held = 0;
  for (const chunk of chunks) {
    const isLarge = chunk.length > WRITE_BYTES / 4;
    if (held > 0 && (isLarge || held + chunk.length > WRITE_BYTES)) {
      yield waiting.subarray(0, held);
      held = 0;
    }
    if (isLarge) yield chunk;
    else {
      waiting.set(chunk, held);
      held += chunk.length;
    }
  }
  yield waiting.subarray(0, held);
}

/** Writes partitions that are bytes already. */
export async function writeByteBlock(context: Saver, name: string, partitions: Iterable<Uint8Array[]>): Promise<Block> {
  const offsets = [0];
  function* chunks(): Generator<Uint8Array> {
    for (const parts of partitions) {
      offsets.push(offsets[offsets.length - 1] + sumOf(parts, (part) => part.length));
      yield* parts;
    }
  }
  const { location } = await context.save(name, gathered(chunks()));
  return { location, offsets: Float64Array.from(offsets) };
}

/** Writes a part for each partition; undefined leaves one empty. Given a generator, it holds one part at a time. */
export function writeBlock<C extends Columns<C>>(
  context: Saver,
  name: string,
  partitions: Iterable<C | undefined>,
): Promise<Block> {
  function* encoded(): Generator<Uint8Array[]> {
    for (const part of partitions) yield part ? columnChunks(part) : [];
  }
  return writeByteBlock(context, name, encoded());
}

/** Columns are written from where they lie, here and in a block, so they must not change in the meantime. */
export function saveColumns<C extends Columns<C>>(context: Saver, name: string, columns: C): Promise<Piece> {
  return context.save(name, gathered(columnChunks(columns)));
}

/** As `saveColumns` of the joined parts, without joining them in memory. */
export function saveJoined<C extends Columns<C>>(context: Saver, name: string, parts: readonly C[]): Promise<Piece> {
  return context.save(name, gathered(joinedChunks(parts)));
}

export async function loadColumns<C extends Columns<C>>(piece: Piece): Promise<C> {
  return decodeColumns<C>(await readPiece(piece))[0];
}

/** Where partitions [from, to) lie in each block that has any of them. */
export function piecesOf(blocks: readonly Block[], from: number, to = from + 1): Piece[] {
  return blocks
    .map(({ location, offsets }) => ({ location, start: offsets[from], end: offsets[to] }))
    .filter((piece) => sizeOf(piece) > 0);
}

/** Reads the pieces end to end into a kernel's memory, which spares a copy. The result is valid until it allocates. */
export async function readInto(arena: Arena<ArenaExports>, pieces: readonly Piece[]): Promise<Uint8Array> {
  const length = sumOf(pieces, sizeOf);
  const bytes = arena.bytes(arena.allocate(length), length);
  await fillFrom(pieces, bytes);
  return bytes;
}

export async function fillFrom(pieces: readonly Piece[], bytes: Uint8Array): Promise<void> {
  const starts = [0];
  for (const piece of pieces) starts.push(starts[starts.length - 1] + sizeOf(piece));
  await readEach(pieces, (piece, index) => store.readInto(piece, bytes.subarray(starts[index], starts[index + 1])));
}

/** The parts in the pieces, in order. */
export async function readParts<C extends Columns<C>>(pieces: readonly Piece[]): Promise<C[]> {
  const contents = await readEach(pieces, readPiece);
  return contents.flatMap((bytes) => decodeColumns<C>(bytes));
}
