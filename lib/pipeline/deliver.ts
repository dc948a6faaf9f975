import { balancedRuns, sumOf } from '../core/arrays.ts';
import { MIB } from '../core/units.ts';
import { isS3 } from '../store/locations.ts';
import { readEach, sizeOf, store } from '../store/store.ts';
import type { Piece } from '../store/types.ts';
import { isOutput, type LedgerContext } from '../workflow/context.ts';
import type { CommonOptions } from '../workflow/job.ts';
import type { Manifest } from '../workflow/manifest.ts';
import type { Stage } from '../workflow/stage.ts';
import { heldClaim, writeClaim } from './claim.ts';
import { checkOutFolder, earlierResult } from './out-folder.ts';

/** Removes an earlier result from S3, its summary first. Run again, it removes nothing that this run has delivered. */
async function clearFolder(manifest: Manifest): Promise<void> {
  const { out, runId, engine, files } = manifest;
  // A run on AWS claims its folder when it starts. A local one is never run twice, and claims it only now.
  if (engine === 'aws' && (await heldClaim(manifest)).isCleared) return;
  await checkOutFolder(out, files);
  const earlier = await earlierResult(out);
  await writeClaim(out, { runId, files: earlier });
  const remove = (file: string): Promise<void> => store.remove(`${out}/${file}`);
  await readEach(earlier.slice(0, 1), remove);
  await readEach(earlier.slice(1), remove);
  await writeClaim(out, { runId, files, isCleared: true });
}

const TASK_BYTES = 64 * MIB;

type Joining = { file: string; pieces: Piece[] };

/** Joins the parts of each result file, in the staging folder. */
export const deliver: Stage<CommonOptions, Joining[], void, undefined> = {
  name: 'Deliver',
  async plan({ ledger, manifest, tasksFor }: LedgerContext<CommonOptions>) {
    if (isS3(manifest.out)) await clearFolder(manifest);
    const joinings = [...ledger.notes.outputs].map(([file, pieces]) => ({ file, pieces }));
    const bytesOf = ({ pieces }: Joining): number => sumOf(pieces, sizeOf);
    const count = tasksFor(sumOf(joinings, bytesOf), TASK_BYTES, TASK_BYTES);
    return { tasks: balancedRuns(joinings, count, bytesOf), shared: undefined };
  },
  async task({ manifest, discard }, joinings) {
    // All end before a failure is told, so that nothing is still being written when the run clears up.
    const joins = joinings.map(({ file, pieces }) =>
      store.join(`${manifest.staging}/${file}`, pieces, (index) => discard([pieces[index]].filter(isOutput))),
    );
    await Promise.allSettled(joins);
    await Promise.all(joins);
  },
};
