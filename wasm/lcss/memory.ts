// Memory is handed out from front to back, and taken back all at once. Arrays are bare addresses.
const PAGE: usize = 65536;

let top: usize = __heap_base;

@unmanaged
export class List<T> {
  @inline
  @operator('[]')
  get(index: i32): T {
    return load<T>(changetype<usize>(this) + ((<usize>index) << alignof<T>()));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + ((<usize>index) << alignof<T>()), value);
  }

  /** The same list, less its first items. */
  @inline
  from(index: i32): List<T> {
    return changetype<List<T>>(changetype<usize>(this) + ((<usize>index) << alignof<T>()));
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, (<usize>count) << alignof<T>());
  }
}

export function reset(): void {
  top = __heap_base;
}

/** Takes back an allocation and all later ones. */
export function rewind(address: usize): void {
  top = address;
}

/** Lengthens the latest allocation. Traps past the end of the address space. */
export function extend(bytes: usize): void {
  if (top + bytes < top) unreachable();
  top += bytes;
  const pages = <i32>(top / PAGE) + 1;
  if (pages > memory.size() && memory.grow(pages + pages / 4 - memory.size()) < 0) {
    if (memory.grow(pages - memory.size()) < 0) unreachable();
  }
}

/** The bytes are not cleared. */
export function allocate(bytes: usize): usize {
  top = (top + 15) & ~15;
  const start = top;
  extend(bytes);
  return start;
}

export function ints(count: i32): List<i32> {
  return changetype<List<i32>>(allocate(4 * <usize>count));
}

export function zeros(count: i32): List<i32> {
  const list = ints(count);
  list.clear(count);
  return list;
}
