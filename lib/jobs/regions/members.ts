// Finds the ways that boundaries and features are made of, and then the nodes of those.
import { balancedRuns, sumOf, withRoom } from '../../core/arrays.ts';
import { NODE, RELATION, WAY } from '../../formats/osm/elements.ts';
import type { Piece } from '../../store/types.ts';
import { readParts } from '../../workflow/exchange.ts';
import type { PlanContext } from '../../workflow/stage.ts';
import { fetchElements, type Shelf, shelfOf } from './fetch.ts';
import { KeySampler, keysOfKind, kindOfKey, sortedOnce } from './keys.ts';
import { type Found, lookup } from './lookup.ts';
import type { Options } from './options.ts';
import type { Drafts } from './points.ts';
import { type PlacedPart, scanned } from './scan.ts';
import { placingMembers } from './scan-osm.ts';

/** Drafts that one task places. */
export interface Batch {
  isBoundaries: boolean;
  parts: PlacedPart[];
}

export interface Ways extends Found {
  refs: Float64Array;
  refEnds: Uint32Array;
}

export interface Nodes extends Found {
  /** In units, x and y in turn. */
  xy: Int32Array;
}

/** The members of relations that are themselves members. */
type Nested = Map<number, number[]>;

/** What the lookups found for one batch. */
export interface Finds {
  nested: Nested;
  ways: Piece[];
  nodes: Piece[];
}

/** Stands for a coordinate that is missing or off the globe. */
export const NO_UNITS = -(2 ** 31);

const weightOf = ({ draft }: PlacedPart): number => draft?.weight ?? 0;

export const draftsOf = ({ parts }: Batch): Promise<Drafts[]> => readParts<Drafts>(parts.map(({ piece }) => piece));

export async function batchesOf(context: PlanContext<Options>): Promise<Batch[]> {
  const { boundaries, features } = await scanned(context);
  return [boundaries, features.filter(({ draft }) => draft)].flatMap((all) => {
    const runs = balancedRuns(all, context.tasksFor(sumOf(all, weightOf), 50_000, 250_000), weightOf);
    return runs.map((parts) => ({ isBoundaries: all === boundaries, parts }));
  });
}

async function samplesOfDrafts(context: PlanContext<Options>): Promise<number[][]> {
  const { boundaries, features } = await scanned(context);
  return [...boundaries, ...features].map(({ draft }) => draft?.sample ?? []);
}

/** Such relations are rare, and relations are a hundredth of a file, so a batch reads them itself. */
async function nestedIn(refs: Float64Array[], relations: Shelf): Promise<Nested> {
  const nested: Nested = new Map();
  for (let wanted = sortedOnce(keysOfKind(RELATION, refs)); wanted.length > 0; ) {
    const members: Float64Array[] = [];
    for (const key of wanted) nested.set(key, []);
    await fetchElements(relations, wanted, (place, elements, row) => {
      nested.set(wanted[place], placingMembers(elements.members(row)));
      members.push(new Float64Array(nested.get(wanted[place]) ?? []));
    });
    wanted = sortedOnce(keysOfKind(RELATION, members).filter((key) => !nested.has(key)));
  }
  return nested;
}

const membersOf = (nested: Nested): Float64Array => new Float64Array([...nested.values()].flat());

export const wayLookup = lookup<Batch & { relations: Shelf }, Ways, Nested>({
  noun: 'Ways',
  kind: WAY,
  async batches(context) {
    const [batches, { units, files }] = await Promise.all([batchesOf(context), scanned(context)]);
    const relations = shelfOf(
      units.filter(({ kind }) => kind === RELATION),
      files,
    );
    const hasRelations = ({ parts }: Batch): boolean =>
      parts.some(({ draft }) => kindOfKey(draft?.high ?? 0) === RELATION);
    return batches.map((batch) => ({ ...batch, relations: hasRelations(batch) ? relations : shelfOf([], files) }));
  },
  samples: samplesOfDrafts,
  async needs(_, batch) {
    const refs = batch.relations.units.length > 0 ? (await draftsOf(batch)).map((drafts) => drafts.refs) : [];
    const nested = await nestedIn(refs, batch.relations);
    return { keys: keysOfKind(WAY, [...refs, membersOf(nested)]), extra: nested };
  },
  keeper(count) {
    const [starts, ends] = [new Uint32Array(count), new Uint32Array(count)];
    const sampler = new KeySampler();
    let kept = new Float64Array(0);
    let size = 0;
    return {
      keep(place, elements, row) {
        const refs = elements.refs(row);
        kept = withRoom(kept, size + refs.length);
        kept.set(refs, size);
        starts[place] = size;
        size += refs.length;
        ends[place] = size;
      },
      answer(places, found) {
        const refs = new Float64Array(sumOf(places, (place) => ends[place] - starts[place]));
        const refEnds = new Uint32Array(places.length);
        for (let row = 0, end = 0; row < places.length; row++) {
          for (let at = starts[places[row]]; at < ends[places[row]]; at++) refs[end++] = kept[at];
          refEnds[row] = end;
        }
        for (let at = 0; at < refs.length; at++) sampler.add(refs[at]);
        return { ...found, refs, refEnds };
      },
      sample: () => sampler.take(),
    };
  },
});

export const nodeLookup = lookup<Batch & Omit<Finds, 'nodes'>, Nodes, undefined>({
  noun: 'Nodes',
  kind: NODE,
  async batches(context) {
    const [batches, found] = await Promise.all([batchesOf(context), wayLookup.resultsOf(context)]);
    return batches.map((batch, index) => ({ ...batch, nested: found[index].extra, ways: found[index].answers }));
  },
  samples: async (context) => [...(await samplesOfDrafts(context)), ...(await wayLookup.samplesOf(context))],
  async needs(_, batch) {
    const owners = [...(await draftsOf(batch)), ...(await readParts<Ways>(batch.ways))];
    return { keys: keysOfKind(NODE, [...owners.map(({ refs }) => refs), membersOf(batch.nested)]), extra: undefined };
  },
  keeper(count) {
    const kept = new Int32Array(2 * count);
    return {
      keep(place, elements, row) {
        const [x, y] = elements.position(row);
        kept[2 * place] = Math.abs(x) <= 180e7 && Math.abs(y) <= 90e7 ? x : NO_UNITS;
        kept[2 * place + 1] = y;
      },
      answer(places, found) {
        const xy = new Int32Array(2 * places.length);
        for (let at = 0; at < xy.length; at++) xy[at] = kept[2 * places[at >> 1] + (at & 1)];
        return { ...found, xy };
      },
    };
  },
});

export async function findsOf(context: PlanContext<Options>): Promise<Finds[]> {
  const [ways, nodes] = await Promise.all([wayLookup.resultsOf(context), nodeLookup.resultsOf(context)]);
  return ways.map(({ answers, extra }, batch) => ({ nested: extra, ways: answers, nodes: nodes[batch].answers }));
}
