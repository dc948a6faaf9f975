import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { mutationsOf, outcomesOf } from '../../support/mutations.ts';
import { message, writeOrc } from '../../support/orc.ts';
import { asOrc, asPbf, asXml, boundary, node, readElements, way } from '../../support/osm.ts';

const ELEMENTS = [
  node(-7, -179.9999999, -89.1234567, { name: 'Ölçü <"&"> 😀\nline' }),
  node(5, 4.5, 52),
  node(12_345_678_901, 179.9999999, 89.5, { amenity: 'cafe', name: '' }),
  way(-3, [-7, 12_345_678_901, 5], { highway: 'path' }),
  way(2 ** 40, []),
  boundary(9, 'Dorp', ['w-3', 'n5', 'r9']),
];
const PBF_HEADER = asPbf([]);

function withBlob(body, { type = 'OSMData', size = body.length } = {}) {
  const header = message([
    [1, type],
    [3, size],
  ]);
  return Buffer.concat([PBF_HEADER, Uint8Array.of(0, 0, 0, header.length), header, body]);
}

describe.each([
  ['PBF', asPbf(ELEMENTS, { perBlock: 2 })],
  // Without a checksum, damage reaches the parser.
  ['PBF that is not packed', asPbf(ELEMENTS, { isPacked: false })],
  ['XML', asXml(ELEMENTS)],
  ['ORC', asOrc(ELEMENTS, { stripeRows: 4, compression: 'none' })],
])('%s', (_, bytes) => {
  it('gives back every element', async () => {
    expect(await readElements(bytes)).toEqual(ELEMENTS);
  });

  it('ends in a result or a refusal, however it is damaged', async () => {
    const { read, refused } = await outcomesOf(mutationsOf(bytes, 2000), readElements);
    expect(read).toBeGreaterThan(0);
    expect(refused).toBeGreaterThan(500);
  });
});

describe('the PBF reader', () => {
  it('reads plain nodes, with a granularity and offsets', async () => {
    const strings = message([
      [1, ''],
      [1, 'name'],
      [1, 'Put'],
    ]);
    const plain = message([
      [1, 2 * 42],
      [2, [1]],
      [3, [2]],
      [8, 2 * 500],
      [9, 2 * 250 - 1],
    ]);
    const block = message([
      [1, strings],
      [2, message([[1, plain]])],
      [17, 1000],
      [19, 50e9],
      [20, 4e9],
    ]);
    expect(await readElements(withBlob(message([[1, block]])))).toEqual([node(42, 3.99975, 50.0005, { name: 'Put' })]);
  });

  it('refuses a file that is cut anywhere inside a block, and names the block', async () => {
    const whole = asPbf(ELEMENTS.slice(0, 3));
    for (let length = PBF_HEADER.length + 1; length < whole.length; length++) {
      await expect(readElements(whole.subarray(0, length))).rejects.toThrow(
        `block at byte ${PBF_HEADER.length} cannot be read (the file ends inside it)`,
      );
    }
  });

  it.each([
    ['a header of 4 GB', Buffer.concat([PBF_HEADER, Buffer.alloc(8, 255)]), /claims 4,294,967,295 bytes/],
    ['a blob of 2 GB', withBlob(Buffer.alloc(9), { size: 2e9 }), /claims 2,000,000,000 bytes/],
    [
      'a content of 2 GB',
      withBlob(
        message([
          [2, 2e9],
          [3, deflateSync('x')],
        ]),
      ),
      /claims 2,000,000,000 bytes/,
    ],
    [
      'more content than it claims',
      withBlob(
        message([
          [2, 10],
          [3, deflateSync(Buffer.alloc(1e6))],
        ]),
      ),
      /not unpack/,
    ],
    ['a damaged type', withBlob(message([[1, '']]), { type: 'OSMDbta' }), /its type is "OSMDbta"/],
  ])('refuses %s', async (_, bytes, cause) => {
    await expect(readElements(bytes)).rejects.toThrow(cause);
  });

  it('refuses a history file', async () => {
    const bytes = withBlob(message([[1, message([[4, 'HistoricalInformation']])]]), { type: 'OSMHeader' });
    await expect(readElements(bytes.subarray(PBF_HEADER.length))).rejects.toThrow(/history.*time-filter/);
  });
});

describe('the XML reader', () => {
  const read = (body) => readElements(Buffer.from(`<osm>\n${body}`));

  it('reads what editors and Overpass write', async () => {
    const elements = await read(`<note>Data</note><!-- <node id="8" lat="1" lon="1"/> -->
      <node lon = '1.5' user='a id="4" >' id='1' lat='2'><tag v='A &amp; B&#x21; &lt;&#246;' k='name'></tag></node>
      <node id='2' action='delete' lat='3' lon='3' />
      <relation id="3"><bounds minlat="1"/><member type="way" ref="4" role=""><nd lat="1" lon="2"/></member></relation>
      </osm><!-- end -->`);
    expect(elements).toMatchObject([
      node(1, 1.5, 2, { name: 'A & B! <ö' }),
      { id: 3, members: [{ id: 4 }] },
      { id: 4, refs: [elements[3].id] },
      { lon: 2, lat: 1 },
    ]);
  });

  it('reads an element that is longer than a window', async () => {
    const long = way(
      1,
      Array.from({ length: 30_000 }, (_, at) => at),
    );
    expect(await readElements(asXml([node(1, 1, 1), long]))).toEqual([node(1, 1, 1), long]);
  });

  it.each([
    ['<node id="1" lat="1" lon="1"/>\n', /line 2: it ends before <\/osm>/],
    ['<way id="1">\n<nd ref="x"/></way></osm>', /line 3: a <nd> has no valid ref/],
    ['<way id="1">\n<way id="2"/></osm>', /line 3: way 1 is never closed/],
    ['<node id=1/></osm>', /line 2: a tag is not well formed/],
    ['<node id="1" version="1"/><node id="1" version="2"/></osm>', /history/],
    ['<remark> runtime error: Query timed out </remark></osm>', /Overpass stopped/],
    ['</osm>\n<osm><node id="1"/></osm>', /more elements follow/],
  ])('refuses %j', async (body, cause) => {
    await expect(read(body)).rejects.toThrow(cause);
  });

  it("says what to do about Overpass's JSON", async () => {
    const json = '{\n  "version": 0.6,\n  "generator": "Overpass API 0.7.62",\n  "elements": []\n}';
    await expect(readElements(Buffer.from(json))).rejects.toThrow('[out:xml]');
  });

  it('refuses other XML', async () => {
    await expect(readElements(Buffer.from('<osmChange></osmChange>'))).rejects.toThrow(/apply-changes/);
    await expect(readElements(Buffer.from('<kml></kml>'))).rejects.toThrow(/root "kml"/);
  });
});

describe('the osm2orc reader', () => {
  it('refuses half the schema, and a history', async () => {
    const other = writeOrc({ id: 'long', x: 'long', nds: [{ ref: 'long' }] }, [{ id: 1, x: 2 }]);
    await expect(readElements(other)).rejects.toThrow(/lacks type, tags.*\nColumns found: id, x/);
    await expect(readElements(asOrc([{ ...node(1, 1, 1), visible: false }]))).rejects.toThrow(/history/);
  });
});
