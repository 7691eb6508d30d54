import { BIT } from "../../model/values/numbers.js";
import type { Builder, Counter } from "../builder.js";
import { connect } from "../cells.js";
import type { Net } from "../netlist.js";
import { allOf, any, not, type Term } from "./flags.js";

/** Whether some bits of a count are all 1, or all 0. */
function hasBits(builder: Builder, count: Net, mask: bigint, level: 0 | 1): Net {
  const terms: Term[] = [];
  for (let from = 0; from < count.width; from++) {
    if (((mask >> BigInt(from)) & 1n) === 0n) continue;
    const cell = { kind: "bits", sources: [count], pieces: [{ from, count: 1, repeats: false }] } as const;
    const bit = count.width === 1 ? count : builder.fresh(cell, 1, BIT);
    terms.push(level ? bit : not(bit));
  }
  return allOf(builder, terms);
}

export const isZero = (builder: Builder, count: Net): Net => hasBits(builder, count, -1n, 0);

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
  const last = builder.named(`${label}_last`, () => hasBits(builder, count, range.hi, 1));
  const restart = any(builder, last, early);
  const next = builder.fresh({ kind: "increment", value: count }, 1, { lo: 0n, hi: 2n ** BigInt(count.width) - 1n });
  connect(count, "register", { next, restart: length === 2 ** count.width ? early : restart });
  const made = { count, last, enable, restart };
  builder.counters.set(count, made);
  return made;
}
