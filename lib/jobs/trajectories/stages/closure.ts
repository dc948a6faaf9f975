// Closure: a loop of the workflow. Each round has a task for every band of rows that the last one changed.
import { range, sumOf } from '../../../core/arrays.ts';
import { InputError } from '../../../core/errors.ts';
import { grouped } from '../../../core/words.ts';
import type { Piece } from '../../../store/types.ts';
import { loadColumns, readParts, saveColumns } from '../../../workflow/exchange.ts';
import type { Stage } from '../../../workflow/stage.ts';
import { compose, joinRows, type Rows } from '../algorithm/closure.ts';
import type { Nodes } from '../algorithm/row-bands.ts';
import type { Options } from '../options.ts';
import { components, type RelationLayout } from './components.ts';
import { relate } from './relate.ts';

interface BandState {
  rows: Piece;
  size: number;
  isGrowing: boolean;
}

interface Progress {
  layout: RelationLayout;
  states: BandState[];
  /** What the changed pairs are composed with, band by band. */
  right: Piece[];
}

function checkSize({ maxClosure, tNorm }: Options, size: number): void {
  if (size <= maxClosure) return;
  throw new InputError(
    `The closure under ${tNorm} has more than --max-closure ${grouped(maxClosure)} pairs, and its cliques need all of it. ` +
      'Give a higher --alpha or --max-closure, or --t-norm min.',
  );
}

/** Written over by the next task on this thread: fresh memory costs more than filling it. */
const spareRows: Rows[] = [];

export const closure: Stage<Options, number, BandState, Progress> = {
  name: 'Closure',
  repeats: true,
  async plan(context) {
    const { options, round } = context;
    const [layout, base] = await Promise.all([context.sharedOf(components), context.resultsOf(relate)]);
    let states = base.map(({ rows }) => ({ rows, size: 0, isGrowing: layout.hasClosure }));
    if (round > 0) {
      const [before, results] = await Promise.all([context.sharedOf(closure), context.resultsOf(closure)]);
      states = before.states.map((state) => (state.isGrowing ? (results.shift() as BandState) : state));
      const superseded = before.states.filter(({ rows }, band) => rows.location !== states[band].rows.location);
      if (round > 1) context.discard(superseded.map(({ rows }) => rows));
    }
    const closurePairs = sumOf(states, ({ size }) => size) / 2;
    checkSize(options, closurePairs);
    if (layout.hasClosure) context.summarize({ closurePairs, closureRounds: round });
    const tasks = range(states.length).filter((band) => states[band].isGrowing);
    const right = options.closure === 'smart' ? states.map(({ rows }) => rows) : base.map(({ links }) => links);
    return { tasks, shared: { layout, states, right }, again: tasks.length > 0 };
  },
  async task(context, band, { layout, states, right }) {
    const { from, to, firstBand, endBand } = layout.bands[band];
    const [own, group, { sizes }] = await Promise.all([
      loadColumns<Rows>(states[band].rows),
      readParts<Rows>(right.slice(firstBand, endBand)),
      loadColumns<Nodes>(layout.nodes),
    ]);
    const round = { ...context.options, first: from - layout.bands[firstBand].from, sizes: sizes.subarray(from, to) };
    const rows = compose(own, joinRows(group), round, spareRows.pop());
    const isGrowing = rows.changed.includes(1);
    const saved = isGrowing ? await saveColumns(context, 'rows', rows) : states[band].rows;
    spareRows.push(rows);
    return { rows: saved, size: rows.others.length, isGrowing };
  },
};
