import { unlink } from 'node:fs';
import { LIMITS } from '../core/limits.ts';
import { addSkips } from '../core/skips.ts';
import { addExtent } from '../geo/extent.ts';
import { store } from '../store/store.ts';
import type { Piece } from '../store/types.ts';
import type { CommonOptions } from './job.ts';
import { addOutput, type Ledger, type Notes, type Turn } from './ledger.ts';
import type { Manifest } from './manifest.ts';
import { type Cursor, keyOf, readValue } from './scratch.ts';
import type { PlanContext, StageRef, StepContext } from './stage.ts';

/** Several tasks a thread even out their differences. */
const TASKS_PER_THREAD = 3;
/** On AWS each task waits for several requests to S3, and pays for them, so it takes more work to be worth one. */
const SMALLEST_ON_AWS = 4;

const OUTPUT = 'output-';

/** Such a piece is a whole object, and only the result file has a use for it. */
export const isOutput = ({ location }: Piece): boolean => new RegExp(`\\.${OUTPUT}\\d+$`).test(location);

export function stepContext(manifest: Manifest, cursor: Cursor, step: string, notes: Notes): StepContext<never> {
  let outputCount = 0;
  const context: StepContext<never> = {
    options: manifest.options as never,
    manifest,
    round: cursor.round,
    async save(name, chunks) {
      const location = keyOf(cursor, `${step}.${name}`);
      return { location, start: 0, end: await store.write(location, chunks) };
    },
    async output(file, chunks) {
      addOutput(notes, file, [await context.save(`${OUTPUT}${outputCount++}`, chunks)]);
    },
    attach: (file, pieces) => addOutput(notes, file, pieces),
    discard(saved) {
      if (manifest.engine !== 'local') return;
      // What is left goes with the whole folder.
      for (const { location } of saved) if (location.startsWith(`${cursor.run}/`)) unlink(location, () => {});
    },
    warn: (message) => void notes.warnings.add(message),
    cover: (extent) => void addExtent(notes.extent, extent),
    count(read, skips) {
      notes.read += read;
      addSkips(notes.skips, skips);
    },
  };
  return context;
}

function tasksFor({ options, engine, parallelism }: Manifest, work: number, smallest: number, largest: number): number {
  const { shards } = options as CommonOptions;
  if (shards !== undefined) return shards;
  const isLocal = engine === 'local';
  const slots = isLocal && parallelism > 1 ? parallelism * TASKS_PER_THREAD : parallelism;
  const least = isLocal ? smallest : SMALLEST_ON_AWS * smallest;
  const wanted = Math.max(1, Math.ceil(work / largest), Math.min(slots, Math.floor(work / least)));
  // On AWS it is batches of tasks that run in waves.
  const inFullWaves = isLocal && wanted > parallelism ? Math.ceil(wanted / parallelism) * parallelism : wanted;
  // Half the limit, as cuts at file and block edges add tasks.
  return Math.min(inFullWaves, LIMITS.tasksPerStage / 2);
}

/** What a plan leaves for all its tasks. */
export interface Handover<Shared = unknown> {
  shared: Shared;
  /** The options that --auto has chosen so far. */
  chosen: Record<string, unknown>;
}

/** The framework's own stages may also read the ledger. */
export type LedgerContext<Options> = PlanContext<Options> & { ledger: Ledger };

export function planContext(manifest: Manifest, cursor: Cursor, ledger: Ledger): LedgerContext<never> {
  const turnOf = ({ name }: { name: string }, round?: number): Turn | undefined =>
    ledger.turns.findLast((turn) => turn.stage === name && (round === undefined || turn.round === round));
  const keyIn = ({ stage, round }: Turn, name: string): string => keyOf({ run: cursor.run, stage, round }, name);
  const { values, reasons } = ledger.chosen;
  const options = { ...manifest.options, ...values };
  const isOpen = (name: string): boolean => manifest.openOptions.includes(name);

  return {
    ...stepContext({ ...manifest, options }, cursor, 'plan', ledger.notes),
    ledger,
    isOpen,
    choose(name: string, value: unknown, reason: string) {
      if (!isOpen(name)) return;
      options[name] = value;
      values[name] = value;
      reasons[name] = reason;
    },
    async resultsOf<Result>(stage: StageRef<Result, unknown>, round?: number): Promise<Result[]> {
      const turn = turnOf(stage, round);
      return turn?.taskCount ? readValue(keyIn(turn, 'results')) : [];
    },
    async sharedOf<Shared>(stage: StageRef<unknown, Shared>, round?: number): Promise<Shared> {
      const turn = turnOf(stage, round);
      if (!turn) throw new Error(`Stage ${cursor.stage} asks for the plan of ${stage.name}, which has not run`);
      return (await readValue<Handover<Shared>>(keyIn(turn, 'shared'))).shared;
    },
    tasksFor: (work, smallest, largest) => tasksFor(manifest, work, smallest, largest),
    describe: (group, readings) => void ledger.readings.set(group, readings),
    summarize(facts, highlights) {
      Object.assign(ledger.notes.facts, facts);
      ledger.notes.highlights = highlights ?? ledger.notes.highlights;
    },
  };
}
