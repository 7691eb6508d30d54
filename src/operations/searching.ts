import type { Priced } from "../estimate/price.js";
import type { Proof } from "../heuristic/explorer.js";
import type { Move } from "../heuristic/greedy.js";
import type { Axes } from "../heuristic/leaders.js";
import type { Found } from "../heuristic/trial.js";
import { sure } from "../model/support/collections.js";
import { warning } from "../model/support/diagnostic.js";
import { refuseGoal } from "./advice/refusal.js";
import { warnIfNoDevice, warnIfTight } from "./advice/room.js";
import { warnIfOnChip } from "./pricing.js";
import type { Optimum, Pareto } from "./requests/answers.js";
import type { Job } from "./requests/job.js";
import { estimateAt, fittingOf, planOf, Seeker } from "./seeker.js";

const outsideOf = ({ outside }: Proof): Pick<Optimum, "outsideProof"> =>
  outside.length > 0 ? { outsideProof: [...outside] } : {};

export function warnIfStopped({ shouldStop, warnings }: Job): void {
  if (shouldStop?.())
    warnings.push(warning("stopped", "/search", "The search was stopped. This is the best that it had found."));
}

export function optimizeRequest(job: Job): { priced: Priced; optimum: Optimum } {
  const { search = {} } = job.request;
  const seeker = new Seeker(job);
  const { explorer, goal } = seeker;
  const { leaders, proof } = seeker.seek<Proof & { best: Found | undefined; moves?: () => Move[] }>((own) =>
    search.strategy === "greedy" ? explorer.exploreGreedily(own) : { ...explorer.explore(own), best: own.best },
  );
  const { best, bound, moves } = proof;
  if (!best) refuseGoal(job, seeker, proof);
  warnIfStopped(job);
  const { priced, estimate } = estimateAt(job, best);
  warnIfOnChip(job, priced);
  warnIfNoDevice(job, estimate, search.fixed ?? {});
  warnIfTight(job, estimate, fittingOf(job));
  const trace = moves?.().map((move) => ({
    factors: planOf(best.trial, move.picks).factors,
    area: move.figures.area,
    latencyNs: move.figures.latencyNs,
    cost: Number(move.cost.toPrecision(6)),
  }));
  const leader = sure(leaders.best).figures;
  return {
    priced,
    optimum: {
      plan: estimate.plan,
      estimate,
      objective: goal.objective,
      optimal: bound === Infinity && goal.compare(best.figures, leader) <= 0,
      lowerBound: Math.min(bound, goal.scoreOf(leader)),
      ...outsideOf(proof),
      evaluated: explorer.ledger.plans,
      ...(trace ? { trace } : {}),
    },
  };
}

export function paretoRequest(job: Job): Pareto {
  const seeker = new Seeker(job);
  const { trade = [] } = job.request.search ?? {};
  // A block that is traded on its own does not also count as area.
  const axes: Axes = [trade.length > 0 ? "total" : "area", "latencyNs", ...trade];
  const { leaders, proof } = seeker.seek((own) => seeker.explorer.explore(own), axes);
  if (!leaders.best) refuseGoal(job, seeker, proof);
  warnIfStopped(job);
  const points = leaders.all.map((found) => estimateAt(job, found).estimate);
  if (seeker.goal.device) warnIfTight(job, sure(points.at(-1)), fittingOf(job));
  return { points, complete: proof.bound === Infinity, ...outsideOf(proof) };
}
