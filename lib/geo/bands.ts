import { orient2d } from 'robust-predicates';
import { sumOf } from '../core/arrays.ts';
import { type Box, boxOf, type Polygon } from './polygon.ts';

export const [OUTSIDE, ON_EDGE, INSIDE] = [0, 1, 2];

/** A polygon's edges, as x, y, x, y, sorted into bands of equal height. */
export class Bands {
  private readonly box: Box;
  private readonly scale: number = Number.NaN;
  private readonly starts: Uint32Array;
  private readonly edges: Float64Array;

  constructor(polygon: Polygon) {
    this.box = boxOf(polygon);
    const forEachEdge = (visit: (ring: Float64Array, at: number) => void): void => {
      for (const ring of polygon) for (let at = 0; at + 2 < ring.length; at += 2) visit(ring, at);
    };
    let climb = 0;
    forEachEdge((ring, at) => {
      climb += Math.abs(ring[at + 3] - ring[at + 1]);
    });
    // Bands as high as the mean edge list each edge about twice, whatever the shape.
    this.scale = climb > 1e-200 ? sumOf(polygon, (ring) => ring.length / 2) / climb : 0;
    const starts = new Uint32Array(this.bandOf(this.box[3]) + 2);
    const forEachEntry = (visit: (band: number, ring: Float64Array, at: number) => void): void =>
      forEachEdge((ring, at) => {
        const last = this.bandOf(Math.max(ring[at + 1], ring[at + 3]));
        for (let band = this.bandOf(Math.min(ring[at + 1], ring[at + 3])); band <= last; band++) visit(band, ring, at);
      });
    forEachEntry((band) => {
      starts[band] += 4;
    });
    for (let band = 1; band < starts.length; band++) starts[band] += starts[band - 1];
    const edges = new Float64Array(starts[starts.length - 1]);
    forEachEntry((band, ring, at) => {
      for (let value = 3; value >= 0; value--) edges[--starts[band]] = ring[at + value];
    });
    [this.starts, this.edges] = [starts, edges];
  }

  /** Casts a ray to the east. */
  place(x: number, y: number): number {
    const { edges, box } = this;
    if (x < box[0] || y < box[1] || x > box[2] || y > box[3]) return OUTSIDE;
    const band = this.bandOf(y);
    let isInside = false;
    for (let at = this.starts[band], end = this.starts[band + 1]; at < end; at += 4) {
      const ay = edges[at + 1];
      const by = edges[at + 3];
      if ((ay > y && by > y) || (ay < y && by < y)) continue;
      const ax = edges[at];
      const bx = edges[at + 2];
      if (ax < x && bx < x) continue;
      let isEast = true;
      if (ax <= x || bx <= x) {
        const turn = orient2d(ax, ay, bx, by, x, y);
        if (turn === 0) return ON_EDGE;
        isEast = turn < 0 === by > ay;
      }
      if (isEast && ay > y !== by > y) isInside = !isInside;
    }
    return isInside ? INSIDE : OUTSIDE;
  }

  /** Adds x, y, x, y of each edge that touches the box. One in several bands is added again. */
  addEdgesIn([west, south, east, north]: Box, found: number[]): void {
    const { edges, box, starts } = this;
    if (east < box[0] || north < box[1] || west > box[2] || south > box[3]) return;
    const end = starts[this.bandOf(Math.min(north, box[3])) + 1];
    for (let at = starts[this.bandOf(Math.max(south, box[1]))]; at < end; at += 4) {
      const ax = edges[at];
      const ay = edges[at + 1];
      const bx = edges[at + 2];
      const by = edges[at + 3];
      if ((ax < west && bx < west) || (ax > east && bx > east)) continue;
      if ((ay < south && by < south) || (ay > north && by > north)) continue;
      // The two corners that lie furthest to either side of the edge.
      const isRising = bx > ax === by > ay;
      const upper = Math.sign(orient2d(ax, ay, bx, by, isRising ? west : east, north));
      const lower = Math.sign(orient2d(ax, ay, bx, by, isRising ? east : west, south));
      if (upper * lower <= 0) found.push(ax, ay, bx, by);
    }
  }

  private bandOf(y: number): number {
    return Math.floor((y - this.box[1]) * this.scale);
  }
}
