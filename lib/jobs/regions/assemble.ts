// Makes regions of the boundaries, and points of the features.
import { InputError } from '../../core/errors.ts';
import { addSkip, type Skips } from '../../core/skips.ts';
import { printable } from '../../core/words.ts';
import { NODE } from '../../formats/osm/elements.ts';
import { isKnownPosition } from '../../geo/position.ts';
import type { Piece } from '../../store/types.ts';
import { loadColumns } from '../../workflow/exchange.ts';
import type { Stage, TaskContext } from '../../workflow/stage.ts';
import { KeyPlaces, kindOfKey, nameOfKey } from './keys.ts';
import { type Batch, batchesOf, draftsOf, type Finds, findsOf } from './members.ts';
import type { Options } from './options.ts';
import { PartWriter } from './parts.ts';
import { cityAt, type Drafts, labelAt, refsAt } from './points.ts';
import { type Outlines, RegionList, type Unclosed } from './region.ts';
import { resolverOf } from './resolver.ts';
import type { PlacedPart } from './scan.ts';
import { inDegrees, pointOn, polygonsOf } from './shapes.ts';

interface Task extends Batch {
  finds: Finds;
  /** For each part, the earlier ones that may hold the same elements. There are none in one sorted file. */
  overlaps: Piece[][];
}

interface Assembled {
  outlines?: Outlines;
  unclosed: Unclosed[];
  /** What each part of drafts became, by `addressOf` it. */
  points: Map<string, PlacedPart>;
}

export const NO_NODES = 'none of its nodes in the file';

export const addressOf = ({ piece }: PlacedPart): string => `${piece.location} ${piece.start}`;

function overlapsAmong(parts: readonly PlacedPart[]): Map<PlacedPart, Piece[]> {
  const overlaps = new Map<PlacedPart, Piece[]>();
  let highest = -Infinity;
  for (const [index, part] of parts.entries()) {
    const { low = 0, high = 0 } = part.draft ?? {};
    const earlier = low > highest ? [] : parts.slice(0, index);
    overlaps.set(
      part,
      earlier.flatMap(({ draft, piece }) => (draft && draft.low <= high && draft.high >= low ? [piece] : [])),
    );
    highest = Math.max(highest, high);
  }
  return overlaps;
}

/** 1 for each element that came before, as where extracts overlap. */
async function repeatsIn({ keys }: Drafts, earlier: readonly Piece[]): Promise<Uint8Array> {
  const places = new KeyPlaces(keys);
  const repeats = new Uint8Array(keys.length).map((_, row) => Number(places.placeOf(keys[row]) !== row));
  for (const piece of earlier) {
    for (const key of (await loadColumns<Drafts>(piece)).keys)
      if (places.placeOf(key) >= 0) repeats[places.placeOf(key)] = 1;
  }
  return repeats;
}

async function assembleBoundaries(context: TaskContext<Options>, task: Task): Promise<Assembled> {
  const resolver = await resolverOf(task.finds);
  const regions = new RegionList(context);
  const unclosed: Unclosed[] = [];
  for (const [part, drafts] of (await draftsOf(task)).entries()) {
    const repeats = await repeatsIn(drafts, task.overlaps[part]);
    for (const [row, key] of drafts.keys.entries()) {
      if (repeats[row]) continue;
      const id = nameOfKey(key);
      const [name, ...aliases] = JSON.parse(labelAt(drafts, row)) as string[];
      const polygons = polygonsOf(refsAt(drafts, row), resolver);
      if (typeof polygons === 'string') unclosed.push({ id, name: name || id, reason: polygons });
      else regions.add([id, name || id, ...aliases], inDegrees(polygons));
    }
  }
  return { outlines: await regions.save(), unclosed, points: new Map() };
}

async function placeFeatures(context: TaskContext<Options>, task: Task): Promise<Assembled> {
  const resolver = await resolverOf(task.finds);
  const writer = new PartWriter();
  const skips: Skips = new Map();
  for (const [part, drafts] of (await draftsOf(task)).entries()) {
    const { name: file, recordsBefore } = task.parts[part].place;
    const repeats = await repeatsIn(drafts, task.overlaps[part]);
    for (let row = 0; row < drafts.keys.length; row++) {
      const [key, record] = [drafts.keys[row], drafts.records[row]];
      const found =
        kindOfKey(key) === NODE
          ? undefined
          : pointOn(key, refsAt(drafts, row), drafts.isArea[row] === 1, resolver, task.finds);
      const [lon, lat] = found && !Number.isNaN(found[0]) ? found : [drafts.lons[row], drafts.lats[row]];
      if (!repeats[row] && isKnownPosition(lat, lon)) {
        writer.addPoint(record, lon, lat, labelAt(drafts, row), cityAt(drafts, row));
      } else if (record > 0) {
        const fault = found && Number.isNaN(lon) ? NO_NODES : 'unknown position';
        const reason = repeats[row] ? 'repeated element' : fault;
        if (context.options.strict && !repeats[row]) {
          const remedy = 'Mend the file, or leave out --strict to skip such features.';
          throw new InputError(`${printable(file)}, ${nameOfKey(key)}: ${reason}. ${remedy}`);
        }
        addSkip(skips, reason, () => ({ file, line: recordsBefore + record, detail: nameOfKey(key) }));
      }
    }
    writer.closeSlice();
  }
  context.count(0, skips);
  const parts = (await writer.save(context, 'points')).map((part): [string, PlacedPart] => {
    const source = task.parts[part.slice];
    return [addressOf(source), { ...part, place: source.place }];
  });
  return { unclosed: [], points: new Map(parts) };
}

export const assembleStage: Stage<Options, Task, Assembled, undefined> = {
  name: 'Assemble',
  async plan(context) {
    const [batches, finds] = await Promise.all([batchesOf(context), findsOf(context)]);
    const [amongFeatures, amongBoundaries] = [false, true].map((kind) =>
      overlapsAmong(batches.flatMap(({ isBoundaries, parts }) => (isBoundaries === kind ? parts : []))),
    );
    const tasks = batches.map((batch, index) => ({
      ...batch,
      finds: finds[index],
      overlaps: batch.parts.map((part) => amongFeatures.get(part) ?? amongBoundaries.get(part) ?? []),
    }));
    return { tasks, shared: undefined };
  },
  task: (context, task) => (task.isBoundaries ? assembleBoundaries : placeFeatures)(context, task),
};
