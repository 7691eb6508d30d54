import { estimateOf } from "../estimate/estimate.js";
import { type Priced, priceDesign } from "../estimate/price.js";
import type { Estimate } from "../estimate/schema.js";
import { type Fitting, holds } from "../estimate/targets/devices.js";
import { missingCosts } from "../estimate/targets/operator-cost.js";
import type { Design } from "../model/analysis/design.js";
import { pointerStep, quote, refuseIfWrong, warning } from "../model/support/diagnostic.js";
import { Meter } from "../model/support/meter.js";
import { factorsById } from "../transform/factors.js";
import { layoutFieldsOf } from "../transform/layout.js";
import { clockObstacle, shortestClock } from "./advice/clock.js";
import { needsIn, warnIfNoDevice, warnIfTight, warnOfOverflow } from "./advice/room.js";
import { factorsOf, unfolded } from "./graphs.js";
import type { Job } from "./requests/job.js";
import { namedDevice } from "./requests/part-numbers.js";
import { InfeasibleError } from "./requests/problem.js";

export type FullPlan = Estimate["plan"];

export const withClock = (plan: FullPlan, clockNs: number | undefined): FullPlan => ({
  style: plan.style,
  factors: plan.factors,
  ...(clockNs === undefined ? {} : { clockNs }),
  ...layoutFieldsOf(plan),
});

export const estimateFor = ({ target, request }: Job, priced: Priced, plan: FullPlan, fitting?: Fitting): Estimate =>
  estimateOf(priced, target, plan, request, fitting);

/** The design of the request's own plan, for the operations that do not search. */
export function requestedDesign(job: Job): Design {
  if (Object.keys(job.request.constraints ?? {}).some((name) => name !== "device")) {
    const message = "The constraints are ignored, because this operation takes the plan as it is given.";
    job.warnings.push(
      warning("ignored", "/constraints", message, { hint: "Use synthesize or optimize to meet them." }),
    );
  }
  return unfolded(job);
}

/** Warns of the nodes that were to be external, and that have nothing there. */
export function warnIfOnChip({ warnings, request }: Job, { circuit }: Priced): void {
  const external = new Set(circuit.external?.arrays.flatMap(({ nodes }) => nodes));
  const pointer = request.search?.storage === undefined ? "/plan/storage" : "/search/storage";
  for (const [node, storage] of circuit.design.layout.storageOf) {
    if (storage !== "external" || external.has(node)) continue;
    const [cause, hint] =
      node.kind === "const"
        ? ["the external memory starts empty", "Make it an input."]
        : [
            "this plan keeps it in no memory",
            'It may flow straight through. If a whole port needs it, set "elementsPerBeat".',
          ];
    const message = `${quote(node.id)} is not external, because ${cause}.`;
    warnings.push(warning("ignored", pointer + pointerStep(node.id), message, { node: node.id, hint }));
  }
}

export function priceRequest(job: Job): { priced: Priced; estimate: Estimate } {
  const { graph, request, target, limits } = job;
  const { style = "lanes", clockNs } = request.plan ?? {};
  const plan = withClock(
    { style, factors: factorsById(graph, factorsOf(job, request.plan)), ...layoutFieldsOf(request.plan ?? {}) },
    clockNs,
  );
  refuseIfWrong(missingCosts(graph, target));
  const design = requestedDesign(job);
  const priced = priceDesign(design, target, clockNs, new Meter(limits));
  if (clockNs !== undefined && priced.criticalPathNs > clockNs) {
    const best = shortestClock(job, design, priced, clockNs);
    const obstacle = clockObstacle(best, clockNs, "/plan/clockNs", `Ask for a clock of ${best.clockNs} ns.`);
    throw new InfeasibleError([obstacle], estimateFor(job, best.priced, withClock(plan, best.clockNs)));
  }
  const { device, unknown } = namedDevice(request);
  if (unknown) job.warnings.push({ ...unknown, severity: "warning" });
  const estimate = estimateFor(job, priced, plan, { device });
  warnIfOnChip(job, priced);
  warnIfNoDevice(job, estimate);
  if (device && !holds(device, needsIn(estimate))) warnOfOverflow(job, estimate, device);
  else warnIfTight(job, estimate, { device });
  return { priced, estimate };
}
