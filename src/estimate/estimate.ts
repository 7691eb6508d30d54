import { pinsOfBus } from "../circuit/external/bus.js";
import {
  type Circuit,
  type External,
  type ExternalArray,
  hasSinglePort,
  type Memory,
  wordsOf,
} from "../circuit/netlist.js";
import { elementsPerBeat, hasLast, type Layout, slotWidth } from "../model/analysis/layout.js";
import { enclosing, type Frontier, type GraphNode, isPort, workplace } from "../model/graph/graph.js";
import { at, flatMapped, groupBy, remember, sumOf } from "../model/support/collections.js";
import { isWeighted, type Share, wholeCells } from "./area.js";
import { blocksOf } from "./gates/memory-gates.js";
import { slackOfNodes, stopsOn, worstEnds } from "./paths.js";
import type { Priced } from "./price.js";
import type { Estimate } from "./schema.js";
import { deviceFor, type Fitting, needsOf } from "./targets/devices.js";
import type { Target } from "./targets/target.js";
import { roundedNs } from "./timing.js";

/** What a search compares, exactly as an estimate reports it. */
export interface Figures {
  /** What is minimized: `total`, with any blocks at their weights. */
  readonly area: number;
  readonly total: number;
  readonly blockRams: number;
  readonly dsps: number;
  readonly sprams: number;
  /** Those of the AXI4 master, if there is one. */
  readonly busPins: number;
  readonly cycles: number;
  readonly interval: number;
  readonly criticalPathNs: number;
  readonly periodNs: number;
  readonly latencyNs: number;
  readonly intervalNs: number;
  readonly stepNs: number;
}

export interface TimingDetail {
  readonly paths?: number | undefined;
  readonly slack?: boolean | undefined;
}

/** A product of a count and a period, without the noise of binary fractions. */
export const durationNs = (cycles: number, periodNs: number): number => Number((cycles * periodNs).toPrecision(15));

export function figuresOf(
  { circuit: { cycles, interval, design, external }, area, criticalPathNs }: Priced,
  clockNs: number | undefined,
): Figures {
  const periodNs = clockNs ?? criticalPathNs;
  const [latencyNs, intervalNs] = [durationNs(cycles, periodNs), durationNs(interval, periodNs)];
  return {
    area: wholeCells(area.weighted),
    total: wholeCells(area.total),
    blockRams: area.blockRams,
    dsps: area.dsps,
    sprams: area.sprams,
    busPins: pinsOfBus(external?.shape),
    cycles,
    interval,
    criticalPathNs,
    periodNs,
    latencyNs,
    intervalNs,
    stepNs: intervalNs / design.layout.rootFactor,
  };
}

/** The clock, the reset, and each channel's data, valid, ready and last. */
export function pinsOf(nodes: readonly GraphNode[], layout: Layout): number {
  const ports = nodes.filter(isPort);
  const flags = (port: GraphNode): number => (hasLast(layout, port) ? 3 : 2);
  return 2 + sumOf(ports, (port) => flags(port) + slotWidth(layout, port) * elementsPerBeat(layout, port));
}

/** Whole numbers near `amounts` that add up to `total`, by largest remainder. */
function apportion(amounts: readonly number[], total: number): number[] {
  const wholes = amounts.map((amount) => Math.floor(amount + 1e-9));
  const byRemainder = amounts
    .map((_, index) => index)
    .sort((a, b) => at(amounts, b) - at(wholes, b) - (at(amounts, a) - at(wholes, a)) || a - b);
  for (const index of byRemainder.slice(0, Math.max(0, total - sumOf(wholes, (whole) => whole))))
    wholes[index] = at(wholes, index) + 1;
  return wholes;
}

function breakdownOf(
  { design, units }: Circuit,
  shares: readonly Share[],
  fixed: number,
  plan: Estimate["plan"],
  area: Estimate["area"],
): Estimate["breakdown"] {
  type Row = {
    node: GraphNode | undefined;
    frontier: Frontier | null;
    total: number;
    luts: number;
    flipFlops: number;
    dsps: number;
  };
  const rows = new Map<GraphNode | Frontier | null, Row>([
    [null, { node: undefined, frontier: null, total: fixed, luts: 0, flipFlops: 0, dsps: 0 }],
  ]);
  for (const {
    owner: { node, frontier },
    total,
    luts,
    flipFlops,
    dsps,
  } of shares) {
    const row = remember(rows, node ?? frontier, () => ({ node, frontier, total: 0, luts: 0, flipFlops: 0, dsps: 0 }));
    row.total = row.total + total;
    row.luts = row.luts + luts;
    row.flipFlops = row.flipFlops + flipFlops;
    row.dsps += dsps;
  }
  const factors = new Map(Object.entries(plan.factors));
  const unitCounts = new Map<Frontier | null, number>();
  for (const {
    region: { frontier },
  } of units) {
    const origin = (frontier && design.frontierOrigins[frontier.index]) ?? null;
    unitCounts.set(origin, (unitCounts.get(origin) ?? 0) + 1);
  }
  const copiesOf = ({ node, frontier }: Row): number =>
    node
      ? enclosing(workplace(node)).reduce(
          (copies, { id, parallel, repeat }) => copies * (parallel ? repeat : (factors.get(id) ?? 1)),
          design.layout.rootFactor,
        )
      : (unitCounts.get(frontier) ?? 0);
  const position = ({ node, frontier }: Row): number =>
    node?.index ?? design.facts.graph.nodes.length + 1 + (frontier?.index ?? -1);
  const sorted = [...rows.values()].sort((a, b) => position(a) - position(b));
  const column = (key: "total" | "luts" | "flipFlops"): number[] =>
    apportion(
      sorted.map((row) => row[key]),
      area[key],
    );
  const totals = column("total");
  const luts = column("luts");
  const flipFlops = column("flipFlops");
  return sorted.map((row, index) => ({
    node: row.node?.id ?? null,
    frontier: row.frontier?.id ?? null,
    part: row.node ? "data" : "control",
    copies: copiesOf(row),
    total: at(totals, index),
    luts: at(luts, index),
    flipFlops: at(flipFlops, index),
    ...(row.dsps > 0 && { dsps: row.dsps }),
  }));
}

/** A row for each size of bank. */
function memoriesOf({ kind, nodes, banks }: Memory, target: Target): Estimate["memories"] {
  const sizes = groupBy(banks, (bank) => `${wordsOf(bank)} ${bank.count * bank.width} ${hasSinglePort(bank)}`);
  return [...sizes.values()].map((alike) => {
    const bank = at(alike, 0);
    const inAll = (what: "blocks" | "sprams"): number =>
      sumOf(alike, (one) => one.scope.copies * blocksOf(target, one)[what]);
    return {
      nodes: [...new Set(nodes.map(({ id }) => id))],
      words: wordsOf(bank),
      width: bank.count * bank.width,
      banks: sumOf(alike, ({ scope }) => scope.copies),
      kind,
      blockRams: inAll("blocks"),
      ...(hasSinglePort(bank) && { sprams: inAll("sprams") }),
    };
  });
}

const externalRowOf = ({ nodes, words, width }: ExternalArray): Estimate["memories"][number] => ({
  nodes: [...new Set(nodes.map(({ id }) => id))],
  words,
  width,
  banks: 1,
  kind: "external",
  blockRams: 0,
});

export const memoriesIn = ({ external, memories }: Circuit, target: Target): Estimate["memories"] => [
  ...(external?.arrays ?? []).map(externalRowOf),
  ...flatMapped(memories, (memory) => memoriesOf(memory, target)),
];

function trafficIn({ shape, words, wordsPerStep, stalls }: External, { rootFactor }: Layout): Estimate["external"] {
  const bytes = shape.dataWidth / 8;
  return { bytes: words * bytes, bytesPerStep: Math.ceil((wordsPerStep * bytes) / rootFactor), exact: stalls === 0 };
}

export function estimateOf(
  priced: Priced,
  target: Target,
  plan: Estimate["plan"],
  detail: TimingDetail = {},
  fitting: Fitting = {},
): Estimate {
  const { circuit, timer, area: exact } = priced;
  const all = figuresOf(priced, plan.clockNs);
  const { area: weighted, total, blockRams, dsps, sprams, busPins, ...times } = all;
  const pins = busPins + pinsOf(circuit.design.facts.graph.nodes, circuit.design.layout);
  const area: Estimate["area"] = {
    total,
    unit: target.unit,
    luts: Math.round(exact.luts),
    flipFlops: Math.round(exact.flipFlops),
    blockRams,
    ...(target.fabric.dsp && { dsps }),
    ...(target.fabric.singlePortRam && { sprams }),
    ...(isWeighted(target) && { weighted }),
  };
  if (target.unit === "CLB") area.clbsWithoutCarry = Math.min(total, Math.round(exact.withoutCarry));
  const paths = worstEnds(timer, Math.max(1, detail.paths ?? 1)).map((end) => ({
    delayNs: roundedNs(timer.arrival(end)),
    path: stopsOn(timer, end, detail.paths ? priced.meter : undefined).map(({ owner, logicNs, wireNs, arrivalNs }) => ({
      node: owner.node?.id ?? null,
      frontier: owner.frontier?.id ?? null,
      cell: owner.cell,
      logicNs: roundedNs(logicNs),
      wireNs: roundedNs(wireNs),
      arrivalNs: roundedNs(arrivalNs),
    })),
  }));
  const estimate: Estimate = {
    target: target.name,
    plan: circuit.design.layout.slowLoops ? { ...plan, slowLoops: true } : plan,
    area,
    ...times,
    device: deviceFor(target, needsOf(all, pins), fitting)?.name ?? null,
    pins,
    memories: memoriesIn(circuit, target),
    ...(circuit.external && { external: trafficIn(circuit.external, circuit.design.layout) }),
    criticalPath: paths[0]?.path ?? [],
    breakdown: breakdownOf(circuit, exact.shares, target.area.fixed, plan, area),
  };
  if (circuit.slowLoops.length > 0)
    estimate.slowLoops = circuit.slowLoops.map(({ node, cycles }) => ({ node: node.id, restCycles: cycles }));
  if (detail.paths) estimate.paths = paths;
  if (detail.slack) {
    const slack = [...slackOfNodes(timer, all.periodNs)].sort(([a], [b]) => a.index - b.index);
    estimate.slack = slack.map(([node, ns]) => ({ node: node.id, slackNs: Math.max(0, roundedNs(ns)) }));
  }
  return estimate;
}
