import type { Priced } from "../estimate/price.js";
import type { Estimate } from "../estimate/schema.js";
import { type Fitting, fillOf } from "../estimate/targets/devices.js";
import { missingCosts } from "../estimate/targets/operator-cost.js";
import { DEFAULT_EFFORT } from "../heuristic/effort.js";
import { Explorer, type Proof } from "../heuristic/explorer.js";
import { Goal } from "../heuristic/goal.js";
import type { Axes, Leaders } from "../heuristic/leaders.js";
import { type Picks, Space } from "../heuristic/space.js";
import type { Found, Trial } from "../heuristic/trial.js";
import { DefactorError, refuseIfWrong, warning } from "../model/support/diagnostic.js";
import { factorsById, readFactors } from "../transform/factors.js";
import { LAYOUT_FIELDS, type LayoutFields, layoutFieldsOf, readLayout } from "../transform/layout.js";
import { wideningFaults } from "../transform/widening.js";
import { layoutOf } from "./graphs.js";
import { estimateFor, type FullPlan, withClock } from "./pricing.js";
import type { Progress } from "./requests/answers.js";
import type { Job } from "./requests/job.js";
import { namedDevice } from "./requests/part-numbers.js";

/** The search's own fields, and the plan's for those that it lacks. Each is checked where it stands. */
function givenLayout(job: Job): LayoutFields {
  const { plan = {}, search = {} } = job.request;
  const lent = Object.fromEntries(
    LAYOUT_FIELDS.map((name) => [name, search[name] === undefined ? plan[name] : undefined]),
  );
  layoutOf(job, search, "/search");
  layoutOf(job, lent, "/plan");
  return { ...layoutFieldsOf(lent), ...layoutFieldsOf(search) };
}

export const fittingOf = ({ request }: Job): Fitting => ({
  fill: request.search?.fill,
  device: namedDevice(request).device,
});

export function planOf({ space, clockNs, fields }: Trial, picks: Picks): FullPlan {
  return withClock({ ...fields, style: space.style, factors: factorsById(space.graph, space.factors(picks)) }, clockNs);
}

export function estimateAt(job: Job, { trial, picks }: Found): { priced: Priced; estimate: Estimate } {
  const priced = trial.build(picks);
  return { priced, estimate: estimateFor(job, priced, planOf(trial, picks), fittingOf(job)) };
}

const summaryOf = ({ trial, picks, figures: { total, blockRams, dsps, cycles, latencyNs } }: Found) => ({
  plan: planOf(trial, picks),
  area: total,
  blockRams,
  dsps,
  cycles,
  latencyNs,
});

/** The search that a request asks for. A plan's style, clock and layout stand in for the search's, so that one request serves every route. */
export class Seeker {
  readonly explorer: Explorer;
  readonly goal: Goal;
  /** Those for the request's own goal, which progress speaks of. */
  private watched: Leaders | undefined;

  constructor(private readonly job: Job) {
    const { graph, target, limits, shouldStop } = job;
    const { plan = {}, constraints = {}, search = {} } = job.request;
    const clockNs = constraints.clockNs ?? plan.clockNs;
    const fixed = readFactors(graph, search.fixed ?? {}, "/search/fixed");
    const { device, unknown } = namedDevice(job.request);
    if (unknown) throw new DefactorError([unknown]);
    this.goal = new Goal({ ...constraints, clockNs }, device);
    const { room } = this.goal;
    const given = givenLayout(job);
    const dsps = target.fabric.dsp && room.dsps < (given.dsps ?? Infinity) ? room.dsps : given.dsps;
    refuseIfWrong(missingCosts(graph, target));
    if (Object.keys(plan.factors ?? {}).length > 0) {
      const message = "The plan's factors are ignored, because this operation searches for its own.";
      job.warnings.push(warning("ignored", "/plan/factors", message, { hint: 'Put those to keep in "search.fixed".' }));
    }
    const space = new Space(graph, search.style ?? plan.style ?? "lanes", fixed);
    const pointers = {
      factors: "/search/fixed",
      layout: (search.rootFactor ?? search.widenPorts) === undefined ? "/plan" : "/search",
    };
    refuseIfWrong(
      wideningFaults(graph, readLayout(graph, given, "/search"), space.leastFactors, space.style, limits, pointers),
    );
    const effort = search.effort ?? DEFAULT_EFFORT;
    const onPlan = (): void => job.onProgress?.(() => this.progress());
    this.explorer = new Explorer({
      space,
      target,
      clockNs,
      given,
      dsps,
      mayUseExternal: search.external ?? false,
      pins: room.pins,
      limits,
      effort,
      onPlan,
      shouldStop,
    });
  }

  /** Searches the part of the device that leaves room for placement, and all of it only if that finds nothing. */
  seek<T extends Proof>(explore: (leaders: Leaders) => T, axes?: Axes): { leaders: Leaders; proof: T } {
    const within = (goal: Goal) => {
      const leaders = this.explorer.leadersFor(goal, axes);
      this.watched = leaders;
      return { leaders, proof: explore(leaders) };
    };
    const [roomy = this.goal, whole] = this.goal.within(fillOf(this.job.target, fittingOf(this.job)));
    const first = within(roomy);
    return whole && !first.leaders.best ? within(whole) : first;
  }

  private progress(): Progress {
    const { explorer, watched, goal } = this;
    const counted = { evaluated: explorer.ledger.plans, objective: goal.objective };
    if (!watched?.best) return counted;
    const { best, all, axes } = watched;
    if (axes) return { ...counted, points: all.map(summaryOf) };
    const score = goal.scoreOf(best.figures);
    const bound = explorer.boundSoFar(watched);
    if (bound === undefined) return { ...counted, best: summaryOf(best) };
    const lowerBound = Math.min(score, bound);
    return { ...counted, best: summaryOf(best), lowerBound, gap: score > 0 ? 1 - lowerBound / score : 0 };
  }
}
