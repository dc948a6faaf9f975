// From chunks in input order to tiles that can each be clustered alone.
import { readEach } from '../../store/store.ts';
import type { Piece } from '../../store/types.ts';
import { concatColumns } from '../../workflow/columns.ts';
import { type Block, loadColumns, readParts, saveColumns, writeBlock } from '../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import { picked, type Reports } from './ais.ts';
import { type Chunk, chunksOf, reportCount } from './chunks.ts';
import { CrowdFilter, type CrowdPlan, type HeldBack, mergeHeldBack, planCrowds } from './crowds.ts';
import { cornersOf, crowdsIn, type Doubts, doubtsOf, type Finding, probe, recalledRows } from './doubts.ts';
import { kernel } from './kernel.ts';
import type { Options } from './options.ts';
import { onlyPart, Router, type TilePart } from './routing.ts';
import { AXES, Space } from './space.ts';
import { heaviestShare, planTiling, type Tiles, tilesOf } from './tiling.ts';

const TILE_REPORTS = { least: 120_000, most: 260_000 };
/** A crowd should show several times in the sample. */
const SAMPLES_PER_TILE = 512;
/** Crowds cost two stages, and are looked for only if a tile would get this many times its due. */
const OVERLOAD = 1.5;
const NO_CROWDS: CrowdPlan = { cells: new Int32Array(), strides: [] };

/** For each report of a chunk, the crowd in which it is held back, or -1. */
export interface Holding {
  crowdOf: Int16Array;
}

/** The chunks' samples, each cut to its chunk's share. */
async function sampleOf(chunks: (Chunk & { sample: Piece })[], wanted: number): Promise<Reports> {
  const samples = await readEach(chunks, ({ sample }) => loadColumns<Reports>(sample));
  const rate = Math.min(wanted / reportCount(chunks), 1);
  const shares = samples.map((sample, chunk) => {
    const rows = new Uint32Array(Math.ceil(rate * chunks[chunk].count));
    return picked(
      sample,
      rows.map((_, draw) => draw % sample.lats.length),
    );
  });
  return concatColumns(shares);
}

async function planTiles(context: PlanContext<Options>): Promise<Tiles & { crowds: CrowdPlan }> {
  const { options } = context;
  const chunks = await chunksOf(context);
  const total = reportCount(chunks);
  const tilesFor = (reports: number): number => context.tasksFor(reports, TILE_REPORTS.least, TILE_REPORTS.most);
  const count = tilesFor(total);
  if (count === 1) return { tiling: 0, tileCount: 1, crowds: NO_CROWDS };

  const space = Space.of(options);
  const sample = space.embed(await sampleOf(chunks, count * SAMPLES_PER_TILE));
  const insist = options.shards !== undefined;
  const plain = planTiling(space, sample, count, insist);
  if (heaviestShare(plain, sample) * count <= OVERLOAD) return { ...plain, crowds: NO_CROWDS };

  const weight = total / (sample.length / AXES);
  const { crowds, thinned } = planCrowds(space, sample, weight, total / count, options.minPoints);
  const load = (thinned.length / AXES) * weight;
  return { ...planTiling(space, thinned, tilesFor(load), insist), crowds };
}

function holdOrSend(
  reports: Reports,
  points: Float64Array,
  firstId: number,
  filter: CrowdFilter,
  router: Router,
  crowdOf: Int16Array,
): void {
  for (let row = 0; row < crowdOf.length; row++) {
    crowdOf[row] = filter.hold(points, row * AXES, firstId + row);
    if (crowdOf[row] < 0) router.send(points, row, true);
    else filter.totals.add(crowdOf[row], reports, row, firstId + row);
  }
}

export const partition: Stage<
  Options,
  Chunk,
  { block: Block; heldBack: HeldBack; holding: Piece },
  Tiles & { crowds: CrowdPlan }
> = {
  name: 'Partition',
  plan: async (context) => ({ tasks: await chunksOf(context), shared: await planTiles(context) }),
  async task(context, { count, firstId, reports: saved }, shared) {
    const space = Space.of(context.options);
    const reports = await loadColumns<Reports>(saved);
    const filter = new CrowdFilter(space, shared.crowds, context.options.minPoints);
    const crowdOf = new Int16Array(count).fill(-1);
    function sharedOut(): Iterable<TilePart | undefined> {
      const router = new Router(shared, count);
      // The kernel's memory is at hand, and fresh memory is slow to come by.
      holdOrSend(reports, space.embed(reports, kernel().open(space, count)), firstId, filter, router, crowdOf);
      return router.parts(reports, firstId);
    }
    const isWhole = shared.tileCount === 1 && shared.crowds.strides.length === 0;
    return {
      block: await writeBlock(context, 'tiles', isWhole ? [onlyPart(reports, firstId)] : sharedOut()),
      heldBack: filter.heldBack,
      holding: await saveColumns<Holding>(context, 'holding', { crowdOf }),
    };
  },
};

export const shuffleTiles = shuffleStage<Options>('ShuffleTiles', async (context) =>
  (await context.resultsOf(partition)).map(({ block }) => block),
);

export const probeCrowds: Stage<Options, { tile: number; pieces: Piece[] }, Finding[], HeldBack> = {
  name: 'Probe',
  async plan(context) {
    const [{ tiling, tileCount, crowds }, results] = await Promise.all([
      context.sharedOf(partition),
      context.resultsOf(partition),
    ]);
    const heldBack = mergeHeldBack(
      crowds.strides.length,
      results.map((result) => result.heldBack),
    );
    const corners = cornersOf(heldBack, crowdsIn(heldBack));
    const [found, reached] = [new Int32Array(tileCount), new Set<number>()];
    for (let at = 0; at < corners.length; at += AXES) {
      for (const tile of found.subarray(0, tilesOf(tiling, corners, at, found))) reached.add(tile);
    }
    const tasks = (await partitionsOf(context, shuffleTiles)).map((pieces, tile) => ({ tile, pieces }));
    return { tasks: tasks.filter(({ tile, pieces }) => reached.has(tile) && pieces.length > 0), shared: heldBack };
  },
  task: async ({ options }, { tile, pieces }, heldBack) =>
    probe(options, tile, concatColumns(await readParts<TilePart>(pieces)), heldBack),
};

export const recall: Stage<Options, Chunk & { holding: Piece }, Block, Tiles & { doubts: Doubts }> = {
  name: 'Recall',
  async plan(context) {
    const [tiles, heldBack] = await Promise.all([context.sharedOf(partition), context.sharedOf(probeCrowds)]);
    const doubts = doubtsOf(Space.of(context.options), heldBack, await context.resultsOf(probeCrowds));
    return { tasks: doubts.size > 0 ? await chunksWithHolding(context) : [], shared: { ...tiles, doubts } };
  },
  async task(context, chunk, shared) {
    const space = Space.of(context.options);
    const [reports, { crowdOf }] = await Promise.all([
      loadColumns<Reports>(chunk.reports),
      loadColumns<Holding>(chunk.holding),
    ]);
    const points = space.embed(reports);
    const router = new Router(shared, chunk.count);
    for (const row of recalledRows(space, points, crowdOf, shared.doubts)) router.send(points, row, false);
    return writeBlock(context, 'tiles', router.parts(reports, chunk.firstId));
  },
};

export const shuffleRecalled = shuffleStage<Options>('ShuffleRecalled', (context) => context.resultsOf(recall));

export async function chunksWithHolding(context: PlanContext<Options>): Promise<(Chunk & { holding: Piece })[]> {
  const [chunks, results] = await Promise.all([chunksOf(context), context.resultsOf(partition)]);
  return chunks.map((chunk, index) => ({ ...chunk, holding: results[index].holding }));
}
