// Sums up bands as gravity vectors, by the kernel.
import { range } from '../../../core/arrays.ts';
import { headingAt, positionOf, unitVector } from '../../../geo/angles.ts';
import { EARTH_RADIUS_M } from '../../../geo/position.ts';
import { metresOfChord } from '../../../geo/sphere.ts';
import type { GravityVector } from '../../../traffic/model.ts';
import { rounded } from '../../../traffic/reports.ts';
import type { PassKernel } from './pass-kernel.ts';
import { courseOf } from './totals.ts';

export interface BandVector extends GravityVector {
  leg: number;
  band: number;
  slot: number;
  /** Metres across the strip along its course that holds nine in ten of its reports. */
  width: number;
}

export const inSailingOrder = (a: Place, b: Place): number =>
  a.cluster - b.cluster || a.leg - b.leg || a.band - b.band || a.slot - b.slot;

type Place = Pick<BandVector, 'cluster' | 'leg' | 'band' | 'slot'>;

/** Where the fields of a run of slots lie among its doubles. Its centre and starboard take the place of the sums. */
const [CLUSTER, LEG, BAND, SLOT, COUNT, X, Y, Z, SPEED, EAST, NORTH, LOWER, UPPER, WIDTH, RUN] = range(15);
const [CENTRE, STARBOARD] = [X, SPEED];

function vectorAt(runs: Float64Array, at: number): BandVector {
  const { lat, lon } = positionOf(runs[at + X], runs[at + Y], runs[at + Z]);
  const vector = {
    cluster: runs[at + CLUSTER],
    leg: runs[at + LEG],
    band: runs[at + BAND],
    slot: runs[at + SLOT],
    lat: rounded(lat, 7),
    lon: rounded(lon, 7),
    speed: rounded(runs[at + SPEED] / runs[at + COUNT], 3),
    course: courseOf(runs[at + EAST], runs[at + NORTH]),
    medianDistance: 0,
    width: 0,
    points: runs[at + COUNT],
  };
  unitVector(lat, lon, runs, at + CENTRE);
  runs.set(headingAt(vector.lat, vector.lon, vector.course + 90), at + STARBOARD);
  return vector;
}

/** `bands` lie in the kernel's memory, in input order. The vectors come in no order. */
export function gravityVectors(kernel: PassKernel, bands: readonly Uint8Array[]): BandVector[] {
  const { call } = kernel;
  const edges = bands.map(({ byteOffset, length }) => [byteOffset, byteOffset + length]);
  const stretches = kernel.put(Uint32Array.from(edges.flat()));
  const start = call.findRuns(stretches, edges.length);
  for (const [from, to] of edges) call.sumRuns(from, to);
  const summed = kernel.floats(start, RUN * call.runCount());
  const vectors = range(call.runCount()).map((run) => vectorAt(summed, RUN * run));
  call.measureRuns(stretches, edges.length);
  const measured = kernel.floats(start, RUN * vectors.length);
  vectors.forEach((vector, run) => {
    const metresAt = (field: number): number => metresOfChord(Math.sqrt(measured[RUN * run + field]));
    vector.width = measured[RUN * run + WIDTH] * EARTH_RADIUS_M;
    vector.medianDistance = rounded((metresAt(LOWER) + metresAt(UPPER)) / 2, 2);
  });
  return vectors;
}
