import type { Span } from "../../model/analysis/design.js";
import { elementsPerBeat } from "../../model/analysis/layout.js";
import type { Unit } from "../../model/analysis/schedule.js";
import { GLUE_ZONE } from "../../model/analysis/zones.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { conditionOf } from "../../model/graph/graph.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, sure } from "../../model/support/collections.js";
import { BIT, rangeOf } from "../../model/values/numbers.js";
import { concat, slice, wrapEach } from "../arithmetic/arrays.js";
import { equal, less, nonzero, select } from "../arithmetic/logic.js";
import { mux } from "../arithmetic/mux.js";
import { connect } from "../cells.js";
import { counter } from "../control/counters.js";
import { all, allOf, not, type Term } from "../control/flags.js";
import { type InputHandshake, inputHandshake } from "../control/inputs.js";
import type { Offer } from "../draft.js";
import type { Net, Scope } from "../netlist.js";
import type { Lowering } from "./lowering.js";
import type { PortSharing } from "./port-sharing.js";

/** When the runs of a port's region move numbers, and how those make up beats. */
interface Beats {
  /** High when a run moves numbers. */
  readonly moves: Net;
  /** Which part of its beat this run has. */
  readonly part: Net;
  /** High when a run moves a beat's last numbers. */
  readonly ends: Net;
  /** Whether this run has a value's last numbers. */
  readonly isLast: Net;
  readonly idle: readonly number[];
}

/** The data path of a design's ports. */
export class Ports {
  readonly inputs = new Map<GraphNode, InputHandshake>();
  readonly offers: Offer[] = [];

  constructor(
    private readonly lowering: Lowering,
    private readonly sharing: PortSharing,
    inputs: readonly GraphNode[],
    /** Whether the memories have been cleared, if any must be. */
    isCleared: Net | undefined,
  ) {
    const { builder } = lowering;
    const reset = builder.fresh({ kind: "reset" }, 1, BIT);
    const accepts = (): Net => all(builder, not(reset), isCleared);
    const isOpen = builder.within(lowering.gate, () => builder.named("accepting", accepts, GLUE_ZONE));
    for (const node of inputs) this.inputs.set(node, inputHandshake(builder, this.userOf(node), isOpen));
  }

  private userOf(port: GraphNode): GraphNode {
    return at(this.lowering.design.nodeOrigins, port.index).node;
  }

  private beatOf(port: GraphNode): number {
    return elementsPerBeat(this.lowering.design.layout, this.userOf(port));
  }

  private beatsOf(port: GraphNode, innermost: Unit, spans: readonly Span[], scope: Scope): Beats {
    const { lowering } = this;
    const { builder } = lowering;
    const { id } = this.userOf(port);
    const number = (value: number): Net => builder.constant(BigInt(value));
    return builder.within(scope, () => {
      const [inside, atEnd]: [Term[], Term[]] = [[], []];
      const idle: number[] = [];
      let unit = innermost;
      for (const { from, count: length } of spans) {
        const { count, last } = lowering.controlOf(unit);
        inside.push(not(less(builder, count, number(from))), less(builder, count, number(from + length)));
        atEnd.push(from + length === unit.repeat ? last : equal(builder, count, number(from + length - 1)));
        idle.push(unit.repeat - from - length);
        unit = sure(unit.parent);
      }
      const moves = builder.named(`${id}_moves`, () =>
        allOf(builder, [lowering.controlOf(innermost).enable, ...inside]),
      );
      const isLast = builder.named(`${id}_at_end`, () => allOf(builder, atEnd));
      const parts = this.beatOf(port) / countOf(port.value);
      const isRagged = countOf(this.userOf(port).value) % this.beatOf(port) !== 0;
      const { count: part, restart } = counter(builder, parts, moves, isRagged ? isLast : undefined);
      return { moves, part, isLast, idle, ends: builder.named(`${id}_ends`, () => all(builder, moves, restart)) };
    });
  }

  input(node: GraphNode, unit: Unit): Net {
    const { lowering } = this;
    const { builder, design } = lowering;
    const { taken, used, scope } = sure(this.inputs.get(node));
    const spans = design.taps.get(node);
    const beats = spans && this.beatsOf(node, unit, spans, scope);
    connect(used, "wire", { source: beats?.ends ?? lowering.controlOf(unit).enable });
    return builder.within(builder.top, () => {
      const cell = { kind: "pin", port: this.userOf(node), signal: "data" } as const;
      const pin = lowering.fit(node, builder.fresh(cell, this.beatOf(node), rangeOf(sure(node.type))));
      const turning = beats ? undefined : this.sharing.turningOf(node);
      if (turning) {
        const { period, step } = turning;
        const { enable } = lowering.controlOf(turning.unit);
        return builder.fresh({ kind: "rotator", value: pin, load: taken, enable, period, step }, pin.count, pin.range);
      }
      const beat = builder.fresh({ kind: "register", use: "input", next: pin, enable: taken }, pin.count, pin.range);
      return beats ? mux(builder, beat, beats.part, countOf(node.value)) : beat;
    });
  }

  /** The beat that a tap's numbers end, with those of the runs before. */
  private packed(node: GraphNode, { moves, isLast }: Beats): Net {
    const { lowering } = this;
    const { builder } = lowering;
    // Zeros pad the last beat, though the value itself may never be 0.
    const numbers = wrapEach(builder, lowering.operand(node, 0), lowering.formatOf(node));
    const beat = this.beatOf(node);
    if (numbers.count === beat) return numbers;
    const earlier = builder.shared(
      { kind: "shift", item: numbers, enable: moves },
      "",
      beat - numbers.count,
      numbers.range,
    );
    const full = concat(builder, [earlier, numbers]);
    const rest = countOf(this.userOf(node).value) % beat;
    if (rest === 0) return full;
    return select(
      builder,
      isLast,
      concat(builder, [slice(builder, full, beat - rest, rest), builder.constant(0n, beat - rest)]),
      full,
    );
  }

  output(node: GraphNode, unit: Unit): void {
    const { lowering } = this;
    const { builder, design } = lowering;
    const user = this.userOf(node);
    const spans = design.taps.get(node);
    const purpose = `Tells when the output ${JSON.stringify(user.id)} has a beat, and which is a value's last.`;
    const beats = spans && this.beatsOf(node, unit, spans, builder.newControl(`${user.id}_beats`, purpose, undefined));
    const beat = beats ? this.packed(node, beats) : lowering.fit(node, lowering.operand(node, 0));
    const start = beats?.ends ?? lowering.controlOf(unit).enable;
    const guards = new Set<Unit>();
    const hold = (): Net =>
      beats
        ? builder.shared({ kind: "register", use: "output", next: beat, enable: start }, "", beat.count, beat.range)
        : this.sharing.hold(beat, unit, guards);
    // A pipeline puts its own registers on the outputs.
    const value = builder.fabric.isPipelined ? beat : builder.within(builder.top, hold);
    const waiting = guards.size > 0 ? [...guards] : [unit];
    this.offers.push({
      node: user,
      unit,
      value,
      last: beats?.isLast,
      condition: conditionOf(node) && nonzero(builder, lowering.operand(node, 1)),
      start,
      load: start,
      idle: beats?.idle ?? [],
      waiting,
    });
  }
}
