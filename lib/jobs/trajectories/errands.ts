// How long a search takes depends on the pairs that it meets, which no plan can foresee: one person's daily trips cost
// many times what strangers' do. So a task has a budget of steps, and the next round shares out what it leaves.
import { range, sumOf } from '../../core/arrays.ts';
import { LIMITS } from '../../core/limits.ts';
import type { PlanContext } from '../../workflow/stage.ts';

/** The targets of a block whose first points are among its points `from` up to `to`. */
export interface Stretch {
  block: number;
  from: number;
  to: number;
}

/** Targets for one block of probes. */
export interface Errand {
  probes: number;
  stretches: Stretch[];
}

/** What a task left of its errand, and the steps that this should take at the task's pace. */
export interface Rest extends Errand {
  steps: number;
}

export interface Round {
  errands: Errand[];
  /** A task stops after the target that takes it past so many steps. */
  budget: number;
}

type TasksFor = PlanContext<unknown>['tasksFor'];

/** About a tenth of a second, which is what a further thread takes to get up to speed; and about ten seconds. */
const [LEAST_STEPS, MOST_STEPS] = [10e6, 1e9];
/** Reading a point costs about as much as so many steps. */
const STEPS_PER_POINT = 2;
/** A task reads its probes once, so in the first round it takes on up to this many blocks of targets. */
const BLOCKS_PER_TASK = 4;

export const pointsOf = (stretches: readonly Stretch[]): number => sumOf(stretches, ({ from, to }) => to - from);

/** The most tasks to plan for, as each errand may round up to one more than its share. */
const roomBeside = (errands: readonly Errand[]): number => Math.max(1, LIMITS.tasksPerStage - errands.length);

/** Cuts an errand into about `count` with equally many points. */
function cut({ probes, stretches }: Errand, count: number): Errand[] {
  const share = Math.ceil(pointsOf(stretches) / Math.max(1, Math.round(count)));
  const errands = range(Math.ceil(pointsOf(stretches) / share)).map((): Errand => ({ probes, stretches: [] }));
  let before = 0;
  for (const { block, from, to } of stretches) {
    for (let at = from; at < to; ) {
      const taken = Math.min(to - at, share - (before % share));
      errands[Math.floor(before / share)].stretches.push({ block, from: at, to: at + taken });
      at += taken;
      before += taken;
    }
  }
  return errands;
}

/** `whole` has all the targets of each block of probes, and a block has about `blockPoints`. */
export function firstRound(whole: readonly Errand[], blockPoints: number, tasksFor: TasksFor): Round {
  const points = sumOf(whole, ({ stretches }) => pointsOf(stretches));
  const share = points / Math.min(tasksFor(points, blockPoints, BLOCKS_PER_TASK * blockPoints), roomBeside(whole));
  // The search may take as long as the reading, which is all that the lightest task does.
  return {
    errands: whole.flatMap((errand) => cut(errand, pointsOf(errand.stretches) / share)),
    budget: Math.min(MOST_STEPS, Math.max(LEAST_STEPS, STEPS_PER_POINT * (blockPoints + share))),
  };
}

/** Shares out what is left, in parts no larger than is usual among the rests or than is worth reading the probes for. */
export function nextRound(rests: readonly Rest[], blockPoints: number, tasksFor: TasksFor): Round {
  const total = sumOf(rests, ({ steps }) => steps);
  const least = Math.max(LEAST_STEPS, 2 * STEPS_PER_POINT * blockPoints);
  const usual = Float64Array.from(rests, ({ steps }) => steps).sort()[rests.length >> 1] ?? 0;
  const even = Math.min(Math.max(least, usual), total / tasksFor(total, least, MOST_STEPS / 2));
  const share = Math.max(even, total / roomBeside(rests));
  return {
    errands: rests.flatMap((rest) => cut(rest, rest.steps / share)),
    budget: Math.min(MOST_STEPS, 2 * Math.max(least, share)),
  };
}
