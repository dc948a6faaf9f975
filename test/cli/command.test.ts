import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { ProgressBars } from '../../lib/cli/progress.ts';
import { taxiTrips } from '../../lib/jobs/hotspots/demo.ts';
import { fileWith, folderWith, resultFiles, tempFolder } from '../support/files.ts';
import { COMMAND, shoal } from '../support/run.ts';

const trips = (count = 2000) => fileWith(Buffer.concat([...taxiTrips(count)]));

describe('the command', () => {
  it('prints a table for people, and the summary with --json', () => {
    const words = ['hotspots', trips(), '--bbox', '-74.25,40.5,-73.7,40.9', '--out', tempFolder()];
    expect(shoal(words)).toMatchObject({ status: 0, stdout: expect.stringMatching(/Hottest of 550 × 400 × 31 cells/) });
    expect(JSON.parse(shoal([...words, '--json']).stdout)).toMatchObject({
      formatVersion: 1,
      job: 'hotspots',
      options: { cell: '0.001deg', top: 50 },
      records: { read: 2000 },
    });
  });

  it('gives the same files from flags, a job file and the library, on any number of threads', async () => {
    const [input, outs] = [trips(), [tempFolder(), tempFolder(), tempFolder()]];
    const jobFile = { job: 'hotspots', input: [input], options: { cell: '500m', step: '7d', shards: 4 } };
    shoal(['hotspots', input, '--cell', '500m', '--step', '7d', '--workers', '1', '--out', outs[0]]);
    shoal(['run', fileWith(`\ufeff${JSON.stringify(jobFile)}`, 'a.job.json'), '--workers', '3', '--out', outs[1]]);
    const { run } = await import('../../dist/index.js');
    await run({ ...jobFile, options: { ...jobFile.options, out: outs[2] } });
    expect(resultFiles(outs[0])['hotspots.csv'].split('\n')).toHaveLength(52);
    expect(outs.map(resultFiles)).toEqual(outs.map(() => resultFiles(outs[0])));
  });

  it.each([
    [['hotspots', 'x.csv', '--cell', '100'], /--cell must be a distance.*unit/],
    [['hotspots', 'x.csv', '--cel', '100m'], /Did you mean --cell/],
    [['hotspots', 'nowhere.csv'], /nowhere.csv matches no file/],
    [['hotspot'], /Did you mean hotspots/],
    [['hotspots'], /missing required argument/],
  ])('refuses %j with status 2 and no stack trace', (words, message) => {
    const { status, stderr } = shoal(words);
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(message) });
    expect(stderr).not.toMatch(/\n\s+at /);
  });

  it('refuses a job file whose options are a list', () => {
    const jobFile = fileWith('{"job": "hotspots", "input": "x.csv", "options": ["--top", "5"]}');
    expect(shoal(['run', jobFile]).stderr).toContain('"options" must be an object');
  });

  it('shows defaults and examples in its help', () => {
    expect(shoal(['hotspots', '--help']).stdout).toMatch(/default: 0.001deg[\s\S]*Examples:\n {2}shoal hotspots/);
  });

  it("replaces its own earlier result, but never someone else's file", () => {
    const [input, own, foreign] = [
      trips(),
      folderWith({ 'notes.txt': 'mine' }),
      folderWith({ 'hotspots.csv': 'mine' }),
    ];
    expect([own, own, foreign].map((out) => shoal(['hotspots', input, '--out', out]).status)).toEqual([0, 0, 2]);
    expect([`${own}/notes.txt`, `${foreign}/hotspots.csv`].map((path) => readFileSync(path, 'utf8'))).toEqual([
      'mine',
      'mine',
    ]);
  });

  it('leaves no half result and no scratch files after Ctrl-C', async () => {
    const [TMPDIR, out] = [tempFolder(), `${tempFolder()}/deep/out`];
    const words = [COMMAND, 'hotspots', trips(20_000), '--shards', '3000', '--out', out];
    const child = spawn(process.execPath, words, { env: { ...process.env, TMPDIR } });
    const hasScratch = () => readdirSync(TMPDIR).some((run) => existsSync(`${TMPDIR}/${run}/SumCells.0.0`));
    await vi.waitUntil(hasScratch, { timeout: 60_000, interval: 5 });
    child.kill('SIGINT');
    expect((await once(child, 'exit'))[0]).toBe(130);
    expect(readdirSync(TMPDIR)).toEqual([]);
    expect(readdirSync(out.replace('/deep/out', ''))).toEqual([]);
  });

  it('draws a bar for each stage that has tasks', () => {
    const writes = [];
    const bars = new ProgressBars({ columns: 80, write: (text) => writes.push(text) });
    for (const [stage, done, total] of [
      ['Read', 0, 0],
      ['Read', 1, 2],
      ['Read', 2, 2],
      ['Score', 1, 4],
    ]) {
      bars.update({ stage, round: 0, done, total });
    }
    bars.clear();
    expect(writes.join('')).toMatch(/Read +█{12}░{12} +1\/2.*\r.*Read +█{24} +2\/2.*\n.*Score +█{6}░{18} +1\/4/s);
  });
});
