// Nodes, ways and relations from the tags of XML.
import * as osm from './elements.ts';
import { Malformed } from './wire.ts';
import { unescaped, type XmlTags } from './xml-tags.ts';

export interface Element {
  kind: osm.Kind;
  id: number;
  version?: string;
  isDeleted?: boolean;
  /** A node's position, or the centre that Overpass gives another element. */
  lon?: string;
  lat?: string;
  /** Keys and values in turn, still escaped. */
  tags: string[];
  refs: number[];
  members: osm.Member[];
}

/** Twice what OpenStreetMap allows. */
const NODES_PER_WAY = 4096;

const bare = (kind: osm.Kind, id: number): Element => ({ kind, id, tags: [], refs: [], members: [] });

function placed(element: Element, tags: XmlTags): Element {
  element.lon = tags.attribute('lon');
  element.lat = tags.attribute('lat');
  return element;
}

function idIn(tags: XmlTags, name: string): number {
  const id = Number(tags.attribute(name) || Number.NaN);
  if (!Number.isInteger(id)) throw new Malformed(`a <${tags.name}> has no valid ${name}`);
  return id;
}

/** Overpass's `out geom` gives positions in place, from which this adds the nodes and ways that they stand for. */
function addImplied({ kind, refs, members }: Element, tags: XmlTags, implied: Element[]): void {
  const addNode = (id: number): unknown => tags.attribute('lat') && implied.push(placed(bare(osm.NODE, id), tags));
  const member = members.at(-1);
  if (kind === osm.WAY) addNode(refs[refs.length - 1]);
  else if (member?.kind === osm.NODE) addNode(member.id);
  else if (member?.kind === osm.WAY && tags.name === 'member' && !tags.isEmpty) implied.push(bare(osm.WAY, member.id));
  else if (tags.name === 'nd') {
    // A member's nodes have no ids. Rings are joined by position, so any will do.
    const way = implied.findLast((other) => other.kind === osm.WAY);
    if (!way || way.refs.length === NODES_PER_WAY) throw new Malformed('a <nd> is out of place');
    const id = osm.MADE_UP_IDS - Math.abs(way.id) * NODES_PER_WAY - way.refs.length;
    way.refs.push(id);
    addNode(id);
  }
}

function addChild(element: Element, tags: XmlTags, implied: Element[]): void {
  if (tags.name === 'tag') {
    const [key, value] = [tags.attribute('k'), tags.attribute('v')];
    if (key === undefined || value === undefined) throw new Malformed('a <tag> lacks k or v');
    element.tags.push(key, value);
  } else if (tags.name === 'nd') {
    if (element.kind === osm.WAY) element.refs.push(idIn(tags, 'ref'));
    addImplied(element, tags, implied);
  } else if (tags.name === 'member') {
    const kind = osm.kindNamed(tags.attribute('type') ?? '');
    if (kind === undefined) throw new Malformed('a <member> has no valid type');
    element.members.push({ kind, id: idIn(tags, 'ref'), role: unescaped(tags.attribute('role') ?? '') });
    addImplied(element, tags, implied);
  } else if (tags.name === 'center' && element.kind !== osm.NODE) placed(element, tags);
}

/** The element whose opening tag is the current one, then those that it implies. Undefined if the text ends first. */
export function elementsAt(tags: XmlTags, kind: osm.Kind): Element[] | undefined {
  const { name } = tags;
  const element = placed(bare(kind, idIn(tags, 'id')), tags);
  element.version = tags.attribute('version');
  // Editors keep what was deleted in the file until it is uploaded.
  element.isDeleted = tags.attribute('action') === 'delete' || tags.attribute('visible') === 'false';
  if (tags.isEmpty) return [element];
  const implied: Element[] = [];
  for (const closing = `/${name}`; tags.next(); ) {
    if (tags.name === closing)
      return [element, ...implied.filter((one) => one.kind === osm.NODE || one.refs.length > 0)];
    if (tags.name === '/osm' || osm.kindNamed(tags.name) !== undefined)
      throw new Malformed(`${name} ${element.id} is never closed`);
    addChild(element, tags, implied);
  }
  return undefined;
}

export function asElements(list: Element[]): osm.Elements {
  const units = (degrees: string | undefined): number =>
    Math.round(Number(degrees || Number.NaN) * osm.UNITS_PER_DEGREE);
  const matches = ({ tags }: Element, filter: osm.TagFilter): boolean =>
    tags.some((key, at) => at % 2 === 0 && osm.isMatch(filter, unescaped(key), unescaped(tags[at + 1])));
  const position = (row: number): [number, number] => [units(list[row].lon), units(list[row].lat)];
  return {
    kind: list[0].kind,
    ids: new Float64Array(list.map(({ id }) => id)),
    rowsWith: (filter) => [...list.keys()].filter((row) => matches(list[row], filter)),
    tags(row) {
      const texts = list[row].tags.map(unescaped);
      return new Map(texts.flatMap((key, at) => (at % 2 === 0 ? [[key, texts[at + 1]]] : [])));
    },
    position,
    centre: position,
    refs: (row) => list[row].refs,
    members: (row) => list[row].members,
  };
}
