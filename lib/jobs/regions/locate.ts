// When the outlines are too many for every task to hold, the points go to the outlines. Each batch sends a point to the
// volumes with a region whose box holds it; each finder holds one volume; the answers go back by batch.
import Flatbush from 'flatbush';
import { balancedRuns, pick, range, sumOf } from '../../core/arrays.ts';
import { mergedAnswer, NOWHERE } from '../../geo/polygon-index.ts';
import type { Piece } from '../../store/types.ts';
import { type Block, readParts, writeBlock } from '../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import { catalogueIn } from './atlas.ts';
import type { Catalogue, RankedOutlines } from './catalogue.ts';
import type { Options } from './options.ts';
import { SAMPLE_ROWS } from './parts.ts';
import { pointsIn } from './points.ts';
import { boxIn, regionCount, vertexCount } from './region.ts';
import type { PlacedPart } from './scan.ts';
import { locatorOf, turnsBeyond, type Volume } from './volume.ts';

/** `rows` count through all parts of the batch. */
interface Question {
  batch: Uint32Array;
  rows: Uint32Array;
  lons: Float64Array;
  lats: Float64Array;
}

interface Answer {
  rows: Uint32Array;
  answers: Int32Array;
}

interface Routes {
  /** An R-tree of the regions' boxes. */
  tree: Uint8Array;
  volumeOfRegion: Uint32Array;
  /** For each volume, its finders. One that many points fall in has several, and the batches take turns. */
  finders: number[][];
}

const BATCH_ROWS = 600_000;
const VOLUME_VERTICES = 400_000;
const FINDER_POINTS = 600_000;

const rowsOf = ({ rows }: PlacedPart): number => rows;

/** The features that one task asks about, and that one task later assigns. */
export function batchesIn(context: PlanContext<Options>, { features }: Catalogue): PlacedPart[][] {
  const { assign, k } = context.options;
  const largest = assign.includes('nearest') ? BATCH_ROWS / k : BATCH_ROWS;
  return balancedRuns(features, context.tasksFor(sumOf(features, rowsOf), Math.min(largest, 50_000), largest), rowsOf);
}

/** None if it is cheaper for each batch to read all outlines than to send its points. */
function volumesIn(context: PlanContext<Options>, catalogue: Catalogue): RankedOutlines[][] {
  const { regions, features } = catalogue;
  const [vertices, batchCount] = [sumOf(regions, vertexCount), batchesIn(context, catalogue).length];
  const isWorthIt = vertices > VOLUME_VERTICES || (batchCount > 1 && vertices > sumOf(features, rowsOf) / batchCount);
  if (!isWorthIt || !context.options.assign.includes('geometry')) return [];
  return balancedRuns(regions, context.tasksFor(vertices, VOLUME_VERTICES / 4, VOLUME_VERTICES), vertexCount);
}

/** Gives a function that lists the volumes that may hold a point. */
function routerOf({ tree, volumeOfRegion }: Omit<Routes, 'finders'>): (lon: number, lat: number) => Set<number> {
  const boxes = Flatbush.from(new Uint8Array(tree).buffer);
  const shifts = [0, ...turnsBeyond(boxes.minX, boxes.maxX)];
  return (lon, lat) => {
    const volumes = new Set<number>();
    for (const shift of shifts)
      for (const region of boxes.search(lon + shift, lat, lon + shift, lat)) volumes.add(volumeOfRegion[region]);
    return volumes;
  };
}

function routesTo(volumes: readonly RankedOutlines[][], features: readonly PlacedPart[]): Routes {
  const volumeOfRegion = new Uint32Array(sumOf(volumes.flat(), regionCount));
  const boxes = new Flatbush(volumeOfRegion.length, 8);
  for (const [volume, runs] of volumes.entries()) {
    for (const run of runs) for (const row of run.ranks.keys()) volumeOfRegion[boxes.add(...boxIn(run, row))] = volume;
  }
  boxes.finish();
  const tree = new Uint8Array(boxes.data);

  const volumesAt = routerOf({ tree, volumeOfRegion });
  const loads = volumes.map(() => 0);
  for (const { spots } of features)
    for (const spot of spots) for (const volume of volumesAt(...spot)) loads[volume] += SAMPLE_ROWS;
  let count = 0;
  const finders = loads.map((load) => range(Math.ceil(load / FINDER_POINTS) || 1).map(() => count++));
  return { tree, volumeOfRegion, finders };
}

const ask: Stage<Options, PlacedPart[], Block, Routes | undefined> = {
  name: 'AskRegions',
  async plan(context) {
    const catalogue = await catalogueIn(context);
    const volumes = volumesIn(context, catalogue);
    if (volumes.length === 0) return { tasks: [], shared: undefined };
    return { tasks: batchesIn(context, catalogue), shared: routesTo(volumes, catalogue.features) };
  },
  async task(context, parts, routes: Routes) {
    const volumesAt = routerOf(routes);
    const count = sumOf(parts, rowsOf);
    const [lons, lats] = [new Float64Array(count), new Float64Array(count)];
    const rowsFor = routes.finders.map((): number[] => []);
    let first = 0;
    for (const points of await pointsIn(parts)) {
      lons.set(points.lons, first);
      lats.set(points.lats, first);
      for (let row = 0; row < points.records.length; row++) {
        if (points.records[row] === 0) continue;
        for (const volume of volumesAt(points.lons[row], points.lats[row])) rowsFor[volume].push(first + row);
      }
      first += points.records.length;
    }
    function* questions(): Generator<Question | undefined> {
      for (const [volume, finders] of routes.finders.entries()) {
        const rows = new Uint32Array(rowsFor[volume]);
        for (const turn of finders.keys()) {
          const isAsked = rows.length > 0 && turn === context.index % finders.length;
          yield isAsked
            ? { batch: Uint32Array.of(context.index), rows, lons: pick(lons, rows), lats: pick(lats, rows) }
            : undefined;
        }
      }
    }
    return writeBlock(context, 'questions', questions());
  },
};

const toFinders = shuffleStage<Options>('RouteRegions', (context) => context.resultsOf(ask));

const find: Stage<Options, { volume: Volume; pieces: Piece[] }, Block, number> = {
  name: 'FindRegions',
  async plan(context) {
    const routes = await context.sharedOf(ask);
    if (!routes) return { tasks: [], shared: 0 };
    const [catalogue, partitions] = await Promise.all([catalogueIn(context), partitionsOf(context, toFinders)]);
    const tasks = volumesIn(context, catalogue).flatMap((runs, index) => {
      const volume = runs.map(({ piece, ranks }) => ({ piece, ranks }));
      return routes.finders[index].map((finder) => ({ volume, pieces: partitions[finder] }));
    });
    return { tasks: tasks.filter(({ pieces }) => pieces.length > 0), shared: batchesIn(context, catalogue).length };
  },
  async task(context, { volume, pieces }, batchCount) {
    const [locate, questions] = await Promise.all([locatorOf(volume), readParts<Question>(pieces)]);
    const answers = new Array<Answer | undefined>(batchCount);
    for (const { batch, rows, lons, lats } of questions) answers[batch[0]] = { rows, answers: locate(lons, lats) };
    return writeBlock(context, 'answers', answers);
  },
};

const toBatches = shuffleStage<Options>('ReturnRegions', (context) => context.resultsOf(find));

export const locateStages: Stage[] = [ask, toFinders, find, toBatches];

/** For each batch, the pieces that hold its answers. Undefined if the points were not sent. */
export async function answersOf(context: PlanContext<Options>): Promise<Piece[][] | undefined> {
  return (await context.sharedOf(ask)) && partitionsOf(context, toBatches);
}

/** For each part of a batch, an answer of the polygon index for each point. */
export async function readAnswers(parts: readonly PlacedPart[], pieces: readonly Piece[]): Promise<Int32Array[]> {
  const merged = new Int32Array(sumOf(parts, rowsOf)).fill(NOWHERE);
  for (const { rows, answers } of await readParts<Answer>(pieces))
    for (let at = 0; at < rows.length; at++) merged[rows[at]] = mergedAnswer(merged[rows[at]], answers[at]);
  let end = 0;
  return parts.map(({ rows }) => {
    end += rows;
    return merged.subarray(end - rows, end);
  });
}
