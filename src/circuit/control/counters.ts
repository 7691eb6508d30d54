import { times } from "../../model/support/collections.js";
import { bitOf } from "../bits.js";
import type { Builder, Counter } from "../builder.js";
import { connect } from "../cells.js";
import type { Net } from "../netlist.js";
import { allOf, any, not } from "./flags.js";

const bitsOf = (builder: Builder, count: Net): Net[] => times(count.width, (bit) => bitOf(builder, count, bit));

export const isZero = (builder: Builder, count: Net): Net => allOf(builder, bitsOf(builder, count).map(not));

/** Counts `length` enables, from 0 after a reset. `early` sends it back to 0 before it has got to its end. */
export function counter(builder: Builder, length: number, enable: Net, early?: Net): Counter {
  if (length === 1) {
    const last = builder.constant(1n);
    return { count: builder.constant(0n), last, enable, restart: last };
  }
  const { label } = builder.tag;
  const range = { lo: 0n, hi: BigInt(length - 1) };
  const initial = builder.constant(0n);
  const count = builder.named(`${label}_cpt`, () =>
    builder.fresh({ kind: "register", use: "state", enable, initial }, 1, range),
  );
  // The count never passes its final value, so the ones of that value are enough to tell it.
  const ones = bitsOf(builder, count).filter((_, bit) => (range.hi >> BigInt(bit)) & 1n);
  const last = builder.named(`${label}_last`, () => allOf(builder, ones));
  const restart = any(builder, last, early);
  const next = builder.fresh({ kind: "increment", value: count }, 1, { lo: 0n, hi: 2n ** BigInt(count.width) - 1n });
  connect(count, "register", { next, restart: length === 2 ** count.width ? early : restart });
  const made = { count, last, enable, restart };
  builder.counters.set(count, made);
  return made;
}
