// Summarise reduces lanes to gravity vectors, and measures every cluster. Cover picks the stop samples, in rounds.
import { toDistance } from '../../../core/units.ts';
import type { Piece } from '../../../store/types.ts';
import { concatColumns, decodeColumns } from '../../../workflow/columns.ts';
import { loadColumns, readInto } from '../../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../../workflow/shuffle.ts';
import type { Stage } from '../../../workflow/stage.ts';
import { type ClusterStats, mergeStats } from '../algorithm/cluster-stats.ts';
import { type BandVector, gravityVectors } from '../algorithm/gravity-vectors.ts';
import { PassKernel } from '../algorithm/pass-kernel.ts';
import { firstInEachCell, type Stopped, spacedOut, uncovered } from '../algorithm/stop-samples.ts';
import type { Options } from '../options.ts';
import { label, type SummaryPart, type Uncovered, uncoveredOf } from './label.ts';
import { chunksOf } from './read.ts';

export const shuffleBands = shuffleStage<Options>('ShuffleBands', async (context) =>
  (await context.resultsOf(label)).map(({ block }) => block),
);

export const summarise: Stage<
  Options,
  Piece[],
  { vectors: BandVector[]; stats: Map<number, ClusterStats> },
  undefined
> = {
  name: 'Summarise',
  async plan(context) {
    const partitions = await partitionsOf(context, shuffleBands);
    context.discard((await chunksOf(context)).flatMap(({ reports, origins }) => [reports, origins]));
    return { tasks: partitions.filter((pieces) => pieces.length > 0), shared: undefined };
  },
  task: (_, pieces) =>
    PassKernel.lend(async (kernel) => {
      const parts = decodeColumns<SummaryPart>(await readInto(kernel, pieces));
      const stats = mergeStats(concatColumns(parts.map(({ bands, ...rows }) => rows)));
      return {
        stats,
        vectors: gravityVectors(
          kernel,
          parts.map(({ bands }) => bands),
        ),
      };
    }),
};

/** Shares the samples of each round so far. */
export const cover: Stage<Options, Piece, Uncovered | undefined, Stopped[]> = {
  name: 'Cover',
  repeats: true,
  async plan(context) {
    const [earlier, results] =
      context.round === 0
        ? [[], (await context.resultsOf(label)).map((result) => result.uncovered)]
        : await Promise.all([context.sharedOf(cover), context.resultsOf(cover)]);
    const open = results.filter((result) => result !== undefined);
    if (open.length === 0) return { tasks: [], shared: earlier };
    const eps = toDistance(context.options.eps);
    const samples = spacedOut(eps, firstInEachCell(eps, concatColumns(open.map(({ candidates }) => candidates))));
    return { tasks: open.map(({ rest }) => rest), shared: [...earlier, samples], again: true };
  },
  async task(context, rest, rounds) {
    const stopped = await loadColumns<Stopped>(rest);
    return uncoveredOf(context, uncovered(toDistance(context.options.eps), stopped, rounds[rounds.length - 1]));
  },
};
