import { BIT } from "../../model/values/numbers.js";
import type { Builder } from "../builder.js";
import { fixedValue, type Net } from "../netlist.js";

// The logic of handshakes and enables: ANDs and ORs of any number of flags.

/** A flag, or its inverse. */
export type Term = Net | { readonly not: Net };

export const not = (flag: Net): Term => ({ not: flag });

function quorum(builder: Builder, of: "all" | "any", terms: readonly (Term | undefined)[]): Net {
  const decisive = of === "all" ? 0n : 1n;
  const senses = new Map<Net, boolean>();
  for (const term of terms) {
    if (!term) continue;
    const [flag, isInverted] = "not" in term ? [term.not, true] : [term, false];
    const fixed = fixedValue(flag);
    const isDecided = fixed === undefined ? senses.get(flag) === !isInverted : (fixed === decisive) !== isInverted;
    if (isDecided) return builder.constant(decisive);
    if (fixed === undefined) senses.set(flag, isInverted);
  }
  const [flags, inverted] = [[...senses.keys()], [...senses.values()]];
  const [only] = flags;
  if (!only) return builder.constant(1n - decisive);
  if (flags.length === 1 && !inverted[0]) return only;
  return builder.shared({ kind: "quorum", of, flags, inverted }, of + inverted.map(Number).join(""), 1, BIT);
}

/** Terms that are undefined are left out. */
export const all = (builder: Builder, ...terms: (Term | undefined)[]): Net => quorum(builder, "all", terms);
export const any = (builder: Builder, ...terms: (Term | undefined)[]): Net => quorum(builder, "any", terms);

export const allOf = (builder: Builder, terms: readonly Term[]): Net => quorum(builder, "all", terms);
export const anyOf = (builder: Builder, terms: readonly Term[]): Net => quorum(builder, "any", terms);

/** A flip-flop that a reset clears. `connect` gives it its `next`. */
export const flipFlop = (builder: Builder, enable?: Net): Net =>
  builder.fresh({ kind: "register", use: "state", initial: builder.constant(0n), enable }, 1, BIT);
