// From chunks in input order to tiles that can each be clustered alone.
import { sumOf } from '../../../core/arrays.ts';
import { discardUnpacked } from '../../../input/unpack.ts';
import { readEach } from '../../../store/store.ts';
import type { Piece } from '../../../store/types.ts';
import { kernel } from '../../../traffic/kernel.ts';
import { picked, type Reports } from '../../../traffic/reports.ts';
import { AXES, Space } from '../../../traffic/space.ts';
import { concatColumns, decodeColumns } from '../../../workflow/columns.ts';
import { type Block, loadColumns, readInto, readParts, saveColumns, writeBlock } from '../../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../../workflow/stage.ts';
import { DenseCellFilter, type DenseCellPlan, type HeldBack, planDenseCells } from '../algorithm/dense-cells.ts';
import { PassKernel } from '../algorithm/pass-kernel.ts';
import { Router, WAY } from '../algorithm/router.ts';
import { heaviestShare, planTiling, type Tiles } from '../algorithm/tiling.ts';
import type { Options } from '../options.ts';
import { chooseDensity } from './gauge.ts';
import { type Chunk, chunksOf, reportCount } from './read.ts';
import { type CountedRows, shuffleCounted, thin } from './thin.ts';

const TILE_REPORTS = { least: 120_000, most: 260_000 };
/** A dense cell should show several times in the sample. */
const SAMPLES_PER_TILE = 512;
/** Dense cells cost two stages, and are looked for only if a tile would get this many times its due. */
const OVERLOAD = 1.5;
const NO_DENSE_CELLS: DenseCellPlan = { cells: new Int32Array(), strides: [] };

/** For each report of a chunk, the dense cell in which it is held back, or -1. */
export interface HeldRows {
  denseCellOf: Int16Array;
}

/** Some of the reports that go to the tiles, with a sample of them. */
interface Share {
  count: number;
  sample: Piece;
}

/** A held-back report may be a thinned one's nearest core, so a run that thins has no dense cells, nor need of them. */
type TilePlan = Tiles & { denseCells: DenseCellPlan; isThinned: boolean };

/** The neighbours that make a report of either kind core. */
const enoughFor = ({ minPoints, minStopPoints = 0 }: Options): number => Math.max(minPoints, minStopPoints);

/** The samples, each cut to its share. */
async function sampleOf(chunks: Share[], wanted: number): Promise<Reports> {
  const samples = await readEach(chunks, ({ sample }) => loadColumns<Reports>(sample));
  const rate = Math.min(wanted / sumOf(chunks, ({ count }) => count), 1);
  const shares = samples.map((sample, chunk) => {
    const rows = new Uint32Array(Math.ceil(rate * chunks[chunk].count));
    return picked(
      sample,
      rows.map((_, draw) => draw % sample.lats.length),
    );
  });
  return concatColumns(shares);
}

async function planTiles(
  context: PlanContext<Options>,
  chunks: Share[],
  isThinned: boolean,
): Promise<Omit<TilePlan, 'isThinned'>> {
  const { options } = context;
  const total = sumOf(chunks, ({ count }) => count);
  const tilesFor = (reports: number): number => context.tasksFor(reports, TILE_REPORTS.least, TILE_REPORTS.most);
  const count = tilesFor(total);
  if (count === 1) return { tiling: 0, tileCount: 1, denseCells: NO_DENSE_CELLS };

  const space = Space.of(options);
  const sample = space.embed(await sampleOf(chunks, count * SAMPLES_PER_TILE));
  const insist = options.shards !== undefined;
  const plain = planTiling(space, sample, count, insist);
  if (isThinned || heaviestShare(plain, sample) * count <= OVERLOAD) return { ...plain, denseCells: NO_DENSE_CELLS };

  const weight = total / (sample.length / AXES);
  const { denseCells, thinned } = planDenseCells(space, sample, weight, total / count, enoughFor(options));
  const load = (thinned.length / AXES) * weight;
  return { ...planTiling(space, thinned, tilesFor(load), insist), denseCells };
}

/** Notes for each report the dense cell that holds it back, and gives how each is sent. */
function holdBack(
  reports: Reports,
  points: Float64Array,
  firstId: number,
  filter: DenseCellFilter,
  denseCellOf: Int16Array,
): Uint8Array {
  const ways = new Uint8Array(denseCellOf.length);
  for (let row = 0; row < ways.length; row++) {
    denseCellOf[row] = filter.hold(points, row * AXES, firstId + row);
    if (denseCellOf[row] < 0) ways[row] = WAY.owned;
    else filter.totals.add(denseCellOf[row], reports, row, firstId + row);
  }
  return ways;
}

/** How the reports that count are sent, and how the thinned ones are. */
function waysApart(count: number, parts: CountedRows[]): Uint8Array[] {
  const [counted, thinned] = [new Uint8Array(count), new Uint8Array(count).fill(WAY.toOwner)];
  for (const { rows } of parts) {
    for (const row of rows) {
      counted[row] = WAY.owned;
      thinned[row] = WAY.notAtAll;
    }
  }
  return [counted, thinned];
}

export const partition: Stage<
  Options,
  Chunk & { counted: Piece[] },
  { block: Block; thinned: Block | undefined; heldBack: HeldBack; heldRows: Piece },
  TilePlan
> = {
  name: 'Partition',
  async plan(context) {
    await discardUnpacked(context);
    await chooseDensity(context);
    const [chunks, shares, counted] = await Promise.all([
      chunksOf(context),
      context.resultsOf(thin),
      partitionsOf(context, shuffleCounted),
    ]);
    const countedReports = sumOf(shares, ({ count }) => count);
    if (context.options.thin) context.summarize({ counted: countedReports });
    const isThinned = shares.length > 0 && countedReports < reportCount(chunks);
    return {
      tasks: chunks.map((chunk, index) => ({ ...chunk, counted: counted[index] ?? [] })),
      shared: { ...(await planTiles(context, isThinned ? shares : chunks, isThinned)), isThinned },
    };
  },
  task: (context, { count, firstId, reports: saved, counted }, shared) =>
    PassKernel.lend(async (passes) => {
      const space = Space.of(context.options);
      const [reports] = decodeColumns<Reports>(await readInto(passes, [saved]));
      const filter = new DenseCellFilter(space, shared.denseCells, enoughFor(context.options));
      const denseCellOf = new Int16Array(count).fill(-1);
      let ways: Uint8Array[] = [];
      if (shared.isThinned) ways = waysApart(count, await readParts<CountedRows>(counted));
      else if (shared.denseCells.strides.length > 0) {
        // The tree's memory is at hand, and fresh memory is slow to come by.
        ways = [holdBack(reports, space.embed(reports, kernel().open(space, count)), firstId, filter, denseCellOf)];
      }
      const router = new Router(passes, space, shared, reports);
      const send = (name: string, own?: Uint8Array): Promise<Block> =>
        passes.briefly(() => writeBlock(context, name, router.parts(firstId, own)));
      return {
        block: await send('tiles', ways[0]),
        thinned: shared.isThinned ? await send('thinned', ways[1]) : undefined,
        heldBack: filter.heldBack,
        heldRows: await saveColumns<HeldRows>(context, 'held-rows', { denseCellOf }),
      };
    }),
};

export const shuffleTiles = shuffleStage<Options>('ShuffleTiles', async (context) =>
  (await context.resultsOf(partition)).map(({ block }) => block),
);

export async function chunksWithHeldRows(context: PlanContext<Options>): Promise<(Chunk & { heldRows: Piece })[]> {
  const [chunks, results] = await Promise.all([chunksOf(context), context.resultsOf(partition)]);
  return chunks.map((chunk, index) => ({ ...chunk, heldRows: results[index].heldRows }));
}
