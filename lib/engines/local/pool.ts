// Piscina would do, but it cannot be bundled.
import { statSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../core/errors.ts';
import type { Executor, Reply, StepArguments, StepName, StepResult } from './calls.ts';

/** Once built, the command's file also starts its threads. */
const THREAD_FILE = new URL(import.meta.url.endsWith('.ts') ? 'thread.ts' : 'shoal.cjs', import.meta.url);

/** Up to this, plans and lone tasks are brief, and threads start only if a stage turns out to need them. */
export const SMALL_BYTES = 32 * 1024 * 1024;

interface Thread {
  worker: Worker;
  hasEnded: boolean;
  settle?: (reply: Reply) => void;
}

/** An idle thread does not keep the process alive. */
function newThread(): Thread {
  // Flags of the calling program, such as --input-type, need not suit a thread.
  const thread: Thread = { worker: new Worker(THREAD_FILE, { execArgv: [] }), hasEnded: false };
  const fail = ({ name, message, stack }: Error): void => {
    thread.hasEnded = true;
    thread.settle?.({ error: { name, message, stack } });
  };
  thread.worker.on('message', (reply: Reply) => thread.settle?.(reply));
  thread.worker.on('error', fail);
  thread.worker.on('exit', () => fail(new Error('A worker thread ended before its step did')));
  thread.worker.unref();
  return thread;
}

const startedAhead: Thread[] = [];

function isLargeFile(path: string): boolean {
  try {
    return statSync(path).size > SMALL_BYTES;
  } catch {
    return false;
  }
}

/** A thread takes as long to load as the command. If the command's words name a large file, the two load side by side. */
export function startAheadFor(words: readonly string[]): void {
  if (words.slice(0, 4).some(isLargeFile)) startedAhead.push(newThread());
}

/** Runs each step on an idle thread, or a new one. The caller bounds how many run at once. */
export class ThreadPool implements Executor {
  private readonly threads = new Set<Thread>();
  private isClosed = false;

  warm(count: number): void {
    while (this.threads.size < count) this.spawn();
  }

  async call<Name extends StepName>(name: Name, ...values: StepArguments<Name>): Promise<StepResult<Name>> {
    if (this.isClosed) throw new Error('The run was stopped');
    const thread = [...this.threads].find(({ settle, hasEnded }) => !settle && !hasEnded) ?? this.spawn();
    const reply = await new Promise<Reply>((resolve) => {
      thread.settle = resolve;
      thread.worker.ref();
      thread.worker.postMessage([name, values]);
    });
    thread.settle = undefined;
    if (!this.isClosed) thread.worker.unref();
    if ('value' in reply) return reply.value as StepResult<Name>;
    const { message } = reply.error;
    throw reply.error.name === 'InputError' ? new InputError(message) : Object.assign(new Error(message), reply.error);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.threads].map(({ worker }) => worker.terminate()));
  }

  private spawn(): Thread {
    const ahead = startedAhead.pop();
    const thread = ahead && !ahead.hasEnded ? ahead : newThread();
    this.threads.add(thread);
    return thread;
  }
}
