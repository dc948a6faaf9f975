// Holding back a crowd's reports changes nothing for a report that is core and linked to the crowd without them. Any
// other report or crowd within reach is a doubt, and the reports that it could touch are recalled. Leaving out points
// can only lose core points and links, so what is proved on fewer points holds on all.
import { pick, range } from '../../core/arrays.ts';
import { UnionFind } from '../../graph/union-find.ts';
import { picked } from './ais.ts';
import type { HeldBack } from './crowds.ts';
import { dbscan } from './dbscan.ts';
import type { Rules } from './options.ts';
import { placeAmong, type TilePart } from './routing.ts';
import { AXES, BOX, Space, TWO_STEPS } from './space.ts';
import { Tree } from './tree.ts';

/** What one tile knows of a crowd. */
export interface Finding {
  crowd: number;
  /** Crowds of one tile with the same component are linked. */
  component: number;
  /** The doubtful points that the tile owns. */
  points: number[];
}

/** For each crowd in doubt: points, and the boxes of other crowds. */
export type Doubts = Map<number, { points: Float64Array; boxes: Float64Array }>;

/** The low corner of each crowd's box, which is as good as any place in its cell. */
export function cornersOf({ boxes }: HeldBack, crowds: readonly number[]): Float64Array {
  return Float64Array.from(crowds.flatMap((crowd) => [...boxes.subarray(crowd * BOX, crowd * BOX + AXES)]));
}

export const crowdsIn = ({ witnesses }: HeldBack): number[] =>
  range(witnesses.length).filter((crowd) => witnesses[crowd] >= 0);

/** Clusters the surroundings of a tile's crowds. The halo holds the witnesses of any crowd that an own point touches. */
export function probe(rules: Rules, tile: number, part: TilePart, heldBack: HeldBack): Finding[] {
  const space = Space.of(rules);
  const crowds = crowdsIn(heldBack).filter((crowd) => placeAmong(part.ids, heldBack.witnesses[crowd]) >= 0);
  const corners = new Tree(Space.of(rules, TWO_STEPS), cornersOf(heldBack, crowds));
  const points = space.embed(part);
  const near = new Uint32Array(part.ids.length);
  let count = 0;
  for (let row = 0; row < near.length; row++) if (corners.hasNeighbourOf(points, row * AXES)) near[count++] = row;

  const rows = near.subarray(0, count);
  const ids = pick(part.ids, rows);
  const { components, isCore } = dbscan(space, { ...picked(part, rows), ids }, rules.minPoints);
  const findings = crowds.map((crowd): Finding => {
    const witness = placeAmong(ids, heldBack.witnesses[crowd]);
    // At the halo's far edge, too few witnesses may be at hand. The crowd then stands alone.
    return { crowd, component: isCore[witness] ? components[witness] : -1 - crowd, points: [] };
  });
  let index = 0;
  const check = (place: number): boolean => {
    const finding = findings[place];
    const at = rows[index] * AXES;
    const isSettled = isCore[index] && components[index] === finding.component;
    if (!isSettled && space.mayMatch(points, at, 0, heldBack.boxes, finding.crowd * BOX)) {
      finding.points.push(...points.subarray(at, at + AXES));
    }
    return false;
  };
  for (; index < count; index++) if (part.owners[rows[index]] === tile) corners.some(points, rows[index] * AXES, check);
  return findings;
}

export function doubtsOf(space: Space, heldBack: HeldBack, tiles: readonly Finding[][]): Doubts {
  const { boxes, witnesses } = heldBack;
  const linked = new UnionFind(witnesses.length);
  const points = range(witnesses.length).map((): number[][] => []);
  for (const findings of tiles) {
    const lastIn = new Map<number, number>();
    for (const finding of findings) {
      linked.union(finding.crowd, lastIn.get(finding.component) ?? finding.crowd);
      lastIn.set(finding.component, finding.crowd);
      points[finding.crowd].push(finding.points);
    }
  }
  const doubts: Doubts = new Map();
  const crowds = crowdsIn(heldBack);
  for (const crowd of crowds) {
    const rivals = crowds.filter(
      (other) =>
        space.mayMatch(boxes, crowd * BOX, AXES, boxes, other * BOX) && linked.find(crowd) !== linked.find(other),
    );
    const doubt = {
      points: Float64Array.from(points[crowd].flat()),
      boxes: Float64Array.from(rivals.flatMap((other) => [...boxes.subarray(other * BOX, (other + 1) * BOX)])),
    };
    if (doubt.points.length + doubt.boxes.length > 0) doubts.set(crowd, doubt);
  }
  return doubts;
}

/** The rows of a chunk that were held back, in the crowds `crowdOf`, and that touch a doubt. */
export function recalledRows(space: Space, points: Float64Array, crowdOf: Int16Array, doubts: Doubts): number[] {
  const trees: Tree[] = [];
  const rows: number[] = [];
  for (let row = 0; row < crowdOf.length; row++) {
    const crowd = crowdOf[row];
    const doubt = crowd < 0 ? undefined : doubts.get(crowd);
    if (!doubt) continue;
    trees[crowd] ??= new Tree(space, doubt.points);
    let isTouching = trees[crowd].hasNeighbourOf(points, row * AXES);
    for (let box = 0; box < doubt.boxes.length && !isTouching; box += BOX) {
      isTouching = space.mayMatch(points, row * AXES, 0, doubt.boxes, box);
    }
    if (isTouching) rows.push(row);
  }
  return rows;
}
