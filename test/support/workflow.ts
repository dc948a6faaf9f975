// The synthesized stack on loopback: its rules, bundled functions, definition and policies, behind one endpoint that
// the real SDK clients talk to. One for each test file, as those clients are made once.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { store } from '../../lib/store/store.ts';
import { Gateway } from './aws/gateway.ts';
import { Lambda } from './aws/lambda.ts';
import { judgeOf, OPERATOR } from './aws/policies.ts';
import { refuse, StepFunctions } from './aws/step-functions.ts';
import { arn, synthesize } from './aws/template.ts';
import { tempFolder } from './files.ts';
import { COMMAND } from './run.ts';

const ENV = 'dev';
export const BUCKET = 'shoal-data';
export const SECRET = arn('secretsmanager', 'secret:shoal/mongo-Ab12Cd');

export const put = (location, content) => store.write(location, [Buffer.from(content)]);
export const textAt = async (location) => Buffer.from(await store.read(location)).toString();
export const summaryIn = async (out) => JSON.parse(await textAt(`${out}/summary.json`));

/** EventBridge's matching, for exact values and prefixes. */
export function matches(pattern, value) {
  if (!Array.isArray(pattern)) return Object.entries(pattern).every(([key, inner]) => matches(inner, value?.[key]));
  return pattern.some((wanted) => (wanted.prefix ? value?.startsWith(wanted.prefix) : wanted === value));
}

class Deployment {
  /** What the topic was told, and the events that their functions gave up on. */
  notices = [];
  deadLetters = [];
  /** The events that a rule matched. */
  events = [];
  /** The value of the secret. */
  secret = '';
  /** How events spell keys. */
  spell = (key) => key;
  /** Each distinct call, and whether it is allowed, once that has been asked. */
  calls = new Map();
  deliveries = new Set();
  gateway = new Gateway();
  uploads = 0;

  async start(settings) {
    this.resources = synthesize(ENV, { memoryMb: 1769, concurrency: 3, retainData: false, ...settings });
    this.judge = judgeOf(this.resources);
    const [machine] = this.resources('StepFunctions::StateMachine');
    const endpoint = await this.gateway.start({
      callerOf: (key) => (key === 'operator' ? { role: OPERATOR } : this.lambda.containers.get(key)),
      note: (...call) => this.note(...call),
      created: (...object) => this.created(...object),
      states: (action, input) => this.states[action](input),
      lambda: (...request) => this.answerLambda(...request),
      sns: ({ Subject, Message }) => this.notices.push({ subject: Subject, ...JSON.parse(Message) }),
      secretsmanager: () => ({ SecretString: this.secret }),
    });
    process.env.AWS_ENDPOINT_URL = endpoint;
    this.lambda = new Lambda(this.resources, endpoint);
    this.states = new StepFunctions(machine, {
      lambda: this.lambda,
      needs: (...call) => this.note(machine.RoleArn, ...call),
      ended: ({ record }) =>
        this.emit({ source: 'aws.states', 'detail-type': 'Step Functions Execution Status Change', detail: record }),
    });
    const own = this.resources('S3::Bucket').map(({ Ref }) => Ref);
    const client = new S3Client({ forcePathStyle: true });
    for (const Bucket of [...own, ...(settings.inputBuckets ?? []), ...(settings.outputBuckets ?? [])]) {
      await client.send(new CreateBucketCommand({ Bucket }));
    }
  }

  note(role, action, resource) {
    const key = JSON.stringify([role, action, resource]);
    if (!this.calls.has(key)) this.calls.set(key, undefined);
  }

  /** The calls since the last check that their roles may not make. */
  async deniedCalls() {
    const fresh = [...this.calls.keys()].filter((key) => this.calls.get(key) === undefined);
    for (const key of fresh) this.calls.set(key, await this.judge(...JSON.parse(key)));
    return fresh.filter((key) => !this.calls.get(key));
  }

  async answerLambda(action, name, payload) {
    const found = this.lambda.find(name) ?? refuse('ResourceNotFoundException', `Function not found: ${name}`, 404);
    if (action !== 'InvokeFunction') return { body: { Environment: found.config.Environment } };
    return this.lambda.invoke(name, JSON.parse(payload)).then(
      (body) => ({ body }),
      (error) => ({ body: error.message, headers: { 'x-amz-function-error': 'Unhandled' } }),
    );
  }

  created(name, key, etag) {
    const bucket = this.resources('S3::Bucket').find(({ Ref }) => Ref === name);
    if (!bucket?.NotificationConfiguration?.EventBridgeConfiguration.EventBridgeEnabled) return;
    const object = { key: this.spell(key), etag, sequencer: (++this.uploads).toString(16).padStart(18, '0') };
    this.emit({ source: 'aws.s3', 'detail-type': 'Object Created', detail: { bucket: { name }, object } });
  }

  /** Hands an event to the targets of the rules that match it. Lambda tries each three times. */
  emit(event) {
    for (const rule of this.resources('Events::Rule').filter(({ EventPattern }) => matches(EventPattern, event))) {
      const [{ Arn }] = rule.Targets;
      const permissions = this.resources('Lambda::Permission');
      expect(permissions).toContainEqual(expect.objectContaining({ FunctionName: Arn, SourceArn: rule.Arn }));
      this.events.push(event);
      const attempt = () => this.lambda.invoke(Arn, event);
      const delivery = attempt()
        .catch(attempt)
        .catch(attempt)
        .catch((error) => {
          const { Role, DeadLetterConfig } = this.lambda.find(Arn).config;
          this.note(Role, 'sqs:SendMessage', DeadLetterConfig.TargetArn);
          this.deadLetters.push({ event, cause: error.message });
        })
        .finally(() => this.deliveries.delete(delivery));
      this.deliveries.add(delivery);
    }
  }

  /** Waits until no run is going and no event is on its way. */
  async idle() {
    for (;;) {
      await new Promise(setImmediate);
      const running = [...this.states.executions.values()].filter(({ record }) => record.status === 'RUNNING');
      if (running.length + this.deliveries.size === 0) return;
      await Promise.all([...this.deliveries, ...running.map(({ ended }) => ended)]);
    }
  }

  /** Starts an execution, as the console does. */
  begin(name, jobFile) {
    this.states.StartExecution({ stateMachineArn: this.states.stateMachineArn, name, input: JSON.stringify(jobFile) });
    return this.states.executions.get(name);
  }

  /** Runs a job file to its end, and gives what the topic was told. */
  async execute(name, jobFile) {
    this.begin(name, jobFile);
    await this.idle();
    return this.notices.findLast(({ runId }) => runId === name);
  }

  /** Puts an object in the data bucket, and gives what the topic was told of all that followed. */
  async upload(key, content) {
    const before = this.notices.length;
    await put(`s3://${BUCKET}/${key}`, content);
    await this.idle();
    return this.notices.slice(before);
  }

  /** Starts the built command, with the operator's policy alone. It cannot be waited for in place: its servers are here. */
  shoal(words, { cwd = tempFolder(), env = ENV, user = 'operator' } = {}) {
    const child = spawn(process.execPath, [COMMAND, ...words, ...(env ? ['--env', env] : [])], {
      cwd,
      env: { ...process.env, AWS_ACCESS_KEY_ID: user },
    });
    const ending = Promise.all([once(child, 'exit'), text(child.stdout), text(child.stderr)]);
    return Object.assign(
      ending.then(([[status], stdout, stderr]) => ({ status, stdout, stderr, cwd })),
      { child },
    );
  }
}

/** Deploys for a test file. After each test, every call that it caused must be allowed, and no event lost. */
export function deployment(settings = {}) {
  const aws = new Deployment();
  let calm = [];
  beforeAll(async () => {
    await aws.start(settings);
    calm = [aws.lambda.intercept, aws.gateway.s3Fault, aws.spell];
  });
  afterEach(async () => {
    [aws.lambda.intercept, aws.gateway.s3Fault, aws.spell] = calm;
    await aws.idle();
    expect(await aws.deniedCalls()).toEqual([]);
    expect(aws.deadLetters.splice(0)).toEqual([]);
  });
  afterAll(() => Promise.all([aws.lambda?.close(), aws.gateway.close()]));
  return aws;
}
