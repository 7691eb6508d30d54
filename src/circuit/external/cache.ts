import { at, sure, times } from "../../model/support/collections.js";
import { counterBits, rangeOf } from "../../model/values/numbers.js";
import { add } from "../adders.js";
import { concat, elementsOf } from "../arrays.js";
import { type Bits, bitOf, field, shiftRight, splice, take, wrapScalar, zeros } from "../bits.js";
import type { Builder } from "../builder.js";
import { type Cell, drive } from "../cells.js";
import { counter } from "../control/counters.js";
import { all, allOf, any, anyOf, not } from "../control/flags.js";
import { equal, select } from "../logic.js";
import { fixedValue, type Net } from "../netlist.js";
import { type CacheShape, shapeOfCache } from "./cache-shape.js";
import { Engine } from "./engine.js";
import type { Claim, Grant } from "./master.js";
import type { Cached } from "./offchip.js";

// A cache stands in for a memory and its fetches. It serves what they ask for at one edge in turn, and until it has,
// the data path stands still. A single read that hits takes no extra cycle.

/** What the data path has of a cache. */
export interface CacheUse {
  readonly memory: Net;
  readonly fetches: readonly Net[];
  /** The movers that write the array behind it. */
  readonly writers: readonly { readonly ends: Net; readonly isPending: Net }[];
}

/** A fetch or the write, from the edge at which it is asked for until it is served. */
interface Access {
  readonly isWanted: Net;
  readonly address: Net;
  /** A wire, like `isFirst`. */
  readonly isDue: Net;
}

export class Cache {
  /** A wire: whether all is served by the end of this cycle. */
  readonly isDone: Net;
  /** Its words and its tags. */
  readonly banks: Net[] = [];
  private readonly engine: Engine;
  private readonly shape: CacheShape;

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
    this.isDone = this.engine.wire("done");
  }

  private word(pieces: readonly Bits[]): Net {
    const width = pieces.reduce((total, { count }) => total + count, 0);
    return width === 0 ? this.builder.constant(0n) : splice(this.builder, pieces, rangeOf({ width, signed: false }));
  }

  private bitsAt(address: Net, positions: readonly number[]): Bits[] {
    return positions.flatMap((position) => take(this.builder, address, position, 1));
  }

  /** The fetches first, so that none sees the write of its own edge. */
  private accesses(): Access[] {
    const { builder, engine, use } = this;
    const memory = use.memory.cell as Cell<"memory">;
    const bits = counterBits(memory.words);
    const access = (address: Net, isWanted: Net): Access => ({
      isWanted,
      address: field(builder, address, 0, bits),
      isDue: engine.wire("due"),
    });
    const reads = use.fetches.map(({ cell }) => {
      const { address, enable } = cell as Cell<"fetch">;
      const asked = engine.known("read_address", address);
      return access(asked, all(builder, enable, bitOf(builder, asked, bits)));
    });
    if (!this.isWritten) return reads;
    const isWriting = bitOf(builder, engine.known("writing", sure(memory.enable)), 0);
    return [...reads, access(engine.known("write_address", sure(memory.address)), isWriting)];
  }

  private get isWritten(): boolean {
    return this.cached.writers.length > 0;
  }

  /** Which access is looked up now, and which at the next edge. */
  private queue(isServed: Net) {
    const { builder, engine, goes } = this;
    const accesses = this.accesses();
    const firsts = accesses.map(({ isDue }, position) =>
      allOf(builder, [isDue, ...accesses.slice(0, position).map((one) => not(one.isDue))]),
    );
    const staying = accesses.map(({ isDue }, position) =>
      all(builder, isDue, not(all(builder, isServed, at(firsts, position)))),
    );
    const coming = accesses.map(({ isWanted }, position) => select(builder, goes, isWanted, at(staying, position)));
    for (const [position, { isDue }] of accesses.entries())
      engine.close(isDue, () => engine.flag("waiting", () => at(coming, position)));
    const firstOf = (flags: readonly Net[], addresses: readonly Net[]): Net =>
      addresses.reduceRight((later, address, position) => select(builder, at(flags, position), address, later));
    const fresh = accesses.map(({ address }) => address);
    const held = fresh.map((address) => engine.register("asked", address, goes));
    const next = select(
      builder,
      goes,
      firstOf(
        accesses.map(({ isWanted }) => isWanted),
        fresh,
      ),
      firstOf(staying, held),
    );
    const address = held.length === 1 ? at(held, 0) : engine.register("address", next, undefined);
    return { accesses, firsts, next, address, isStaying: anyOf(builder, staying), isComing: anyOf(builder, coming) };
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

  claim(grant: Grant): Claim {
    return this.engine.within("line", () => this.build(grant));
  }

  private build({ moves, word: incoming, ends }: Grant): Claim {
    const { builder, engine, goes, use, isWritten } = this;
    const { wordBits, slotBits, tagBits } = this.shape;
    const { start, width } = this.cached.array;
    const [no, yes] = [builder.constant(0n), builder.constant(1n)];
    const flags = (valid: Net, dirty: Net): Bits[] =>
      [valid, ...(isWritten ? [dirty] : [])].flatMap((flag) => take(builder, flag, 0, 1));
    const slotOf = (address: Net): Bits[] => this.bitsAt(address, slotBits);
    const placeOf = (address: Net, word = address): Net =>
      this.word([...take(builder, word, 0, wordBits), ...slotOf(address)]);

    const [isServed, misses] = [engine.wire("served"), engine.wire("misses")];
    const { accesses, firsts, next, address, isStaying, isComing } = this.queue(isServed);
    const writes = isWritten ? all(builder, isServed, firsts.at(-1)) : no;
    engine.close(this.isDone, () => all(builder, not(isStaying), not(writes)));
    const { sweeps, slot, isOpen } = this.sweep();
    const [isEvicting, isFilling] = [engine.wire("evicts"), engine.wire("fills")];
    const isFilled = all(builder, isFilling, ends);
    const ownTag = this.bitsAt(address, tagBits);
    const tagWidth = tagBits.length + flags(no, no).length;
    const written = {
      enable: any(builder, sweeps, isFilled, writes),
      address: select(builder, sweeps, slot, this.word(slotOf(address))),
    };
    const value = this.word([...ownTag, ...flags(all(builder, not(sweeps)), writes)]);
    const tag = this.ram(
      "tag",
      2 ** slotBits.length,
      { ...written, value: field(builder, value, 0, tagWidth) },
      this.word(slotOf(next)),
    );
    const isValid = bitOf(builder, tag, tagBits.length);
    const isHit = all(
      builder,
      isValid,
      tagBits.length > 0 ? equal(builder, field(builder, tag, 0, tagBits.length), this.word(ownTag)) : undefined,
    );
    // A tag or a word that is written at this edge cannot be read at it too.
    const hasLooked = engine.flag("looked", () =>
      all(builder, isComing, isOpen, not(misses), not(isEvicting), not(isFilling), not(writes)),
    );
    engine.close(isServed, () => all(builder, hasLooked, isHit));
    engine.close(misses, () => all(builder, hasLooked, not(isHit)));
    const evicts = isWritten ? all(builder, misses, isValid, bitOf(builder, tag, tagBits.length + 1)) : no;
    engine.close(isEvicting, () => (fixedValue(evicts) === 0n ? no : engine.latch("evicting", evicts, ends)));
    const fills = any(builder, all(builder, misses, not(evicts)), all(builder, isEvicting, ends));
    engine.close(isFilling, () => engine.latch("filling", fills, ends));

    const { count: beat } = counter(builder, 2 ** wordBits, moves);
    const { value: given } = use.memory.cell as Cell<"memory">;
    const packed = (): Net =>
      this.word(elementsOf(builder, sure(given)).flatMap((one) => take(builder, one, 0, use.memory.width)));
    const arriving = field(builder, incoming, 0, width);
    const port = {
      enable: any(builder, all(builder, isFilling, moves), writes),
      address: placeOf(
        address,
        isWritten ? select(builder, isFilling, beat, field(builder, address, 0, wordBits)) : beat,
      ),
      value: isWritten ? select(builder, isFilling, arriving, engine.register("given", packed(), goes)) : arriving,
    };
    const looking = isWritten ? select(builder, isEvicting, placeOf(address, beat), placeOf(next)) : placeOf(next);
    const word = this.ram(
      "word",
      2 ** (wordBits + slotBits.length),
      port,
      looking,
      isWritten ? any(builder, not(isEvicting), moves) : undefined,
    );
    for (const [position, fetch] of use.fetches.entries()) {
      const found = select(
        builder,
        at(accesses, position).isDue,
        word,
        engine.register("found", word, all(builder, isServed, at(firsts, position))),
      );
      const numbers = times(fetch.count, (place) =>
        wrapScalar(builder, shiftRight(builder, found, place * fetch.width), fetch),
      );
      drive(fetch, { kind: "wire", source: concat(builder, numbers) });
    }

    const lineBits = times(slotBits.length + tagBits.length, (bit) => wordBits + bit);
    const lineOf = (bit: number): Net =>
      isWritten && tagBits.includes(bit)
        ? select(builder, isEvicting, bitOf(builder, tag, tagBits.indexOf(bit)), bitOf(builder, address, bit))
        : bitOf(builder, address, bit);
    const line = this.word([zeros(builder, wordBits), ...lineBits.flatMap((bit) => take(builder, lineOf(bit), 0, 1))]);
    return {
      wants: any(builder, isEvicting, isFilling),
      isWrite: isEvicting,
      address: add(builder, line, builder.constant(BigInt(start))),
      following: builder.constant(2n ** BigInt(wordBits) - 1n),
      outgoing: isWritten ? { word, isWritten: yes } : undefined,
    };
  }
}
