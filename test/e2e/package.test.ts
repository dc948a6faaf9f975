// Installs the package as a user would. It needs the npm registry, or npm's cache of it.
import { execFile } from 'node:child_process';
import { hash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { JOBS } from '../../lib/jobs/index.ts';
import { folderWith, tempFolder } from '../support/files.ts';

const INSTALL = ['install', '--no-audit', '--no-fund', '--prefer-offline'];
const PROGRAM = `
import { InputError, type JobFile, run, type Summary } from 'shoal';

const jobFile: JobFile = { job: 'hotspots', input: ['trips.csv'], options: { cell: '100m', top: 5 } };
// @ts-expect-error: options belong to their job
export const wrong: JobFile = { job: 'hotspots', input: ['trips.csv'], options: { alpha: 0.5 } };

const outcome: Summary | string = await run(jobFile).catch((error) => (error instanceof InputError ? error.message : ''));
console.log(typeof outcome === 'string' ? outcome : outcome.records.used);
`;
const COMPILER_OPTIONS = { strict: true, module: 'nodenext', target: 'es2022', types: [] };

/** What is set for this project's own scripts and tests must not steer the user's. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local)|NODE_COMPILE_CACHE)/.test(name),
  ),
);
const runIn = async (cwd, command, ...words) => (await promisify(execFile)(command, words, { cwd, env })).stdout;

async function tarball() {
  const folder = tempFolder();
  // npm would build again, under the feet of the other tests, if it found the scripts.
  const copy = tempFolder();
  for (const path of ['dist', 'README.md', 'LICENSE', 'package.json'])
    cpSync(path, join(copy, path), { recursive: true });
  await runIn(copy, 'npm', 'pkg', 'delete', 'scripts.prepare');
  await runIn(copy, 'npm', 'pack', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

async function gitUrl() {
  const folder = tempFolder();
  const paths = (await runIn('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0');
  for (const path of paths.filter(existsSync)) cpSync(path, join(folder, path));
  await runIn(folder, 'git', 'init', '--quiet');
  await runIn(folder, 'git', 'add', '.');
  await runIn(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '--quiet',
    '-m',
    'Test',
  );
  return `git+file://${folder}`;
}

async function projectWith(source, manifest = { type: 'module' }) {
  const project = folderWith({ 'package.json': JSON.stringify(manifest) });
  await runIn(project, 'npm', ...INSTALL, source);
  return project;
}

/** A digest of each file of the installed package, by path. */
function installedIn(project) {
  const root = join(project, 'node_modules/shoal');
  const paths = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path, hash('sha256', readFileSync(join(root, path)))]));
}

describe('the installed package', () => {
  const projects = {};
  const nodes = { 24: process.execPath };
  beforeAll(async () => {
    const [packed, cloned, oldest] = await Promise.all([
      tarball().then(projectWith),
      gitUrl().then(projectWith),
      projectWith('node@20.19.0', { allowScripts: { node: true } }),
    ]);
    Object.assign(projects, { 'a tarball': packed, 'a git URL': cloned });
    nodes[20] = join(oldest, 'node_modules/node/bin/node');
  }, 900_000);

  // So what holds for one below holds for the other.
  it('is the same bytes from a tarball and from a git URL', () => {
    // The tarball's lacks the script that builds.
    const expected = { ...installedIn(projects['a tarball']), 'package.json': expect.any(String) };
    expect(installedIn(projects['a git URL'])).toEqual(expected);
  });

  it.each([
    ['a tarball', 20],
    ['a git URL', 24],
  ])('runs every demo from %s on Node %i', async (source, major) => {
    const [project, node, out] = [projects[source], nodes[major], tempFolder()];
    expect(await runIn(project, node, '--version')).toMatch(`v${major}.`);
    await runIn(project, node, 'node_modules/.bin/shoal', 'demo', '--out', out);
    for (const { name } of JOBS)
      expect(readdirSync(join(out, name))).toEqual(expect.arrayContaining(['report.html', 'summary.json']));
  });

  it('type-checks and runs a program that uses the library', async () => {
    const project = projects['a git URL'];
    writeFileSync(join(project, 'program.ts'), PROGRAM);
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions: COMPILER_OPTIONS }));
    expect(await runIn(project, resolve('node_modules/.bin/tsc')).catch((error) => error.stdout)).toBe('');
    expect(await runIn(project, nodes[20], 'program.js')).toMatch('trips.csv matches no file');
  });

  it.each(['a tarball', 'a git URL'])('does not bring the CDK along from %s', (source) => {
    const names = readdirSync(join(projects[source], 'node_modules'));
    expect(names.filter((name) => /cdk|constructs/.test(name))).toEqual([]);
  });
});
