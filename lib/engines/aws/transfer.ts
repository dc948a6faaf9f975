// Moves local input up to a stack, and results down from it.

import pMap from 'p-map';
import { sumOf } from '../../core/arrays.ts';
import { InputError } from '../../core/errors.ts';
import { warningsOfIgnored, warningsOfRepeats } from '../../input/not-data.ts';
import { readRecord } from '../../pipeline/claim.ts';
import { checkOutFolder, SUMMARY_FILE } from '../../pipeline/out-folder.ts';
import { checkFirstFile } from '../../pipeline/preflight.ts';
import { moveIntoPlace, writeSummary } from '../../pipeline/publish.ts';
import type { Request } from '../../pipeline/request.ts';
import { listGroup, namedInputs, stagingOf, withInputs } from '../../pipeline/start.ts';
import type { Summary } from '../../pipeline/summary.ts';
import { isS3, toLocation } from '../../store/locations.ts';
import { sizeOf, store, streamPieces } from '../../store/store.ts';
import type { Piece } from '../../store/types.ts';
import type { RunControls } from '../../workflow/controls.ts';
import type { InputFile } from '../../workflow/manifest.ts';
import { openStaging } from '../staging.ts';

const FILES_AT_ONCE = 8;
const MEGABYTE = 1e6;

export interface Copy {
  from: Piece;
  to: string;
}

export interface Uploads {
  /** With s3:// URIs in place of local paths. */
  request: Request;
  copies: Copy[];
  ignored: string[];
  /** What the stack cannot see for itself in the copies. */
  warnings: string[];
}

/** Progress counts megabytes. */
export async function copyAll(stage: string, copies: Copy[], { signal, onProgress }: RunControls): Promise<void> {
  const total = Math.ceil(sumOf(copies, ({ from }) => sizeOf(from)) / MEGABYTE);
  let bytes = 0;
  async function* counted(from: Piece): AsyncGenerator<Uint8Array> {
    for await (const chunk of streamPieces([from])) {
      signal?.throwIfAborted();
      yield chunk;
      bytes += chunk.length;
      onProgress?.({ stage, round: 0, done: Math.ceil(bytes / MEGABYTE), total });
    }
  }
  await pMap(copies, ({ from, to }) => store.write(to, counted(from)), { concurrency: FILES_AT_ONCE, signal });
}

/**
 * Gives each local path a place of its own below `folder`. A file keeps its name, and a folder or a glob becomes a folder of the
 * same names, so that the stack lists them as a local run would.
 */
export async function listUploads(request: Request, folder: string, out: string): Promise<Uploads> {
  const copies: Copy[] = [];
  const ignored: string[] = [];
  const groups: [string, string[]][] = [];
  const mainFiles: InputFile[][] = [];
  for (const [group, given] of namedInputs(request)) {
    const places: string[] = [];
    for (const [index, path] of given.entries()) {
      if (isS3(path)) {
        places.push(path);
        continue;
      }
      const listing = await listGroup(request.job, group, [path], out);
      if (index === 0) await checkFirstFile(request, group, listing.files);
      if (group === 'input') mainFiles.push(listing.files);
      const place = `${folder}/${group}/${index}`;
      for (const from of listing.files) copies.push({ from, to: `${place}/${from.name}` });
      for (const location of listing.ignored) ignored.push(location);
      const [{ location, name }] = listing.files;
      places.push(location === toLocation(path) ? `${place}/${name}` : place);
    }
    groups.push([group, places]);
  }
  const warnings = [...warningsOfIgnored(ignored), ...warningsOfRepeats(mainFiles.flat())];
  return { request: withInputs(request, groups), copies, ignored, warnings };
}

/** The summary of a run that succeeded, if its result is still there. */
export async function summaryAt(folder: string, runId: string): Promise<Summary> {
  const record = await readRecord(`${folder}/${SUMMARY_FILE}`);
  if (record?.runId === runId && record.status === 'succeeded') return record as Summary;
  const fate = record ? `has been replaced by that of ${record.runId}` : 'has expired or been removed';
  throw new InputError(`The result of ${runId} in ${folder} ${fate}. Run it again.`);
}

/** Brings a result to a local folder, as a local run would deliver it: whole or not at all, and over no other files. */
export async function download(summary: Summary, out: string, controls: RunControls): Promise<Summary> {
  const { runId, files } = summary;
  await checkOutFolder(out, files);
  const staging = stagingOf({ out, runId });
  const closeStaging = openStaging({ out, runId });
  try {
    const copyOf = async (file: string): Promise<Copy> => {
      const entry = await store.stat(`${summary.out}/${file}`);
      if (!entry) throw new InputError(`${summary.out}/${file} has expired or been removed. Run it again.`);
      return { from: { ...entry, start: 0, end: entry.size }, to: `${staging}/${file}` };
    };
    const copies = await Promise.all(files.map(copyOf));
    // The files are pinned now. If the summary still stands, they are this run's.
    await summaryAt(summary.out, runId);
    await copyAll('Download', copies, controls);
    await writeSummary(staging, { ...summary, out });
    await moveIntoPlace(staging, out, files);
    return { ...summary, out };
  } finally {
    closeStaging();
  }
}
