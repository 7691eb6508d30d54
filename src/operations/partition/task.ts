import { fillOf } from "../../estimate/targets/devices.js";
import type { Device } from "../../estimate/targets/target.js";
import type { Task } from "../../partition/task.js";
import { layoutFieldsOf } from "../../transform/layout.js";
import type { Job } from "../requests/job.js";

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
    mayUseExternal: search.external ?? false,
    given: { ...layoutFieldsOf(plan), ...layoutFieldsOf(search) },
  };
}
