// A join between batches of drafts and the file, with no table of all nodes or ways anywhere. Each batch asks for the
// keys that it needs; each finder reads its share of the file for the keys in its range; the answers go back by batch.

import { balancedRuns, countBelow, pick, range, sumOf } from '../../core/arrays.ts';
import { MIB } from '../../core/units.ts';
import type { Elements, Kind } from '../../formats/osm/elements.ts';
import type { Piece } from '../../store/types.ts';
import type { Columns } from '../../workflow/columns.ts';
import { type Block, readParts, writeBlock } from '../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../workflow/shuffle.ts';
import type { PlanContext, Stage, TaskContext } from '../../workflow/stage.ts';
import { fetchElements, type Shelf, shelfOf } from './fetch.ts';
import { keysOfKind, SAMPLE_WEIGHT, sortedOnce } from './keys.ts';
import type { Options } from './options.ts';
import { type Scanned, scanned } from './scan.ts';
import type { Unit } from './scan-osm.ts';

interface Question {
  batch: Uint32Array;
  keys: Float64Array;
}

/** Where extracts overlap, several finders may answer for a key. The least origin is the first in input order. */
export interface Found {
  keys: Float64Array;
  origins: Float64Array;
}

/** Keeps what is found for so many wanted keys, and gives it out by their places. */
export interface Keeper<Answer> {
  keep(place: number, elements: Elements, row: number): void;
  answer(places: Uint32Array, found: Found): Answer;
  /** Of the keys that the answers refer to, if they do. */
  sample?(): number[];
}

export interface LookupDefinition<Batch, Answer, Extra> {
  /** Goes into the names of the stages. */
  noun: string;
  kind: Kind;
  batches(context: PlanContext<Options>): Promise<Batch[]>;
  /** Samples of the keys that the batches will need. Those of another kind are passed over. */
  samples(context: PlanContext<Options>): Promise<number[][]>;
  /** The keys that a batch needs, in any order, and anything else that it hands on. */
  needs(context: TaskContext<Options>, batch: Batch): Promise<{ keys: Float64Array; extra: Extra }>;
  keeper(count: number): Keeper<Answer>;
}

export interface Lookup<Extra> {
  stages: Stage[];
  /** For each batch, the pieces that hold its answers. */
  resultsOf(context: PlanContext<Options>): Promise<{ answers: Piece[]; extra: Extra }[]>;
  /** Samples of the keys that the answers refer to. */
  samplesOf(context: PlanContext<Options>): Promise<number[][]>;
}

/** A finder's units, as a run of all units by their least keys. In a sorted file their ranges do not overlap. */
interface Share {
  first: number;
  count: number;
  low: number;
}

/** What a wanted node counts for against a byte of the file. Its time is that of 12, but it is also held in memory. */
const BYTES_PER_NODE = 32;

/** Boundaries are often drawn or imported at one go, so a few blocks may hold most of what is wanted. */
export function sharesOf(
  context: Pick<PlanContext<Options>, 'tasksFor'>,
  units: readonly Unit[],
  sample: Float64Array,
): Share[] {
  const costs = units.map(({ low, bytes }, unit) => {
    const wanted = countBelow(sample, units[unit + 1]?.low ?? Infinity) - countBelow(sample, low);
    return bytes + wanted * SAMPLE_WEIGHT * BYTES_PER_NODE;
  });
  const count = context.tasksFor(sumOf(costs, Number), MIB / 2, 12 * MIB);
  return balancedRuns(range(units.length), count, (unit) => costs[unit]).map((run) => ({
    first: run[0],
    count: run.length,
    low: units[run[0]].low,
  }));
}

/** The places in `wanted` of the keys asked for, less those that were not found. */
function placesOf(asked: readonly Question[], wanted: Float64Array, origins: Float64Array): Uint32Array {
  const places = new Uint32Array(sumOf(asked, ({ keys }) => keys.length));
  let count = 0;
  for (const { keys } of asked) {
    for (let at = 0, place = 0; at < keys.length; at++, place++) {
      if (wanted[place] !== keys[at]) place = countBelow(wanted, keys[at]);
      if (origins[place] > 0) places[count++] = place;
    }
  }
  return places.subarray(0, count);
}

export function lookup<Batch, Answer extends Columns<Answer>, Extra>(
  definition: LookupDefinition<Batch, Answer, Extra>,
): Lookup<Extra> {
  const { noun, kind } = definition;
  const unitsIn = ({ units }: Scanned): Unit[] =>
    units.filter((unit) => unit.kind === kind).sort((a, b) => a.low - b.low);

  const ask: Stage<Options, Batch, { block: Block; extra: Extra }, Share[]> = {
    name: `Ask${noun}`,
    async plan(context) {
      const [tasks, samples, scan] = await Promise.all([
        definition.batches(context),
        definition.samples(context),
        scanned(context),
      ]);
      return { tasks, shared: sharesOf(context, unitsIn(scan), keysOfKind(kind, samples).sort()) };
    },
    async task(context, batch, shares) {
      const { keys, extra } = await definition.needs(context, batch);
      const sorted = sortedOnce(keys);
      const questions = shares.map(({ low }, share): Question | undefined => {
        const own = sorted.subarray(countBelow(sorted, low), countBelow(sorted, shares[share + 1]?.low ?? Infinity));
        return own.length > 0 ? { batch: Uint32Array.of(context.index), keys: own } : undefined;
      });
      return { block: await writeBlock(context, 'questions', questions), extra };
    },
  };

  const toFinders = shuffleStage<Options>(`Route${noun}`, async (context) =>
    (await context.resultsOf(ask)).map(({ block }) => block),
  );

  const find: Stage<Options, { shelf: Shelf; pieces: Piece[] }, { block: Block; sample: number[] }, number> = {
    name: `Find${noun}`,
    async plan(context) {
      const batchCount = (await context.resultsOf(ask)).length;
      if (batchCount === 0) return { tasks: [], shared: 0 };
      const [scan, shares, partitions] = await Promise.all([
        scanned(context),
        context.sharedOf(ask),
        partitionsOf(context, toFinders),
      ]);
      const [units, edges] = [unitsIn(scan), shares.map(({ low }) => low)];
      const tasks = shares.map(({ first, count }) => {
        const share = units.slice(first, first + count);
        const high = share.reduce((most, unit) => Math.max(most, unit.high), -Infinity);
        const pieces = partitions.slice(countBelow(edges, share[0].low), countBelow(edges, high + 1)).flat();
        return { shelf: shelfOf(share, scan.files), pieces };
      });
      return { tasks: tasks.filter(({ pieces }) => pieces.length > 0), shared: batchCount };
    },
    async task(context, { shelf, pieces }, batchCount) {
      const questions = await readParts<Question>(pieces);
      const wanted = sortedOnce(
        keysOfKind(
          kind,
          questions.map(({ keys }) => keys),
        ),
      );
      const keeper = definition.keeper(wanted.length);
      const origins = await fetchElements(shelf, wanted, keeper.keep);
      const askedBy = range(batchCount).map((): Question[] => []);
      for (const question of questions) askedBy[question.batch[0]].push(question);
      function* answers(): Generator<Answer | undefined> {
        for (const asked of askedBy) {
          const places = placesOf(asked, wanted, origins);
          const found = { keys: pick(wanted, places), origins: pick(origins, places) };
          yield places.length > 0 ? keeper.answer(places, found) : undefined;
        }
      }
      const block = await writeBlock(context, 'answers', answers());
      return { block, sample: keeper.sample?.() ?? [] };
    },
  };

  const toBatches = shuffleStage<Options>(`Return${noun}`, async (context) =>
    (await context.resultsOf(find)).map(({ block }) => block),
  );

  return {
    stages: [ask, toFinders, find, toBatches],
    async resultsOf(context) {
      const [asked, partitions] = await Promise.all([context.resultsOf(ask), partitionsOf(context, toBatches)]);
      return asked.map(({ extra }, batch) => ({ answers: partitions[batch] ?? [], extra }));
    },
    samplesOf: async (context) => (await context.resultsOf(find)).map(({ sample }) => sample),
  };
}
