import type { Cost } from "../../estimate/area.js";
import type { Figures } from "../../estimate/estimate.js";
import { at, maxOf, sumOf, times } from "../../model/support/collections.js";
import { figuresFrom, type Goal } from "../goal.js";
import type { Picks, Space } from "../space.js";
import type { Floors } from "./floors.js";
import type { Row, Tables } from "./zone-tables.js";

// Zones in a chain share one budget of cycles and one of period: a knapsack in two dimensions. For each count of
// cycles, dynamic programming finds the least of area + weight x delay. Any weight then gives a bound (Lagrange).

/** A plan that the tables favour, with the figures that they give it. */
export interface Suggestion {
  readonly figures: Figures;
  picks(): Picks;
}

/** Cycles are counted in coarser units where there would be more counts than this, or more steps over all weights. */
const MOST_COUNTS = 1500;
const MOST_STEPS = 2e8;

/** The weights are a geometric series around the rate at which the zones' tables trade area for delay. */
const WEIGHTS_PER_DOUBLING = 2;
const WEIGHTS_BELOW_RATE = 18;
const WEIGHTS_ABOVE_RATE = 6;
const WEIGHTS = WEIGHTS_BELOW_RATE + 1 + WEIGHTS_ABOVE_RATE;

/** A period is rounded to hundredths, so a path may be this much longer than it. */
const PERIOD_ROUNDING_NS = 0.01;
/** Taken off a cost before a delay is derived from it, so that floating-point error cannot raise the bound. */
const COST_TOLERANCE = 1e-6;
/** The same before an area is rounded up to whole cells. It is larger, since that area is a difference of large sums. */
const AREA_TOLERANCE = 1e-4;

interface Solution {
  readonly weight: number;
  /** By the count of cycles: the least area + weight x delay, and that plan's delay. */
  readonly costs: Float64Array;
  readonly delays: Float64Array;
  /** For each zone and count, the row that was taken. */
  readonly taken: readonly Uint8Array[];
}

export class ChainBound {
  private readonly unit: number;
  private readonly solutions: Solution[] = [];
  private readonly otherArea: number;
  /** The most that blocks add to the weighted areas that are counted here. */
  private readonly mostBlocks: number;

  constructor(
    private readonly space: Space,
    private readonly floors: Floors,
    private readonly tables: Tables,
  ) {
    const { zones } = tables;
    const spread = (key: "area" | "throughNs"): number =>
      sumOf(zones, ({ rows }) => maxOf(rows, (row) => row[key]) + maxOf(rows, (row) => -row[key], -Infinity));
    const longest = sumOf(zones, ({ rows }) => maxOf(rows, ({ chainCycles }) => chainCycles));
    const steps = WEIGHTS * sumOf(zones, ({ rows }) => rows.length);
    this.unit = Math.max(1, Math.ceil(longest / Math.min(MOST_COUNTS, MOST_STEPS / steps)));
    const beside = floors.areaBeside(space.whole);
    this.otherArea = beside.weighted;
    this.mostBlocks =
      beside.weighted - beside.total + sumOf(zones, ({ rows }) => maxOf(rows, ({ area, total }) => area - total));
    const exchange = spread("throughNs") > 0 ? Math.max(1, spread("area")) / spread("throughNs") : 0;
    const weights =
      exchange > 0
        ? times(WEIGHTS, (step) => exchange * 2 ** ((step - WEIGHTS_BELOW_RATE) / WEIGHTS_PER_DOUBLING))
        : [];
    for (const weight of [0, ...weights]) this.solutions.push(this.solve(weight, Math.floor(longest / this.unit) + 1));
  }

  /** Rounding each zone's cycles down keeps the bound true. */
  private countOf({ chainCycles }: Row): number {
    return Math.floor(chainCycles / this.unit);
  }

  private solve(weight: number, counts: number): Solution {
    let [costs, delays] = [new Float64Array(counts).fill(Infinity), new Float64Array(counts)];
    costs[0] = this.otherArea;
    let reach = 0;
    const taken = this.tables.zones.map(({ rows }) => {
      const [nextCosts, nextDelays, choices] = [
        new Float64Array(counts).fill(Infinity),
        new Float64Array(counts),
        new Uint8Array(counts),
      ];
      for (const [choice, row] of rows.entries()) {
        const [own, cost] = [this.countOf(row), row.area + weight * row.throughNs];
        for (let count = own; count <= reach + own; count++) {
          const total = (costs[count - own] as number) + cost;
          if (total >= (nextCosts[count] as number)) continue;
          nextCosts[count] = total;
          nextDelays[count] = (delays[count - own] as number) + row.throughNs;
          choices[count] = choice;
        }
      }
      [costs, delays] = [nextCosts, nextDelays];
      reach += maxOf(rows, (row) => this.countOf(row));
      return choices;
    });
    return { weight, costs, delays, taken };
  }

  private costFrom(weighted: number): Cost {
    return { weighted, total: weighted - this.mostBlocks };
  }

  private cyclesAt(count: number): number {
    return this.tables.runs * (1 + count * this.unit);
  }

  /** No plan that meets the goal has a lower objective. */
  bound(goal: Goal): number {
    const { latencyNs = Infinity, intervalNs = Infinity, stepNs = Infinity } = goal.constraints;
    const mostArea = goal.room.area + this.mostBlocks;
    let bound = Infinity;
    for (let count = 0; count < at(this.solutions, 0).costs.length; count++) {
      const cycles = this.cyclesAt(count);
      const longestNs = Math.min(latencyNs, intervalNs, stepNs) / cycles + PERIOD_ROUNDING_NS;
      const costOf = ({ costs }: Solution): number => at(costs, count);
      const leastArea = maxOf(
        this.solutions,
        (solution) => costOf(solution) - (solution.weight > 0 ? solution.weight * longestNs : 0),
      );
      const leastNs = maxOf(this.solutions, (solution) =>
        solution.weight > 0 ? (costOf(solution) - mostArea - COST_TOLERANCE) / solution.weight : 0,
      );
      if (costOf(at(this.solutions, 0)) === Infinity) continue;
      const floor = figuresFrom(this.costFrom(leastArea - AREA_TOLERANCE), cycles, this.floors.periodFrom(leastNs));
      if (goal.meets(floor)) bound = Math.min(bound, goal.scoreOf(floor));
    }
    return bound;
  }

  suggestions(): Suggestion[] {
    return this.solutions.flatMap((solution, position) =>
      [...solution.costs.entries()].flatMap(([count, cost]) => {
        const delay = at(solution.delays, count);
        // Neighbouring weights mostly favour the same plan.
        if (cost === Infinity || this.solutions[position - 1]?.delays[count] === delay) return [];
        const figures = figuresFrom(
          this.costFrom(cost - solution.weight * delay),
          this.cyclesAt(count),
          this.floors.periodFrom(delay),
        );
        return [{ figures, picks: () => this.planOf(solution, count) }];
      }),
    );
  }

  private planOf({ taken }: Solution, total: number): Picks {
    const picks = [...this.space.whole.lo];
    let count = total;
    for (const [position, { rows, dimensions }] of [...this.tables.zones.entries()].reverse()) {
      const row = at(rows, at(at(taken, position), count));
      for (const [own, dimension] of dimensions.entries()) picks[dimension] = at(row.picks, own);
      count -= this.countOf(row);
    }
    return picks;
  }
}
