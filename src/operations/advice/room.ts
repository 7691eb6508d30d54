import { figuresOf, pinsOf } from "../../estimate/estimate.js";
import { priceDesign } from "../../estimate/price.js";
import type { Estimate } from "../../estimate/schema.js";
import {
  deviceFor,
  type Fitting,
  fillOf,
  holds,
  type Needs,
  needsOf,
  usableArea,
} from "../../estimate/targets/devices.js";
import type { Device } from "../../estimate/targets/target.js";
import { leastPins } from "../../heuristic/beats.js";
import { busPinsFor, largestArraysIn, storageWith } from "../../heuristic/off-chip.js";
import type { Plan } from "../../model/graph/document.js";
import { isPort } from "../../model/graph/graph.js";
import { maxOf, sumOf } from "../../model/support/collections.js";
import { quote, warning } from "../../model/support/diagnostic.js";
import { unlessTooLarge } from "../../model/support/limits.js";
import { Meter } from "../../model/support/meter.js";
import { defactorize } from "../../transform/defactorize.js";
import { holdsArray, readLayout } from "../../transform/layout.js";
import { factorsOf } from "../graphs.js";
import type { Job } from "../requests/job.js";
import { partitionHope } from "./partition-advice.js";
import { blocksText, listed, settingsText } from "./wording.js";

// What to say of a design that no device holds, or only just. An option is advised only once it has been seen to help,
// and otherwise offered as something to try.

const MOST_NAMED = 16;

export const SMALLER_GRAPH = "Make the values narrower, or the arrays shorter.";
export const FEWER_PINS = "Make the ports fewer, or their numbers narrower.";

export const needsIn = ({ area, pins }: Estimate): Needs => needsOf(area, pins);

const widensPorts = ({ rootFactor = 1, widenPorts = false }: Plan): boolean => rootFactor > 1 || widenPorts;

/** A search is told to keep to a device. No refusal takes that back, as it might an option. */
function pinsAdvice({ graph, request }: Job, estimate: Estimate, widest: Device, isSearch: boolean): string {
  const { pins, plan } = estimate;
  if (widensPorts(plan)) return "Make the rate lower, or the numbers of the ports narrower.";
  const least = leastPins(graph, plan.interface ?? "plain");
  if (least > widest.pins) return `${least < pins ? `Even one number a beat needs ${least} pins. ` : ""}${FEWER_PINS}`;
  const isGiven = (request.search?.elementsPerBeat ?? request.plan?.elementsPerBeat) !== undefined;
  const fields = { ...(isSearch && { device: widest.name }), ...((isGiven || !isSearch) && { elementsPerBeat: 1 }) };
  return `Set ${settingsText(fields)}: at one number a beat, the ports need ${least} pins.`;
}

/** The storage that moves the smallest memories to registers, until the others have block RAMs enough. */
function sparingStorage({ plan: { storage }, memories }: Estimate, blockRams: number): Plan["storage"] {
  const blocks = memories.filter((memory) => memory.blockRams > 0);
  let excess = sumOf(blocks, (memory) => memory.blockRams) - blockRams;
  const moved = new Map(typeof storage === "object" ? Object.entries(storage) : []);
  for (const memory of blocks.sort((a, b) => a.words * a.width - b.words * b.width)) {
    if (excess > 0) for (const id of memory.nodes) moved.set(id, "registers");
    excess -= memory.blockRams;
  }
  return moved.size <= MOST_NAMED && blockRams > 0 ? Object.fromEntries(moved) : "registers";
}

/** The changes to a plan that might make it fit, the least drastic first. `folded` are the lowest factors that it may have. */
function changesTo({ graph, target }: Job, estimate: Estimate, folded: Record<string, number>): Plan[] {
  const { plan, area } = estimate;
  const mostRams = maxOf(target.devices, (device) => device.blockRams);
  const arrays = graph.nodes.filter(holdsArray);
  const layouts: Plan[] = [];
  const mostDsps = maxOf(target.devices, ({ dsps = 0 }) => dsps);
  if ((area.dsps ?? 0) > mostDsps) layouts.push({ dsps: mostDsps });
  if (area.blockRams > mostRams) layouts.push({ storage: sparingStorage(estimate, mostRams) });
  else if (arrays.length > 0 && plan.storage !== "ram") layouts.push({ storage: "ram" });
  // A whole port takes its value in one cycle, which no RAM can.
  if (plan.elementsPerBeat !== 1 && arrays.some(isPort) && !widensPorts(plan))
    layouts.push({ storage: "ram", elementsPerBeat: 1 });
  const isUnfolded = Object.entries(plan.factors).some(([id, factor]) => factor > 1 && !Object.hasOwn(folded, id));
  const foldings = isUnfolded ? [{}, ...layouts].map((layout) => ({ factors: folded, ...layout })) : [];
  return [...layouts, ...foldings];
}

function needsUnder(job: Job, plan: Plan): Needs | undefined {
  const { graph, target, limits } = job;
  const design = defactorize(
    graph,
    plan.style ?? "lanes",
    factorsOf(job, plan),
    limits,
    readLayout(graph, plan, "/plan"),
  );
  const figures = figuresOf(priceDesign(design, target, plan.clockNs, new Meter(limits)), plan.clockNs);
  return figures.criticalPathNs <= figures.periodNs
    ? needsOf(figures, figures.busPins + pinsOf(graph.nodes, design.layout))
    : undefined;
}

function roomAdvice(job: Job, estimate: Estimate, fixed: Record<string, number> | undefined): string {
  for (const change of changesTo(job, estimate, fixed ?? {})) {
    const needs = unlessTooLarge(
      () => needsUnder(job, { ...estimate.plan, ...change }),
      ({ code, pointer, message, hint }) =>
        job.warnings.push(
          warning(code, pointer, `Setting ${settingsText(change)} was not tried. ${message}`, { hint }),
        ),
    );
    const device = needs && deviceFor(job.target, needs);
    if (!device) continue;
    const { factors: _, ...layout } = change;
    // A search would unfold as before, unless it is held to the device.
    const fields = fixed ? { device: device.name, ...layout } : change;
    return `Set ${settingsText(fields)}: ${fixed ? "a plan" : "it"} then fits ${device.name}.`;
  }
  return SMALLER_GRAPH;
}

/** From the estimate alone, since a design with a master takes several times as long to price. */
function externalHope({ graph }: Job, { plan, area, pins, memories, external }: Estimate, device: Device): string {
  const large = largestArraysIn(graph, memories).slice(0, MOST_NAMED);
  const storage = storageWith(plan.storage, large);
  const stays = ({ nodes }: Estimate["memories"][number]): boolean => !nodes.some((id) => large.includes(id));
  const blockRams = sumOf(memories.filter(stays), (memory) => memory.blockRams);
  const needs = needsOf({ ...area, blockRams }, pins + (external ? 0 : busPinsFor(graph, { storage })));
  return area.blockRams > device.blockRams && holds(device, needs)
    ? ` Or try to set ${settingsText({ storage })}: ${device.name} holds the rest of it, and has pins for the bus.`
    : "";
}

function tightFit({ target }: Job, estimate: Estimate, fitting: Fitting): string | undefined {
  const [needs, fill] = [needsIn(estimate), fillOf(target, fitting)];
  const device = fitting.device ?? deviceFor(target, needs, fitting);
  if (!device || holds(device, needs, fill)) return undefined;
  const taken = `${needs.area} of the ${device.area} ${target.unit} of ${device.name}`;
  return `This takes ${taken}. Past ${usableArea(device, fill)}, it may not be placed.`;
}

/** Warns if the design is a tight fit. */
export function warnIfTight(job: Job, estimate: Estimate, fitting: Fitting): void {
  const message = tightFit(job, estimate, fitting);
  if (!message) return;
  const roomy = deviceFor(job.target, needsIn(estimate), { fill: fitting.fill });
  const hasRoom = roomy && holds(roomy, needsIn(estimate), fillOf(job.target, fitting));
  const hint = hasRoom ? `Ask for device ${quote(roomy.name)}.` : SMALLER_GRAPH;
  job.warnings.push(warning("tight-fit", fitting.device ? "/constraints/device" : "/target", message, { hint }));
}

export const needsText = (needs: Needs | Device, unit: string): string =>
  listed([`${needs.area} ${unit}`, ...blocksText(needs), `${needs.pins} pins`]);

/** For a plan that was given, and that the device which was named does not hold. */
export function warnOfOverflow({ target, warnings }: Job, estimate: Estimate, device: Device): void {
  const message = `This takes ${needsText(needsIn(estimate), target.unit)}, and ${device.name} has ${needsText(device, target.unit)}.`;
  const hint = "Use synthesize or optimize to find a plan that fits.";
  warnings.push(warning("no-device", "/constraints/device", message, { hint }));
}

/** `fixed` is given for a design that a search has found: the factors that it had to keep. */
export function warnIfNoDevice(job: Job, estimate: Estimate, fixed?: Record<string, number>): void {
  const { target, warnings } = job;
  const { device, pins, area } = estimate;
  const widest = target.devices.toSorted((a, b) => a.pins - b.pins || a.area - b.area).at(-1);
  if (device !== null || !widest) return;
  const [message, hint] =
    pins > widest.pins
      ? [
          `The ports need ${pins} pins, and no ${target.name} package has more than ${widest.pins}.`,
          pinsAdvice(job, estimate, widest, fixed !== undefined),
        ]
      : [
          `No ${target.name} device holds ${needsText(needsIn(estimate), area.unit)}.`,
          roomAdvice(job, estimate, fixed),
        ];
  // Where an option helps, a partition would have one part.
  const isStuck = hint.endsWith(SMALLER_GRAPH) || hint.endsWith(FEWER_PINS);
  const largest = target.devices.toSorted((a, b) => a.area - b.area || a.pins - b.pins).at(-1) ?? widest;
  const hopes = isStuck ? partitionHope(job, estimate, largest) + externalHope(job, estimate, largest) : "";
  warnings.push(warning("no-device", "/target", message, { hint: hint + hopes }));
}
