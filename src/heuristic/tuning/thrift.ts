import { type Design, designOf, keptFormat } from "../../model/analysis/design.js";
import { mayAddCycles } from "../../model/analysis/layout.js";
import { costlyKind, sharingOf } from "../../model/analysis/sharing.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { maxOf } from "../../model/support/collections.js";
import { unlessTooLarge } from "../../model/support/limits.js";
import { Meter } from "../../model/support/meter.js";
import { pace } from "../../transform/arrange.js";
import type { LayoutFields } from "../../transform/layout.js";
import { MOST_USES } from "../../transform/layout.js";
import { rowsOf } from "../../transform/operators/serial.js";
import { doublings } from "../choices.js";
import type { Found } from "../trial.js";
import type { Attempts } from "./attempts.js";

// The choices that spend spare cycles on a smaller design: shared operators, and a few bits a cycle.

/** So many of the largest operators each get a count of bits of their own. */
const MOST_OWN_COUNTS = 6;

export class Thrift {
  /** `given` are the fields that the request has fixed. */
  constructor(
    private readonly attempts: Attempts,
    private readonly given: LayoutFields,
  ) {}

  /** The first of some changes that meets the goal, if it improves on the plan. The thriftiest come first. */
  private firstOf(start: Found, changes: readonly LayoutFields[]): Found {
    for (const fields of changes) {
      const found = this.attempts.changed(start, fields);
      if (found && this.attempts.meets(found)) return this.attempts.isBetter(found, start) ? found : start;
    }
    return start;
  }

  /** As many uses on each operator as can be, or else twice as many operators each time. */
  private shared(start: Found): Found {
    if (this.given.share !== undefined) return start;
    const { trial } = start;
    const design = trial.designAt(start.picks);
    const everything = (): Design =>
      pace({ ...design, layout: { ...design.layout, share: MOST_USES } }, new Meter(trial.setting.limits));
    const sharing = unlessTooLarge(() => sharingOf(everything()));
    // Frontiers that take turns at a memory can share counters, if nothing else.
    const hasTurns = mayAddCycles(design.facts.graph, design.layout) && start.figures.blockRams > 0;
    const uses = maxOf(sharing?.classes ?? [], ({ length }) => length, hasTurns ? 2 : 1);
    return this.firstOf(
      start,
      doublings(uses).map((operators) => ({ share: Math.ceil(uses / operators) })),
    );
  }

  /** One count of bits for all the operators, and then fewer for each of the largest. */
  private serialized(start: Found): Found {
    if (this.given.bitsPerCycle !== undefined) return start;
    const design = designOf(start.trial.space.graph);
    const sizeOf = ({ operands }: GraphNode): number =>
      operands.reduce((size, operand) => size * keptFormat(design, operand).width, 1);
    const nodes = design.graph.nodes.filter((node) => costlyKind(design, node)).sort((a, b) => sizeOf(b) - sizeOf(a));
    const rows = maxOf(nodes, (node) => rowsOf(design, node));
    let best = this.firstOf(
      start,
      doublings(rows).map((bitsPerCycle) => ({ bitsPerCycle })),
    );
    for (const node of nodes.length > 1 ? nodes.slice(0, MOST_OWN_COUNTS) : []) {
      const { bitsPerCycle = {} } = best.trial.fields;
      const counts = new Map(
        typeof bitsPerCycle === "number"
          ? nodes.filter((one) => rowsOf(design, one) > bitsPerCycle).map(({ id }) => [id, bitsPerCycle])
          : Object.entries(bitsPerCycle),
      );
      const fewer = doublings(Math.min(rowsOf(design, node), counts.get(node.id) ?? Infinity));
      best = this.firstOf(
        best,
        fewer.map((bits) => ({ bitsPerCycle: Object.fromEntries(new Map(counts).set(node.id, bits)) })),
      );
    }
    return best;
  }

  /** Tries both choices on a plan, in both orders. */
  explore(start: Found): void {
    const shared = this.shared(start);
    const serial = this.serialized(start);
    if (shared !== start) this.serialized(shared);
    if (serial !== start) this.shared(serial);
  }
}
