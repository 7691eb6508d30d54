import type { Crew } from "../../model/analysis/design.js";
import { type Unit, unitsById } from "../../model/analysis/schedule.js";
import { GLUE_ZONE } from "../../model/analysis/zones.js";
import { at, groupBy, maxOf, sumOf, sure, times } from "../../model/support/collections.js";
import { formatOf, greatestDivisor } from "../../model/values/numbers.js";
import { concat, elementsOf } from "../arrays.js";
import { wrapScalar } from "../bits.js";
import { connect } from "../cells.js";
import { all, allOf, any, flipFlop, not } from "../control/flags.js";
import type { Lowering } from "../lowering.js";
import type { ExternalArray, Net } from "../netlist.js";
import { fixedIndex } from "../storage/indices.js";
import type { Read, Store, Write } from "../storage/store.js";
import { Unfit } from "../storage/unfit.js";
import { sum } from "../sums.js";
import { Buffers, type Kept, type Served } from "./buffers.js";
import { LONGEST_BURST, WIDEST_WORD } from "./bus.js";
import { boundsOfSum, type Linear, Nest, pathTo } from "./nests.js";
import type { Anchor, Cached, Mover, OffChip } from "./offchip.js";
import { type Sweep, type Tiling, tilingFor } from "./tiles.js";

// Decides how each access to an external array is served: by a mover if it follows counters, and else by a cache.

/** A buffer takes about this many blocks, unless the plan says otherwise. */
const BUFFER_BLOCKS = 8;
const BITS_WITHOUT_BLOCKS = 1024;
const FEWEST_TILE_WORDS = 16;
/** More ways to go through one array are a job for a cache. */
const MOST_MOVERS = 12;

/** Accesses that one mover could serve. */
interface Group {
  readonly store: Store;
  readonly unit: Unit;
  readonly served: Served;
  readonly linear: Linear;
  readonly sweep: Sweep;
}

const roundedUp = (words: number): number => LONGEST_BURST * Math.ceil(words / LONGEST_BURST);

/** The lowest and the highest element that a mover touches. Some may lie outside the array. */
function reachOf({ steady, outer, box }: Tiling): [number, number] {
  const [lowest, highest] = boundsOfSum({ constant: box.origin, addends: steady });
  const spans = [...outer, ...box.extents].map(({ count, stride }) => (count - 1) * stride);
  return [lowest + sumOf(spans, (span) => Math.min(0, span)), highest + sumOf(spans, (span) => Math.max(0, span))];
}

/** The length of the rows, if data decides which is read. */
function pitchOf(groups: readonly Group[]): number | undefined {
  const free = groups.flatMap(({ linear }) => linear.addends.filter(({ digit }) => !digit));
  const pitch = maxOf(free, ({ factor, net }) => (net.width > 1 ? Math.abs(factor) : 0));
  return pitch > 1 ? pitch : undefined;
}

const workersOf = ({ members }: Crew): string[] =>
  members.flatMap((member) => (typeof member === "string" ? [member] : workersOf(member)));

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
    const shapes = builder.fabric.blockRamShapes.filter(({ blocks = 1 }) => blocks === 1);
    const inBlock = maxOf(shapes, (shape) => shape.depth / Math.ceil(width / shape.width));
    const affordable = shapes.length > 0 ? (BUFFER_BLOCKS * inBlock) / 2 : BITS_WITHOUT_BLOCKS / width;
    return design.layout.tileWords ?? Math.max(FEWEST_TILE_WORDS, Math.floor(Math.min(affordable, size / 4)));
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

  /** The groups of a store's accesses. Each can be fetched ahead only below the units in which the array changes. */
  private groupsOf(store: Store, fences: readonly Unit[]): Group[] {
    const fenced = new Set([...(store.epochs ?? []), ...fences].flatMap(pathTo));
    const grouped = <Access extends Read | Write>(accesses: Iterable<Access>, serve: (own: Access[]) => Served) =>
      [...groupBy(accesses, ({ unit }) => sure(unit))].flatMap(([unit, ofUnit]) => {
        const nest = new Nest(this.lowering, unit);
        const anchors = store.epochs ? nest.path.filter((one) => !fenced.has(one)) : [];
        const linears = ofUnit.map((access) => ({ access, linear: nest.linearOf(access.index) }));
        const keyOf = ({ addends }: Linear): string => addends.map(({ net, factor }) => `${factor}*${net.id}`).join();
        return [...groupBy(linears, ({ linear }) => keyOf(linear)).values()].map((own): Group => {
          const [{ linear }, served] = [at(own, 0), serve(own.map(({ access }) => access))];
          const sweep = {
            isWrite: "writes" in served,
            constants: own.map((one) => one.linear.constant),
            nests: anchors.flatMap((anchor) => nest.split(linear, anchor) ?? []),
          };
          return { store, unit, served, linear, sweep };
        });
      });
    const writes = store.writes.filter(({ unit }) => unit);
    return [...grouped(writes, (own) => ({ writes: own })), ...grouped(store.reads.values(), (reads) => ({ reads }))];
  }

  private move({ store, served }: Group, tiling: Tiling, array: ExternalArray): void {
    const { builder } = this.lowering;
    const { anchor, unit, runs, outer, box, steady } = tiling;
    builder.tag = { ...store.tag, label: `${store.tag.label}_base` };
    const origin = array.start + box.origin;
    const terms = [...steady, { net: builder.constant(BigInt(origin)), factor: 1 }];
    const base = sum(
      builder,
      terms.map(({ net, factor }) => ({ net, factor: BigInt(factor) })),
    );
    const grain = steady.reduce((common, { factor }) => greatestDivisor(common, Math.abs(factor)), LONGEST_BURST);
    const buffer = this.buffers.add(store, tiling, served);
    this.movers.push({ ...buffer, array, anchor, unit, runs, outer, extents: box.extents, base, origin, grain });
  }

  /** Gives movers to the accesses that can have them. Gives what is left for a cache, if anything is. */
  private serve(store: Store, groups: readonly Group[], sharersOf: (group: Group) => number): Store[] {
    const { width } = formatOf(store.range);
    const tileWords = this.tileWordsOf(store.size, width);
    const tilings = new Map<Group, Tiling>();
    for (const group of groups.length <= MOST_MOVERS ? groups : []) {
      const terms = { tileWords, latency: this.lowering.design.layout.memoryLatency, sharers: sharersOf(group) };
      const tiling = tilingFor(group.sweep, terms);
      if (tiling) tilings.set(group, tiling);
    }
    const left = groups.filter((group) => !tilings.has(group));
    const cache = { capacity: 2 * tileWords, pitch: pitchOf(left) };
    // A cache that is only read is emptied when a writer has finished, and the writer of a link never does.
    if (left.some(({ sweep }) => sweep.isWrite || store.form === "link")) return [{ ...store, cache }];
    const reaches = [...tilings.values()].map(reachOf);
    const [lowest, highest] = [-maxOf(reaches, ([low]) => -low), maxOf(reaches, ([, high]) => high)];
    const array = this.allot(store, store.size, width, lowest, highest);
    for (const [group, tiling] of tilings) this.move(group, tiling, array);
    const reads = left.flatMap(({ served }) => ("reads" in served ? served.reads : []));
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
    const groups = new Map(
      stores.filter(({ isExternal }) => isExternal).map((own) => [own, this.groupsOf(own, fences)]),
    );
    const ofUnit = groupBy([...groups.values()].flat(), ({ unit }) => pathTo(unit)[1]);
    const sharersOf = ({ unit }: Group): number =>
      sure(ofUnit.get(pathTo(unit)[1])).filter((other) => pathTo(other.unit).length >= pathTo(unit).length).length;
    const rest = stores.flatMap((store) => {
      const own = groups.get(store);
      return own ? this.serve(store, own, sharersOf) : [store];
    });
    return [...rest, ...this.buffers.stores];
  }

  /** Notes the memory that stands for the cache of a store, or of one of its banks. */
  cache(store: Store, memory: Net, words: number, ports: Pick<Cached, "readers" | "writers">): void {
    const { array = this.allot(store, words, memory.count * memory.width), capacity, pitch } = sure(store.cache);
    this.words = roundedUp(this.words);
    const own = { capacity: capacity / memory.count, pitch: words === store.size ? pitch : undefined };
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
      const walk = { outer: [{ count: tiles - 2, stride: size }], extents, origin: array.start, grain: LONGEST_BURST };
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

  private anchorAt(unit: Unit, movers: readonly Mover[]): Anchor {
    const { builder } = this.lowering;
    const { isFed, finish, enable, last } = this.lowering.controlOf(unit);
    const name = sure(unit.region.frontier).id;
    const signal = (role: string, build: () => Net): Net => builder.named(`${name}_${role}`, build, GLUE_ZONE);
    const purpose = `Starts the movers of ${JSON.stringify(name)} before each of its runs, and waits for their first tiles.`;
    return builder.within(builder.newControl(`${name}_lead`, purpose, undefined), () => {
      const isDue = signal("lead_due", () => all(builder, isFed, finish && not(finish.finished)));
      const ends = signal("run_ends", () => all(builder, enable, last));
      const hasBegun = signal("begun", () => flipFlop(builder));
      const idle = movers.filter(({ isWrite }) => isWrite).map(({ isIdle }) => isIdle);
      const begins = signal("begins", () => allOf(builder, [isDue, not(hasBegun), ...idle]));
      connect(hasBegun, "register", { next: any(builder, begins, all(builder, hasBegun, not(ends))) });
      return { begins, ends, hasBegun, lead: { isDue, rested: signal("led", () => builder.wire()), moves: ends } };
    });
  }

  /** Has each unit wait for its tiles. Undefined if no array is external after all. */
  close(): OffChip | undefined {
    const { builder, controls } = this.lowering;
    const { arrays, words, movers, caches } = this;
    const anchors = new Map<Unit, Anchor>();
    for (const [unit, own] of groupBy(movers, ({ anchor }) => anchor))
      if (unit) anchors.set(unit, this.anchorAt(unit, own));
    for (const [unit, { supplied }] of controls) {
      if (!supplied) continue;
      const anchor = anchors.get(unit);
      const flags = movers.filter((mover) => mover.unit === unit).map(({ isReady }) => isReady);
      builder.tag = supplied.tag;
      const source = builder.within(supplied.scope, () =>
        all(builder, ...flags, anchor?.hasBegun, anchor?.lead.rested),
      );
      connect(supplied, "wire", { source });
    }
    return arrays.length > 0 ? { arrays, words, movers, anchors, caches } : undefined;
  }
}
