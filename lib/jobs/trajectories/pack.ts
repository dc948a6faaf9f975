import { range } from '../../core/arrays.ts';
import type { Piece } from '../../store/types.ts';
import { saveColumns } from '../../workflow/exchange.ts';
import type { StepContext } from '../../workflow/stage.ts';
import { type Kernel, type Pack, VECTOR_BYTES } from './kernel.ts';
import { lengthOf, type Points, startsOf } from './logs.ts';
import type { Options } from './options.ts';

/** Tracks with their numbers in input order. */
export interface Tracks extends Points {
  numbers: Uint32Array;
}

/** Where a block lies. Its points are bare, so that a range of them can be read. Without a window it has no clocks. */
export interface StoredPack {
  pack: Piece;
  vectors: Piece;
  clocks?: Piece;
}

/** What orders tracks into probes and targets. */
export interface Rank {
  length: number;
  number: number;
}

export const byRank = (a: Rank, b: Rank): number => a.length - b.length || a.number - b.number;

interface Track extends Rank {
  part: Tracks;
  start: number;
}

/** Points are written this many at a time, or a longer track's. */
const WINDOW_POINTS = 40_000;

function shortestFirst(parts: readonly Tracks[]): Track[] {
  const tracksOf = (part: Tracks): Track[] =>
    range(part.numbers.length).map((index) => {
      return { part, start: part.starts[index], length: lengthOf(part, index), number: part.numbers[index] };
    });
  return parts.flatMap(tracksOf).sort(byRank);
}

/** The tracks in runs that fit a window. */
function* windowsOf(tracks: readonly Track[], room: number): Generator<Track[]> {
  for (let from = 0, to = 0; from < tracks.length; from = to) {
    for (let points = 0; to < tracks.length && points + tracks[to].length <= room; ) points += tracks[to++].length;
    yield tracks.slice(from, to);
  }
}

function* clocksOf(tracks: readonly Track[], room: number, isElapsed: boolean): Generator<Uint8Array> {
  const clocks = new Float64Array(room);
  for (const window of windowsOf(tracks, room)) {
    let held = 0;
    for (const { part, start, length } of window) {
      const origin = isElapsed ? part.times[start] : 0;
      for (let point = start; point < start + length; point++) clocks[held++] = part.times[point] - origin;
    }
    yield new Uint8Array(clocks.buffer, 0, held * clocks.BYTES_PER_ELEMENT);
  }
}

export async function savePack(
  context: StepContext<Options>,
  kernel: Kernel,
  parts: readonly Tracks[],
): Promise<StoredPack> {
  const tracks = shortestFirst(parts);
  const starts = startsOf(tracks.map(({ length }) => length));
  const [count, points] = [tracks.length, starts[tracks.length]];
  const room = Math.max(WINDOW_POINTS, tracks[count - 1].length);
  const at = {
    starts: kernel.put(starts),
    runStarts: kernel.put(new Uint32Array(count + 1)),
    wordStarts: kernel.put(new Uint32Array(count + 1)),
    runCells: kernel.allocate(4 * points),
    runEnds: kernel.allocate(4 * points),
    cells: kernel.allocate(8 * points),
    words: kernel.allocate(16 * (count + (points >> 5))),
  };
  const address = kernel.packAt(at, count, 0);

  function* packedVectors(): Generator<Uint8Array> {
    const [lats, lons, vectors] = [8, 8, VECTOR_BYTES].map((bytes) => kernel.allocate(bytes * room));
    let track = 0;
    for (const window of windowsOf(tracks, room)) {
      let held = 0;
      for (const { part, start, length } of window) {
        kernel.floats(lats, length).set(part.lats.subarray(start, start + length));
        kernel.floats(lons, length).set(part.lons.subarray(start, start + length));
        kernel.call.packTrack(address, track++, lats, lons, vectors + held);
        held += VECTOR_BYTES * length;
      }
      yield kernel.bytes(vectors, held);
    }
  }

  const { window, clock } = context.options;
  const clocks = window ? await context.save('clocks', clocksOf(tracks, room, clock === 'elapsed')) : undefined;
  const vectors = await context.save('vectors', packedVectors());
  const cellCount = kernel.call.numberCells(address);
  const [runStarts, wordStarts] = [kernel.words(at.runStarts, count + 1), kernel.words(at.wordStarts, count + 1)];
  const pack = await saveColumns<Pack>(context, 'pack', {
    numbers: Uint32Array.from(tracks, ({ number }) => number),
    starts,
    runStarts,
    runCells: kernel.words(at.runCells, runStarts[count]),
    runEnds: kernel.words(at.runEnds, runStarts[count]),
    cells: kernel.words(at.cells, 2 * cellCount),
    wordStarts,
    words: kernel.floats(at.words, 2 * wordStarts[count]),
  });
  return { pack, vectors, clocks };
}
