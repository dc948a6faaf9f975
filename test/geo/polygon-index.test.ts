import { describe, expect, it } from 'vitest';
import { range } from '../../lib/core/arrays.ts';
import { Random } from '../../lib/core/random.ts';
import { unitVector } from '../../lib/geo/angles.ts';
import { Bands, INSIDE, OUTSIDE } from '../../lib/geo/bands.ts';
import { findNearest, pointTree } from '../../lib/geo/nearest.ts';
import { areaOf } from '../../lib/geo/polygon.ts';
import { holdersOf, NOWHERE, ownerOf, PolygonIndex } from '../../lib/geo/polygon-index.ts';
import { EARTH_RADIUS_M } from '../../lib/geo/position.ts';
import { simplified } from '../../lib/geo/simplify.ts';
import { greatCircleMetres } from '../../lib/geo/sphere.ts';
import { box, isInPolygon } from '../support/shapes.ts';

function star(random, x, y, least, most, count = 40) {
  const points = range(count).map((at) => {
    const [angle, radius] = [(2 * Math.PI * at) / count, random.between(least, most)];
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
  return new Float64Array([...points, points[0]].flat());
}

const answerAt = (index, x, y) => index.locate(Float64Array.of(x), Float64Array.of(y))[0];

describe('the polygon index', () => {
  it('agrees with a plain ray cast on overlapping stars with holes, before and after it has its grid', () => {
    const random = new Random(1);
    const polygons = range(12).map(() => {
      const [x, y] = [random.between(0, 10), random.between(0, 10)];
      return [star(random, x, y, 1, 3), star(random, x, y, 0.2, 0.8)];
    });
    const index = new PolygonIndex(polygons, range(12));
    const wrong = range(20_000).filter(() => {
      const [x, y] = [random.between(-4, 14), random.between(-4, 14)];
      const holders = range(12).filter((owner) => isInPolygon(polygons[owner], x, y));
      const answer = answerAt(index, x, y);
      if (holders.length === 0) return answer !== NOWHERE;
      return ownerOf(answer) !== holders[0] || holdersOf(answer) !== Math.min(2, holders.length);
    });
    expect(wrong).toEqual([]);
  });

  it('remembers the same answers as it finds afresh, for points that crowd on and beside edges', () => {
    const random = new Random(3);
    const rounded = (ring) => ring.map((value) => Math.round(2 * value) / 2);
    const polygons = range(6).map(() => [rounded(star(random, random.between(4, 6), random.between(4, 6), 1, 4, 9))]);
    const [xs, ys] = [0, 1].map(() => Float64Array.from(range(60_000), () => random.below(320) / 32));
    const bands = polygons.map((polygon) => new Bands(polygon));
    const answers = new PolygonIndex(polygons, range(6)).locate(xs, ys);
    const wrong = range(xs.length).filter((row) => {
      const places = bands.map((one) => one.place(xs[row], ys[row]));
      const owner = places.findIndex((place) => place !== OUTSIDE);
      if (owner < 0) return answers[row] !== NOWHERE;
      const holders = Math.min(2, places.filter((place) => place === INSIDE).length);
      return ownerOf(answers[row]) !== owner || holdersOf(answers[row]) !== holders;
    });
    expect(wrong).toEqual([]);
  });

  it('tells the sides of an edge apart at the last bit', () => {
    const [below, above] = [
      [-12, -12, 24, -12, 24, 24, -12, -12],
      [-12, -12, 24, 24, -12, 24, -12, -12],
    ];
    const index = new PolygonIndex([[new Float64Array(below)], [new Float64Array(above)]], [0, 1]);
    for (const cell of range(256)) {
      const [x, y] = [0.5 + (cell % 16) * 2 ** -53, 0.5 + (cell >> 4) * 2 ** -53];
      expect(ownerOf(answerAt(index, x, y))).toBe(y > x ? 1 : 0);
    }
  });
});

describe('polygons', () => {
  it('have their area on the sphere', () => {
    const octant = [new Float64Array(box(0, 0, 90, 90).flat(2))];
    expect(areaOf([octant]) / ((Math.PI / 2) * EARTH_RADIUS_M ** 2)).toBeCloseTo(1, 12);
  });

  it('lose only the vertices that hardly turn when simplified', () => {
    const ring = new Float64Array([0, 0, 1, 0.01, 2, 0, 2, 2, 1, 1, 0, 2, 0, 0]);
    expect([...simplified(ring, 10)]).toEqual([0, 0, 2, 0, 2, 2, 1, 1, 0, 2, 0, 0]);
  });

  it('keep the shape of a gentle curve, and the same vertices in either direction', () => {
    const circle = star(new Random(1), 5, 5, 1, 1, 360);
    const pointsOf = (ring) => range(ring.length / 2).map((at) => [ring[2 * at], ring[2 * at + 1]]);
    const [forward, back] = [circle, new Float64Array(pointsOf(circle).reverse().flat())].map((ring) =>
      simplified(ring, 10),
    );
    expect(forward.length).toBeLessThan(circle.length / 10);
    expect(areaOf([[forward]]) / areaOf([[circle]])).toBeGreaterThan(0.97);
    expect(new Set(pointsOf(back).map(String))).toEqual(new Set(pointsOf(forward).map(String)));
  });
});

describe('the nearest points', () => {
  it('are those by great circle, over several trees, with ties by number', () => {
    const random = new Random(2);
    const place = () => [((random.between(170, 190) + 180) % 360) - 180, random.between(80, 90)];
    const distinct = range(300).map(place);
    const points = range(900).map(() => random.pick(distinct));
    const trees = [0, 450].map((first) =>
      pointTree(...[0, 1].map((axis) => points.slice(first, first + 450).map((point) => point[axis]))),
    );
    for (const [lon, lat] of range(50).map(place)) {
      const best = { distances: new Float64Array(7).fill(Infinity), numbers: new Float64Array(7).fill(Infinity) };
      const target = new Float64Array(3);
      unitVector(lat, lon, target, 0);
      for (const [at, tree] of trees.entries()) findNearest(tree, 450 * at, target, best);
      const metres = points.map(([x, y]) => greatCircleMetres(lat, lon, y, x));
      expect([...best.numbers]).toEqual(
        range(900)
          .sort((a, b) => metres[a] - metres[b] || a - b)
          .slice(0, 7),
      );
    }
  });
});
