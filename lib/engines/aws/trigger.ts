import { createHash } from 'node:crypto';
import { InputError } from '../../core/errors.ts';
import { readRecord } from '../../pipeline/claim.ts';
import { SUMMARY_FILE } from '../../pipeline/out-folder.ts';
import { store } from '../../store/store.ts';
import { startExecution } from './executions.ts';
import { recordFailure } from './failure.ts';
import { isPassedOver, jobOfFolder, requestOf } from './inbox.ts';
import { logged, logger } from './logging.ts';
import { announce } from './notice.ts';
import { checkStackRequest } from './places.ts';
import { INBOX, RESULTS, type StackSettings, stackSettings } from './settings.ts';
import type { RunStatus } from './status.ts';

/** EventBridge's "Object Created". */
interface UploadEvent {
  detail: {
    bucket: { name: string };
    /** The sequencer is the same in a repeated event, and differs for each upload of a key. */
    object: { key: string; etag?: string; sequencer?: string; 'version-id'?: string };
  };
}

function decoded(key: string): string {
  try {
    return decodeURIComponent(key.replaceAll('+', ' '));
  } catch {
    return key;
  }
}

/** AWS does not say whether these events encode their keys, as classic notifications do. So the bucket is asked. */
async function trueKey({ bucket, object }: UploadEvent['detail']): Promise<string> {
  const keys = [...new Set([object.key, decoded(object.key)])];
  if (keys.length === 1) return object.key;
  const entries = await Promise.all(keys.map((key) => store.stat(`s3://${bucket.name}/${key}`)));
  const isUploaded = (_: string, index: number): boolean => entries[index]?.version === `"${object.etag}"`;
  return keys.find(isUploaded) ?? keys.find((_, index) => entries[index]) ?? object.key;
}

/** The same for a repeated event, which Step Functions then refuses as a name that is taken. */
function runIdOf({ object }: UploadEvent['detail'], path: string): string {
  const identity = JSON.stringify([object.key, object.sequencer, object['version-id'], object.etag]);
  const plain = `${jobOfFolder(path) ?? 'upload'}-${path.replace(/.*\//s, '')}`.normalize('NFD').replace(/\p{M}/gu, '');
  const hash = createHash('sha256').update(identity).digest('hex').slice(0, 12);
  return `${plain.slice(0, 60)}-${hash}`.replace(/\W+/g, '-');
}

async function refuse(
  settings: StackSettings,
  run: Pick<RunStatus, 'runId' | 'job' | 'out'>,
  message: string,
): Promise<void> {
  // An event may come again after its options were broken. A failure is told again, as the first try may not have been.
  if ((await readRecord(`${run.out}/${SUMMARY_FILE}`))?.status === 'succeeded') return;
  const error = { stage: 'Trigger', type: 'InputError', message };
  const failed: RunStatus = {
    ...run,
    status: 'failed',
    startedAt: new Date().toISOString(),
    seconds: 0,
    redrives: 0,
    error,
  };
  logger.warn('upload refused', { failure: error });
  await announce(settings, { ...failed, out: await recordFailure(settings, failed) });
}

export const trigger = logged<UploadEvent, void>(
  ({ detail }) => ({ key: detail.object.key }),
  async ({ detail }) => {
    const settings = stackSettings();
    const key = await trueKey(detail);
    const path = key.slice(INBOX.length + 1);
    if (!key.startsWith(`${INBOX}/`) || isPassedOver(path)) return logger.info('not an input');
    const runId = runIdOf(detail, path);
    const out = `s3://${settings.bucket}/${RESULTS}/${path}/${runId}`;
    logger.appendKeys({ run: runId });
    try {
      const request = await requestOf({ bucket: detail.bucket.name, path }, `${path}/${runId}`);
      if (!request) return logger.info('named by an option');
      const jobFile = { ...request, options: { out, ...request.options } };
      await startExecution(settings, runId, checkStackRequest(settings, jobFile));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      await refuse(settings, { runId, job: jobOfFolder(path), out }, error.message);
    }
  },
);
