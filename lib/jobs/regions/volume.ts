// As many regions as one task can hold, indexed.

import type { Polygon } from '../../geo/polygon.ts';
import { mergedAnswer, PolygonIndex } from '../../geo/polygon-index.ts';
import { readEach } from '../../store/store.ts';
import { unpackValue } from '../../workflow/scratch.ts';
import type { RankedOutlines } from './catalogue.ts';

export type Volume = Pick<RankedOutlines, 'piece' | 'ranks'>[];

/** Gives an answer of the polygon index for each point. The owners are ranks. */
export type Locator = (lons: Float64Array, lats: Float64Array) => Int32Array;

/** A region across the antimeridian may be drawn in one piece, with longitudes past 180. Gives the shifts to reach it. */
export function turnsBeyond(west: number, east: number): number[] {
  return [...(east > 180 ? [360] : []), ...(west < -180 ? [-360] : [])];
}

/** A thread runs many tasks in a row, mostly with the same volume. Its grid gets better with use. */
let last: { key: string; index: PolygonIndex } | undefined;

async function indexOf(volume: Volume): Promise<PolygonIndex> {
  const key = volume.map(({ piece }) => piece.location).join();
  if (last?.key === key) return last.index;
  const runs = await readEach(volume, ({ piece }) => unpackValue<Polygon[][]>(piece));
  const owners = runs.flatMap((regions, run) =>
    regions.flatMap((polygons, row) => polygons.map(() => volume[run].ranks[row])),
  );
  last = { key, index: new PolygonIndex(runs.flat(2), owners) };
  return last.index;
}

export async function locatorOf(volume: Volume): Promise<Locator> {
  const index = await indexOf(volume);
  return (lons, lats) => {
    const answers = index.locate(lons, lats);
    for (const shift of turnsBeyond(index.box[0], index.box[2])) {
      const others = index.locate(lons, lats, shift);
      for (let row = 0; row < answers.length; row++) answers[row] = mergedAnswer(answers[row], others[row]);
    }
    return answers;
  };
}
