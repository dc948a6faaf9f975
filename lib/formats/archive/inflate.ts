// Drives the WebAssembly kernel that unpacks deflate.
import { copyOf } from '../../core/spare-buffers.ts';
import { growTo, instanceMaker } from '../../core/wasm.ts';
import { wasmBase64 } from '../../generated/inflate.ts';
import type { Feed } from './feed.ts';
import type { ByteStream } from './streams.ts';

interface Kernel {
  memory: WebAssembly.Memory;
  FREE: { value: number };
  position: { value: number };
  beginStream(): void;
  hasEnded(): number;
  inflateSome(from: number, bit: number, to: number, first: number, out: number, end: number): number;
  inflate(from: number, to: number, first: number, end: number): number;
}

/** How far the kernel may run past its input or its output. */
const SLACK_BYTES = 1024;
const WINDOW_BYTES = 32 * 1024;
const INPUT_BYTES = 256 * 1024;
const OUTPUT_BYTES = 256 * 1024;

const newInstance = instanceMaker<Kernel>(wasmBase64);
const idle: Kernel[] = [];
let kernel: Kernel | undefined;

/**
 * Unpacks zlib. The next call overwrites the result: a fresh buffer for each block would pile up between garbage
 * collections, and a task's memory would grow with its share of the file.
 */
export function inflated(data: Uint8Array, size: number): Uint8Array {
  kernel ??= newInstance();
  const { memory } = kernel;
  const from = kernel.FREE.value;
  const first = from + data.length + SLACK_BYTES;
  growTo(memory, first + size + SLACK_BYTES);
  new Uint8Array(memory.buffer).set(data, from);
  if (!kernel.inflate(from, from + data.length, first, first + size)) throw new Error('its zlib data is damaged');
  return new Uint8Array(memory.buffer, first, size);
}

async function* inflatedBy(own: Kernel, feed: Feed): ByteStream {
  const memory = Buffer.from(own.memory.buffer);
  const from = own.FREE.value;
  const first = from + INPUT_BYTES + SLACK_BYTES;
  const end = first + WINDOW_BYTES + OUTPUT_BYTES;
  own.beginStream();
  // A file may hold very many short streams, so the first look is a short one.
  for (
    let wanted = 4 * SLACK_BYTES, bit = 0, out = first;
    !own.hasEnded();
    wanted = Math.min(INPUT_BYTES, 4 * wanted)
  ) {
    const input = await feed.peek(wanted);
    const usable = input.length < wanted ? input.length : wanted - SLACK_BYTES;
    memory.set(input, from);
    while (!own.hasEnded() && bit >>> 3 <= usable) {
      if (out > end) {
        memory.copyWithin(first, out - WINDOW_BYTES, out);
        out = first + WINDOW_BYTES;
      }
      const start = out;
      out = own.inflateSome(from, bit, from + usable, first, out, end);
      bit = own.position.value;
      if (bit > 8 * input.length) throw new Error('it ends too soon');
      if (out === 0) throw new Error('its packed data is unsound');
      if (out > start) yield copyOf(memory.subarray(start, out));
    }
    await feed.take(own.hasEnded() ? Math.ceil(bit / 8) : bit >>> 3);
    bit &= 7;
  }
}

/** Unpacks one raw stream, and leaves what follows it in the feed. */
export async function* inflatedStream(feed: Feed): ByteStream {
  const own = idle.pop() ?? newInstance();
  try {
    yield* inflatedBy(own, feed);
  } finally {
    idle.push(own);
  }
}
