import { type Cost, NO_COST } from "../estimate/area.js";
import type { Figures } from "../estimate/estimate.js";
import type { Priced } from "../estimate/price.js";
import { factsOf } from "../model/analysis/design.js";
import { isPlain } from "../model/analysis/layout.js";
import { COMMON_ZONE } from "../model/analysis/zones.js";
import { at, sumOf } from "../model/support/collections.js";
import { AreaFloor } from "./area-floor.js";
import { beatsPerStep } from "./beats.js";
import { CycleFloor } from "./cycle-floor.js";
import { figuresFrom, type Goal } from "./goal.js";
import type { Allowance, Setting } from "./pricer.js";
import type { Box } from "./space.js";
import { type Row, type Tables, tabulate, type ZoneTable } from "./zone-tables.js";

function leastOf(rows: readonly Row[], key: Exclude<keyof Row, "picks">): number {
  let least = Infinity;
  for (const row of rows) least = Math.min(least, row[key]);
  return least;
}

const rowsIn = ({ rows, dimensions }: ZoneTable, { lo, hi }: Box): Row[] =>
  rows.filter(({ picks }) =>
    dimensions.every((position, own) => at(picks, own) >= at(lo, position) && at(picks, own) <= at(hi, position)),
  );

/** Figures that no plan in a box can go below. */
export class Floors {
  /** Whether more than the factors decides the cycles. Then zones are not apart, and the floors lie far below the figures. */
  readonly isLoose: boolean;
  readonly cycles: CycleFloor;
  readonly tables: Tables | undefined;
  /** About how much work one box takes, in gates. */
  readonly workPerBox: number;
  private readonly skeleton: AreaFloor | undefined;
  private readonly untabled: number[];
  private readonly beats: number;

  /** `base` is the circuit of the first plan, if it could be priced. */
  constructor(
    private readonly setting: Setting,
    base: Priced | undefined,
    allowance: Allowance,
  ) {
    const { graph, style } = setting.space;
    const facts = factsOf(graph);
    this.isLoose = !isPlain(graph, setting.layout);
    this.beats = this.isLoose ? beatsPerStep(graph, setting.layout) : 0;
    this.cycles = new CycleFloor(graph, style, this.isLoose);
    this.skeleton = base && new AreaFloor(facts, setting.target, base.area, this.isLoose, setting.layout.dsps);
    this.tables = base && !this.isLoose ? tabulate(setting, facts, this.cycles, base, allowance) : undefined;
    const tabled = new Set(this.tables?.zones.map(({ zone }) => zone));
    this.untabled = [COMMON_ZONE, ...facts.zones.numbers.values()].filter((zone) => !tabled.has(zone));
    this.workPerBox = 20 + graph.nodes.length + 2 * sumOf(this.tables?.zones ?? [], ({ rows }) => rows.length);
  }

  /** The least area of the zones that have no table. */
  areaBeside(box: Box): Cost {
    const { space, target } = this.setting;
    const [lo, hi] = [space.factors(box.lo), space.factors(box.hi)];
    const costs = this.untabled.map((zone) => this.skeleton?.of(zone, lo, hi) ?? NO_COST);
    const fixed = this.untabled.includes(COMMON_ZONE) ? target.area.fixed : 0;
    return {
      total: fixed + sumOf(costs, ({ total }) => total),
      weighted: fixed + sumOf(costs, ({ weighted }) => weighted),
    };
  }

  /** A period from a path's delay, rounded down as far as the real one could be. */
  periodFrom(pathNs: number): number {
    const { clockNs, target } = this.setting;
    const { clockToOutput, lut, setup } = target.delays;
    // Every design has a handshake's flag that goes through a lookup table and back.
    return clockNs ?? Math.round(Math.max(pathNs, clockToOutput + lut + setup) * 100 - 1e-6) / 100;
  }

  /** For the plans in a box that meet the goal. Undefined if none can. */
  of(box: Box, goal: Goal, beats = this.beats): Figures | undefined {
    let cycles = Math.max(beats, this.cycles.of(this.setting.space.factors(box.hi)));
    let [{ weighted, total }, pathNs] = [this.areaBeside(box), 0];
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
    const floor = figuresFrom({ weighted, total }, cycles, this.periodFrom(pathNs), this.setting.layout.rootFactor);
    return goal.meets(floor) ? floor : undefined;
  }
}
