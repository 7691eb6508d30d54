import { join } from "node:path";
import type { Estimate } from "../estimate/schema.js";
import type { GraphDocument } from "../model/graph/document.js";
import {
  type Answers,
  blocksText,
  listed,
  type OperationName,
  type Optimum,
  type Pareto,
  type Partition,
  plural,
  type Vhdl,
} from "../operations/index.js";
import { printable } from "./terminal.js";

// Answers as a person reads them.

type Cell = string | number;

const LARGEST_PARTS = 10;
/** A bound below this part of the answer says nothing of how good that is. */
const TELLING_BOUND = 0.1;

/** Columns of numbers are aligned to the right. */
export function table(rows: readonly (readonly Cell[])[]): string {
  const texts = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths = (rows[0] ?? []).map((_, column) =>
    texts.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  const isNumeric = (column: number): boolean => typeof rows.at(-1)?.[column] === "number";
  const pad = (text: string, column: number): string =>
    text[isNumeric(column) ? "padStart" : "padEnd"](widths[column] ?? 0);
  return texts.map((row) => `${row.map(pad).join("  ").trimEnd()}\n`).join("");
}

const regionName = (frontier: string | null): string => frontier ?? "(root)";
const factorsText = (factors: Readonly<Record<string, number>>, none = "nothing to unfold"): string =>
  Object.entries(factors)
    .map(([id, factor]) => `${id}=${factor}`)
    .join(" ") || none;
const settingText = (setting: string | number | boolean | Readonly<Record<string, string | number>>): string =>
  typeof setting === "object"
    ? Object.entries(setting)
        .map(([id, value]) => `${id}=${value}`)
        .join(",") || "as by default"
    : String(setting);
const layoutRows = (plan: Estimate["plan"]): [string, string][] =>
  Object.entries({
    "per beat": plan.elementsPerBeat,
    storage: plan.storage,
    "memory latency": plan.memoryLatency,
    "tile words": plan.tileWords,
    interface: plan.interface,
    "root factor": plan.rootFactor,
    "widen ports": plan.widenPorts,
    overlap: plan.overlap,
    share: plan.share,
    "bits a cycle": plan.bitsPerCycle,
    "loops may rest": plan.slowLoops,
    "most DSPs": plan.dsps,
    clock: plan.clockNs && `${plan.clockNs} ns`,
  }).flatMap(([name, setting]) => (setting === undefined ? [] : [[name, settingText(setting)]]));
/** A whole plan on one line. `none` stands for its factors if it has none. */
export const choicesText = (plan: Estimate["plan"], none?: string): string =>
  [
    factorsText(plan.factors, none) + (plan.style === "lanes" ? "" : ` (${plan.style})`),
    ...layoutRows(plan).map((row) => row.join(" ")),
  ].join("; ");
const pathText = (path: Estimate["criticalPath"]): string =>
  path
    .map(({ node, cell }) => node ?? `(${cell})`)
    .filter((name, position, all) => name !== all[position - 1])
    .join(" > ");

const externalText = ({ bytes, bytesPerStep, exact }: NonNullable<Estimate["external"]>): string =>
  `${bytes} bytes; ${bytesPerStep} moved in a step${exact ? "" : " at most. With a cache, the cycles are upper bounds too"}`;

function describeMemories({ memories }: Estimate): string {
  if (memories.length === 0) return "";
  return `\n${table([
    ["memory of", "kind", "words", "width", "banks", "block RAMs"],
    ...memories.map(({ nodes, kind, words, width, banks, blockRams, sprams }) => [
      nodes.join(", "),
      kind,
      words,
      width,
      banks,
      sprams ? `${sprams} single-port` : blockRams,
    ]),
  ])}`;
}

function describePorts({ ports }: Vhdl): string {
  return `\n${table([
    ["port", "direction", "tlast", "per beat", "bits"],
    ...ports.map(({ id, direction, last, elementsPerBeat, width }) => [
      id,
      direction,
      last ?? "",
      elementsPerBeat,
      width,
    ]),
  ])}`;
}

export function describeEstimate(estimate: Estimate, ...more: [string, string][]): string {
  const { target, plan, area, cycles, interval, periodNs, criticalPathNs, latencyNs, intervalNs, device, pins } =
    estimate;
  const parts = [`${area.luts} LUTs`, `${area.flipFlops} flip-flops`, ...blocksText(area)];
  const summary = table([
    ["plan", `${factorsText(plan.factors)} (${plan.style})`],
    ...layoutRows(plan),
    ["area", `${area.total} ${area.unit} (${parts.join(", ")})`],
    ...(area.weighted === undefined ? [] : [["weighted", `${area.weighted} ${area.unit}, with the blocks`]]),
    ["device", device ? `${device} (${pins} pins) is enough` : `none of ${target} (${pins} pins)`],
    ["latency", `${latencyNs} ns = ${cycles} x ${periodNs} ns (${(1000 / periodNs).toFixed(1)} MHz)`],
    ["interval", `${intervalNs} ns = ${interval} x ${periodNs} ns`],
    ...(estimate.stepNs < intervalNs
      ? [["step", `${Number(estimate.stepNs.toPrecision(7))} ns (${(1000 / estimate.stepNs).toFixed(1)} MHz)`]]
      : []),
    ...(estimate.slowLoops
      ? [["slow loops", estimate.slowLoops.map(({ node, restCycles }) => `${node} +${restCycles}`).join(", ")]]
      : []),
    ...(estimate.external ? [["external", externalText(estimate.external)]] : []),
    ["path", `${criticalPathNs} ns: ${pathText(estimate.criticalPath)}`],
    ...more,
  ]);
  const paths = estimate.paths
    ? `\n${table([["ns", "path"], ...estimate.paths.map(({ delayNs, path }) => [delayNs, pathText(path)])])}`
    : "";
  const slack = estimate.slack
    ? `\n${table([["node", "slack ns"], ...estimate.slack.map(({ node, slackNs }) => [node, slackNs])])}`
    : "";
  return summary + describeMemories(estimate) + paths + slack;
}

function describeBreakdown({ breakdown, area }: Estimate): string {
  const largest = breakdown
    .filter(({ total }) => total > 0)
    .sort((a, b) => b.total - a.total)
    .slice(0, LARGEST_PARTS);
  return table([
    ["largest parts", "frontier", "copies", area.unit],
    ...largest.map(({ node, frontier, copies, total }) => [node ?? "(control)", regionName(frontier), copies, total]),
  ]);
}

const outsideText = (fields: readonly string[]): string => `values of ${listed(fields)} are not ruled out`;

function describeOptimum(optimum: Optimum): string {
  const { estimate, objective, optimal, lowerBound, outsideProof = [], evaluated, trace = [] } = optimum;
  const [what, unit] = objective === "area" ? ["smallest", estimate.area.unit] : ["fastest", "ns"];
  const score = objective === "area" ? estimate.area.total : estimate.latencyNs;
  const bound = lowerBound >= TELLING_BOUND * score ? `; no plan is below ${lowerBound} ${unit}` : "";
  const proof = optimal ? `proven ${what}` : `not proven ${what}${bound}`;
  const moves = trace.map(({ factors, area, latencyNs, cost }) => [factorsText(factors), area, latencyNs, cost]);
  const path = moves.length > 0 ? `\n${table([["move to", estimate.area.unit, "latency ns", "cost"], ...moves])}` : "";
  const outside: [string, string][] = outsideProof.length > 0 ? [["", `but other ${outsideText(outsideProof)}`]] : [];
  return describeEstimate(estimate, ["search", `${proof} (plans priced: ${evaluated})`], ...outside) + path;
}

function describePareto({ points, complete, outsideProof = [] }: Pareto): string {
  const hasDsps = points.some(({ area }) => area.dsps !== undefined);
  const hasSprams = points.some(({ area }) => area.sprams);
  const blocks = (blockRams: Cell, dsps: Cell = 0, sprams: Cell = 0): Cell[] => [
    blockRams,
    ...(hasDsps ? [dsps] : []),
    ...(hasSprams ? [sprams] : []),
  ];
  const unit = points[0]?.area.unit ?? "area";
  const notes = [
    complete ? "" : "Not every plan was ruled out, so there may be better points.\n",
    outsideProof.length > 0 ? `Other ${outsideText(outsideProof)}.\n` : "",
  ].join("");
  return (
    table([
      [unit, "latency ns", "cycles", "period ns", ...blocks("block RAMs", "DSPs", "SPRAMs"), "device", "plan"],
      ...points.map(({ area, latencyNs, cycles, periodNs, device, plan }) => [
        area.total,
        latencyNs,
        cycles,
        periodNs,
        ...blocks(area.blockRams, area.dsps, area.sprams),
        device ?? "none",
        choicesText(plan),
      ]),
    ]) + (notes && `\n${notes}`)
  );
}

const describeDesign = (answer: Vhdl): string =>
  (answer.estimate ? describeEstimate(answer.estimate) : "No estimate.\n") + describePorts(answer);

function describePartition(partition: Partition): string {
  const { parts, links, latencyNs, intervalNs, periodNs, cycles, interval, exact, waitingBytes } = partition;
  const { area } = parts[0]?.estimate ?? {};
  const most = exact === false ? "at most " : "";
  const summary = waitingBytes
    ? [
        ["parts", `${plural(parts.length, "configuration")} of one device`],
        ["a batch", `${latencyNs} ns, with the loads`],
        ...(links.length > 0 ? [["waiting", `${listed(waitingBytes.map(String), "and then")} bytes`]] : []),
      ]
    : [
        [
          "parts",
          `${plural(parts.length, "device")}, with ${plural(
            links.reduce((all, { wires }) => all + wires, 0),
            "wire",
          )} between them`,
        ],
        ["latency", `${most}${latencyNs} ns = ${cycles} x ${periodNs} ns`],
        ["interval", `${most}${intervalNs} ns = ${interval} x ${periodNs} ns`],
      ];
  const partRows = parts.map(({ estimate, plan }, place) => [
    place,
    estimate.area.total,
    estimate.area.blockRams,
    estimate.pins,
    estimate.cycles,
    estimate.interval,
    estimate.periodNs,
    choicesText(plan, "folded"),
  ]);
  const endText = ({ part, port }: Partition["links"][number]["from"]): string => `${part}: ${port}`;
  const linkRows = links.map(({ from, to, wires, bytes }) => [
    endText(from),
    endText(to),
    wires,
    ...(bytes ? [bytes] : []),
  ]);
  return [
    table(summary),
    table([
      ["part", area?.unit ?? "area", "block RAMs", "pins", "cycles", "interval", "period ns", "plan"],
      ...partRows,
    ]),
    ...(links.length > 0
      ? [table([["link from", "to", "wires", ...(waitingBytes ? ["bytes"] : [])], ...linkRows])]
      : []),
  ].join("\n");
}

/** `canPrint` is whether the design can be had as one text. */
export function describeFiles(
  { files, entities }: Pick<Vhdl, "files" | "entities">,
  folder: string | undefined,
  canPrint = true,
): string {
  const supplied = entities.length > 0 ? `You supply: ${entities.map(({ name }) => name).join(", ")}\n` : "";
  if (folder === undefined && !canPrint) return `\n${supplied}No file was written. Give --out FOLDER.\n`;
  if (folder === undefined)
    return `\n${supplied}No file was written. Give --out FOLDER, or --format ${files[0]?.name.endsWith(".v") ? "verilog" : "vhdl"} to print the design.\n`;
  return `\n${table(files.map(({ name, role }) => [role, join(folder, name)]))}${supplied}`;
}

/** One line for each node, as the examples are laid out. */
function graphText(graph: GraphDocument): string {
  const members = Object.entries(graph).map(([key, value]) => {
    const items =
      Array.isArray(value) && value.length > 0 ? value.map((item) => `    ${JSON.stringify(item)}`) : undefined;
    return `  ${JSON.stringify(key)}: ${items ? `[\n${items.join(",\n")}\n  ]` : JSON.stringify(value)}`;
  });
  return `{\n${members.join(",\n")}\n}\n`;
}

function describeErrors(errors: NonNullable<Answers["simulate"]["errors"]>): string {
  const rows = Object.entries(errors).map(([id, { max, rms, snrDb }]) => [
    id,
    max.toPrecision(3),
    rms.toPrecision(3),
    snrDb?.toFixed(1) ?? "",
  ]);
  return `\n${table([["output", "largest error", "rms error", "SNR dB"], ...rows])}`;
}

const DESCRIPTIONS: { readonly [Name in OperationName]: (answer: Answers[Name]) => string } = {
  synthesize: (answer) => describeOptimum(answer) + describePorts(answer),
  optimize: describeOptimum,
  estimate: (estimate) => `${describeEstimate(estimate)}\n${describeBreakdown(estimate)}`,
  vhdl: describeDesign,
  verilog: describeDesign,
  validate: ({ valid, nodes }) =>
    valid
      ? `${table([["node", "type", "region"], ...nodes.map(({ id, type, region }) => [id, type, regionName(region)])])}\nThe graph is valid.\n`
      : "",
  neighbourhood: ({ vertices, edges }) =>
    `${table([
      ["frontier", "parent", "repeat", "cycles", "pinned by"],
      ...vertices.map(({ frontier, parent, repeat, cycles, pinnedBy }) => [
        regionName(frontier),
        frontier === null ? "" : regionName(parent),
        repeat,
        cycles,
        pinnedBy ?? "",
      ]),
    ])}\n${table([
      ["from", "to", "values", "through"],
      ...edges.map(({ from, to, values, through }) => [
        ...[from, to].map(({ frontier, side }) => `${regionName(frontier)} ${side}`),
        values.join(", "),
        through.join(", "),
      ]),
    ])}`,
  simulate: ({ outputs, errors }) =>
    Object.entries(outputs)
      .map(([id, values]) => `${printable(id)}: ${values.map((value) => JSON.stringify(value)).join(" ")}\n`)
      .join("") + (errors ? describeErrors(errors) : ""),
  pareto: describePareto,
  partition: describePartition,
  defactorize: ({ graph }) => graphText(graph),
  import: ({ graph }) => graphText(graph),
  export: (dot) => dot,
};

export const describe = <Name extends OperationName>(name: Name, answer: Answers[Name]): string =>
  DESCRIPTIONS[name](answer);
