// The command and its threads are one bundle, so that they share its compiled code.
import { isMainThread } from 'node:worker_threads';

void (isMainThread ? import('./main.ts') : import('../engines/local/thread.ts'));
