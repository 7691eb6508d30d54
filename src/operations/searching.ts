import { type Fitting, fillOf } from "../estimate/devices.js";
import { type Estimate, figuresOf } from "../estimate/estimate.js";
import { missingCosts } from "../estimate/operator-cost.js";
import type { Priced } from "../estimate/price.js";
import { Goal } from "../heuristic/goal.js";
import type { Move } from "../heuristic/greedy.js";
import { Layouts, type Result } from "../heuristic/layouts.js";
import { DEFAULT_EFFORT, type Outcome, type Search } from "../heuristic/search.js";
import { type Picks, Space } from "../heuristic/space.js";
import type { Found, Trial } from "../heuristic/trials.js";
import { sure } from "../model/support/collections.js";
import { DefactorError, refuseIfWrong, warning } from "../model/support/diagnostic.js";
import { unlessTooLarge } from "../model/support/limits.js";
import { factorsById, readFactors } from "../transform/factors.js";
import { LAYOUT_FIELDS, type LayoutFields, layoutFieldsOf, readLayout } from "../transform/layout.js";
import { wideningFaults } from "../transform/widening.js";
import type { Optimum, Pareto, Progress } from "./answers.js";
import { clockObstacle, shortestClock } from "./clock.js";
import { layoutOf } from "./graphs.js";
import type { Job } from "./job.js";
import { obstacles, UNFINISHED, verdict } from "./obstacles.js";
import { namedDevice } from "./parts.js";

import { estimateFor, type FullPlan, withClock } from "./pricing.js";
import { InfeasibleError } from "./problem.js";
import { askFor, type Probe, remedies } from "./remedies.js";
import { warnIfNoDevice, warnIfTight } from "./room.js";

/** For trying remedies before they are advised: the effort of each, and the gates that they may map together. */
const [PROBING_EFFORT, PROBING_WORK, PLANS_IN_A_PROBE] = [200, 2e6, 4];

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

const fittingOf = ({ request }: Job): Fitting => ({ fill: request.search?.fill, device: namedDevice(request).device });

/** A plan's style, clock and layout stand in for the search's, so that one request serves every route. */
function searchFor(job: Job): { layouts: Layouts; goal: Goal } {
  const { graph, target, limits, shouldStop } = job;
  const { plan = {}, constraints = {}, search = {} } = job.request;
  const clockNs = constraints.clockNs ?? plan.clockNs;
  const fixed = readFactors(graph, search.fixed ?? {}, "/search/fixed");
  const { device, unknown } = namedDevice(job.request);
  if (unknown) throw new DefactorError([unknown]);
  const goal = new Goal({ ...constraints, clockNs }, device);
  const asked = givenLayout(job);
  // Products beyond the DSP blocks that there are go into logic.
  const dsps = Math.min(asked.dsps ?? Infinity, goal.room.dsps);
  const given = target.fabric.dsp && dsps < Infinity ? { ...asked, dsps } : asked;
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
  const onProgress = (): void => job.onProgress?.(() => progressOf(layouts, goal));
  const layouts = new Layouts(
    { space, target, clockNs, limits, effort, onProgress, shouldStop },
    given,
    goal.room.pins,
  );
  return { layouts, goal };
}

function planOf({ pricer, fields }: Trial, picks: Picks): FullPlan {
  const { space, clockNs } = pricer.setting;
  return withClock({ ...fields, style: space.style, factors: factorsById(space.graph, space.factors(picks)) }, clockNs);
}

function progressOf(layouts: Layouts, goal: Goal): Progress {
  const leaderOf = ({ trial, picks, figures: { total, blockRams, dsps, cycles, latencyNs } }: Found) => ({
    plan: planOf(trial, picks),
    area: total,
    blockRams,
    dsps,
    cycles,
    latencyNs,
  });
  const best = layouts.known(goal);
  return { evaluated: layouts.evaluated, objective: goal.objective, ...(best && { best: leaderOf(best) }) };
}

function estimateAt(job: Job, { trial, picks }: Found): { priced: Priced; estimate: Estimate } {
  const priced = trial.pricer.build(picks);
  return { priced, estimate: estimateFor(job, priced, planOf(trial, picks), fittingOf(job)) };
}

type Traced = Outcome & { readonly moves?: () => Move[] };

/** The greedy moves come first, so the exact search is never worse than they are. */
function searchExactly(search: Search, goal: Goal): Traced {
  search.greedy(goal);
  return search.exact(goal);
}

function searchGreedily(search: Search, goal: Goal): Traced {
  const greedy = search.greedy(goal);
  let best = greedy && goal.meets(greedy.current.figures) ? greedy.current : undefined;
  if (!best) {
    // The moves can end in a corner, and "infeasible" must mean that there is no plan at all.
    const outcome = search.exact(goal);
    if (!outcome.best) return outcome;
    best = outcome.best;
    greedy?.jumpTo(best);
  }
  const known = search.bounded(goal);
  const isProven = known.isProven && goal.compare(best.figures, sure(known.best).figures) <= 0;
  const moves = (): Move[] => greedy?.moves((picks) => search.pricer.figuresAt(picks)) ?? [];
  return { best, isProven, lowerBound: known.lowerBound, moves };
}

const bestFor = ({ request }: Job, layouts: Layouts, goal: Goal): Result<Traced> =>
  request.search?.strategy === "greedy" ? layouts.best(goal, searchGreedily, false) : layouts.best(goal, searchExactly);

/** Searches the part of the device that leaves room for placement, and all of it only if that finds nothing. */
function withRoom<T>(job: Job, goal: Goal, search: (goal: Goal) => T, isFound: (result: T) => boolean): T {
  const [roomy = goal, whole] = goal.within(fillOf(job.target, fittingOf(job)));
  const result = search(roomy);
  return whole && !isFound(result) ? search(whole) : result;
}

/** `tried` tells what one plan costs. Remedies are tried for as long as there is work left for a few. */
function probeOf(job: Job, tried: Layouts): Probe {
  let work = (PLANS_IN_A_PROBE * tried.work) / tried.evaluated;
  return (request) => {
    if (work > PROBING_WORK) return undefined;
    const effort = Math.min(PROBING_EFFORT, job.request.search?.effort ?? Infinity);
    const changed = { ...request, target: job.target, search: { ...request.search, effort } };
    const { layouts, goal } = searchFor({ ...job, request: changed, warnings: [], onProgress: undefined });
    const found = unlessTooLarge(() => bestFor(job, layouts, goal).best);
    work += layouts.work;
    return found !== undefined;
  };
}

function refuseGoal(job: Job, layouts: Layouts, goal: Goal, isProven: boolean): never {
  const { clockNs } = goal.constraints;
  let isBestProven = isProven;
  const knownFor = (other: Goal): Found | undefined => {
    layouts.renew();
    if (!layouts.best(other, searchExactly).isProven) isBestProven = false;
    return layouts.known(other);
  };
  const isTimed = layouts.points.some(({ figures }) => goal.meetsClock(figures));
  // With no limit on time, the search that has just failed was already after any plan that fits.
  const fastest = isTimed && goal.times.length > 0 ? knownFor(goal.fastest()) : undefined;
  const best = fastest ?? (isTimed ? knownFor(new Goal({ clockNs }, undefined, "area")) : undefined);
  if (best) {
    const { estimate } = estimateAt(job, best);
    const [{ space }, own] = [layouts.setting, goal.withPins(estimate.pins)];
    const hint = remedies(job, own, best.figures, estimate, probeOf(job, layouts), isBestProven);
    const diagnostics = [
      verdict(own, best.figures, estimate, isProven, hint),
      ...obstacles(space, own, best.figures, estimate),
    ];
    throw new InfeasibleError(diagnostics, estimate);
  }
  const [nearest] = layouts.points.sort((a, b) => a.figures.criticalPathNs - b.figures.criticalPathNs);
  if (!nearest) throw sure(layouts.refusal);
  const { trial, picks } = nearest;
  const { pricer } = trial;
  const reached = shortestClock(job, pricer.designAt(picks), pricer.build(picks), sure(clockNs));
  const estimate = estimateFor(job, reached.priced, withClock(planOf(trial, picks), reached.clockNs), fittingOf(job));
  const hint = askFor(job, goal, figuresOf(reached.priced, reached.clockNs), estimate);
  const obstacle = clockObstacle(reached, sure(clockNs), "/constraints/clockNs", hint);
  const message = obstacle.message + (isProven ? "" : UNFINISHED);
  throw new InfeasibleError([{ ...obstacle, message }], estimate);
}

export function optimizeRequest(job: Job): { priced: Priced; optimum: Optimum } {
  const { layouts, goal } = searchFor(job);
  const { best, isProven, lowerBound } = withRoom(
    job,
    goal,
    (one) => bestFor(job, layouts, one),
    (result) => result.best !== undefined,
  );
  if (!best) refuseGoal(job, layouts, goal, isProven);
  const { priced, estimate } = estimateAt(job, best);
  if (job.shouldStop?.())
    job.warnings.push(warning("stopped", "/search", "The search was stopped. This is the best that it had found."));
  warnIfNoDevice(job, estimate, job.request.search?.fixed ?? {});
  warnIfTight(job, estimate, fittingOf(job));
  const trace = best.outcome.moves?.().map((move) => ({
    factors: planOf(best.trial, move.picks).factors,
    area: move.figures.area,
    latencyNs: move.figures.latencyNs,
    cost: Number(move.cost.toPrecision(6)),
  }));
  return {
    priced,
    optimum: {
      plan: estimate.plan,
      estimate,
      objective: goal.objective,
      optimal: isProven,
      lowerBound,
      evaluated: layouts.evaluated,
      ...(trace ? { trace } : {}),
    },
  };
}

export function paretoRequest(job: Job): Pareto {
  const { layouts, goal } = searchFor(job);
  const { points, isComplete } = withRoom(
    job,
    goal,
    (one) => layouts.pareto(one),
    (front) => front.points.length > 0,
  );
  if (points.length === 0) refuseGoal(job, layouts, goal, isComplete);
  const estimates = points.map((point) => estimateAt(job, point).estimate);
  if (goal.device) warnIfTight(job, sure(estimates.at(-1)), fittingOf(job));
  return { points: estimates, complete: isComplete };
}
