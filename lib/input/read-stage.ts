// A fan-out over the records of input files. Text is cut at arbitrary bytes, and each task guesses that its first
// record starts after the next line break. The next plan checks every guess against where the task before really
// ended, and runs again the few that began inside quotes. So no task scans more than its own share.

import { isDeepStrictEqual } from 'node:util';
import pMap, { pMapIterable } from 'p-map';
import { balancedRuns, sumOf } from '../core/arrays.ts';
import { MIB } from '../core/units.ts';
import { Halt, Slice, type Span, type Tally } from '../formats/slice.ts';
import { cutText } from '../formats/text/scanner.ts';
import { emptyExtent } from '../geo/extent.ts';
import { openSource } from '../store/source.ts';
import { sizeOf } from '../store/store.ts';
import type { ByteSource, Piece } from '../store/types.ts';
import type { CommonOptions } from '../workflow/job.ts';
import type { InputFile } from '../workflow/manifest.ts';
import { packValue, unpackValue } from '../workflow/scratch.ts';
import type { Plan, PlanContext, Stage, StageRef, TaskContext } from '../workflow/stage.ts';
import { Account, noUsableRecord, type SlicePlace } from './account.ts';
import { type Description, readingsOf, sharingDescriptions } from './read-as.ts';
import type { Reader } from './reader.ts';
import { inputFiles, OPENING_BYTES, readAheadFor } from './unpack.ts';

/**
 * One task's work on its slices. The task may be thrown away and run again, so it reports through the slice and its
 * result, and through the context only saves.
 */
export interface Consumer<Layout, Result> {
  /** Called for each slice in turn. `fileIndex` is the file's number in input order. */
  read(slice: Slice<Layout>, file: InputFile, fileIndex: number): Promise<void>;
  finish(): Promise<Result>;
}

type TaskBytes = { smallest: number; largest: number };

export interface ReadDefinition<Options, Layout, Result, Setup> {
  name: string;
  /** The option whose files are read, if not the main input. */
  group?: string;
  /** False for a further pass over records that another stage counts. */
  counts?: boolean;
  /** Bounds on a task's input. */
  taskBytes?: TaskBytes | ((options: Options) => TaskBytes);
  reader(options: Options): Reader<Layout>;
  /** The refusal when there is no record at all, if the job can say more than that. */
  explainEmpty?(options: Options, results: Result[]): Error | undefined;
  /** What every task needs; undefined leaves the stage out. */
  prepare(context: PlanContext<Options>, files: InputFile[]): Promise<Setup | undefined>;
  /**
   * The setup, if it needs no earlier stage and no more than a guess at the input's size. With it, the first such stage of
   * a job may begin to read a table while that is being unpacked.
   */
  setupAhead?(context: PlanContext<Options>, likelyBytes: number): Setup | undefined;
  /** A setup that needs no run. With it, `shoal inspect` tries the consumer on a sample. */
  trialSetup?(fileCount: number): Setup;
  consumer(
    context: Pick<TaskContext<Options>, 'options' | 'save'>,
    setup: Setup,
  ): Consumer<Layout, Result> | Promise<Consumer<Layout, Result>>;
}

/** What one task made of its slices, and where those lie. */
export interface Chunk<Result> {
  result: Result;
  slices: SlicePlace[];
}

/** A span of a large file, or a whole small one, which its task inspects. */
interface Portion {
  file: InputFile;
  fileIndex: number;
  cut?: { layout: unknown; span: Span };
}

interface Outcome<Result> {
  tallies: { fileIndex: number; name: string; description: Description; tally: Tally }[];
  result?: Result;
}

interface Progress<Result> {
  tasks: Portion[][];
  outcomes: Outcome<Result>[];
  /** The tasks of the current round. */
  running: number[];
}

interface Shared<Setup> {
  setup?: Setup;
  progress?: Piece;
  chunks?: Piece;
}

export type ReadStage<Options, Result, Setup> = Stage<Options, Portion[], Outcome<Result>, Shared<Setup>>;

const costOf = ({ file, cut }: Portion): number => (cut?.span.bytes ?? sizeOf(file)) + OPENING_BYTES;
/** Opening a small file fetches it. From S3, doing so one by one would take longer than all the work. */
const OPENED_AHEAD = 12;

async function shareOut<Layout>(files: InputFile[], count: number, reader: Reader<Layout>): Promise<Portion[][]> {
  const share = sumOf(files, sizeOf) / count || 1;
  const portionsOf = async (file: InputFile, fileIndex: number): Promise<Portion[]> => {
    const pieces = Math.round(sizeOf(file) / share);
    if (pieces < 2) return [{ file, fileIndex }];
    const layout = await reader.inspect(file, await openSource(file));
    return reader.cut(layout, sizeOf(file), pieces).map((span) => ({ file, fileIndex, cut: { layout, span } }));
  };
  return balancedRuns((await pMap(files, portionsOf, { concurrency: 8 })).flat(), count, costOf);
}

/** Gives each task that began at a wrong guess its true start, and returns their numbers. */
function correctGuesses<Result>({ tasks, outcomes }: Progress<Result>): number[] {
  const wrong: number[] = [];
  for (let task = 1; task < tasks.length; task++) {
    const before = outcomes[task - 1].tallies.at(-1);
    const [{ cut, fileIndex }] = tasks[task];
    // A fault that only sure starts lead up to is real, and ends the run.
    if (before?.tally.fault && wrong.length === 0) break;
    const reached = before?.fileIndex === fileIndex ? before.tally.reached : undefined;
    if (!cut || reached === undefined || outcomes[task].tallies[0].tally.began === reached) continue;
    cut.span = { ...cut.span, start: reached, isGuess: false };
    wrong.push(task);
  }
  return wrong;
}

/** The plan holds a tally for every file, and two empty maps would be most of each. A shared one is stored once. */
function shareEmptyMaps(tallies: readonly Tally[]): void {
  const none = new Map<string, never>();
  for (const tally of tallies) {
    if (tally.skips.size === 0) tally.skips = none;
    if (tally.notes.size === 0) tally.notes = none;
  }
}

async function readPortions<Layout, Result>(
  portions: Portion[],
  reader: Reader<Layout>,
  consumer: Consumer<Layout, Result>,
  isStrict: boolean,
): Promise<Outcome<Result>> {
  const tallies: Outcome<Result>['tallies'] = [];
  const [describe, extent] = [sharingDescriptions(), emptyExtent()];
  const open = async (portion: Portion): Promise<Portion & { source: ByteSource }> => {
    return { ...portion, source: await openSource(portion.file) };
  };
  try {
    for await (const { file, fileIndex, cut, source } of pMapIterable(portions, open, { concurrency: OPENED_AHEAD })) {
      const layout = cut ? (cut.layout as Layout) : await reader.inspect(file, source);
      for (const span of cut ? [cut.span] : reader.cut(layout, source.size, 1)) {
        const reached = span.isGuess ? tallies.at(-1)?.tally.reached : undefined;
        const sure = reached === undefined ? span : { ...span, start: reached, isGuess: false };
        const slice = new Slice(file.name, source, layout, sure, isStrict);
        slice.tally.extent = extent;
        tallies.push({ fileIndex, name: file.name, description: describe(layout, file.origin), tally: slice.tally });
        await consumer.read(slice, file, fileIndex);
        slice.haltIfFaulty();
      }
    }
  } catch (error) {
    if (error instanceof Halt) return { tallies };
    throw error;
  }
  shareEmptyMaps(tallies.map(({ tally }) => tally));
  return { tallies, result: await consumer.finish() };
}

const saveNothing = async (): Promise<Piece> => ({ location: '', start: 0, end: 0 });

export function readStage<Options extends CommonOptions, Layout, Result, Setup>(
  definition: ReadDefinition<Options, Layout, Result, Setup>,
): ReadStage<Options, Result, Setup> {
  const { name, group = 'input', counts = true, taskBytes = { smallest: 16 * MIB, largest: 64 * MIB } } = definition;
  const { trialSetup, setupAhead } = definition;
  const boundsOf = (options: Options): TaskBytes => (typeof taskBytes === 'function' ? taskBytes(options) : taskBytes);
  type ReadPlan = Promise<Plan<Portion[], Shared<Setup>>>;

  async function planRound(
    context: PlanContext<Options>,
    setup: Setup | undefined,
    progress: Progress<Result>,
  ): ReadPlan {
    const shared = { setup, progress: await context.save('progress', packValue(progress)) };
    return { tasks: progress.running.map((task) => progress.tasks[task]), shared, again: true };
  }

  /** Goes on from what was read ahead, unless the whole file has another layout than its start. */
  async function resume(context: PlanContext<Options>, file: InputFile): Promise<Awaited<ReadPlan> | undefined> {
    const done = await readAheadFor(context, name);
    if (done.length === 0) return undefined;
    const layout = await definition.reader(context.options).inspect(file, await openSource(file));
    if (file.name !== done[0].file.name || !isDeepStrictEqual(layout, done[0].layout)) return undefined;
    const { end } = done[done.length - 1].span;
    const { smallest, largest } = boundsOf(context.options);
    const rest = cutText(end, sizeOf(file), context.tasksFor(sizeOf(file) - end, smallest, largest));
    const spans = [
      ...done.map(({ span }) => span),
      ...rest.map(({ linesBefore, ...span }) => ({ ...span, isGuess: true })),
    ];
    return planRound(context, done[0].setup as Setup, {
      tasks: spans.map((span) => [{ file, fileIndex: 0, cut: { layout, span } }]),
      outcomes: done.map(({ outcome }) => outcome as Outcome<Result>),
      running: rest.map((_, task) => done.length + task),
    });
  }

  async function read(context: TaskContext<Options>, portions: Portion[], setup: Setup): Promise<Outcome<Result>> {
    const consumer = await definition.consumer(context, setup);
    return readPortions(portions, definition.reader(context.options), consumer, context.options.strict);
  }

  async function begin(context: PlanContext<Options>): ReadPlan {
    const files = await inputFiles(context, group);
    const setup = files.length > 0 ? await definition.prepare(context, files) : undefined;
    if (setup === undefined) return { tasks: [], shared: {} };
    const resumed = setupAhead && files.length === 1 && (await resume(context, files[0]));
    if (resumed) return resumed;
    const { smallest, largest } = boundsOf(context.options);
    const count = context.tasksFor(sumOf(files, sizeOf) + files.length * OPENING_BYTES, smallest, largest);
    const tasks = await shareOut(files, count, definition.reader(context.options));
    return planRound(context, setup, { tasks, outcomes: [], running: tasks.map((_, task) => task) });
  }

  async function close(context: PlanContext<Options>, setup: Setup | undefined, outcomes: Outcome<Result>[]): ReadPlan {
    const account = new Account();
    const chunks = outcomes.map(({ tallies, result }) => ({
      result,
      slices: tallies.map(({ fileIndex, name: file, tally }) => account.add(fileIndex, file, tally)),
    }));
    const slices = outcomes.flatMap(({ tallies }) => tallies);
    if (counts || group !== 'input') context.describe(group, readingsOf(slices, group));
    if (counts) {
      for (const extent of new Set(slices.map(({ tally }) => tally.extent))) context.cover(extent);
      const names = (await inputFiles(context, group)).map((file) => file.name);
      if (account.used === 0) {
        const results = outcomes.map(({ result }) => result as Result);
        const explained = account.read === 0 ? definition.explainEmpty?.(context.options, results) : undefined;
        throw explained ?? noUsableRecord(account.read, account.skips, names);
      }
      context.count(account.read, account.skips);
      for (const warning of [...account.warnings, ...account.warningsOfEmpty(names)]) context.warn(warning);
    }
    return { tasks: [], shared: { setup, chunks: await context.save('chunks', packValue(chunks)) } };
  }

  const stage: ReadStage<Options, Result, Setup> = {
    name,
    repeats: true,
    reads: {
      group,
      inspect: (options, file, source) => definition.reader(options).inspect(file, source),
      cut: (options) => (layout, size, count) => definition.reader(options).cut(layout as Layout, size, count),
      ahead: setupAhead && {
        setup: setupAhead,
        taskBytes: (options) => boundsOf(options).largest,
        async read(context, { setup, file, layout, span }) {
          const outcome = await read(context, [{ file, fileIndex: 0, cut: { layout, span } }], setup as Setup);
          return 'result' in outcome ? outcome : undefined;
        },
      },
      rehearse:
        trialSetup &&
        (async (options, fileCount) => {
          const consumer = await definition.consumer({ options, save: saveNothing }, trialSetup(fileCount));
          return (slice, file, fileIndex) => consumer.read(slice as Slice<Layout>, file, fileIndex);
        }),
    },
    async plan(context) {
      if (context.round === 0) return begin(context);
      const [{ setup, progress: saved }, outcomes] = await Promise.all([
        context.sharedOf(stage),
        context.resultsOf(stage),
      ]);
      const progress = await unpackValue<Progress<Result>>(saved as Piece);
      for (const [index, task] of progress.running.entries()) progress.outcomes[task] = outcomes[index];
      progress.running = correctGuesses(progress);
      return progress.running.length > 0
        ? planRound(context, setup, progress)
        : close(context, setup, progress.outcomes);
    },
    task: (context, portions, { setup }) => read(context, portions, setup as Setup),
  };
  return stage;
}

/** What a read stage's tasks made, in input order, and the setup that they had. No chunks if it was left out. */
export async function readingOf<Result, Setup>(
  context: PlanContext<unknown>,
  stage: StageRef<Outcome<Result>, Shared<Setup>>,
): Promise<{ chunks: Chunk<Result>[]; setup?: Setup }> {
  const { chunks, setup } = await context.sharedOf(stage);
  return { chunks: chunks ? await unpackValue(chunks) : [], setup };
}
