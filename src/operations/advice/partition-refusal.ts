import { needsOf } from "../../estimate/targets/devices.js";
import { Goal } from "../../heuristic/goal.js";
import type { Found } from "../../heuristic/trial.js";
import { nodePointer } from "../../model/graph/graph.js";
import { at, maxOf, sure } from "../../model/support/collections.js";
import { DefactorError, type Diagnostic, fault, plural, quote } from "../../model/support/diagnostic.js";
import type { Assembly } from "../../partition/assembly.js";
import type { Failure } from "../../partition/find.js";
import { MOST_PARTS } from "../../partition/search.js";
import type { Task } from "../../partition/task.js";
import type { Job } from "../requests/job.js";
import { InfeasibleError } from "../requests/problem.js";
import { estimateAt } from "../seeker.js";
import { pathText } from "./clock.js";
import { FEWER_PINS, needsText, SMALLER_GRAPH } from "./room.js";
import { listed } from "./wording.js";

// The answer to a search that has found no partition. Its `best` is the estimate of what stands in the way.

function refuseWith(job: Job, found: Found | undefined, diagnostic: Diagnostic): never {
  if (!found) throw new DefactorError([diagnostic]);
  throw new InfeasibleError([diagnostic], estimateAt(job, found).estimate);
}

function refuseTimes(job: Job, task: Task, nearest: Assembly, caveat: string): never {
  const { parts, plans, times } = nearest;
  const missed = new Goal(task.constraints, undefined).times.filter(([name, limit]) => times[name] > limit);
  const wanted = listed(missed.map(([name, limit]) => `${name} ${limit}`));
  const reached = listed(missed.map(([name]) => `${name} ${times[name]}`));
  const message = `No partition that was found meets ${wanted}. The nearest has ${plural(parts.length, "part")} and ${reached}, and "best" is its slowest part.${caveat}`;
  const longest = maxOf(plans, ({ figures }) => figures.latencyNs);
  const slowest = plans.find(({ figures }) => figures.latencyNs === longest);
  const pointer = `/constraints/${missed[0]?.[0] ?? "device"}`;
  refuseWith(job, slowest, fault("infeasible", pointer, message, { hint: `Ask for ${reached}.` }));
}

export function refusePartition(job: Job, task: Task, failure: Failure): never {
  const { tooLarge, nearest, whole, goal, isCutShort } = failure;
  const { device, target, given } = task;
  const room = `a part may take ${needsText(goal.room, target.unit)} of ${device.name}`;
  const sizeOf = ({ figures, trial }: Found): string => needsText(needsOf(figures, trial.pins), target.unit);
  if (tooLarge) {
    const { nodes } = tooLarge.piece;
    const node = nodes.find(({ kind }) => kind === "iterate" || kind === "delay") ?? at(nodes, 0);
    const piece = nodes.length > 1 ? `the loop through ${pathText(nodes, ", ")}` : `the ${node.kind} ${quote(node.id)}`;
    const found = sure(tooLarge.part.nearest);
    const { clockNs } = goal.constraints;
    const timed = goal.times.length > 0 || clockNs !== undefined ? " within the limits on time" : "";
    const cause = `Alone${timed}, it takes ${sizeOf(found)}, and ${room}.`;
    const hint = timed
      ? "Allow more time, or ask for a larger device."
      : `Ask for a larger device. Or ${SMALLER_GRAPH.toLowerCase()}`;
    const message = `No cut can go through ${piece}. ${cause}`;
    refuseWith(job, found, fault("infeasible", nodePointer(node), message, { node: node.id, hint }));
  }
  if (failure.isTooLong) {
    const message = `The graph takes ${sizeOf(sure(whole.nearest))}, and ${room}. No partition has more than ${MOST_PARTS} parts.`;
    refuseWith(
      job,
      whole.nearest,
      fault("infeasible", "/constraints/device", message, { hint: "Ask for a larger device." }),
    );
  }
  const caveat = job.shouldStop?.()
    ? " The search was stopped."
    : isCutShort
      ? ' The search ended before it had tried every cut: "search.effort" lets it go on.'
      : "";
  if (nearest) refuseTimes(job, task, nearest, caveat);
  const found = whole.nearest;
  const isWidened = (given.rootFactor ?? 1) > 1 || given.widenPorts;
  const size = found
    ? ` As one part, the graph takes ${sizeOf(found)}, and ${plural(found.figures.interval, "cycle")} of ${found.figures.criticalPathNs} ns a step.`
    : "";
  const reason = isWidened
    ? "A graph with widened ports is not cut"
    : "No cuts were found whose parts all fit and meet the limits";
  const hint = isWidened
    ? 'Leave out "rootFactor" and "widenPorts".'
    : goal.times.length > 0 || goal.constraints.clockNs !== undefined
      ? "Allow more time, or ask for a larger device."
      : `Ask for a device with more room or more pins. Or ${FEWER_PINS.toLowerCase()}`;
  refuseWith(job, found, fault("infeasible", "/constraints/device", `${reason}: ${room}.${size}${caveat}`, { hint }));
}
