// Opens what earlier format versions stored. The folders v1, v2, … are made by freeze.ts and never changed.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BSON } from 'mongodb';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { download, summaryAt } from '../../lib/engines/aws/transfer.ts';
import { republish } from '../../lib/pipeline/republish.ts';
import { readCsv, resultFiles, tempFolder } from '../support/files.ts';
import { describeMongo, startMongo } from '../support/mongo.ts';
import { shoal } from '../support/run.ts';

const textOf = (...path) => readFileSync(join(...path), 'utf8');
const jsonOf = (...path) => JSON.parse(textOf(...path));
const recordsOf = (path) => (path.endsWith('.csv') ? readCsv(path) : jsonOf(path).features);

/** The path and type of every field, such as ".stages[].name: string". */
function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${path}[]`));
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value ?? {}).flatMap(([name, inner]) => fieldsOf(inner, `${path}.${name}`));
}

/** What a reader of a result file relies on: its columns in their order, or its fields. */
function layoutOf(folder, file) {
  if (file.endsWith('json')) return fieldsOf(jsonOf(folder, file));
  const [first] = textOf(folder, file).split('\n');
  return file.endsWith('.csv') ? first.split(',').map((name, column) => `${column}: ${name}`) : [first];
}

describe.each(readdirSync(import.meta.dirname).filter((name) => /^v\d+$/.test(name)))('format %s', (version) => {
  const frozen = join(import.meta.dirname, version);
  const jobs = readdirSync(frozen).flatMap((name) => /^(\w+)\.job\.json$/.exec(name)?.[1] ?? []);
  function thawed() {
    const folder = tempFolder();
    cpSync(frozen, folder, { recursive: true });
    return folder;
  }

  it.each(jobs)('has a job file of %s that replaces its result with the same files, columns and fields', (job) => {
    const cwd = thawed();
    expect(shoal(['run', `${job}.job.json`, '--out', job], { cwd })).toMatchObject({ status: 0 });
    const [before, now] = [join(frozen, job), join(cwd, job)];
    expect(jsonOf(now, 'summary.json').files).toEqual(expect.arrayContaining(jsonOf(before, 'summary.json').files));
    for (const file of readdirSync(before)) {
      const kept = layoutOf(now, file);
      expect(
        layoutOf(before, file).filter((part) => !kept.includes(part)),
        file,
      ).toEqual([]);
    }
  });

  it('has a model that gives the same anomalies', () => {
    const out = tempFolder();
    const words = ['anomalies', join(frozen, 'new.csv'), '--model', join(frozen, 'lanes'), '--out', out];
    expect(shoal(words)).toMatchObject({ status: 0, stderr: '' });
    for (const file of ['anomalies.csv', 'vessels.csv', 'lanes.geojson']) {
      expect(recordsOf(join(out, file)), file).toMatchObject(recordsOf(join(frozen, 'anomalies', file)));
    }
  });

  it.each(jobs)('has a result of %s that "shoal results" fetches whole', async (job) => {
    const [from, out] = [join(frozen, job), tempFolder()];
    const stored = jsonOf(from, 'summary.json');
    await download({ ...(await summaryAt(from, stored.runId)), out: from }, out, {});
    expect(resultFiles(out)).toEqual(resultFiles(from));
    expect(jsonOf(out, 'summary.json')).toMatchObject({ ...stored, out });
  });

  describeMongo(`the documents of format ${version}`, () => {
    let mongo = null;
    beforeAll(async () => {
      mongo = await startMongo();
    });
    afterAll(() => mongo.close());

    const collections = readdirSync(join(frozen, 'mongodb')).map((file) => {
      const lines = textOf(frozen, 'mongodb', file).trim().split('\n');
      const [head, ...documents] = lines.map((line) => BSON.EJSON.parse(line));
      return { name: file.replace('.jsonl', ''), ...head, documents };
    });

    it.each([
      ['an empty database', []],
      ['a database that holds some already', collections],
    ])('are what "shoal publish" leaves in %s', async (_, earlier) => {
      const { uri, db } = mongo.fresh();
      for (const { name, indexes, documents } of earlier) {
        await db.collection(name).createIndexes(indexes.map((key) => ({ key })));
        for (const document of documents) await db.collection(name).insertOne(document);
      }
      const folder = thawed();
      for (const job of jobs) expect((await republish(join(folder, job), uri)).warnings).toEqual([]);

      for (const { name, count, indexes, documents } of collections) {
        const collection = db.collection(name);
        expect((await collection.indexes()).map(({ key }) => key)).toEqual(expect.arrayContaining(indexes));
        expect(await collection.countDocuments(), name).toBe(count);
        for (const document of documents) {
          expect(await collection.findOne({ _id: document._id }), name).toMatchObject(document);
        }
      }
    });
  });
});
