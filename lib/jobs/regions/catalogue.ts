// All regions and features of a run, without their bulk: what the later plans work from.
import { concatenated, range, sumOf } from '../../core/arrays.ts';
import { InputError } from '../../core/errors.ts';
import { counted, listed, printable } from '../../core/words.ts';
import { noUsableRecord } from '../../input/account.ts';
import { readingOf } from '../../input/read-stage.ts';
import type { LedgerContext } from '../../workflow/context.ts';
import type { PlanContext } from '../../workflow/stage.ts';
import { addressOf, assembleStage, NO_NODES } from './assemble.ts';
import { readRegions } from './given-regions.ts';
import { noRegionAt } from './levels.ts';
import type { Options } from './options.ts';
import { type Label, labelIn, type Outlines, packLabels, regionCount } from './region.ts';
import { type PlacedPart, type Scanned, scanned } from './scan.ts';

/** A region's rank is its place by rising area. Where several hold a point, the lowest rank has it. */
export type RankedOutlines = Outlines & { ranks: Uint32Array };

/** Both in input order. */
export interface Catalogue {
  regions: RankedOutlines[];
  features: PlacedPart[];
}

const MOST_UNCLOSED_LISTED = 10_000;
const NODES_REMEDY =
  'Ways and relations need their nodes: keep those when filtering, or end an Overpass query with `out geom` or `out center`.';

/** Gives a region without a name its id, and numbers all regions unless each has an id of its own. */
function named(runs: readonly Outlines[]): Outlines[] {
  const labelsOf = (run: Outlines): Label[] => range(regionCount(run)).map((row) => labelIn(run, row));
  const ids = runs.flatMap((run) => labelsOf(run).map(([id]) => id));
  const hasIds = new Set(ids).add('').size === ids.length + 1;
  let count = 0;
  return runs.map((run) => {
    const labels = labelsOf(run).map(([id, name]): Label => {
      const number = String(++count);
      return [hasIds ? id : number, name || id || number];
    });
    return { ...run, labels: packLabels(labels) };
  });
}

async function givenRegions(context: PlanContext<Options>): Promise<Outlines[]> {
  const given = (await readingOf(context, readRegions)).chunks.map(({ result }) => result);
  const runs = given.map(({ outlines }) => outlines);
  const others = sumOf(given, ({ withoutPolygon }) => withoutPolygon);
  const file = printable(String(context.options.regions));
  if (sumOf(runs, regionCount) === 0)
    throw new InputError(`${file} has no polygon. Give --regions the areas, and the points as input.`);
  if (others > 0) context.warn(`${counted(others, 'feature')} in ${file} had no polygon, and so made no region.`);
  for (const warning of given.flatMap(({ warnings }) => warnings)) context.warn(warning);
  const wrapping = given.flatMap((result) => result.wrapping);
  if (wrapping.length > 0) {
    context.warn(
      `An edge of ${listed(wrapping, 5)} spans over 180° of longitude, and was taken as drawn. ` +
        'If it is meant to cross the antimeridian, cut the polygon there.',
    );
  }
  context.summarize({ unclosedBoundaries: [] });
  return named(runs);
}

async function boundaryRegions(context: PlanContext<Options>, scan: Scanned): Promise<Outlines[]> {
  const assembled = await context.resultsOf(assembleStage);
  const outlines = assembled.flatMap((result) => result.outlines ?? []);
  const unclosed = assembled.flatMap((result) => result.unclosed);
  if (sumOf(outlines, regionCount) === 0) throw await noRegionAt(context.options.adminLevel, unclosed, scan);
  if (unclosed.length > 0) {
    const names = listed(
      unclosed.map(({ name }) => name),
      5,
    );
    const which = counted(unclosed.length, 'boundary does not close and is', 'boundaries do not close and are');
    context.warn(`${which} left out: ${names}. That is usual at an extract's edge; summary.json gives each cause.`);
  }
  context.summarize({ unclosedBoundaries: unclosed.slice(0, MOST_UNCLOSED_LISTED) });
  return outlines;
}

function ranked(runs: readonly Outlines[]): RankedOutlines[] {
  const areas = concatenated(runs.map(({ squareMetres }) => squareMetres));
  const order = Uint32Array.from(areas.keys()).sort((a, b) => areas[a] - areas[b] || a - b);
  const ranks = new Uint32Array(order.length);
  for (const [rank, region] of order.entries()) ranks[region] = rank;
  let end = 0;
  return runs.map((run) => {
    end += regionCount(run);
    return { ...run, ranks: ranks.slice(end - regionCount(run), end) };
  });
}

export async function catalogueOf(context: LedgerContext<Options>): Promise<Catalogue> {
  const [scan, assembled] = await Promise.all([scanned(context), context.resultsOf(assembleStage)]);
  const { read, skips } = context.ledger.notes;
  if (read === sumOf(skips.values(), ({ count }) => count)) {
    const error = noUsableRecord(read, skips, [...new Set(scan.features.map(({ place }) => place.name))]);
    throw skips.has(NO_NODES) ? new InputError(`${error.message}\n${NODES_REMEDY}`) : error;
  }
  if (skips.has(NO_NODES)) context.warn(`Some features have no position. ${NODES_REMEDY}`);
  const placed = new Map(assembled.flatMap(({ points }) => [...points]));
  const features = scan.features.flatMap((part) => (part.draft ? (placed.get(addressOf(part)) ?? []) : part));
  context.summarize({ source: scan.files.size > 0 ? 'osm' : 'points' });

  const runs = context.options.regions ? await givenRegions(context) : await boundaryRegions(context, scan);
  return { regions: ranked(runs.filter((run) => regionCount(run) > 0)), features };
}
