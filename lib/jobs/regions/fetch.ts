// Reads chosen elements again, from just the units whose range of keys may hold them.
import { concatenated, countBelow } from '../../core/arrays.ts';
import { InputError } from '../../core/errors.ts';
import { printable } from '../../core/words.ts';
import type { Elements } from '../../formats/osm/elements.ts';
import { readOsm } from '../../formats/osm/osm.ts';
import { Halt, Slice } from '../../formats/slice.ts';
import { openSource } from '../../store/source.ts';
import type { ByteSource } from '../../store/types.ts';
import { keyOf } from './keys.ts';
import type { OsmFile } from './scan.ts';
import type { Unit } from './scan-osm.ts';

/** Units of one kind, in input order, and their files. */
export interface Shelf {
  units: Unit[];
  files: Map<number, OsmFile>;
}

export function shelfOf(units: Unit[], files: Map<number, OsmFile>): Shelf {
  return {
    units: units.toSorted((a, b) => a.origin - b.origin),
    files: new Map(units.map(({ fileIndex }) => [fileIndex, files.get(fileIndex) as OsmFile])),
  };
}

/** Joins units that follow one another into one read. */
function joined(units: readonly Unit[]): Unit[] {
  const runs: Unit[] = [];
  for (const unit of units) {
    const last = runs.at(-1);
    if (last?.fileIndex === unit.fileIndex && last.end === unit.start) last.end = unit.end;
    else runs.push({ ...unit });
  }
  return runs;
}

/**
 * `keys` are sorted, and `place` is an index of them. Of an element that is there twice, the first is given. The result
 * has the origin of each key, or 0 if it was not found.
 */
export async function fetchElements(
  { units, files }: Shelf,
  keys: Float64Array,
  onElement: (place: number, elements: Elements, row: number) => void,
): Promise<Float64Array> {
  // The last keeps the loop from reading past the end.
  const wanted = concatenated([keys, Float64Array.of(Infinity)]);
  const origins = new Float64Array(keys.length);
  function pick(elements: Elements, origin: number): void {
    const { kind, ids } = elements;
    const base = keyOf(kind, 0);
    // No key between these two is wanted. In a sorted file, nearly every key lies between them.
    let before = Infinity;
    let next = -Infinity;
    for (let row = 0, place = 0; row < ids.length; row++) {
      const key = base + ids[row];
      if (key > before && key < next) continue;
      if (key !== next) place = countBelow(wanted, key);
      const isWanted = wanted[place] === key;
      if (isWanted && origins[place] === 0) {
        origins[place] = origin;
        onElement(place, elements, row);
      }
      if (isWanted) place++;
      before = key;
      next = wanted[place];
    }
  }

  let opened: { fileIndex: number; source: ByteSource } | undefined;
  for (const unit of joined(units.filter(({ low, high }) => wanted[countBelow(wanted, low)] <= high))) {
    const { fileIndex, kind } = unit;
    const { file, layout } = files.get(fileIndex) as OsmFile;
    if (opened?.fileIndex !== fileIndex) opened = { fileIndex, source: await openSource(file) };
    const slice = new Slice(file.name, opened.source, layout, unit);
    try {
      await readOsm(slice, (elements) => elements.kind === kind && pick(elements, unit.origin), kind);
    } catch (error) {
      throw error instanceof Halt ? new InputError(`${printable(file.name)}: ${slice.tally.fault?.message}`) : error;
    }
  }
  return origins;
}
