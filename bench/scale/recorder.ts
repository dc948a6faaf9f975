// Walks a job's stages as the state machine does, with the tasks sized as on AWS, and records every step.
import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import pMap from 'p-map';
import { range } from '../../lib/core/arrays.ts';
import { jobNamed } from '../../lib/jobs/index.ts';
import { checkStored } from '../../lib/pipeline/database.ts';
import { checkRequest } from '../../lib/pipeline/request.ts';
import { stagesOf } from '../../lib/pipeline/stages.ts';
import { startRun } from '../../lib/pipeline/start.ts';
import type { Traffic } from '../../lib/store/traffic.ts';
import type { Cursor } from '../../lib/workflow/scratch.ts';
import type { Planned } from '../../lib/workflow/steps.ts';
import { bundling } from '../../scripts/bundling.ts';
import { CACHE } from '../harness.ts';

export const MEMORY_CAP_MB = 1769;
export const CONCURRENCY = 16;

export interface StepCost extends Traffic {
  stage: string;
  round: number;
  /** Undefined for a plan. */
  task?: number;
  /** Processor time, so that other work on the machine hardly shows. */
  seconds: number;
  peakMb: number;
  /** Those of its reads that go to input files. */
  inputReads: number;
}

export interface Recording {
  inputBytes: number;
  steps: StepCost[];
}

/** Beside dist/, so that it finds the installed dependencies. */
const STEP_FOLDER = '.cache/scale-step';

async function runStep(call: unknown[]): Promise<{ value: Planned; cost: Omit<StepCost, 'stage' | 'round'> }> {
  // The limit on writable memory ends a step that outgrows it, as Lambda would.
  const capped = `ulimit -d ${MEMORY_CAP_MB * 1024} && exec "$@"`;
  const words = ['-c', capped, 'step', process.execPath, `${STEP_FOLDER}/step.js`, JSON.stringify(call)];
  return JSON.parse((await promisify(execFile)('sh', words)).stdout);
}

export async function record(jobFile: unknown): Promise<Recording> {
  await build({ ...bundling, entryPoints: ['bench/scale/step.ts'], outdir: STEP_FOLDER });
  cpSync('dist/report', `${STEP_FOLDER}/report`, { recursive: true });
  const folder = mkdtempSync(`${CACHE}/scale-`);
  const steps: StepCost[] = [];
  try {
    const { job, run, inputBytes } = await startRun(checkRequest(jobFile), {
      runId: 'scale',
      run: `${folder}/run`,
      out: `${folder}/out`,
      engine: 'aws',
      parallelism: CONCURRENCY,
      maxTasks: Number.POSITIVE_INFINITY,
    });
    let last: Cursor | undefined;
    for (const { name: stage } of stagesOf(jobNamed(job))) {
      for (let again = true, round = 0; again; round++) {
        const { value: planned, cost } = await runStep(['plan', [run, stage, last]]);
        steps.push({ stage, round, ...cost });
        const runTask = async (task: number): Promise<void> => {
          steps.push({ stage, round, task, ...(await runStep(['task', [planned.cursor, task]])).cost });
        };
        await pMap(range(planned.taskCount), runTask, { concurrency: availableParallelism() });
        last = planned.cursor;
        again = planned.again;
      }
    }
    steps.push({ stage: 'Publish', round: 0, ...(await runStep(['publish', [last]])).cost });
    checkStored(JSON.parse(readFileSync(`${folder}/out/summary.json`, 'utf8')));
    return { inputBytes, steps };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
