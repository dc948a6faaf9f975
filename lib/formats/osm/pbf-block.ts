// One unpacked PrimitiveBlock. The numbers of the fields are those of osmformat.proto.
import { withRoom } from '../../core/arrays.ts';
import { type Elements, type Kind, type Member, NODE, RELATION, type TagFilter, WAY } from './elements.ts';
import { Malformed, Message, unzigzag } from './wire.ts';

const BLOCK = { strings: 1, group: 2, granularity: 17, latOffset: 19, lonOffset: 20 };
const GROUP = { dense: 2 };
const KINDS_IN_GROUP: Record<number, Kind | undefined> = { 1: NODE, 3: WAY, 4: RELATION };
const FIELD = { id: 1, keys: 2, values: 3, lat: 8, lon: 9, denseTags: 10, refs: 8, roles: 8, members: 9, kinds: 10 };
const NANODEGREES_PER_UNIT = 100;

interface Condition {
  key: number;
  /** Undefined for any. */
  values: number[] | undefined;
}

function meets(conditions: readonly Condition[], key: number, value: number): boolean {
  for (let at = 0; at < conditions.length; at++)
    if (conditions[at].key === key) return conditions[at].values?.includes(value) ?? true;
  return false;
}

/** The start and the end of each of many fields. */
class Bounds {
  count = 0;
  places = new Uint32Array(0);

  /** Passes the field that `message` is at. */
  add(message: Message): void {
    const at = 2 * this.count++;
    if (at === this.places.length) this.places = withRoom(this.places, at + 2);
    this.places[at] = message.sized();
    this.places[at + 1] = message.at;
  }
}

// Elements last only for a call, so one block after another uses the same arrays, and reading leaves little garbage.
const strings = new Bounds();
const messages = new Bounds();
let idRoom = new Float64Array(0);
let tagStarts = new Uint32Array(0);

/** What the groups of a block share. */
class Block {
  granularity = 100;
  latOffset = 0;
  lonOffset = 0;
  readonly bytes: Buffer;
  private readonly decoded = new Map<number, string>();

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    strings.count = 0;
  }

  addStrings(table: Message): void {
    while (table.seek(1)) strings.add(table);
  }

  text(index: number): string {
    let text = this.decoded.get(index);
    if (text === undefined) {
      if (!(index >= 0 && index < strings.count)) throw new Malformed('a tag or role is not among its strings');
      text = this.bytes.toString('utf8', strings.places[2 * index], strings.places[2 * index + 1]);
      this.decoded.set(index, text);
    }
    return text;
  }

  /** For each key of the filter, the values that match it, all as numbers of strings. Those that cannot match are left out. */
  conditionsOf(filter: TagFilter): Condition[] {
    return [...filter].flatMap(([key, texts]) => {
      const keys = this.indicesOf(key);
      const values =
        texts.has('*') || keys.length === 0 ? undefined : [...texts].flatMap((text) => this.indicesOf(text));
      return values?.length === 0 ? [] : keys.map((index) => ({ key: index, values }));
    });
  }

  private indicesOf(text: string): number[] {
    const { places, count } = strings;
    const wanted = Buffer.from(text);
    const indices: number[] = [];
    for (let index = 0; index < count; index++) {
      const start = places[2 * index];
      if (
        places[2 * index + 1] - start === wanted.length &&
        this.bytes[start] === wanted[0] &&
        this.text(index) === text
      )
        indices.push(index);
    }
    return indices;
  }

  position(lon: number, lat: number): [number, number] {
    return [
      Math.round((this.lonOffset + this.granularity * lon) / NANODEGREES_PER_UNIT),
      Math.round((this.latOffset + this.granularity * lat) / NANODEGREES_PER_UNIT),
    ];
  }
}

interface Walk {
  lons: Message;
  lats: Message;
  row: number;
  lon: number;
  lat: number;
}

function denseNodes(block: Block, { bytes, at, end }: Message): Elements {
  const list = (field: number): Message => new Message(bytes, at, end).enter(field);
  const idList = list(FIELD.id);
  idRoom = withRoom(idRoom, idList.mostNumbers());
  const ids = idList.sumsInto(idRoom);
  const pairs = list(FIELD.denseTags);
  // Positions are summed only as far as they are asked for, which is mostly front to back.
  const rewound = (): Walk => ({ lons: list(FIELD.lon), lats: list(FIELD.lat), row: -1, lon: 0, lat: 0 });
  let walk = rewound();
  let isWalked = false;

  /** Each node's keys and values come in turn, and a zero ends them. */
  function walkTags(conditions: readonly Condition[]): number[] {
    tagStarts = withRoom(tagStarts, ids.length);
    const cursor = new Message(bytes, pairs.at, pairs.end);
    const rows: number[] = [];
    const [starts, count] = [tagStarts, ids.length];
    for (let row = 0; row < count; row++) {
      starts[row] = cursor.at;
      if (cursor.at === cursor.end) continue;
      for (let key = cursor.varint(); key !== 0; key = cursor.varint())
        if (meets(conditions, key, cursor.varint()) && rows.at(-1) !== row) rows.push(row);
    }
    isWalked = true;
    return rows;
  }

  return {
    kind: NODE,
    ids,
    rowsWith(filter) {
      const conditions = block.conditionsOf(filter);
      return conditions.length > 0 ? walkTags(conditions) : [];
    },
    tags(row) {
      if (!isWalked) walkTags([]);
      const cursor = new Message(bytes, tagStarts[row], pairs.end);
      const tags = new Map<string, string>();
      if (cursor.at === cursor.end) return tags;
      for (let key = cursor.varint(); key !== 0; key = cursor.varint())
        tags.set(block.text(key), block.text(cursor.varint()));
      return tags;
    },
    position(row) {
      if (row < walk.row) walk = rewound();
      walk.lon += walk.lons.sum(row - walk.row);
      walk.lat += walk.lats.sum(row - walk.row);
      walk.row = row;
      return block.position(walk.lon, walk.lat);
    },
    refs: () => [],
    members: () => [],
  };
}

/** Elements that are a message each: those that `messages` holds. */
function separateElements(block: Block, kind: Kind): Elements {
  const { places, count } = messages;
  const [cursor, other] = [new Message(block.bytes), new Message(block.bytes)];
  const list = (row: number, field: number, message = cursor): Message =>
    message.moveTo(places[2 * row], places[2 * row + 1]).enter(field);
  function integer(row: number, field: number): number {
    if (!cursor.moveTo(places[2 * row], places[2 * row + 1]).seek(field))
      throw new Malformed('an element lacks its id or position');
    return kind === NODE ? unzigzag(cursor.integer()) : cursor.integer();
  }
  idRoom = withRoom(idRoom, count);
  const ids = idRoom.subarray(0, count);
  for (let row = 0; row < count; row++) ids[row] = integer(row, FIELD.id);

  function matches(row: number, conditions: readonly Condition[]): boolean {
    const keys = list(row, FIELD.keys);
    if (keys.at === keys.end) return false;
    const values = list(row, FIELD.values, other);
    while (keys.at < keys.end) if (meets(conditions, keys.varint(), values.varint())) return true;
    return false;
  }

  return {
    kind,
    ids,
    rowsWith(filter) {
      const conditions = block.conditionsOf(filter);
      const rows: number[] = [];
      for (let row = 0; conditions.length > 0 && row < count; row++) if (matches(row, conditions)) rows.push(row);
      return rows;
    },
    tags(row) {
      const [keys, values] = [list(row, FIELD.keys).numbers(), list(row, FIELD.values).numbers()];
      return new Map(keys.map((key, index) => [block.text(key), block.text(values[index])]));
    },
    position: (row) => block.position(integer(row, FIELD.lon), integer(row, FIELD.lat)),
    refs: (row) => list(row, FIELD.refs).sums(),
    members(row) {
      const [roles, kinds] = [list(row, FIELD.roles).numbers(), list(row, FIELD.kinds).numbers()];
      return list(row, FIELD.members)
        .sums()
        .map((id, index): Member => {
          if (!(kinds[index] >= NODE && kinds[index] <= RELATION)) throw new Malformed('a member is of no known type');
          return { kind: kinds[index] as Kind, id, role: block.text(roles[index]) };
        });
    },
  };
}

function readGroup(block: Block, group: Message, use: (elements: Elements) => void): void {
  let kind: Kind | undefined;
  messages.count = 0;
  for (let field = group.field(); ; field = group.field()) {
    if (kind !== undefined && kind !== KINDS_IN_GROUP[field]) {
      use(separateElements(block, kind));
      messages.count = 0;
    }
    kind = KINDS_IN_GROUP[field];
    if (kind !== undefined) messages.add(group);
    else if (field === GROUP.dense) use(denseNodes(block, group.message()));
    else if (field === 0) return;
    else group.skip();
  }
}

export function readBlock(bytes: Buffer, use: (elements: Elements) => void): void {
  const block = new Block(bytes);
  const message = new Message(bytes);
  const groups: Message[] = [];
  for (let field = message.field(); field !== 0; field = message.field()) {
    if (field === BLOCK.strings) block.addStrings(message.message());
    else if (field === BLOCK.group) groups.push(message.message());
    else if (field === BLOCK.granularity) block.granularity = message.integer();
    else if (field === BLOCK.latOffset) block.latOffset = message.integer();
    else if (field === BLOCK.lonOffset) block.lonOffset = message.integer();
    else message.skip();
  }
  for (const group of groups) readGroup(block, group, use);
}
