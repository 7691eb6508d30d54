import type { Design } from "../model/analysis/design.js";
import { asksForExternal } from "../model/analysis/layout.js";
import type { GraphNode } from "../model/graph/graph.js";
import type { Meter } from "../model/support/meter.js";
import { arrange, pace } from "../transform/arrange.js";
import { overlapped, runsWithoutGaps } from "../transform/overlap/workers.js";
import type { Draft } from "./draft.js";
import { rationFor } from "./dsp/ration.js";
import type { Fabric } from "./fabric.js";
import { lower } from "./lowering/build.js";
import { netsOf } from "./passes/tidy.js";
import { Unfit } from "./storage/unfit.js";

/** After so many attempts that each found an array unfit, all the others go to registers too. */
const MOST_ATTEMPTS = 24;

/**
 * Lowers a design and hands it to `complete`. Only building it shows whether an array suits a memory, so where one
 * does not, it starts again with that array in registers. It also does where there are more products than DSP blocks.
 */
export function withMemories<T>(unfolded: Design, fabric: Fabric, meter: Meter, complete: (draft: Draft) => T): T {
  const paced = pace(unfolded, meter);
  let own: Fabric = unfolded.layout.dsps === 0 ? { ...fabric, dsp: undefined } : fabric;
  let divided = overlapped(paced, true);
  const unfit = new Set<GraphNode>();
  const hasBlockRam = fabric.blockRamShapes.length > 0;
  for (let attempt = 1; ; attempt++) {
    const { design, storage } = arrange(divided, { hasBlockRam, unfit });
    if (!runsWithoutGaps(design, storage)) {
      divided = overlapped(paced, false);
      continue;
    }
    // Where cycles may be added, a read takes a stage of its own. That is quicker than working out its address ahead.
    const isPipelined =
      fabric.isPipelined ||
      asksForExternal(design.layout) ||
      (hasBlockRam && storage.isPaced && storage.keepings.size > 0);
    try {
      const draft = lower(design, storage, { ...own, isPipelined }, meter);
      const mayRunShort = own.dsp && !own.ration && design.layout.dsps < Infinity;
      const ration = mayRunShort ? rationFor(netsOf(draft), design.layout.dsps) : undefined;
      if (!ration) return complete(draft);
      own = { ...own, ration };
    } catch (error) {
      if (!(error instanceof Unfit) || unfit.size === unfolded.facts.graph.nodes.length) throw error;
      const isNew = error.nodes.some((node) => !unfit.has(node));
      own = { ...own, ration: undefined };
      for (const node of isNew && attempt < MOST_ATTEMPTS ? error.nodes : unfolded.facts.graph.nodes) unfit.add(node);
    }
  }
}
