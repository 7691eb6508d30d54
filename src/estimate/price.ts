import { withMemories } from "../circuit/attempts.js";
import { type Draft, rootsOf } from "../circuit/draft.js";
import type { Circuit, Net } from "../circuit/netlist.js";
import type { Cuts } from "../circuit/passes/stage.js";
import { netsOf } from "../circuit/passes/tidy.js";
import { finish } from "../circuit/passes.js";
import type { Arc, CellDelays } from "../circuit/pipeline/staging.js";
import type { Design } from "../model/analysis/design.js";
import { type Layout, mayAddCycles } from "../model/analysis/layout.js";
import { flatMapped, remember, sure } from "../model/support/collections.js";
import type { Meter } from "../model/support/meter.js";
import { type Area, areaOf } from "./area.js";
import { Gate } from "./gates/gates.js";
import { type Mapped, mapNets } from "./gates/mapping.js";
import { fabricOf } from "./targets/fabric.js";
import type { Target } from "./targets/target.js";
import { isEnd, isStart, roundedNs, Timer } from "./timing.js";

export interface Priced {
  readonly circuit: Circuit;
  /** A pipeline before it had any of its registers. */
  readonly unstaged: Draft | undefined;
  readonly area: Area;
  readonly timer: Timer;
  readonly criticalPathNs: number;
  /** What has counted the work on it. */
  readonly meter: Meter;
}

/** Without a clock, a stage ends only before a block RAM and after a multiplier or a divider. */
export const NO_CUTS: Cuts = {
  delays: { arcsOf: () => [], points: 0, launchNs: 0, captureNs: 0 },
  budgetNs: Infinity,
  loopNs: Infinity,
};
/** The registers change fan-outs and packing, so a pipeline that misses its clock is planned again, more tightly. */
const PIPELINE_ATTEMPTS = 5;
/** One that took this much work is planned again only if its path is within this many clocks. */
const [LARGE_PIPELINE, NEAR_MISS] = [1e6, 1.25];

export function priceCircuit(circuit: Circuit, target: Target, meter: Meter): Priced {
  const { nets, inputs, outputs, external } = circuit;
  const roots = [
    ...inputs.map(({ ready }) => ready),
    ...flatMapped(outputs, ({ data, valid, last }) => [data, valid, last ?? valid]),
    ...Object.values(external?.outputs ?? {}),
  ];
  const mapped = mapNets(nets, roots, target, meter);
  const area = areaOf(mapped, target);
  const timer = new Timer(mapped, target.delays, area.total);
  return {
    circuit,
    unstaged: undefined,
    area,
    timer,
    criticalPathNs: roundedNs(timer.run()),
    meter,
  };
}

export const mapDraft = (draft: Draft, target: Target, meter: Meter, mayMerge = true): Mapped =>
  mapNets(netsOf(draft), rootsOf(draft), target, meter, mayMerge);

/** The delays of a draft's cells on a target, bit by bit. */
function cellDelays(draft: Draft, target: Target, meter: Meter): CellDelays {
  const mapped = mapDraft(draft, target, meter, false);
  const { gates, wasLive } = mapped;
  const timer = new Timer(mapped, target.delays, areaOf(mapped, target).total);
  const arcs = new Map<Net | undefined, Arc[]>();
  for (let to = 0; to < gates.count; to++) {
    if (!wasLive[to]) continue;
    const kind = gates.kind(to);
    meter.spend("arc", gates.arity(to));
    const own = remember(arcs, gates.owner(to).net, () => []);
    if (isStart(kind)) own.push({ from: undefined, to, ns: timer.launchOf(to), isEnd: false });
    for (const [position, from] of isStart(kind) ? [] : gates.inputs(to).entries()) {
      if (gates.kind(from) !== Gate.Free)
        own.push({ from, to, ns: timer.wireInto(to, position) + timer.logicIn(to, position), isEnd: isEnd(kind) });
    }
  }
  const { clockToOutput, setup } = target.delays;
  return {
    arcsOf: (net) => arcs.get(net) ?? [],
    points: gates.count,
    launchNs: clockToOutput,
    captureNs: timer.wireNs + setup,
  };
}

/** A design's circuit without a clock. */
export const circuitOf = (design: Design, target: Target, meter: Meter): Circuit =>
  withMemories({ ...design, layout: { ...design.layout, slowLoops: false } }, fabricOf(target), meter, (draft) =>
    finish(draft, draft.run && NO_CUTS),
  );

function pricePipeline(unstaged: Draft, target: Target, clockNs: number, meter: Meter): Priced {
  const delays = cellDelays(unstaged, target, meter);
  let budgetNs = clockNs * target.pipelineMargin;
  let best: Priced | undefined;
  for (let attempt = 1; ; attempt++) {
    const before = meter.spent;
    const loopNs = unstaged.design.layout.slowLoops ? budgetNs / target.pipelineMargin : Infinity;
    const priced = priceCircuit(finish(unstaged, { delays, budgetNs, loopNs }), target, meter);
    const isStuck = best !== undefined && attempt > 2 && priced.criticalPathNs >= best.criticalPathNs;
    if (!best || priced.criticalPathNs < best.criticalPathNs) best = priced;
    const isHopeless = meter.spent - before > LARGE_PIPELINE && best.criticalPathNs > NEAR_MISS * clockNs;
    if (best.criticalPathNs <= clockNs || isStuck || isHopeless || attempt === PIPELINE_ATTEMPTS)
      return { ...best, unstaged };
    budgetNs *= Math.max(0.7, Math.min(0.95, clockNs / priced.criticalPathNs));
  }
}

/** A RAM inside a loop is slower than a register. `auto` must not be why a clock is missed, where nothing asked for RAM. */
function withoutRam({ memories }: Circuit, { layout, facts }: Design): Layout | undefined {
  const stored = memories.flatMap(({ nodes }) => nodes).filter(({ fields }) => (fields.depth ?? 1) === 1);
  if (stored.length === 0 || mayAddCycles(facts.graph, layout)) return undefined;
  return {
    ...layout,
    storageOf: new Map([...layout.storageOf, ...stored.map((node) => [node, "registers"] as const)]),
  };
}

/** Builds a design for a target and prices it. With a clock, `criticalPathNs` is above it only if no pipeline could meet it. */
export function priceDesign(design: Design, target: Target, clockNs: number | undefined, meter: Meter): Priced {
  const { layout } = design;
  if (clockNs === undefined) return priceCircuit(circuitOf(design, target, meter), target, meter);
  const pipelined = (own: Layout): Priced =>
    withMemories({ ...design, layout: own }, fabricOf(target, clockNs), meter, (draft) =>
      pricePipeline(draft, target, clockNs, meter),
    );
  let best = pipelined(layout);
  const { openings, hasStacks } = sure(best.unstaged);
  const mayRest = layout.slowLoops === undefined && (openings.size > 0 || layout.share > 1);
  const layouts = mayRest ? [layout, { ...layout, slowLoops: true }] : [layout];
  const others = [
    layout.slowLoops ? undefined : withoutRam(best.circuit, design),
    ...layouts.slice(1),
    ...(hasStacks ? layouts.map((one) => ({ ...one, hasStacks: false })) : []),
  ];
  for (const other of others) {
    const priced = other && best.criticalPathNs > clockNs ? pipelined(other) : best;
    if (priced.criticalPathNs < best.criticalPathNs) best = priced;
  }
  return best;
}
