import { times } from "../../model/support/collections.js";
import type { Builder } from "../builder.js";
import { connect } from "../cells.js";
import type { Net } from "../netlist.js";
import { all, any, flipFlop, not } from "./flags.js";

/** Builds a net under a name that ends in `role`. */
export type Naming = (role: string, build: () => Net) => Net;

/** A count up to `length` as that many flags, of which the lowest are set. `countOn` makes it move. */
export const tally = (builder: Builder, signal: Naming, role: string, length: number): Net[] =>
  times(length, (place) => signal(`${role}_${place}`, () => flipFlop(builder)));

export function countOn(
  builder: Builder,
  signal: Naming,
  role: string,
  flags: readonly Net[],
  comes: Net,
  leaves: Net,
): void {
  const changes = (): Net => any(builder, all(builder, comes, not(leaves)), all(builder, leaves, not(comes)));
  const enable = signal(`${role}_changes`, changes);
  for (const [place, flag] of flags.entries()) {
    const below = (): Net => all(builder, comes, flags[place - 1]);
    connect(flag, "register", { enable, next: signal(role, () => any(builder, below(), flags[place + 1])) });
  }
}
