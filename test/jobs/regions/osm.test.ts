import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { range } from '../../../lib/core/arrays.ts';
import { Random } from '../../../lib/core/random.ts';
import { provinceElements } from '../../../lib/jobs/regions/demo.ts';
import { Land } from '../../../lib/jobs/regions/demo-land.ts';
import { fileWith } from '../../support/files.ts';
import { mutationsOf, outcomesOf } from '../../support/mutations.ts';
import { asOrc, asPbf, asXml, boundary, node, relation, sorted, square, way } from '../../support/osm.ts';
import { refusalOf, runJob } from '../../support/run.ts';
import { box, isInPolygon, regionsFile } from '../../support/shapes.ts';

const PUB = { amenity: 'pub' };
/** Ring has a hole, which is an exclave of Isle. Cut lacks a way. */
const TOWNS = [
  ...square(100, 1, 1, 4),
  ...square(110, 2, 2, 2),
  ...square(120, 6, 1, 1),
  boundary(1, 'Ring', ['w110', 'w100']),
  boundary(2, 'Isle', ['w120', 'n121', 'w110'], { 'name:nl': 'Eiland' }),
  boundary(3, 'Cut', ['w120', 'w999']),
];
const mapWith = (...elements) => fileWith(asPbf(sorted([...TOWNS, ...elements]), { perBlock: 3 }), 'map.osm.pbf');
const run = (file, options) => runJob('regions', file, { where: 'amenity=pub', ...options });
const refusal = (file, options) => refusalOf('regions', file, { where: 'amenity=pub', ...options });
const placesOf = ({ rows }) => rows('features.csv').map(({ id, region, method }) => `${id} ${region} ${method}`);
const countsOf = ({ rows }) => rows('counts.csv').map(({ region, count }) => `${region} ${count}`);

describe('regions in OpenStreetMap', () => {
  it('counts nodes, ways and relations once each, at a point on them', async () => {
    const result = await run(
      mapWith(
        node(1, 3, 3, { ...PUB, name: '=Hole', brewery: 'Own' }),
        node(2, 9, 9, PUB),
        node(3, 1.5, 1.5, { amenity: 'bank' }),
        ...square(200, 1.2, 1.2, 3.6),
        ...square(210, 1.8, 1.8, 2.4),
        // The middle of each of these lies in Isle, but only the area covers it.
        way(220, [201, 202, 203, 204, 201], { ...PUB, barrier: 'fence' }),
        way(221, [201, 202, 203, 204, 201], PUB),
        relation(10, ['w200', 'w210'], { ...PUB, type: 'multipolygon' }),
        relation(11, ['r12'], PUB),
        relation(12, ['r11', 'r13']),
        relation(13, ['n3']),
      ),
      { where: 'amenity=pub,brewery=*' },
    );
    expect(placesOf(result)).toEqual([
      'node/1 Isle geometry',
      'node/2  unassigned',
      'way/220 Ring geometry',
      'way/221 Isle geometry',
      'relation/10 Ring geometry',
      'relation/11 Ring geometry',
    ]);
    expect(countsOf(result)).toEqual(['Ring 3', 'Isle 2']);
    expect(result.rows('features.csv')[0]).toMatchObject({
      name: "'=Hole",
      lat: '3',
      lon: '3',
      region_id: 'relation/2',
    });
    expect(result.summary.result).toEqual({
      source: 'osm',
      regions: 2,
      features: 6,
      assigned: { geometry: 5, tag: 0, nearest: 0 },
      unassigned: 1,
      unclosedBoundaries: [{ id: 'relation/3', name: 'Cut', reason: 'the file lacks 1 of its 2 ways' }],
    });
    const shapes = JSON.parse(result.text('regions.geojson')).features.map(({ geometry }) => geometry.coordinates);
    expect(shapes.map((polygons) => polygons.map((rings) => rings.length))).toEqual([[2], [1, 1]]);
  });

  it('matches a key only with its own value, among few tags or very many', async () => {
    const many = Object.fromEntries(range(150).map((at) => [`key${at}`, 'pub']));
    const tagged = [PUB, { amenity: 'bar', shop: 'pub' }, {}, { ...many, ...PUB }, { ...many, amenity: 'bar' }];
    const elements = tagged.flatMap((tags, at) => [node(at + 1, 3, 3, tags), way(at + 1, [1], tags)]);
    const { rows } = await run(fileWith(asPbf(sorted([...TOWNS, ...elements]))), { where: 'amenity=pub,shop=bar' });
    expect(rows('features.csv').map(({ id }) => id)).toEqual(['node/1', 'node/4', 'way/1', 'way/4']);
  });

  it('tries the methods in the order given', async () => {
    const address = (id, lon, city) => node(id, lon, 8, { 'addr:city': city });
    const file = mapWith(
      node(1, 1.5, 1.5, { ...PUB, 'addr:city': 'EILAND ' }),
      node(2, 20, 20, { ...PUB, 'addr:city': 'Elsewhere' }),
      node(3, 8, 8, PUB),
      address(4, 8.1, 'Isle'),
      address(5, 8.2, 'Ring'),
      ...square(200, 8.3, 8, 0.01, { 'addr:city': 'ring' }),
    );
    const placed = async (assign, k) => placesOf(await run(file, { assign, k })).map((line) => line.slice(7));
    expect(await placed(undefined)).toEqual(['Ring geometry', ' unassigned', ' unassigned']);
    expect(await placed('tag,geometry')).toEqual(['Isle tag', ' unassigned', ' unassigned']);
    expect((await placed('geometry,nearest', 3))[2]).toBe('Ring nearest');
    expect((await placed('geometry,nearest', 2))[2]).toBe('Isle nearest');
  });

  it('keeps two regions of one name apart, and gives an address to the nearer', async () => {
    const twin = [...square(130, 20, 1, 1), boundary(4, 'Ring', ['w130'])];
    const { rows } = await run(mapWith(...twin, node(1, 19, 1, { ...PUB, 'addr:city': 'Ring' })));
    expect(rows('counts.csv').map(({ id, count }) => `${id} ${count}`)).toEqual([
      'relation/4 1',
      'relation/2 0',
      'relation/1 0',
    ]);
  });

  it('skips a feature whose nodes are not in the file, or with --strict refuses it', async () => {
    const file = mapWith(node(1, 3, 3, PUB), way(300, [998, 999], PUB), way(301, [998, 1], PUB));
    expect((await run(file)).summary.records).toEqual({
      read: 3,
      used: 2,
      skipped: { 'none of its nodes in the file': 1 },
    });
    expect(await refusal(file, { strict: true })).toMatch(/map.osm.pbf, way\/300: none of its nodes/);
    expect(await refusal(mapWith(way(300, [998], PUB)))).toMatch(/No usable record.*\n.*none of its nodes/);
  });

  it.each([1, 2, 9])('takes a node from the first extract that has it, in %i shards', async (shards) => {
    const older = asPbf([node(900, 1.5, 1.5), way(300, [900], PUB)]);
    const newer = asPbf(sorted([...TOWNS, node(899, 1, 1), node(900, 3, 3)]));
    const result = await run([fileWith(older), fileWith(newer)], { shards });
    expect(placesOf(result)).toEqual(['way/300 Ring geometry']);
  });

  it.each([1, 4])("reads Overpass's out geom and out center, in %i shards", async (shards) => {
    const nds = (...points) =>
      points.map(([lon, lat, ref]) => `<nd ${ref ? `ref="${ref}" ` : ''}lat="${lat}" lon="${lon}"/>`).join('');
    const pub = '<tag k="amenity" v="pub"/>';
    const file = fileWith(`<osm>
      <way id="1"><center lat="2" lon="2.5"/><nd ref="90"/><nd ref="91"/>${pub}</way>
      <way id="2"><bounds minlat="1"/>${nds([2, 2, 1], [3, 2, 2], [3, 3, 3], [2, 3, 4], [2, 2, 1])}${pub}</way>
      <way id="3"><nd ref="92"/>${pub}</way>
      <relation id="1"><center lat="7" lon="8"/>${pub}</relation>
      <relation id="2"><member type="node" ref="5" role="" lat="4" lon="3"/>${pub}</relation>
      <relation id="3">
        <member type="way" ref="7" role="outer">${nds([1, 1], [5, 1], [5, 5])}</member>
        <member type="way" ref="8" role="outer">${nds([1, 1], [1, 5], [5, 5])}</member>
        <tag k="boundary" v="administrative"/><tag k="admin_level" v="8"/><tag k="name" v="Dorp"/>
      </relation></osm>`);
    const { rows, summary } = await run(file, { shards });
    expect(rows('features.csv').map(({ id, lon, lat, region }) => `${id} ${lon} ${lat} ${region}`)).toEqual([
      'way/1 2.5 2 Dorp',
      'way/2 2.5 2.5 Dorp',
      'relation/1 8 7 ',
      'relation/2 3 4 Dorp',
    ]);
    expect(summary.warnings).toEqual([expect.stringMatching(/no position.*out geom/)]);
    expect(await refusal(file, { shards, adminLevel: 6 })).toMatch(/Levels that have regions: 8 /);
  });

  it('takes its regions from GeoJSON when told to', async () => {
    const regions = regionsFile({ All: box(0, 0, 9, 9) });
    expect(countsOf(await run(mapWith(...square(200, 1, 1, 1, PUB)), { regions }))).toEqual(['All 1']);
  });

  it('names the levels that have regions when the one asked for has none', async () => {
    const file = mapWith(node(1, 3, 3, PUB), boundary(5, 'Land', ['w100', 'w998'], { admin_level: '2' }));
    expect(await refusal(file, { adminLevel: 6 })).toMatch(
      /no boundary of admin level 6. Levels that have regions: 8 \(2 regions\)\./,
    );
    expect(await refusal(file, { adminLevel: 2 })).toMatch(/level 2 closes: Land \(the file lacks 1 of its 2 ways\)/);
  });

  it.each([
    [{ where: undefined }, /say what to count/],
    [{ where: 'amenity=pubs' }, /none of the 19 elements matches --where amenity=pubs/],
    [{ where: 'amenity' }, /--where must be a list of key=value/],
    [{ assign: 'guess' }, /--assign must be/],
    [{ simplify: '10' }, /--simplify must be an angle/],
  ])('refuses the options %j', async (options, cause) => {
    expect(await refusal(mapWith(node(1, 3, 3, PUB)), options)).toMatch(cause);
  });

  it('ends in a result or a refusal, however a PBF file is damaged and split', async () => {
    const bytes = asPbf(sorted([...TOWNS, ...square(200, 1, 1, 1, PUB)]), { isPacked: false, perBlock: 8 });
    const outcomes = await outcomesOf(mutationsOf(bytes, 100), (damaged) => run(fileWith(damaged), { shards: 2 }));
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(5);
  });
});

describe('a generated province', () => {
  const land = new Land(4);
  const elements = [...provinceElements(land, 60)];
  const options = { where: 'building=*,amenity=*', assign: 'tag,geometry,nearest' };
  const pbf = asPbf(elements, { perBlock: 200 });
  const resultOf = async (contents, more) =>
    (
      await run(
        contents.map((bytes) => fileWith(bytes, 'map')),
        { ...options, ...more },
      )
    ).files();

  it('has each feature in the municipality that a plain ray cast gives', async () => {
    const features = (await run(fileWith(pbf), { where: 'building=*', assign: 'geometry' })).rows('features.csv');
    const cells = range(16).map((cell) => land.polygonsOf(cell).map((rings) => rings.map((ring) => ring.flat())));
    expect(features.length).toBe(elements.filter(({ tags }) => tags?.building).length);
    for (const { lon, lat, region_id } of features) {
      const cell = cells.findIndex((polygons) => polygons.some((polygon) => isInPolygon(polygon, +lon, +lat)));
      expect(region_id).toBe(cell < 0 ? '' : `relation/${cell + 1}`);
    }
  });

  it('gives the same bytes as PBF, XML and ORC, in any number of shards', async () => {
    const expected = await resultOf([pbf]);
    for (const bytes of [pbf, gzipSync(asXml(elements)), asOrc(elements, { stripeRows: 700 })])
      for (const shards of [1, 13]) expect(await resultOf([bytes], { shards })).toEqual(expected);
  });

  it('gives the same counts when it is shuffled, or comes as extracts that overlap', async () => {
    const random = new Random(1);
    const shuffled = elements
      .map((one) => [random.next(), one])
      .sort(([a], [b]) => a - b)
      .map(([, one]) => one);
    const halves = [0, 1].map((half) =>
      asPbf(
        elements.filter((_, at) => at % 3 !== half),
        { perBlock: 200 },
      ),
    );
    const expected = (await resultOf([pbf]))['counts.csv'];
    for (const contents of [[asXml(shuffled)], halves])
      expect((await resultOf(contents, { shards: 6 }))['counts.csv']).toBe(expected);
  });

  it.each([1, 9])('is refused when cut off or corrupt, in %i shards', async (shards) => {
    const middle = pbf.indexOf('OSMData', pbf.length >> 1);
    const flipped = (at) => Buffer.from(pbf).fill(pbf[at] ^ 1, at, at + 1);
    for (const bytes of [flipped(middle), flipped(middle + 100), pbf.subarray(0, middle + 100)]) {
      const message = await refusal(fileWith(bytes), { ...options, shards });
      expect(message.replaceAll(',', '')).toContain(`block at byte ${middle - 6} `);
    }
  });
});
