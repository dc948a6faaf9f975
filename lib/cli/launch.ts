#!/usr/bin/env node
// Runs the bundle with the bytecode that an earlier run left. Node's own compile cache is taken before any function has
// run, and so saves less than half as much.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { getEnvironmentData, isMainThread, setEnvironmentData } from 'node:worker_threads';
import { cacheFileFor, readCache, writeCache } from './code-cache.ts';

const SHARED_AS = 'shoal code cache';

const filename = fileURLToPath(new URL('bundle.cjs', import.meta.url));
const source = readFileSync(filename);
const cacheFile = isMainThread
  ? cacheFileFor(process.argv.slice(2))
  : (getEnvironmentData(SHARED_AS) as string | undefined);
const cachedData = cacheFile === undefined ? undefined : readCache(cacheFile, source);
const script = new Script(`(function (require, __filename) {${source}\n})`, { filename, cachedData });

if (isMainThread && cacheFile !== undefined) {
  setEnvironmentData(SHARED_AS, cacheFile);
  process.on('exit', (status) => {
    if (status === 0 && (!cachedData || script.cachedDataRejected)) {
      writeCache(cacheFile, source, script.createCachedData());
    }
  });
}
script.runInThisContext()(createRequire(filename), filename);
