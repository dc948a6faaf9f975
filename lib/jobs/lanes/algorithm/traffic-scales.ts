// Measures the traffic for --auto. Samples keep the lowest hashes of values, and counts are whole numbers, so neither
// the sharding nor the order of the rows changes them.
import { quantileOf, range } from '../../../core/arrays.ts';
import { mix } from '../../../core/random.ts';
import { metresOfChord } from '../../../geo/sphere.ts';
import { KdTree } from '../../../traffic/kd-tree.ts';
import type { Reports } from '../../../traffic/reports.ts';
import type { Rules } from '../../../traffic/rules.ts';
import { AXES, Space } from '../../../traffic/space.ts';
import { hashOfVessel } from '../../../traffic/vessel-tracks.ts';
import { distanceBetween, eachTrack, isNameless, type StampedReports } from './thinning.ts';

const VOYAGES = 1000;

/** What one vessel did under way. */
export interface Voyage {
  hash: number;
  /** Metres between the two of its positions that lie furthest apart, nearly. */
  span: number;
  /** Its median, in knots. */
  speed: number;
}

export const sampleOfVoyages = (voyages: Voyage[]): Voyage[] =>
  voyages.sort((a, b) => a.hash - b.hash || a.span - b.span || a.speed - b.speed).slice(0, VOYAGES);

function spanOf(points: Float64Array, rows: Uint32Array): number {
  const furthestFrom = (from: number): number =>
    rows.reduce((best, row) => (distanceBetween(points, from, row) > distanceBetween(points, from, best) ? row : best));
  const end = furthestFrom(rows[0]);
  return metresOfChord(distanceBetween(points, end, furthestFrom(end)));
}

export interface FleetSample {
  /** How many vessels there are, and how many of them have two reports or more under way. */
  size: number;
  count: number;
  /** A sample of the latter. */
  voyages: Voyage[];
}

export function fleetSampleOf(reports: StampedReports, stopSpeed: number): FleetSample {
  const points = new Space({ value: 1, unit: 'm' }).embed(reports);
  const voyages: Voyage[] = [];
  let size = 0;
  for (const track of eachTrack(reports)) {
    if (isNameless(reports.vessels[track.rows[0]])) continue;
    size++;
    const rows = track.rows.filter((row) => reports.sogs[row] > stopSpeed);
    if (rows.length < 2) continue;
    const speeds = Array.from(rows, (row) => reports.sogs[row]);
    voyages.push({
      hash: hashOfVessel(reports.vessels[rows[0]]),
      span: spanOf(points, rows),
      speed: quantileOf(speeds, 0.5),
    });
  }
  return { size, count: voyages.length, voyages: sampleOfVoyages(voyages) };
}

/** Up to `count` of those rows. Any first few of them are a sample too. */
export function lowestHashes({ lats, lons, sogs, cogs }: Reports, rows: Uint32Array, count: number): Uint32Array {
  const hashOf = (row: number): number => mix(mix(mix(lats[row] * 1e6) ^ (lons[row] * 1e6)) ^ (cogs[row] * 10));
  const bar = rows.map(hashOf).sort()[Math.min(count, rows.length) - 1];
  const inOrder = (a: number, b: number): number =>
    hashOf(a) - hashOf(b) || lats[a] - lats[b] || lons[a] - lons[b] || sogs[a] - sogs[b] || cogs[a] - cogs[b];
  return rows
    .filter((row) => hashOf(row) <= bar)
    .sort(inOrder)
    .subarray(0, count);
}

export interface VesselReports extends Reports {
  vessels: Float64Array;
}

/** For each probe, in each of several neighbourhoods: its neighbours, and the vessels that they are of. */
export interface Company {
  reports: Float64Array;
  vessels: Float64Array;
}

/** Each of the `candidates` holds those before it. Counts of different vessels' reports can be added. */
export function companyOf(probes: Reports, reports: VesselReports, candidates: readonly Rules[]): Company {
  const spaces = candidates.map((rules) => Space.of(rules));
  const widest = spaces[spaces.length - 1];
  const [tree, points] = [new KdTree(widest, widest.embed(reports)), widest.embed(probes)];
  const size = probes.lats.length * spaces.length;
  const company = { reports: new Float64Array(size), vessels: new Float64Array(size) };
  for (const probe of range(probes.lats.length)) {
    const [at, first] = [probe * AXES, probe * spaces.length];
    const nearestRung = new Map<number, number>();
    tree.some(points, at, (row, point) => {
      let rung = 0;
      while (!spaces[rung].match(points, at, tree.points, point * AXES)) rung++;
      company.reports[first + rung]++;
      if (rung < (nearestRung.get(reports.vessels[row]) ?? spaces.length)) nearestRung.set(reports.vessels[row], rung);
      return false;
    });
    for (const rung of nearestRung.values()) company.vessels[first + rung]++;
    for (const counts of [company.reports, company.vessels]) {
      for (let rung = 1; rung < spaces.length; rung++) counts[first + rung] += counts[first + rung - 1];
    }
  }
  return company;
}
