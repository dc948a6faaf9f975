// The three ways to give a point its region. Each looks only at the points that are still open.
import { unitVector } from '../../geo/angles.ts';
import { findNearest } from '../../geo/nearest.ts';
import { holdersOf, NOWHERE, ownerOf } from '../../geo/polygon-index.ts';
import type { Piece } from '../../store/types.ts';
import { unpackValue } from '../../workflow/scratch.ts';
import type { AddressVolume } from './atlas.ts';
import type { RankedOutlines } from './catalogue.ts';
import { Gazetteer, plainName } from './gazetteer.ts';
import { METHODS, type Method } from './options.ts';
import { cityAt } from './points.ts';
import { OPEN, outcomeOf, type Sheet } from './sheet.ts';

/** Takes the answers of the polygon index. Gives how many points lie inside more than one region. */
export function byGeometry({ outcomes }: Sheet, answers: Int32Array): number {
  const method = METHODS.indexOf('geometry');
  let inSeveral = 0;
  for (let row = 0; row < outcomes.length; row++) {
    if (outcomes[row] !== OPEN || answers[row] === NOWHERE) continue;
    outcomes[row] = outcomeOf(ownerOf(answers[row]), method);
    inSeveral += holdersOf(answers[row]) >> 1;
  }
  return inSeveral;
}

/** Calls back with each point that names a city. */
type ForEachCity = (visit: (city: string, sheet: Sheet, row: number) => void) => void;

function byName(regions: readonly RankedOutlines[], method: Method, forEachCity: ForEachCity): void {
  const cities = new Set<string>();
  forEachCity((city) => cities.add(city));
  cities.delete('');
  if (cities.size === 0) return;
  const gazetteer = new Gazetteer(regions, cities);
  forEachCity((city, { points, outcomes }, row) => {
    const rank = gazetteer.find(city, points.lons[row], points.lats[row]);
    if (rank !== undefined) outcomes[row] = outcomeOf(rank, METHODS.indexOf(method));
  });
}

export function byTag(sheets: readonly Sheet[], regions: readonly RankedOutlines[]): void {
  byName(regions, 'tag', (visit) => {
    for (const sheet of sheets) {
      for (let row = 0; row < sheet.points.cityEnds.length; row++)
        if (sheet.outcomes[row] === OPEN) visit(cityAt(sheet.points, row), sheet, row);
    }
  });
}

/** The name with the most votes. They come nearest first, and the nearer wins a tie. */
function winnerOf(votes: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const vote of votes) counts.set(vote, (counts.get(vote) ?? 0) + 1);
  return [...counts].reduce((best, next) => (next[1] > best[1] ? next : best), ['', 0])[0];
}

export async function byNearest(
  sheets: readonly Sheet[],
  regions: readonly RankedOutlines[],
  volumes: readonly Piece[],
  k: number,
): Promise<void> {
  const open = sheets.flatMap((sheet) =>
    [...sheet.outcomes.keys()].flatMap((row) => (sheet.outcomes[row] === OPEN ? { sheet, row } : [])),
  );
  if (open.length === 0) return;
  const [distances, numbers] = [0, 1].map(() => new Float64Array(k * open.length).fill(Infinity));
  // A volume's names are gone when the next is read, so each voter that is still among the nearest keeps its own.
  const votes = open.map((): string[] => []);
  const target = new Float64Array(3);
  let first = 0;
  for (const volume of volumes) {
    const { tree, cities, cityOf } = await unpackValue<AddressVolume>(volume);
    const names = cities.map(plainName);
    for (const [query, { sheet, row }] of open.entries()) {
      const [from, to] = [k * query, k * query + k];
      const best = { distances: distances.subarray(from, to), numbers: numbers.subarray(from, to) };
      unitVector(sheet.points.lats[row], sheet.points.lons[row], target, 0);
      findNearest(tree, first, target, best);
      const earlier = votes[query];
      const voters = [...best.numbers].filter(Number.isFinite);
      votes[query] = voters.map((voter) =>
        voter < first ? (earlier.shift() as string) : names[cityOf[voter - first]],
      );
    }
    first += cityOf.length;
  }
  const winners = votes.map(winnerOf);
  byName(regions, 'nearest', (visit) => {
    for (const [query, { sheet, row }] of open.entries()) visit(winners[query], sheet, row);
  });
}
