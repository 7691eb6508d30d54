import { GLUE_ZONE } from "../../model/analysis/zones.js";
import type { Builder } from "../builder.js";
import { connect } from "../cells.js";
import { counter } from "../control/counters.js";
import { all, any, flipFlop, not } from "../control/flags.js";
import type { Net } from "../netlist.js";
import { indexOf } from "./indices.js";
import type { Store } from "./store.js";
import type { Views } from "./stored.js";

/** A reset cannot clear a RAM. So a delay that is changed in place gets its first value after each, an element a cycle. */
export class Clearing {
  readonly isDone: Net;
  private readonly count: Net;
  private readonly strobe: Net;

  constructor(
    builder: Builder,
    private readonly views: Views,
    readonly cycles: number,
  ) {
    const outer = builder.scope;
    builder.scope = builder.newControl(
      "clearing",
      "Counts through the memories that are cleared after a reset.",
      undefined,
    );
    builder.tag = { node: undefined, label: "clearing", zone: GLUE_ZONE };
    this.isDone = builder.named("cleared", () => flipFlop(builder));
    this.strobe = builder.named("clears", () => all(builder, not(this.isDone)));
    const { count, last } = counter(builder, cycles, this.strobe);
    connect(this.isDone, "register", { next: any(builder, this.isDone, last) });
    this.count = count;
    builder.scope = outer;
  }

  fill(store: Store, initial: Net): void {
    const { views, strobe } = this;
    const guard = views.indices.isBelow(indexOf(this.count), store.size);
    const index = indexOf(this.count, store.size - 1);
    store.writes.push({ index, value: views.element(initial, index), strobe, guard, unit: undefined, slot: 0 });
  }
}
