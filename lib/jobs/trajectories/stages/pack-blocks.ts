// PackBlocks: stores each block shortest track first, with the vectors and grid cells that the LCSS kernel works on.
import { range } from '../../../core/arrays.ts';
import type { Piece } from '../../../store/types.ts';
import { loadColumns, readParts, saveColumns } from '../../../workflow/exchange.ts';
import { partitionsOf } from '../../../workflow/shuffle.ts';
import type { Stage, StepContext } from '../../../workflow/stage.ts';
import { byRank, type Rank } from '../algorithm/blocks.ts';
import { type Kernel, type PackedBlock, VECTOR_BYTES, withKernel } from '../algorithm/lcss-kernel.ts';
import { matchRuleOf } from '../algorithm/match-rule.ts';
import { lengthOf, type Points, startsOf, type Tracks } from '../algorithm/points.ts';
import type { Options } from '../options.ts';
import { type Source, sourcesOf } from './assemble.ts';
import { partition, shuffleTracks, type TrackList } from './partition.ts';

/** Where a block lies. Its points are bare, so that a range of them can be read. Without --window it has no clocks. */
export interface StoredBlock {
  pack: Piece;
  vectors: Piece;
  clocks?: Piece;
  tracks: number;
  points: number;
}

interface Track extends Rank {
  part: Tracks;
  start: number;
}

/** Points are written this many at a time, or a longer track's. */
const BATCH_POINTS = 40_000;

function shortestFirst(parts: readonly Tracks[]): Track[] {
  const tracksOf = (part: Tracks): Track[] =>
    range(part.numbers.length).map((index) => {
      return { part, start: part.starts[index], length: lengthOf(part, index), number: part.numbers[index] };
    });
  return parts.flatMap(tracksOf).sort(byRank);
}

/** The tracks in batches of at most `capacity` points. */
function* batchesOf(tracks: readonly Track[], capacity: number): Generator<Track[]> {
  for (let from = 0, to = 0; from < tracks.length; from = to) {
    for (let points = 0; to < tracks.length && points + tracks[to].length <= capacity; ) points += tracks[to++].length;
    yield tracks.slice(from, to);
  }
}

function* clocksOf(tracks: readonly Track[], capacity: number, isElapsed: boolean): Generator<Uint8Array> {
  const clocks = new Float64Array(capacity);
  for (const batch of batchesOf(tracks, capacity)) {
    let held = 0;
    for (const { part, start, length } of batch) {
      const origin = isElapsed ? part.times[start] : 0;
      for (let point = start; point < start + length; point++) clocks[held++] = part.times[point] - origin;
    }
    yield new Uint8Array(clocks.buffer, 0, held * clocks.BYTES_PER_ELEMENT);
  }
}

async function savePackedBlock(
  context: StepContext<Options>,
  kernel: Kernel,
  parts: readonly Tracks[],
): Promise<StoredBlock> {
  const tracks = shortestFirst(parts);
  const starts = startsOf(tracks.map(({ length }) => length));
  const [count, points] = [tracks.length, starts[tracks.length]];
  const capacity = Math.max(BATCH_POINTS, tracks[count - 1].length);
  const at = {
    starts: kernel.put(starts),
    runStarts: kernel.put(new Uint32Array(count + 1)),
    runCells: kernel.allocate(4 * points),
    runEnds: kernel.allocate(4 * points),
    cells: kernel.allocate(8 * points),
  };
  const address = kernel.packAt(at, count, 0);

  function* packedVectors(): Generator<Uint8Array> {
    const [lats, lons, vectors] = [8, 8, VECTOR_BYTES].map((bytes) => kernel.allocate(bytes * capacity));
    let track = 0;
    for (const batch of batchesOf(tracks, capacity)) {
      let held = 0;
      for (const { part, start, length } of batch) {
        kernel.floats(lats, length).set(part.lats.subarray(start, start + length));
        kernel.floats(lons, length).set(part.lons.subarray(start, start + length));
        kernel.call.packTrack(address, track++, lats, lons, vectors + held);
        held += VECTOR_BYTES * length;
      }
      yield kernel.bytes(vectors, held);
    }
  }

  const { window, clock } = context.options;
  const clocks = window ? await context.save('clocks', clocksOf(tracks, capacity, clock === 'elapsed')) : undefined;
  const vectors = await context.save('vectors', packedVectors());
  const cellCount = kernel.call.numberCells(address);
  const runStarts = kernel.words(at.runStarts, count + 1);
  const pack = await saveColumns<PackedBlock>(context, 'pack', {
    numbers: Uint32Array.from(tracks, ({ number }) => number),
    starts,
    runStarts,
    runCells: kernel.words(at.runCells, runStarts[count]),
    runEnds: kernel.words(at.runEnds, runStarts[count]),
    cells: kernel.words(at.cells, 2 * cellCount),
  });
  return { pack, vectors, clocks, tracks: count, points };
}

/** A block's tracks: as Partition sent them, or straight from the sources when there is only one block. */
export const packBlocks: Stage<Options, { pieces: Piece[]; sources: Source[] }, StoredBlock, undefined> = {
  name: 'PackBlocks',
  async plan(context) {
    const { blockCount, trackList } = await context.sharedOf(partition);
    if (blockCount > 1) {
      const blocks = await partitionsOf(context, shuffleTracks);
      return { tasks: blocks.map((pieces) => ({ pieces, sources: [] })), shared: undefined };
    }
    const sources = await sourcesOf(context, (await loadColumns<TrackList>(trackList)).numbers);
    return { tasks: [{ pieces: [], sources }], shared: undefined };
  },
  async task(context, { pieces, sources }) {
    const whole = await readParts<Points>(sources.map(({ points }) => points));
    const parts = [
      ...(await readParts<Tracks>(pieces)),
      ...whole.map((points, index) => ({ ...points, numbers: sources[index].numbers })),
    ];
    return withKernel(matchRuleOf(context.options), (kernel) => savePackedBlock(context, kernel, parts));
  },
};
