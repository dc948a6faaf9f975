import { quoted } from '../../core/words.ts';
import type { Slice } from '../slice.ts';
import { lineBreaksIn, MOST_COLUMNS, splitRecord, unquote } from '../text/cells.ts';
import { decodeRange } from '../text/decode.ts';
import type { Scanner } from '../text/scanner.ts';
import { fromEpoch } from '../text/times.ts';
import { Batch, type Words } from './batch.ts';
import type { DelimitedLayout } from './layout.ts';
import { LAT_NAMES, LON_NAMES, normalised } from './roles.ts';

/** Excel's hint, the fence of a pasted block, and the end-of-file mark of DOS. */
const NO_RECORD = /^("?sep=.?"?|```\w*|\cZ)[,;\t|]*$/i;
const POSITION_NAMES = Object.entries({ lat: LAT_NAMES[0], lon: LON_NAMES[0] });

/** The scanner's current records, less those that are malformed. */
export class DelimitedBatch extends Batch {
  private readonly scanner: Scanner;
  private readonly layout: DelimitedLayout;
  private readonly slots: Map<string, number>;
  private readonly headerNames: string[];
  private readonly titleLengths: Set<number>;
  private firstRecord = 0;
  /** Set only when records were dropped from the batch. */
  private records: number[] | undefined;

  constructor(slice: Slice<DelimitedLayout>, scanner: Scanner) {
    super(slice);
    this.scanner = scanner;
    this.layout = slice.layout;
    this.slots = new Map(Object.keys(slice.layout.columns).map((role, slot) => [role, slot]));
    this.headerNames = slice.layout.header.map(normalised);
    this.titleLengths = new Set(slice.layout.titles?.flatMap(({ length }) => [length, length + 3]));
  }

  /** Takes over what the scanner has just found. */
  take(): void {
    const { scanner } = this;
    const { tally } = this.slice;
    this.firstRecord = tally.records;
    this.records = undefined;
    const hasTitle =
      this.titleLengths.size > 0 && scanner.starts.subarray(0, scanner.count).some((_, row) => this.isTitleAgain(row));
    if (scanner.hasFlags || hasTitle) this.records = this.dropFlagged();
    else tally.records += scanner.count;
    this.length = scanner.count;
  }

  text(role: string, row: number): string {
    const { bytes, cells } = this.scanner;
    const at = this.scanner.cellAt(this.slotOf(role), row);
    return unquote(decodeRange(bytes, cells[at], cells[at + 1]));
  }

  override copyWords(role: string, from: number, to: number, { bytes: target, ends }: Words): number {
    const { bytes, cells } = this.scanner;
    const last = Math.min(to, from + ends.length);
    let at = this.scanner.cellAt(this.slotOf(role), from);
    for (let row = from, size = 0; row < last; row++, at += 2) {
      const end = cells[at + 1];
      if (end === cells[at] || size + end - cells[at] >= target.length) return row;
      for (let index = cells[at]; index < end; index++) {
        const byte = bytes[index];
        if (!((byte >= 48 && byte <= 57) || ((byte | 32) >= 97 && (byte | 32) <= 122))) return row;
        target[size++] = byte;
      }
      target[size++] = 44;
      ends[row - from] = size;
    }
    return last;
  }

  override repeats(role: string, row: number): boolean {
    return row > 0 && this.scanner.repeatsAt(this.scanner.cellAt(this.slotOf(role), row));
  }

  numbers(role: string): Float64Array {
    const isPair = this.layout.positions?.first && (role === 'lat' || role === 'lon');
    const slowly = (row: number): number => this.numberFromText(role, row);
    return this.inDegrees(
      role,
      isPair ? this.filled(role, slowly) : this.parsed(role, this.signOf(role) ?? '.', slowly),
    );
  }

  times(): Float64Array {
    const { epoch, isUnitGuessed, parts, zone } = this.layout.time;
    if (parts) return this.filled('time', (row) => this.timeFromText(row));
    if (zone) return this.localTimes();
    if (!epoch) return this.parsed('time', undefined, (row) => this.timeFromText(row));
    const { values } = this.scanner.parse(this.slotOf('time'), this.signOf('time') ?? '.');
    for (let row = 0; row < values.length; row++) {
      values[row] = Number.isNaN(values[row]) ? this.timeFromText(row) : fromEpoch(values[row], epoch, isUnitGuessed);
    }
    return values;
  }

  lineOf(row: number): number {
    return this.scanner.lineOf(row);
  }

  recordOf(row: number): number {
    return this.records ? this.records[row] : this.firstRecord + row;
  }

  override skipUnread(row: number, role: string, label = role): void {
    if (/^[#\s]*\p{L}/u.test(this.text(role, row))) this.refuseOtherHeader(row);
    super.skipUnread(row, role, label);
  }

  private slotOf(role: string): number {
    const slot = this.slots.get(role);
    if (slot === undefined) throw new Error(`${this.slice.name} has no column for ${role}`);
    return slot;
  }

  private filled(role: string, valueAt: (row: number) => number): Float64Array {
    const values = this.scanner.valuesOf(this.slotOf(role));
    for (let row = 0; row < values.length; row++) values[row] = valueAt(row);
    return values;
  }

  /** The scanner does not say whether a time named its zone, but one that is no longer than a date and a clock did not. */
  private localTimes(): Float64Array {
    const { scanner } = this;
    const slot = this.slotOf('time');
    const { values } = scanner.parse(slot, undefined, this.layout.time.order);
    for (let row = 0; row < values.length; row++) {
      const at = scanner.cellAt(slot, row);
      const isBare = scanner.cells[at + 1] - scanner.cells[at] <= 'YYYY-MM-DD HH:MM:SS'.length;
      values[row] = isBare && !Number.isNaN(values[row]) ? this.inUtc(values[row]) : this.timeFromText(row);
    }
    return values;
  }

  private parsed(role: string, point: string | undefined, parseSlowly: (row: number) => number): Float64Array {
    const { values, unread } = this.scanner.parse(this.slotOf(role), point, this.layout.time.order);
    for (let row = 0; unread > 0 && row < values.length; row++) {
      if (Number.isNaN(values[row])) values[row] = parseSlowly(row);
    }
    return values;
  }

  private recordText(row: number): string {
    return decodeRange(this.scanner.bytes, this.scanner.starts[row], this.scanner.ends[row]);
  }

  private namesIn(row: number): string[] {
    return splitRecord(this.recordText(row), 0, this.layout.delimiter, MOST_COLUMNS).rawCells.map((cell) =>
      normalised(cell),
    );
  }

  private isHeaderAgain(row: number): boolean {
    const names = this.namesIn(row);
    return this.headerNames.every((name, column) => name === (names[column] ?? ''));
  }

  /** Where files were concatenated, what stood above the first header stands above the others. */
  private isTitleAgain(row: number): boolean {
    const { bytes, starts, ends } = this.scanner;
    if (!this.titleLengths.has(ends[row] - starts[row])) return false;
    const line = bytes.toString('latin1', starts[row], ends[row]).replace(/^\xef\xbb\xbf/, '');
    return Boolean(this.layout.titles?.includes(line));
  }

  private isNoRecord(row: number, flags: number): boolean {
    const { FLAG, starts, ends } = this.scanner;
    if (flags & FLAG.LIKE_HEADER && this.isHeaderAgain(row)) return true;
    return (
      this.isTitleAgain(row) ||
      (flags !== 0 && ends[row] - starts[row] < 64 && NO_RECORD.test(this.recordText(row).trim()))
    );
  }

  /** Below a header with the columns in another order, every row would be misread. */
  private refuseOtherHeader(row: number): void {
    const names = this.namesIn(row);
    const wanted = Object.values(this.layout.columns).filter((column) => this.headerNames[column]);
    const isElsewhere = (column: number): boolean =>
      names[column] !== this.headerNames[column] && names.includes(this.headerNames[column]);
    const isRenamedElsewhere = ([role, known]: [string, string[]]): boolean =>
      this.has(role) && !known.includes(names[this.layout.columns[role]]) && names.some((name) => known.includes(name));
    if (
      (wanted.some(isElsewhere) || POSITION_NAMES.some(isRenamedElsewhere)) &&
      !names.some((name) => /^\d+$/.test(name))
    ) {
      this.slice.fail(this.lineOf(row), 'a second header has the columns in other places. Keep such files apart.');
    }
  }

  /** Whether a flagged record can be used. One that cannot is counted as skipped. */
  private isUsable(row: number, flags: number): boolean {
    const { FLAG } = this.scanner;
    const line = this.lineOf(row);
    const { columnCount, delimiter } = this.layout;
    if (flags & FLAG.STRAY_QUOTE) this.slice.note(line, 'a quote is never closed, so it was read as plain text');
    if (flags & FLAG.MANY_LINES && columnCount > 2) {
      const text = this.recordText(row);
      if (text.split(delimiter).length > (lineBreaksIn(text) + 1) * (columnCount - 1)) {
        this.slice.note(line, 'a quoted field runs over lines that look like records. Check it for a stray quote');
      }
    }
    if (!(flags & (FLAG.TOO_MANY_FIELDS | FLAG.TOO_FEW_FIELDS | FLAG.CUT_OFF))) return true;

    this.refuseOtherHeader(row);
    const few = flags & FLAG.CUT_OFF ? 'last line cut off' : 'too few fields';
    this.slice.skip(line, flags & FLAG.TOO_MANY_FIELDS ? 'too many fields' : few, () => quoted(this.recordText(row)));
    return false;
  }

  private dropFlagged(): number[] {
    const { scanner } = this;
    const records: number[] = [];
    for (let row = 0; row < scanner.count; row++) {
      const flags = scanner.flags[row];
      if (this.isNoRecord(row, flags)) continue;
      const record = this.slice.tally.records++;
      if (flags !== 0 && !this.isUsable(row, flags)) continue;
      scanner.move(row, records.length);
      records.push(record);
    }
    scanner.count = records.length;
    return records;
  }
}
