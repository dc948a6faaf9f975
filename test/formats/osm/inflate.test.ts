import { constants, deflateSync, inflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { range } from '../../../lib/core/arrays.ts';
import { Random } from '../../../lib/core/random.ts';
import { inflated } from '../../../lib/formats/osm/inflate.ts';
import { mutationsOf } from '../../support/mutations.ts';

/** Bytes of such uneven frequency that the rarest get the longest codes, and repeats of every length and distance. */
function sampleOf(random, size) {
  const bytes = Buffer.alloc(size);
  for (let at = 0; at < size; ) {
    const distance = Math.floor(2 ** random.between(0, 15));
    if (distance > at || random.next() < 0.9) bytes[at++] = 255 + Math.round(4 * Math.log(random.next()));
    else
      for (let left = 2 ** random.between(1, 9); left > 0 && at < size; left--, at++) bytes[at] = bytes[at - distance];
  }
  return bytes;
}

function outcomeOf(unpack) {
  try {
    return Buffer.from(unpack()).toString('latin1');
  } catch {
    return undefined;
  }
}

describe('the zlib kernel', () => {
  it.each([
    { level: 0 },
    { level: 1 },
    { level: 9, memLevel: 9 },
    { memLevel: 1 },
    { strategy: constants.Z_FIXED },
    { strategy: constants.Z_HUFFMAN_ONLY, memLevel: 9 },
    { strategy: constants.Z_RLE },
  ])('unpacks what zlib packs with %j', (options) => {
    const random = new Random(1);
    const samples = [...range(40), 5000, 3_000_000].map((size) => sampleOf(random, size));
    for (const plain of [...samples, Buffer.alloc(100_000, 255)])
      expect(plain.equals(inflated(deflateSync(plain, options), plain.length))).toBe(true);
  });

  it('refuses content of another size than it is told', () => {
    for (const size of [999, 1001]) expect(() => inflated(deflateSync(Buffer.alloc(1000)), size)).toThrow(/damaged/);
  });

  it('refuses the damage that zlib refuses, and stays within its memory', () => {
    const plain = sampleOf(new Random(2), 3000);
    for (const damaged of mutationsOf(deflateSync(plain, { memLevel: 1 }), 3000)) {
      const expected = outcomeOf(() => inflateSync(damaged));
      if (expected === undefined) expect(() => inflated(damaged, plain.length)).toThrow(/damaged/);
      else expect(outcomeOf(() => inflated(damaged, expected.length))).toBe(expected);
    }
  });
});
