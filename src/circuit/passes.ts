import { timingOf } from "../model/analysis/timing.js";
import type { GraphNode } from "../model/graph/graph.js";
import { maxOf } from "../model/support/collections.js";
import type { Draft, Lag } from "./draft.js";
import { trafficOf } from "./external/traffic.js";
import type { Circuit, SlowLoop } from "./netlist.js";
import { serveExternal } from "./passes/external.js";
import { fetchReads } from "./passes/fetch.js";
import { guardChoices } from "./passes/guards/choices.js";
import { guardDsps } from "./passes/guards/dsps.js";
import { guardRows } from "./passes/guards/rows.js";
import { handOutputs } from "./passes/outputs.js";
import { restUnits } from "./passes/rest.js";
import { settleWrites } from "./passes/settle.js";
import { type Cuts, stagePipeline } from "./passes/stage.js";
import { dropWires, netsOf } from "./passes/tidy.js";

type Pass = (draft: Draft, cuts: Cuts | undefined) => Draft;

/** All that happens between a lowered design and its circuit, in order. Only `stage` leaves its draft as it was. */
export const PASSES: ReadonlyMap<string, Pass> = new Map<string, Pass>([
  ["stage", (draft, cuts) => (cuts ? stagePipeline(draft, cuts) : draft)],
  ["outputs", handOutputs],
  ["settle", settleWrites],
  ["rest", restUnits],
  ["fetch", fetchReads],
  ["external", serveExternal],
  [
    "wires",
    (draft) => {
      dropWires(draft.builder.nets);
      return draft;
    },
  ],
  ["guard choices", guardChoices],
  ["guard DSPs", guardDsps],
  ["guard rows", guardRows],
]);

function slowLoopsOf(lags: readonly Lag[]): SlowLoop[] {
  const rests = new Map<GraphNode, number>();
  for (const { node, cycles, isResult } of lags)
    if (node && !isResult) rests.set(node, Math.max(cycles, rests.get(node) ?? 0));
  return [...rests].map(([node, cycles]) => ({ node, cycles })).sort((a, b) => a.node.index - b.node.index);
}

/** The circuit of a draft. `cuts` is for a draft that was lowered to be pipelined. */
export function finish(lowered: Draft, cuts?: Cuts, afterPass?: (draft: Draft, pass: string) => void): Circuit {
  let draft = lowered;
  for (const [name, pass] of PASSES) {
    draft = pass(draft, cuts);
    afterPass?.(draft, name);
  }
  const { design, builder, schedule, inputs, offers, outputs, clearing, lags, stages, offChip, bus } = draft;
  const nets = netsOf(draft);
  for (const [position, net] of nets.entries()) net.id = position;
  const memories = draft.memories
    .map((memory) => ({ ...memory, banks: memory.banks.filter((bank) => nets[bank.id] === bank) }))
    .filter(({ banks }) => banks.length > 0);
  const timing = timingOf(schedule, draft, design.overlap?.crew);
  const { interval, lastMoveOf } = timing;
  const cycles = maxOf(offers, ({ unit, idle }) => lastMoveOf(unit, idle)) + (stages?.last ?? 0);
  const external = offChip &&
    bus && {
      ...bus,
      arrays: offChip.arrays,
      words: offChip.words,
      ...trafficOf(draft, offChip, timing, Math.max(cycles, interval)),
    };
  const stalls = external?.stalls ?? 0;
  return {
    design,
    fabric: builder.fabric,
    top: builder.top,
    nets,
    units: schedule.units,
    inputs,
    outputs,
    memories,
    slowLoops: slowLoopsOf(lags),
    clearing,
    external,
    cycles: cycles + stalls,
    interval: interval + stalls,
  };
}
