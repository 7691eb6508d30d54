import type { Unit } from "../../model/analysis/schedule.js";
import { COMMON_ZONE, GLUE_ZONE } from "../../model/analysis/zones.js";
import { at, remember } from "../../model/support/collections.js";
import { BIT } from "../../model/values/numbers.js";
import { select } from "../arithmetic/logic.js";
import type { Builder } from "../builder.js";
import { connect } from "../cells.js";
import { all, allOf, any, flipFlop, not } from "../control/flags.js";
import { countOn, tally } from "../control/tally.js";
import type { Draft, Offer, Stages } from "../draft.js";
import { isConstant, type Net, type OutputPort } from "../netlist.js";

/** A frozen pipeline needs one place for the beat on the port, and one for the beat that was already on its way. */
export const FROZEN_QUEUE = 2;

/** Places for all the beats that can start before the first of them has left the port and been counted out. */
export const queueDepth = (unit: Unit, lastStage: number): number =>
  Math.ceil((lastStage + 2) / (unit.cycles / unit.repeat));

interface Handshake extends OutputPort {
  /** Whether the port can take another beat. */
  readonly space: Net;
}

/** Builds the handshake of one output. */
class OutputBuilder {
  private readonly ready: Net;
  private readonly scope;

  constructor(
    private readonly builder: Builder,
    private readonly offer: Offer,
  ) {
    const { node } = offer;
    this.ready = builder.fresh({ kind: "pin", port: node, signal: "ready" }, 1, BIT, builder.top);
    const purpose = `The handshake of the output ${JSON.stringify(node.id)}. A beat is offered until it is taken.`;
    this.scope = builder.newControl(`${node.id}_port`, purpose, node.value.region?.frontier ?? undefined);
  }

  private readonly signal = (role: string, build: () => Net, zone = GLUE_ZONE): Net => {
    const { builder } = this;
    return builder.within(this.scope, () => builder.named(`${this.offer.node.id}_${role}`, build, zone));
  };

  /** A reset takes a beat back at once, and not only at the next edge. */
  private offered(isFull: Net, isGiven: Net | undefined): Net {
    const { builder } = this;
    const reset = builder.fresh({ kind: "reset" }, 1, BIT, builder.top);
    return this.signal("offered", () => all(builder, isFull, isGiven, not(reset)));
  }

  /** A beat whose condition failed takes its turn like any other, and leaves unseen. So no count of cycles depends on data. */
  private mayLeave(isGiven: Net | undefined): Net {
    return isGiven ? this.signal("may_leave", () => any(this.builder, this.ready, not(isGiven))) : this.ready;
  }

  /** For a beat that already lies in registers. */
  held(): Handshake {
    const { builder } = this;
    const { node, value, last, condition, load } = this.offer;
    const hold = (flag: Net): Net =>
      builder.fresh({ kind: "register", use: "state", next: flag, enable: load }, 1, BIT);
    const isGiven = condition && this.signal("given", () => hold(condition));
    const ready = this.mayLeave(isGiven);
    const valid = this.signal("valid", () => flipFlop(builder), COMMON_ZONE);
    const next = this.signal("offering", () => any(builder, load, all(builder, valid, not(ready))));
    connect(valid, "register", { next });
    const space = this.signal("space", () => any(builder, not(valid), ready));
    return {
      node,
      data: value,
      valid: this.offered(valid, isGiven),
      last: last && this.signal("last", () => hold(last)),
      space,
    };
  }

  /** For a pipeline: registers of which the first is on the port, and the rest catch beats during a stall. */
  queued({ last: lastStage, backPressure }: Stages): Handshake {
    const { builder } = this;
    const { node, unit, value, last, condition, start, load } = this.offer;
    const depth = backPressure === "freeze" ? FROZEN_QUEUE : queueDepth(unit, lastStage);
    const filled = tally(builder, this.signal, "filled", depth);
    const isGiven = condition && this.signal("given", () => builder.wire());
    const ready = this.mayLeave(isGiven);
    const leaves = this.signal("leaves", () => all(builder, filled[0], ready));
    countOn(builder, this.signal, "filled", filled, load, leaves);
    const enables = filled.map((flag) => this.signal("moves", () => any(builder, leaves, not(flag))));
    const queue = (beat: Net, role: string): Net => {
      builder.tag = { node, label: `${node.id}_${role}`, zone: GLUE_ZONE };
      let behind: Net | undefined;
      for (let place = depth - 1; place >= 0 && !isConstant(beat); place--) {
        const next = behind ? select(builder, at(filled, place + 1), behind, beat) : beat;
        const cell = { kind: "register", use: "state", next, enable: at(enables, place) } as const;
        behind = builder.fresh(cell, beat.count, beat.range);
      }
      return behind ?? beat;
    };
    if (isGiven) connect(isGiven, "wire", { source: queue(condition, "condition") });
    // Credits count the beats that have started and not yet left, so that they never outnumber the queue.
    const spent = backPressure === "credits" ? tally(builder, this.signal, "spent", depth) : filled;
    if (spent !== filled) countOn(builder, this.signal, "spent", spent, start, leaves);
    const space = this.signal("space", () => all(builder, not(at(spent, depth - 1))));
    return {
      node,
      data: queue(value, "queue"),
      valid: this.offered(at(filled, 0), isGiven),
      last: last && queue(last, "last"),
      space,
    };
  }
}

/** Gives each output its handshake, and tells the control units what to wait for. */
export function handOutputs(draft: Draft): Draft {
  const { builder, offers, stages, wires, run } = draft;
  const outputs = offers.map((offer) => {
    const output = new OutputBuilder(builder, offer);
    return stages ? output.queued(stages) : output.held();
  });
  const freezes = stages?.backPressure === "freeze";
  const spaces = new Map<Unit, Net[]>();
  for (const [position, { waiting }] of freezes ? [] : offers.entries()) {
    for (const unit of waiting) remember(spaces, unit, () => []).push(at(outputs, position).space);
  }
  const close = (wire: Net, flags: readonly Net[]): void => {
    builder.tag = wire.tag;
    connect(wire, "wire", { source: builder.within(wire.scope, () => allOf(builder, flags)) });
  };
  for (const [unit, { space }] of wires) close(space, spaces.get(unit) ?? []);
  if (run) close(run, freezes ? outputs.map(({ space }) => space) : []);
  return { ...draft, outputs };
}
