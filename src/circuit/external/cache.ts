import { at, sumOf, sure, times } from "../../model/support/collections.js";
import { rangeOf } from "../../model/values/numbers.js";
import { add } from "../arithmetic/adders.js";
import { concat, elementsOf } from "../arithmetic/arrays.js";
import { type Bits, bitOf, field, shiftRight, splice, take, wrapScalar } from "../arithmetic/bits.js";
import { equal, invert, select } from "../arithmetic/logic.js";
import type { Builder } from "../builder.js";
import { type Cell, drive } from "../cells.js";
import { counter, isZero } from "../control/counters.js";
import { all, allOf, any, anyOf, not } from "../control/flags.js";
import { countOn, tally } from "../control/tally.js";
import type { Net } from "../netlist.js";
import { accessesOf, type Queue, queueOf } from "./cache-queue.js";
import { type CacheShape, shapeOfCache } from "./cache-shape.js";
import { Engine } from "./engine.js";
import type { Claim, Grant } from "./master.js";
import type { Cached } from "./offchip.js";

// A cache stands in for a memory and its fetches. It serves what they ask for at one edge in turn, and until it has,
// the data path stands still. A single read that hits takes no extra cycle.

/** The window turns once the reads have crossed so many more borders of tiles one way than the other. */
const STEADINESS = 6;

/** What the data path has of a cache. */
export interface CacheUse {
  readonly memory: Net;
  readonly fetches: readonly Net[];
  /** The movers that write the array behind it. */
  readonly writers: readonly { readonly ends: Net; readonly isPending: Net }[];
}

/** The wires that the parts of a cache have in common. */
type State = Readonly<Record<"isServed" | "writes" | "isEvicting" | "isFilling", Net>>;

export class Cache {
  /** A wire: whether all is served by the end of this cycle. */
  readonly isDone: Net;
  /** Its words and its tags. */
  readonly banks: Net[] = [];
  private readonly engine: Engine;
  private readonly shape: CacheShape;
  private readonly isWritten: boolean;
  /** Whether the window lies along the rows. */
  private isFlat: Net | undefined;

  constructor(
    private readonly builder: Builder,
    private readonly cached: Cached,
    private readonly use: CacheUse,
    private readonly goes: Net,
  ) {
    const name = `${use.memory.tag.label}_cache`;
    const purpose = `The cache of ${JSON.stringify(at(cached.array.nodes, 0).id)}. The data path stands still while it fetches a line.`;
    this.engine = new Engine(builder, builder.newEngine(name, purpose), name);
    this.shape = shapeOfCache(cached);
    this.isWritten = cached.writers.length > 0;
    this.isDone = this.engine.wire("done");
  }

  private word(pieces: readonly Bits[]): Net {
    const width = sumOf(pieces, ({ count }) => count);
    return width === 0 ? this.builder.constant(0n) : splice(this.builder, pieces, rangeOf({ width, signed: false }));
  }

  private bitsAt(address: Net, positions: readonly number[]): Net {
    return this.word(positions.flatMap((position) => take(this.builder, address, position, 1)));
  }

  private slotOf(address: Net): Net {
    const { slotBits, steering } = this.shape;
    const upright = this.bitsAt(address, slotBits);
    return steering
      ? select(this.builder, sure(this.isFlat), this.bitsAt(address, steering.slotBits), upright)
      : upright;
  }

  /** Turns the window the way that the reads go. A tile that then lies in another slot is fetched again. */
  private steer(
    { rowBits, columnBits }: NonNullable<CacheShape["steering"]>,
    { address, firsts }: Queue,
    isServed: Net,
  ): Net {
    const { builder, engine } = this;
    const counts = all(builder, isServed, firsts[0]);
    const stays = (role: string, bits: readonly number[]): Net => {
      const now = this.bitsAt(address, bits);
      const cell = {
        kind: "register",
        use: "state",
        next: now,
        enable: counts,
        initial: builder.constant(0n),
      } as const;
      return equal(
        builder,
        now,
        engine.signal(role, () => builder.fresh(cell, 1, now.range)),
      );
    };
    const [keepsRow, keepsColumn] = [stays("row", rowBits), stays("column", columnBits)];
    const along = engine.flag("along", () => all(builder, counts, keepsRow, not(keepsColumn)));
    const down = engine.flag("down", () => all(builder, counts, keepsColumn, not(keepsRow)));
    const lean = tally(builder, engine.signal, "lean", STEADINESS);
    countOn(builder, engine.signal, "lean", lean, along, down);
    // Not between a miss and its line.
    return engine.latch("flat", all(builder, isServed, lean.at(-1)), all(builder, isServed, not(at(lean, 0))));
  }

  /** After a reset, and after a mover has written the array, every tag is cleared. */
  private sweep() {
    const { builder, engine, use, shape } = this;
    const spoils = anyOf(
      builder,
      use.writers.map(({ ends }) => ends),
    );
    const isFresh = engine.wire("fresh");
    const sweeps = allOf(builder, [not(isFresh), ...use.writers.map(({ isPending }) => not(isPending))]);
    const { count: slot, last } = counter(builder, 2 ** shape.slotBits.length, sweeps);
    engine.close(isFresh, () =>
      engine.flag("swept", () => all(builder, not(spoils), any(builder, isFresh, all(builder, sweeps, last)))),
    );
    return { sweeps, slot, isOpen: all(builder, isFresh, not(spoils)) };
  }

  private ram(
    role: string,
    words: number,
    write: { enable: Net; address: Net; value: Net },
    address: Net,
    enable?: Net,
  ): Net {
    const { builder } = this;
    const range = rangeOf({ width: write.value.width, signed: false });
    const memory = builder.fresh({ kind: "memory", words, ...write }, 1, range);
    const fetch = this.engine.signal(role, () => builder.fresh({ kind: "fetch", memory, address, enable }, 1, range));
    this.banks.push(fetch);
    return fetch;
  }

  /** Looks the first access up, and fetches its line if it misses. Gives the tag in its slot. */
  private tags({ address, next, isComing }: Queue, state: State, isThrough: Net): Net {
    const { builder, engine, isWritten } = this;
    const { slotBits, tagBits } = this.shape;
    const { isServed, writes, isEvicting, isFilling } = state;
    const { sweeps, slot, isOpen } = this.sweep();
    const own = this.bitsAt(address, tagBits);
    const flags = [all(builder, not(sweeps)), ...(isWritten ? [writes] : [])].flatMap((flag) =>
      take(builder, flag, 0, 1),
    );
    const port = {
      enable: any(builder, sweeps, all(builder, isFilling, isThrough), writes),
      address: select(builder, sweeps, slot, this.slotOf(address)),
      value: this.word([...(tagBits.length > 0 ? take(builder, own, 0, tagBits.length) : []), ...flags]),
    };
    const tag = this.ram("tag", 2 ** slotBits.length, port, this.slotOf(next));
    const isValid = bitOf(builder, tag, tagBits.length);
    const isHit = all(
      builder,
      isValid,
      tagBits.length > 0 ? equal(builder, field(builder, tag, 0, tagBits.length), own) : undefined,
    );
    const misses = engine.wire("misses");
    // A tag or a word that is written at this edge cannot be read at it too.
    const hasLooked = engine.flag("looked", () =>
      all(builder, isComing, isOpen, not(misses), not(isEvicting), not(isFilling), not(writes)),
    );
    engine.close(isServed, () => all(builder, hasLooked, isHit));
    engine.close(misses, () => all(builder, hasLooked, not(isHit)));
    const evicts = all(builder, misses, isValid, bitOf(builder, tag, tagBits.length + 1));
    if (isWritten) engine.close(isEvicting, () => engine.latch("evicting", evicts, isThrough));
    const fills = any(builder, all(builder, misses, not(evicts)), all(builder, isEvicting, isThrough));
    engine.close(isFilling, () => engine.latch("filling", fills, isThrough));
    return tag;
  }

  /** Keeps the lines, and gives each fetch its word. Gives the word that was read last. */
  private words(
    { address, next, dues, firsts }: Queue,
    state: State,
    { moves, word: incoming }: Grant,
    beat: Net,
  ): Net {
    const { builder, engine, use, isWritten } = this;
    const { wordBits, slotBits } = this.shape;
    const { isServed, writes, isEvicting, isFilling } = state;
    const placeOf = (line: Net, word = line): Net =>
      this.word([...take(builder, word, 0, wordBits), ...take(builder, this.slotOf(line), 0, slotBits.length)]);
    const given = (): Net => {
      const numbers = elementsOf(builder, sure((use.memory.cell as Cell<"memory">).value));
      return engine.register(
        "given",
        this.word(numbers.flatMap((one) => take(builder, one, 0, use.memory.width))),
        this.goes,
      );
    };
    const [arriving, ofLine] = [field(builder, incoming, 0, this.cached.array.width), placeOf(address, beat)];
    const port = {
      enable: any(builder, all(builder, isFilling, moves), writes),
      address: isWritten ? select(builder, isFilling, ofLine, placeOf(address)) : ofLine,
      value: isWritten ? select(builder, isFilling, arriving, given()) : arriving,
    };
    const looking = select(builder, isEvicting, ofLine, placeOf(next));
    const word = this.ram(
      "word",
      2 ** (wordBits + slotBits.length),
      port,
      looking,
      any(builder, not(isEvicting), moves),
    );
    for (const [position, fetch] of use.fetches.entries()) {
      const kept = engine.register("found", word, all(builder, isServed, at(firsts, position)));
      const found = select(builder, at(dues, position), word, kept);
      const numbers = times(fetch.count, (place) =>
        wrapScalar(builder, shiftRight(builder, found, place * fetch.width), fetch),
      );
      drive(fetch, { kind: "wire", source: concat(builder, numbers) });
    }
    return word;
  }

  claim(grant: Grant): Claim {
    const { builder, engine, use, isWritten } = this;
    const { wordBits, lineBits, tagBits, steering } = this.shape;
    return engine.within("line", () => {
      const [no, isServed] = [builder.constant(0n), engine.wire("served")];
      const queue = queueOf(
        builder,
        engine,
        accessesOf(builder, engine, use.memory, use.fetches, isWritten),
        this.goes,
        isServed,
      );
      const writes = isWritten ? all(builder, isServed, queue.firsts.at(-1)) : no;
      const [isEvicting, isFilling] = [isWritten ? engine.wire("evicts") : no, engine.wire("fills")];
      const state = { isServed, writes, isEvicting, isFilling };
      engine.close(this.isDone, () => all(builder, not(queue.isStaying), not(writes)));
      this.isFlat = steering && this.steer(steering, queue, isServed);
      const { count: beat } = counter(builder, 2 ** wordBits, grant.moves);
      const tag = this.tags(queue, state, all(builder, grant.ends, isZero(builder, beat)));
      const word = this.words(queue, state, grant, beat);

      const lineAt = (bit: number): Net => {
        const own = bitOf(builder, queue.address, bit);
        return tagBits.includes(bit)
          ? select(builder, isEvicting, bitOf(builder, tag, tagBits.indexOf(bit)), own)
          : own;
      };
      const place = this.word([
        ...take(builder, beat, 0, wordBits),
        ...lineBits.flatMap((bit) => take(builder, lineAt(bit), 0, 1)),
      ]);
      return {
        wants: any(builder, isEvicting, isFilling),
        isWrite: isEvicting,
        address: add(builder, place, builder.constant(BigInt(this.cached.array.start))),
        following: field(builder, invert(builder, beat, beat), 0, wordBits),
        outgoing: isWritten ? { word, isWritten: builder.constant(1n) } : undefined,
      };
    });
  }
}
