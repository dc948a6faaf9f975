import { sumOf } from '../../core/arrays.ts';
import { areaOf, type Box, boxOf, type Polygon } from '../../geo/polygon.ts';
import { simplified } from '../../geo/simplify.ts';
import type { Piece } from '../../store/types.ts';
import { packValue } from '../../workflow/scratch.ts';
import type { StepContext } from '../../workflow/stage.ts';
import { packTexts, type Texts, textAt } from '../../workflow/texts.ts';
import { type Options, toDegrees } from './options.ts';

/** An address may also call a region by one of its aliases. */
export type Label = [id: string, name: string, ...aliases: string[]];

export interface Unclosed {
  id: string;
  name: string;
  reason: string;
}

/** Regions in input order, as columns, since plans hold those of a whole continent. */
export interface Outlines {
  /** Holds the polygons of each. */
  piece: Piece;
  /** As JSON. */
  labels: Texts;
  squareMetres: Float64Array;
  /** West, south, east and north in turn. */
  boxes: Float64Array;
  vertices: Uint32Array;
}

export const packLabels = (labels: readonly Label[]): Texts => packTexts(labels.map((label) => JSON.stringify(label)));
export const labelIn = ({ labels }: Outlines, row: number): Label => JSON.parse(textAt(labels, row));
export const boxIn = ({ boxes }: Outlines, row: number): Box => [...boxes.subarray(4 * row, 4 * row + 4)] as Box;
export const regionCount = ({ vertices }: Outlines): number => vertices.length;
export const vertexCount = ({ vertices }: Outlines): number => sumOf(vertices, Number);

export class RegionList {
  private readonly labels: Label[] = [];
  private readonly outlines: Polygon[][] = [];
  private readonly context: Pick<StepContext<Options>, 'save' | 'options'>;

  constructor(context: Pick<StepContext<Options>, 'save' | 'options'>) {
    this.context = context;
  }

  add(label: Label, exact: Polygon[]): void {
    const { simplify } = this.context.options;
    const polygons = simplify
      ? exact.map((rings) => rings.map((ring) => simplified(ring, toDegrees(simplify))))
      : exact;
    this.labels.push(label);
    this.outlines.push(polygons);
  }

  async save(): Promise<Outlines> {
    const { outlines } = this;
    return {
      piece: await this.context.save('outlines', packValue(outlines)),
      labels: packLabels(this.labels),
      squareMetres: Float64Array.from(outlines, areaOf),
      boxes: new Float64Array(outlines.flatMap((polygons) => boxOf(polygons.flat()))),
      vertices: Uint32Array.from(outlines, (polygons) => sumOf(polygons.flat(), (ring) => ring.length / 2)),
    };
  }
}
