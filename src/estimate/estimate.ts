import { type Static, type TSchema, Type } from "@sinclair/typebox";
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
import { Closed, FactorsSchema, LayoutProperties, OneOf, StyleSchema } from "../model/graph/document.js";
import { enclosing, type Frontier, type GraphNode, isPort, workplace } from "../model/graph/graph.js";
import { at, flatMapped, groupBy, remember, sumOf } from "../model/support/collections.js";
import { isWeighted, type Share, wholeCells } from "./area.js";
import { blocksOf } from "./gates/memory-gates.js";
import { slackOfNodes, stopsOn, worstEnds } from "./paths.js";
import type { Priced } from "./price.js";
import { deviceFor, type Fitting, needsOf } from "./targets/devices.js";
import type { Target } from "./targets/target.js";
import { roundedNs } from "./timing.js";

export const OrNull = <T extends TSchema>(schema: T, description: string) =>
  Type.Union([schema, Type.Null()], { description });
export const FrontierId = OrNull(Type.String(), "A frontier's id, or null for the root region.");
const Ns = (description: string) => Type.Number({ description });

const PathSchema = Type.Array(
  Closed({
    node: OrNull(Type.String(), "Null for the control."),
    frontier: FrontierId,
    cell: Type.String({ description: "The node's kind, or `control`, or `pipeline register`." }),
    logicNs: Type.Number(),
    wireNs: Type.Number(),
    arrivalNs: Type.Number(),
  }),
  { description: "From register to register." },
);

const MemorySchema = Closed({
  nodes: Type.Array(Type.String(), { description: "The nodes whose arrays it holds." }),
  words: Type.Integer({ description: "In each bank." }),
  width: Type.Integer({ description: "The bits of a word." }),
  banks: Type.Integer({ description: "How many such arrays of words there are, each with ports of its own." }),
  kind: OneOf(
    ["ram", "ring", "rom", "external", "buffer", "cache"],
    "An array, the latest values of a stream, or a constant table. Or an array off the chip, and what holds parts of it.",
  ),
  blockRams: Type.Integer({ description: "For all its banks. None where it is made of lookup tables." }),
  sprams: Type.Optional(Type.Integer({ description: "The single-port RAMs that hold it, if any do." })),
});

const figures = { total: Type.Integer(), luts: Type.Integer(), flipFlops: Type.Integer() };

export const EstimateSchema = Closed(
  {
    target: Type.String(),
    plan: Closed(
      {
        style: StyleSchema,
        factors: FactorsSchema,
        clockNs: Type.Optional(Type.Number()),
        ...LayoutProperties,
      },
      "It can be sent back unchanged.",
    ),
    area: Closed({
      total: Type.Integer({ description: "What the design occupies, beside its blocks." }),
      unit: Type.String(),
      luts: Type.Integer(),
      flipFlops: Type.Integer(),
      blockRams: Type.Integer(),
      dsps: Type.Optional(Type.Integer({ description: "DSP blocks, on a target that has them." })),
      sprams: Type.Optional(Type.Integer({ description: "Single-port RAMs, on a target that has them." })),
      weighted: Type.Optional(
        Type.Integer({
          description: "`total`, and each block at the target's weight. A search minimizes it, or without it `total`.",
        }),
      ),
      clbsWithoutCarry: Type.Optional(Type.Integer({ description: "CLBs as the published XC4000 tables count them." })),
    }),
    cycles: Type.Integer({
      description: "Clock edges from taking a step's first input to offering its last output. Exact.",
    }),
    interval: Type.Integer({ description: "Cycles between steps. Exact." }),
    criticalPathNs: Ns("The longest path."),
    periodNs: Ns("The clock if one was given, and else the longest path."),
    latencyNs: Ns("cycles x periodNs"),
    intervalNs: Ns("interval x periodNs"),
    stepNs: Ns("intervalNs over the plan's rootFactor"),
    device: OrNull(
      Type.String(),
      "The smallest device that holds the area, the blocks and the pins, with room for placement if any has it.",
    ),
    pins: Type.Integer(),
    memories: Type.Array(MemorySchema),
    external: Type.Optional(
      Closed(
        {
          bytes: Type.Integer({ description: "The design uses the addresses from 0 up to this." }),
          bytesPerStep: Type.Integer({ description: "Read and written together." }),
          exact: Type.Boolean({
            description: "False where a cache makes this traffic, and all counts of cycles, upper bounds.",
          }),
        },
        "The memory behind the AXI4 master, if any array is external.",
      ),
    ),
    slowLoops: Type.Optional(
      Type.Array(
        Closed({
          node: Type.String({ description: "The iterate or the delay that closes it." }),
          restCycles: Type.Integer({ description: "What each run of that node's region takes longer for it." }),
        }),
        { description: "The loops that take several cycles to meet the clock, if any do." },
      ),
    ),
    criticalPath: PathSchema,
    breakdown: Type.Array(
      Closed({
        node: OrNull(Type.String(), "Null where `part` is `control`."),
        frontier: FrontierId,
        part: OneOf(["data", "control"], "The data path, or a frontier's control."),
        copies: Type.Number({ description: "Copies of the node after unfolding, or the number of control units." }),
        ...figures,
        dsps: Type.Optional(Type.Integer({ description: "If it takes any." })),
      }),
      { description: "It adds up to `area`." },
    ),
    paths: Type.Optional(
      Type.Array(Closed({ delayNs: Type.Number(), path: PathSchema }), {
        description: "The worst paths, if asked for.",
      }),
    ),
    slack: Type.Optional(
      Type.Array(Closed({ node: Type.String(), slackNs: Type.Number() }), {
        description: "For each node with logic, if asked for.",
      }),
    ),
  },
  "The price of a design.",
);

export type Estimate = Static<typeof EstimateSchema>;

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
  const column = (key: keyof typeof figures): number[] =>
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
