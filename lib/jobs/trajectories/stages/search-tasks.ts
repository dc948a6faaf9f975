// How long a search takes depends on the pairs that it meets, which no plan can foresee: one person's daily trips cost
// many times what strangers' do. So a task has a budget of steps, and the next round splits up what it leaves.
import { range, sumOf } from '../../../core/arrays.ts';
import { LIMITS } from '../../../core/limits.ts';
import type { PlanContext } from '../../../workflow/stage.ts';
import type { SearchTask, TargetRange } from '../algorithm/blocks.ts';

/** The targets that a task did not reach, and the steps that they should take at its pace. */
export interface Remainder extends SearchTask {
  steps: number;
}

export interface SearchRound {
  tasks: SearchTask[];
  /** A task stops after the target that takes it past so many steps. */
  budget: number;
}

type TasksFor = PlanContext<unknown>['tasksFor'];

/** About a tenth of a second, which is what a further thread takes to get up to speed; and about ten seconds. */
const [LEAST_STEPS, MOST_STEPS] = [10e6, 1e9];
/** Reading a point costs about as much as so many steps. */
const STEPS_PER_POINT = 2;
/** And indexing one of a probe, where each lies in a cell of its own. */
const STEPS_PER_PROBE_POINT = 8;
/** A sounding takes about so many samples. */
const SOUNDINGS = 32;
/** A task reads its probes once, so in the first round it takes on up to this many blocks of targets. */
const BLOCKS_PER_TASK = 4;

export const pointsOf = (ranges: readonly TargetRange[]): number => sumOf(ranges, ({ from, to }) => to - from);

/** The most tasks to plan for, as splitting each of these may round up by one. */
const taskLimit = (tasks: readonly SearchTask[]): number => Math.max(1, LIMITS.tasksPerStage - tasks.length);

/** Splits a task into about `count` with equally many points. */
function splitTask({ probes, ranges }: SearchTask, count: number): SearchTask[] {
  const share = Math.ceil(pointsOf(ranges) / Math.max(1, Math.round(count)));
  const tasks = range(Math.ceil(pointsOf(ranges) / share)).map((): SearchTask => ({ probes, ranges: [] }));
  let before = 0;
  for (const { block, from, to } of ranges) {
    for (let at = from; at < to; ) {
      const taken = Math.min(to - at, share - (before % share));
      tasks[Math.floor(before / share)].ranges.push({ block, from: at, to: at + taken });
      at += taken;
      before += taken;
    }
  }
  return tasks;
}

/** `blockPairs` has all the targets of each block of probes, and a block has about `blockPoints`. */
export function firstRound(blockPairs: readonly SearchTask[], blockPoints: number, tasksFor: TasksFor): SearchRound {
  const points = sumOf(blockPairs, ({ ranges }) => pointsOf(ranges));
  const share = points / Math.min(tasksFor(points, blockPoints, BLOCKS_PER_TASK * blockPoints), taskLimit(blockPairs));
  // The search may take as long as the reading, which is all that the lightest task does.
  return {
    tasks: blockPairs.flatMap((task) => splitTask(task, pointsOf(task.ranges) / share)),
    budget: Math.min(MOST_STEPS, Math.max(LEAST_STEPS, STEPS_PER_POINT * (blockPoints + share))),
  };
}

/** Brief tasks, spread over all that is left, whose pace tells more than that of its shortest tracks. */
export function soundingRound(remainders: readonly Remainder[]): SearchRound {
  const total = sumOf(remainders, ({ steps }) => steps);
  const count = Math.min(Math.max(SOUNDINGS, 2 * remainders.length), taskLimit(remainders));
  return { tasks: remainders.flatMap((task) => splitTask(task, (count * task.steps) / total)), budget: LEAST_STEPS };
}

/** Splits the remainders into tasks of about their median size, but large enough to be worth reading the probes for. */
export function nextRound(remainders: readonly Remainder[], blockPoints: number, tasksFor: TasksFor): SearchRound {
  const total = sumOf(remainders, ({ steps }) => steps);
  const least = Math.max(LEAST_STEPS, 2 * STEPS_PER_PROBE_POINT * blockPoints);
  const usual = Float64Array.from(remainders, ({ steps }) => steps).sort()[remainders.length >> 1] ?? 0;
  const even = Math.min(Math.max(least, usual), total / tasksFor(total, least, MOST_STEPS / 2));
  const share = Math.max(even, total / taskLimit(remainders));
  return {
    tasks: remainders.flatMap((remainder) => splitTask(remainder, remainder.steps / share)),
    budget: Math.min(MOST_STEPS, 2 * Math.max(least, share)),
  };
}
