// OpenStreetMap in any format, behind one reader.
import type { ByteSource } from '../../store/types.ts';
import { refusal, type Slice, type Span } from '../slice.ts';
import { kindOf } from '../sniff.ts';
import { asBuffer, markLength } from '../text/decode.ts';
import { cutText } from '../text/scanner.ts';
import type { Kind, OnElements } from './elements.ts';
import { cutOrc, inspectOrc, type OrcLayout, readOrc } from './osm2orc.ts';
import { inspectPbf, type PbfLayout, readPbf } from './pbf.ts';
import { inspectXml, readXml, type XmlLayout } from './xml.ts';

export type OsmLayout = PbfLayout | XmlLayout | OrcLayout;

export function isOsm(layout: { format: string }): layout is OsmLayout {
  return layout.format.startsWith('osm-');
}

/** Undefined for a file of another kind. `head` is its first bytes. */
export async function inspectOsm(file: string, source: ByteSource, head: Uint8Array): Promise<OsmLayout | undefined> {
  if (kindOf(head) === 'orc') return inspectOrc(file, source);
  const bytes = asBuffer(head);
  const opening = bytes.toString('latin1', markLength(head), 256);
  // The name serves for a file whose very start is damaged.
  if (opening.startsWith('\n\tOSMHeader', 4) || (/\.pbf$/i.test(file) && head[0] === 0))
    return inspectPbf(file, source);
  if (/^\s*\{\s*"version"[^[]*"generator"\s*:\s*"Overpass/.test(opening))
    throw refusal(file, "it is Overpass's JSON. Ask for XML, with [out:xml] in the query, or export it as GeoJSON.");
  return /^\s*<[?!a-z]/i.test(opening) ? inspectXml(file, source, bytes) : undefined;
}

export function cutOsm(layout: OsmLayout, size: number, count: number): Span[] {
  if (layout.format === 'osm-orc') return cutOrc(layout, count);
  return cutText(layout.start, size, count, layout.format === 'osm-xml' ? layout.linesBefore : 0);
}

/** `only` promises that nothing is asked but the ids, and the positions, refs or members of that kind. */
export function readOsm(slice: Slice<OsmLayout>, onElements: OnElements, only?: Kind): Promise<void> {
  if (slice.layout.format === 'osm-orc') return readOrc(slice.with(slice.layout), onElements, only);
  return (slice.layout.format === 'osm-pbf' ? readPbf : readXml)(slice, onElements);
}
