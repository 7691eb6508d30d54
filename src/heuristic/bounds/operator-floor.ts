import type { Cost } from "../../estimate/area.js";
import type { Target } from "../../estimate/target.js";
import type { Facts } from "../../model/analysis/design.js";
import { graphOf } from "../../model/check/check.js";
import type { NodeDocument, Style } from "../../model/graph/document.js";
import type { Frontier, GraphNode } from "../../model/graph/graph.js";
import { at, groupBy, maxOf, remember, sumOf, sure } from "../../model/support/collections.js";
import type { Limits } from "../../model/support/limits.js";
import { formatOf } from "../../model/values/numbers.js";
import { elementsIn, typeText } from "../../model/values/value-type.js";
import type { Factors } from "../../transform/factors.js";
import type { Trial } from "../trial.js";
import { CoefficientFloor } from "./coefficient-floor.js";
import { ALL_BITS, type Irreducible, irreducibleValues, neededValues, UNKNOWN } from "./irreducible.js";
import { MARGIN, Part } from "./parts.js";
import { weightedSumsOf } from "./weighted-sums.js";

/** Arithmetic that no plan can do without. */
interface Operator {
  readonly node: GraphNode;
  /** The frontiers along which it is copied. */
  readonly axes: readonly Frontier[];
  /** The same for two that some plan might merge. */
  readonly key: string;
  /** A multiplier of two numbers, where it is one. */
  readonly multiplier?: { readonly part: Part; readonly count: number; readonly isTimed: boolean };
  /** Of one copy in logic, under every plan whose factors lie between `lo` and `hi`. */
  area(lo: Factors, hi: Factors): number;
}

export const copiesAlong = (axes: readonly Frontier[], factors: Factors): number =>
  axes.reduce((copies, { parallel, repeat, index }) => copies * (parallel ? repeat : at(factors, index)), 1);

const isSerial = ({ layout }: Trial): boolean => layout.bitsPerCycle < Infinity || layout.bitsPerCycleOf.size > 0;

/** What a graph's products take, however its arrays are moved and kept. One serves every variant. */
export class OperatorFloor {
  /** Those with one key together. */
  private readonly operators: Operator[][];
  private readonly ofZone: Map<number, Operator[][]>;

  /** Sums over tables count only if it `weighs` their coefficients. */
  constructor(
    facts: Facts,
    style: Style,
    weighs: boolean,
    private readonly target: Target,
    private readonly limits: Limits,
  ) {
    const irreducible = irreducibleValues(facts);
    const needs = neededValues(facts, irreducible);
    const parts = new Map<string, Part | undefined>();
    const operators: Operator[] = [];
    for (const [value, own] of irreducible) {
      const [{ node, shape }, need] = [value, needs.get(value) ?? UNKNOWN];
      if (node.kind !== "mul" || need === UNKNOWN) continue;
      const types = [...node.operands.map((operand) => sure(irreducible.get(operand))), own].map(typeOf);
      const part = remember(parts, types.join(), () => this.multiplierOf(types));
      if (!part) continue;
      const [count, key] = [elementsIn(shape), String(own.inputs.map(({ index }) => index).sort())];
      const multiplier = { part, count, isTimed: need === ALL_BITS };
      operators.push({ node, axes: own.axes, key, multiplier, area: () => count * part.area });
    }
    for (const sum of weighs ? weightedSumsOf(facts) : []) {
      const floor = new CoefficientFloor(sum, style, target, limits);
      const key = `after ${sum.depth} sums`;
      operators.push({ node: sum.node, axes: sum.axes, key, area: (lo, hi) => MARGIN * floor.of(lo, hi) });
    }
    const byKey = (some: readonly Operator[]): Operator[][] => [...groupBy(some, ({ key }) => key).values()];
    const zones = groupBy(operators, ({ node }) => at(facts.zones.ofNode, node.index));
    this.operators = byKey(operators);
    this.ofZone = new Map([...zones].map(([zone, own]) => [zone, byKey(own)]));
  }

  private multiplierOf([a, b, type]: readonly string[]): Part | undefined {
    const nodes: NodeDocument[] = [
      { id: "a", kind: "input", type: a },
      { id: "b", kind: "input", type: b },
      { id: "product", kind: "mul", in: ["a", "b"] },
      { id: "y", kind: "output", in: ["product"], type },
    ];
    return Part.of(graphOf({ name: "part", nodes }, this.limits), "lanes", [], this.target, this.limits);
  }

  /** The frontiers whose lanes each take a whole multiplier more. */
  get multiplying(): Set<Frontier> {
    return new Set(this.operators.flat().flatMap(({ multiplier, axes }) => (multiplier ? axes : [])));
  }

  /** For the plans of a variant whose factors lie between `lo` and `hi`: in one zone, or else in all. */
  of(trial: Trial, lo: Factors, hi: Factors, zone?: number): Cost {
    const { layout, clockNs, space } = trial;
    const dsp = layout.dsps > 0 ? this.target.fabric.dsp : undefined;
    const groups = isSerial(trial) ? [] : zone === undefined ? this.operators : (this.ofZone.get(zone) ?? []);
    // A pipeline builds a multiplier's rows in the open, and a wide one may lie partly in DSP blocks.
    const scale = dsp || clockNs !== undefined ? MARGIN : 1;
    const weigh = (most: number): number => {
      const [apart, shared]: [number[], number[]] = [[], []];
      for (const group of groups) {
        const costs = group.map(({ axes, area, multiplier }) => {
          const [copies, blocks] = [copiesAlong(axes, lo), multiplier?.count ?? 1];
          return { copies, area: copies * Math.min(scale * area(lo, hi), most * blocks) };
        });
        // Lanes share nothing with each other.
        const isApart = space.style === "lanes" && costs.every(({ copies }) => copies > 1);
        (isApart ? apart : shared).push(maxOf(costs, ({ area }) => area));
      }
      const sum = (areas: readonly number[]): number => sumOf(areas, Number);
      const largest = maxOf(shared, Number) / (space.style === "lanes" ? 1 : layout.share);
      return sum(apart) + Math.max(largest, sum(shared) / layout.share);
    };
    const logic = weigh(Infinity);
    if (!dsp) return { total: logic, weighted: logic };
    const largest = maxOf(groups.flat(), ({ area, multiplier }) => (scale * area(lo, hi)) / (multiplier?.count ?? 1));
    return {
      total: layout.dsps < Infinity ? Math.max(0, logic - layout.dsps * largest) : 0,
      weighted: weigh(dsp.weight),
    };
  }

  /** Without a clock, no register cuts a multiplier in logic. `area` is the least that the design can have. */
  pathNs(trial: Trial, area: number): number {
    const { layout } = trial;
    if (isSerial(trial) || (this.target.fabric.dsp && layout.dsps > 0)) return 0;
    const longest = maxOf(this.operators.flat(), ({ multiplier }) =>
      multiplier?.isTimed ? multiplier.part.delayNs(area) : 0,
    );
    return layout.share > 1 ? MARGIN * longest : longest;
  }
}

const typeOf = ({ range, width }: Irreducible): string => typeText({ ...formatOf(range), width });
