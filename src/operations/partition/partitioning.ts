import { priceDesign } from "../../estimate/price.js";
import { usableArea } from "../../estimate/targets/devices.js";
import { DEFAULT_EFFORT, Ledger } from "../../heuristic/effort.js";
import { graphOf } from "../../model/check/check.js";
import type { GraphDocument } from "../../model/graph/document.js";
import { nodePointer } from "../../model/graph/graph.js";
import type { Stimulus } from "../../model/simulation/stimulus.js";
import { at, sumOf, sure, times } from "../../model/support/collections.js";
import { fault, refuse, refuseIfWrong, warning } from "../../model/support/diagnostic.js";
import { Meter } from "../../model/support/meter.js";
import type { Assembly, PlacedLink } from "../../partition/assembly.js";
import { findPartition } from "../../partition/find.js";
import { bitsPerStep } from "../../partition/links.js";
import type { Reloading, Task } from "../../partition/task.js";
import { refusePartition } from "../advice/partition-refusal.js";
import { listed } from "../advice/wording.js";
import { unfolded } from "../graphs.js";
import { estimateFor } from "../pricing.js";
import type { Partition } from "../requests/answers.js";
import type { Job } from "../requests/job.js";
import { warnIfStopped } from "../searching.js";
import { estimateAt, fittingOf, planOf, Seeker } from "../seeker.js";
import { givenStimulus } from "../vectors.js";
import { type BuiltPart, partitionFiles, partNameOf } from "./files.js";
import { taskOf } from "./task.js";

const LOAD_FIELDS = ["batch", "reloadNs"] as const;
const HINTS = {
  batch: "Give the steps that each configuration computes before the next is loaded.",
  reloadNs: "Give the time that it takes to load the device, such as 2ms.",
};

function reloadingOf({ request, warnings }: Job): Reloading | undefined {
  const { over, batch, reloadNs } = request;
  if (over !== "configurations") {
    for (const name of LOAD_FIELDS.filter((one) => request[one] !== undefined)) {
      const message = `"${name}" is ignored, because each part has a device of its own.`;
      warnings.push(warning("ignored", `/${name}`, message, { hint: 'Set "over" to "configurations".' }));
    }
    return undefined;
  }
  refuseIfWrong(
    LOAD_FIELDS.filter((name) => request[name] === undefined).map((name) =>
      fault("missing-key", "", `The key "${name}" is missing, which a partition over configurations needs.`, {
        hint: HINTS[name],
      }),
    ),
  );
  return { batch: sure(batch), reloadNs: sure(reloadNs) };
}

export function readTask(job: Job): Task {
  const reloading = reloadingOf(job);
  // This checks all that a search's request has.
  const { device } = new Seeker(job).goal;
  if (!device) {
    const hint = 'Name the device that is to hold each part, such as "HX1K".';
    refuse("missing-key", job.request.constraints ? "/constraints" : "", 'A partition needs "constraints.device".', {
      hint,
    });
  }
  const task = { ...taskOf(job, device), reloading };
  const { rootFactor = 1, widenPorts } = task.given;
  if (reloading && (rootFactor > 1 || widenPorts))
    refuse("conflicting-options", "/over", "Ports cannot be widened in a partition over configurations.", {
      hint: 'Leave out "rootFactor" and "widenPorts".',
    });
  return task;
}

function seek(job: Job, task: Task): { assembly: Assembly; evaluated: number } {
  const ledger = new Ledger(job.request.search?.effort ?? DEFAULT_EFFORT, job.shouldStop);
  const { assembly, failure } = findPartition(task, ledger, (best) =>
    job.onProgress?.(() => ({
      evaluated: ledger.plans,
      objective: "area",
      ...(best && { parts: best.parts.length, wires: best.wires }),
    })),
  );
  if (!assembly) refusePartition(job, task, failure);
  warnIfStopped(job);
  return { assembly, evaluated: ledger.plans };
}

/** Each part is built again under its own name, from its document and its plan alone. */
function builtParts(job: Job, { parts, plans }: Assembly): BuiltPart[] {
  return parts.map(({ written }, place) => {
    const found = at(plans, place);
    if (parts.length === 1) return { document: written.document, ...estimateAt(job, found) };
    const document: GraphDocument = { ...written.document, name: partNameOf(job, place) };
    const plan = planOf(found.trial, found.picks);
    const design = unfolded({ ...job, graph: graphOf(document, job.limits), request: { plan }, warnings: [] });
    const priced = priceDesign(design, job.target, plan.clockNs, new Meter(job.limits));
    return { document, priced, estimate: estimateFor(job, priced, plan, fittingOf(job)) };
  });
}

function warnOfTightParts({ warnings, target }: Job, { device, fill }: Task, parts: readonly BuiltPart[]): void {
  const room = usableArea(device, fill);
  for (const [place, { estimate }] of parts.entries()) {
    if (estimate.area.total <= room) continue;
    const message = `Part ${place} takes ${estimate.area.total} of the ${device.area} ${target.unit} of ${device.name}. Past ${room}, it may not be placed.`;
    warnings.push(warning("tight-fit", "/constraints/device", message));
  }
}

function warnOfDelays({ graph, warnings }: Job): void {
  const delays = graph.nodes.filter(({ kind, live }) => live && kind === "delay");
  const [first] = delays;
  if (!first) return;
  const names = delays.map(({ id }) => JSON.stringify(id));
  const message = `A load clears a part's delays, so ${listed(names)} ${delays.length > 1 ? "start" : "starts"} afresh with each batch.`;
  const hint = "Make each batch a whole signal or frame, or let batches overlap by the delays' length.";
  warnings.push(warning("delays-restart", nodePointer(first), message, { node: first.id, hint }));
}

function warnOfReadyPath({ warnings }: Job, { links, plans }: Assembly): void {
  const part = plans.findIndex(
    ({ trial }, place) =>
      trial.clockNs === undefined &&
      links.some(({ to }) => to.part === place) &&
      links.some(({ from }) => from.part === place),
  );
  if (part < 0) return;
  const message = `The parts had no room or no time for a clock's registers, so part ${part} hands tready on within the cycle. The period does not count that path.`;
  warnings.push(warning("untimed", "/constraints", message, { hint: 'Give "clockNs", which may take more parts.' }));
}

/** The bytes of a link's numbers in one batch, with no bit to spare. */
const bytesOf = ({ link: { region, type } }: PlacedLink, batch: number): number =>
  Math.ceil((batch * bitsPerStep(type, region)) / 8);

const languageOf = ({ request, wantsFiles }: Job) => request.language ?? (wantsFiles ? "vhdl" : undefined);

export function describePartition(
  job: Job,
  task: Task,
  assembly: Assembly,
  stimulus?: Stimulus,
): Omit<Partition, "evaluated"> {
  const { reloading } = task;
  const language = languageOf(job);
  const { links, timing } = assembly;
  const { latencyNs, intervalNs } = assembly.times;
  const parts = builtParts(job, assembly);
  warnOfTightParts(job, task, parts);
  if (reloading && parts.length > 1) warnOfDelays(job);
  if (!reloading) warnOfReadyPath(job, assembly);
  const waitingAfter = (part: number, batch: number): number =>
    sumOf(links, (link) => (link.from.part <= part && part < link.to.part ? bytesOf(link, batch) : 0));
  return {
    parts: parts.map(({ document, estimate }) => ({ graph: document, plan: estimate.plan, estimate })),
    links: links.map((link) => ({
      from: link.from,
      to: link.to,
      wires: link.link.wires,
      ...(reloading && { bytes: bytesOf(link, reloading.batch) }),
    })),
    latencyNs,
    intervalNs,
    ...(timing && {
      periodNs: timing.periodNs,
      cycles: timing.cycles,
      interval: timing.interval,
      exact: timing.isExact,
    }),
    ...(reloading && { waitingBytes: times(parts.length - 1, (part) => waitingAfter(part, reloading.batch)) }),
    ...(language && partitionFiles(job, { assembly, parts, reloading }, stimulus, language)),
  };
}

export function partitionRequest(job: Job): Partition {
  const task = readTask(job);
  const stimulus = languageOf(job) && givenStimulus(job);
  const { assembly, evaluated } = seek(job, task);
  return { ...describePartition(job, task, assembly, stimulus), evaluated };
}
