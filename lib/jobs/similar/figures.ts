// The run's figures, and the few pairs that the command prints.
import { sumOf } from '../../core/arrays.ts';
import { counted } from '../../core/words.ts';
import type { PlanContext } from '../../workflow/stage.ts';
import { type Digest, histogramOf, sampleIn } from './digest.ts';
import type { Options } from './options.ts';
import { GRADES, rankingOf } from './ranks.ts';

const SHOWN_PAIRS = 10;

export interface GroupFigures {
  groups: number;
  setsInGroups: number;
  largestGroup: number;
}

export async function summarize(
  context: PlanContext<Options>,
  digests: Digest[],
  figures: GroupFigures,
): Promise<void> {
  const { threshold, measure } = context.options;
  const histogram = histogramOf(digests, threshold);
  const pairs = sumOf(histogram, (bin) => bin.pairs);
  const { gradeStarts, unshared } = await rankingOf(context);
  const sample = sampleIn(digests);
  const shown = sample.filter((_, index) => index % Math.ceil(sample.length / SHOWN_PAIRS) === 0);
  const title =
    pairs === 0
      ? `No pair reaches a ${measure} similarity of ${threshold}. A lower --threshold finds more.`
      : `${counted(pairs, 'pair')} in ${counted(figures.groups, 'group')}${shown.length < pairs ? ', such as' : ''}`;
  context.summarize(
    { pairs, ...figures, distinctTokens: gradeStarts[GRADES] + unshared, histogram },
    {
      title,
      columns: ['a', 'b', 'similarity'],
      rows: shown.map(({ ids, similarity }) => [...ids, Number(similarity.toFixed(4))]),
    },
  );
}
