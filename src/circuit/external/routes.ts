import type { Unit } from "../../model/analysis/schedule.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, groupBy, maxOf, sure } from "../../model/support/collections.js";
import type { Lowering } from "../lowering.js";
import type { Read, Store, Write } from "../storage/store.js";
import type { Served } from "./buffers.js";
import { type Addend, type Linear, Nest, pathTo } from "./nests.js";
import { costOf, type Sweep, type Tiling, tilingFor } from "./tiles.js";

// Decides how each access to an external array is served: by a mover if it follows counters, and else by a cache.

/** More ways to go through one array are a job for a cache. */
const MOST_MOVERS = 12;

/** Accesses that one mover could serve, and the tiles in which it would. */
export interface Route {
  readonly served: Served;
  readonly linear: Linear;
  readonly tiling: Tiling | undefined;
}

export interface Setting {
  readonly tileWords: number;
  /** Units that cannot wait before their runs. */
  readonly fences: readonly Unit[];
  /** How many movers have the bus while a unit works. */
  sharersOf(unit: Unit): number;
}

const keyOf = ({ addends }: Linear): string => addends.map(({ net, factor }) => `${factor}*${net.id}`).join();

/** Tiles can be fetched ahead only below the units in which the array changes. */
function routesOf(lowering: Lowering, store: Store, { tileWords, fences, sharersOf }: Setting): Route[] {
  const fenced = new Set([...(store.epochs ?? []), ...fences].flatMap(pathTo));
  const grouped = <Access extends Read | Write>(accesses: Iterable<Access>, serve: (own: Access[]) => Served) =>
    [...groupBy(accesses, ({ unit }) => sure(unit))].flatMap(([unit, ofUnit]) => {
      const nest = new Nest(lowering, unit);
      const linears = ofUnit.map((access) => ({ access, linear: nest.linearOf(access.index) }));
      return [...groupBy(linears, ({ linear }) => keyOf(linear)).values()].map((own) => ({
        nest,
        unit,
        linear: at(own, 0).linear,
        constants: own.map(({ linear }) => linear.constant),
        served: serve(own.map(({ access }) => access)),
      }));
    });
  const groups = [
    ...grouped(
      store.writes.filter(({ unit }) => unit),
      (writes) => ({ writes }),
    ),
    ...grouped(store.reads.values(), (reads) => ({ reads })),
  ];
  const mayMove = store.epochs !== undefined && groups.length <= MOST_MOVERS;
  return groups.map(({ nest, unit, linear, constants, served }) => {
    const anchors = mayMove ? nest.path.filter((one) => !fenced.has(one)) : [];
    const nests = anchors.flatMap((anchor) => nest.split(linear, anchor) ?? []);
    const sweep: Sweep = { isWrite: "writes" in served, constants, nests };
    const terms = { tileWords, latency: lowering.design.layout.memoryLatency, sharers: sharersOf(unit) };
    return { served, linear, tiling: tilingFor(sweep, terms, lowering.builder.meter) };
  });
}

/** The same store with its array's columns for rows. */
function turned({ views }: Lowering, store: Store): Store | undefined {
  const { value } = at(store.holders, 0);
  const [[rows = 1, columns = 1], size] = [value.shape, countOf(value)];
  if (rows === 1 || columns === 1 || store.size % size !== 0) return undefined;
  const rest = size / rows / columns;
  const axes = [
    { count: store.size / size, stride: size },
    { count: rows, stride: rest },
    { count: columns, stride: rows * rest },
    { count: rest, stride: 1 },
  ];
  const moved = <Access extends Read | Write>(access: Access): Access => ({
    ...access,
    index: views.indices.through(access.index, 0, axes),
  });
  return {
    ...store,
    reads: new Map([...store.reads].map(([key, read]) => [key, moved(read)])),
    writes: store.writes.map(moved),
  };
}

/** Where one side goes along the rows and another down the columns, the array lies the way that costs less. */
export function routesFor(lowering: Lowering, store: Store, setting: Setting): Route[] {
  const costAt = (routes: readonly Route[]): number => {
    const tilings = routes.flatMap(({ tiling }) => tiling ?? []);
    return tilings.length < routes.length ? Infinity : costOf(tilings, setting.tileWords);
  };
  const plain = routesOf(lowering, store, setting);
  const hasRows = costAt(plain) < Infinity && plain.some(({ tiling }) => sure(tiling).box.extents.length > 1);
  const other = hasRows ? turned(lowering, store) : undefined;
  const routes = other ? routesOf(lowering, other, setting) : plain;
  return costAt(routes) < costAt(plain) ? routes : plain;
}

/** The length of the rows, if data decides which is read. That of a flat array shows in how its positions are computed. */
export function pitchOf({ holders }: Store, routes: readonly Route[]): number | undefined {
  const isFree = ({ digit, net }: Addend): boolean => !digit && net.width > 1;
  const free = routes.flatMap(({ linear }) => linear.addends.filter(isFree));
  const { value } = at(holders, 0);
  const row = countOf(value) / (value.shape[0] ?? 1);
  if (row > 1) return free.some(({ net, factor }) => Math.abs(factor) * Number(net.range.hi) >= row) ? row : undefined;
  const terms = free.flatMap((addend) => addend.inner?.addends.filter(isFree) ?? [addend]);
  const pitch = maxOf(terms, ({ factor }) => Math.abs(factor));
  return pitch > 1 && pitch < countOf(value) ? pitch : undefined;
}
