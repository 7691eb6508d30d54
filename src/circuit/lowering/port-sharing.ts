import type { Unit } from "../../model/analysis/schedule.js";
import { finalOf, type GraphNode, type Value } from "../../model/graph/graph.js";
import { at, groupBy, sure } from "../../model/support/collections.js";
import { elementsIn } from "../../model/values/value-type.js";
import { concat, gather, view } from "../arithmetic/arrays.js";
import { isConstant, type Net } from "../netlist.js";
import type { Lowering } from "./lowering.js";

// Where port registers cost as much as any other, they take on more work: an input's register turns to feed a fork
// without a multiplexer, and the registers of a join or an iterate are the output's too.

/** How far the wiring between a port and a frontier is followed. It bounds the recursion. */
const FURTHEST = 12;
const TO_AN_OUTPUT = new Set(["implode", "concat", "reshape", "reverse", "transpose"]);

/** By `step` elements within each `period` of them, whenever `unit` moves on. */
export interface Turning {
  readonly period: number;
  readonly step: number;
  readonly unit: Unit;
}

export class PortSharing {
  /** Forks that find their element at the bottom of a turning input register. */
  readonly fedForks = new Set<GraphNode>();
  private readonly unitsOf;

  constructor(
    private readonly lowering: Lowering,
    units: readonly Unit[],
  ) {
    this.unitsOf = groupBy(units, ({ region }) => region.frontier);
  }

  private get sharesOutputs(): boolean {
    const { sharesPortRegisters, isPipelined } = this.lowering.builder.fabric;
    return sharesPortRegisters && !isPipelined;
  }

  /** How an input's register can turn, if all that reads it is the forks of one frontier. */
  turningOf(input: GraphNode): Turning | undefined {
    const { lowering } = this;
    if (!lowering.builder.fabric.fillsPortRegisters) return undefined;
    const forks: GraphNode[] = [];
    let [isPadded, isReread] = [false, false];
    const values = new Set([input.value]);
    for (const value of values) {
      for (const reader of value.readers) {
        const { kind, frontier } = reader;
        const pads =
          kind === "concat" &&
          reader.operands.some(({ node }) => at(lowering.design.nodeOrigins, node.index).role === "padding");
        if (lowering.zoneOf(reader) !== lowering.zoneOf(input)) return undefined;
        if (kind === "fork" && !frontier?.parallel) forks.push(reader);
        else if (kind === "fork" || kind === "diffuse" || kind === "reshape" || pads) values.add(reader.value);
        else return undefined;
        isPadded ||= pads;
        isReread ||= kind === "diffuse" && !frontier?.parallel;
      }
    }
    const [fork] = forks;
    const [unit, otherUnit] = (fork && this.unitsOf.get(sure(fork.frontier))) ?? [];
    if (!fork || !unit || otherUnit || unit.repeat === 1) return undefined;
    const step = elementsIn(fork.value.shape);
    if (forks.some((other) => other.frontier !== fork.frontier || elementsIn(other.value.shape) !== step))
      return undefined;
    // A ragged array does not come back round to where it began, so it can be read only once.
    if (isPadded && isReread) return undefined;
    for (const fed of forks) this.fedForks.add(fed);
    return { unit, period: this.arrayLength(fork), step };
  }

  /** The elements of a fork's array, without padding. */
  private arrayLength(fork: GraphNode): number {
    const { node } = at(fork.operands, 0);
    const padded = node.kind === "reshape" ? at(node.operands, 0).node : node;
    const last = padded.operands.at(-1);
    const hasPadding = last && at(this.lowering.design.nodeOrigins, last.node.index).role === "padding";
    return elementsIn(at(hasPadding ? padded.operands : fork.operands, 0).shape);
  }

  /** Whether an iterate's final value goes to an output through nothing but wires. */
  keepsFinal(iterate: GraphNode): boolean {
    const reaches = (value: Value, depth: number): boolean =>
      value.readers.some((reader) => {
        if (this.lowering.zoneOf(reader) !== this.lowering.zoneOf(iterate)) return false;
        const isWire = TO_AN_OUTPUT.has(reader.kind) || (reader.kind === "join" && sure(reader.frontier).parallel);
        return (
          reader.kind === "output" ||
          (isWire && depth < FURTHEST && value.readers.length < 4 && reaches(reader.value, depth + 1))
        );
      });
    return this.sharesOutputs && this.lowering.builder.fabric.fillsPortRegisters && reaches(finalOf(iterate), 0);
  }

  /** The registered form of an output's value. Units whose own registers serve are added to `guards`. */
  hold(net: Net, unit: Unit, guards: Set<Unit>, depth = 0): Net {
    const { builder, holders } = this.lowering;
    const { cell } = net;
    if (isConstant(net)) return net;
    const holder = this.sharesOutputs ? holders.get(net) : undefined;
    if (holder?.unit.parent === unit) {
      guards.add(holder.unit);
      return holder.hold();
    }
    const held = (part: Net): Net => this.hold(part, unit, guards, depth + 1);
    if (this.sharesOutputs && depth < FURTHEST) {
      // Part by part, each is only as wide as it needs to be.
      if (cell.kind === "concat") return concat(builder, cell.parts.map(held));
      if (cell.kind === "view" && 2 * net.count > cell.array.count)
        return view(builder, held(cell.array), cell.offset, cell.axes);
      if (cell.kind === "gather") {
        const source = cell.value;
        const { lanes } = source.scope;
        return gather(
          builder,
          builder.within(source.scope, () => held(source)),
          lanes,
        );
      }
    }
    const { enable } = this.lowering.controlOf(unit);
    return builder.shared({ kind: "register", use: "output", next: net, enable }, "", net.count, net.range);
  }
}
