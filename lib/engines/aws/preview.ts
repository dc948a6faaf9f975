// The partition function's side of `shoal plan`. It reads with the stack's own role, and writes nothing.

import { sumOf } from '../../core/arrays.ts';
import { grouped } from '../../core/words.ts';
import { checkOutFolder } from '../../pipeline/out-folder.ts';
import { checkFirstFile } from '../../pipeline/preflight.ts';
import { checkRequest } from '../../pipeline/request.ts';
import { listGroup, namedInputs, resultFilesOf } from '../../pipeline/start.ts';
import { isS3, toLocation } from '../../store/locations.ts';
import { sizeOf } from '../../store/store.ts';
import { type Estimate, estimate } from './estimate.ts';
import { checkPlaces } from './places.ts';
import type { StackSettings } from './settings.ts';

export interface Amount {
  files: number;
  bytes: number;
}

export interface PlanEvent {
  /** A job file. */
  plan: unknown;
  /** What its local paths hold, which only the command can see. */
  upload?: Amount;
}

export interface RunPlan {
  job: string;
  env: string;
  options: Record<string, unknown>;
  input: Amount;
  /** The part of the input that the command would upload first. */
  upload: Amount;
  estimate: Estimate;
  warnings: string[];
}

export async function previewRun(settings: StackSettings, event: PlanEvent): Promise<RunPlan> {
  const { upload = { files: 0, bytes: 0 } } = event;
  const request = checkRequest(event.plan);
  checkPlaces(settings, request);
  const { job, options } = request;
  const out = options.out && isS3(options.out) ? toLocation(options.out) : '';
  if (out) await checkOutFolder(out, resultFilesOf(request));

  const input = { ...upload };
  for (const [group, given] of namedInputs(request)) {
    const { files } = await listGroup(job, group, given.filter(isS3), out);
    await checkFirstFile(request, group, files);
    input.files += files.length;
    input.bytes += sumOf(files, sizeOf);
  }
  const isTableOfPoints = job === 'regions' && !options.where;
  const estimated = estimate(isTableOfPoints ? 'regions-points' : job, input.bytes, settings, options.shards);
  const overCap =
    `The run may pass the cap of ${grouped(settings.maxTasksPerRun)} tasks, and would then fail. ` +
    'Give a lower --shards, or raise maxTasksPerRun in the settings.';
  const warnings = estimated.tasks > settings.maxTasksPerRun ? [overCap] : [];
  return { job, env: settings.env, options, input, upload, estimate: estimated, warnings };
}
