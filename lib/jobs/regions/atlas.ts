// Draws up the catalogue, and gathers the addresses that vote into volumes that a task can hold one at a time.
import { balancedRuns, sumOf } from '../../core/arrays.ts';
import { type PointTree, pointTree } from '../../geo/nearest.ts';
import type { Piece } from '../../store/types.ts';
import type { LedgerContext } from '../../workflow/context.ts';
import { loadColumns } from '../../workflow/exchange.ts';
import { packValue, unpackValue } from '../../workflow/scratch.ts';
import type { PlanContext, Stage } from '../../workflow/stage.ts';
import { type Catalogue, catalogueOf } from './catalogue.ts';
import type { Options } from './options.ts';
import { cityAt, type Points } from './points.ts';

export interface AddressVolume {
  tree: PointTree;
  cities: string[];
  cityOf: Uint32Array;
}

const VOLUME_ADDRESSES = 500_000;

async function addressVolume(pieces: Piece[]): Promise<AddressVolume> {
  const [lons, lats, cityOf]: number[][] = [[], [], []];
  const cities = new Map<string, number>();
  for (const piece of pieces) {
    const points = await loadColumns<Points>(piece);
    for (let row = 0; row < points.records.length; row++) {
      const city = cityAt(points, row);
      if (city === '') continue;
      if (!cities.has(city)) cities.set(city, cities.size);
      lons.push(points.lons[row]);
      lats.push(points.lats[row]);
      cityOf.push(cities.get(city) as number);
    }
  }
  return { tree: pointTree(lons, lats), cities: [...cities.keys()], cityOf: new Uint32Array(cityOf) };
}

/** Shares the piece that holds the catalogue. Each task gives that of a volume. */
export const atlas: Stage<Options, Piece[], Piece, Piece> = {
  name: 'Index',
  async plan(context: LedgerContext<Options>) {
    const votes = context.options.assign.includes('nearest');
    const catalogue = await catalogueOf(context);
    const voters = votes ? catalogue.features.filter(({ addresses }) => addresses > 0) : [];
    if (votes && voters.length === 0)
      context.warn('Nothing in the input carries addr:city, so the method nearest places nothing.');
    const count = Math.ceil(sumOf(voters, ({ addresses }) => addresses) / VOLUME_ADDRESSES);
    return {
      tasks: balancedRuns(voters, count, ({ addresses }) => addresses).map((run) => run.map(({ piece }) => piece)),
      shared: await context.save('catalogue', packValue(catalogue)),
    };
  },
  task: async (context, pieces) => context.save('volume', packValue(await addressVolume(pieces))),
};

export async function catalogueIn(context: PlanContext<Options>): Promise<Catalogue> {
  return unpackValue(await context.sharedOf(atlas));
}
