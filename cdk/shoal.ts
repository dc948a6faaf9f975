import { Duration } from 'aws-cdk-lib';
import { type EventPattern, Match, Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { ManagedPolicy, PolicyDocument, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Alias } from 'aws-cdk-lib/aws-kms';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Bucket } from 'aws-cdk-lib/aws-s3';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { DefinitionBody, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { INBOX, resourceName, SETTINGS_VERSION, type StackSettings } from '../lib/engines/aws/settings.ts';
import { accept } from './accept.ts';
import { createAlarms } from './alarms.ts';
import { dataBucket, scratchBucket } from './buckets.ts';
import { Definition } from './definition.ts';
import { createFunctions, type Functions, WILDCARDS } from './functions.ts';
import { arnOf, permissionsOf, STEP_FUNCTIONS } from './permissions.ts';
import { checkProps, type Props, type ShoalProps } from './props.ts';

/** A whole environment: buckets, functions, the state machine, and what watches them. */
export class Shoal extends Construct {
  /** Holds inbox/ and results/. */
  readonly bucket: Bucket;
  /** Takes a job file as its input. */
  readonly stateMachine: StateMachine;
  /** Told of each run's end. */
  readonly runsTopic: Topic;
  readonly alarmsTopic: Topic;
  /** Events that could not be handled. */
  readonly deadLetters: Queue;
  /** What a user of the `shoal` command needs. */
  readonly operatorPolicy: ManagedPolicy;
  /** The functions that run steps, for further grants such as that of a KMS key. */
  readonly steps: IFunction[];

  constructor(scope: Construct, id: string, given: ShoalProps) {
    super(scope, id);
    const props = checkProps(given);
    this.bucket = dataBucket(this, props);
    this.runsTopic = new Topic(this, 'Runs', {
      enforceSSL: true,
      masterKey: Alias.fromAliasName(this, 'TopicKey', 'alias/aws/sns'),
    });
    this.deadLetters = new Queue(this, 'DeadLetters', {
      enforceSSL: true,
      encryption: QueueEncryption.SQS_MANAGED,
      retentionPeriod: Duration.days(14),
    });
    accept(this.deadLetters, 'SQS3', 'This is the dead-letter queue.');

    const settings = this.settingsOf(props);
    const functions = createFunctions(this, props, settings, this.deadLetters);
    this.steps = STEP_FUNCTIONS.map((name) => functions[name]);
    this.stateMachine = this.createStateMachine(props, settings, functions);
    this.route('Uploaded', functions.trigger, {
      source: ['aws.s3'],
      detailType: ['Object Created'],
      detail: { bucket: { name: [this.bucket.bucketName] }, object: { key: Match.prefix(`${INBOX}/`) } },
    });
    this.route('Ended', functions.finish, {
      source: ['aws.states'],
      detailType: ['Step Functions Execution Status Change'],
      detail: {
        stateMachineArn: [settings.stateMachineArn],
        // The executions of single tasks have their Map's label after the name.
        executionArn: Match.prefix(arnOf('states', `execution:${resourceName(props.name)}:`)),
        status: ['SUCCEEDED', 'FAILED', 'TIMED_OUT', 'ABORTED'],
      },
    });

    this.alarmsTopic = createAlarms(this, props, {
      stateMachine: this.stateMachine,
      functions,
      deadLetters: this.deadLetters,
    });
    for (const topic of [this.runsTopic, this.alarmsTopic]) {
      for (const email of props.emails) topic.addSubscription(new EmailSubscription(email));
    }
    this.operatorPolicy = new ManagedPolicy(this, 'Operator', { statements: permissionsOf(settings).operator });
    accept(this.operatorPolicy, 'IAM5', WILDCARDS);
  }

  private settingsOf(props: Props): StackSettings {
    const { name, inputBuckets, outputBuckets, memoryMb, concurrency, maxTasksPerRun } = props;
    return {
      formatVersion: SETTINGS_VERSION,
      env: name,
      stateMachineArn: arnOf('states', `stateMachine:${resourceName(name)}`),
      topicArn: this.runsTopic.topicArn,
      bucket: this.bucket.bucketName,
      scratchBucket: scratchBucket(this, props).bucketName,
      inputBuckets,
      outputBuckets,
      memoryMb,
      concurrency,
      maxTasksPerRun,
    };
  }

  private createStateMachine(props: Props, settings: StackSettings, functions: Functions): StateMachine {
    const role = new Role(this, 'WorkflowRole', {
      assumedBy: new ServicePrincipal('states.amazonaws.com'),
      inlinePolicies: { Workflow: new PolicyDocument({ statements: permissionsOf(settings).stateMachine }) },
    });
    accept(role, 'IAM5', WILDCARDS);
    const { start } = new Definition(this, 'Definition', { functions, concurrency: props.concurrency });
    const stateMachine = new StateMachine(this, 'Workflow', {
      stateMachineName: resourceName(props.name),
      definitionBody: DefinitionBody.fromChainable(start),
      timeout: Duration.hours(props.timeoutHours),
      role: role.withoutPolicyUpdates(),
    });
    // The CDK's own policy has an ARN for each Map, which would pass the 10,240 characters that a role may have.
    stateMachine.node.tryRemoveChild('DistributedMapPolicy');
    accept(
      stateMachine,
      'SF1',
      'Step Functions keeps each history for 90 days, and every step logs its start and end.',
    );
    accept(stateMachine, 'SF2', 'X-Ray does not follow a Distributed Map. The summary has the time of each stage.');
    return stateMachine;
  }

  private route(id: string, target: IFunction, eventPattern: EventPattern): void {
    new Rule(this, id, { eventPattern, targets: [new LambdaFunction(target, { deadLetterQueue: this.deadLetters })] });
  }
}
