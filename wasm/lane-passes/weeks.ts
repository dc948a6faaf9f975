// Shares out a sample of vessels' weeks, and puts the reports of each in time order.
import { allocate } from '../arena';
import { mix } from '../mix';
import { startsFromSizes } from '../partitions';
import { entryOf, newTable, zeroed } from '../table';
import { at, deal, SENT_BYTES, size, times, UNSENT, vessels } from './chunk';

export const DAY_MS: f64 = 86_400_000;

@unmanaged
export class Report {
  lat: f64;
  lon: f64;
  sog: f64;
  cog: f64;
  time: f64;
  /** One number for each week of a vessel. */
  week: u64;
}

/** As `hashOfVessel` in lib/traffic/vessel-tracks.ts. */
function hashOfVessel(vessel: i64): u32 {
  return inline.always(mix(inline.always(mix(u32(vessel / 0x100000000))) ^ u32(vessel) ^ 0x5bd1e995));
}

export function dealWeeks(share: f64, partitionCount: u32): usize {
  const partitions = allocate(4 * size);
  const tails = allocate(16 * size);
  for (let row: u32 = 0; row < size; row++) {
    const vessel = i64(at(vessels, row));
    const hash = inline.always(
      mix(inline.always(hashOfVessel(vessel)) + u32(i32(floor(at(times, row) / (7 * DAY_MS))))),
    );
    const isSampled = f64(hash) < share * 0x100000000 && !F64.isNaN(at(vessels, row));
    store<u32>(partitions + 4 * row, isSampled ? inline.always(mix(hash)) % partitionCount : UNSENT);
    store<f64>(tails + 16 * row, at(times, row));
    store<u64>(tails + 16 * row, (u64(vessel & 0xfffff) << 32) | hash, 8);
  }
  return deal(partitions, tails, partitionCount);
}

/** Gives the address of the number of tracks, and then of where each one's list of reports starts, and the last ends. */
export function listTracks(from: usize, to: usize): usize {
  const tracks = newTable();
  for (let at = from; at < to; at += SENT_BYTES) {
    const week = changetype<Report>(at).week;
    const track = inline.always(entryOf(tracks, week, week >> 32, 0));
    if (track.amount++ === 0) track.first = tracks.count;
    store<u32>(at, u32(track.first), offsetof<Report>('week'));
  }
  const head = zeroed(4 * tracks.count + 8);
  const edges = head + 4;
  store<u32>(head, tracks.count);
  for (let at = from; at < to; at += SENT_BYTES) {
    const edge = edges + 4 * load<u32>(at, offsetof<Report>('week'));
    store<u32>(edge, load<u32>(edge) + 4);
  }
  startsFromSizes(edges, tracks.count, allocate(4 * ((to - from) / SENT_BYTES)));
  for (let at = from; at < to; at += SENT_BYTES) {
    const edge = edges + 4 * load<u32>(at, offsetof<Report>('week'));
    store<usize>(load<usize>(edge), at);
    store<usize>(edge, load<usize>(edge) + 4);
  }
  return head;
}

/** Unknown times come last. Ties go by the reports' values, so the order of the input does not matter. */
function isAfter(a: Report, b: Report): bool {
  if (a.time < b.time || a.time > b.time) return a.time > b.time;
  if (F64.isNaN(a.time) !== F64.isNaN(b.time)) return F64.isNaN(a.time);
  if (a.lat !== b.lat) return a.lat > b.lat;
  if (a.lon !== b.lon) return a.lon > b.lon;
  return a.sog !== b.sog ? a.sog > b.sog : a.cog > b.cog;
}

/** A merge sort of the list in [from, to), which passes quickly over what is in order. `spare` holds half of it. */
export function sortTrack(from: usize, to: usize, spare: usize): void {
  if (to - from <= 4) return;
  const middle = from + (((to - from) >> 3) << 2);
  sortTrack(from, middle, spare);
  sortTrack(middle, to, spare);
  if (!isAfter(load<Report>(middle - 4), load<Report>(middle))) return;
  const spareEnd = spare + (middle - from);
  for (let at: usize = 0; at < middle - from; at += 4) store<usize>(spare + at, load<usize>(from + at));
  for (let left = spare, right = middle, out = from; left < spareEnd; out += 4) {
    const takesRight = right < to && inline.always(isAfter(load<Report>(left), load<Report>(right)));
    store<usize>(out, load<usize>(select(right, left, takesRight)));
    right += 4 * usize(takesRight);
    left += 4 * usize(!takesRight);
  }
}
