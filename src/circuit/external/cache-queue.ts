import { at, sure } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import { bitOf, field } from "../arithmetic/bits.js";
import { select } from "../arithmetic/logic.js";
import type { Builder } from "../builder.js";
import type { Cell } from "../cells.js";
import { all, allOf, anyOf, not } from "../control/flags.js";
import type { Net } from "../netlist.js";
import type { Engine } from "./engine.js";

/** What the data path asks of a cache at one edge. */
export interface Access {
  readonly isWanted: Net;
  readonly address: Net;
}

/** The accesses of one edge, from then until they are served. */
export interface Queue {
  /** For each: whether it waits, and whether it is the one that is looked up now. */
  readonly dues: readonly Net[];
  readonly firsts: readonly Net[];
  /** Of that one, and of the one to look up at the next edge. */
  readonly address: Net;
  readonly next: Net;
  /** Whether any is left after this cycle, without and with those that come at its end. */
  readonly isStaying: Net;
  readonly isComing: Net;
}

/** The fetches come first, so that none sees the write of its own edge. */
export function accessesOf(
  builder: Builder,
  engine: Engine,
  memory: Net,
  fetches: readonly Net[],
  isWritten: boolean,
): Access[] {
  const { words, address: place, enable: writes } = memory.cell as Cell<"memory">;
  const bits = counterBits(words);
  const reads = fetches.map(({ cell }) => {
    const { address, enable } = cell as Cell<"fetch">;
    const asked = engine.known("read_address", address);
    return { address: field(builder, asked, 0, bits), isWanted: all(builder, enable, bitOf(builder, asked, bits)) };
  });
  if (!isWritten) return reads;
  const address = field(builder, engine.known("write_address", sure(place)), 0, bits);
  return [...reads, { address, isWanted: bitOf(builder, engine.known("writing", sure(writes)), 0) }];
}

export function queueOf(
  builder: Builder,
  engine: Engine,
  accesses: readonly Access[],
  goes: Net,
  isServed: Net,
): Queue {
  const dues = accesses.map(() => engine.wire("due"));
  const firsts = dues.map((isDue, position) => allOf(builder, [isDue, ...dues.slice(0, position).map(not)]));
  const staying = dues.map((isDue, position) => all(builder, isDue, not(all(builder, isServed, at(firsts, position)))));
  const wanted = accesses.map(({ isWanted }) => isWanted);
  const coming = wanted.map((isWanted, position) => select(builder, goes, isWanted, at(staying, position)));
  for (const [position, isDue] of dues.entries())
    engine.close(isDue, () => engine.flag("waiting", () => at(coming, position)));
  const firstOf = (flags: readonly Net[], addresses: readonly Net[]): Net =>
    addresses.reduceRight((later, address, position) => select(builder, at(flags, position), address, later));
  const fresh = accesses.map(({ address }) => address);
  const held = fresh.map((address) => engine.register("asked", address, goes));
  const next = select(builder, goes, firstOf(wanted, fresh), firstOf(staying, held));
  const address = held.length === 1 ? at(held, 0) : engine.register("address", next, undefined);
  return { dues, firsts, next, address, isStaying: anyOf(builder, staying), isComing: anyOf(builder, coming) };
}
