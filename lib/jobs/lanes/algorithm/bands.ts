// Cuts lanes into bands eps wide, by the kernel. This side gives it each leg's directions.
import { cos, sin } from '../../../core/elementary.ts';
import type { Distance } from '../../../core/units.ts';
import { headingAt, unitVector, type Vector } from '../../../geo/angles.ts';
import { EARTH_RADIUS_M, RADIANS } from '../../../geo/position.ts';
import type { HeldChunk } from './held-chunk.ts';
import type { Group } from './totals.ts';

/** In degrees, `centre` is unused and the other two are flat. */
interface Frame {
  centre: Vector;
  along: Vector;
  across: Vector;
}

function frameOf({ lat, lon }: Group, course: number, isFlat: boolean): Frame {
  if (isFlat) {
    const [east, north] = [sin(course * RADIANS), cos(course * RADIANS) * cos(lat * RADIANS)];
    const [x, y] = [east / Math.hypot(east, north), north / Math.hypot(east, north)];
    return { centre: [0, 0, 0], along: [x, y, 0], across: [y, -x, 0] };
  }
  const centre = new Float64Array(3);
  unitVector(lat, lon, centre, 0);
  return {
    centre: [centre[0], centre[1], centre[2]],
    along: headingAt(lat, lon, course),
    across: headingAt(lat, lon, course + 90),
  };
}

/** The reports in lanes, shared out so that each band is whole in one partition. Valid until the kernel allocates. */
export function bandParts(
  { kernel, groups, groupTable }: HeldChunk,
  eps: Distance,
  partitionCount: number,
): Uint8Array[] {
  const isFlat = eps.unit === 'deg';
  kernel.helpers.writeFrame = (cluster, turn, out) => {
    const { centre, along, across } = frameOf(groups[cluster], groups[cluster].course + turn, isFlat);
    kernel.floats(out, 9).set([...centre, ...along, ...across]);
  };
  const width = isFlat ? eps.value : eps.value / EARTH_RADIUS_M;
  return kernel.dealt(kernel.call.dealBands(groupTable, groups.length, isFlat, width, partitionCount), partitionCount);
}
