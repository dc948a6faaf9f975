// Follows keys to the ways and nodes that the lookups found for one batch.
import { concatenated } from '../../core/arrays.ts';
import { readParts } from '../../workflow/exchange.ts';
import { KeyPlaces } from './keys.ts';
import type { Found } from './lookup.ts';
import { type Finds, NO_UNITS, type Nodes, type Ways } from './members.ts';
import { refsAt } from './points.ts';

export interface Resolver {
  /** A way's nodes; undefined if it is not in the file. */
  nodesOf(way: number): Float64Array | undefined;
  /** The positions, in units, of those of the nodes that are in the file. */
  lineOf(nodes: ArrayLike<number>): Float64Array;
}

function placesIn(parts: readonly Found[]): KeyPlaces {
  const whole = (column: keyof Found): Float64Array =>
    concatenated([new Float64Array(0), ...parts.map((part) => part[column])]);
  return new KeyPlaces(whole('keys'), whole('origins'));
}

export async function resolverOf(finds: Finds): Promise<Resolver> {
  const [ways, nodes] = await Promise.all([readParts<Ways>(finds.ways), readParts<Nodes>(finds.nodes)]);
  const [wayPlaces, nodePlaces] = [placesIn(ways), placesIn(nodes)];
  const refs = ways.flatMap((part) => Array.from(part.keys, (_, row) => refsAt(part, row)));
  const xy = concatenated([new Int32Array(0), ...nodes.map((part) => part.xy)]);
  return {
    nodesOf: (way) => refs[wayPlaces.placeOf(way)],
    lineOf(keys) {
      const line = new Float64Array(2 * keys.length);
      let length = 0;
      for (let at = 0; at < keys.length; at++) {
        const place = nodePlaces.placeOf(keys[at]);
        if (place < 0 || xy[2 * place] === NO_UNITS) continue;
        line[length++] = xy[2 * place];
        line[length++] = xy[2 * place + 1];
      }
      return length === line.length ? line : line.subarray(0, length);
    },
  };
}
