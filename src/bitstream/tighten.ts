import type { Estimate } from "../estimate/schema.js";
import type { Constraints } from "../heuristic/goal.js";
import { maxOf } from "../model/support/collections.js";
import type { Overfull } from "./implement.js";

// What a placed design must reach, and the limits for the next search if it does not.

/** So that the next design does not miss by a hair. */
const MARGIN = 0.97;
/** The part of a die's logic that can be counted on to place and route. */
const ROUTABLE = 0.92;

const TIMES = ["latencyNs", "intervalNs", "stepNs"] as const;

const roundedDown = (ns: number): number => Math.floor(ns * 100) / 100 || ns;

/** The longest period at which a design meets the limits. Infinity if they hold no time. */
export function neededPeriod(limits: Constraints, estimate: Estimate): number {
  return (
    limits.clockNs ??
    Math.min(...TIMES.map((name) => ((limits[name] ?? Infinity) / estimate[name]) * estimate.periodNs))
  );
}

/** The search had `limits`, and the period of its design must shrink to the part `ratio` of what it is. */
export function faster(limits: Constraints, estimate: Estimate, ratio: number): Constraints {
  const given = TIMES.flatMap((name) => (limits[name] === undefined ? [] : [[name, limits[name]] as const]));
  const scaled = (by: number): Constraints => ({
    ...limits,
    ...Object.fromEntries(given.map(([name, ns]) => [name, ns * by])),
  });
  if (limits.clockNs === undefined) return scaled(MARGIN * ratio * maxOf(given, ([name, ns]) => estimate[name] / ns));
  const clockNs = roundedDown(MARGIN * ratio * Math.min(limits.clockNs, estimate.criticalPathNs));
  // The design will still run at the user's clock, so it may take no more cycles than before.
  return { ...scaled((clockNs / limits.clockNs) * (1 + 1e-9)), clockNs };
}

export function smaller(limits: Constraints, { area }: Estimate, { kind, needed, available }: Overfull): Constraints {
  const part = available / needed;
  if (kind === "ram") return { ...limits, blockRams: Math.floor(area.blockRams * part) };
  if (kind === "dsp") return { ...limits, dsps: Math.floor((area.dsps ?? 0) * part) };
  return { ...limits, area: Math.max(1, Math.floor(area.total * Math.min(1, part) * ROUTABLE)) };
}
