import { isRecord, readJsonFile } from '../pipeline/request.ts';

/** A job file's content, with `overrides` laid over its options. Paths in it are relative to the working folder. */
export async function readJobFile(path: string, overrides: Record<string, unknown>): Promise<unknown> {
  const jobFile = await readJsonFile(path);
  if (!isRecord(jobFile)) return jobFile;
  const options = jobFile.options ?? {};
  return isRecord(options) ? { ...jobFile, options: { ...options, ...overrides } } : jobFile;
}
