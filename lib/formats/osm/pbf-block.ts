// One unpacked PrimitiveBlock. The numbers of the fields are those of osmformat.proto.
import { withRoom } from '../../core/arrays.ts';
import { type Elements, type Kind, type Member, NODE, RELATION, WAY } from './elements.ts';
import { Bounds, type Conditions, meets, Strings } from './pbf-strings.ts';
import { Malformed, Message, unzigzag } from './wire.ts';

const BLOCK = { strings: 1, group: 2, granularity: 17, latOffset: 19, lonOffset: 20 };
const GROUP = { dense: 2 };
const KINDS_IN_GROUP: Record<number, Kind | undefined> = { 1: NODE, 3: WAY, 4: RELATION };
const FIELD = { id: 1, keys: 2, values: 3, lat: 8, lon: 9, denseTags: 10, refs: 8, roles: 8, members: 9, kinds: 10 };
/** The byte that opens each of these fields. */
const OPENING = { id: 0x08, keys: 0x12, values: 0x1a };
const NANODEGREES_PER_UNIT = 100;

// Elements last only for a call, so one group after another uses the same arrays.
const messages = new Bounds();
let idRoom = new Float64Array(0);
let tagStarts = new Uint32Array(0);

/** What the groups of a block share. */
class Block {
  granularity = 100;
  latOffset = 0;
  lonOffset = 0;
  readonly bytes: Buffer;
  readonly strings: Strings;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.strings = new Strings(bytes);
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

/** Each node's keys and values come in turn, and a zero ends them. Notes where they start, and gives the rows that match. */
function walkTags(pairs: Message, count: number, conditions: Conditions): number[] {
  tagStarts = withRoom(tagStarts, count);
  const rows: number[] = [];
  for (let row = 0; row < count; row++) {
    tagStarts[row] = pairs.at;
    if (pairs.at === pairs.end) continue;
    for (let key = pairs.varint(); key !== 0; key = pairs.varint())
      if (meets(conditions, key, pairs.varint()) && rows.at(-1) !== row) rows.push(row);
  }
  return rows;
}

/** Turns `cursor` to the element that `messages` has in this row. */
function elementAt(cursor: Message, row: number): Message {
  return cursor.moveTo(messages.places[2 * row], messages.places[2 * row + 1]);
}

function integerAt(cursor: Message, row: number, field: number, kind: Kind): number {
  if (!elementAt(cursor, row).seek(field)) throw new Malformed('an element lacks its id or position');
  return kind === NODE ? unzigzag(cursor.integer()) : cursor.integer();
}

/** Turns to an element's keys and values. Writers put them straight after the id, which spares a search for each. */
function enterTags(keys: Message, values: Message, row: number): void {
  const { bytes, at: start, end } = elementAt(keys, row);
  let at = start + 1;
  while (bytes[at] > 127) at++;
  const second = at + 3 + bytes[at + 2];
  const last = second + 2 + bytes[second + 1];
  const isUsual = bytes[start] === OPENING.id && bytes[at + 1] === OPENING.keys && bytes[second] === OPENING.values;
  if (isUsual && (bytes[at + 2] | bytes[second + 1]) < 128 && last <= end) {
    keys.moveTo(at + 3, second);
    values.moveTo(second + 2, last);
  } else {
    keys.enter(FIELD.keys);
    if (keys.at < keys.end) elementAt(values, row).enter(FIELD.values);
  }
}

function matchingRows(bytes: Buffer, conditions: Conditions): number[] {
  const [keys, values] = [new Message(bytes), new Message(bytes)];
  const rows: number[] = [];
  for (let row = 0; row < messages.count; row++) {
    enterTags(keys, values, row);
    let isMatch = false;
    while (!isMatch && keys.at < keys.end) isMatch = meets(conditions, keys.varint(), values.varint());
    if (isMatch) rows.push(row);
  }
  return rows;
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
  function rowsWith(conditions: Conditions): number[] {
    isWalked = true;
    return walkTags(new Message(bytes, pairs.at, pairs.end), ids.length, conditions);
  }

  return {
    kind: NODE,
    ids,
    rowsWith(filter) {
      const conditions = block.strings.conditionsOf(filter);
      return conditions.values.size > 0 ? rowsWith(conditions) : [];
    },
    tags(row) {
      if (!isWalked) rowsWith(block.strings.conditionsOf(new Map()));
      const cursor = new Message(bytes, tagStarts[row], pairs.end);
      const tags = new Map<string, string>();
      if (cursor.at === cursor.end) return tags;
      for (let key = cursor.varint(); key !== 0; key = cursor.varint())
        tags.set(block.strings.text(key), block.strings.text(cursor.varint()));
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
  const cursor = new Message(block.bytes);
  const list = (row: number, field: number): Message => elementAt(cursor, row).enter(field);
  idRoom = withRoom(idRoom, messages.count);
  const ids = idRoom.subarray(0, messages.count);
  for (let row = 0; row < ids.length; row++) ids[row] = integerAt(cursor, row, FIELD.id, kind);

  return {
    kind,
    ids,
    rowsWith(filter) {
      const conditions = block.strings.conditionsOf(filter);
      return conditions.values.size > 0 ? matchingRows(block.bytes, conditions) : [];
    },
    tags(row) {
      const [keys, values] = [list(row, FIELD.keys).numbers(), list(row, FIELD.values).numbers()];
      return new Map(keys.map((key, index) => [block.strings.text(key), block.strings.text(values[index])]));
    },
    position: (row) => block.position(integerAt(cursor, row, FIELD.lon, kind), integerAt(cursor, row, FIELD.lat, kind)),
    refs: (row) => list(row, FIELD.refs).sums(),
    members(row) {
      const [roles, kinds] = [list(row, FIELD.roles).numbers(), list(row, FIELD.kinds).numbers()];
      return list(row, FIELD.members)
        .sums()
        .map((id, index): Member => {
          if (!(kinds[index] >= NODE && kinds[index] <= RELATION)) throw new Malformed('a member is of no known type');
          return { kind: kinds[index] as Kind, id, role: block.strings.text(roles[index]) };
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
    if (field === BLOCK.strings) block.strings.add(message.message());
    else if (field === BLOCK.group) groups.push(message.message());
    else if (field === BLOCK.granularity) block.granularity = message.integer();
    else if (field === BLOCK.latOffset) block.latOffset = message.integer();
    else if (field === BLOCK.lonOffset) block.lonOffset = message.integer();
    else message.skip();
  }
  for (const group of groups) readGroup(block, group, use);
}
