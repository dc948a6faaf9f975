// One thread unpacks a large table, and on a local run the others would wait for it. So further tasks of Unpack read the
// plain text as it grows, for the job's first pass, with the layout that its start suggests. That pass keeps what they
// made if the whole file turns out to have the same layout. Whatever else goes wrong, it reads that part again, so every
// error is its own.
import { setTimeout as pause } from 'node:timers/promises';
import { range } from '../core/arrays.ts';
import { InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { MIB } from '../core/units.ts';
import { Feed } from '../formats/archive/feed.ts';
import type { Span } from '../formats/slice.ts';
import { kindOf, SNIFF_BYTES } from '../formats/sniff.ts';
import type { DelimitedLayout } from '../formats/table/layout.ts';
import { openSource, sourceOfBytes } from '../store/source.ts';
import { sizeOf, store } from '../store/store.ts';
import type { CommonOptions } from '../workflow/job.ts';
import type { InputFile } from '../workflow/manifest.ts';
import type { PlanContext, Stage, TaskContext } from '../workflow/stage.ts';
import { Unpacker, wishesOf } from './unpacker.ts';

/** A smaller file is unpacked before a second thread has got going. */
const LEAST_PACKED_BYTES = 16 * MIB;
const HEAD_BYTES = 2 * MIB;
/** Tables seldom pack better. Tasks past the true end return at once. */
const HIGHEST_RATIO = 8;
const USUAL_RATIO = 4;
const MOST_TASKS = 2000;
/** A span is read once so much lies behind it that its last record is whole, or too long. */
const MARGIN_BYTES = LIMITS.recordBytes + MIB;
const POLL_MS = 10;
/** If the file has not grown for so many polls, the reading is left to the job's own pass. */
const MOST_IDLE_POLLS = 500;

/** A span of the plain file, for a stage of the job. */
export interface AheadTask {
  stage: string;
  setup: unknown;
  file: InputFile;
  layout: unknown;
  span: Span;
}

export interface ReadAhead extends AheadTask {
  outcome: unknown;
}

async function hasSeveralMembers(packed: InputFile): Promise<boolean> {
  const source = await openSource(packed);
  if (kindOf(await source.read(0, SNIFF_BYTES)) !== 'zip') return false;
  return (await (await import('../formats/archive/zip.ts')).zipMembers(packed.name, source)).length > 1;
}

/** The start of the plain file, in whole lines. Undefined unless that is all that the packed one holds. */
async function headOf(packed: InputFile, options: CommonOptions): Promise<[InputFile, Uint8Array] | undefined> {
  if (packed.companions || (await hasSeveralMembers(packed))) return undefined;
  const setAside = (): Promise<never> => Promise.reject(new InputError('it is no plain table'));
  const unpacker = new Unpacker(packed, { ...wishesOf(options, 'input'), setAside, ignores: () => false });
  const head = await new Feed(unpacker.plainBytes()).peek(HEAD_BYTES);
  const { current, isTar } = unpacker;
  if (!current || current.origin || isTar) return undefined;
  return [{ ...current, location: '', start: 0, end: 0 }, head.subarray(0, head.lastIndexOf(10) + 1)];
}

function firstPassOf(stages: readonly Stage[], context: PlanContext<never>, bytes: number): [Stage, unknown] | [] {
  for (const stage of stages) {
    const setup = stage.reads?.ahead?.setup(context, bytes);
    if (setup !== undefined) return [stage, setup];
  }
  return [];
}

/** `location` is where the run's only input, `packed`, is about to be unpacked to. */
export async function tasksAhead(
  context: PlanContext<CommonOptions>,
  stages: readonly Stage[],
  packed: InputFile,
  location: string,
): Promise<AheadTask[]> {
  const { manifest, options } = context;
  const hasIdleThreads = manifest.engine === 'local' && manifest.parallelism > 1 && options.shards === undefined;
  if (!hasIdleThreads || sizeOf(packed) < LEAST_PACKED_BYTES) return [];
  const [stage, setup] = firstPassOf(stages, context as PlanContext<never>, USUAL_RATIO * sizeOf(packed));
  if (!stage?.reads?.ahead) return [];
  try {
    const [plain, head] = (await headOf(packed, options)) ?? [];
    if (!plain || !head) return [];
    const layout = (await stage.reads.inspect(options as never, plain, sourceOfBytes(head))) as DelimitedLayout;
    if (layout.format !== 'delimited') return [];
    const bytes = Math.min(stage.reads.ahead.taskBytes(options as never), Math.floor(sizeOf(packed) / 2));
    return range(Math.min(MOST_TASKS, (HIGHEST_RATIO * sizeOf(packed)) / bytes)).map((task) => {
      const start = layout.start + task * bytes;
      const span = {
        start,
        end: start + bytes,
        bytes,
        ...(task > 0 ? { isGuess: true } : { linesBefore: layout.linesBefore }),
      };
      return { stage: stage.name, setup, file: { ...plain, location, end: span.end + MARGIN_BYTES }, layout, span };
    });
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** `finished` is an object that appears once the file is whole. */
async function comesToHold({ location, end }: InputFile, finished: string): Promise<boolean> {
  for (let known = 0, idlePolls = 0; idlePolls < MOST_IDLE_POLLS; await pause(POLL_MS)) {
    const isWhole = Boolean(await store.stat(finished));
    const size = (await store.stat(location))?.size ?? 0;
    if (size >= end || isWhole || size < known) return size >= end;
    idlePolls = size > known ? 0 : idlePolls + 1;
    known = size;
  }
  return false;
}

export async function readAhead(
  context: TaskContext<CommonOptions>,
  stages: readonly Stage[],
  task: AheadTask,
  finished: string,
): Promise<ReadAhead | undefined> {
  if (!(await comesToHold(task.file, finished))) return undefined;
  const ahead = stages.find(({ name }) => name === task.stage)?.reads?.ahead;
  const outcome = await ahead?.read(context as TaskContext<never>, task).catch(() => undefined);
  return outcome ? { ...task, outcome } : undefined;
}
