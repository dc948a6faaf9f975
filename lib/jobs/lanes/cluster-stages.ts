// Clusters each tile, and links the components over the seams.

import { range, sumOf } from '../../core/arrays.ts';
import { TERMS, withTerms } from '../../geo/terms.ts';
import type { Piece } from '../../store/types.ts';
import { concatColumns } from '../../workflow/columns.ts';
import { type Block, piecesOf, readParts, writeBlock } from '../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import { chunksOf, noReports } from './chunks.ts';
import { type Clustering, dbscan } from './dbscan.ts';
import type { Options } from './options.ts';
import { probeCrowds, shuffleRecalled, shuffleTiles } from './partition-stages.ts';
import { placeAmong, type TilePart } from './routing.ts';
import { type Merged, mergeComponents, type SeamPart, seamParts, stitch, type TileComponents } from './seams.ts';
import { Space } from './space.ts';
import { Totals } from './totals.ts';

/** The reports of one chunk that one tile has put in a component. */
export interface LabelPart {
  /** One number: the sender. */
  tile: Int32Array;
  rows: Uint32Array;
  components: Int32Array;
  isCore: Uint8Array;
}

interface Layout {
  tileCount: number;
  chunks: { firstId: number; count: number }[];
  witnesses: Float64Array;
}

const NOTHING: TilePart = {
  ...noReports(),
  ids: new Float64Array(),
  owners: new Int32Array(),
  isShared: new Uint8Array(),
};

function totalsOf(tile: number, part: TilePart, { components, componentCount }: Clustering): Float64Array {
  const totals = Totals.empty(componentCount);
  const { ids, owners } = part;
  withTerms(part, (terms, from, to) => {
    for (let row = from; row < to; row++) {
      if (owners[row] !== tile || components[row] < 0) continue;
      totals.addTerms(components[row], part, row, ids[row], terms, TERMS * (row - from));
    }
  });
  return totals.sums;
}

function labelsAt(tile: number, places: Uint32Array, ids: Float64Array, firstId: number, found: Clustering): LabelPart {
  const { length } = places;
  const [rows, components, isCore] = [new Uint32Array(length), new Int32Array(length), new Uint8Array(length)];
  for (let index = 0; index < length; index++) {
    rows[index] = ids[places[index]] - firstId;
    components[index] = found.components[places[index]];
    isCore[index] = found.isCore[places[index]];
  }
  return { tile: Int32Array.of(tile), rows, components, isCore };
}

function labelParts(
  tile: number,
  { ids, owners }: TilePart,
  found: Clustering,
  { chunks }: Layout,
): (LabelPart | undefined)[] {
  const places = new Uint32Array(ids.length);
  let place = 0;
  return chunks.map(({ firstId, count }) => {
    let size = 0;
    for (; place < ids.length && ids[place] < firstId + count; place++) {
      if (owners[place] === tile && found.components[place] >= 0) places[size++] = place;
    }
    return size > 0 ? labelsAt(tile, places.subarray(0, size), ids, firstId, found) : undefined;
  });
}

export const cluster: Stage<
  Options,
  { sent: Piece[]; recalled: Piece[] },
  TileComponents & { labels: Block; seams: Block },
  Layout
> = {
  name: 'Cluster',
  async plan(context) {
    const [sent, recalled, chunks, { witnesses }] = await Promise.all([
      partitionsOf(context, shuffleTiles),
      partitionsOf(context, shuffleRecalled),
      chunksOf(context),
      context.sharedOf(probeCrowds),
    ]);
    return {
      tasks: sent.map((pieces, tile) => ({ sent: pieces, recalled: recalled[tile] ?? [] })),
      shared: { tileCount: sent.length, chunks: chunks.map(({ firstId, count }) => ({ firstId, count })), witnesses },
    };
  },
  async task(context, pieces, layout) {
    const { options, index: tile } = context;
    const [sent, recalled] = await Promise.all([pieces.sent, pieces.recalled].map(readParts<TilePart>));
    const part = concatColumns([NOTHING, ...sent, ...recalled]);
    const found = dbscan(Space.of(options), part, options.minPoints);

    const sentIds = part.ids.subarray(
      0,
      sumOf(sent, ({ ids }) => ids.length),
    );
    const crowds = [...layout.witnesses].flatMap((witness, crowd): TileComponents['crowds'] => {
      const place = placeAmong(sentIds, witness);
      return place >= 0 && part.owners[place] === tile ? [[crowd, found.components[place]]] : [];
    });
    return {
      count: found.componentCount,
      totals: totalsOf(tile, part, found),
      crowds,
      labels: await writeBlock(context, 'labels', labelParts(tile, part, found, layout)),
      seams: await writeBlock(context, 'seams', seamParts(tile, layout.tileCount, part, found)),
    };
  },
};

/** Shares the number of each tile's first component. A tile has few neighbours, so its seams need no shuffle. */
export const stitchSeams: Stage<Options, { owner: number; pieces: Piece[] }, Int32Array, number[]> = {
  name: 'Stitch',
  async plan(context) {
    const tiles = await context.resultsOf(cluster);
    const blocks = tiles.map(({ seams }) => seams);
    const firsts = [0];
    for (const { count } of tiles) firsts.push(firsts[firsts.length - 1] + count);
    const tasks = range(tiles.length).map((owner) => ({ owner, pieces: piecesOf(blocks, owner) }));
    return { tasks: tasks.filter(({ pieces }) => pieces.length > 1), shared: firsts };
  },
  task: async (_, { owner, pieces }, firsts) => stitch(owner, await readParts<SeamPart>(pieces), firsts),
};

export const shuffleLabels = shuffleStage<Options>('ShuffleLabels', async (context) =>
  (await context.resultsOf(cluster)).map(({ labels }) => labels),
);

export async function mergedClusters(context: PlanContext<Options>): Promise<Merged & { firsts: number[] }> {
  const [tiles, firsts, links, heldBack] = await Promise.all([
    context.resultsOf(cluster),
    context.sharedOf(stitchSeams),
    context.resultsOf(stitchSeams),
    context.sharedOf(probeCrowds),
  ]);
  return { ...mergeComponents(tiles, firsts, links, heldBack), firsts };
}
