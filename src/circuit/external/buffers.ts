import type { Unit } from "../../model/analysis/schedule.js";
import { GLUE_ZONE } from "../../model/analysis/zones.js";
import { at, remember } from "../../model/support/collections.js";
import { formatOf, rangeOf } from "../../model/values/numbers.js";
import { stack, take } from "../arithmetic/bits.js";
import { connect } from "../cells.js";
import { counter } from "../control/counters.js";
import { all, flipFlop, not } from "../control/flags.js";
import type { Lowering } from "../lowering/lowering.js";
import { fixedValue, type Net } from "../netlist.js";
import { fixedIndex, type Index, indexOf, plus } from "../storage/indices.js";
import type { Read, Store, Write } from "../storage/store.js";
import type { Buffer } from "./offchip.js";
import type { Tiling } from "./tiles.js";

/** The accesses that a buffer serves, in the order of their box's `places`. */
export type Served = { readonly reads: readonly Read[] } | { readonly writes: readonly Write[] };

/** Without an anchor, tiles go on from one run of their unit to the next. */
export type Tile = Pick<Tiling, "unit" | "runs" | "inner" | "box"> & { readonly anchor?: Unit };

/** What a buffer takes over from the store of its array. */
export type Kept = Pick<Store, "holders" | "guests" | "range" | "tag">;

/** How far a unit has got through its tile. */
interface Progress {
  readonly run: Net;
  readonly ends: Net;
  readonly half: Index;
}

/** Stores of two tiles, whose words alternate. The data path has one tile while a mover has the other. */
export class Buffers {
  readonly stores: Store[] = [];
  private readonly progress = new Map<string, Progress>();

  constructor(private readonly lowering: Lowering) {}

  /** A flag that turns over at each enable. */
  private turning(enable: Net): Index {
    const { builder } = this.lowering;
    const half = builder.named(`${builder.tag.label}_half`, () => flipFlop(builder, enable));
    connect(half, "register", { next: all(builder, not(half)) });
    return indexOf(half);
  }

  private progressOf({ unit, runs, anchor }: Tile): Progress {
    const { builder } = this.lowering;
    const control = this.lowering.controlOf(unit);
    const early = anchor && unit.repeat % runs !== 0 ? control.last : undefined;
    return remember(this.progress, `${unit.index} ${runs} ${early !== undefined}`, () => {
      const name = unit.region.frontier?.id ?? "root";
      const purpose = `Counts the repetitions of ${JSON.stringify(name)} in tiles of ${runs}.`;
      builder.tag = { node: undefined, label: `${name}_tile`, zone: GLUE_ZONE };
      return builder.within(builder.newControl(`${name}_tiles`, purpose, undefined), () => {
        const { count, restart } = runs === unit.repeat ? control : counter(builder, runs, control.enable, early);
        const ends = builder.named(`${name}_tile_ends`, () => all(builder, control.enable, restart));
        return { run: count, ends, half: this.turning(ends) };
      });
    });
  }

  private digitOf(count: Net, stride: number, modulus: number): Index {
    const { indices } = this.lowering.views;
    return indices.divide(indices.divide(indexOf(count), stride)[0], modulus)[1];
  }

  /** Where the inner loops have got to in their box. */
  private placeIn({ unit, inner, box }: Tile, run: Net): Index {
    return inner.reduce((place, loop, position) => {
      const [move, count] = [at(box.moves, position), loop.unit === unit ? run : this.lowering.counterOf(loop.unit)];
      return move === 0 ? place : plus(place, this.digitOf(count, loop.stride, loop.count), move);
    }, fixedIndex(0));
  }

  /** Whether a short last tile leaves a place unwritten. Each loop that fills a box is one digit of its places. */
  private spareAt({ unit, runs, inner, box, anchor }: Tile, place: Net): Net | undefined {
    const { builder, views } = this.lowering;
    const [{ stride, count }, move] = [at(inner, 0), at(box.moves, 0)];
    const turns = anchor ? (unit.repeat % runs) / stride : 0;
    if (turns === 0) return undefined;
    const turn = this.digitOf(place, Math.abs(move), count);
    return move > 0
      ? all(builder, not(views.indices.isBelow(turn, turns)))
      : views.indices.isBelow(turn, count - turns);
  }

  add(of: Kept, tile: Tile, served: Served): Buffer {
    const { builder } = this.lowering;
    const { unit, box } = tile;
    const isWrite = "writes" in served;
    const name = `${of.tag.label}_${isWrite ? "out" : "in"}`;
    const { run, ends, half } = this.progressOf(tile);
    const { width } = formatOf(of.range);
    const isGuarded = isWrite && served.writes.some(({ guard }) => fixedValue(guard) !== 1n);
    const range = isGuarded ? rangeOf({ width: width + 1, signed: false }) : of.range;

    const purpose = `Moves tiles of ${JSON.stringify(at(of.holders, 0).id)} ${isWrite ? "to" : "from"} the external memory.`;
    const scope = builder.newEngine(`${name}_mover`, purpose);
    builder.tag = { node: undefined, label: `${name}_place`, zone: GLUE_ZONE };
    const wire = (role: string, own?: typeof range): Net =>
      builder.named(`${name}_${role}`, () => builder.wire(1, own));
    const { index, ...nets } = builder.within(scope, () => {
      const place = counter(builder, box.size, wire("moves"));
      return {
        place,
        index: plus(this.turning(all(builder, place.enable, place.last)), indexOf(place.count), 2),
        isSpare: isWrite ? this.spareAt(tile, place.count) : undefined,
        word: wire("word", range),
        isReady: wire("ready"),
        isIdle: wire("idle"),
      };
    });
    const { place, word } = nets;

    builder.tag = { ...of.tag, label: `${name}_buffer` };
    const moving = plus(half, this.placeIn(tile, run), 2);
    const placeOf = (access: number): Index => plus(moving, 2 * at(box.places, access));
    const always = builder.constant(1n);
    const wordOf = ({ value, guard }: Write): Net =>
      isGuarded ? stack(builder, take(builder, value, 0, width), guard, range) : value;
    const reads = isWrite
      ? [{ index, unit, result: word }]
      : served.reads.map((read, access) => ({ ...read, index: placeOf(access) }));
    this.stores.push({
      ...of,
      kind: "buffer",
      form: "join",
      size: 2 * box.size,
      range,
      dropped: 0,
      tag: builder.tag,
      contents: undefined,
      lifetime: undefined,
      isUrgent: false,
      reads: new Map(reads.map((read, position) => [`${position}`, read])),
      writes: isWrite
        ? served.writes.map((write, access) => ({
            ...write,
            index: placeOf(access),
            value: wordOf(write),
            guard: always,
          }))
        : [{ index, value: word, strobe: place.enable, guard: always, unit: undefined, slot: 0 }],
      mover: { scope, isWrite, enable: place.enable },
    });
    return { ...nets, isWrite, scope, ends, isGuarded };
  }
}
