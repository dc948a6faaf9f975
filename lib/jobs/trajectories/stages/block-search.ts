// Of each pair of tracks, the shorter is the probe and the longer the target. A search holds one block of probes, and
// the targets stream past it.
import { countBelow, firstWhere } from '../../../core/arrays.ts';
import { EdgeList } from '../../../graph/spanning-forest.ts';
import { sizeOf, store } from '../../../store/store.ts';
import type { Piece } from '../../../store/types.ts';
import { loadColumns } from '../../../workflow/exchange.ts';
import { byRank, type Rank, type TargetRange } from '../algorithm/blocks.ts';
import { CLOCK_BYTES, COLUMNS, type Kernel, type PackedBlock, VECTOR_BYTES } from '../algorithm/lcss-kernel.ts';
import { lengthOf } from '../algorithm/points.ts';
import { type Options, TOLERANCE } from '../options.ts';
import type { StoredBlock } from './pack-blocks.ts';

/** The steps that a found pair counts for. It also keeps a task's pairs within memory. */
const PAIR_STEPS = 100;
/** Targets are read this many points at a time, or a longer track's. */
const BATCH_POINTS = 300_000;

interface Loaded extends Pick<PackedBlock, 'numbers' | 'starts'> {
  address: number;
}

/** Addresses in the kernel's memory. */
type PointBuffers = Record<'vectors' | 'clocks', number>;

const rankOf = (pack: Loaded, track: number): Rank => ({ length: lengthOf(pack, track), number: pack.numbers[track] });

async function load(kernel: Kernel, stored: StoredBlock): Promise<Loaded> {
  const pack = await loadColumns<PackedBlock>(stored.pack);
  const addresses = Object.fromEntries(COLUMNS.map((name) => [name, kernel.put(pack[name])]));
  const address = kernel.packAt(
    addresses as Record<keyof PackedBlock, number>,
    pack.numbers.length,
    pack.cells.length / 2,
  );
  return { numbers: pack.numbers.slice(), starts: pack.starts.slice(), address };
}

function allocateBuffers(kernel: Kernel, { clocks }: StoredBlock, points: number): PointBuffers {
  return {
    vectors: kernel.allocate(VECTOR_BYTES * points),
    clocks: clocks ? kernel.allocate(CLOCK_BYTES * points) : 0,
  };
}

async function readPoints(
  kernel: Kernel,
  stored: StoredBlock,
  from: number,
  to: number,
  buffers: PointBuffers,
): Promise<void> {
  const read = (piece: Piece, width: number, address: number): Promise<void> => {
    const part = { ...piece, start: piece.start + width * from, end: piece.start + width * to };
    return store.readInto(part, kernel.bytes(address, sizeOf(part)));
  };
  const { vectors, clocks } = stored;
  await Promise.all([
    read(vectors, VECTOR_BYTES, buffers.vectors),
    clocks && read(clocks, CLOCK_BYTES, buffers.clocks),
  ]);
}

export class BlockSearch {
  /** By the tracks' numbers, a before b, in no set order. */
  readonly pairs = new EdgeList();
  /** The steps taken so far. */
  steps = 0;
  /** The targets' points so far, each counting by the share of the probes that were short enough to be tried on it. */
  pointsSearched = 0;
  /** The pairs of tracks that have been tried. */
  pairsTried = 0;
  private readonly kernel: Kernel;
  private readonly probes: Loaded;
  private readonly isByLonger: boolean;
  private readonly found: number;

  private constructor(kernel: Kernel, probes: Loaded, isByLonger: boolean) {
    this.kernel = kernel;
    this.probes = probes;
    this.isByLonger = isByLonger;
    this.found = kernel.allocate(8 * probes.numbers.length);
  }

  static async of(kernel: Kernel, stored: StoredBlock, { alpha, normalize }: Options): Promise<BlockSearch> {
    const probes = await load(kernel, stored);
    const points = probes.starts[probes.numbers.length];
    const buffers = allocateBuffers(kernel, stored, points);
    await readPoints(kernel, stored, 0, points, buffers);
    kernel.call.prepareProbes(
      probes.address,
      buffers.vectors,
      buffers.clocks,
      alpha - TOLERANCE,
      normalize === 'longer',
    );
    return new BlockSearch(kernel, probes, normalize === 'longer');
  }

  /** Searches the range until the steps pass `budget`. Returns where the first target starts that is left. */
  async through(stored: StoredBlock, { from, to }: TargetRange, budget: number): Promise<number> {
    const { kernel, probes } = this;
    const mark = kernel.allocate(0);
    const targets = await load(kernel, stored);
    const { starts, numbers } = targets;
    const end = countBelow(starts, to);
    const hasProbes = (track: number): boolean => byRank(rankOf(targets, track), rankOf(probes, 0)) > 0;
    let target = firstWhere(countBelow(starts, from), end, hasProbes);

    const capacity = Math.max(BATCH_POINTS, lengthOf(targets, numbers.length - 1));
    const buffers = allocateBuffers(kernel, stored, capacity);
    kernel.call.prepareTargets(targets.address, target, end);
    for (let first = target, last = target, shorter = 0; target < end && this.steps <= budget; target++) {
      if (target === last) {
        for (first = target; last < end && starts[last + 1] - starts[first] <= capacity; ) last++;
        await readPoints(kernel, stored, starts[first], starts[last], buffers);
      }
      const rank = rankOf(targets, target);
      while (shorter < probes.numbers.length && byRank(rankOf(probes, shorter), rank) < 0) shorter++;
      this.pointsSearched += (rank.length * shorter) / probes.numbers.length;
      this.pairsTried += shorter;
      const offset = starts[target] - starts[first];
      const [vectors, clocks] = [buffers.vectors + VECTOR_BYTES * offset, buffers.clocks + CLOCK_BYTES * offset];
      this.addPairs(rank, kernel.call.searchTarget(target, vectors, clocks, shorter, this.found));
    }
    kernel.call.rewind(mark);
    return Math.min(to, starts[target]);
  }

  private addPairs(target: Rank, count: number): void {
    const { kernel, probes } = this;
    const found = kernel.words(this.found, 2 * count);
    for (let at = 0; at < found.length; at += 2) {
      const number = probes.numbers[found[at]];
      const length = this.isByLonger ? target.length : lengthOf(probes, found[at]);
      this.pairs.add(Math.min(number, target.number), Math.max(number, target.number), found[at + 1] / length);
    }
    this.steps += kernel.call.takeSteps() + PAIR_STEPS * count;
  }
}
