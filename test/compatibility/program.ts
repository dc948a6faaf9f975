// A user's program, which must go on compiling against the built package. It is never run.
import type { Stack } from 'aws-cdk-lib';
import { InputError, type JobFile, type Progress, type RunControls, run, type Summary } from 'shoal';
import { Shoal, type ShoalProps } from 'shoal/cdk';

export async function analyse(signal: AbortSignal): Promise<unknown[]> {
  const jobFile: JobFile = { job: 'lanes', input: ['ais/'], options: { eps: '500m', minPoints: 20, out: 'lanes' } };
  const controls: RunControls = {
    signal,
    onStart: (runId: string) => runId,
    onProgress: ({ stage, round, done, total }: Progress) => [stage, round, done / total],
  };
  try {
    const summary: Summary = await run(jobFile, controls);
    const { formatVersion, generator, status, job, runId, engine, startedAt, seconds, options, out, files } = summary;
    const { inputs, ignoredFiles, records, skippedExamples, warnings, result, highlights, stages, database } = summary;
    return [
      [formatVersion, generator, status, job, runId, engine, startedAt, seconds, options, out, files],
      [inputs, ignoredFiles, records, skippedExamples, warnings, result, highlights, stages],
      database && [database.status, database.documents, database.standIns, database.error],
    ];
  } catch (error) {
    return [error instanceof InputError && error.message];
  }
}

export function deploy(stack: Stack): string[] {
  const props: ShoalProps = {
    name: 'team',
    memoryMb: 3008,
    concurrency: 100,
    maxTasksPerRun: 1000,
    timeoutHours: 6,
    retainData: true,
    resultDays: 30,
    logDays: 30,
    inputBuckets: ['trips'],
    outputBuckets: ['reports'],
    mongoSecretArn: 'arn',
    vpc: { subnetIds: ['subnet'], securityGroupIds: ['group'] },
    emails: ['team@example.com'],
  };
  const shoal = new Shoal(stack, 'Shoal', props);
  return [
    new Shoal(stack, 'Plain', { name: 'plain' }).bucket.bucketName,
    shoal.stateMachine.stateMachineArn,
    shoal.runsTopic.topicArn,
    shoal.alarmsTopic.topicArn,
    shoal.deadLetters.queueUrl,
    shoal.operatorPolicy.managedPolicyArn,
    ...shoal.steps.map((step) => step.functionArn),
  ];
}

// Types that had decayed to `any` would let all the above pass, but not these.
// @ts-expect-error: options belong to their job
export const wrongJob: JobFile = { job: 'hotspots', input: 'trips.csv', options: { alpha: 0.5 } };
// @ts-expect-error: a bucket is no text
export const wrongMember = (shoal: Shoal): string => shoal.bucket;
