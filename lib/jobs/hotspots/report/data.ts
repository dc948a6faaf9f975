import { pMapIterable } from 'p-map';
import { counted, grouped } from '../../../core/words.ts';
import type { Findings } from '../../../report/content.ts';
import { type Density, densityOf, type Places } from '../../../report/density.ts';
import { frameOf } from '../../../report/frame.ts';
import type { ReportSource } from '../../../report/reporter.ts';
import type { Position } from '../../../sinks/geojson.ts';
import { unpackValue } from '../../../workflow/scratch.ts';
import type { PlanContext } from '../../../workflow/stage.ts';
import { joinedSquares, type Squares } from '../algorithm/density-grid.ts';
import { type Grid, unwrapped } from '../algorithm/grid.ts';
import { PLACES_FILE, TABLE_FILE } from '../files.ts';
import type { Options } from '../options.ts';
import { findHot } from '../stages/find-hot.ts';
import { type DrawnPlace, findPlaces, type PlaceRow, SURE_CHANCE } from '../stages/places.ts';
import { score } from '../stages/score.ts';

const TABLE_BYTES = 600_000;
/** Room around the places, so that they are seen in their setting. */
const MARGIN_CELLS = 8;

export interface Cell {
  rank: number;
  centre: Position;
  step: number;
  z: number;
  p: number;
  value: number;
}

export interface Place extends PlaceRow {
  isSure: boolean;
  /** The first and last step. */
  steps: [number, number];
  /** Its cells on the map, as runs along a row: the row, the first column and the last. */
  runs: [y: number, from: number, to: number][];
}

export interface HotspotsData {
  places: Place[];
  cells: Cell[];
  density: Density;
  cellDegrees: Position;
  steps: { count: number; start: number; milliseconds: number };
  /** What a cell's value counts. */
  unit: string;
}

interface Facts {
  hotspots: number;
  places: number;
  placesBeyondChance: number;
  cube: { steps: number };
  firstStepStart: string;
}

/** The middle of each square that holds records, and their number. */
async function recordsOf(context: PlanContext<Options>, grid: Grid): Promise<Places & { cell: Position }> {
  const pieces = (await context.resultsOf(findHot)).flatMap(({ density }) => density ?? []);
  const { side, rows } = await joinedSquares(pMapIterable(pieces, unpackValue<Squares>, { concurrency: 8 }));
  const counts = new Float64Array(rows.length / 3).map((_, at) => rows[3 * at + 2]);
  const lons = counts.map((_, at) => unwrapped(grid, (rows[3 * at] + 0.5) * side) * grid.x.size);
  const lats = counts.map((_, at) => (rows[3 * at + 1] + 0.5) * side * grid.y.size);
  return { lons, lats, weights: counts, cell: [side * grid.x.size, side * grid.y.size] };
}

function runsOf(columns: DrawnPlace['columns'], grid: Grid): Place['runs'] {
  const runs: Place['runs'] = [];
  for (const [column, y] of columns.toSorted((a, b) => a[1] - b[1] || a[0] - b[0])) {
    const [x, last] = [unwrapped(grid, column), runs.at(-1)];
    if (last?.[0] === y && last[2] === x - 1) last[2] = x;
    else runs.push([y, x, x]);
  }
  return runs;
}

function headlineOf({ places, placesBeyondChance }: Facts, { cell, step }: Options, unit: string): string {
  if (places === 0) return `No place stands out in cells of ${cell} by ${step}.`;
  const which = places === 1 ? '1 place stands' : `${grouped(places)} places stand`;
  return `${which} out in ${unit}, ${grouped(placesBeyondChance)} of them beyond chance. Getis-Ord Gi* in cells of ${cell} by ${step}.`;
}

export async function findingsOf({
  context,
  files,
  facts: given,
  most,
}: ReportSource<Options>): Promise<Findings<HotspotsData>> {
  const facts = given as unknown as Facts;
  const { grid } = await context.sharedOf(score);
  const [table, drawn, records] = await Promise.all([
    files.rows(TABLE_FILE, 'head', TABLE_BYTES),
    unpackValue<DrawnPlace[]>(await context.sharedOf(findPlaces)),
    recordsOf(context, grid),
  ]);
  const cells = table.items.map(
    (row, index): Cell => ({
      rank: index + 1,
      centre: [Number(row.lon), Number(row.lat)],
      step: Number(row.time_step),
      z: Number(Number(row.zscore).toFixed(3)),
      p: Number(Number(row.pvalue).toPrecision(2)),
      value: Number(row.value),
    }),
  );
  const steps = { count: facts.cube.steps, start: Date.parse(facts.firstStepStart), milliseconds: grid.step };
  const stepAt = (time: string): number => Math.round((Date.parse(time) - steps.start) / grid.step);
  const places = drawn.slice(0, most(drawn.length)).map(
    ({ row, columns }): Place => ({
      ...row,
      isSure: row.chance <= SURE_CHANCE,
      steps: [stepAt(row.start_time), stepAt(row.end_time) - 1],
      runs: runsOf(columns, grid),
    }),
  );
  const framed =
    places.length > 0
      ? places.filter(({ isSure }, at) => isSure || at < 3).map(({ lon, lat }) => [lon, lat])
      : cells.map(({ centre }) => centre);
  const corners = framed.flatMap(([lon, lat]) =>
    [-MARGIN_CELLS, MARGIN_CELLS].map((side): Position => [lon + side * grid.x.size, lat + side * grid.y.size]),
  );
  const unit = context.options.weight ?? 'records';
  const advice =
    cells.length === 0
      ? 'A score needs cells that differ, and more of them than one neighbourhood. Give a smaller --cell or --step, or a wider --bbox.'
      : 'No neighbourhood holds clearly more than the others. Try another --cell or --step, or --auto.';
  return {
    title: 'Hot spots in space and time',
    headline: headlineOf(facts, context.options, unit),
    figures: [
      [facts.places === 1 ? 'place' : 'places', facts.places],
      ['highest z-score', cells.length === 0 ? 'none' : cells[0].z.toFixed(1)],
      [steps.count === 1 ? 'time step' : 'time steps', steps.count],
    ],
    frame: frameOf(corners),
    omissions: [
      places.length < facts.places &&
        `It has the first ${grouped(places.length)} of the ${grouped(facts.places)} places in ${PLACES_FILE}.`,
      !table.isWhole &&
        `It has the hottest ${grouped(cells.length)} of the ${counted(facts.hotspots, 'cell')} in ${TABLE_FILE}.`,
    ].filter((sentence) => sentence !== false),
    advice: places.length === 0 ? advice : undefined,
    data: {
      places,
      cells,
      density: densityOf(records, records.cell),
      cellDegrees: [grid.x.size, grid.y.size],
      steps,
      unit,
    },
  };
}
