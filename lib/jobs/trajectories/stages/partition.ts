// Partition and ShuffleTracks: number the tracks, and send each to its block.
import { sumOf } from '../../../core/arrays.ts';
import { readingOf } from '../../../input/read-stage.ts';
import { discardUnpacked } from '../../../input/unpack.ts';
import type { Piece } from '../../../store/types.ts';
import { type Block, loadColumns, saveColumns, writeBlock } from '../../../workflow/exchange.ts';
import { packValue } from '../../../workflow/scratch.ts';
import { shuffleStage } from '../../../workflow/shuffle.ts';
import type { Stage } from '../../../workflow/stage.ts';
import { packTexts, type Texts } from '../../../workflow/texts.ts';
import { EXTENT, type TrackEntries } from '../algorithm/assemble.ts';
import { blockCountFor, blockPairsOf, partitionTracks } from '../algorithm/blocks.ts';
import { matchRuleOf } from '../algorithm/match-rule.ts';
import { type Points, partitioned } from '../algorithm/points.ts';
import type { TripMeasures } from '../algorithm/route-table.ts';
import type { Options } from '../options.ts';
import { catalogueTracks, type Source, sourcesOf } from './assemble.ts';
import { readPoints } from './read.ts';

/** Each track's name and length, in input order; and the tracks' numbers in the order in which they are stored. */
export interface TrackList extends Texts {
  lengths: Uint32Array;
  numbers: Uint32Array;
}

interface Partitioning {
  trackCount: number;
  trackList: Piece;
  measures: Piece;
  blockCount: number;
  blockPoints: number;
  blockPairs: Piece;
}

/** Points times tracks: about a tenth of a second's search, which is what a further thread takes to get up to speed. */
const LEAST_SEARCH = 3e8;

function measuresOf({ metres, extents }: TrackEntries, numbers: Uint32Array): TripMeasures {
  const inInputOrder = (measureOf: (entry: number) => number): Float64Array => {
    const column = new Float64Array(numbers.length);
    for (let entry = 0; entry < numbers.length; entry++) column[numbers[entry]] = measureOf(entry);
    return column;
  };
  return {
    metres: inInputOrder((entry) => metres[entry]),
    departures: inInputOrder((entry) => extents[EXTENT * entry + 4]),
    durations: inInputOrder((entry) => extents[EXTENT * entry + 5] - extents[EXTENT * entry + 4]),
  };
}

export const partition: Stage<Options, Source & { blockOf: Uint32Array }, Block, Partitioning> = {
  name: 'Partition',
  async plan(context) {
    await discardUnpacked(context);
    context.discard((await readingOf(context, readPoints)).chunks.map(({ result }) => result.block));
    const rule = matchRuleOf(context.options);
    const { entries, numbers, names, lengths } = await catalogueTracks(context);
    const [trackCount, points] = [names.length, sumOf(lengths, (length) => length)];
    context.summarize({ trajectories: trackCount, points });

    const tasks = context.tasksFor(points * trackCount, LEAST_SEARCH, Number.POSITIVE_INFINITY);
    const blocks = partitionTracks(entries, numbers, blockCountFor(tasks, points, trackCount), rule);
    const blockOf = new Uint32Array(trackCount);
    for (const [block, members] of blocks.entries()) for (const entry of members) blockOf[numbers[entry]] = block;
    const trackList = await saveColumns<TrackList>(context, 'trackList', { ...packTexts(names), lengths, numbers });
    const blockPairs = blockPairsOf(entries, numbers, blocks, rule, context.options);
    const sources = blocks.length > 1 ? await sourcesOf(context, numbers) : [];
    return {
      tasks: sources.map((source) => ({ ...source, blockOf: source.numbers.map((track) => blockOf[track]) })),
      shared: {
        trackCount,
        trackList,
        measures: await saveColumns(context, 'measures', measuresOf(entries, numbers)),
        blockCount: blocks.length,
        blockPoints: points / blocks.length,
        blockPairs: await context.save('blockPairs', packValue(blockPairs)),
      },
    };
  },
  async task(context, { points, numbers, blockOf }, { blockCount }) {
    return writeBlock(context, 'tracks', partitioned(await loadColumns<Points>(points), numbers, blockOf, blockCount));
  },
};

export const shuffleTracks = shuffleStage<Options>('ShuffleTracks', (context) => context.resultsOf(partition));
