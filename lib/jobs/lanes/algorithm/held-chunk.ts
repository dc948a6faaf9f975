// A chunk of reports and their clusters, in the memory of the kernel that sums them up.
import type { Reports } from '../../../traffic/reports.ts';
import type { Stamps } from '../../../traffic/vessel-tracks.ts';
import { squeezeAt } from './outlines.ts';
import type { PassKernel } from './pass-kernel.ts';
import type { Group } from './totals.ts';

export class HeldChunk {
  readonly kernel: PassKernel;
  readonly groups: Group[];
  /** The address of the kernel's table of those. */
  readonly groupTable: number;
  private readonly size: number;
  private readonly addresses: number[];

  /** `columns` lie in the kernel's memory already. */
  constructor(kernel: PassKernel, columns: Reports & Stamps, clusters: Int32Array, groups: Group[], stopSpeed: number) {
    const { lats, lons, sogs, cogs, vessels, times } = columns;
    this.kernel = kernel;
    this.groups = groups;
    this.size = clusters.length;
    this.addresses = [lats, lons, sogs, cogs, vessels, times].map(({ byteOffset }) => byteOffset);
    kernel.call.openChunk(this.size, kernel.put(Uint32Array.of(...this.addresses, kernel.put(clusters))), stopSpeed);
    this.groupTable = kernel.put(
      Float64Array.from(groups.flatMap((group) => [group.lat, group.lon, group.course, squeezeAt(group)])),
    );
  }

  /** Valid until the kernel allocates. */
  get reports(): Reports {
    const [lats, lons, sogs, cogs] = this.addresses.map((address) => this.kernel.floats(address, this.size));
    return { lats, lons, sogs, cogs };
  }

  /** A share of the rows of each kind, which their ids alone decide. */
  drawnRows(firstId: number, shares: { stopped: number; moving: number }): Uint32Array {
    return this.listed((out) => this.kernel.call.drawRows(firstId, shares.stopped, shares.moving, out));
  }

  rowsInStops(): Uint32Array {
    return this.listed(this.kernel.call.listStopped);
  }

  /** For each partition, the reports of a share of the vessels' weeks. */
  weeks(share: number, partitionCount: number): Uint8Array[] {
    return this.kernel.dealt(this.kernel.call.dealWeeks(share, partitionCount), partitionCount);
  }

  private listed(list: (out: number) => number): Uint32Array {
    const out = this.kernel.allocate(4 * this.size + 4);
    const rows = this.kernel.words(out, list(out)).slice();
    this.kernel.call.rewind(out);
    return rows;
  }
}
