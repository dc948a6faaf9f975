import { randomBytes } from 'node:crypto';
import pMap from 'p-map';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { openSource, streamSource } from '../../lib/store/source.ts';
import { readPiece, store } from '../../lib/store/store.ts';
import { tempFolder } from '../support/files.ts';
import { startS3 } from '../support/s3.ts';

const MIB = 1024 * 1024;
let s3 = null;
let folders = 0;
beforeAll(async () => {
  s3 = await startS3('stores');
});
afterAll(() => s3.close());

describe.each([
  ['a folder', tempFolder],
  ['S3', () => `s3://stores/${folders++} é+%`],
])('the store in %s', (_, newFolder) => {
  it('writes a large object in parts and reads it by ranges', async () => {
    const [location, bytes] = [`${newFolder()}/large`, randomBytes(20 * MIB + 5)];
    await store.write(location, [bytes.subarray(0, 7), bytes.subarray(7)]);
    expect(
      bytes.subarray(9 * MIB, 9 * MIB + 10).equals(await readPiece({ location, start: 9 * MIB, end: 9 * MIB + 10 })),
    ).toBe(true);
    const source = await openSource({ location, start: 3, end: bytes.length });
    expect(Buffer.concat(await Array.fromAsync(streamSource(source))).equals(bytes.subarray(3))).toBe(true);
  });

  it('fills from anywhere in a large object, ahead or behind, and across its windows', async () => {
    const [location, bytes] = [`${newFolder()}/large`, randomBytes(26 * MIB)];
    await store.write(location, [bytes]);
    const source = await openSource({ location, start: 0, end: bytes.length });
    for (const start of [0, 5, 7, 13, 1, 6, 20, 25].map((mebibytes) => mebibytes * MIB)) {
      const target = Buffer.alloc(2 * MIB);
      const filled = await source.fill(target, start);
      expect(target.subarray(0, filled).equals(bytes.subarray(start, start + 2 * MIB)), `${start}`).toBe(true);
    }
  });

  it('joins small and large pieces', async () => {
    const [folder, bytes] = [newFolder(), randomBytes(12 * MIB)];
    await store.write(`${folder}/source`, [bytes]);
    const ranges = [
      [0, 10],
      [5, 11 * MIB],
      [0, 6 * MIB],
      [7, 7],
      [100, 300],
    ];
    await store.join(
      `${folder}/joined`,
      ranges.map(([start, end]) => ({ location: `${folder}/source`, start, end })),
    );
    expect(
      Buffer.concat(ranges.map((range) => bytes.subarray(...range))).equals(await store.read(`${folder}/joined`)),
    ).toBe(true);
  });

  it('lists more than a page', async () => {
    const folder = newFolder();
    await pMap(Array.from({ length: 1005 }), (_, i) => store.write(`${folder}/${i % 3}/${i}`, []), { concurrency: 16 });
    expect(new Set((await store.list(folder)).map(({ location }) => location)).size).toBe(1005);
  });

  it('leaves nothing of a write that fails', async () => {
    const folder = newFolder();
    function* failing() {
      yield randomBytes(9 * MIB);
      throw new Error('midway');
    }
    await expect(store.write(`${folder}/half`, failing())).rejects.toThrow('midway');
    expect(await store.list(folder)).toEqual([]);
  });

  it('refuses to read an object that changed since it was pinned', async () => {
    const location = `${newFolder()}/pinned`;
    await store.write(location, [Buffer.from('before')]);
    const { version } = await store.stat(location);
    await store.write(location, [Buffer.from('and after')]);
    await expect(readPiece({ location, start: 0, end: 3, version })).rejects.toThrow(
      /changed or removed during the run/,
    );
  });
});
