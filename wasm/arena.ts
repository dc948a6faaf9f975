// Memory is handed out from front to back, and taken back from the back. Running out of it is a trap.
const PAGE: usize = 65536;
/** A page short of the address space, so that no address near the top wraps round. */
const END: u64 = 65535 * 65536;

let top: usize = __heap_base;

export function reset(): void {
  top = __heap_base;
}

/** Takes back an allocation and all later ones. */
export function rewind(address: usize): void {
  top = address;
}

/** Lengthens the latest allocation. */
export function extend(bytes: usize): void {
  if (u64(top) + bytes > END) unreachable();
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
