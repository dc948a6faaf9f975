// Writes each set's group, a task for each shelf.
import { CsvWriter, csvTable } from '../../sinks/csv.ts';
import type { Piece } from '../../store/types.ts';
import { loadColumns, piecesOf, writeBlock } from '../../workflow/exchange.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import { summarize } from './figures.ts';
import { type Grouping, groupingOf, type Labels } from './grouping.ts';
import { csvFields } from './ids.ts';
import { pickedStrings, stringAt } from './lists.ts';
import type { Options } from './options.ts';
import { idsOf, type Shelf, stockOf } from './shelves.ts';
import { spread } from './spread.ts';

export const GROUPS_FILE = 'groups.csv';
export const SIDES = ['input', 'against'] as const;
const SHOWN = { groups: 20, members: 5 };

/** One of the first members of one of the largest groups. */
export interface Specimen {
  group: number;
  ordinal: number;
  id: string;
}

function* labelsOf(shelves: Shelf[], grouping: Grouping): Generator<Labels | undefined> {
  for (const { first, count } of shelves) {
    const labels = grouping.labelsOf(first, count);
    yield labels.sets.length > 0 ? labels : undefined;
  }
}

/** How many groups there are, and the sizes of those to show. */
function censusOf({ groups }: Grouping): { count: number; sizes: number[] } {
  const sizes = new Uint32Array(SHOWN.groups);
  let count = 0;
  for (let set = 0; set < groups.length; set++) {
    count = Math.max(count, groups[set] + 1);
    if (groups[set] < SHOWN.groups) sizes[groups[set]]++;
  }
  return { count, sizes: [...sizes.subarray(0, count)] };
}

/** It shares the sizes of the largest groups. */
export const writeGroups: Stage<Options, { shelf: Shelf; labels: Piece }, Specimen[], number[]> = {
  name: 'WriteGroups',
  async plan(context) {
    const [{ shelves, setCount }, results] = await Promise.all([stockOf(context), context.resultsOf(spread)]);
    const [forests, digests] = [results.map(({ forest }) => forest), results.map(({ digest }) => digest)];
    const grouping = await groupingOf(forests, setCount);
    const { count, sizes } = censusOf(grouping);
    const figures = { groups: count, setsInGroups: grouping.groups.length, largestGroup: sizes[0] ?? 0 };
    await summarize(context, digests, figures);
    await context.output(GROUPS_FILE, csvTable(context.options.against ? ['id', 'group', 'side'] : ['id', 'group']));
    const block = await writeBlock(context, 'labels', labelsOf(shelves, grouping));
    const tasks = shelves.flatMap((shelf, index) => piecesOf([block], index).map((labels) => ({ shelf, labels })));
    return { tasks, shared: sizes };
  },
  async task(context, { shelf, labels }) {
    const { sets, groups } = await loadColumns<Labels>(labels);
    const ids = pickedStrings(await idsOf(shelf), sets);
    const { items, starts } = csvFields(ids);
    const side = context.options.against ? Buffer.from(SIDES[shelf.side]) : undefined;
    const writer = new CsvWriter();
    const specimens: Specimen[] = [];
    const taken = new Uint32Array(SHOWN.groups);
    for (let row = 0; row < sets.length; row++) {
      const group = groups[row];
      writer.raw(items, starts[row], starts[row + 1]).number(group);
      (side ? writer.raw(side) : writer).end();
      if (group < SHOWN.groups && taken[group]++ < SHOWN.members) {
        specimens.push({ group, ordinal: shelf.first + sets[row], id: stringAt(ids, row) });
      }
    }
    await context.output(GROUPS_FILE, writer.take());
    return specimens;
  },
};

/** The largest groups, each with its first few members. */
export async function largestGroupsOf(context: PlanContext<Options>): Promise<{ size: number; members: Specimen[] }[]> {
  const [sizes, results] = await Promise.all([context.sharedOf(writeGroups), context.resultsOf(writeGroups)]);
  const specimens = results.flat();
  return sizes.map((size, group) => ({
    size,
    members: specimens.filter((specimen) => specimen.group === group).slice(0, SHOWN.members),
  }));
}
