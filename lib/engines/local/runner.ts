import { availableParallelism } from 'node:os';
import pMap from 'p-map';
import { range } from '../../core/arrays.ts';
import { jobNamed } from '../../jobs/index.ts';
import { database } from '../../pipeline/database-stage.ts';
import type { Request } from '../../pipeline/request.ts';
import { stagesOf } from '../../pipeline/stages.ts';
import { newRunId, outOf, type Placement, startRun } from '../../pipeline/start.ts';
import type { Summary } from '../../pipeline/summary.ts';
import { chosenUri, lendUri } from '../../sinks/mongo/uri.ts';
import type { RunControls } from '../../workflow/controls.ts';
import type { Manifest } from '../../workflow/manifest.ts';
import type { Cursor } from '../../workflow/scratch.ts';
import { openScratch } from '../scratch.ts';
import { openStaging } from '../staging.ts';
import { type Executor, thisThread } from './calls.ts';
import { SMALL_BYTES, ThreadPool } from './pool.ts';

export interface Threads {
  pool?: Executor;
  /** Brief steps may run on the caller's thread, which saves a small run a third of its time. */
  mayBlock?: boolean;
}

/** Where fan-outs run, and where the steps run that have a round to themselves. */
type Executors = Record<'many' | 'one', Executor>;

function executorsFor({ inputBytes, parallelism }: Manifest, pool: Executor, mayBlock: boolean): Executors {
  if (inputBytes > SMALL_BYTES) pool.warm(Math.min(parallelism, (2 * inputBytes) / SMALL_BYTES));
  return { many: pool, one: mayBlock && inputBytes <= SMALL_BYTES ? thisThread : pool };
}

async function walkStages(manifest: Manifest, { one, many }: Executors, controls: RunControls): Promise<Cursor> {
  const { onProgress, signal } = controls;
  let last: Cursor | undefined;
  const walk = async (stage: string): Promise<void> => {
    for (let again = true, round = 0; again; round++) {
      signal?.throwIfAborted();
      onProgress?.({ stage, round, done: 0, total: 0 });
      const { cursor, taskCount: total, ...planned } = await one.call('plan', manifest.run, stage, last);
      let done = 0;
      if (total > 0) onProgress?.({ stage, round, done, total });
      const runTask = async (index: number): Promise<void> => {
        await (total === 1 ? one : many).call('task', cursor, index);
        done++;
        onProgress?.({ stage, round, done, total });
      };
      await pMap(range(total), runTask, { concurrency: manifest.parallelism });
      last = cursor;
      again = planned.again;
    }
  };
  for (const stage of stagesOf(jobNamed(manifest.job))) {
    await walk(stage.name).catch((error) => {
      // The files are whole by this stage, so stopping it does not cost them.
      if (!(stage === database && signal?.aborted)) throw error;
    });
  }
  return last as Cursor;
}

/** Runs a job on this machine. However it ends, it leaves no scratch files and no half result. */
export async function runLocally(
  request: Request,
  controls: RunControls = {},
  { pool = new ThreadPool(), mayBlock = false }: Threads = {},
): Promise<Summary> {
  const { signal } = controls;
  signal?.throwIfAborted();
  const scratch = openScratch();
  const placement: Placement = {
    runId: newRunId(request.job),
    run: scratch.folder,
    out: outOf(request),
    engine: 'local',
    parallelism: request.options.workers ?? availableParallelism(),
    maxTasks: Number.POSITIVE_INFINITY,
  };
  const stop = (): void => void pool.close();
  const forgetUri = lendUri(placement.run, chosenUri(request.options.mongoUri));
  let closeStaging: (() => void) | undefined;
  signal?.addEventListener('abort', stop);
  try {
    const options = { ...request.options, out: placement.out, workers: placement.parallelism };
    const manifest = await startRun({ ...request, options }, placement);
    signal?.throwIfAborted();
    // With one worker or given shards, a lone task may be the whole job, and Ctrl-C would have to wait for it.
    const isSizedByWork = placement.parallelism > 1 && request.options.shards === undefined;
    const executors = executorsFor(manifest, pool, mayBlock && isSizedByWork);
    closeStaging = openStaging(placement);
    const last = await walkStages(manifest, executors, controls);
    // Stopping while files are moved into place would leave half a result.
    signal?.removeEventListener('abort', stop);
    return await (signal?.aborted ? thisThread : executors.one).call('publish', last);
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
    forgetUri();
    await pool.close();
    scratch.remove();
    closeStaging?.();
  }
}
