import { type Estimate, pinsOf } from "../estimate/estimate.js";
import { missingCosts } from "../estimate/operator-cost.js";
import type { Priced } from "../estimate/price.js";
import { builtInTarget, type Device, TARGET_NAMES } from "../estimate/target.js";
import { Goal } from "../heuristic/goal.js";
import type { Point } from "../heuristic/pricer.js";
import { DEFAULT_EFFORT, type Outcome, Search } from "../heuristic/search.js";
import { Space } from "../heuristic/space.js";
import { sure } from "../model/support/collections.js";
import { didYouMean, quote, refuse, refuseIfWrong, warning } from "../model/support/diagnostic.js";
import { factorsById, readFactors } from "../transform/factors.js";
import type { LayoutFields } from "../transform/layout.js";
import { readLayout } from "../transform/layout.js";
import type { Optimum, Pareto } from "./answers.js";
import { clockObstacle, shortestClock } from "./clock.js";
import { layoutOf } from "./graphs.js";
import type { Job } from "./job.js";
import { obstacles, verdict } from "./obstacles.js";
import { estimateFor, type FullPlan, warnIfNoDevice, withClock } from "./pricing.js";
import { InfeasibleError } from "./problem.js";

function deviceOf({ target, request }: Job): Device | undefined {
  const name = request.constraints?.device;
  if (name === undefined) return undefined;
  const isNamed = (device: Device): boolean => device.name.toLowerCase() === name.trim().toLowerCase();
  const device = target.devices.find(isNamed);
  if (device) return device;
  const other = TARGET_NAMES.find((candidate) => builtInTarget(candidate).devices.some(isNamed));
  const hint = other
    ? `Choose the target ${quote(other)}.`
    : didYouMean(
        name,
        target.devices.map((known) => known.name),
      );
  return refuse(
    "unknown-device",
    "/constraints/device",
    `The target ${quote(target.name)} has no device ${quote(name)}.`,
    { hint },
  );
}

function givenLayout({ request: { plan = {}, search = {} } }: Job): LayoutFields {
  return { elementsPerBeat: search.elementsPerBeat ?? plan.elementsPerBeat, storage: search.storage ?? plan.storage };
}

/** A plan's style and clock stand in for the search's, so that one request serves every route. */
function searchFor(job: Job): { search: Search; goal: Goal } {
  const { graph, target, limits, onProgress } = job;
  const { plan = {}, constraints = {}, search = {} } = job.request;
  const clockNs = constraints.clockNs ?? plan.clockNs;
  const fixed = readFactors(graph, search.fixed ?? {}, "/search/fixed");
  layoutOf(job, search, "/search");
  layoutOf(job, plan);
  const layout = readLayout(graph, givenLayout(job), "/search");
  const goal = new Goal({ ...constraints, clockNs }, deviceOf(job), pinsOf(graph.nodes, layout));
  refuseIfWrong(missingCosts(graph, target));
  if (Object.keys(plan.factors ?? {}).length > 0) {
    const message = "The plan's factors are ignored, because this operation searches for its own.";
    job.warnings.push(warning("ignored", "/plan/factors", message, { hint: 'Put those to keep in "search.fixed".' }));
  }
  const space = new Space(graph, search.style ?? plan.style ?? "lanes", fixed);
  const effort = search.effort ?? DEFAULT_EFFORT;
  return { search: new Search({ space, layout, target, clockNs, limits, effort, onProgress }, goal), goal };
}

function planOf(job: Job, { setting: { space, clockNs } }: Search, { picks }: Point): FullPlan {
  return withClock(
    { ...givenLayout(job), style: space.style, factors: factorsById(space.graph, space.factors(picks)) },
    clockNs,
  );
}

function estimateAt(job: Job, search: Search, point: Point): { priced: Priced; estimate: Estimate } {
  const priced = search.pricer.build(point.picks);
  return { priced, estimate: estimateFor(job, priced, planOf(job, search, point)) };
}

/** The greedy moves come first, so the exact search is never worse than they are. */
function searchExactly(search: Search, goal: Goal): Outcome {
  search.greedy(goal);
  return search.exact(goal);
}

function refuseGoal(job: Job, search: Search, goal: Goal, isProven: boolean): never {
  const { area, clockNs } = goal.constraints;
  const bestFor = (other: Goal): Point | undefined => {
    search.renew();
    return searchExactly(search, other).best;
  };
  const isTimed = search.pricer.points.some(({ figures }) => goal.meetsClock(figures));
  const best = isTimed
    ? (bestFor(new Goal({ area, clockNs }, goal.device, goal.pins, "latencyNs")) ??
      bestFor(new Goal({ clockNs }, undefined, goal.pins, "area")))
    : undefined;
  if (best) {
    const { estimate } = estimateAt(job, search, best);
    const diagnostics = [
      verdict(goal, best.figures, estimate, isProven),
      ...obstacles(search.setting.space, goal, best.figures, estimate),
    ];
    throw new InfeasibleError(diagnostics, estimate);
  }
  const [nearest] = search.pricer.points.toSorted((a, b) => a.figures.criticalPathNs - b.figures.criticalPathNs);
  if (!nearest) throw sure(search.pricer.refusal);
  const reached = shortestClock(job, search.pricer.build(nearest.picks).circuit.design, sure(clockNs));
  const obstacle = clockObstacle(reached.priced, sure(clockNs), reached.clockNs, "/constraints/clockNs");
  throw new InfeasibleError(
    [obstacle],
    estimateFor(job, reached.priced, withClock(planOf(job, search, nearest), reached.clockNs)),
  );
}

function searchGreedily(job: Job, search: Search, goal: Goal): Outcome & Pick<Optimum, "trace"> {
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
  const trace = (greedy?.moves((picks) => search.pricer.figuresAt(picks)) ?? []).map((move) => ({
    factors: planOf(job, search, move).factors,
    area: move.figures.area,
    latencyNs: move.figures.latencyNs,
    cost: Number(move.cost.toPrecision(6)),
  }));
  return { best, isProven, lowerBound: known.lowerBound, trace };
}

export function optimizeRequest(job: Job): { priced: Priced; optimum: Optimum } {
  const { search, goal } = searchFor(job);
  const isGreedy = job.request.search?.strategy === "greedy";
  const { best, isProven, lowerBound, ...more } = isGreedy
    ? searchGreedily(job, search, goal)
    : searchExactly(search, goal);
  if (!best) refuseGoal(job, search, goal, isProven);
  const { priced, estimate } = estimateAt(job, search, best);
  warnIfNoDevice(job, estimate);
  const { evaluated } = search.pricer;
  return {
    priced,
    optimum: {
      plan: estimate.plan,
      estimate,
      objective: goal.objective,
      optimal: isProven,
      lowerBound,
      evaluated,
      ...more,
    },
  };
}

export function paretoRequest(job: Job): Pareto {
  const { search, goal } = searchFor(job);
  const { points, isComplete } = search.pareto(goal);
  if (points.length === 0) refuseGoal(job, search, goal, isComplete);
  return { points: points.map((point) => estimateAt(job, search, point).estimate), complete: isComplete };
}
