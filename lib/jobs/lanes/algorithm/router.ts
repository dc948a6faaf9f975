// Shares out the reports of one chunk among the tiles, by the kernel.
import { range } from '../../../core/arrays.ts';
import type { Reports } from '../../../traffic/reports.ts';
import type { Space } from '../../../traffic/space.ts';
import type { PassKernel } from './pass-kernel.ts';
import type { TilePart, Tiles, Tiling } from './tiling.ts';

/** How a report is sent. */
export const WAY = {
  notAtAll: 0,
  owned: 1,
  /** From a dense cell, with which it is counted and labelled. */
  recalled: 2,
  /** A thinned report is no other's neighbour, and so has no place in a halo. */
  toOwner: 3,
} as const;

const CUT_BYTES = 32;

/** As the kernel's table, and the side with which it begins. */
function flattened({ tiling, tileCount }: Tiles): [Uint8Array, number] {
  const table = Buffer.alloc(CUT_BYTES * tileCount);
  let count = 0;
  function sideOf(node: Tiling): number {
    if (typeof node === 'number') return ~node;
    const own = count++;
    const at = CUT_BYTES * own;
    table.writeDoubleLE(node.cut, at);
    table.writeDoubleLE(node.halo, at + 8);
    table.writeInt32LE(node.axis, at + 16);
    table.writeInt32LE(sideOf(node.low), at + 20);
    table.writeInt32LE(sideOf(node.high), at + 24);
    return own;
  }
  return [table, sideOf(tiling)];
}

export class Router {
  private readonly kernel: PassKernel;
  private readonly tileCount: number;

  /** `reports` lie in the kernel's memory, and are not valid afterwards. */
  constructor(kernel: PassKernel, space: Space, tiles: Tiles, { lats, lons, sogs, cogs }: Reports) {
    const addresses = Uint32Array.from([lats, lons, sogs, cogs], ({ byteOffset }) => byteOffset);
    const [table, root] = flattened(tiles);
    this.kernel = kernel;
    this.tileCount = tiles.tileCount;
    kernel.call.openChunk(lats.length, kernel.put(addresses), space.stopSpeed);
    kernel.call.setTiling(kernel.put(table), root, space.isFlat, space.stoppedSpeed);
  }

  /** A part for each tile, valid until the kernel allocates. Without `ways`, every report is sent as owned. */
  parts(firstId: number, ways?: Uint8Array): (TilePart | undefined)[] {
    const { kernel, tileCount } = this;
    const parts = kernel.words(kernel.call.dealTiles(ways ? kernel.put(ways) : 0, firstId, tileCount), 3 * tileCount);
    return range(tileCount).map((tile) => {
      const [start, count] = parts.subarray(3 * tile);
      if (count === 0) return undefined;
      const [lats, lons, sogs, cogs, ids] = range(5).map((column) => kernel.floats(start + 8 * column * count, count));
      const owners = new Int32Array(lats.buffer, start + 40 * count, count);
      return { lats, lons, sogs, cogs, ids, owners, isShared: kernel.bytes(start + 44 * count, count) };
    });
  }
}
