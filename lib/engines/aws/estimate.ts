// The model behind `shoal plan`: each amount is a fixed part plus a part for each gigabyte of input.
import {
  batchCountFor,
  isWorthMap,
  MAP_SECONDS,
  MARK_SECONDS,
  type Pace,
  PROBE_SECONDS,
  SMALL_INPUT_BYTES,
} from './batching.ts';
import { MEMORY_MB, type StackSettings } from './settings.ts';

type Line = [fixed: number, perGigabyte: number];

interface Coefficients {
  /** Seconds of a whole processor, summed over all steps. */
  workSeconds: Line;
  plans: Line;
  /** A tiny input has one task in each fan-out, so the fixed part counts the fan-outs. */
  tasks: Line;
  /** Requests to S3. */
  reads: Line;
  writes: Line;
  /** Bytes read and written for each byte of input. */
  moved: number;
}

/** The slopes are what `npm run scale` prints, with plans kept from falling. The fixed parts are rough, for a tiny input. */
// biome-ignore format: a table
export const COEFFICIENTS: Record<string, Coefficients> = {
  lanes: { workSeconds: [1, 32], plans: [35, 0.93], tasks: [21, 210], reads: [220, 3400], writes: [120, 560], moved: 5.4 },
  anomalies: { workSeconds: [1, 55], plans: [10, 0.47], tasks: [4, 73], reads: [60, 1000], writes: [35, 140], moved: 3 },
  trajectories: { workSeconds: [1, 120], plans: [43, 0], tasks: [31, 230], reads: [300, 25_000], writes: [150, 500], moved: 12 },
  hotspots: { workSeconds: [1, 5.4], plans: [11, 0.12], tasks: [3, 38], reads: [50, 680], writes: [30, 93], moved: 1.2 },
  emerging: { workSeconds: [1, 8.9], plans: [17, 0.12], tasks: [6, 58], reads: [120, 860], writes: [70, 170], moved: 1.7 },
  regions: { workSeconds: [1, 150], plans: [23, 0], tasks: [10, 460], reads: [150, 6000], writes: [80, 980], moved: 6.1 },
  'regions-points': { workSeconds: [1, 48], plans: [24, 0], tasks: [6, 83], reads: [150, 1200], writes: [80, 170], moved: 6.8 },
  similar: { workSeconds: [1, 240], plans: [20, 6.9], tasks: [9, 1200], reads: [200, 13_000], writes: [100, 2500], moved: 44 },
};

/** US dollars in us-east-1, on arm64, without the free tier. */
const PRICES = { gigabyteSecond: 0.0000133334, invocation: 0.2e-6, transition: 0.025e-3, read: 0.4e-6, write: 5e-6 };
/** An item is a Map iteration and a child execution. A Map is followed by a plan and two choices. A stage has a choice. */
const TRANSITIONS = { item: 3, map: 4, plan: 1 };
/** Partition, the job's stages, Deliver and Publish. */
const LEAST_INVOCATIONS = 4;

// What follows is assumed, from AWS's documentation and public reports.
const LATENCY_SECONDS = { read: 0.03, write: 0.06 };
/** A step reads what it is to do in so many requests, one after the other. Its other reads overlap. */
const READS_IN_TURN = 3;
const REQUESTS_AT_ONCE = 8;
const BYTES_PER_SECOND = 625e6 / 8;
const COLD_START_SECONDS = 0.5;
const ITEMS_STARTED_PER_SECOND = 100;

export interface Estimate {
  tasks: number;
  /** Of Lambda, waiting included. */
  workSeconds: number;
  /** By the clock. */
  seconds: number;
  dollars: { lambda: number; stepFunctions: number; s3: number; total: number };
  /** The items of all Maps. */
  batches: number;
}

type Amounts = Record<keyof Coefficients, number>;
type Stack = Pick<StackSettings, 'memoryMb' | 'concurrency'>;

function amountsOf(job: string, inputBytes: number, shards?: number): Amounts {
  const known = COEFFICIENTS[job];
  const at = ([fixed, perGigabyte]: Line): number => fixed + (perGigabyte * inputBytes) / 1e9;
  const tasks = Math.ceil(shards ? shards * known.tasks[0] : at(known.tasks));
  const requests = (line: Line): number => (at(line) * tasks) / at(known.tasks);
  return {
    workSeconds: at(known.workSeconds),
    plans: at(known.plans),
    tasks,
    reads: requests(known.reads),
    writes: requests(known.writes),
    moved: known.moved * inputBytes,
  };
}

/** Seconds for which steps wait for S3. Those that hand objects on in memory write them all together. */
function waitingOf({ plans, tasks, reads, writes, moved }: Amounts, isInMemory: boolean): number {
  const transfer = moved / BYTES_PER_SECOND;
  if (isInMemory) return transfer + (writes * LATENCY_SECONDS.write) / REQUESTS_AT_ONCE;
  const inTurn = Math.min(reads, READS_IN_TURN * (plans + tasks));
  const reading = (inTurn + (reads - inTurn) / REQUESTS_AT_ONCE) * LATENCY_SECONDS.read;
  return transfer + reading + writes * LATENCY_SECONDS.write;
}

/** The items of one fan-out's Map, and its time by the clock. */
function roundOf(
  taskCount: number,
  pace: Pace,
  concurrency: number,
  isBatched: boolean,
): [items: number, seconds: number] {
  const probed = isBatched ? Math.ceil(PROBE_SECONDS / pace.seconds) : 0;
  const left = taskCount - probed;
  if (isBatched ? !isWorthMap(left, pace) : taskCount <= 1) return [0, taskCount * pace.seconds];
  const items = isBatched ? batchCountFor(left, pace, concurrency) : taskCount;
  const working = (Math.ceil(items / concurrency) * left * pace.seconds) / items;
  return [items, probed * pace.seconds + MAP_SECONDS + Math.max(working, items / ITEMS_STARTED_PER_SECOND)];
}

/** Takes a job's fan-outs to be all alike. Unless `isBatched`, as under --shards, each task is an item of a Map. */
export function estimate(
  job: string,
  inputBytes: number,
  stack: Stack,
  shards?: number,
  isBatched = !shards,
): Estimate {
  const { memoryMb, concurrency } = stack;
  const amounts = amountsOf(job, inputBytes, shards);
  const { plans, tasks, reads, writes } = amounts;
  const computing = amounts.workSeconds / Math.min(1, memoryMb / MEMORY_MB.wholeCpu);
  const busy = computing + waitingOf(amounts, isBatched && inputBytes <= SMALL_INPUT_BYTES);

  const [fanOuts] = COEFFICIENTS[job].tasks;
  const pace = { seconds: busy / tasks, reads: reads / tasks, writes: writes / tasks };
  const [items, roundSeconds] = roundOf(tasks / fanOuts, pace, concurrency, isBatched);
  const [maps, batches] = [items > 0 ? fanOuts : 0, Math.ceil(fanOuts * items)];

  const workSeconds = busy + (LEAST_INVOCATIONS + Math.min(items, concurrency)) * COLD_START_SECONDS;
  const invocations = LEAST_INVOCATIONS + maps + batches;
  const transitions =
    LEAST_INVOCATIONS + plans * TRANSITIONS.plan + maps * TRANSITIONS.map + batches * TRANSITIONS.item;
  const lambda = workSeconds * (memoryMb / 1024) * PRICES.gigabyteSecond + invocations * PRICES.invocation;
  const stepFunctions = transitions * PRICES.transition;
  // A batch leaves a mark every so often.
  const marks = isBatched && batches > 0 ? Math.min(tasks, busy / MARK_SECONDS) : 0;
  const s3 = reads * PRICES.read + (writes + marks) * PRICES.write;
  return {
    tasks,
    workSeconds,
    seconds: LEAST_INVOCATIONS * COLD_START_SECONDS + fanOuts * roundSeconds,
    dollars: { lambda, stepFunctions, s3, total: lambda + stepFunctions + s3 },
    batches,
  };
}
