// Merges a partition's supercells, takes their moments, and finds each class's best cells.
import { range } from '../../../core/arrays.ts';
import { InputError } from '../../../core/errors.ts';
import { joinedMoments, LARGEST_SUM, MomentSums, type Moments, toExact, toNumber } from '../../../cube/exact-sums.ts';
import type { Cube } from './cube.ts';
import { CLASSES, Kernel, SIDE } from './kernel.ts';
import { type Candidate, TopCells } from './top-cells.ts';

export interface Scoring {
  cube: Cube;
  isFull: boolean;
  top: number;
  /** For each W, the last x at which an untouched cell of that class could still be needed for the top. */
  reach: Map<number, number>;
}

export interface Scores {
  moments: Moments;
  /** By W. Only cells with an occupied cell around them. */
  topCells: Map<number, Candidate[]>;
  /** Cells within reach whose sum is below zero, as "x,y,t": they must not be taken for untouched ones. */
  negatives: string[];
}

/** `cells` has the units and 1e-14ths of each. */
function addMoments(moments: MomentSums, cells: Float64Array): void {
  for (let at = 0; at < cells.length; at += 2) {
    if (Math.abs(cells[at]) > LARGEST_SUM) {
      throw new InputError(
        `A cell's weights add up to over ${LARGEST_SUM.toExponential()}. Scale the --weight column down.`,
      );
    }
    moments.add(cells[at], cells[at + 1]);
  }
}

function smallMomentsIn({ call }: Kernel): Moments {
  const unit = toExact(1, 0);
  return {
    cells: call.smallCells.value,
    sum: call.smallSum.value * unit,
    squares: call.smallSquares.value * unit ** 2n,
  };
}

export function scoreSupercells(runs: readonly Uint8Array[], { cube, isFull, top, reach }: Scoring): Scores {
  const [kernel, moments] = [new Kernel(), new MomentSums()];
  const { call } = kernel;
  const topCells = range(CLASSES).map(() => new TopCells(top));
  const negatives: string[] = [];
  // Full supercells come first and raise the cutoffs, so that most others need only their moments taken.
  const supercells = kernel.supercellsOf(runs, cube, isFull);
  call.beginScores();
  const others = kernel.allocate(16 * SIDE ** 3);
  const cutoffs = kernel.floats(call.CUTOFFS.value, CLASSES).fill(Number.NEGATIVE_INFINITY);
  const candidate = kernel.floats(call.CANDIDATE.value, 8);

  for (const supercell of supercells) {
    const otherCount = call.score(supercell, others);
    if (otherCount > 0) addMoments(moments, kernel.floats(others, 2 * otherCount));
    while (call.nextCandidate()) {
      const { 0: x, 1: y, 2: t, 3: w, 4: whole, 5: fraction } = candidate;
      if (whole < 0 && x <= (reach.get(w) ?? x)) negatives.push(`${x},${y},${t}`);
      topCells[w].offer({ x, y, t, whole, fraction, value: toNumber(candidate[6], candidate[7]) });
      cutoffs[w] = topCells[w].cutoff;
    }
  }
  const scores = {
    moments: joinedMoments([moments.total(), smallMomentsIn(kernel)]),
    topCells: new Map([...reach.keys()].map((w) => [w, topCells[w].sorted()])),
    negatives,
  };
  kernel.release();
  return scores;
}
