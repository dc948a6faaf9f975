/** Disjoint sets over 0..size-1. A set's root is its smallest member, so roots do not depend on the order of unions. */
export class UnionFind {
  private readonly parents: Int32Array;

  constructor(size: number) {
    this.parents = new Int32Array(size);
    for (let member = 0; member < size; member++) this.parents[member] = member;
  }

  find(member: number): number {
    const { parents } = this;
    let at = member;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  /** False if the two were in one set already. */
  union(a: number, b: number): boolean {
    const rootA = this.find(a);
    const rootB = this.find(b);
    if (rootA === rootB) return false;
    this.parents[Math.max(rootA, rootB)] = Math.min(rootA, rootB);
    return true;
  }
}

/** For each member, the number of its set: from 0, largest first, ties by their first members. */
export function numberedSets(sets: UnionFind, size: number): Int32Array {
  // At first it holds each root's size.
  const numbers = new Int32Array(size);
  let largest = 0;
  for (let member = 0; member < size; member++) largest = Math.max(largest, ++numbers[sets.find(member)]);
  // A counting sort by falling size. Roots are first members, so ties stay in order.
  const next = new Int32Array(largest + 1);
  for (let member = 0; member < size; member++) if (numbers[member] > 0) next[numbers[member] - 1]++;
  for (let length = largest; length > 0; length--) next[length - 1] += next[length];
  for (let member = 0; member < size; member++) {
    numbers[member] = numbers[member] > 0 ? next[numbers[member]]++ : numbers[sets.find(member)];
  }
  return numbers;
}
