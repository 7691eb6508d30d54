import type { Unit } from "../model/analysis/schedule.js";
import { GLUE_ZONE } from "../model/analysis/zones.js";
import type { GraphNode } from "../model/graph/graph.js";
import { at, sure } from "../model/support/collections.js";
import { BIT, rangeOf } from "../model/values/numbers.js";
import { elementsIn } from "../model/values/value-type.js";
import { connect } from "./cells.js";
import { all, not } from "./control/flags.js";
import { type InputHandshake, inputHandshake } from "./control/inputs.js";
import type { Offer } from "./draft.js";
import type { Lowering } from "./lowering.js";
import type { Net } from "./netlist.js";
import type { PortSharing } from "./port-sharing.js";

/** The data path of a design's ports. */
export class Ports {
  readonly inputs = new Map<GraphNode, InputHandshake>();
  readonly offers: Offer[] = [];

  constructor(
    private readonly lowering: Lowering,
    private readonly sharing: PortSharing,
    units: readonly Unit[],
  ) {
    const { builder } = lowering;
    const reset = builder.fresh({ kind: "reset" }, 1, BIT);
    const isOpen = builder.within(lowering.gate, () =>
      builder.named("accepting", () => all(builder, not(reset)), GLUE_ZONE),
    );
    for (const node of units.flatMap(({ region }) => region.inputs))
      this.inputs.set(node, inputHandshake(builder, this.userOf(node), isOpen));
  }

  private userOf(port: GraphNode): GraphNode {
    return at(this.lowering.design.nodeOrigins, port.index).node;
  }

  input(node: GraphNode, unit: Unit): Net {
    const { lowering } = this;
    const { builder } = lowering;
    const { taken, used } = sure(this.inputs.get(node));
    const type = sure(node.type);
    connect(used, "wire", { source: lowering.controlOf(unit).enable });
    return builder.within(builder.top, () => {
      const cell = { kind: "pin", port: this.userOf(node), signal: "data" } as const;
      const pin = lowering.fit(node, builder.fresh(cell, elementsIn(type.shape), rangeOf(type)));
      const turning = this.sharing.turningOf(node);
      if (!turning)
        return builder.fresh({ kind: "register", use: "input", next: pin, enable: taken }, pin.count, pin.range);
      const { period, step } = turning;
      const { enable } = lowering.controlOf(turning.unit);
      return builder.fresh({ kind: "rotator", value: pin, load: taken, enable, period, step }, pin.count, pin.range);
    });
  }

  output(node: GraphNode, unit: Unit): void {
    const { lowering } = this;
    const { builder } = lowering;
    const beat = lowering.fit(node, lowering.operand(node, 0));
    const start = lowering.controlOf(unit).enable;
    const guards = new Set<Unit>();
    // A pipeline puts its own registers on the outputs.
    const value = builder.fabric.isPipelined
      ? beat
      : builder.within(builder.top, () => this.sharing.hold(beat, unit, guards));
    const waiting = guards.size > 0 ? [...guards] : [unit];
    this.offers.push({ node: this.userOf(node), unit, value, last: undefined, start, load: start, waiting });
  }
}
