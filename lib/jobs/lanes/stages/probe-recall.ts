// Probe finds where holding reports back could change the result, and Recall sends those reports to the tiles after
// all. Both have no tasks unless Partition found dense cells.

import type { Piece } from '../../../store/types.ts';
import type { Reports } from '../../../traffic/reports.ts';
import { AXES, Space } from '../../../traffic/space.ts';
import { concatColumns, decodeColumns } from '../../../workflow/columns.ts';
import { type Block, loadColumns, readInto, readParts, writeBlock } from '../../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../../workflow/shuffle.ts';
import type { Stage } from '../../../workflow/stage.ts';
import { type HeldBack, mergeHeldBack } from '../algorithm/dense-cells.ts';
import { PassKernel } from '../algorithm/pass-kernel.ts';
import {
  cornersOf,
  denseCellsIn,
  type ProbeResult,
  probeTile,
  recalledRows,
  type Unresolved,
  unresolvedOf,
} from '../algorithm/recall.ts';
import { Router, WAY } from '../algorithm/router.ts';
import { type TilePart, type Tiles, tilesOf } from '../algorithm/tiling.ts';
import type { Options } from '../options.ts';
import { chunksWithHeldRows, type HeldRows, partition, shuffleTiles } from './partition.ts';
import type { Chunk } from './read.ts';

export const probe: Stage<Options, { tile: number; pieces: Piece[] }, ProbeResult[], HeldBack> = {
  name: 'Probe',
  async plan(context) {
    const [{ tiling, tileCount, denseCells }, results] = await Promise.all([
      context.sharedOf(partition),
      context.resultsOf(partition),
    ]);
    const heldBack = mergeHeldBack(
      denseCells.strides.length,
      results.map((result) => result.heldBack),
    );
    const corners = cornersOf(heldBack, denseCellsIn(heldBack));
    const [found, reached] = [new Int32Array(tileCount), new Set<number>()];
    for (let at = 0; at < corners.length; at += AXES) {
      for (const tile of found.subarray(0, tilesOf(tiling, corners, at, found))) reached.add(tile);
    }
    const tasks = (await partitionsOf(context, shuffleTiles)).map((pieces, tile) => ({ tile, pieces }));
    return { tasks: tasks.filter(({ tile, pieces }) => reached.has(tile) && pieces.length > 0), shared: heldBack };
  },
  task: async ({ options }, { tile, pieces }, heldBack) =>
    probeTile(options, tile, concatColumns(await readParts<TilePart>(pieces)), heldBack),
};

export const recall: Stage<Options, Chunk & { heldRows: Piece }, Block, Tiles & { unresolved: Unresolved }> = {
  name: 'Recall',
  async plan(context) {
    const [tiles, heldBack] = await Promise.all([context.sharedOf(partition), context.sharedOf(probe)]);
    const unresolved = unresolvedOf(Space.of(context.options), heldBack, await context.resultsOf(probe));
    return { tasks: unresolved.size > 0 ? await chunksWithHeldRows(context) : [], shared: { ...tiles, unresolved } };
  },
  task: (context, chunk, shared) =>
    PassKernel.lend(async (kernel) => {
      const space = Space.of(context.options);
      const [bytes, { denseCellOf }] = await Promise.all([
        readInto(kernel, [chunk.reports]),
        loadColumns<HeldRows>(chunk.heldRows),
      ]);
      const [reports] = decodeColumns<Reports>(bytes);
      const ways = new Uint8Array(chunk.count);
      for (const row of recalledRows(space, space.embed(reports), denseCellOf, shared.unresolved))
        ways[row] = WAY.recalled;
      return writeBlock(context, 'tiles', new Router(kernel, space, shared, reports).parts(chunk.firstId, ways));
    }),
};

export const shuffleRecalled = shuffleStage<Options>('ShuffleRecalled', (context) => context.resultsOf(recall));
