import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { fileWith } from '../support/files.ts';
import { refusalOf, runJob, shoal } from '../support/run.ts';

const ROWS = 40_000;
const FILLER = 'x'.repeat(1000);

/** About 42 MB. Each note has a line that looks like a record, so that tasks begin inside quotes. */
function table(rowOf = () => undefined) {
  const usual = (i) => `${4 + (i % 50) / 1000},${52 + (i % 7) / 1000},2015-01-0${1 + (i % 6)} 10:00:00`;
  const rows = Array.from({ length: ROWS }, (_, i) => `${rowOf(i) ?? usual(i)},"${FILLER}\n9,9,2015-01-01,"\n`);
  return Buffer.from(`lon,lat,time,note\n${rows.join('')}`);
}

/** Stored and not squeezed, so that the packed file is large enough to be read ahead. */
const gzipped = (text) => fileWith(gzipSync(text, { level: 0 }), 'input.csv.gz');
const zipped = (text) => fileWith(zipSync({ 'input.csv': text }, { level: 0 }), 'input.zip');
const bytesReadIn = ({ stages }, name) => stages.find((stage) => stage.name === name).requests.bytesRead;
const linesSkipped = ({ skippedExamples }) =>
  Object.values(skippedExamples).flatMap((examples) => examples.map(({ line }) => line));

async function expectAsPlain(text, pack, options = {}) {
  const plain = await runJob('hotspots', fileWith(text), options);
  const packed = await runJob('hotspots', pack(text), { ...options, workers: 2 });
  expect(packed.files()).toEqual(plain.files());
  expect(packed.summary.records).toEqual(plain.summary.records);
  expect(linesSkipped(packed.summary)).toEqual(linesSkipped(plain.summary));
  return packed.summary;
}

describe('a large packed table', () => {
  const text = table((i) => (i % 9000 === 8999 ? '0,0,2015-01-01 10:00:00' : undefined));

  it.each([
    ['gzip', gzipped, {}, 'SumCells'],
    ['a zip', zipped, { auto: true }, 'Survey'],
  ])('is partly read while it is unpacked from %s, to the same result', async (_, pack, options, firstPass) => {
    const summary = await expectAsPlain(text, pack, options);
    expect(summary.records.skipped).toEqual({ 'unknown position': 4 });
    expect(bytesReadIn(summary, 'Unpack')).toBeGreaterThan(1.4 * text.length);
    expect(bytesReadIn(summary, firstPass)).toBeLessThan(1.2 * text.length);
  });

  it('is read anew if the whole has another layout than its start suggests', async () => {
    // Only the second half shows that longitudes run to 360.
    const pacific = table((i) => `${i === 1000 || i > ROWS / 2 ? 200 : 170}.00${i % 9},52.00${i % 7},2015-01-01`);
    expect((await expectAsPlain(pacific, gzipped)).records.used).toBe(ROWS);
  });

  it('names the line of an unusable record under --strict', async () => {
    expect(await refusalOf('hotspots', gzipped(text), { strict: true, workers: 2 })).toMatch(
      /^input.csv.gz, line 18000: unknown position/,
    );
  });

  it('is refused if it is cut off, with threads waiting for the rest', () => {
    const cut = fileWith(gzipSync(text, { level: 0 }).subarray(0, 30_000_000), 'input.csv.gz');
    const { status, stderr } = shoal(['hotspots', cut, '--workers', '3']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('input.csv.gz: the archive is cut off or damaged')]);
  });
});
