import type { Estimate } from "../estimate/estimate.js";
import { leastPins } from "../heuristic/beats.js";
import type { Graph } from "../model/graph/graph.js";
import { maxOf, sumOf } from "../model/support/collections.js";
import { plural, quote, warning } from "../model/support/diagnostic.js";
import { isPort, numbersKeptBy } from "../transform/layout.js";
import type { Job } from "./job.js";

// Which option would help a design that needs too many pins, cells or block RAMs.

/** An array of fewer numbers saves too little in a RAM to be worth a hint. */
const LARGE_ARRAY = 16;
/** The part of the area that such arrays must take. */
const TELLING_SHARE = 0.1;
const MOST_NAMED = 3;

export function pinsAdvice(graph: Graph, { plan, pins }: Estimate, allowed: number): string {
  const least = leastPins(graph);
  if (least > allowed)
    return `${least < pins ? `Even one number a beat needs ${least} pins. ` : ""}Make the ports fewer, or their numbers narrower.`;
  const verb = plan.elementsPerBeat === undefined ? "Set" : "Lower";
  return `${verb} "elementsPerBeat", so that a port moves a few numbers at a time: at 1, they need ${least} pins.`;
}

function areaAdvice({ nodes }: Graph, { plan, area, breakdown, memories }: Estimate): string {
  const large = new Map(nodes.filter((node) => numbersKeptBy(node) >= LARGE_ARRAY).map((node) => [node.id, node]));
  for (const memory of memories) for (const id of memory.nodes) large.delete(id);
  const held = breakdown
    .flatMap(({ node, flipFlops, total }) => {
      const array = node === null ? undefined : large.get(node);
      return array && flipFlops >= numbersKeptBy(array) ? [{ array, total }] : [];
    })
    .sort((a, b) => b.total - a.total);
  const options = [
    ...(plan.storage === "ram" ? [] : ['"storage" to "ram"']),
    // A whole port takes its value in one cycle, which no RAM can.
    ...(plan.elementsPerBeat === undefined && held.some(({ array }) => isPort(array))
      ? ['"elementsPerBeat" to 1']
      : []),
  ];
  if (options.length === 0 || sumOf(held, ({ total }) => total) < TELLING_SHARE * area.total)
    return "Unfold less, or make the values narrower.";
  const named = held.slice(0, MOST_NAMED).map(({ array }) => quote(array.id));
  return `Set ${options.join(" and ")}: registers hold the ${held.length > 1 ? "arrays" : "array"} of ${named.join(", ")}.`;
}

function blockRamAdvice({ plan, memories }: Estimate): string {
  const isBanked = memories.some(({ banks }) => banks > 1) && Object.values(plan.factors).some((factor) => factor > 1);
  return `Set "storage" to "registers", for all arrays or for the smaller ones${isBanked ? ", or unfold less, since lanes need banks of their own" : ""}.`;
}

export function warnIfNoDevice({ graph, target, warnings }: Job, estimate: Estimate): void {
  const { device, pins, area } = estimate;
  if (device !== null || target.devices.length === 0) return;
  const warn = (message: string, hint: string): void => {
    warnings.push(warning("no-device", "/target", message, { hint }));
  };
  const mostPins = maxOf(target.devices, (one) => one.pins);
  if (pins > mostPins) {
    const message = `The ports need ${pins} pins, and no ${target.name} package has more than ${mostPins}.`;
    warn(message, pinsAdvice(graph, estimate, mostPins));
    return;
  }
  const rams = area.blockRams > 0 ? `, ${plural(area.blockRams, "block RAM")}` : "";
  const isShortOfRam = target.devices.every((one) => one.pins < pins || one.blockRams < area.blockRams);
  warn(
    `No ${target.name} device holds ${area.total} ${area.unit}${rams} and ${pins} pins.`,
    isShortOfRam ? blockRamAdvice(estimate) : areaAdvice(graph, estimate),
  );
}
