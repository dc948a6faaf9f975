export type NumberArray =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

function sameKind<A extends NumberArray>(array: A, length: number): A {
  const Kind = array instanceof Uint8Array ? Uint8Array : array.constructor;
  return new (Kind as new (length: number) => A)(length);
}

/** `array` itself if it holds `length` items, else a copy with room to grow. */
export function withRoom<A extends NumberArray>(array: A, length: number): A {
  if (length <= array.length) return array;
  const larger = sameKind(array, Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/** Joins one or more arrays of one kind. If only one has items, it is not copied. */
export function concatenated<A extends NumberArray>(arrays: readonly A[]): A {
  const filled = arrays.filter((array) => array.length > 0);
  if (filled.length <= 1) return filled[0] ?? arrays[0];
  const whole = sameKind(
    arrays[0],
    sumOf(arrays, (array) => array.length),
  );
  let at = 0;
  for (const array of arrays) {
    whole.set(array, at);
    at += array.length;
  }
  return whole;
}

/** The values at those places. */
export function pick(values: Float64Array, places: Uint32Array): Float64Array {
  const chosen = new Float64Array(places.length);
  for (let at = 0; at < places.length; at++) chosen[at] = values[places[at]];
  return chosen;
}

/** How many of the sorted values lie below `bound`, among the first `length`. */
export function countBelow(sorted: ArrayLike<number>, bound: number, length = sorted.length): number {
  let low = 0;
  for (let high = length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first number from `from` on that passes a test which all later ones pass too; `to` if none before it does. */
export function firstWhere(from: number, to: number, passes: (at: number) => boolean): number {
  let low = from;
  for (let high = to; low < high; ) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function sumOf<T>(items: Iterable<T>, amountOf: (item: T) => number): number {
  let sum = 0;
  for (const item of items) sum += amountOf(item);
  return sum;
}

/** Between two values it is the higher. NaN if there are none. */
export function quantileOf(values: Iterable<number>, share: number): number {
  const rising = Float64Array.from(values).sort();
  return rising[Math.floor(share * rising.length)] ?? Number.NaN;
}

export const median = (values: Iterable<number>): number => quantileOf(values, 0.5);

export function range(count: number): number[] {
  // Several times as fast as Array.from, which looks each index up on its argument.
  const numbers: number[] = [];
  for (let index = 0; index + 1 <= count; index++) numbers.push(index);
  return numbers;
}

export interface Buckets {
  /** Item numbers, bucket after bucket, rising within each. */
  order: Uint32Array;
  /** Bucket b is order[starts[b]] up to order[starts[b + 1]]. */
  starts: Uint32Array;
}

function countInto(counts: Uint32Array, bucketOf: Int32Array | Uint32Array): void {
  for (let item = 0; item < bucketOf.length; item++) counts[bucketOf[item] + 1]++;
}

/** Where each bucket would start if the items were sorted by bucket, and their number last. */
export function startsOf(bucketOf: Int32Array | Uint32Array, bucketCount: number): Uint32Array {
  const starts = new Uint32Array(bucketCount + 1);
  countInto(starts, bucketOf);
  for (let bucket = 0; bucket < bucketCount; bucket++) starts[bucket + 1] += starts[bucket];
  return starts;
}

/** Counting sort of items by their bucket numbers, which lie in [0, bucketCount). */
export function bucketed(bucketOf: Int32Array | Uint32Array, bucketCount: number): Buckets {
  const starts = startsOf(bucketOf, bucketCount);
  const next = starts.slice();
  const order = new Uint32Array(bucketOf.length);
  for (let item = 0; item < bucketOf.length; item++) order[next[bucketOf[item]]++] = item;
  return { order, starts };
}

/** Cuts items, kept in order, into at most `count` runs of about equal weight. */
export function balancedRuns<T>(items: readonly T[], count: number, weightOf: (item: T) => number): T[][] {
  const total = sumOf(items, weightOf) || 1;
  const runs = new Map<number, T[]>();
  let before = 0;
  for (const item of items) {
    const weight = weightOf(item);
    const place = Math.min(count - 1, Math.floor(((before + weight / 2) / total) * count));
    const run = runs.get(place);
    if (run) run.push(item);
    else runs.set(place, [item]);
    before += weight;
  }
  return [...runs.values()];
}
