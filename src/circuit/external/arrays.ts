import type { Crew } from "../../model/analysis/design.js";
import { type Unit, unitsById } from "../../model/analysis/schedule.js";
import { maxOf, sumOf, sure, times } from "../../model/support/collections.js";
import { formatOf, greatestDivisor } from "../../model/values/numbers.js";
import { concat, elementsOf } from "../arithmetic/arrays.js";
import { wrapScalar } from "../arithmetic/bits.js";
import { sum } from "../arithmetic/sums.js";
import type { Fabric } from "../fabric.js";
import type { Lowering } from "../lowering/lowering.js";
import type { ExternalArray, Net } from "../netlist.js";
import { fixedIndex } from "../storage/indices.js";
import type { Store } from "../storage/store.js";
import { Unfit } from "../storage/unfit.js";
import { waitForTiles } from "./anchors.js";
import { Buffers, type Kept, type Served } from "./buffers.js";
import { LONGEST_BURST, WIDEST_WORD } from "./bus.js";
import { boundsOfSum, pathTo } from "./nests.js";
import type { Cached, Mover, OffChip } from "./offchip.js";
import { placingOf, type Setting } from "./routes.js";
import type { Tiling } from "./tiles.js";

/** A buffer takes about this many blocks, unless the plan says otherwise. */
const BUFFER_BLOCKS = 8;
const BITS_WITHOUT_BLOCKS = 1024;
const FEWEST_TILE_WORDS = 16;

const roundedUp = (words: number): number => LONGEST_BURST * Math.ceil(words / LONGEST_BURST);

/** The lowest and the highest element that a mover touches. Some may lie outside the array. */
function reachOf({ steady, outer, box }: Tiling): [number, number] {
  const [lowest, highest] = boundsOfSum({ constant: box.origin, addends: steady });
  const spans = [...outer, ...box.extents].map(({ count, stride }) => (count - 1) * stride);
  return [lowest + sumOf(spans, (span) => Math.min(0, span)), highest + sumOf(spans, (span) => Math.max(0, span))];
}

export function usualTileWords({ blockRamShapes }: Fabric, width: number): number {
  const shapes = blockRamShapes.filter(({ blocks = 1 }) => blocks === 1);
  const inBlock = maxOf(shapes, (shape) => shape.depth / Math.ceil(width / shape.width));
  return Math.floor(shapes.length > 0 ? (BUFFER_BLOCKS * inBlock) / 2 : BITS_WITHOUT_BLOCKS / width);
}

const workersOf = ({ members }: Crew): string[] =>
  members.flatMap((member) => (typeof member === "string" ? [member] : workersOf(member)));

/** Deals out the external memory while a design is lowered, and gives each array its movers and its cache. */
export class ExternalArrays {
  private readonly buffers: Buffers;
  private readonly arrays: ExternalArray[] = [];
  private readonly movers: Mover[] = [];
  private readonly caches: Cached[] = [];
  private words = 0;

  constructor(private readonly lowering: Lowering) {
    this.buffers = new Buffers(lowering);
  }

  /** The most words in a tile of an array. */
  private tileWordsOf(size: number, width: number): number {
    const { builder, design } = this.lowering;
    const usual = Math.min(usualTileWords(builder.fabric, width), Math.floor(size / 4));
    return design.layout.tileWords ?? Math.max(FEWEST_TILE_WORDS, usual);
  }

  /** A part of the memory that also has room from element `lowest` to `highest`. */
  private allot({ holders, guests }: Kept, words: number, width: number, lowest = 0, highest = 0): ExternalArray {
    if (width > WIDEST_WORD) throw new Unfit(holders, "its words are wider than any bus");
    const start = roundedUp(this.words) + roundedUp(-lowest);
    const array = { nodes: [...holders, ...guests], start, words, width };
    this.words = start + Math.max(words, highest + 1);
    this.arrays.push(array);
    return array;
  }

  private move(store: Store, served: Served, tiling: Tiling, array: ExternalArray): void {
    const { builder } = this.lowering;
    const { anchor, unit, runs, outer, box, steady } = tiling;
    builder.tag = { ...store.tag, label: `${store.tag.label}_base` };
    const origin = array.start + box.origin;
    const terms = [...steady, { net: builder.constant(BigInt(origin)), factor: 1 }];
    const base = sum(
      builder,
      terms.map(({ net, factor }) => ({ net, factor: BigInt(factor) })),
    );
    const grain = steady.reduce((common, { factor }) => greatestDivisor(common, Math.abs(factor)), 0);
    const buffer = this.buffers.add(store, tiling, served);
    this.movers.push({ ...buffer, array, anchor, unit, runs, outer, extents: box.extents, base, origin, grain });
  }

  /** Gives movers to the accesses that can have them. Gives what is left for a cache, if anything is. */
  private serve(given: Store, setting: Omit<Setting, "tileWords">): Store[] {
    const { width } = formatOf(given.range);
    const tileWords = this.tileWordsOf(given.size, width);
    this.lowering.builder.tag = given.tag;
    const { store, routes, grid } = placingOf(this.lowering, given, { ...setting, tileWords });
    const cache = { capacity: 2 * tileWords, grid };
    if (routes.length === 0) return [{ ...store, cache }];
    const reaches = routes.flatMap(({ tiling }) => (tiling ? [reachOf(tiling)] : []));
    const [lowest, highest] = [-maxOf(reaches, ([low]) => -low), maxOf(reaches, ([, high]) => high)];
    const array = this.allot(store, store.size, width, lowest, highest);
    for (const { served, tiling } of routes) if (tiling) this.move(store, served, tiling, array);
    const reads = routes.flatMap(({ served, tiling }) => (!tiling && "reads" in served ? served.reads : []));
    const keyed = new Map(reads.map((read, position) => [`${position}`, read]));
    return reads.length > 0 ? [{ ...store, reads: keyed, writes: [], cache: { ...cache, array } }] : [];
  }

  /** The stores to build in place of these: buffers, those that stand for caches, and all that are not external. */
  substitute(stores: readonly Store[], units: readonly Unit[]): Store[] {
    const { builder, design } = this.lowering;
    builder.scope = builder.top;
    const byId = unitsById(units);
    // The cycles of a crew are those of its repetitions alone, so it cannot wait before them.
    const fences = (design.overlap ? workersOf(design.overlap.crew) : []).map((id) => sure(byId.get(id)));
    const users = stores
      .filter(({ isExternal }) => isExternal)
      .flatMap(({ reads, writes }) =>
        [[...reads.values()], writes].flatMap((accesses) =>
          [...new Set(accesses.flatMap(({ unit }) => unit ?? []))].map(pathTo),
        ),
      );
    // Those further out need few words in comparison.
    const sharersOf = (unit: Unit): number => {
      const own = pathTo(unit);
      return users.filter((path) => path[1] === own[1] && path.length >= own.length).length;
    };
    const rest = stores.flatMap((store) => (store.isExternal ? this.serve(store, { fences, sharersOf }) : [store]));
    return [...rest, ...this.buffers.stores];
  }

  /** Notes the memory that stands for the cache of a store, or of one of its banks. */
  cache(store: Store, memory: Net, words: number, ports: Pick<Cached, "readers" | "writers">): void {
    const { array = this.allot(store, words, memory.count * memory.width), capacity, grid } = sure(store.cache);
    this.words = roundedUp(this.words);
    const own = { capacity: capacity / memory.count, grid: words === store.size ? grid : undefined };
    this.caches.push({ array, memory, ...own, ...ports });
  }

  /** A deep delay's values go out and come back in tiles. Gives as much of the depth as whole tiles make up. */
  line(of: Kept, count: number, depth: number, unit: Unit) {
    const { builder } = this.lowering;
    const { width } = formatOf(of.range);
    const words = Math.min(LONGEST_BURST, this.tileWordsOf(depth * count, width));
    const most = Math.max(1, Math.floor(Math.min(words / count, depth / 4)));
    const runs = times(Math.ceil(most / 2), (less) => most - less).find((length) => depth % length === 0) ?? most;
    const [size, tiles] = [runs * count, Math.floor(depth / runs)];
    // Two tiles are always in the buffers.
    const array = this.allot(of, (tiles - 2) * size, width);
    const extents = [{ count: size, stride: 1 }];
    const box = { extents, size, origin: 0, places: times(count, (place) => place), moves: [count] };
    const tile = { unit, runs, inner: [{ unit, stride: 1, count: runs, factor: count }], box };
    const move = (served: Served): Net => {
      const { tag } = builder;
      const buffer = builder.within(builder.top, () => this.buffers.add(of, tile, served));
      const walk = { outer: [{ count: tiles - 2, stride: size }], extents, origin: array.start, grain: 0 };
      this.movers.push({
        ...buffer,
        ...walk,
        array,
        anchor: undefined,
        unit,
        runs,
        base: builder.constant(BigInt(array.start)),
      });
      builder.tag = tag;
      return buffer.ends;
    };
    const index = fixedIndex(0);
    const reads = times(count, () => ({ index, unit, result: builder.wire(1, of.range) }));
    const always = builder.constant(1n);
    const written = { index, unit, strobe: this.lowering.controlOf(unit).enable, guard: always, slot: 0 };
    const close = (next: Net): void => {
      move({
        writes: elementsOf(builder, next).map((value) => ({
          ...written,
          value: wrapScalar(builder, value, formatOf(of.range)),
        })),
      });
    };
    const past = concat(
      builder,
      reads.map(({ result }) => result),
    );
    return { depth: tiles * runs, tiles, ends: move({ reads }), past, close };
  }

  /** Undefined if no array is external after all. */
  close(): OffChip | undefined {
    const { arrays, words, movers, caches } = this;
    const anchors = waitForTiles(this.lowering, movers);
    return arrays.length > 0 ? { arrays, words, movers, anchors, caches } : undefined;
  }
}
