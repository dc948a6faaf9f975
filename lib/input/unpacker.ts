import { LIMITS } from '../core/limits.ts';
import { byteOrder, byteSize, printable } from '../core/words.ts';
import { asUtf8, xmlAsUtf8 } from '../formats/archive/encodings.ts';
import { Feed } from '../formats/archive/feed.ts';
import { gunzipped } from '../formats/archive/gzip.ts';
import { type ByteStream, type Member, tooManyMembers } from '../formats/archive/streams.ts';
import { tarMembers } from '../formats/archive/tar.ts';
import { type Conversion, type Converted, damage, type Wishes } from '../formats/gis/converted.ts';
import { GIS_SNIFF_BYTES, gisConverterOf, isShapes, shapefilePartOf } from '../formats/gis/kinds.ts';
import type { Parts } from '../formats/gis/shapefile.ts';
import { refusal } from '../formats/slice.ts';
import { type FileKind, kindOf, SNIFF_BYTES } from '../formats/sniff.ts';
import { declaredEncoding, markLength, utf16Of } from '../formats/text/decode.ts';
import { openSource, streamSource } from '../store/source.ts';
import { readPiece } from '../store/store.ts';
import type { ByteSource, Piece } from '../store/types.ts';
import type { InputFile } from '../workflow/manifest.ts';
import { isNotData } from './not-data.ts';
import { openersOf, shapefilesAmong, strayPart, streamOf, wholeSizeOf } from './shapefiles.ts';

/** Members [from, to) of a zip. */
export interface ZipShare {
  from: number;
  to: number;
  packedBytes: number;
}

export interface UnpackRules extends Wishes {
  /** Of an input file that is a zip, to unpack only these. */
  share?: ZipShare;
  ignores(path: string): boolean;
  /** Stores a member that cannot be streamed, such as a zip, whose index is at its end. */
  setAside(bytes: ByteStream): Promise<Piece>;
}

/** Ways to pack a single stream. The rarer ones load only when they are met. */
const CODECS: Partial<Record<FileKind, () => Promise<(file: string, packed: ByteStream) => ByteStream>>> = {
  gzip: async () => gunzipped,
  zstd: async () => (await import('../formats/archive/zstd.ts')).unzstded,
  bzip2: async () => (await import('../formats/archive/bzip2.ts')).bunzipped,
  xz: async () => (await import('../formats/archive/xz.ts')).unxzed,
};

/** The encoding of text that must be converted to UTF-8. */
function encodingOf(head: Uint8Array, encoding: string | undefined): string | undefined {
  if (kindOf(head)) return undefined;
  const isUnmarkedText = markLength(head) === 0 && !head.includes(0);
  return utf16Of(head) ?? (isUnmarkedText && encoding !== 'utf-8' ? encoding : undefined);
}

/** Undefined for what needs no converting. --encoding overrules what XML declares. */
function converterOf(
  head: Uint8Array,
  given: string | undefined,
): ((name: string, feed: Feed) => ByteStream) | undefined {
  const encoding = encodingOf(head, given);
  if (encoding) return (name, feed) => asUtf8(name, feed.stream(), encoding);
  const declared = given ? undefined : declaredEncoding(head);
  return declared ? (name, feed) => xmlAsUtf8(name, feed, declared) : undefined;
}

/** What the options ask of the files of the main input, or of an option that names files. */
export function wishesOf({ layer, sheet, encoding }: Wishes, group: string): Wishes {
  return { layer, sheet, encoding, wantsPolygons: group === 'regions' };
}

export async function needsUnpacking(file: InputFile, { encoding, wantsPolygons }: Wishes): Promise<boolean> {
  const start = await readPiece({ ...file, end: Math.min(file.end, file.start + GIS_SNIFF_BYTES) });
  const head = start.subarray(0, SNIFF_BYTES);
  const packings = [...Object.keys(CODECS), 'zip', 'tar', ...(wantsPolygons ? ['parquet'] : [])];
  const isGis = isShapes(head) || shapefilePartOf(file.name) || gisConverterOf(start, file.name);
  return packings.includes(kindOf(head) ?? '') || Boolean(isGis || converterOf(head, encoding));
}

const isWorkbook = (members: Member[]): boolean => members.some(({ path }) => path === 'xl/workbook.xml');
const isKmz = (name: string, members: Member[]): boolean =>
  /\.kmz$/i.test(name) || members.some(({ path }) => /^doc\.kml$/i.test(path));

const hasGisFile = (members: Member[]): boolean => members.some(({ path }) => /\.(shp|gpkg)$/i.test(path));

/** Whether each member of a zip is read without a look at the others. */
export function areSeparate(name: string, members: Member[]): boolean {
  const hasParts = members.some(({ path }) => shapefilePartOf(path));
  return !isWorkbook(members) && !isKmz(name, members) && !hasGisFile(members) && !hasParts;
}

export function mostUnpacked(file: InputFile): number {
  return Math.max(LIMITS.unpackedBytes, LIMITS.unpackedRatio * wholeSizeOf(file));
}

export function tooLarge(file: InputFile): Error {
  return refusal(
    file.name,
    `it unpacks to over ${byteSize(mostUnpacked(file))}, the limit for its size. Unpack it first.`,
  );
}

export const noDataFile = ({ name }: InputFile): Error => refusal(name, 'the archive holds no data file.');

/** Takes off every layer of one input file, converts GIS files and workbooks, and streams the plain files end to end. */
export class Unpacker {
  /** Filled as the stream is read. Their places count from its start. */
  readonly files: Omit<InputFile, 'location'>[] = [];
  readonly ignored: string[] = [];
  readonly warnings = new Set<string>();
  size = 0;
  /** The plain file that is being streamed. */
  current: Pick<InputFile, 'name' | 'plainName' | 'origin'> | undefined;
  /** Whether a tar has been met, which may hold any number of files. */
  isTar = false;
  private bytesAside = 0;
  /** Counts too what no file gets, such as a tar's ignored members. */
  private bytesInflated = 0;
  private members = 0;
  private readonly file: InputFile;
  private readonly rules: UnpackRules;

  constructor(file: InputFile, rules: UnpackRules) {
    this.file = file;
    this.rules = rules;
  }

  async *plainBytes(): ByteStream {
    const source = await openSource(this.file);
    yield* this.peeled('', streamSource(source), 0, source);
    if (this.files.length === 0 && !this.rules.share) throw noDataFile(this.file);
    this.files.sort((a, b) => byteOrder(a.name, b.name));
  }

  /** `path` leads from the input file to the member in hand, and is empty for the file itself. */
  private async *peeled(path: string, stream: ByteStream, depth: number, source?: ByteSource): ByteStream {
    const name = this.nameOf(path);
    if (depth > LIMITS.archiveDepth) {
      throw refusal(name, `it is packed more than the limit of ${LIMITS.archiveDepth} times over. Unpack it first.`);
    }
    const feed = new Feed(stream);
    const head = await feed.peek(SNIFF_BYTES);
    const kind = kindOf(head);
    const seekable = async (): Promise<ByteSource> => source ?? openSource(await this.setAside(feed.stream()));
    const unpacked = kind && (await CODECS[kind]?.());
    if (unpacked) {
      yield* this.peeled(path, this.counted(unpacked(name, feed.stream()), 'bytesInflated'), depth + 1);
    } else if (kind === 'tar') {
      this.isTar = true;
      yield* this.opened(path, this.seekableParts(tarMembers(name, feed)), depth + 1);
    } else if (kind === 'zip') {
      const { zipMembers } = await import('../formats/archive/zip.ts');
      const members = await zipMembers(name, await seekable());
      const share = source && this.rules.share;
      yield* this.unzipped(path, members.slice(share?.from, share?.to), depth + 1);
    } else if (kind === 'parquet' && this.rules.wantsPolygons) {
      const { convertGeoParquet } = await import('../formats/gis/geoparquet.ts');
      yield* this.converted(path, 'GeoParquet', convertGeoParquet, await seekable());
    } else if (isShapes(head) || (source && this.file.companions)) {
      yield* this.shapefile(path, { ...openersOf(source && this.file.companions), shp: () => feed.stream() });
    } else {
      const text = new Feed(this.asText(path, feed));
      const convert = await gisConverterOf(await text.peek(GIS_SNIFF_BYTES), name)?.();
      yield* convert ? this.converted(path, 'file', convert, text.stream()) : this.plain(path, text.stream());
    }
  }

  private async *asText(path: string, feed: Feed): ByteStream {
    const convert = converterOf(await feed.peek(SNIFF_BYTES), this.rules.encoding);
    yield* convert?.(this.nameOf(path), feed) ?? feed.stream();
  }

  private nameOf(path: string): string {
    return path ? `${this.file.name}/${path}` : this.file.name;
  }

  private setAside(bytes: ByteStream): Promise<Piece> {
    return this.rules.setAside(this.counted(bytes, 'bytesAside'));
  }

  private conversionOf(path: string): Conversion {
    const file = this.nameOf(path);
    return { ...this.rules, file, warn: (message) => this.warnings.add(`${printable(file)}: ${message}.`) };
  }

  private async *plain(path: string, bytes: ByteStream, { layer, origin }: Partial<Converted> = {}): ByteStream {
    const start = this.size;
    const [name, plainName] = [this.nameOf(path), (path || this.file.name).replace(/\.(gz|zst|bz2|xz)$/i, '')];
    const suffix = layer ? `/${layer}` : '';
    this.current = { name: name + suffix, plainName: plainName + suffix, ...(origin && { origin }) };
    yield* this.counted(bytes, 'size');
    this.files.push({ ...this.current, start, end: this.size });
  }

  private async *converted<Input>(
    path: string,
    format: string,
    convert: (conversion: Conversion, input: Input) => AsyncIterable<Converted>,
    input: Input,
  ): ByteStream {
    try {
      for await (const layer of convert(this.conversionOf(path), input)) yield* this.plain(path, layer.bytes, layer);
    } catch (error) {
      throw damage(this.nameOf(path), format, error);
    }
  }

  private async *shapefile(path: string, parts: Parts): ByteStream {
    yield* this.converted(path, 'Shapefile', (await import('../formats/gis/shapefile.ts')).convertShapefile, parts);
  }

  private async *unzipped(path: string, members: Member[], depth: number): ByteStream {
    if (isWorkbook(members)) {
      yield* this.converted(path, 'workbook', (await import('../formats/xlsx/workbook.ts')).convertWorkbook, members);
      return;
    }
    // The rest of a KMZ is icons, styles and models.
    if (isKmz(this.nameOf(path), members)) {
      const documents = members.flatMap(({ path: inner, open }) =>
        open && /\.kml$/i.test(inner) && !isNotData(inner)
          ? { path: inner, open: () => this.asText(path, new Feed(open())) }
          : [],
      );
      yield* this.converted(path, 'KMZ', (await import('../formats/gis/kml.ts')).convertKmz, documents);
      return;
    }
    // What comes with a Shapefile or a GeoPackage describes it.
    const wanted = hasGisFile(members) ? /\.(shp|shx|dbf|prj|cpg|gpkg|zip)$/i : /^/;
    yield* this.opened(
      path,
      members.map((member) => (wanted.test(member.path) ? member : { path: member.path })),
      depth,
    );
  }

  /** A Shapefile's files are read side by side, which a tar does not allow. */
  private async *seekableParts(members: AsyncIterable<Member>): AsyncGenerator<Member> {
    for await (const { path, open } of members) {
      const piece = open && shapefilePartOf(path) && (await this.setAside(open()));
      yield { path, open: piece ? () => streamOf(piece) : open };
    }
  }

  private async *opened(outer: string, members: Iterable<Member> | AsyncIterable<Member>, depth: number): ByteStream {
    const held: Required<Pick<Member, 'path' | 'open'>>[] = [];
    for await (const { path: inner, open } of members) {
      const path = outer ? `${outer}/${inner}` : inner;
      if (++this.members > LIMITS.archiveMembers) throw tooManyMembers(this.file.name);
      if (!open || isNotData(inner) || this.rules.ignores(inner)) this.ignored.push(`${this.file.location}/${path}`);
      else if (shapefilePartOf(inner)) held.push({ path, open });
      else yield* this.peeled(path, open(), depth);
    }
    if (held.length === 0) return;
    const shapefiles = shapefilesAmong(held, ({ path }) => path).map((files) => ({
      path: files.shp.path,
      parts: Object.fromEntries(Object.entries(files).map(([ending, { open }]) => [ending, open])) as Parts,
    }));
    if (shapefiles.length === 0) throw strayPart(this.nameOf(held[0].path));
    const { chooseShapefiles } = await import('../formats/gis/shapefile.ts');
    for (const { path, parts } of await chooseShapefiles(this.conversionOf(outer), shapefiles))
      yield* this.shapefile(path, parts);
  }

  private async *counted(stream: ByteStream, counter: 'size' | 'bytesAside' | 'bytesInflated'): ByteStream {
    const most = mostUnpacked(this.file);
    for await (const chunk of stream) {
      this[counter] += chunk.length;
      if (this[counter] > most) throw tooLarge(this.file);
      yield chunk;
    }
  }
}
