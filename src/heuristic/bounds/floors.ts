import type { Cost } from "../../estimate/area.js";
import type { Figures } from "../../estimate/estimate.js";
import type { Priced } from "../../estimate/price.js";
import { factsOf } from "../../model/analysis/design.js";
import { asksForExternal, isPlain } from "../../model/analysis/layout.js";
import { COMMON_ZONE } from "../../model/analysis/zones.js";
import type { Graph } from "../../model/graph/graph.js";
import { at, remember, sumOf } from "../../model/support/collections.js";
import type { Factors } from "../../transform/factors.js";
import type { Allowance } from "../effort.js";
import { type Cycles, figuresFrom, type Goal } from "../goal.js";
import type { Box, Picks, Space } from "../space.js";
import type { Setting, Trial } from "../trial.js";
import { AreaFloor } from "./area-floor.js";
import { CycleFloor } from "./cycle-floor.js";
import { areaToHold, type LiveData, liveDataOf, ramBitsIn } from "./live-data.js";
import { OperatorFloor } from "./operator-floor.js";
import { PacedFloor } from "./paced-floor.js";
import { TrafficFloor } from "./traffic-floor.js";
import { type Row, type Tables, tabulate, type ZoneTable } from "./zone-tables.js";

/** A space of fewer plans is searched sooner than its coefficients are priced. */
const FEWEST_PLANS_FOR_COEFFICIENTS = 256;

/** What holds for every variant of a graph. */
export interface Basis {
  readonly operators: OperatorFloor;
  readonly liveData: LiveData | undefined;
  readonly traffic: TrafficFloor;
}

/** A graph belongs to one request, and so to one target. The searches that try a refusal's remedies share its basis. */
const bases = new WeakMap<Graph, Map<string, Basis>>();

export function basisOf({ graph, style, size }: Space, { target, limits }: Setting): Basis {
  const own = remember(bases, graph, () => new Map<string, Basis>());
  const weighs = size >= FEWEST_PLANS_FOR_COEFFICIENTS;
  return remember(own, `${style} ${weighs}`, () => ({
    operators: new OperatorFloor(factsOf(graph), style, weighs, target, limits),
    liveData: liveDataOf(factsOf(graph)),
    traffic: new TrafficFloor(factsOf(graph), target),
  }));
}

function leastOf(rows: readonly Row[], key: Exclude<keyof Row, "picks">): number {
  let least = Infinity;
  for (const row of rows) least = Math.min(least, row[key]);
  return least;
}

const rowsIn = ({ rows, dimensions }: ZoneTable, { lo, hi }: Box): Row[] =>
  rows.filter(({ picks }) =>
    dimensions.every((position, own) => at(picks, own) >= at(lo, position) && at(picks, own) <= at(hi, position)),
  );

/** Figures that no plan of one variant can go below, for each box of factors. */
export class Floors {
  readonly space: Space;
  /** Whether more than the factors decides the cycles. Then zones are not apart, and the floors lie far below the figures. */
  readonly isLoose: boolean;
  /** Whether they are loose, or else miss most of what some factor adds to the area. */
  readonly isBlunt: boolean;
  readonly tables: Tables | undefined;
  /** About how much work one box takes, in gates. */
  readonly workPerBox: number;
  private readonly isOffChip: boolean;
  private readonly cycles: CycleFloor | PacedFloor;
  private readonly skeleton: AreaFloor | undefined;
  private readonly untabled: number[];

  /** `sharpening` has the circuit of the least unfolded plan, and what may be spent on pricing the zones. */
  constructor(
    private readonly trial: Trial,
    private readonly basis: Basis,
    sharpening?: { readonly base: Priced; readonly allowance: Allowance },
  ) {
    const { space, layout, setting } = trial;
    const { graph, style, dimensions } = space;
    const facts = factsOf(graph);
    this.space = space;
    this.isOffChip = asksForExternal(layout);
    this.isLoose = !isPlain(graph, layout);
    this.cycles = this.isLoose ? new PacedFloor(space, layout) : new CycleFloor(graph, style);
    if (sharpening && this.cycles instanceof CycleFloor) {
      this.skeleton = new AreaFloor(facts, setting.target, sharpening.base.area, layout.dsps);
      this.tables = tabulate(trial, facts, this.cycles, sharpening.base, sharpening.allowance);
    }
    const zones = this.tables?.zones ?? [];
    const [tabled, seen] = [new Set(zones.map(({ zone }) => zone)), new Set(zones.flatMap((zone) => zone.dimensions))];
    const { multiplying } = basis.operators;
    this.isBlunt =
      this.isLoose || dimensions.some(({ frontier }, position) => !seen.has(position) && !multiplying.has(frontier));
    this.untabled = [COMMON_ZONE, ...facts.zones.numbers.values()].filter((zone) => !tabled.has(zone));
    this.workPerBox = 20 + graph.nodes.length + 2 * sumOf(zones, ({ rows }) => rows.length);
  }

  /** For the plans with no larger factors. */
  cyclesOf(picks: Picks): Cycles {
    return this.cyclesAt(this.space.factors(picks));
  }

  private cyclesAt(factors: Factors): Cycles {
    const counts = this.cycles.of(factors);
    return typeof counts === "number" ? { cycles: counts, interval: counts } : counts;
  }

  /** The least area of the zones that have no table. */
  areaBeside(box: Box): Cost {
    const { trial, space, skeleton, untabled } = this;
    const [lo, hi] = [space.factors(box.lo), space.factors(box.hi)];
    const products = (zone?: number): Cost => this.basis.operators.of(trial, lo, hi, zone);
    const costs = skeleton ? untabled.map((zone) => skeleton.of(zone, lo, hi, products(zone))) : [products()];
    const fixed = untabled.includes(COMMON_ZONE) ? trial.setting.target.area.fixed : 0;
    return {
      total: fixed + sumOf(costs, ({ total }) => total),
      weighted: fixed + sumOf(costs, ({ weighted }) => weighted),
    };
  }

  /** A period from a path's delay, rounded down as far as the real one could be. */
  periodFrom(pathNs: number): number {
    const { clockNs, setting } = this.trial;
    const { clockToOutput, wire, lut, setup } = setting.target.delays;
    // Every design has a handshake's flag that goes through a lookup table and back.
    return clockNs ?? Math.round(Math.max(pathNs, clockToOutput + wire + lut + setup) * 100 - 1e-6) / 100;
  }

  /** For the plans in a box that meet the goal. Undefined if none can. */
  of(box: Box, goal: Goal): Figures | undefined {
    const { trial, basis, space } = this;
    const [lo, hi] = [space.factors(box.lo), space.factors(box.hi)];
    const counts = this.cyclesAt(basis.traffic.usable(trial, lo, hi, goal));
    let [{ cycles }, { weighted, total }, pathNs] = [counts, this.areaBeside(box), 0];
    if (this.tables) {
      const { zones, runs } = this.tables;
      let candidates = zones.map((table) => rowsIn(table, box));
      // A choice that fails even beside the best of every other zone is out, and that may raise what the best is.
      for (let isNarrowed = true, sweeps = 0; isNarrowed; sweeps++) {
        const least = (key: "area" | "total" | "throughNs" | "chainCycles"): number =>
          sumOf(candidates, (rows) => leastOf(rows, key));
        const [areas, totals, throughNs, chainCycles] = [
          least("area"),
          least("total"),
          least("throughNs"),
          least("chainCycles"),
        ];
        if (areas === Infinity) return undefined;
        for (const rows of candidates)
          [cycles, pathNs] = [Math.max(cycles, leastOf(rows, "ownCycles")), Math.max(pathNs, leastOf(rows, "ownNs"))];
        [cycles, pathNs] = [Math.max(cycles, runs * (1 + chainCycles)), Math.max(pathNs, throughNs)];
        isNarrowed = false;
        const narrowed =
          sweeps === 2
            ? candidates
            : candidates.map((rows) => {
                if (rows.length === 1) return rows;
                const [ownArea, ownTotal, ownNs, ownCycles] = [
                  leastOf(rows, "area"),
                  leastOf(rows, "total"),
                  leastOf(rows, "throughNs"),
                  leastOf(rows, "chainCycles"),
                ];
                const kept = rows.filter((row) =>
                  goal.meets(
                    figuresFrom(
                      { weighted: weighted + areas - ownArea + row.area, total: total + totals - ownTotal + row.total },
                      Math.max(cycles, row.ownCycles, runs * (1 + chainCycles - ownCycles + row.chainCycles)),
                      this.periodFrom(Math.max(pathNs, row.ownNs, throughNs - ownNs + row.throughNs)),
                    ),
                  ),
                );
                isNarrowed ||= kept.length < rows.length;
                return kept;
              });
        if (!isNarrowed) [weighted, total] = [weighted + areas, total + totals];
        candidates = narrowed;
      }
    }
    const { target } = trial.setting;
    const held = this.isOffChip
      ? 0
      : Math.max(
          basis.liveData ? areaToHold(basis.liveData, target, ramBitsIn(target, goal), trial.pins) : 0,
          basis.traffic.areaToFeed(trial, lo, goal),
        );
    const cost = { total: Math.max(total, held), weighted: Math.max(weighted, held) };
    const periodNs = this.periodFrom(Math.max(pathNs, basis.operators.pathNs(trial, lo, hi, cost.total)));
    const floor = figuresFrom(cost, this.tables ? cycles : counts, periodNs, trial.layout.rootFactor);
    return goal.meets(floor) ? floor : undefined;
  }
}
