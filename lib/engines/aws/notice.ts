import { PublishCommand, SNSClient } from '@aws-sdk/client-sns';
import type { StackSettings } from './settings.ts';
import type { RunStatus } from './status.ts';

const NOTICE_VERSION = 1;
const LONGEST_SUBJECT = 99;

let client: SNSClient | undefined;

/** Tells the stack's topic that a run has ended. Subscriptions can filter on the attributes `status` and `job`. */
export async function announce({ env, topicArn }: StackSettings, run: RunStatus): Promise<void> {
  client ??= new SNSClient({ maxAttempts: 5 });
  const attribute = (StringValue: string) => ({ DataType: 'String', StringValue });
  await client.send(
    new PublishCommand({
      TopicArn: topicArn,
      Subject: `Shoal ${env}: ${run.status}: ${run.runId}`.replace(/[^ -~]/g, '?').slice(0, LONGEST_SUBJECT),
      Message: JSON.stringify({ formatVersion: NOTICE_VERSION, env, ...run }, null, 2),
      MessageAttributes: { status: attribute(run.status), job: attribute(run.job ?? 'unknown') },
    }),
  );
}
