// Zstandard (RFC 8878): frames, their sizes and their checksums. The kernel in wasm/zstd decodes the blocks.
// Node's own decoder came after version 20, and it accepts a cut-off stream.

import { LIMITS } from '../../core/limits.ts';
import { copyOf } from '../../core/spare-buffers.ts';
import { MIB } from '../../core/units.ts';
import { type Sized, sizedInstanceMaker } from '../../core/wasm.ts';
import { byteSize } from '../../core/words.ts';
import { wasmBase64 } from '../../generated/zstd.ts';
import { refusal } from '../slice.ts';
import { asBuffer } from '../text/decode.ts';
import { Feed } from './feed.ts';
import { archiveFault, type ByteStream } from './streams.ts';

const FRAME_MAGIC = 0xfd2fb528;
const LONGEST_FRAME_HEADER = 18;
const LARGEST_BLOCK = 128 * 1024;
const BLOCK_HEADER_BYTES = 3;
/** More than the kernel needs for itself. */
const KERNEL_BYTES = MIB;
const CHUNK_BYTES = 256 * 1024;
const CHECKSUM_STRIPE = 32;

interface Frame {
  headerBytes: number;
  needsDictionary: boolean;
  checksumBytes: number;
  windowBytes: number;
  /** What it says that it unpacks to. */
  size: number | undefined;
}

interface Block {
  kind: 'raw' | 'run' | 'compressed';
  size: number;
  /** With its header. */
  bytes: number;
  isLast: boolean;
}

interface Kernel {
  INPUT: { value: number };
  FREE: { value: number };
  beginFrame(): void;
  unpackBlock(length: number, first: number, out: number, end: number): number;
  resetChecksum(): void;
  addToChecksum(from: number, to: number): number;
  checksum(from: number, to: number): number;
}

const newInstance = sizedInstanceMaker<Kernel>(wasmBase64);

function withRoom(kernel: Sized<Kernel> | undefined, bytes: number): Sized<Kernel> {
  return kernel && kernel.bytes.length >= KERNEL_BYTES + bytes ? kernel : newInstance(KERNEL_BYTES + 1.25 * bytes);
}

function frameOf(bytes: Buffer): Frame {
  if (bytes.length < 6 || bytes.readUInt32LE() !== FRAME_MAGIC) throw new Error('a frame does not begin as Zstandard');
  const flags = bytes[4];
  const isOneSegment = (flags & 32) !== 0;
  const sizeAt = (isOneSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3];
  const sizeBytes = [isOneSegment ? 1 : 0, 2, 4, 8][flags >>> 6];
  const stored = bytes.subarray(sizeAt, sizeAt + sizeBytes).reduceRight((sum, byte) => 256 * sum + byte, 0);
  const size = stored + (sizeBytes === 2 ? 256 : 0);
  return {
    headerBytes: sizeAt + sizeBytes,
    needsDictionary: bytes.subarray(sizeAt - [0, 1, 2, 4][flags & 3], sizeAt).some(Boolean),
    checksumBytes: flags & 4,
    windowBytes: isOneSegment ? size : 2 ** (10 + (bytes[5] >>> 3)) * (1 + (bytes[5] & 7) / 8),
    size: sizeBytes > 0 ? size : undefined,
  };
}

function blockOf(bytes: Buffer): Block {
  if (bytes.length < BLOCK_HEADER_BYTES) throw new Error('it ends too soon');
  const header = bytes.readUIntLE(0, BLOCK_HEADER_BYTES);
  const [kind, size] = [(['raw', 'run', 'compressed'] as const).at((header >>> 1) & 3), header >>> 3];
  if (!kind || size > LARGEST_BLOCK) throw new Error('a block has a false header');
  return { kind, size, bytes: BLOCK_HEADER_BYTES + (kind === 'run' ? 1 : size), isLast: (header & 1) === 1 };
}

/** Unpacks the block that `packed` starts with to `out`, and gives where it ends. */
function unpackBlock({ call, bytes }: Sized<Kernel>, block: Block, packed: Buffer, out: number, end: number): number {
  if (packed.length < block.bytes) throw new Error('it ends too soon');
  const content = packed.subarray(BLOCK_HEADER_BYTES, block.bytes);
  if (block.kind === 'compressed') {
    bytes.set(content, call.INPUT.value);
    const stop = call.unpackBlock(content.length, call.FREE.value, out, end) >>> 0;
    if (stop === 0) throw new Error('a block is unsound, or longer than the file allows');
    return stop;
  }
  if (out + block.size > end) throw new Error('a frame is longer than the file allows');
  if (block.kind === 'raw') bytes.set(content, out);
  else bytes.fill(content[0], out, out + block.size);
  return out + block.size;
}

function checkSize({ size: claimed }: Frame, size: number): void {
  if (size !== (claimed ?? size)) throw new Error(`a frame claims ${claimed} bytes and has ${size}`);
}

function checkSum({ call }: Sized<Kernel>, stored: Buffer, from: number, to: number): void {
  if (stored.length > 0 && stored.readInt32LE() !== call.checksum(call.addToChecksum(from, to), to)) {
    throw new Error('it fails its checksum');
  }
}

/** The window, and space to fill before it must be moved back. */
function roomFor({ windowBytes }: Frame): number {
  return windowBytes + Math.min(32 * MIB, Math.max(MIB, windowBytes));
}

async function* contentOf(feed: Feed, frame: Frame, kernel: Sized<Kernel>): ByteStream {
  const { call, bytes } = kernel;
  const first = call.FREE.value;
  const end = first + roomFor(frame);
  call.beginFrame();
  call.resetChecksum();
  await feed.take(frame.headerBytes);
  let [out, summed, size] = [first, first, 0];
  for (let isLast = false; !isLast; ) {
    if (out + CHUNK_BYTES + LARGEST_BLOCK > end) {
      const dropped = out - first - Math.max(frame.windowBytes, CHECKSUM_STRIPE);
      bytes.copyWithin(first, first + dropped, out);
      [out, summed] = [out - dropped, summed - dropped];
    }
    const start = out;
    while (!isLast && out - start < CHUNK_BYTES) {
      const block = blockOf(await feed.peek(BLOCK_HEADER_BYTES));
      out = unpackBlock(kernel, block, await feed.take(block.bytes), out, end);
      isLast = block.isLast;
    }
    if (frame.checksumBytes) summed = call.addToChecksum(summed, out);
    size += out - start;
    yield copyOf(bytes.subarray(start, out));
  }
  checkSize(frame, size);
  checkSum(kernel, await feed.take(frame.checksumBytes), summed, out);
}

function skippedBytes(head: Buffer): number {
  return head.length >= 8 && head.readUInt32LE() >>> 4 === 0x184d2a5 ? 8 + head.readUInt32LE(4) : 0;
}

export async function* unzstded(file: string, packed: ByteStream): ByteStream {
  let kernel: Sized<Kernel> | undefined;
  const feed = new Feed(packed);
  try {
    while ((await feed.peek(1)).length > 0) {
      const head = await feed.peek(LONGEST_FRAME_HEADER);
      if (skippedBytes(head) > 0) {
        await feed.skip(skippedBytes(head));
        continue;
      }
      const frame = frameOf(head);
      if (frame.windowBytes > LIMITS.zstdWindowBytes) {
        const need = `a window of ${byteSize(frame.windowBytes)}, over the limit of ${byteSize(LIMITS.zstdWindowBytes)}`;
        throw refusal(file, `the archive needs ${need}. Unpack it first.`);
      }
      if (frame.needsDictionary) throw refusal(file, 'the archive needs a zstd dictionary. Unpack it first.');
      kernel = withRoom(kernel, roomFor(frame));
      yield* contentOf(feed, frame, kernel);
    }
  } catch (error) {
    throw archiveFault(file, error);
  }
}

let blockKernel: Sized<Kernel> | undefined;

/** Unpacks frames in memory, which may come to `most` bytes. The next call overwrites the result. */
export function unzstdBlock(packed: Uint8Array, most: number): Uint8Array {
  blockKernel = withRoom(blockKernel, most);
  const { call, bytes } = blockKernel;
  const first = call.FREE.value;
  let [rest, out] = [asBuffer(packed), first];
  do {
    const [frame, start] = [frameOf(rest), out];
    rest = rest.subarray(frame.headerBytes);
    call.beginFrame();
    call.resetChecksum();
    for (let isLast = false; !isLast; ) {
      const block = blockOf(rest);
      out = unpackBlock(blockKernel, block, rest, out, first + most);
      rest = rest.subarray(block.bytes);
      isLast = block.isLast;
    }
    if (rest.length < frame.checksumBytes) throw new Error('it ends too soon');
    checkSize(frame, out - start);
    checkSum(blockKernel, rest.subarray(0, frame.checksumBytes), start, out);
    rest = rest.subarray(frame.checksumBytes);
  } while (rest.length > 0);
  return bytes.subarray(first, out);
}
