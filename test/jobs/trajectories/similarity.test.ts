import { describe, expect, it } from 'vitest';
import { range } from '../../../lib/core/arrays.ts';
import { Random } from '../../../lib/core/random.ts';
import { fileWith } from '../../support/files.ts';
import { refusalOf, runJob } from '../../support/run.ts';
import { near, PLACES, pairsIn, pairsOf, similarities, tableOf, through } from './plain.ts';

/** Noisy copies of a few walks: cut short, reversed, thinned, dwelling, straying, and at shifted times around midnight. */
function tracksAround(place, random) {
  const stride = random.pick([4, 25, 90, 250]);
  const walks = range(2).map(() => {
    let [east, north, heading] = [random.normal(0, 150), random.normal(0, 150), random.between(0, 7)];
    const turn = random.pick([0.1, 0.6, 2]);
    return range(random.pick([8, 40, 110])).map(() => {
      heading += random.normal(0, turn);
      east += stride * Math.cos(heading);
      north += stride * Math.sin(heading);
      return [east, north];
    });
  });
  return range(10).map(() => {
    const walk = random.pick(walks).slice(random.below(6));
    const [noise, pace] = [random.pick([2, 30, 70]), random.pick([10_000, 10_000, 30_000, 3_600_000])];
    let time = Date.UTC(2024, 0, 1 + random.below(2), 23, 50 + random.below(12));
    const repeats = () => random.pick([0, 1, 1, 1, 1, 1, 2, 3]);
    const steps = (random.next() < 0.2 ? walk.reverse() : walk).flatMap((spot, at) =>
      Array(at ? repeats() : 1).fill(spot),
    );
    return steps.map(([east, north]) => {
      time += pace * random.below(3);
      const stray = random.next() < 0.04 ? 900 : noise;
      return { ...near(place, random.normal(east, stray), random.normal(north, stray)), time };
    });
  });
}

describe('similarity', () => {
  const clocks = [undefined, 'absolute', 'time-of-day', 'elapsed'];
  const cases = clocks.flatMap((clock) => ['shorter', 'longer'].map((normalize) => [clock ?? 'no', normalize, clock]));

  it.each(cases)(
    'equals the plain dynamic programme with %s clock, by the %s length',
    async (name, normalize, clock) => {
      const random = new Random(100 * name.length + normalize.length);
      let found = 0;
      for (const [where, place] of [...Object.entries(PLACES), ...Object.entries(PLACES)]) {
        const tracks = tracksAround(place, random);
        const options = {
          eps: random.pick(['40m', '100m', '100m', '300m', '0.001deg']),
          alpha: random.pick([0.01, 0.3, 0.5, 0.8, 1]),
          normalize,
          ...(clock && { clock, window: random.pick(['30s', '5min', '13h']) }),
          shards: random.pick([1, 1, 6]),
        };
        const run = await runJob('trajectories', fileWith(tableOf(tracks)), {
          ...options,
          minPoints: 1,
          closure: 'none',
        });
        const expected = pairsOf(similarities(tracks, options));
        expect(pairsIn(run, 'similarities.csv'), `${where}, ${JSON.stringify(options)}`).toEqual(expected);
        found += expected.length;
      }
      expect(found).toBeGreaterThan(5);
    },
  );

  it('keeps a pair that is exactly at alpha, where doubles would lose it', async () => {
    const tracks = [through(range(25)), through(range(25).map((place) => (place < 7 ? place : 100 + place)))];
    const run = await runJob('trajectories', fileWith(tableOf(tracks)), { alpha: 0.28 });
    expect(pairsIn(run, 'similarities.csv')).toEqual([[0, 1, 0.28]]);
  });

  it('equals the plain dynamic programme in dense stays, whose points lie at eps or within a hair of it', async () => {
    const random = new Random(Number(process.env.SHOAL_SEED ?? 2026));
    const hair = () => random.pick([0, 0, 2 ** -40, -(2 ** -40)]);
    const tracks = range(14).map(() => {
      let [east, north] = [random.below(9), random.below(9)];
      return range(random.pick([7, 32, 65, 300, 700])).map((time) => {
        [east, north] = [east, north].map((at) => (random.next() < 0.05 ? random.below(9) : at));
        return { lat: 40 + north / 1024 + hair(), lon: 10 + east / 1024, time };
      });
    });
    for (const alpha of [0.3, 0.8]) {
      const options = { eps: `${4 / 1024}deg`, alpha };
      const run = await runJob('trajectories', fileWith(tableOf(tracks)), options);
      expect(pairsIn(run, 'similarities.csv')).toEqual(pairsOf(similarities(tracks, options)));
    }
  });

  it('matches everything when eps spans the globe', async () => {
    const tracks = Object.values(PLACES).map((place) => range(5).map((time) => ({ ...place, time })));
    const run = await runJob('trajectories', fileWith(tableOf(tracks)), { eps: '30000km', shards: 10 });
    expect(run.summary.result).toMatchObject({ similarPairs: 10, clusters: 1 });
  });

  it('compares tracks of 80,000 points, moving or at rest, too many to read at once', async () => {
    const moving = (step) => ({ lat: 40 + step / 20_000, lon: 10, time: 1000 * step });
    const resting = (step) => ({ lat: 50, lon: 10 + (step % 7) / 1e5, time: 1000 * step });
    const withStrays = (pointAt) => (step) => (step % 10 === 0 ? { ...pointAt(step), lon: 11 } : pointAt(step));
    const tracks = [moving, withStrays(moving), resting, withStrays(resting)].map((pointAt) =>
      range(80_000).map(pointAt),
    );
    const run = await runJob(
      'trajectories',
      fileWith(tableOf([...tracks, range(80_000).map((step) => ({ ...resting(step), time: 1e9 + step }))])),
      { window: '1d' },
    );
    expect(run.text('similarities.csv')).toBe('a,b,similarity\n0,1,0.9\n2,3,0.9\n');
  });

  it('finds the pairs of towns that are far apart, in blocks of their own', async () => {
    const towns = range(4).flatMap((town) => range(3).map(() => through(range(6).map((place) => 1000 * town + place))));
    const { summary } = await runJob('trajectories', fileWith(tableOf(towns)), { shards: 10 });
    expect(summary.result.similarPairs).toBe(12);
  });

  it.each([1, 3])(
    'shares out a search that outruns its budget, and finds each pair once (%i shards)',
    async (shards) => {
      const tracks = range(700).map((track) => through(range(5 + (track % 7))));
      const options = { shards, closure: 'none', window: '1d', clock: 'elapsed' };
      const run = await runJob('trajectories', fileWith(tableOf(tracks)), options);
      expect(run.summary.stages.find(({ name }) => name === 'PairBlocks').rounds).toBeGreaterThan(1);
      const everyPair = range(700).flatMap((a) => range(699 - a).map((after) => `${a},${a + 1 + after},1\n`));
      expect(run.text('similarities.csv') === `a,b,similarity\n${everyPair.join('')}`).toBe(true);
    },
  );

  it('stops early a search that is on course for billions of pairs', async () => {
    const rows = range(100_000).flatMap((id) => range(2).map((step) => `${id},${1.7e9 + step},5${step},4\n`));
    const refusal = await refusalOf('trajectories', fileWith(`id,time,lat,lon\n${rows.join('')}`), { minPoints: 2 });
    expect(refusal).toMatch(/on course for [\d,]+ similar pairs; the limit is 2,000,000,000/);
  });

  it('goes on with a search whose shortest tracks alone are all alike', async () => {
    const alike = range(500).flatMap((id) => range(2).map((step) => `${id},${1.7e9 + step},${50 + step / 10},4\n`));
    const apart = range(66_000).flatMap((id) =>
      range(3).map((step) => `x${id},${1.7e9 + step},${50.001 + (id % 260) / 400 + step / 10},${4.01 + id / 66_000}\n`),
    );
    const input = fileWith(`id,time,lat,lon\n${alike.join('')}${apart.join('')}`);
    const { summary } = await runJob('trajectories', input, { minPoints: 2, eps: '10m', closure: 'none' });
    expect(summary.result.similarPairs).toBe((500 * 499) / 2);
  });
});
