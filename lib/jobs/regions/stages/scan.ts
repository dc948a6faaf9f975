// The Scan stage: reads the input once, whatever its format, and keeps the features and the boundaries.

import { sumOf } from '../../../core/arrays.ts';
import { InputError } from '../../../core/errors.ts';
import { MIB } from '../../../core/units.ts';
import { counted, printable } from '../../../core/words.ts';
import { firstFeatures, type GeoJsonLayout, inspectGeoJson } from '../../../formats/geojson/features.ts';
import { boxOfShape, shapeOf, whyNotDegrees } from '../../../formats/geojson/geometry.ts';
import { cutOsm, inspectOsm, isOsm, type OsmLayout } from '../../../formats/osm/osm.ts';
import { refusal } from '../../../formats/slice.ts';
import { cutTable, type TableLayout } from '../../../formats/table/table.ts';
import { cutText } from '../../../formats/text/scanner.ts';
import { readingOf, readStage } from '../../../input/read-stage.ts';
import { crsClaimsOf, type Reader, tableReader } from '../../../input/reader.ts';
import type { ByteSource } from '../../../store/types.ts';
import type { InputFile } from '../../../workflow/manifest.ts';
import type { PlanContext } from '../../../workflow/stage.ts';
import { comparisonsOf, type Options } from '../options.ts';
import { type Part, PartWriter, type PlacedPart } from './feature-parts.ts';
import type { OsmBlock, OsmFile } from './osm-blocks.ts';
import { type Level, OsmScan } from './scan-osm.ts';
import { checkWhereColumns, scanGeoJson, scanTable, tableSpecOf } from './scan-points.ts';

type Layout = OsmLayout | GeoJsonLayout | TableLayout;

interface Found {
  features: Part[];
  boundaries: Part[];
  blocks: OsmBlock[];
  files: Map<number, OsmFile>;
  levels: Map<number, Level>;
  elementCount: number;
}

export const HEAD_BYTES = 256 * 1024;

async function refuseOddPositions(file: string, source: ByteSource, layout: GeoJsonLayout): Promise<void> {
  if (layout.crs?.isProjected) return;
  const shapes = (await firstFeatures(source, layout, 50)).flatMap(({ geometry }) => shapeOf(geometry) ?? []);
  const causes = shapes.flatMap((shape) => whyNotDegrees(boxOfShape(shape)) ?? []);
  if (causes.length > 0.75 * shapes.length) throw refusal(file, causes[0]);
}

async function inspect(file: InputFile, source: ByteSource, options: Options): Promise<Layout> {
  const head = await source.read(0, HEAD_BYTES);
  const osm = await inspectOsm(file.name, source, head);
  if (osm && options.where) return osm;
  if (osm) throw refusal(file.name, 'say what to count in it, as with --where amenity=cafe or --preset breweries.');

  const layout =
    (await inspectGeoJson(file.name, source, head, crsClaimsOf(file, options))) ??
    (await tableReader(tableSpecOf(options), { ...options, where: comparisonsOf(options) }).inspect(file, source));
  if (layout.format === 'geojson') await refuseOddPositions(file.name, source, layout);
  else checkWhereColumns(file.name, layout, options);
  if (options.regions || layout.format === 'empty') return layout;
  throw refusal(
    file.name,
    'it is not OpenStreetMap, so it brings no boundaries. Give them with --regions FILE.geojson.',
  );
}

function readerOf(options: Options): Reader<Layout> {
  return {
    inspect: (file, source) => inspect(file, source, options),
    cut(layout, size, count) {
      if (isOsm(layout)) return cutOsm(layout, size, count);
      return layout.format === 'geojson'
        ? cutText(layout.start, size, count, layout.linesBefore)
        : cutTable(layout, size, count);
    },
  };
}

export const scan = readStage<Options, Layout, Found, true>({
  name: 'Scan',
  taskBytes: { smallest: MIB, largest: 32 * MIB },
  reader: readerOf,
  prepare: async () => true,
  setupAhead: () => true,
  trialSetup: () => true,
  explainEmpty({ where }, results) {
    const elements = sumOf(results, ({ elementCount }) => elementCount);
    if (elements === 0) return undefined;
    return new InputError(
      `No usable record: none of the ${counted(elements, 'element')} matches --where ${printable(String(where))}. ` +
        'Check the tags, which must match exactly, or try key=*.',
    );
  },
  consumer(context) {
    const { options } = context;
    const features = new PartWriter();
    const osm = new OsmScan(options, features);
    const files = new Map<number, OsmFile>();
    return {
      async read(slice, file, fileIndex) {
        const { layout } = slice;
        if (isOsm(layout)) {
          files.set(fileIndex, { file, layout });
          await osm.read(slice.with(layout), fileIndex);
        } else if (layout.format === 'geojson') await scanGeoJson(slice.with(layout), options, features);
        else await scanTable(slice.with(layout), options, features);
        features.closeSlice();
        osm.boundaries.closeSlice();
      },
      finish: async () => ({
        features: await features.save(context, 'features'),
        boundaries: await osm.boundaries.save(context, 'boundaries'),
        blocks: osm.blocks,
        files,
        levels: osm.levels,
        elementCount: osm.elementCount,
      }),
    };
  },
});

export interface Scanned {
  features: PlacedPart[];
  boundaries: PlacedPart[];
  blocks: OsmBlock[];
  files: Map<number, OsmFile>;
  levels: [number, Level][];
}

/** What all tasks of the scan found, in input order. */
export async function scanned(context: PlanContext<Options>): Promise<Scanned> {
  const { chunks } = await readingOf(context, scan);
  const placed = (list: 'features' | 'boundaries'): PlacedPart[] =>
    chunks.flatMap(({ result, slices }) => result[list].map((part) => ({ ...part, place: slices[part.slice] })));
  const blocks = chunks.flatMap(({ result }) => result.blocks);
  for (const [index, block] of blocks.entries()) block.ordinal = index + 1;
  return {
    features: placed('features'),
    boundaries: placed('boundaries'),
    blocks,
    files: new Map(chunks.flatMap(({ result }) => [...result.files])),
    levels: chunks.flatMap(({ result }) => [...result.levels]),
  };
}
