import { asksForExternal, mayAddCycles } from "../../model/analysis/layout.js";
import { Neighbourhood } from "../../model/analysis/neighbourhood.js";
import { scheduleOf } from "../../model/analysis/schedule.js";
import { unlessTooLarge } from "../../model/support/limits.js";
import { Meter } from "../../model/support/meter.js";
import { pace } from "../../transform/arrange.js";
import type { LayoutFields } from "../../transform/layout.js";
import { Chains } from "../../transform/overlap/clusters.js";
import type { Allowance } from "../effort.js";
import type { Goal } from "../goal.js";
import type { Picks } from "../space.js";
import type { Found, Trial, Variant } from "../trial.js";
import type { Trials } from "../trials.js";

/** The part of a search's work that tuning may add. */
const WORK_SHARE = 0.1;
/** Neither a few bits a cycle nor a pipeline of the search's own choosing is expected to cut the period by more than this. */
const HOPEFUL_PERIOD = 0.4;
/** A pipeline adds cycles, so its clock is worked out again from them. */
const MOST_CLOCKS = 3;

/** Tries plans one by one, and keeps the best that meets a goal. */
export class Attempts {
  private readonly allowances: readonly [usual: Allowance, longer: Allowance];

  /** `periodNs` is that of some plan. */
  constructor(
    private readonly trials: Trials,
    readonly goal: Goal,
    allowance: Allowance,
    readonly periodNs: number,
    public best: Found | undefined,
  ) {
    this.allowances = [allowance.part(WORK_SHARE), allowance.part(2 * WORK_SHARE)];
  }

  /** It works on for longer while it has no plan at all. */
  private get allowance(): Allowance {
    return this.allowances[this.best ? 0 : 1];
  }

  get isSpent(): boolean {
    return this.allowance.isSpent;
  }

  meets(found: Found | undefined): boolean {
    return found !== undefined && this.goal.accepts(found);
  }

  isBetter(found: Found | undefined, than: Found | undefined): boolean {
    if (!found || !this.meets(found)) return false;
    return !than || !this.meets(than) || this.goal.compare(found.figures, than.figures) < 0;
  }

  /** No plan with more cycles than this is worth its price. */
  mostCycles(rootFactor: number): number {
    return this.goal.cyclesAt(this.goal.constraints.clockNs ?? HOPEFUL_PERIOD * this.periodNs, rootFactor);
  }

  /** Whether a plan's schedule alone leaves it a chance. That is far quicker to find than its price. */
  private mayBeInTime(trial: Trial, picks: Picks): boolean {
    const { layout, space, setting } = trial;
    const meter = new Meter(setting.limits);
    const least = (): number => {
      const { graph } = pace(trial.designAt(picks), meter);
      return layout.overlap < Infinity
        ? new Chains(true, 0).shortestInterval(graph.root)
        : scheduleOf(new Neighbourhood(graph), meter).cycles;
    };
    const cycles = this.goal.times.length === 0 || trial.isKnown(picks) ? 1 : (unlessTooLarge(least) ?? Infinity);
    this.allowance.spend(meter.spent + space.graph.nodes.length);
    return cycles <= this.mostCycles(layout.rootFactor);
  }

  private price({ fields, space }: Variant, clockNs: number | undefined, picks: Picks): Found | undefined {
    const trial = this.trials.of({ fields, space, clockNs });
    if (trial.pins > this.goal.room.pins || (this.isSpent && !trial.isKnown(picks)) || !this.mayBeInTime(trial, picks))
      return undefined;
    const found = trial.price(picks, this.allowance);
    if (this.isBetter(found, this.best)) this.best = found;
    return found;
  }

  /** The longest clock at which a plan's cycles would meet the limits, if it misses them only by its period. */
  private clockFor({ figures, trial }: Found): number | undefined {
    const { goal } = this;
    const { space, layout } = trial;
    const missed = goal.missedTimes(figures);
    // A design whose memories add cycles is a pipeline already, so a clock changes nothing about its ports.
    const hasReason = asksForExternal(layout) || (goal.limitsRate && mayAddCycles(space.graph, layout));
    const isFree = goal.constraints.clockNs === undefined && hasReason;
    if (!isFree || missed.length === 0 || missed.some(([name]) => !name.endsWith("Ns"))) return undefined;
    const clockNs =
      Math.floor(100 * figures.periodNs * Math.min(...missed.map(([name, limit]) => limit / figures[name]))) / 100;
    return clockNs >= HOPEFUL_PERIOD * this.periodNs ? clockNs : undefined;
  }

  /** Prices a plan. Where the request leaves the clock open, it is pipelined as far as its rate needs. */
  attempt(variant: Variant, picks: Picks): Found | undefined {
    let found = this.price(variant, this.goal.constraints.clockNs, picks);
    for (let tries = 0; found && tries < MOST_CLOCKS; tries++) {
      const clockNs = this.clockFor(found);
      if (clockNs === undefined || !this.goal.meetsClock(found.figures)) break;
      found = this.price(variant, clockNs, picks) ?? found;
    }
    return found;
  }

  /** The same plan with some other choices. */
  changed({ trial, picks }: Found, fields: LayoutFields): Found | undefined {
    return this.attempt(this.trials.of(trial, fields), picks);
  }
}
