import { expect, it } from 'vitest';
import { Random } from '../../lib/core/random.ts';
import { sinCos, unitVector } from '../../lib/geo/angles.ts';
import { TERMS, withTerms } from '../../lib/geo/terms.ts';

it('gives, block after block, the very numbers that single calls give', () => {
  const random = new Random(1);
  const column = (low, high) => {
    const edges = [low, high, 0, 0.25, 45];
    return Float64Array.from({ length: 5000 }, (_, row) => edges[row] ?? random.between(low, high));
  };
  const [lats, lons, cogs] = [column(-90, 90), column(-180, 180), column(0, 360).fill(Number.NaN, 9, 10)];
  const [found, expected] = [new Float64Array(TERMS * 5000), new Float64Array(TERMS * 5000)];
  withTerms({ lats, lons, cogs }, (terms, from) => found.set(terms, TERMS * from));
  for (let row = 0; row < 5000; row++) {
    unitVector(lats[row], lons[row], expected, TERMS * row);
    sinCos(cogs[row] || 0, expected, TERMS * row + 3);
  }
  expect(found).toEqual(expected);
});
