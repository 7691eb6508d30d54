import type { Cell } from "../../circuit/cells.js";
import type { Net } from "../../circuit/netlist.js";
import { at, sumOf, sure, times } from "../../model/support/collections.js";
import { zeros } from "../../model/support/slabs.js";
import { Gate, type Gates, ONE, ZERO } from "./gates.js";
import { adder } from "./logic-gates.js";

// The gates of handshakes and counters.

/** Up to this width a count goes up in plain logic, and above it on a carry chain. The routine `following` has the same limit. */
const WIDEST_PLAIN_COUNTER = 4;
/** Beyond this many, the bits that a flag depends on are no longer told apart. */
const MOST_LEAVES = 256;

export function incremented(gates: Gates, copies: number, bits: readonly number[]): number[] {
  if (bits.length > WIDEST_PLAIN_COUNTER && gates.chain.tables !== "after")
    return adder(
      gates,
      copies,
      bits,
      bits.map(() => ZERO),
      ONE,
    );
  let carry = ONE;
  return times(bits.length, (bit) => {
    const own = at(bits, bit);
    const isPlain = bits.length <= WIDEST_PLAIN_COUNTER || bit === 0;
    const next = gates.add(isPlain ? Gate.Lut : Gate.Sum, copies, isPlain ? bits.slice(0, bit + 1) : [own, carry]);
    carry = isPlain ? own : gates.add(Gate.Carry, copies, [own, carry]);
    return next;
  });
}

/** The bits that a flag is a function of, and a gate that is ready when all of them are. */
interface Cone {
  readonly leaves: readonly number[];
  readonly gate: number;
  /** The longest chain of ANDs and ORs in it, as written. */
  readonly depth: number;
  readonly terms: readonly number[];
}

/** Synthesis flattens a chain of ANDs and ORs. So each is timed as nearly one tree over its cone, and priced by its terms. */
export class FlagGates {
  private readonly cones = new Map<number, Cone>();
  /** For each leaf, the gate of the last cone that took it. */
  private coneOf = zeros(Int32Array, 0);

  constructor(
    private readonly gates: Gates,
    /** Each link of a chain takes its part of a lookup table, up to this many levels. A slower chain is flattened. */
    private readonly chainLevels = 1,
    private readonly levelsPerLink = gates.lutsPerTerm,
  ) {}

  quorum({ scope, tag }: Net, { inverted }: Cell<"quorum">, terms: readonly number[]): number {
    const { gates } = this;
    const varying = terms.filter((term) => term > ONE);
    if (varying.length <= 1 && !inverted.includes(true)) return varying[0] ?? at(terms, 0);
    const leaves: number[] = [];
    const gate = gates.count;
    if (this.coneOf.length < gate) this.coneOf = zeros(Int32Array, 2 * gate);
    const { coneOf } = this;
    // A full list is shared, since a design may have several flags for each of many thousand ports.
    let full: readonly number[] | undefined;
    let depth = 0;
    const inputs = varying.map((term) => {
      // A zone's own decoders keep their delay under every plan, so nothing looks from one zone into another's.
      const cone = this.cones.get(term);
      const isSeen = cone && (scope.kind === "control" || gates.owner(term).zone === tag.zone);
      if (isSeen && cone.leaves.length === MOST_LEAVES) full = cone.leaves;
      for (const leaf of full ? [] : isSeen ? cone.leaves : [term]) {
        if (coneOf[leaf] !== gate && leaves.length < MOST_LEAVES && gates.kind(leaf) !== Gate.Free) leaves.push(leaf);
        coneOf[leaf] = gate;
      }
      if (isSeen) gates.roots.push(term);
      if (isSeen) depth = Math.max(depth, cone.depth + Number(varying.length > 1));
      return isSeen ? cone.gate : term;
    });
    gates.add(Gate.Wide, scope.copies, inputs, 0, 0);
    const known = full ?? leaves;
    const levels =
      Math.max(1, Math.log(known.length) / Math.log(gates.lutInputs)) +
      Math.min(this.chainLevels, this.levelsPerLink * depth);
    const flag = gates.add(Gate.Wide, scope.copies, [gate], 0, levels);
    this.cones.set(flag, { leaves: known, gate, depth, terms: varying });
    return flag;
  }

  /** Once readers are counted: a flag that only one other reads lies in that one's lookup tables, and the rest take whole ones. */
  settle(): void {
    const { gates } = this;
    const pins = new Map<number, number>();
    for (const [flag, { terms }] of this.cones) {
      if (gates.reads(flag) <= 0) continue;
      const inner = terms.filter((term) => pins.has(term) && gates.reads(term) <= gates.copies(flag));
      for (const term of inner) gates.setSize(term, 0);
      pins.set(flag, terms.length + sumOf(inner, (term) => sure(pins.get(term)) - 1));
      gates.setSize(flag, Math.ceil((sure(pins.get(flag)) - 1) / (gates.lutInputs - 1)));
    }
  }
}
