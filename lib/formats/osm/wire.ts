// Protocol Buffers, read with every bound checked: the usual libraries run past the end of a damaged message.

/** Bytes that are not what the format says. */
export class Malformed extends Error {}

const [VARINT, FIXED_64, SIZED, FIXED_32] = [0, 1, 2, 5];
/** Writers put 8,000 elements in a block, and none comes near this many numbers in a list. */
const MOST_NUMBERS = 4_000_000;

export function unzigzag(value: number): number {
  return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
}

export class Message {
  readonly bytes: Buffer;
  at = 0;
  end = 0;
  private type = VARINT;

  constructor(bytes: Buffer, at = 0, end = bytes.length) {
    this.bytes = bytes;
    this.at = at;
    this.end = end;
  }

  /** Turns to another message in the same bytes, which spares making one for each element. */
  moveTo(at: number, end: number): this {
    this.at = at;
    this.end = end;
    return this;
  }

  /** Narrows to the content of the first field of this number; to nothing if there is none. */
  enter(wanted: number): this {
    return this.seek(wanted) ? this.moveTo(this.sized(), this.at) : this;
  }

  /** The next field's number, or 0 at the end. Its value must then be read or skipped. */
  field(): number {
    if (this.at >= this.end) return 0;
    const tag = this.varint();
    if (tag < 8 || tag > 0x7fffffff) throw new Malformed('a field has no valid number');
    this.type = tag & 7;
    return tag >> 3;
  }

  /** An int32 or an int64. */
  integer(): number {
    if (this.type !== VARINT) throw new Malformed('a field is not the number that it should be');
    return this.varint();
  }

  /** Passes a field that has a length, and gives where its content starts. It ends at `at`. */
  sized(): number {
    if (this.type !== SIZED) throw new Malformed('a field is not the list or message that it should be');
    return this.advance(this.varint());
  }

  message(): Message {
    const start = this.sized();
    return new Message(this.bytes, start, this.at);
  }

  content(): Buffer {
    const start = this.sized();
    return this.bytes.subarray(start, this.at);
  }

  skip(): void {
    if (this.type === VARINT) this.varint();
    else if (this.type === SIZED) this.sized();
    else if (this.type === FIXED_64 || this.type === FIXED_32) this.advance(this.type === FIXED_64 ? 8 : 4);
    else throw new Malformed('a field is of no known type');
  }

  /** Goes to the first field of this number, if there is one. */
  seek(wanted: number): boolean {
    for (let field = this.field(); field !== 0; field = this.field()) {
      if (field === wanted) return true;
      this.skip();
    }
    return false;
  }

  /** Short, so that it is inlined: nearly all numbers take one byte. */
  varint(): number {
    const byte = this.bytes[this.at];
    if (byte > 127 || this.at >= this.end) return this.longVarint();
    this.at++;
    return byte;
  }

  private longVarint(): number {
    const { bytes, end } = this;
    let { at } = this;
    let value = 0;
    for (let shift = 0; shift < 28 && at < end; shift += 7) {
      const byte = bytes[at++];
      value |= (byte & 127) << shift;
      if (byte < 128) {
        this.at = at;
        return value;
      }
    }
    for (let high = 0, scale = 1; scale <= 2 ** 35 && at < end; scale *= 128) {
      const byte = bytes[at++];
      high += (byte & 127) * scale;
      if (byte < 128) {
        this.at = at;
        // The top bit of 64 makes it negative.
        return (high >= 2 ** 35 ? high - 2 ** 36 : high) * 2 ** 28 + value;
      }
    }
    throw new Malformed('a number has no end');
  }

  /** All that is left, as a packed list. */
  numbers(): number[] {
    const numbers: number[] = [];
    while (this.at < this.end) if (numbers.push(this.varint()) > MOST_NUMBERS) throw tooLong();
    return numbers;
  }

  /** All that is left, as a packed list of signed differences, summed up. */
  sums(): number[] {
    const sums = this.numbers();
    for (let at = 0, sum = 0; at < sums.length; at++) {
      sum += unzigzag(sums[at]);
      sums[at] = sum;
    }
    return sums;
  }

  /** The same for a long list, in the first places of `into`, which needs `mostNumbers()` of them. */
  sumsInto(into: Float64Array): Float64Array {
    const { bytes, end } = this;
    let count = 0;
    for (let { at } = this, sum = 0; at < end; count++) {
      const byte = bytes[at];
      if (byte < 128) {
        sum += (byte >>> 1) ^ -(byte & 1);
        at++;
      } else {
        this.at = at;
        sum += unzigzag(this.varint());
        at = this.at;
      }
      into[count] = sum;
    }
    if (count > MOST_NUMBERS) throw tooLong();
    return into.subarray(0, count);
  }

  mostNumbers(): number {
    return Math.min(MOST_NUMBERS, this.end - this.at);
  }

  /** The sum of the next `count` signed differences in a packed list. */
  sum(count: number): number {
    const { bytes, end } = this;
    let { at } = this;
    let sum = 0;
    let index = 0;
    for (; index < count && at < end; index++) {
      const start = at;
      let value = bytes[at++];
      if (value > 127) value = (value & 127) | (bytes[at++] << 7);
      if (value > 0x3fff) value = (value & 0x3fff) | (bytes[at++] << 14);
      if (value > 0x1fffff) value = (value & 0x1fffff) | (bytes[at++] << 21);
      if (value <= 0xfffffff) sum += (value >>> 1) ^ -(value & 1);
      else {
        this.at = start;
        sum += unzigzag(this.varint());
        at = this.at;
      }
    }
    if (index < count || at > end) throw new Malformed('a list ends too soon');
    this.at = at;
    return sum;
  }

  private advance(length: number): number {
    if (length < 0 || length > this.end - this.at) throw new Malformed('a field is longer than what holds it');
    this.at += length;
    return this.at - length;
  }
}

function tooLong(): Malformed {
  return new Malformed('a list is absurdly long');
}
