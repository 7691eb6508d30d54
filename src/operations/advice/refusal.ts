import { figuresOf } from "../../estimate/estimate.js";
import type { Proof } from "../../heuristic/explorer.js";
import { Goal } from "../../heuristic/goal.js";
import type { Found } from "../../heuristic/trial.js";
import { sure } from "../../model/support/collections.js";
import { quote } from "../../model/support/diagnostic.js";
import { unlessTooLarge } from "../../model/support/limits.js";
import { estimateFor, withClock } from "../pricing.js";
import type { Job } from "../requests/job.js";
import { InfeasibleError } from "../requests/problem.js";
import { estimateAt, fittingOf, planOf, Seeker } from "../seeker.js";
import { clockObstacle, shortestClock } from "./clock.js";
import { caveatOf, obstacles, tooMuchData, verdict } from "./obstacles.js";
import { partitionAdvice } from "./partition-advice.js";
import { askFor, type Probe, remedies } from "./remedies.js";
import { listed } from "./wording.js";

// The answer to a search that has found no plan.

/** For trying remedies before they are advised: the effort of each, and the gates that they may map together. */
const [PROBING_EFFORT, PROBING_WORK, PLANS_IN_A_PROBE] = [200, 2e6, 4];

/** `tried` tells what one plan costs. Remedies are tried for as long as there is work left for a few. */
function probeOf(job: Job, tried: Seeker): Probe {
  const { ledger } = tried.explorer;
  let work = (PLANS_IN_A_PROBE * ledger.work) / ledger.plans;
  return (request) => {
    if (work > PROBING_WORK || ledger.isStopped()) return undefined;
    const effort = Math.min(PROBING_EFFORT, job.request.search?.effort ?? Infinity);
    const changed = { ...request, target: job.target, search: { ...request.search, effort } };
    // Any plan will do, so the search ends at its first.
    const shouldStop = (): boolean => leaders.best !== undefined || ledger.isStopped();
    const { explorer, goal } = new Seeker({
      ...job,
      request: changed,
      warnings: [],
      onProgress: undefined,
      shouldStop,
    });
    const leaders = explorer.leadersFor(goal);
    unlessTooLarge(() => explorer.explore(leaders));
    work += explorer.ledger.work;
    return leaders.best !== undefined;
  };
}

/** A sentence to follow the other remedies, if external memory was seen to help. */
function externalAdvice({ request }: Job, { explorer, goal }: Seeker, best: Found): string {
  const isFull = !request.search?.external && !goal.fits(best.figures);
  const storage = isFull ? unlessTooLarge(() => explorer.planOffChip(goal))?.trial.fields.storage : undefined;
  const ids = Object.entries(storage ?? {}).flatMap(([id, kind]) => (kind === "external" ? [quote(id)] : []));
  return ids.length > 0 ? ` Or set "external" to true: a plan then meets them, with ${listed(ids)} off the chip.` : "";
}

export function refuseGoal(job: Job, seeker: Seeker, proof: Proof): never {
  const { explorer, goal } = seeker;
  const { points } = explorer.trials;
  const { clockNs } = goal.constraints;
  const excessData = tooMuchData(job, goal, explorer.liveData);
  const isFarOff = excessData.length > 0 || explorer.isHopeless(goal);
  let isBestProven = true;
  const bestFor = (other: Goal): Found | undefined => {
    const leaders = explorer.leadersFor(other);
    // No plan comes near, so the nearest is not worth waiting for.
    const isKnown = isFarOff && leaders.best !== undefined && !explorer.isSmall;
    explorer.renew();
    if (isKnown || explorer.explore(leaders).bound < Infinity) isBestProven = false;
    return leaders.best;
  };
  // The floors may have ruled everything out before any plan was priced.
  const isTimed = points.length === 0 || points.some(({ figures }) => goal.meetsClock(figures));
  // With no limit on time, the search that has just failed was already after any plan that fits.
  const fastest = isTimed && goal.times.length > 0 ? bestFor(goal.fastest()) : undefined;
  const best = fastest ?? (isTimed ? bestFor(new Goal({ clockNs }, undefined, { objective: "area" })) : undefined);
  if (best) {
    const { estimate } = estimateAt(job, best);
    const own = goal.withPins(estimate.pins);
    const isProven = isBestProven && proof.bound === Infinity;
    const hint =
      remedies(job, own, best.figures, estimate, probeOf(job, seeker), isProven) +
      (goal.device ? partitionAdvice(job, estimate, goal.device) : "");
    const diagnostics = [
      verdict(own, best.figures, estimate, proof, isBestProven, hint + externalAdvice(job, seeker, best)),
      ...excessData,
      ...obstacles(explorer.task.space, own, best.figures, estimate),
    ];
    throw new InfeasibleError(diagnostics, estimate);
  }
  const [nearest] = points.toSorted((a, b) => a.figures.criticalPathNs - b.figures.criticalPathNs);
  if (!nearest) throw sure(explorer.trials.refusal);
  const { trial, picks } = nearest;
  const reached = shortestClock(job, trial.designAt(picks), trial.build(picks), sure(clockNs));
  const estimate = estimateFor(job, reached.priced, withClock(planOf(trial, picks), reached.clockNs), fittingOf(job));
  const hint = askFor(job, goal, figuresOf(reached.priced, reached.clockNs), estimate);
  const obstacle = clockObstacle(reached, sure(clockNs), "/constraints/clockNs", hint);
  throw new InfeasibleError([{ ...obstacle, message: obstacle.message + caveatOf(proof) }], estimate);
}
