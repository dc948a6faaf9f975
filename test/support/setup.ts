import { flushCompileCache } from 'node:module';
import fc from 'fast-check';
import { afterAll } from 'vitest';
import { removeTempFolders } from './files.ts';

// Seeded, so that a failure repeats. SHOAL_SEED explores further.
fc.configureGlobal({ seed: Number(process.env.SHOAL_SEED ?? 2026) });

afterAll(removeTempFolders);
// Node writes it on exit, but Vitest kills its workers.
afterAll(() => flushCompileCache());
