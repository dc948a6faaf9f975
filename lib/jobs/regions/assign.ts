// Gives each feature its region, and writes features.csv.
import { sumOf } from '../../core/arrays.ts';
import { csvTable } from '../../sinks/csv.ts';
import { isS3 } from '../../store/locations.ts';
import type { Piece } from '../../store/types.ts';
import type { Stage } from '../../workflow/stage.ts';
import { atlas, catalogueIn } from './atlas.ts';
import type { RankedOutlines } from './catalogue.ts';
import { COLUMNS, FeatureRows } from './feature-rows.ts';
import { answersOf, batchesIn, readAnswers } from './locate.ts';
import { byGeometry, byNearest, byTag } from './methods.ts';
import type { Options } from './options.ts';
import { pointsIn } from './points.ts';
import { regionCount } from './region.ts';
import type { PlacedPart } from './scan.ts';
import { type Sheet, sheetOf, tallyOf } from './sheet.ts';
import { locatorOf } from './volume.ts';

export const FEATURES_FILE = 'features.csv';

interface Task {
  parts: PlacedPart[];
  /** What the finders said. Undefined if the task is to locate its points itself. */
  answers: Piece[] | undefined;
}

interface Shared {
  regions: RankedOutlines[];
  addresses: Piece[];
}

export interface Counted {
  /** The outcomes that occur, and how often each does. */
  outcomes: Uint32Array;
  counts: Uint32Array;
  inSeveral: number;
}

/** Gives how many points lie inside more than one region. */
async function locateAll(sheets: Sheet[], { parts, answers }: Task, regions: RankedOutlines[]): Promise<number> {
  if (answers) {
    const found = await readAnswers(parts, answers);
    return sumOf(sheets.keys(), (part) => byGeometry(sheets[part], found[part]));
  }
  const locate = await locatorOf(regions);
  return sumOf(sheets, (sheet) => byGeometry(sheet, locate(sheet.points.lons, sheet.points.lats)));
}

export const assignStage: Stage<Options, Task, Counted, Shared> = {
  name: 'Assign',
  async plan(context) {
    const [catalogue, addresses, answers] = await Promise.all([
      catalogueIn(context),
      context.resultsOf(atlas),
      answersOf(context),
    ]);
    await context.output(FEATURES_FILE, csvTable(COLUMNS));
    return {
      tasks: batchesIn(context, catalogue).map((parts, batch) => ({
        parts,
        answers: answers && (answers[batch] ?? []),
      })),
      shared: { regions: catalogue.regions, addresses },
    };
  },

  async task(context, task, { regions, addresses }) {
    const sheets = (await pointsIn(task.parts)).map(sheetOf);
    let inSeveral = 0;
    for (const method of context.options.assign) {
      if (method === 'geometry') inSeveral = await locateAll(sheets, task, regions);
      else if (method === 'tag') byTag(sheets, regions);
      else await byNearest(sheets, regions, addresses, context.options.k);
    }
    const tally = tallyOf(sheets, sumOf(regions, regionCount));

    const rows = new FeatureRows(regions, tally);
    // An upload holds on to its chunks, while a folder has each written before the next is made.
    const isKept = isS3(context.manifest.run);
    function* chunks(): Generator<Uint8Array> {
      for (const [index, sheet] of sheets.entries())
        for (const chunk of rows.chunksOf(sheet, task.parts[index])) yield isKept ? chunk.slice() : chunk;
    }
    await context.output(FEATURES_FILE, chunks());
    const outcomes = tally.map((_, outcome) => outcome).filter((outcome) => tally[outcome] > 0);
    return { outcomes, counts: outcomes.map((outcome) => tally[outcome]), inSeveral };
  },
};
