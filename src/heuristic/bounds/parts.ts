import { Gate } from "../../estimate/gates/gates.js";
import { type Priced, priceDesign } from "../../estimate/price.js";
import type { Target } from "../../estimate/targets/target.js";
import { Timer } from "../../estimate/timing.js";
import { DEFAULT_LAYOUT, type Layout } from "../../model/analysis/layout.js";
import { graphOf } from "../../model/check/check.js";
import type { NodeDocument, Style } from "../../model/graph/document.js";
import type { Graph } from "../../model/graph/graph.js";
import { maxOf, remember, sumOf, times } from "../../model/support/collections.js";
import { type Limits, unlessTooLarge } from "../../model/support/limits.js";
import { Meter } from "../../model/support/meter.js";
import { defactorize } from "../../transform/defactorize.js";
import type { Factors } from "../../transform/factors.js";

// A part is a piece of a graph's arithmetic, as a graph of its own. It is priced once, for all the plans that have it.

/** The least that a part is taken to cost in a design, where it is not the very same cells. */
export const MARGIN = 0.75;

const IN_LOGIC: Layout = { ...DEFAULT_LAYOUT, storage: "registers", dsps: 0 };

export class Part {
  /** In the target's unit: its products and sums, and nothing that feeds or keeps them. */
  readonly area: number;
  readonly work: number;
  private readonly delays = new Map<number, number>();

  private constructor(
    private readonly priced: Priced,
    target: Target,
  ) {
    const shares = priced.area.shares.filter(({ owner: { node } }) => node?.kind === "mul" || node?.kind === "add");
    this.area = sumOf(shares, ({ luts }) => luts) / target.fabric.lutsPerCell;
    this.work = priced.meter.spent;
  }

  /** Undefined if it is too large to price. */
  static of(graph: Graph, style: Style, factors: Factors, target: Target, limits: Limits): Part | undefined {
    return unlessTooLarge(() => {
      const design = defactorize(graph, style, factors, limits, IN_LOGIC);
      return new Part(priceDesign(design, target, undefined, new Meter(limits)), target);
    });
  }

  /** From a register through its multiplier to the next, in a design of `area` or more. Wires only slow down as that grows. */
  delayNs(area: number): number {
    const rounded = 2 ** Math.floor(Math.log2(Math.max(1, area)));
    const known = this.delays.get(rounded);
    if (known !== undefined) return known;
    const { mapped, delays, gates } = this.priced.timer;
    const timer = new Timer(mapped, delays, rounded);
    timer.run();
    const latest = (among: readonly number[]): number => maxOf(among, (gate) => timer.arrival(gate));
    const results = times(gates.count, (gate) => gate).filter((gate) => gates.kind(gate) === Gate.MacroBit);
    const operands = [...mapped.macros.values()].flatMap((macro) => macro.operands);
    const delay = delays.clockToOutput + latest(results) - latest(operands) + delays.setup;
    this.delays.set(rounded, delay);
    return delay;
  }
}

/** The parts that are one operator each. */
export class Catalogue {
  private readonly parts = new Map<string, Part | undefined>();

  constructor(
    private readonly target: Target,
    private readonly limits: Limits,
  ) {}

  /** By the types of its operands and of its result. */
  of(kind: "add" | "mul", a: string, b: string, type: string): Part | undefined {
    const { target, limits } = this;
    return remember(this.parts, `${kind} ${a} ${b} ${type}`, () => {
      const nodes: NodeDocument[] = [
        { id: "a", kind: "input", type: a },
        { id: "b", kind: "input", type: b },
        { id: "result", kind, in: ["a", "b"] },
        { id: "y", kind: "output", in: ["result"], type },
      ];
      return Part.of(graphOf({ name: "part", nodes }, limits), "lanes", [], target, limits);
    });
  }
}
