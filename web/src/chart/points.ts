import type { Constraints, Estimate, Leader, TargetSummary } from "../service/types.js";
import { deviceNamed } from "../state/devices.js";
import { leadersOf } from "../state/job.js";
import { brokenLimits } from "../state/limits.js";
import type { Session } from "../state/session.js";
import type { Card } from "../ui/tooltip.js";
import { blocksOf, count, number, planText, time } from "../ui/words.js";
import type { Spot } from "./plot.js";

/** A plan of the trade-off. One that a search has only reported has no estimate. */
export interface Point extends Leader {
  readonly estimate?: Estimate;
}

export const pointOf = (estimate: Estimate): Point => {
  const { plan, area, cycles, latencyNs } = estimate;
  return { plan, area: area.total, blockRams: area.blockRams, dsps: area.dsps ?? 0, cycles, latencyNs, estimate };
};

/** The plans on the chart, with what they must be read by. */
export interface Front {
  readonly points: readonly Point[];
  readonly target: TargetSummary | undefined;
  /** Whether the area on the chart counts the blocks too. */
  readonly isWeighted: boolean;
}

export function frontOf({ pareto, catalogue, target, traded }: Session): Front {
  const reported = leadersOf(pareto.progress);
  if (reported.length > 0) return { points: reported, target, isWeighted: false };
  const estimates = pareto.value?.points ?? [];
  return {
    points: estimates.map(pointOf),
    // While another target is being searched, the chart still shows the last one.
    target: catalogue.value?.targets.find(({ name }) => name === estimates[0]?.target),
    isWeighted: traded.length === 0 && estimates[0]?.area.weighted !== undefined,
  };
}

export const spotOf = ({ latencyNs, area, estimate }: Point, { isWeighted }: Front): Spot => ({
  x: latencyNs,
  y: (isWeighted ? estimate?.area.weighted : undefined) ?? area,
});

/** Without an estimate, only the figures that a report has can be held against the limits. */
export function isAllowed(point: Point, constraints: Constraints, { target }: Front): boolean {
  if (point.estimate) return brokenLimits(point.estimate, constraints, target).size === 0;
  const device = deviceNamed(target, constraints.device);
  return (
    (["area", "blockRams", "dsps", "cycles", "latencyNs"] as const).every(
      (name) => point[name] <= (constraints[name] ?? Infinity),
    ) && (["area", "blockRams", "dsps"] as const).every((name) => point[name] <= (device?.[name] ?? Infinity))
  );
}

export function cardOf(point: Point, { target }: Front): Card {
  const { plan, area, latencyNs, cycles, estimate } = point;
  const facts: Card["facts"] = [
    ["area", [`${number(area)} ${target?.unit}`, ...blocksOf(estimate?.area ?? point)].join(", ")],
    ["latency", `${time(latencyNs)} (${number(cycles)} × ${time(latencyNs / cycles)})`],
    ["interval", estimate && count(estimate.interval, "cycle")],
    ["device", estimate && (estimate.device ?? "none fits")],
  ];
  return { title: planText(plan), facts };
}
