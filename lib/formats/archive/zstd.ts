// Zstandard (RFC 8878). The library decodes blocks; sizes and checksums, which it takes on trust, are checked here.
// Node's own decoder came after version 20, and it accepts a cut-off stream.

import { Decompress, decompress } from 'fzstd';
import { LIMITS } from '../../core/limits.ts';
import { instanceMaker } from '../../core/wasm.ts';
import { byteSize } from '../../core/words.ts';
import { wasmBase64 } from '../../generated/checksum.ts';
import { refusal } from '../slice.ts';
import { asBuffer } from '../text/decode.ts';
import { Feed } from './feed.ts';
import { archiveFault, type ByteStream } from './streams.ts';

const FRAME_MAGIC = 0xfd2fb528;
const LONGEST_FRAME_HEADER = 18;
const LARGEST_BLOCK = 128 * 1024;

interface Frame {
  headerBytes: number;
  checksumBytes: number;
  windowBytes: number;
  /** What it says that it unpacks to. */
  size: number | undefined;
}

interface Checksum {
  memory: WebAssembly.Memory;
  INPUT: { value: number };
  held: { value: number };
  reset(): void;
  update(length: number): void;
  digest(): number;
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
    checksumBytes: flags & 4,
    windowBytes: isOneSegment ? size : 2 ** (10 + (bytes[5] >>> 3)) * (1 + (bytes[5] & 7) / 8),
    size: sizeBytes > 0 ? size : undefined,
  };
}

function blockOf(bytes: Buffer): { bytes: number; isLast: boolean } {
  if (bytes.length < 3) throw new Error('it ends too soon');
  const header = bytes.readUIntLE(0, 3);
  const [kind, size] = [(header >>> 1) & 3, header >>> 3];
  if (kind === 3 || size > LARGEST_BLOCK) throw new Error('a block has a false header');
  return { bytes: 3 + (kind === 1 ? 1 : size), isLast: (header & 1) === 1 };
}

async function* contentOf(feed: Feed, frame: Frame, checksum: Checksum): ByteStream {
  const ready: Uint8Array[] = [];
  const decoder = new Decompress((chunk) => void ready.push(chunk));
  const memory = new Uint8Array(checksum.memory.buffer, checksum.INPUT.value);
  checksum.reset();
  decoder.push(await feed.take(frame.headerBytes));
  for (let size = 0; ; ) {
    const { bytes, isLast } = blockOf(await feed.peek(3));
    const block = await feed.take(bytes + (isLast ? frame.checksumBytes : 0));
    decoder.push(block, isLast);
    for (const chunk of ready.splice(0)) {
      memory.set(chunk, checksum.held.value);
      checksum.update(chunk.length);
      size += chunk.length;
      yield chunk;
    }
    if (!isLast) continue;
    if (size !== (frame.size ?? size)) throw new Error(`a frame claims ${frame.size} bytes and has ${size}`);
    if (frame.checksumBytes && block.readInt32LE(bytes) !== checksum.digest()) throw new Error('it fails its checksum');
    return;
  }
}

const newInstance = instanceMaker<Checksum>(wasmBase64);

export async function* unzstded(file: string, packed: ByteStream): ByteStream {
  const checksum = newInstance();
  const feed = new Feed(packed);
  try {
    while ((await feed.peek(1)).length > 0) {
      const head = await feed.peek(LONGEST_FRAME_HEADER);
      const isSkippable = head.length >= 8 && head.readUInt32LE() >>> 4 === 0x184d2a5;
      if (isSkippable) {
        await feed.skip(8 + head.readUInt32LE(4));
        continue;
      }
      const frame = frameOf(head);
      if (frame.windowBytes > LIMITS.zstdWindowBytes) {
        const need = `a window of ${byteSize(frame.windowBytes)}, over the limit of ${byteSize(LIMITS.zstdWindowBytes)}`;
        throw refusal(file, `the archive needs ${need}. Unpack it first.`);
      }
      yield* contentOf(feed, frame, checksum);
    }
  } catch (error) {
    throw archiveFault(file, error);
  }
}

/** Unpacks one frame in memory, which should come to at most `most` bytes. */
export function unzstdBlock(packed: Uint8Array, most: number): Uint8Array {
  const bytes = asBuffer(packed);
  const { headerBytes, checksumBytes, windowBytes, size = 0 } = frameOf(bytes);
  let [at, blocks] = [headerBytes, 0];
  for (let isLast = false; !isLast; blocks++) {
    const block = blockOf(bytes.subarray(at));
    at += block.bytes;
    isLast = block.isLast;
  }
  if (at + checksumBytes !== bytes.length) throw new Error('a frame does not fill its place');
  // An encoder may cut its blocks short, so their count bounds the size only loosely.
  if (size > most || windowBytes > LIMITS.zstdWindowBytes || blocks > 256 + most / LARGEST_BLOCK) {
    throw new Error('a frame is longer than the file allows');
  }
  return decompress(packed);
}
