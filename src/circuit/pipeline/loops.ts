import { enclosing } from "../../model/graph/graph.js";
import { groupBy, maxOf, remember, sure } from "../../model/support/collections.js";
import type { Draft, Lag, Opening } from "../draft.js";
import type { Net } from "../netlist.js";
import { type Group, type Grouping, groupsOf } from "./groups.js";

// A loop that is too slow for one stage is opened at its state: that is read in an early stage and written in a late
// one. This is right as long as nothing uses the state until the write has come round, so its units rest that long.

/** What resting costs grows with how often a unit repeats, so results and the outermost state are opened first. */
function rankOf({ writers, isResult, spareCycles }: Opening): number {
  if (isResult || spareCycles) return 0;
  return 1 + maxOf(writers, ({ region }) => enclosing(region).length);
}

/** A draft's groups, with every loop opened that `isSlow` and can be. */
export function openLoops(
  { openings, handovers, builder }: Draft,
  nets: readonly Net[],
  slowAmong: (grouping: Grouping) => Group[],
): Grouping & { opened: ReadonlyMap<Net, ReadonlySet<Net>> } {
  const handedOver = new Set(handovers.map(({ memory }) => memory));
  const opened = new Map<Net, ReadonlySet<Net>>();
  const ties = { handedOver, opened, hasClockedReads: builder.fabric.blockRamShapes.length > 0 };
  for (;;) {
    builder.meter.spend("stagedNet", nets.length);
    const grouping = groupsOf(nets, ties);
    const before = opened.size;
    for (const group of slowAmong(grouping)) {
      const loop = new Set(group.nets);
      const ranks = groupBy(
        group.nets.filter((net) => openings.has(net) && !opened.has(net)),
        (net) => rankOf(sure(openings.get(net))),
      );
      for (const net of ranks.get(Math.min(...ranks.keys())) ?? []) {
        opened.set(net, loop);
        if (net.cell.kind === "memory") handedOver.add(net);
      }
    }
    if (opened.size > before) continue;
    for (const loop of new Set(opened.values()))
      for (const net of loop) sure(grouping.groupOf.get(net)).isLate ||= !opened.has(net);
    return { opened, ...grouping };
  }
}

/** By how many stages each opened state is written after it is first read. A memory is first moved behind its last read. */
export function lagsOf(
  { openings }: Draft,
  nets: readonly Net[],
  groupOf: ReadonlyMap<Net, Group>,
  opened: ReadonlyMap<Net, unknown>,
): Lag[] {
  const stagesOf = new Map<Net, number[]>();
  for (const net of opened.size > 0 ? nets : []) {
    for (const operand of net.operands.filter((one) => opened.has(one)))
      remember(stagesOf, operand, () => []).push(sure(groupOf.get(net)).stage);
  }
  return [...stagesOf].flatMap(([state, stages]) => {
    const [group, opening] = [sure(groupOf.get(state)), sure(openings.get(state))];
    const isMemory = state.cell.kind === "memory";
    if (isMemory) group.stage = maxOf(stages, (stage) => stage, group.stage);
    // A word is fetched a cycle before its stage, and has no bypass here.
    const cycles = maxOf(stages, (stage) => group.stage - stage) + Number(isMemory) - (opening.spareCycles ?? 0);
    return cycles > 0 ? [{ ...opening, node: state.tag.node, cycles }] : [];
  });
}
