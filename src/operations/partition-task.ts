import { fillOf } from "../estimate/devices.js";
import type { Device } from "../estimate/target.js";
import { DEFAULT_EFFORT, Ledger } from "../heuristic/effort.js";
import { plural } from "../model/support/diagnostic.js";
import { Partitioner } from "../partition/search.js";
import type { Task } from "../partition/task.js";
import { layoutFieldsOf } from "../transform/layout.js";
import type { Job } from "./job.js";

/** What a hint may spend on seeing whether a partition would help. */
const PROBING = { work: 3e6, plans: 300 };

/** A partition over devices, with all that the request keeps. A plan's fields stand in for the search's. */
export function taskOf({ graph, target, limits, request }: Job, device: Device): Task {
  const { plan = {}, search = {}, constraints = {} } = request;
  return {
    graph,
    target,
    limits,
    device,
    fill: fillOf(target, search),
    constraints: { ...constraints, clockNs: constraints.clockNs ?? plan.clockNs },
    reloading: undefined,
    style: search.style ?? plan.style ?? "lanes",
    fixed: new Map(Object.entries(search.fixed ?? {})),
    given: { ...layoutFieldsOf(plan), ...layoutFieldsOf(search) },
  };
}

/** A sentence to follow another hint, if a short search finds a partition, or finds nothing against one in its time. */
export function partitionAdvice(job: Job, device: Device): string {
  const effort = Math.min(DEFAULT_EFFORT, job.request.search?.effort ?? Infinity);
  const isStopped = (): boolean =>
    ledger.work > PROBING.work || ledger.plans > PROBING.plans || (job.shouldStop?.() ?? false);
  const ledger: Ledger = new Ledger(effort, isStopped);
  const partitioner = new Partitioner(taskOf(job, device), ledger, () => {}, "any");
  const count = partitioner.run()?.parts.length;
  const use = `the operation "partition" with device ${JSON.stringify(device.name)}`;
  if (count === undefined) return partitioner.looksDivisible ? ` Or try ${use}: no piece is too large for one.` : "";
  return count > 1 ? ` Or use ${use}: ${plural(count, "part")} then fit.` : "";
}
