import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readCache, writeCache } from '../../lib/cli/code-cache.ts';
import { fileWith, tempFolder } from '../support/files.ts';
import { shoal } from '../support/run.ts';

function pairsWith(variables) {
  const sets = fileWith('1 a b c\n2 a b c\n3 x y\n');
  const { status, stdout, stderr } = shoal(['similar', sets, '--shards', '2', '--workers', '2', '--json'], {
    env: { ...process.env, ...variables },
  });
  expect([status, stderr]).toEqual([0, '']);
  return JSON.parse(stdout).result.pairs;
}

describe("the command's cache of compiled code", () => {
  it('is written by the first run, used by the next, and replaced if damaged', () => {
    const XDG_CACHE_HOME = tempFolder();
    expect(pairsWith({ XDG_CACHE_HOME })).toBe(1);
    const file = `${XDG_CACHE_HOME}/shoal/${readdirSync(`${XDG_CACHE_HOME}/shoal`)[0]}`;
    const written = statSync(file).mtimeMs;
    expect(pairsWith({ XDG_CACHE_HOME })).toBe(1);
    expect(statSync(file).mtimeMs).toBe(written);

    const damaged = readFileSync(file).fill(0xff, 5000, 50_000);
    writeFileSync(file, damaged);
    expect(pairsWith({ XDG_CACHE_HOME })).toBe(1);
    expect(readFileSync(file).equals(damaged)).toBe(false);
  });

  it('is not used for other source of the same length', () => {
    const [file, bytecode] = [`${tempFolder()}/code`, Buffer.from('bytecode')];
    writeCache(file, Buffer.from('one'), bytecode);
    expect(readCache(file, Buffer.from('one'))).toEqual(bytecode);
    expect(readCache(file, Buffer.from('two'))).toBeUndefined();
  });

  it('is done without where it cannot be written, or is turned off', () => {
    expect(pairsWith({ XDG_CACHE_HOME: fileWith('not a folder') })).toBe(1);
    const XDG_CACHE_HOME = tempFolder();
    expect(pairsWith({ XDG_CACHE_HOME, NODE_DISABLE_COMPILE_CACHE: '1' })).toBe(1);
    expect(existsSync(`${XDG_CACHE_HOME}/shoal`)).toBe(false);
  });
});
