import { handshakesOf } from "../circuit/handshake.js";
import type { Circuit, ControlSignal } from "../circuit/netlist.js";
import type { Unit } from "../model/analysis/schedule.js";
import { COMMON_ZONE, outermostUnpinned } from "../model/analysis/zones.js";
import { enclosing, type Frontier, type GraphNode } from "../model/graph/graph.js";
import { at, sumOf, sure, times } from "../model/support/collections.js";
import { counterBits } from "../model/values/numbers.js";
import { Gate, type Gates, GLUE_ZONE, ONE } from "./gates.js";
import type { Target } from "./target.js";

/** One more input of an AND takes a third of a lookup table. */
const LUTS_PER_TERM = 1 / 3;
/** Up to this width the library counts in plain logic, and above it on a carry chain. */
const WIDEST_PLAIN_COUNTER = 4;

const onesIn = (value: number): number => [...value.toString(2)].filter((digit) => digit === "1").length;

/** A flip-flop that always stays: its output, and a way to give it its input later. */
export function flipFlop(gates: Gates, copies: number): { q: number; close(d: number, enable?: number): void } {
  const q = gates.add(Gate.Q, copies, []);
  const close = (d: number, enable = ONE): void => {
    gates.bookLike(q);
    gates.connect(q, [gates.add(Gate.D, copies, [d, enable])]);
    gates.roots.push(q);
  };
  return { q, close };
}

/** The counter of a control unit or of a RAM: its bits, and a way to give it its enable later. */
export function counter(gates: Gates, copies: number, width: number): { bits: number[]; close(enable: number): void } {
  const flops = times(width, () => flipFlop(gates, copies));
  const bits = flops.map(({ q }) => q);
  const close = (enable: number): void => {
    let carry = ONE;
    for (const [bit, flop] of flops.entries()) {
      gates.bookLike(flop.q);
      const isPlain = width <= WIDEST_PLAIN_COUNTER || bit === 0;
      const next = isPlain
        ? gates.add(Gate.Wide, copies, bits.slice(0, bit + 1), 1, 1)
        : gates.add(Gate.Sum, copies, [flop.q, carry]);
      carry = isPlain ? flop.q : gates.add(Gate.Carry, copies, [flop.q, carry]);
      flop.close(next, enable);
    }
  };
  return { bits, close };
}

/**
 * The control units and the ports' handshakes. Synthesis flattens their chains of ANDs into trees, so every
 * enable is timed as one tree over all the control's state, and each term is priced on its own.
 */
export class ControlGates {
  readonly run: number;
  private readonly signals = new Map<Unit, Record<ControlSignal, readonly number[]>>();
  private readonly takens = new Map<GraphNode, number>();

  constructor(
    private readonly gates: Gates,
    private readonly circuit: Circuit,
    target: Target,
  ) {
    const { units, inputs, outputs } = circuit;
    const counters = units.map((unit) => {
      this.bookTo(unit, this.zoneOf(unit));
      return counter(gates, 1, unit.repeat > 1 ? counterBits(unit.repeat) : 0);
    });
    const flagUnits = [...inputs, ...outputs].map(({ unit }) => unit);
    if (circuit.awaitsInput) flagUnits.push(at(units, 0));
    const flags = flagUnits.map((unit, position) => {
      // Whether a head start is possible depends on the factors of every zone.
      this.bookTo(unit, position < inputs.length + outputs.length ? COMMON_ZONE : GLUE_ZONE);
      return flipFlop(gates, 1);
    });

    this.bookTo(at(units, 0), GLUE_ZONE);
    const leaves = sumOf(units, ({ repeat }) => onesIn(repeat - 1)) + flags.length + outputs.length;
    const state = [...counters.flatMap(({ bits }) => bits), ...flags.map(({ q }) => q)];
    const ready = gates.add(Gate.Wide, 1, state, 0, Math.max(1, Math.log2(leaves) / 2));
    this.run = gates.add(
      Gate.Wide,
      1,
      flags.slice(inputs.length).map(({ q }) => q),
      (outputs.length - 1) * LUTS_PER_TERM,
      outputs.length > 1 ? 1 : 0,
    );

    for (const [unit, { operands, done }] of handshakesOf(circuit)) {
      const { bits, close } = at(counters, unit.index);
      this.bookTo(unit, GLUE_ZONE);
      const en = gates.add(Gate.Wide, 1, [ready], (operands.length + done.length) * LUTS_PER_TERM, unit.parent ? 1 : 0);
      gates.roots.push(en);
      this.bookTo(unit, this.zoneOf(unit));
      const decoder = (terms: number): number =>
        gates.add(
          Gate.Wide,
          1,
          bits,
          Math.max(0, terms - 1) * LUTS_PER_TERM,
          terms > 1 ? Math.ceil(Math.log2(terms) / 2) : 0,
        );
      const last = decoder(onesIn(unit.repeat - 1));
      // Any zone inside a pinned frontier may read its `first`, so that is no part of the common zone's table.
      if (this.zoneOf(unit) === COMMON_ZONE) this.bookTo(unit, GLUE_ZONE);
      this.signals.set(unit, { cpt: bits, first: [decoder(bits.length)], last: [last], en: [en] });
      if (bits.length === 0) continue;
      gates.bookLike(last);
      // Beside `last`: the enable, the enable or reset, and the counter's clear, which is logic where no reset is synchronous.
      const clear = unit.repeat === 2 ** bits.length ? 0 : 1;
      gates.roots.push(
        last,
        gates.add(Gate.Wide, 1, [], 2 + clear + (target.fabric.hasSynchronousReset ? 0 : bits.length * LUTS_PER_TERM)),
      );
      close(en);
    }
    for (const [position, { q, close }] of flags.entries()) {
      const en = at(this.signal(at(flagUnits, position), "en"), 0);
      gates.bookLike(q);
      close(gates.add(Gate.Wide, 1, [q, en], 1, 1));
      const input = inputs[position];
      if (!input) continue;
      // One lookup table for tready, and one for the moment that a value is taken.
      const taken = gates.add(Gate.Wide, 1, [q, en], 2, 1);
      gates.roots.push(taken);
      this.takens.set(input.node, taken);
    }
  }

  private userFrontier({ region }: Unit): Frontier | null {
    return region.frontier && at(this.circuit.design.frontierOrigins, region.frontier.index);
  }

  private zoneOf(unit: Unit): number {
    const outermost = outermostUnpinned(enclosing(this.userFrontier(unit)?.body ?? null));
    return (outermost && this.circuit.design.facts.zones.numbers.get(outermost)) ?? COMMON_ZONE;
  }

  bookTo(unit: Unit, zone: number): void {
    this.gates.bookTo({
      net: undefined,
      node: undefined,
      frontier: this.userFrontier(unit),
      zone,
      kind: "control",
      cell: "control",
      isPortRegister: false,
    });
  }

  signal(unit: Unit, signal: ControlSignal): readonly number[] {
    return sure(this.signals.get(unit))[signal];
  }

  taken(input: GraphNode): number {
    return sure(this.takens.get(input));
  }
}
