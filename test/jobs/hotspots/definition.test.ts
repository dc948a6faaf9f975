import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { twoSidedP } from '../../../lib/cube/gi-star.ts';
import { cellOf, decimalSpacing } from '../../../lib/cube/spacing.ts';
import { fileWith } from '../../support/files.ts';
import { refusalOf, runJob } from '../../support/run.ts';
import { denseHotspots } from './dense-cube.ts';

const table = (rows) => fileWith(`lon,lat,time,w\n${rows.map((row) => `${row.join(',')}\n`).join('')}`);
const hourly = (hour) => new Date(Date.UTC(2015, 0, 1, hour)).toISOString();

// Offsets from a supercell's corner, most of them on or beside a seam.
const nearSeam = fc.oneof(fc.constantFrom(-2, -1, 0, 1, 31, 32), fc.integer({ min: -4, max: 34 }));
const scenario = fc.record({
  cell: fc.constantFrom(1, 2, 5),
  stepHours: fc.constantFrom(1, 5, 24),
  corner: fc.constantFrom([-2304, 160], [0, 32], [64, -64]),
  spots: fc.array(fc.tuple(nearSeam, nearSeam, fc.nat(36), fc.nat(4), fc.integer({ min: -8, max: 24 })), {
    minLength: 1,
    maxLength: 60,
  }),
  weights: fc.constantFrom('none', 'positive', 'signed', 'negative'),
  hasBox: fc.boolean(),
  isFull: fc.boolean(),
  top: fc.constantFrom(1, 20, 400, 3000),
  shards: fc.integer({ min: 1, max: 9 }),
});

describe('hotspots', () => {
  it('equals a dense cube, at any shard count, on grid lines and supercell seams', async () => {
    const property = fc.asyncProperty(
      scenario,
      async ({ cell, stepHours, corner, spots, weights, hasBox, isFull, top, shards }) => {
        const weightOf = (w) => ({ none: 4, positive: Math.abs(w), signed: w, negative: -Math.abs(w) })[weights] / 4;
        const points = spots.map(([x, y, t, within, w]) => ({
          x: (corner[0] + x) * cell + (within % cell),
          y: (corner[1] + y) * cell,
          hour: t * stepHours + within,
          weight: weightOf(w),
        }));
        const box = hasBox
          ? [-1, -2, 32, 33].map((offset, side) => (corner[side % 2] + offset) * cell + (side % 3 ? 0 : 1))
          : undefined;
        const expected = denseHotspots(points, { cell, stepHours, box, isFull, top });
        fc.pre(expected !== undefined);

        const { rows } = await runJob(
          'hotspots',
          table(points.map((p) => [p.x / 1000, p.y / 1000, hourly(p.hour), p.weight])),
          {
            cell: `${cell / 1000}deg`,
            step: `${stepHours}h`,
            bbox: box?.map((side) => side / 1000),
            weight: weights === 'none' ? undefined : 'w',
            edges: isFull ? 'full' : 'clipped',
            top,
            shards,
          },
        );
        const found = rows('hotspots.csv');
        expect(found.map((r) => `${r.cell_x},${r.cell_y},${r.time_step}=${r.value}`)).toEqual(
          expected.map(({ x, y, t, value }) => `${x},${y},${t}=${value}`),
        );
        expect(found.every(({ zscore }, i) => Math.abs(zscore - expected[i].z) < 1e-8)).toBe(true);
      },
    );
    await fc.assert(property, { numRuns: 120 });
  });

  it('gives the same bytes when one task has more records than it holds at once', async () => {
    const rows = Array.from(
      { length: 700 },
      (_, i) => `4.0${i % 70}5,52.00${i % 9}5,2015-01-0${1 + (i % 5)},${i - 2}.5\n`,
    );
    const input = fileWith(`lon,lat,time,w\n${rows.join('').repeat(3000)}`);
    const [one, two] = await Promise.all([1, 2].map((shards) => runJob('hotspots', input, { weight: 'w', shards })));
    expect(one.summary.records.used).toBe(2_100_000);
    expect(one.files()).toEqual(two.files());
  });

  it('gives the same bytes for any sharding when weights have decimals', async () => {
    const input = table(
      Array.from({ length: 3000 }, (_, i) => [
        4 + (i % 7) / 1000,
        52 + (i % 11) / 1000,
        hourly(i % 100),
        (i * 0.37).toFixed(2),
      ]),
    );
    const [one, many] = await Promise.all([1, 13].map((shards) => runJob('hotspots', input, { weight: 'w', shards })));
    expect(many.files()).toEqual(one.files());
  });

  it('cuts cells as decimal arithmetic does', () => {
    const spacing = decimalSpacing(0.001);
    expect([40.8, 40.7999999999, -73.7, -73.7000001, 0].map((value) => cellOf(spacing, value))).toEqual([
      40800, 40799, -73700, -73701, 0,
    ]);
  });

  it('costs no more for a cube of 10^21 cells', async () => {
    const input = table([
      [-170, -80, hourly(0), 1],
      [170, 80, hourly(9000), 5],
    ]);
    const { summary, rows } = await runJob('hotspots', input, {
      cell: '0.000001deg',
      step: '1min',
      weight: 'w',
      top: 40,
    });
    expect(summary.result.cube.cells).toBeGreaterThan(1e21);
    expect(rows('hotspots.csv')[0]).toMatchObject({ cell_x: '170000000', cell_y: '80000000', value: '5' });
  });

  it('joins the halves of a box across the antimeridian', async () => {
    const scores = async (lons, bbox) => {
      const { rows } = await runJob('hotspots', table(lons.map((lon, i) => [lon, 10.5, hourly(24 * i), 1])), {
        cell: '1deg',
        bbox,
      });
      return rows('hotspots.csv').map((row) => [row.zscore, ((Number(row.cell_x) + 360) % 180) % 180]);
    };
    expect(await scores([179.5, -179.5, 180, -178.2], '175,5,-175,15')).toEqual(
      await scores([-0.5, 0.5, 0, 1.8], '-5,5,5,15'),
    );
  });

  it('makes metre cells square at the middle of the data', async () => {
    const { summary } = await runJob(
      'hotspots',
      table([
        [10, 59, hourly(0), 1],
        [11, 61, hourly(50), 1],
      ]),
      { cell: '100m' },
    );
    expect(summary.result.cellDegrees.lat).toBeCloseTo(0.00089932, 8);
    expect(summary.result.cellDegrees.lon / summary.result.cellDegrees.lat).toBeCloseTo(2, 9);
  });

  it('keeps the time span half-open', async () => {
    const input = table([5, 6, 29, 30].map((hour) => [4 + hour / 100, 52, hourly(hour), 1]));
    const { summary } = await runJob('hotspots', input, { from: hourly(6), to: hourly(30), step: '6h', strict: true });
    expect(summary.records).toEqual({ read: 4, used: 2, skipped: { 'outside the time span': 2 } });
    expect(summary.result.cube.steps).toBe(4);
  });

  it('says so where z is undefined', async () => {
    const { summary, text } = await runJob('hotspots', table([[4, 52, hourly(0), 1]]));
    expect(summary.warnings.join()).toMatch(/z is undefined.*S = 0/);
    expect(text('hotspots.csv')).toMatch(/^cell_x[^\n]*\n$/);
  });

  it('warns when strays stretch the cube, and not otherwise', async () => {
    const rows = Array.from({ length: 500 }, (_, i) => [4 + (i % 23) / 1000, 52 + (i % 19) / 1000, hourly(i % 200), 1]);
    const warningsOf = async (...more) => (await runJob('hotspots', table([...rows, ...more]))).summary.warnings;
    expect(await warningsOf()).toEqual([]);
    const repeated = table(Array.from({ length: 20_000 }, (_, i) => rows[(i % 30) * 16]));
    expect((await runJob('hotspots', repeated)).summary.warnings).toEqual([]);
    expect(await warningsOf([40, 52, hourly(3), 1])).toEqual([expect.stringContaining('--bbox')]);
    expect(await warningsOf([4, 52, hourly(-9000), 1])).toEqual([expect.stringContaining('--from')]);
  });

  it('names swapped columns when only the box shows them', async () => {
    expect(await refusalOf('hotspots', table([[40.75, -73.98, hourly(0), 1]]), { bbox: '-74,40,-73,41' })).toMatch(
      /swapped/,
    );
  });

  it('gives two-sided p values to full precision', () => {
    const known = [
      [0, 1],
      [1, 0.31731050786291415],
      [1.959963984540054, 0.05],
      [-3, 0.002699796063260189],
      [10, 1.523970604832105e-23],
    ];
    for (const [z, p] of known) expect(twoSidedP(z) / p).toBeCloseTo(1, 12);
  });
});
