import { countOf } from "../../model/storage/sizes.js";
import { at } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import type { Axis } from "../netlist.js";
import type { Indices } from "../storage/indices.js";
import type { Grid, Read, Store, Write } from "../storage/store.js";
import { tileSideFor } from "./cache-shape.js";

// Only the design reads its external memory, so an array may lie there in any order.

function reordered(indices: Indices, store: Store, axes: readonly Axis[]): Store {
  const moved = <Access extends Read | Write>(access: Access): Access => ({
    ...access,
    index: indices.through(access.index, 0, axes),
  });
  return {
    ...store,
    reads: new Map([...store.reads].map(([key, read]) => [key, moved(read)])),
    writes: store.writes.map(moved),
  };
}

/** The same store with its array's columns for rows. */
export function turned(indices: Indices, store: Store): Store | undefined {
  const { value } = at(store.holders, 0);
  const [[rows = 1, columns = 1], size] = [value.shape, countOf(value)];
  if (rows === 1 || columns === 1 || store.size % size !== 0) return undefined;
  const rest = size / rows / columns;
  return reordered(indices, store, [
    { count: store.size / size, stride: size },
    { count: rows, stride: rest },
    { count: columns, stride: rows * rest },
    { count: rest, stride: 1 },
  ]);
}

/** The same store in square tiles, each of which is one burst. A row of them is padded to a power of two. */
export function inSquares(
  indices: Indices,
  store: Store,
  columns: number,
  capacity: number,
): { store: Store; grid: Grid } | undefined {
  const rows = Math.min(store.size, countOf(at(store.holders, 0).value)) / columns;
  const side = store.size > capacity ? tileSideFor(rows, columns, capacity) : undefined;
  if (!side || store.size % (columns * side) !== 0) return undefined;
  const [bands, pitch] = [store.size / columns / side, side * 2 ** counterBits(columns)];
  const axes = [
    { count: bands, stride: pitch },
    { count: side, stride: side },
    { count: columns / side, stride: side * side },
    { count: side, stride: 1 },
  ];
  return { store: { ...reordered(indices, store, axes), size: bands * pitch }, grid: { pitch, side } };
}
