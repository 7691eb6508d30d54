import type { Cost } from "../../estimate/area.js";
import type { Target } from "../../estimate/targets/target.js";
import type { Facts } from "../../model/analysis/design.js";
import type { Style } from "../../model/graph/document.js";
import type { Frontier, GraphNode } from "../../model/graph/graph.js";
import { at, groupBy, maxOf, sumOf, sure } from "../../model/support/collections.js";
import type { Limits } from "../../model/support/limits.js";
import { formatOf } from "../../model/values/numbers.js";
import { elementsIn, typeText } from "../../model/values/value-type.js";
import type { Factors } from "../../transform/factors.js";
import type { Trial } from "../trial.js";
import { CoefficientFloor } from "./coefficient-floor.js";
import { ALL_BITS, type Irreducible, irreducibleValues, neededValues, UNKNOWN } from "./irreducible.js";
import { Catalogue, MARGIN } from "./parts.js";
import { weightedSumsOf } from "./weighted-sums.js";

/** Arithmetic that no plan can do without. */
interface Operator {
  readonly node: GraphNode;
  /** The frontiers along which it is copied. */
  readonly axes: readonly Frontier[];
  /** The same for two that some plan might merge. */
  readonly key: string;
  /** How many multipliers of two numbers it is, where it is no sum over a table. */
  readonly multipliers?: number;
  /** Of one copy in logic, under every plan whose factors lie between `lo` and `hi`. */
  area(lo: Factors, hi: Factors, isPipelined: boolean): number;
  /** Through it, without a clock, in such a plan of `area` or more. */
  delayNs(lo: Factors, hi: Factors, area: number): number;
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
    limits: Limits,
  ) {
    const irreducible = irreducibleValues(facts);
    const needs = neededValues(facts, irreducible);
    const catalogue = new Catalogue(target, limits);
    const operators: Operator[] = [];
    for (const [value, own] of irreducible) {
      const [{ node, shape }, need] = [value, needs.get(value) ?? UNKNOWN];
      if (node.kind !== "mul" || need === UNKNOWN) continue;
      const types = [...node.operands.map((operand) => sure(irreducible.get(operand))), own].map(typeOf);
      const part = catalogue.of("mul", at(types, 0), at(types, 1), at(types, 2));
      if (!part) continue;
      const [count, key] = [elementsIn(shape), String(own.inputs.map(({ index }) => index).sort())];
      operators.push({
        node,
        axes: own.axes,
        key,
        multipliers: count,
        area: () => count * part.area,
        delayNs: (_lo, _hi, area) => (need === ALL_BITS ? part.delayNs(area) : 0),
      });
    }
    for (const sum of weighs ? weightedSumsOf(facts) : []) {
      const floor = new CoefficientFloor(sum, style, target, limits);
      operators.push({
        node: sum.node,
        axes: sum.axes,
        key: `after ${sum.depth} sums`,
        area: (lo, hi, isPipelined) => MARGIN * floor.area(lo, hi, isPipelined),
        delayNs: (lo, hi, area) => MARGIN * (floor.multiplier(lo, hi)?.delayNs(area) ?? 0),
      });
    }
    const byKey = (some: readonly Operator[]): Operator[][] => [...groupBy(some, ({ key }) => key).values()];
    const zones = groupBy(operators, ({ node }) => at(facts.zones.ofNode, node.index));
    this.operators = byKey(operators);
    this.ofZone = new Map([...zones].map(([zone, own]) => [zone, byKey(own)]));
  }

  /** The frontiers whose lanes each take a whole multiplier more. */
  get multiplying(): Set<Frontier> {
    return new Set(this.operators.flat().flatMap(({ multipliers, axes }) => (multipliers ? axes : [])));
  }

  /** For the plans of a variant whose factors lie between `lo` and `hi`: in one zone, or else in all. */
  of(trial: Trial, lo: Factors, hi: Factors, zone?: number): Cost {
    const { layout, clockNs, space } = trial;
    const dsp = layout.dsps > 0 ? this.target.fabric.dsp : undefined;
    const groups = isSerial(trial) ? [] : zone === undefined ? this.operators : (this.ofZone.get(zone) ?? []);
    // A pipeline builds a multiplier's rows in the open, and a wide one may lie partly in DSP blocks.
    const isPipelined = clockNs !== undefined;
    const areaOf = ({ area }: Operator): number => (dsp || isPipelined ? MARGIN : 1) * area(lo, hi, isPipelined);
    const weigh = (most: number): number => {
      const [apart, shared]: [number[], number[]] = [[], []];
      for (const group of groups) {
        const costs = group.map((operator) => {
          const copies = copiesAlong(operator.axes, lo);
          return { copies, area: copies * Math.min(areaOf(operator), most * (operator.multipliers ?? 1)) };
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
    const largest = maxOf(groups.flat(), (operator) => areaOf(operator) / (operator.multipliers ?? 1));
    return {
      total: layout.dsps < Infinity ? Math.max(0, logic - layout.dsps * largest) : 0,
      weighted: weigh(dsp.weight),
    };
  }

  /** Without a clock, no register cuts a multiplier in logic. `area` is the least that the design can have. */
  pathNs(trial: Trial, lo: Factors, hi: Factors, area: number): number {
    const { layout } = trial;
    if (isSerial(trial) || (this.target.fabric.dsp && layout.dsps > 0)) return 0;
    const longest = maxOf(this.operators.flat(), ({ delayNs }) => delayNs(lo, hi, area));
    return layout.share > 1 ? MARGIN * longest : longest;
  }
}

const typeOf = ({ range, width }: Irreducible): string => typeText({ ...formatOf(range), width });
