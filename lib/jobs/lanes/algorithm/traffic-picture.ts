// The picture of the traffic, drawn from vessels' tracks by the kernel.
import { range } from '../../../core/arrays.ts';
import { COUNT, COUNTS, type Picture, PictureGrid } from '../../../traffic/picture.ts';
import type { PassKernel } from './pass-kernel.ts';

/** A survey that finds more cells is begun again with larger ones. */
const MOST_SURVEYED = 400_000;
const MOST_KEPT = 40_000;
/** A cell's row, column and counts. */
const CELL_WORDS = 2 + COUNTS;

export class Survey {
  private readonly kernel: PassKernel;
  private readonly cellMetres: number;

  constructor(kernel: PassKernel, cellMetres: number) {
    const grid = new PictureGrid(cellMetres);
    this.kernel = kernel;
    this.cellMetres = cellMetres;
    kernel.helpers.columnsIn = (row) => grid.columnsIn(row);
    kernel.call.beginPicture(grid.rowDegrees);
  }

  get isTooFine(): boolean {
    return this.kernel.call.cellCount() > MOST_SURVEYED;
  }

  /** In the kernel's memory. */
  get cells(): Uint8Array {
    const { call } = this.kernel;
    return this.kernel.bytes(call.listCells(), 4 * CELL_WORDS * call.cellCount());
  }

  /** The busiest cells, in rows. One that a single vessel crossed tells nothing of the traffic. */
  get busiest(): Int32Array {
    const { buffer, byteOffset, length } = this.cells;
    const cells = new Int32Array(buffer, byteOffset, length / 4);
    const present = (at: number): number => cells[at + 2 + COUNT.present];
    const inRows = (a: number, b: number): number => cells[a] - cells[b] || cells[a + 1] - cells[b + 1];
    const crossed: number[] = [];
    for (let at = 0; at < cells.length; at += CELL_WORDS) if (present(at) > 1) crossed.push(at);
    if (crossed.length > MOST_KEPT) crossed.sort((a, b) => present(b) - present(a) || inRows(a, b));
    const kept = crossed.slice(0, MOST_KEPT).sort(inRows);
    const busiest = new Int32Array(CELL_WORDS * kept.length);
    for (let index = 0; index < kept.length; index++)
      busiest.set(cells.subarray(kept[index], kept[index] + CELL_WORDS), CELL_WORDS * index);
    return busiest;
  }

  /** Both take bytes in the kernel's memory. */
  addWeeks({ byteOffset, length }: Uint8Array): void {
    this.kernel.call.surveyTracks(byteOffset, byteOffset + length, this.cellMetres, MOST_SURVEYED);
  }

  addCells({ byteOffset, length }: Uint8Array): void {
    this.kernel.call.addCells(byteOffset, byteOffset + length);
  }
}

export function pictureFrom(cellMetres: number, words: Int32Array): Picture {
  const cells = range(words.length / CELL_WORDS).map((index) => {
    const cell = new Array<number>(CELL_WORDS);
    for (let word = 0; word < CELL_WORDS; word++) cell[word] = words[CELL_WORDS * index + word];
    return cell;
  });
  return { cellMetres, cells };
}
