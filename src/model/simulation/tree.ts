import { at, times } from "../support/collections.js";
import type { Data } from "../values/data.js";
import { exactly, type Format, hull, type Range, rangeOf, within, wrap } from "../values/numbers.js";

// An array that `update` changes is held as a shallow tree. A change copies the path to one element and shares the
// rest, so it costs the logarithm of the length, and whatever still reads the old array sees it unchanged.
// Recursion here follows the levels of a tree and the dimensions of an array, which are few.

const BRANCHES = 16;

/** A value while a graph is simulated. */
export type Held = Data | Tree;

type Item = bigint | Tree;

export class Tree {
  /** The same elements as nested arrays, once something has asked for them. */
  plain: readonly Data[] | undefined;

  constructor(
    /** The array's elements if `stride` is 1, and otherwise trees that each hold `stride` of them. */
    readonly items: readonly Item[],
    readonly stride: number,
    /** Holds every number in it, so that wrapping can pass over the parts that fit already. */
    readonly range: Range,
  ) {}
}

/** How many levels the tree of an array has. */
export function levelsOf(length: number): number {
  let levels = 1;
  for (let held = BRANCHES; held < length; held *= BRANCHES) levels++;
  return levels;
}

const rangeOfItem = (item: Item): Range => (typeof item === "bigint" ? exactly(item) : item.range);

const branch = (items: readonly Item[], stride: number): Tree =>
  new Tree(items, stride, items.map(rangeOfItem).reduce(hull));

/** A table that every repetition starts from becomes a tree only once. */
const TREES = new WeakMap<readonly Data[], Tree>();

function treeOf(array: readonly Data[] | Tree): Tree {
  if (array instanceof Tree) return array;
  let tree = TREES.get(array);
  if (tree) return tree;
  let [items, stride] = [array.map(itemOf), 1];
  for (; items.length > BRANCHES; stride *= BRANCHES) {
    const below = items;
    items = times(Math.ceil(below.length / BRANCHES), (n) =>
      branch(below.slice(n * BRANCHES, (n + 1) * BRANCHES), stride),
    );
  }
  tree = branch(items, stride);
  TREES.set(array, tree);
  return tree;
}

const itemOf = (held: Held): Item => (typeof held === "bigint" ? held : treeOf(held));

function gather({ items, stride }: Tree, into: Data[]): Data[] {
  for (const item of items) {
    if (stride === 1) into.push(dataOf(item));
    else gather(item as Tree, into);
  }
  return into;
}

export function dataOf(held: Held): Data {
  if (!(held instanceof Tree)) return held;
  held.plain ??= gather(held, []);
  return held.plain;
}

/** The element of an array at a position that it has. */
export function elementAt(array: Held, position: number): Held {
  if (!(array instanceof Tree)) return at(array as readonly Data[], position);
  const item = at(array.items, Math.floor(position / array.stride));
  return array.stride === 1 ? item : elementAt(item, position % array.stride);
}

/** The array with another element at a position that it has. */
export function withElement(array: Held, position: number, element: Held): Tree {
  const { items, stride, range } = itemOf(array) as Tree;
  const slot = Math.floor(position / stride);
  const item = stride === 1 ? itemOf(element) : withElement(at(items, slot), position % stride, element);
  const added = rangeOfItem(item);
  return new Tree(items.with(slot, item), stride, within(added, range) ? range : hull(range, added));
}

/** Wraps every number into a format, and visits only the paths to those that may not fit it. */
export function wrapped(held: Held, format: Format): Item {
  const item = itemOf(held);
  if (typeof item === "bigint") return wrap(item, format);
  if (within(item.range, rangeOf(format))) return item;
  return branch(
    item.items.map((part) => wrapped(part, format)),
    item.stride,
  );
}
