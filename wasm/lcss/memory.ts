// Typed lists in the arena. They are bare addresses.
import { allocate } from '../arena';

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

export function ints(count: i32): List<i32> {
  return changetype<List<i32>>(allocate(4 * <usize>count));
}

export function zeros(count: i32): List<i32> {
  const list = ints(count);
  list.clear(count);
  return list;
}
