// The command and its threads are one bundle, so that they share its compiled code.
import { isMainThread } from 'node:worker_threads';
import { startAheadFor } from '../engines/local/pool.ts';

if (isMainThread) startAheadFor(process.argv.slice(2));
void (isMainThread ? import('./main.ts') : import('../engines/local/thread.ts'));
