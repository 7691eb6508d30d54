import type { Estimate, Vhdl } from "../service/types.js";
import { deviceNamed, isOver, largestOf, resourcesOf } from "../state/devices.js";
import type { Job } from "../state/job.js";
import type { Session } from "../state/session.js";
import type { CostView } from "../state/settings.js";
import { Cover } from "../ui/cover.js";
import { button, byId, type Child, changeDetector, fill, html, roveAmongButtons } from "../ui/dom.js";
import { count, number, percent } from "../ui/words.js";

const MOST_ROWS = 300;

type Owner = { readonly node: string | null; readonly frontier: string | null };

function ownerCell(session: Session, { node, frontier }: Owner): Child {
  if (node === null && frontier === null) return "top-level control";
  const [kind, id] = node === null ? (["frontier", frontier ?? ""] as const) : (["node", node] as const);
  const label = node === null ? `control of ${id}` : id;
  return button(label, () => session.select({ kind, id, by: "list" }), { class: "name", title: label, tabindex: -1 });
}

function bar(tone: string, from: number, share: number): HTMLElement {
  const filled = html("i", { class: tone });
  Object.assign(filled.style, { left: `${100 * from}%`, width: `${100 * share}%` });
  return html("div", { class: "meter" }, filled);
}

function table(heads: readonly string[], rows: readonly Child[][], foot: readonly Child[]): HTMLElement {
  const row = (cells: readonly Child[]) => html("tr", {}, ...cells.map((cell) => html("td", {}, cell)));
  const rest = rows.length - MOST_ROWS;
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, ...heads.map((head) => html("th", { scope: "col" }, head)))),
    html("tbody", {}, ...rows.slice(0, MOST_ROWS).map(row), rest > 0 && row([`and ${count(rest, "more row")}`])),
    html("tfoot", {}, row(foot)),
  );
}

function areaTable(session: Session, { breakdown, area }: Estimate): HTMLElement {
  const items = breakdown
    .filter(({ total, luts, flipFlops, dsps = 0 }) => total + luts + flipFlops + dsps > 0)
    .sort((a, b) => b.total - a.total);
  const largest = items[0]?.total || 1;
  const ifDsps = <T>(cell: T): T[] => (area.dsps === undefined ? [] : [cell]);
  const rows = items.map((item) => [
    ownerCell(session, item),
    bar("area", 0, item.total / largest),
    percent(item.total / (area.total || 1)),
    ...[item.copies, item.luts, item.flipFlops, ...ifDsps(item.dsps ?? 0), item.total].map(number),
  ]);
  const foot = ["Total", "", "", "", ...[area.luts, area.flipFlops, ...ifDsps(area.dsps ?? 0), area.total].map(number)];
  return table(["Node", "", "Share", "Copies", "LUT", "FF", ...ifDsps("DSP"), area.unit], rows, foot);
}

function pathTable(session: Session, { criticalPath, criticalPathNs }: Estimate): HTMLElement {
  const ns = (value: number): string => value.toFixed(2);
  const whole = criticalPathNs || 1;
  const rows = criticalPath.map((stop) => {
    const { logicNs, wireNs, arrivalNs } = stop;
    const span = bar("path", (arrivalNs - logicNs - wireNs) / whole, (logicNs + wireNs) / whole);
    return [ownerCell(session, stop), span, stop.cell, ns(logicNs), ns(wireNs), ns(arrivalNs)];
  });
  const sum = (part: "logicNs" | "wireNs"): string => ns(criticalPath.reduce((total, stop) => total + stop[part], 0));
  const foot = ["Total, ns", "", "", sum("logicNs"), sum("wireNs"), ns(criticalPathNs)];
  return table(["Node", "", "Cell", "Logic", "Wire", "Arrival"], rows, foot);
}

function memoryTable(session: Session, { memories, area, external }: Estimate): HTMLElement {
  if (memories.length === 0) {
    const advice = "This plan has no memory. Storage “ram” puts arrays in RAM, and a port's too if it moves in beats.";
    return html("p", { class: "hint" }, advice);
  }
  const bitsOf = ({ words, width, banks }: Estimate["memories"][number]): number => words * width * banks;
  const largest = memories.reduce((most, memory) => Math.max(most, bitsOf(memory)), 1);
  const rows = memories.map((memory) => [
    html("div", { class: "holders" }, ...memory.nodes.map((node) => ownerCell(session, { node, frontier: null }))),
    bar("area", 0, bitsOf(memory) / largest),
    memory.sprams ? count(memory.sprams, "single-port RAM") : memory.kind,
    ...[memory.words, memory.width, memory.banks, memory.blockRams].map(number),
  ]);
  const foot = ["Total", "", "", "", "", "", number(area.blockRams)];
  const all = table(["Nodes", "", "Kind", "Words", "Width", "Banks", "Block RAMs"], rows, foot);
  if (!external) return all;
  const moved = `${external.exact ? "" : "at most "}${count(external.bytesPerStep, "byte")}`;
  return html(
    "div",
    {},
    all,
    html("p", { class: "hint" }, `It keeps ${count(external.bytes, "byte")} off the chip, and moves ${moved} a step.`),
  );
}

function portTable(session: Session, { ports, estimate }: Vhdl): HTMLElement {
  const rows = ports.map(({ id, direction, width, elementsPerBeat, last }) => {
    const type = session.outline?.nodes.get(id)?.type ?? "";
    const numbers = [...type.matchAll(/\[(\d+)\]/g)].reduce((product, [, length]) => product * Number(length), 1);
    const counts = [elementsPerBeat, Math.ceil(numbers / elementsPerBeat), width].map(number);
    return [ownerCell(session, { node: id, frontier: null }), direction, type, last ?? "", ...counts];
  });
  const foot = ["Pins, in all", "", "", "", "", "", estimate ? number(estimate.pins) : ""];
  return table(["Port", "Way", "Type", "tlast", "Per beat", "Beats", "Bits"], rows, foot);
}

/** Against the device of the limits, or else the smallest that holds the design, or else the largest. */
function deviceTable({ catalogue, settings }: Session, estimate: Estimate): HTMLElement {
  const target = catalogue.value?.targets.find(({ name }) => name === estimate.target);
  const device =
    deviceNamed(target, settings.limits.device) ?? deviceNamed(target, estimate.device) ?? largestOf(target);
  if (!device) return html("p", { class: "hint" }, "This target has no devices.");
  const resources = resourcesOf(estimate, device);
  const rows = resources.map((resource) => {
    const { name, used, available } = resource;
    const share = used / Math.max(1, available);
    return [
      name,
      bar(isOver(resource) ? "whole over" : "whole", 0, Math.min(1, share)),
      number(used),
      number(available),
      percent(share),
    ];
  });
  const lacking = resources.filter(isOver).map(({ name }) => name);
  const verdict = lacking.length > 0 ? `has too few ${lacking.join(" and ")}` : "holds it";
  return table([device.name, "", "Used", "Of", "Share"], rows, [device.name, html("p", {}, verdict), "", "", ""]);
}

function mountTable<T>(
  session: Session,
  view: CostView,
  job: Job<T>,
  make: (session: Session, answer: T) => HTMLElement,
): void {
  const host = byId(`${view}-table`);
  const cover = new Cover(byId(view), session);
  const hasChanged = changeDetector();
  roveAmongButtons(host);
  session.watch(() => {
    if (session.settings.costView !== view) return;
    cover.follow(job);
    if (!hasChanged(job.value, session.settings.limits.device)) return;
    fill(host, [job.value === undefined ? undefined : make(session, job.value)]);
    host.querySelector("button")?.setAttribute("tabindex", "0");
  });
}

/** Where the area goes, where the period goes, the memories, the ports and the device. */
export function mountTables(session: Session): void {
  const design = session.job<Vhdl>("Listing the ports");
  session.watch(() => {
    const { settings, target, plan } = session;
    session.post(design, "vhdl", settings.costView === "ports" ? { target: target?.name, plan } : undefined);
  });
  mountTable<Estimate>(session, "area", session.estimate, areaTable);
  mountTable<Estimate>(session, "path", session.estimate, pathTable);
  mountTable<Estimate>(session, "memories", session.estimate, memoryTable);
  mountTable<Estimate>(session, "device", session.estimate, deviceTable);
  mountTable(session, "ports", design, portTable);
}
