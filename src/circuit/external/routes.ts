import type { Unit } from "../../model/analysis/schedule.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, groupBy, maxOf, sure } from "../../model/support/collections.js";
import type { Lowering } from "../lowering/lowering.js";
import type { Grid, Read, Store, Write } from "../storage/store.js";
import type { Served } from "./buffers.js";
import { inSquares, turned } from "./layouts.js";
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

/** Whether the movers can go on as they are, beside a cache that is only read. That is emptied when a writer finishes, and a link's never does. */
const leavesOnlyReads = ({ epochs, form }: Store, routes: readonly Route[]): boolean =>
  epochs !== undefined && routes.every(({ served, tiling }) => tiling || ("reads" in served && form !== "link"));

/** How an array lies in the memory, and how its accesses get there. */
export interface Placing {
  /** With the places in the memory for its indices. */
  readonly store: Store;
  /** None if a cache serves all the accesses. */
  readonly routes: readonly Route[];
  readonly grid: Grid | undefined;
}

/**
 * An array that a cache reads by rows and columns lies tile by tile. One that is gone through both along its rows and
 * down its columns lies the way round that costs less.
 */
export function placingOf(lowering: Lowering, store: Store, setting: Setting): Placing {
  const { indices } = lowering.views;
  const placed = (own: Store, grid?: Grid): Placing => ({ store: own, routes: routesOf(lowering, own, setting), grid });
  const costAt = ({ routes }: Placing): number => {
    const tilings = routes.flatMap(({ tiling }) => tiling ?? []);
    return tilings.length < routes.length ? Infinity : costOf(tilings, setting.tileWords);
  };
  const plain = placed(store);
  if (costAt(plain) < Infinity) {
    const other = plain.routes.some(({ tiling }) => sure(tiling).box.extents.length > 1) && turned(indices, store);
    const turnedOne = other ? placed(other) : plain;
    return costAt(turnedOne) < costAt(plain) ? turnedOne : plain;
  }
  const pitch = pitchOf(
    store,
    plain.routes.filter(({ tiling }) => !tiling),
  );
  const grid = pitch === undefined ? undefined : { pitch };
  if (!leavesOnlyReads(store, plain.routes)) return { store, routes: [], grid };
  const squared = pitch === undefined ? undefined : inSquares(indices, store, pitch, 2 * setting.tileWords);
  const tiled = squared && placed(squared.store, squared.grid);
  return tiled && leavesOnlyReads(store, tiled.routes) ? tiled : { ...plain, grid };
}

/** The length of the rows, if data decides which is read. That of a flat array shows in how its positions are computed. */
function pitchOf({ holders }: Store, routes: readonly Route[]): number | undefined {
  const isFree = ({ digit, net }: Addend): boolean => !digit && net.width > 1;
  const free = routes.flatMap(({ linear }) => linear.addends.filter(isFree));
  const { value } = at(holders, 0);
  const row = countOf(value) / (value.shape[0] ?? 1);
  if (row > 1) return free.some(({ net, factor }) => Math.abs(factor) * Number(net.range.hi) >= row) ? row : undefined;
  const terms = free.flatMap((addend) => addend.inner?.addends.filter(isFree) ?? [addend]);
  const pitch = maxOf(terms, ({ factor }) => Math.abs(factor));
  return pitch > 1 && pitch < countOf(value) ? pitch : undefined;
}
