import { BIT } from "../../model/values/numbers.js";
import type { Builder } from "../builder.js";
import { fixedValue, type Net } from "../netlist.js";

// The logic of handshakes and enables: ANDs and ORs of any number of flags.

class Inverse {
  constructor(readonly flag: Net) {}
}

/** A flag, or its inverse. */
export type Term = Net | Inverse;

export const not = (flag: Net): Term => new Inverse(flag);

function quorum(builder: Builder, of: "all" | "any", terms: readonly (Term | undefined)[]): Net {
  const isDecidedByOne = of === "any";
  const flags: Net[] = [];
  const inverted: boolean[] = [];
  for (const term of terms) {
    if (!term) continue;
    const isInverted = term instanceof Inverse;
    const flag = isInverted ? term.flag : term;
    const fixed = fixedValue(flag);
    if (fixed === undefined) {
      flags.push(flag);
      inverted.push(isInverted);
    } else if (((fixed === 1n) !== isInverted) === isDecidedByOne) return builder.constant(BigInt(isDecidedByOne));
  }
  const only = flags[0];
  if (!only) return builder.constant(BigInt(!isDecidedByOne));
  if (flags.length === 1 && !inverted[0]) return only;
  const cell = { kind: "quorum", of, flags, inverted } as const;
  // A control unit asks for each of its flags only once.
  if (builder.scope.kind === "control") return builder.fresh(cell, 1, BIT, builder.scope, 0, flags);
  return builder.shared(cell, of + inverted.map(Number).join(""), 1, BIT);
}

/** Terms that are undefined are left out. */
export const all = (builder: Builder, ...terms: (Term | undefined)[]): Net => quorum(builder, "all", terms);
export const any = (builder: Builder, ...terms: (Term | undefined)[]): Net => quorum(builder, "any", terms);

export const allOf = (builder: Builder, terms: readonly Term[]): Net => quorum(builder, "all", terms);
export const anyOf = (builder: Builder, terms: readonly Term[]): Net => quorum(builder, "any", terms);

/** A flip-flop that a reset clears. `connect` gives it its `next`. */
export const flipFlop = (builder: Builder, enable?: Net): Net =>
  builder.fresh({ kind: "register", use: "state", initial: builder.constant(0n), enable }, 1, BIT);
