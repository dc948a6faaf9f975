import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range, sumOf } from '../../../lib/core/arrays.ts';
import { Random } from '../../../lib/core/random.ts';
import { fileWith } from '../../support/files.ts';
import { writeOrc } from '../../support/orc.ts';
import { refusalOf, runJob } from '../../support/run.ts';
import { box, feature, regionsFile } from '../../support/shapes.ts';

const PAIR = { West: box(1, 1, 2, 2), East: box(2, 1, 3, 2) };
const tableOf = (points) => fileWith(`lon,lat\n${points.join('\n')}\n`);
const run = (file, regions, options) => runJob('regions', file, { regions: regionsFile(regions), ...options });
const regionsOf = ({ rows }) => rows('features.csv').map(({ region }) => region);

/** Triangles that tile a rectangle, whose inner corners are shaken. */
function tiling(random, side, step) {
  const shaken = (line) => 3 + step * (line + (line % side === 0 ? 0 : (random.below(5) - 2) / 16));
  const corners = range(side + 1).map((x) => range(side + 1).map((y) => [shaken(x), shaken(y)]));
  return range(side * side).flatMap((cell) => {
    const [x, y] = [cell % side, Math.floor(cell / side)];
    const around = [corners[x][y], corners[x + 1][y], corners[x + 1][y + 1], corners[x][y + 1]];
    const [a, b, c, d] = random.below(2) ? around : around.reverse();
    return [
      [a, b, c, a],
      [a, c, d, a],
    ];
  });
}

describe('points in given regions', () => {
  it('keeps each id, row and value with its point, among plain ids, other ids and unusable rows', async () => {
    const idOf = (row) => (row % 1500 === 7 ? `a-${row}` : row % 2100 === 3 ? '' : `${'p'.repeat(row % 40)}${row}`);
    const isUsable = (row) => row % 1777 !== 5 && (row < 3000 || row > 3100);
    const rows = range(9000).map((row) => [idOf(row), isUsable(row) ? 1.5 + (row % 2) : '', 1.5, row, row % 3]);
    const input = fileWith(`id,lon,lat,amount,kind\n${rows.join('\n')}\n`);
    const result = await run(input, PAIR, { sum: 'amount', by: 'kind' });
    const used = range(9000).filter(isUsable);
    expect(result.rows('features.csv').map(({ row, id, region }) => [Number(row), id, region])).toEqual(
      used.map((row) => [row + 1, idOf(row), row % 2 ? 'East' : 'West']),
    );
    for (const { region, category, sum } of result.rows('category_counts.csv')) {
      const own = used.filter((row) => row % 2 === Number(region === 'East') && row % 3 === Number(category));
      expect(Number(sum)).toBe(sumOf(own, Number));
    }
  });

  it('counts each point of a tiling exactly once, on edges and vertices too', async () => {
    const property = async (seed, side, step, shards) => {
      const triangles = tiling(new Random(seed), side, step);
      const along = ([ax, ay], [bx, by]) =>
        [0, 0.5, 1 / 3].map((part) => [ax + part * (bx - ax), ay + part * (by - ay)]);
      const points = triangles.flatMap((ring) => [0, 1, 2].flatMap((at) => along(ring[at], ring[at + 1])));
      const result = await run(
        tableOf(points),
        triangles.map((ring) => feature('Polygon', [ring])),
        { shards },
      );
      expect(sumOf(result.rows('counts.csv'), ({ count }) => Number(count))).toBe(points.length);
      expect(result.summary.warnings).toEqual([]);
      for (const [row, region] of regionsOf(result).entries()) {
        const [[x, y], ring] = [points[row], triangles[region - 1]];
        const turns = [0, 1, 2].map(
          (at) =>
            (ring[at + 1][0] - ring[at][0]) * (y - ring[at][1]) - (ring[at + 1][1] - ring[at][1]) * (x - ring[at][0]),
        );
        expect(turns.every((turn) => turn > -1e-13) || turns.every((turn) => turn < 1e-13)).toBe(true);
      }
    };
    const cases = [
      fc.nat(),
      fc.integer({ min: 1, max: 5 }),
      fc.constantFrom(1, 0.1, 0.007),
      fc.integer({ min: 1, max: 4 }),
    ];
    await fc.assert(fc.asyncProperty(...cases, property), { seed: 1, numRuns: 25 });
  });

  it('writes each point with its file, row, id and name, and skips unknown positions', async () => {
    const file = fileWith(
      'ID;Name;Latitude;Longitude\n007;"Café; ""A""";1,5;2,5\n8;;0;0\n9;@x;1,25;1,5\n;;5;5\n',
      'p.csv',
    );
    const { text, summary } = await run(file, PAIR);
    expect(text('features.csv').split('\n')).toEqual([
      'file,row,id,name,lat,lon,region,region_id,method',
      'p.csv,1,007,"Café; ""A""",1.5,2.5,East,2,geometry',
      "p.csv,3,9,'@x,1.25,1.5,West,1,geometry",
      'p.csv,4,,,5,5,,,unassigned',
      '',
    ]);
    expect(summary.records).toEqual({ read: 4, used: 3, skipped: { 'unknown position': 1 } });
  });

  it('writes every position so that it reads back the same, and short ones as they came', async () => {
    const random = new Random(1);
    const degrees = (most, digits) => Number(random.between(-most, most).toFixed(digits));
    const points = range(70_000).map((row) => [degrees(180, row % 16) || 180, degrees(row % 5 ? 90 : 0.01, row % 16)]);
    const rows = (await run(tableOf(points), PAIR)).text('features.csv').trimEnd().split('\n').slice(1);
    const isRight = ([lon, lat], at) => {
      const [, row, , , ...position] = rows[at].split(',');
      const isSame = (value, text) => Number(text) === value && (at % 16 > 6 || text === String(value));
      return row === String(at + 1) && isSame(lat, position[0]) && isSame(lon, position[1]);
    };
    expect(points.filter((point, at) => !isRight(point, at))).toEqual([]);
  });

  it('takes ORC that is not OpenStreetMap as a table', async () => {
    const orc = writeOrc({ lon: 'long', lat: 'long' }, [{ lon: 3, lat: 2 }]);
    expect(regionsOf(await run(fileWith(orc, 'p.orc'), PAIR))).toEqual(['East']);
  });

  it.each([
    ['```json\n', '\n```\n'],
    ['// From {the} "office"\r\n', ''],
  ])('reads GeoJSON behind %j', async (before, after) => {
    const collection = JSON.stringify({ type: 'FeatureCollection', features: [feature('Point', [2.5, 1.5])] });
    expect(regionsOf(await run(fileWith(before + collection + after, 'p.geojson'), PAIR))).toEqual(['East']);
  });

  it('filters on columns, and lets the other rows vote', async () => {
    const file = fileWith('lon,lat,kind,addr:city\n1.5,1.5,shop,\n5,5,shop,\n5,5.1,home,East\n6,6,shop,West\n');
    const result = await run(file, PAIR, { where: 'kind=shop', assign: 'geometry,tag,nearest', k: 1 });
    expect(regionsOf(result)).toEqual(['West', 'East', 'West']);
    expect(result.summary.result.assigned).toEqual({ geometry: 1, tag: 1, nearest: 1 });
    expect(await refusalOf('regions', file, { regions: regionsFile(PAIR), where: 'sort=shop' })).toMatch(
      /no column that --where/,
    );
  });

  it('gives a point in several regions to the smallest, and says so', async () => {
    const result = await run(
      tableOf([
        [1.5, 1.5],
        [5, 5],
      ]),
      { Large: box(0, 0, 9, 9), ...PAIR },
    );
    expect(regionsOf(result)).toEqual(['West', 'Large']);
    expect(result.summary.warnings).toEqual([expect.stringMatching(/overlap: 1 feature/)]);
  });

  it('follows a region across the antimeridian, cut or not', async () => {
    const cut = feature('MultiPolygon', [box(179, 1, 180, 2), box(-180, 1, -179, 2)], { name: 'Cut' });
    const regions = [cut, feature('Polygon', box(179, 3, 181, 4), { name: 'Whole' })];
    const points = [
      [179.5, 1.5],
      [-179.5, 1.5],
      [179.5, 3.5],
      [-179.5, 3.5],
      [10, 3.5],
    ];
    expect(regionsOf(await run(tableOf(points), regions))).toEqual(['Cut', 'Cut', 'Whole', 'Whole', '']);
  });

  it('gives the same when the points are sent to regions that are read apart', async () => {
    const random = new Random(1);
    const disc = (lon, radius) => [
      range(301).map((at) => [lon + radius * Math.cos((at % 300) / 47.75), radius * Math.sin((at % 300) / 47.75)]),
    ];
    // They overlap, and lie on both sides of the antimeridian.
    const discs = range(12).map((at) => feature('Polygon', disc(175 + at, 0.5 + (at % 3) / 2)));
    const file = tableOf(
      range(2000).map(() => [((random.between(173, 188) + 180) % 360) - 180, random.between(-2, 2)]),
    );
    const [whole, apart] = [await run(file, discs, { shards: 1 }), await run(file, discs, { shards: 5 })];
    const findTasks = ({ summary }) => summary.stages.find(({ name }) => name === 'FindRegions')?.tasks ?? 0;
    expect([whole, apart].map(findTasks)).toEqual([0, 5]);
    expect(apart.files()).toEqual(whole.files());
    expect(apart.summary.warnings).toEqual(whole.summary.warnings);
  });

  it('simplifies only when asked', async () => {
    const bulge = {
      A: [
        [
          [1, 1],
          [2, 0.95],
          [3, 1],
          [3, 2],
          [1, 2],
          [1, 1],
        ],
      ],
    };
    const file = tableOf([[2, 0.98]]);
    expect(regionsOf(await run(file, bulge))).toEqual(['A']);
    expect(regionsOf(await run(file, bulge, { simplify: '10deg' }))).toEqual(['']);
  });

  it('finds the property with the name, or asks for it', async () => {
    const file = tableOf([[1.5, 1.5]]);
    const having = (properties) => [feature('Polygon', PAIR.West, properties)];
    expect(regionsOf(await run(file, having({ code: 'X', GM_NAAM: 'Dorp' })))).toEqual(['Dorp']);
    expect(regionsOf(await run(file, having({ code: 7, name: 'Dorp' }), { nameField: 'CODE' }))).toEqual(['7']);
    const regions = regionsFile(having({ NAME_1: 'Land', NAME_2: 'Dorp' }));
    expect(await refusalOf('regions', file, { regions })).toMatch(
      /--name-field NAME.\nProperties found: NAME_1, NAME_2/,
    );
    expect(await refusalOf('regions', file, { regions, nameField: 'NAME_3' })).toMatch(/no property is named "NAME_3"/);
  });

  it('refuses points without regions, and regions without polygons', async () => {
    const file = tableOf([[1.5, 1.5]]);
    expect(await refusalOf('regions', file)).toMatch(/Give them with --regions/);
    expect(await refusalOf('regions', file, { regions: file })).toMatch(/--regions takes GeoJSON/);
    expect(await refusalOf('regions', file, { regions: regionsFile([feature('Point', [1, 1])]) })).toMatch(
      /has no polygon/,
    );
  });
});
