// A cluster's outline is how far it reaches in 16 directions: four for its extent, and for a stop twelve more.
// Such extremes can be merged in any order.

import { range } from '../../../core/arrays.ts';
import { cos, sin } from '../../../core/elementary.ts';
import { wrapped } from '../../../geo/angles.ts';
import { clipped, cutConvex } from '../../../geo/antimeridian.ts';
import { RADIANS } from '../../../geo/position.ts';
import type { Geometry, Position } from '../../../sinks/geojson.ts';
import type { Extent } from '../../../traffic/model.ts';
import { rounded } from '../../../traffic/reports.ts';
import type { Group } from './totals.ts';

export const OUTLINE = 16;
const [EAST, NORTH, WEST, SOUTH, SLANTED] = [0, 1, 2, 3, 4];
const ANGLES = range(OUTLINE)
  .filter((step) => step % 4 !== 0)
  .map((step) => (step * 2 * Math.PI) / OUTLINE);
export const [XS, YS] = [Float64Array.from(ANGLES, cos), Float64Array.from(ANGLES, sin)];

/** The length of a degree of longitude at the cluster, in degrees of latitude. */
export const squeezeAt = ({ lat }: Group): number => Math.max(0.01, cos(lat * RADIANS));

/** West lies above east if the cluster crosses the antimeridian. */
export function extentOf(reach: Float64Array): Extent {
  const [west, east] = [-reach[WEST], reach[EAST]].map((lon) =>
    lon === wrapped(lon) ? lon : rounded(wrapped(lon), 10),
  );
  return { west, south: -reach[SOUTH], east, north: reach[NORTH] };
}

/** A convex area around a stop. The margin, in degrees of latitude, gives even a single position an area. */
export function areaOf(group: Group, reach: Float64Array, margin: number): Geometry {
  const squeeze = squeezeAt(group);
  const west = Math.max(group.lon - 180, -reach[WEST] - margin / squeeze);
  const east = Math.min(group.lon + 180, reach[EAST] + margin / squeeze);
  const [south, north] = [Math.max(-90, -reach[SOUTH] - margin), Math.min(90, reach[NORTH] + margin)];
  // biome-ignore format: a ring reads best on one line
  let corners: Position[] = [[west, south], [east, south], [east, north], [west, north]];
  for (const side of range(XS.length)) {
    corners = clipped(
      corners,
      ([lon, lat]) => lon * squeeze * XS[side] + lat * YS[side] - reach[SLANTED + side] - margin,
    );
  }
  const polygons = cutConvex(corners)
    .map((part) => part.map(([lon, lat]): Position => [rounded(lon, 7), rounded(lat, 7)]))
    .map((part) => part.filter((corner, index) => String(corner) !== String(part.at(index - 1))))
    .filter((part) => part.length > 2)
    .map((part) => [[...part, part[0]]]);
  return polygons.length === 1
    ? { type: 'Polygon', coordinates: polygons[0] }
    : { type: 'MultiPolygon', coordinates: polygons };
}
