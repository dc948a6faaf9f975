// When M producers each have a part for R consumers, reading them directly takes M × R requests. This stage first
// regroups the blocks, in as many rounds as it takes, so that requests grow with M + R. For a small run it does nothing.
import { range } from '../core/arrays.ts';
import { readEach, readPiece } from '../store/store.ts';
import type { Piece } from '../store/types.ts';
import { type Block, piecesOf, writeByteBlock } from './exchange.ts';
import type { PlanContext, Stage } from './stage.ts';

/** Blocks that hold the same partitions, in their producers' order. */
type Group = Block[];
/** A group between rounds: its blocks, or the numbers of the tasks that are writing them. */
type PendingGroup = { blocks: Group } | { tasks: number[] };

export type ShuffleStage<Options> = Stage<Options, Group, Block, PendingGroup[]>;

const partitionCount = (group: Group): number => (group[0]?.offsets.length ?? 1) - 1;

function isCheapToRead(group: Group, fan: number): boolean {
  return group.length * partitionCount(group) <= fan * (group.length + partitionCount(group));
}

/** Splits a group into `fan` narrower ones, each with a `fan`th as many blocks, and adds the tasks that do so. */
function split(group: Group, fan: number, tasks: Group[]): PendingGroup[] {
  const edge = (slice: number): number => Math.floor((partitionCount(group) * slice) / fan);
  return range(fan).map((slice) => {
    const narrowed = group.map(({ location, offsets }) => ({
      location,
      offsets: offsets.slice(edge(slice), edge(slice + 1) + 1),
    }));
    const runs = range(Math.ceil(group.length / fan)).map((run) => narrowed.slice(run * fan, (run + 1) * fan));
    return { tasks: runs.map((run) => tasks.push(run) - 1) };
  });
}

async function groupsAfter<Options>(context: PlanContext<Options>, stage: ShuffleStage<Options>): Promise<Group[]> {
  const [groups, written] = await Promise.all([context.sharedOf(stage), context.resultsOf(stage)]);
  return groups.map((group) => ('blocks' in group ? group.blocks : group.tasks.map((task) => written[task])));
}

/** `blocksOf` gives the producers' blocks, all with the same number of partitions. */
export function shuffleStage<Options>(
  name: string,
  blocksOf: (context: PlanContext<Options>) => Promise<Block[]>,
): ShuffleStage<Options> {
  const stage: ShuffleStage<Options> = {
    name,
    repeats: true,
    async plan(context) {
      // A request to a folder costs next to nothing, so there a further pass over the data seldom pays.
      const fan = context.manifest.engine === 'local' ? 128 : 16;
      const groups = context.round === 0 ? [await blocksOf(context)] : await groupsAfter(context, stage);
      const tasks: Group[] = [];
      const shared = groups.flatMap((blocks) =>
        isCheapToRead(blocks, fan) ? [{ blocks }] : split(blocks, fan, tasks),
      );
      return { tasks, shared, again: tasks.length > 0 };
    },
    async task(context, group) {
      const count = partitionCount(group);
      const read = ({ location, offsets }: Block): Promise<Uint8Array> =>
        readPiece({ location, start: offsets[0], end: offsets[count] });
      const contents = await readEach(group, read);
      const partitions = range(count).map((partition) =>
        group.map(({ offsets }, source) =>
          contents[source].subarray(offsets[partition] - offsets[0], offsets[partition + 1] - offsets[0]),
        ),
      );
      return writeByteBlock(context, 'block', partitions);
    },
  };
  return stage;
}

/** For each partition, the pieces that hold its parts, in their producers' order. */
export async function partitionsOf<Options>(
  context: PlanContext<Options>,
  stage: ShuffleStage<Options>,
): Promise<Piece[][]> {
  const groups = await groupsAfter(context, stage);
  return groups.flatMap((group) => range(partitionCount(group)).map((partition) => piecesOf(group, partition)));
}
