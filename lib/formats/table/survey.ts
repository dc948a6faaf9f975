// A table's columns as the choosers see them: the words of their names, and a sample of their cells.
import { range } from '../../core/arrays.ts';
import type { InputError } from '../../core/errors.ts';
import { quoted } from '../../core/words.ts';
import { refusal } from '../slice.ts';
import type { Sample } from './layout.ts';
import { hasWord, stageOf, vocabulary, wordsOf } from './names.ts';
import { HeaderMatch, type Role, type TableSpec } from './roles.ts';

/** The score of a name in a job's first tier. A name that only has a telling word gets about 30. */
export const KNOWN = 50;
const EVENT_WORDS = vocabulary('begin* severity magnitude accident* incident* crash* offen* storm*');
const TRIP_WORDS = vocabulary('trip* ride* journey* pickup dropoff fare bike*');
const NO_VALUE = /^(null|none|nan|nat|n\/?a|\\n|-+|\?|unknown)?$/i;

export const isFilled = (cell: string): boolean => (cell[0] >= '0' && cell[0] <= '9') || !NO_VALUE.test(cell);

/** The share of the items that pass; 0 of none. */
export function shareOf<Item>(items: readonly Item[], test: (item: Item, index: number) => boolean): number {
  return items.filter(test).length / (items.length || 1);
}

export const byScore = (a: { score: number }, b: { score: number }): number => b.score - a.score;

export function remedy(key: string, role: Role, value: string | number): string {
  return role.option ? `${role.option} ${value}` : `--columns ${key}=${value}`;
}

export class Survey {
  readonly file: string;
  readonly spec: TableSpec;
  readonly sample: Sample;
  readonly match: HeaderMatch;
  /** Warnings about the choices. */
  readonly notes: string[] = [];
  private readonly taken = new Set<number>();
  private readonly words: string[][] = [];
  private readonly firstCells: string[][] = [];
  private readonly firstValues: string[][] = [];
  private readonly widerCells: string[][] = [];

  constructor(file: string, spec: TableSpec, sample: Sample) {
    this.file = file;
    this.spec = spec;
    this.sample = sample;
    this.match = new HeaderMatch(sample.header.length > 0 ? sample.header : new Array(sample.width ?? 0).fill(''));
  }

  /** The columns that no role has yet. */
  get free(): number[] {
    return range(this.match.header.length).filter((column) => !this.taken.has(column));
  }

  take(columns: readonly number[]): void {
    for (const column of columns) this.taken.add(column);
  }

  nameOf(column: number): string {
    return this.match.header[column] || `column ${column + 1}`;
  }

  wordsOf(column: number): string[] {
    this.words[column] ??= wordsOf(this.match.header[column]);
    return this.words[column];
  }

  /** For a name that the job lists: `KNOWN`, less a little for a later tier or for being nested. */
  knownScore(role: Role, column: number): number | undefined {
    const rank = this.match.rankOf(role.names, column);
    return rank === undefined || this.isEndOfEvent(column) ? undefined : KNOWN - rank;
  }

  /** A trip counts at its end, but a storm or an accident where and when it begins. */
  private isEndOfEvent(column: number): boolean {
    if (stageOf(this.wordsOf(column)) !== 'end') return false;
    const words = this.match.header.flatMap((_, other) => this.wordsOf(other));
    return hasWord(words, EVENT_WORDS) && !hasWord(words, TRIP_WORDS);
  }

  /** The first rows' cells. Those of different columns line up. */
  async cells(column: number): Promise<string[]> {
    this.firstCells[column] ??= await this.sample.cellsOf(column);
    return this.firstCells[column];
  }

  /** The first rows' cells and some from further on. These line up too. */
  async linedUp(column: number): Promise<string[]> {
    if (!this.sample.spreadCellsOf) return this.many(column, 1);
    return [...(await this.cells(column)), ...(await this.sample.spreadCellsOf(column))];
  }

  /** Cells with a value, from further on as well. They cost more than the first rows. */
  async wider(column: number): Promise<string[]> {
    this.widerCells[column] ??= (await this.linedUp(column)).filter(isFilled);
    return this.widerCells[column];
  }

  /** The cells of the first `count` stretches of the file, each of a thousand rows or more. */
  async many(column: number, count: number): Promise<string[]> {
    const stretches: string[][] = [];
    for await (const cells of this.sample.moreCellsOf(column)) if (stretches.push(cells) === count) break;
    return stretches.flat();
  }

  /** Cells with a value: of the first rows, or from further on if those have none. */
  async values(column: number): Promise<string[]> {
    this.firstValues[column] ??= (await this.cells(column)).filter(isFilled);
    const first = this.firstValues[column];
    return first.length > 0 ? first : (await this.wider(column)).slice(0, 200);
  }

  refusal(message: string): InputError {
    return refusal(this.file, message);
  }

  /** `rivals` are each one column, or several that serve together. */
  tossUp(key: string, rivals: readonly (readonly number[])[], advice?: string): InputError {
    const role = this.spec.roles[key];
    const numbersOf = (columns: readonly number[]): string => columns.map((column) => column + 1).join('+');
    const which = rivals.map(
      (columns) => `${quoted(columns.map((column) => this.nameOf(column)).join('+'))} (column ${numbersOf(columns)})`,
    );
    const option = advice ?? remedy(key, role, numbersOf(rivals[0]));
    return this.refusal(`${which.join(' and ')} could each be the ${role.label}. Choose with ${option}.`);
  }
}
