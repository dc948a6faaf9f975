import { Aws, Duration } from 'aws-cdk-lib';
import { type Metric, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { FilterPattern, type ILogGroup, MetricFilter } from 'aws-cdk-lib/aws-logs';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { DATABASE_FAILED, resourceName } from '../lib/engines/aws/settings.ts';
import type { Functions } from './functions.ts';
import type { Props } from './props.ts';

interface Watched {
  stateMachine: IStateMachine;
  functions: Functions;
  deadLetters: IQueue;
}

/** Such a run delivers its files and succeeds, so only its log tells of the failure. */
function databaseFailures(scope: Construct, env: string, logGroup: ILogGroup): Metric {
  const filter = new MetricFilter(scope, 'DatabaseFailures', {
    logGroup,
    filterPattern: FilterPattern.stringValue('$.message', '=', DATABASE_FAILED),
    metricNamespace: resourceName(env),
    metricName: 'DatabaseFailures',
  });
  return filter.metric({ statistic: 'Sum' });
}

/** Returns the topic that the alarms go to. It is not encrypted, as CloudWatch cannot use the key that AWS manages. */
export function createAlarms(scope: Construct, props: Props, { stateMachine, functions, deadLetters }: Watched): Topic {
  const topic = new Topic(scope, 'Alarms', { enforceSSL: true });
  // A policy that enforces TLS replaces the default one, which let CloudWatch in.
  topic.addToResourcePolicy(
    new PolicyStatement({
      principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
      actions: ['sns:Publish'],
      resources: [topic.topicArn],
      conditions: { StringEquals: { 'aws:SourceAccount': Aws.ACCOUNT_ID } },
    }),
  );
  const alarms: [id: string, metric: Metric, periods: number, description: string][] = [
    ['RunFailed', stateMachine.metricFailed(), 1, 'A run failed. "shoal status" gives the stage and the cause.'],
    ['RunTimedOut', stateMachine.metricTimedOut(), 1, 'A run took longer than timeoutHours and was stopped.'],
    [
      'EventLost',
      deadLetters.metricApproximateNumberOfMessagesVisible(),
      1,
      'An upload or the end of a run could not be handled. Its event is in the dead-letter queue.',
    ],
    [
      'Throttled',
      functions.worker.metricThrottles(),
      3,
      'Lambda has been refusing tasks for 15 minutes. Raise its quota, or lower concurrency.',
    ],
  ];
  if (props.mongoSecretArn) {
    alarms.push([
      'DatabaseFailed',
      databaseFailures(scope, props.name, functions.publish.logGroup),
      1,
      'A run delivered its files but could not store them in MongoDB. "shoal publish" finishes that.',
    ]);
  }
  for (const [id, metric, evaluationPeriods, alarmDescription] of alarms) {
    const options = {
      threshold: 1,
      evaluationPeriods,
      alarmDescription,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    };
    const alarm = metric.with({ period: Duration.minutes(5) }).createAlarm(scope, id, options);
    alarm.addAlarmAction(new SnsAction(topic));
  }
  return topic;
}
