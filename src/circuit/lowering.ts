import type { Design } from "../model/analysis/design.js";
import type { Unit } from "../model/analysis/schedule.js";
import type { Frontier, GraphNode, Value } from "../model/graph/graph.js";
import { isPure } from "../model/graph/kinds.js";
import { at, sumOf, sure } from "../model/support/collections.js";
import { flatten } from "../model/values/data.js";
import { type Format, formatOf, type Range, rangeOf, wrap } from "../model/values/numbers.js";
import { elementsIn } from "../model/values/value-type.js";
import { concat, slice, wrapEach } from "./arrays.js";
import { shiftRight, wrapScalar } from "./bits.js";
import type { Builder } from "./builder.js";
import type { Control } from "./control/units.js";
import { isConstant, type Memory, type Net, type Scope } from "./netlist.js";
import { HARDWARE } from "./operations.js";

/** The state of turning one design into nets, and what all kinds of node share. */
export class Lowering {
  readonly memories: Memory[] = [];
  controls: ReadonlyMap<Unit, Control> = new Map();
  /** The control that belongs to no frontier and no port. */
  readonly gate: Scope;
  readonly seams: Net[] = [];
  /** For each result of a sequential frontier, how the frontier's own registers can hold it for an output. */
  readonly holders = new Map<Net, { readonly unit: Unit; hold(): Net }>();
  /** After the names of nets, in the lanes that are written out. */
  suffix = "";
  /** How many copies of the current region are being written out. */
  written = 1;
  inRolledChain = false;
  /** The net of each value, in the copy being built. */
  private readonly nets: (Net | undefined)[];

  constructor(
    readonly design: Design,
    readonly builder: Builder,
  ) {
    this.nets = new Array(design.graph.values.length);
    this.gate = builder.newControl("gate", "What all the control units and inputs wait for.", undefined);
  }

  controlOf(unit: Unit): Control {
    return sure(this.controls.get(unit));
  }

  /** Makes a node the owner of the nets that follow. */
  turnTo(node: GraphNode): void {
    const origin = at(this.design.nodeOrigins, node.index).node;
    this.builder.tag = { node: origin, label: node.id + this.suffix, zone: this.zoneOf(node) };
  }

  zoneOf(node: GraphNode): number {
    return at(this.design.facts.zones.ofNode, at(this.design.nodeOrigins, node.index).node.index);
  }

  /** The range in which a node's value is kept: its own, or all of its low bits that matter. */
  rangeOf(node: GraphNode): Range {
    const { index } = at(this.design.nodeOrigins, node.index).node;
    const [range, bits] = [at(this.design.facts.ranges, index), at(this.design.facts.bits, index)];
    const { width, signed } = formatOf(range);
    return bits >= width ? range : rangeOf({ width: Math.max(1, bits), signed });
  }

  formatOf(node: GraphNode): Format {
    return formatOf(this.rangeOf(node));
  }

  /** Wraps a result into its node's type and drops the bits that nothing reads, in one step. */
  fit(node: GraphNode, net: Net): Net {
    const { node: origin, role } = at(this.design.nodeOrigins, node.index);
    if (role !== "copy") return net;
    const range = this.rangeOf(node);
    if (range.lo === range.hi) return this.builder.constant(range.lo, net.count);
    const format = formatOf(range);
    const isWhole = range === this.design.facts.ranges[origin.index];
    return isWhole || net.width > format.width ? wrapEach(this.builder, net, format) : net;
  }

  bind(value: Value, net: Net): void {
    if (net.tag === this.builder.tag) net.isResult = true;
    this.nets[value.index] = net;
  }

  /** The net of a value, for the node whose turn it is. */
  read({ node, part, index, shape }: Value): Net {
    const { builder } = this;
    let net = sure(this.nets[typeof part === "number" ? node.value.index : index]);
    let range = node.operator ? net.range : undefined;
    const origin = at(this.design.nodeOrigins, node.index).node;
    const isFixed = isConstant(net) && !origin.value.region;
    if (this.zoneOf(node) !== builder.tag.zone && !isFixed) {
      range ??= this.rangeOf(node);
      const name = `${origin.index}${part === "final" && origin.frontier?.pinnedBy ? " final" : ""} to ${builder.tag.zone}`;
      net = builder.shared({ kind: "seam", value: net, name }, name, net.count, range);
      this.seams.push(net);
    }
    if (typeof part !== "number") return net;
    return node.operator
      ? this.outputOf(node, net, part)
      : slice(builder, net, part * elementsIn(shape), elementsIn(shape));
  }

  operand(node: GraphNode, position: number): Net {
    return this.read(at(node.operands, position));
  }

  private outputOf(call: GraphNode, packed: Net, position: number): Net {
    const { builder } = this;
    const { outputs } = sure(call.operator);
    const { type } = at(outputs, position);
    const start = sumOf(outputs.slice(0, position), (port) => port.type.width * elementsIn(port.type.shape));
    const elements: Net[] = [];
    for (let element = 0; element < elementsIn(type.shape); element++) {
      elements.push(wrapScalar(builder, shiftRight(builder, packed, start + element * type.width), type));
    }
    return concat(builder, elements);
  }

  literal({ literal, type, kind, value }: GraphNode): Net {
    const { data, range } = sure(literal);
    const wrapped = (number: bigint): bigint => (kind === "const" && type ? wrap(number, type) : number);
    if (range.lo === range.hi) return this.builder.constant(wrapped(range.lo), elementsIn(value.shape));
    return this.builder.table(flatten(data).map(wrapped));
  }

  /** Builds a constant, a call, or a wiring or arithmetic node. */
  compute(node: GraphNode): void {
    const { builder } = this;
    const { kind, operator } = node;
    this.turnTo(node);
    const isPadding = (value: Value): boolean => at(this.design.nodeOrigins, value.node.index).role === "padding";
    // Padding is left off, and the fork that follows makes do with a short array.
    if (isPadding(node.value)) return;
    const operands = node.operands.filter((operand) => !isPadding(operand)).map((operand) => this.read(operand));
    if (operator) {
      const width = sumOf(operator.outputs, ({ type }) => type.width * elementsIn(type.shape));
      builder.spend(width);
      const wrapped = operands.map((net, position) => wrapEach(builder, net, at(operator.inputs, position).type));
      this.bind(
        node.value,
        builder.shared(
          { kind: "call", inputs: wrapped, operator },
          operator.index,
          1,
          rangeOf({ width, signed: false }),
        ),
      );
      return;
    }
    const needed = at(this.design.nodeOrigins, node.index).role === "copy" ? this.formatOf(node) : undefined;
    this.bind(
      node.value,
      this.fit(node, isPure(kind) ? HARDWARE[kind](builder, operands, node, needed) : this.literal(node)),
    );
  }
}

export const live = <T extends GraphNode | Frontier>(items: readonly T[]): T[] => items.filter((item) => item.live);
