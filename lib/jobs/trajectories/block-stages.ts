// From tracks to blocks of them, packed for the search.
import { sumOf } from '../../core/arrays.ts';
import type { Piece } from '../../store/types.ts';
import { type Block, loadColumns, readParts, saveColumns, writeBlock } from '../../workflow/exchange.ts';
import { packValue } from '../../workflow/scratch.ts';
import { partitionsOf, shuffleStage } from '../../workflow/shuffle.ts';
import type { Stage } from '../../workflow/stage.ts';
import { packTexts, type Texts } from '../../workflow/texts.ts';
import { blockCountFor, errandsOf, shareOut } from './blocks.ts';
import { withKernel } from './kernel.ts';
import type { Points } from './logs.ts';
import type { Options } from './options.ts';
import { type StoredPack, savePack, type Tracks } from './pack.ts';
import { catalogueTracks } from './read-stages.ts';
import { partitioned, type Source, sourcesOf } from './sources.ts';
import { spaceOf } from './space.ts';

/** Each track's name and length, in input order; and the tracks' numbers in the order in which they are stored. */
export interface Register extends Texts {
  lengths: Uint32Array;
  numbers: Uint32Array;
}

interface Partitioning {
  trackCount: number;
  register: Piece;
  blockCount: number;
  blockPoints: number;
  errands: Piece;
}

/** Points times tracks: about a tenth of a second's search, which is what a further thread takes to get up to speed. */
const LEAST_SEARCH = 3e8;

export const partition: Stage<Options, Source & { blockOf: Uint32Array }, Block, Partitioning> = {
  name: 'Partition',
  async plan(context) {
    const space = spaceOf(context.options);
    const { entries, numbers, names, lengths } = await catalogueTracks(context);
    const [trackCount, points] = [names.length, sumOf(lengths, (length) => length)];
    context.summarize({ trajectories: trackCount, points });

    const tasks = context.tasksFor(points * trackCount, LEAST_SEARCH, Number.POSITIVE_INFINITY);
    const blocks = shareOut(entries, numbers, blockCountFor(tasks, points, trackCount), space);
    const blockOf = new Uint32Array(trackCount);
    for (const [block, members] of blocks.entries()) for (const entry of members) blockOf[numbers[entry]] = block;
    const register = await saveColumns<Register>(context, 'register', { ...packTexts(names), lengths, numbers });
    const errands = errandsOf(entries, numbers, blocks, space, context.options);
    const sources = blocks.length > 1 ? await sourcesOf(context, numbers) : [];
    return {
      tasks: sources.map((source) => ({ ...source, blockOf: source.numbers.map((track) => blockOf[track]) })),
      shared: {
        trackCount,
        register,
        blockCount: blocks.length,
        blockPoints: points / blocks.length,
        errands: await context.save('errands', packValue(errands)),
      },
    };
  },
  async task(context, { points, numbers, blockOf }, { blockCount }) {
    return writeBlock(context, 'tracks', partitioned(await loadColumns<Points>(points), numbers, blockOf, blockCount));
  },
};

export const shuffleTracks = shuffleStage<Options>('ShuffleTracks', (context) => context.resultsOf(partition));

/** A block's tracks: as Partition sent them, or straight from the sources when there is only one block. */
export const packBlocks: Stage<Options, { pieces: Piece[]; sources: Source[] }, StoredPack, undefined> = {
  name: 'PackBlocks',
  async plan(context) {
    const { blockCount, register } = await context.sharedOf(partition);
    if (blockCount > 1) {
      const blocks = await partitionsOf(context, shuffleTracks);
      return { tasks: blocks.map((pieces) => ({ pieces, sources: [] })), shared: undefined };
    }
    const sources = await sourcesOf(context, (await loadColumns<Register>(register)).numbers);
    return { tasks: [{ pieces: [], sources }], shared: undefined };
  },
  async task(context, { pieces, sources }) {
    const whole = await readParts<Points>(sources.map(({ points }) => points));
    const parts = [
      ...(await readParts<Tracks>(pieces)),
      ...whole.map((points, index) => ({ ...points, numbers: sources[index].numbers })),
    ];
    return withKernel(spaceOf(context.options), (kernel) => savePack(context, kernel, parts));
  },
};
