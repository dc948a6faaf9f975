// The picture of the traffic, for `anomalies`. Label has sent each vessel's week of reports to one partition, and Survey
// counts what the vessels did in each cell of a grid.
import { sizeOf } from '../../../store/store.ts';
import type { Piece } from '../../../store/types.ts';
import type { Picture } from '../../../traffic/picture.ts';
import { fillFrom, readInto } from '../../../workflow/exchange.ts';
import { partitionsOf, shuffleStage } from '../../../workflow/shuffle.ts';
import type { PlanContext, Stage } from '../../../workflow/stage.ts';
import { PassKernel } from '../algorithm/pass-kernel.ts';
import { pictureFrom, Survey } from '../algorithm/traffic-picture.ts';
import { metresOf, type Options } from '../options.ts';
import { label } from './label.ts';

/** Cells are eps wide, but no finer than a ship is long, and no coarser than the zone between two lanes is wide. */
const CELL_METRES = { least: 100, most: 2000 };

export const shuffleWeeks = shuffleStage<Options>('ShuffleWeeks', async (context) =>
  (await context.resultsOf(label)).map(({ weeks }) => weeks),
);

function finestCell({ eps }: Options): number {
  const metres = Math.round(metresOf(eps));
  return Math.max(CELL_METRES.least, Math.min(CELL_METRES.most, metres));
}

/** Undefined if the cells were too many. */
async function mergedCells(cellMetres: number, parts: (Piece | undefined)[]): Promise<Int32Array | undefined> {
  if (!parts.every((part) => part !== undefined)) return undefined;
  return PassKernel.lend(async (kernel) => {
    const whole = new Survey(kernel, cellMetres);
    const room = kernel.allocate(Math.max(...parts.map(sizeOf)));
    for (const part of parts) {
      const cells = kernel.bytes(room, sizeOf(part));
      await fillFrom([part], cells);
      whole.addCells(cells);
      if (whole.isTooFine) return undefined;
    }
    return whole.busiest;
  });
}

export const survey: Stage<Options, Piece[], Piece | undefined, { cellMetres: number; cells?: Int32Array }> = {
  name: 'Survey',
  repeats: true,
  async plan(context) {
    let cellMetres = finestCell(context.options);
    if (context.round > 0) {
      ({ cellMetres } = await context.sharedOf(survey));
      const cells = await mergedCells(cellMetres, await context.resultsOf(survey));
      if (cells) return { tasks: [], shared: { cellMetres, cells } };
      cellMetres *= 2;
    }
    const tasks = (await partitionsOf(context, shuffleWeeks)).filter((pieces) => pieces.length > 0);
    return { tasks, shared: { cellMetres }, again: tasks.length > 0 };
  },
  task: (context, pieces, { cellMetres }) =>
    PassKernel.lend(async (kernel) => {
      const part = new Survey(kernel, cellMetres);
      part.addWeeks(await readInto(kernel, pieces));
      return part.isTooFine ? undefined : context.save('cells', [part.cells]);
    }),
};

/** Undefined if no report has a vessel id. */
export async function pictureOf(context: PlanContext<Options>): Promise<Picture | undefined> {
  const { cellMetres, cells } = await context.sharedOf(survey);
  return cells && pictureFrom(cellMetres, cells);
}
