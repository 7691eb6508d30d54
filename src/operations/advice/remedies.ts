import type { Figures } from "../../estimate/estimate.js";
import type { Estimate } from "../../estimate/schema.js";
import { deviceFor, holds } from "../../estimate/targets/devices.js";
import { leastPins, wholePins } from "../../heuristic/beats.js";
import type { Goal } from "../../heuristic/goal.js";
import { maxOf } from "../../model/support/collections.js";
import { LAYOUT_FIELDS } from "../../transform/layout.js";
import type { Job } from "../requests/job.js";
import type { Request } from "../requests/request.js";
import { FEWER_PINS, needsIn, SMALLER_GRAPH } from "./room.js";
import { listed, settingsText } from "./wording.js";

// What to do when no plan meets the constraints. Each remedy has a plan behind it that was priced, so following it helps.

/** Whether a short search finds a plan for another request. Undefined if there is no work left to try. */
export type Probe = (request: Request) => boolean | undefined;

type Constraints = NonNullable<Request["constraints"]>;

const SEND_BEST = 'Send the plan of "best" to "vhdl" or "verilog"';

/** The limits that `best` meets, where it misses the goal's. Undefined if no device holds it. */
function limitsFor({ target }: Job, goal: Goal, best: Figures, estimate: Estimate): Constraints | undefined {
  const { constraints } = goal;
  const needs = needsIn(estimate);
  const isOutgrown = goal.device !== undefined && !holds(goal.device, needs);
  const device = isOutgrown ? deviceFor(target, needs) : undefined;
  if (isOutgrown && !device) return undefined;
  const sizes = (["area", "blockRams", "pins"] as const).filter(
    (name) => needs[name] > (constraints[name] ?? Infinity),
  );
  return {
    ...(best.periodNs > (constraints.clockNs ?? Infinity) && { clockNs: best.periodNs }),
    ...(device && { device: device.name }),
    ...Object.fromEntries(sizes.map((name) => [name, needs[name]])),
    ...Object.fromEntries(goal.missedTimes(best).map(([name]) => [name, best[name]])),
  };
}

const isEmpty = (limits: Constraints | undefined): boolean => limits !== undefined && Object.keys(limits).length === 0;

const limitsText = (limits: Constraints): string =>
  listed(
    Object.entries(limits).map(([name, value]) =>
      name === "clockNs" ? `a clock of ${value} ns` : `${name} ${JSON.stringify(value)}`,
    ),
  );

/** How to ask for `best`. `probe` is given if a search that was cut short found it, since another may not. */
export function askFor(job: Job, goal: Goal, best: Figures, estimate: Estimate, probe?: Probe): string {
  const limits = limitsFor(job, goal, best, estimate);
  const least = leastPins(job.graph, estimate.plan.interface ?? "plain");
  if (!limits) return least > maxOf(job.target.devices, ({ pins }) => pins) ? FEWER_PINS : SMALLER_GRAPH;
  if (isEmpty(limits)) return `${SEND_BEST}: it meets them.`;
  // With more pins the search would take other ports, which may be larger or slower.
  const { elementsPerBeat } = estimate.plan;
  const { plan, search, constraints } = job.request;
  const isChosen = elementsPerBeat !== undefined && (search?.elementsPerBeat ?? plan?.elementsPerBeat) === undefined;
  const mayWiden = estimate.pins > goal.room.pins || (goal.device && !holds(goal.device, needsIn(estimate)));
  const ports = isChosen && mayWiden ? { elementsPerBeat } : undefined;
  const asked = { ...job.request, constraints: { ...constraints, ...limits }, search: { ...search, ...ports } };
  if (probe?.(asked) === false) return `${SEND_BEST}: it meets ${limitsText(limits)}.`;
  return `Ask for ${limitsText(limits)}${ports ? `, and set ${settingsText(ports)}` : ""}.`;
}

const largestDevice = ({ target }: Job) => target.devices.toSorted((a, b) => a.area - b.area).at(-1);

/** Where no device holds `best`, the choices that the request makes may be why. Without them, the next `best` would fit. */
function freeing(job: Job, goal: Goal, probe: Probe): string | undefined {
  const { request } = job;
  const given = { ...request.plan, ...request.search };
  const names = (["elementsPerBeat", "storage", "fixed"] as const).filter((name) => given[name] !== undefined);
  const device = largestDevice(job)?.name;
  const constraints = { device, clockNs: goal.constraints.clockNs };
  if (
    names.length === 0 ||
    !probe({ ...request, plan: {}, search: { style: given.style, interface: given.interface }, constraints })
  )
    return undefined;
  const leaving = listed(names.map((name) => `leave out "${name}"`));
  return `To fit a device at all, ask for device ${JSON.stringify(device)}, and ${leaving}.`;
}

/** The changes of one thing that might let a plan meet the other limits as they are. */
function changesTo(job: Job, goal: Goal, best: Figures): [text: string, changed: Request][] {
  const { request, graph } = job;
  const { plan = {}, search = {}, constraints = {} } = request;
  const { clockNs, pins, intervalNs, stepNs } = goal.constraints;
  const changes: [string, Request][] = [];
  const change = (text: string, fields: Pick<Request, "plan" | "search" | "constraints">): void => {
    const changed = {
      plan: { ...plan, ...fields.plan },
      search: { ...search, ...fields.search },
      constraints: { ...constraints, ...fields.constraints },
    };
    changes.push([text, { ...request, ...changed }]);
  };
  for (const name of LAYOUT_FIELDS) {
    const none = { [name]: undefined };
    if ((search[name] ?? plan[name]) !== undefined) change(`leave out "${name}"`, { plan: none, search: none });
  }
  if (Object.keys(search.fixed ?? {}).length > 0) change('leave out "fixed"', { search: { fixed: undefined } });
  if ((search.style ?? plan.style) === "split") change('set "style" to "lanes"', { search: { style: "lanes" } });
  if (clockNs !== undefined)
    change('leave out "clockNs"', { plan: { clockNs: undefined }, constraints: { clockNs: undefined } });
  else if (intervalNs !== undefined && best.intervalNs > intervalNs) {
    const shorter = Math.floor((100 * intervalNs) / best.interval) / 100;
    if (shorter > 0) change(`ask for a clock of ${shorter} ns`, { constraints: { clockNs: shorter } });
  }
  if (intervalNs !== undefined && stepNs === undefined && best.intervalNs > intervalNs)
    change(`leave out "intervalNs", and ask for stepNs ${intervalNs}`, {
      constraints: { intervalNs: undefined, stepNs: intervalNs },
    });
  if (pins !== undefined && wholePins(graph, search.interface ?? plan.interface ?? "plain") > pins)
    change('leave out "pins"', { constraints: { pins: undefined } });
  if (constraints.dsps !== undefined && job.target.fabric.dsp)
    change('leave out "dsps"', { constraints: { dsps: undefined } });
  const largest = largestDevice(job);
  if (goal.device && largest && (largest.name !== goal.device.name || largest.pins > goal.device.pins))
    change(`ask for device ${JSON.stringify(largest.name)}`, { constraints: { device: largest.name } });
  return changes;
}

/** How to ask for `best`, and then each other change that was seen to give an answer. `isProven` speaks of `best`. */
export function remedies(
  job: Job,
  goal: Goal,
  best: Figures,
  estimate: Estimate,
  probe: Probe,
  isProven: boolean,
): string {
  const limits = limitsFor(job, goal, best, estimate);
  const asking = askFor(job, goal, best, estimate, isProven ? undefined : probe);
  // Where `best` meets every limit, only the effort was short, and nothing need be given up.
  const others = isEmpty(limits) ? [] : changesTo(job, goal, best).filter(([, request]) => probe(request));
  const isStuck = others.length === 0 && !limits;
  const first = (isStuck && freeing(job, goal, probe)) || asking;
  const isNew = (text: string): boolean => first.toLowerCase() !== `${text}.`.toLowerCase();
  return [first, ...others.flatMap(([text]) => (isNew(text) ? [`Or ${text}.`] : []))].join(" ");
}
