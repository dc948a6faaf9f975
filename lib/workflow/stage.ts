import type { FileReading } from '../core/reading.ts';
import type { Skips } from '../core/skips.ts';
import type { Slice, Span } from '../formats/slice.ts';
import type { Extent } from '../geo/extent.ts';
import type { ByteSource, Chunks, Piece } from '../store/types.ts';
import type { Highlights } from './ledger.ts';
import type { InputFile, Manifest } from './manifest.ts';

/** Handed to a plan or a task. A step may run twice, so all that it writes must follow from what it reads. */
export interface StepContext<Options> {
  options: Options;
  manifest: Manifest;
  /** Turns of this stage before this one. */
  round: number;
  /** Stores bytes for later steps. `name` need only be unique within the step. */
  save(name: string, chunks: Chunks): Promise<Piece>;
  /** Appends to a result file. Parts are joined in the order of stages, then plan before tasks, then task number. */
  output(file: string, chunks: Chunks): Promise<void>;
  /** Appends saved pieces to a result file, without reading them. */
  attach(file: string, pieces: readonly Piece[]): void;
  /**
   * Says that no later step reads these objects, which earlier steps saved. A local run deletes them while it goes on. On
   * AWS they stay, as a step may run again.
   */
  discard(saved: readonly { location: string }[]): void;
  /** Adds to the summary's warnings. A repeated one is listed once. */
  warn(message: string): void;
  /** Adds to the summary's count of records: those newly read, and those skipped, of these or of earlier ones. */
  count(read: number, skips: Skips): void;
  /** Widens the summary's extent and span of time. */
  cover(extent: Extent): void;
}

export interface TaskContext<Options> extends StepContext<Options> {
  index: number;
}

export interface PlanContext<Options> extends StepContext<Options> {
  /** What a stage's tasks returned, in task order; by default in its latest round. Empty if it has not run. */
  resultsOf<Result>(stage: StageRef<Result, unknown>, round?: number): Promise<Result[]>;
  /** What a stage's plan shared; by default in its latest round. */
  sharedOf<Shared>(stage: StageRef<unknown, Shared>, round?: number): Promise<Shared>;
  /**
   * How many tasks to cut `work` into: `--shards` if given; else enough to keep every worker busy with tasks of
   * `smallest` or more, and as many more as it takes to keep each under `largest`.
   */
  tasksFor(work: number, smallest: number, largest: number): number;
  /** Whether --auto is to choose this option: the job lists it under `chooses`, and the user did not give it. */
  isOpen(name: string): boolean;
  /**
   * Sets an open option, from this plan on, to a value that a user could type. One that is not open stays as it is.
   * The reason is a line for people, without a full stop.
   */
  choose<Name extends keyof Options & string>(name: Name, value: Options[Name], reason: string): void;
  /** Tells the summary how the files of the main input, or of an option, were read. */
  describe(group: string, readings: FileReading[]): void;
  /** Adds figures to the summary's `result`, and sets the short table that the command prints. */
  summarize(facts: Record<string, unknown>, highlights?: Highlights): void;
}

/** Tasks, results and what is shared may hold typed arrays, maps and big integers. Bulk data goes through `save`. */
export interface Plan<Task, Shared> {
  tasks: Task[];
  /** Given to every task, which must leave it unchanged, and to later plans. */
  shared: Shared;
  /** Plan this stage again once these tasks are done. Only for a stage that `repeats`. */
  again?: boolean;
}

/** Names a stage and carries the types of what it leaves behind. */
export interface StageRef<Result, Shared> {
  /** Also names its states in Step Functions. */
  name: string;
  types?: { result: Result; shared: Shared };
}

export interface Stage<Options = never, Task = unknown, Result = unknown, Shared = unknown>
  extends StageRef<Result, Shared> {
  repeats?: boolean;
  /** For a stage that reads input: the option that names it, or "input", and what refuses a file unfit for it. */
  reads?: {
    group: string;
    inspect(options: Options, file: InputFile, source: ByteSource): Promise<unknown>;
    cut(options: Options): (layout: unknown, size: number, count: number) => Span[];
    /** For a stage that can read a table while it is being unpacked. See lib/input/read-ahead.ts. */
    ahead?: {
      setup(context: PlanContext<Options>, likelyBytes: number): unknown;
      taskBytes(options: Options): number;
      /** Undefined if the span has a fault. */
      read(
        context: TaskContext<Options>,
        task: { setup: unknown; file: InputFile; layout: unknown; span: Span },
      ): Promise<unknown>;
    };
    /** Gives what reads a slice as a task would, but keeps nothing. */
    rehearse?(
      options: Options,
      fileCount: number,
    ): Promise<(slice: Slice<unknown>, file: InputFile, fileIndex: number) => Promise<void>>;
  };
  /** One call: merges what is small and decides the tasks. */
  plan(context: PlanContext<Options>): Promise<Plan<Task, Shared>>;
  /** Many independent calls. A stage without it only merges. */
  task?(context: TaskContext<Options>, task: Task, shared: Shared): Promise<Result>;
}
