/**
 * For a counting sort. `edges` has a spare word and then each partition's size. Those become `first` and each one's
 * start, so that once every item has moved its partition's word on, they are all the starts and the last end.
 */
export function startsFromSizes(edges: usize, count: u32, first: usize): void {
  let next = first;
  store<usize>(edges, first);
  for (let edge = edges + 4; edge <= edges + 4 * count; edge += 4) {
    const size = load<u32>(edge);
    store<usize>(edge, next);
    next += size;
  }
}
