/** Unwraps a value that the caller knows to be there. A missing one is a bug in defactor, never in the request. */
export function sure<T>(value: T | undefined | null): T {
  if (value === undefined || value === null) throw new Error("A value that must exist is missing");
  return value;
}

export function at<T>(items: ArrayLike<T>, index: number): T {
  const item = items[index];
  if (item === undefined) throw new Error(`No item ${index} among ${items.length}`);
  return item;
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  const items: T[] = [];
  for (let index = 0; index < count; index++) items.push(make(index));
  return items;
}

export function sumOf<T>(items: Iterable<T>, measure: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += measure(item);
  return total;
}

/** Unlike `Math.max(...items)`, this does not put a long list on the stack. */
export function maxOf<T>(items: Iterable<T>, measure: (item: T) => number, floor = 0): number {
  let most = floor;
  for (const item of items) most = Math.max(most, measure(item));
  return most;
}

/** As `items.flatMap(listOf)`, which V8 does not optimize. It is for what runs each time that a design is priced. */
export function flatMapped<T, U>(items: Iterable<T>, listOf: (item: T) => readonly U[]): U[] {
  const all: U[] = [];
  for (const item of items) for (const one of listOf(item)) all.push(one);
  return all;
}

/** A Map or a WeakMap. */
interface Lookup<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function remember<K, V>(map: Lookup<K, V>, key: K, make: () => V): V {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) remember(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** A list cut into pieces of `size`, of which the last may be shorter. */
export const chunks = <T>(items: readonly T[], size: number): T[][] =>
  times(Math.ceil(items.length / size), (piece) => items.slice(piece * size, (piece + 1) * size));
