import type { Design } from "../../model/analysis/design.js";
import { keptRange } from "../../model/analysis/design.js";
import { asksForExternal } from "../../model/analysis/layout.js";
import type { Unit } from "../../model/analysis/schedule.js";
import type { Frontier, GraphNode, Region, Value } from "../../model/graph/graph.js";
import { enclosing } from "../../model/graph/graph.js";
import { isPure } from "../../model/graph/kinds.js";
import type { StoragePlan } from "../../model/storage/plan.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, maxOf, remember, sumOf, sure } from "../../model/support/collections.js";
import { flatten } from "../../model/values/data.js";
import { type Format, formatOf, type Range, rangeOf, wrap } from "../../model/values/numbers.js";
import { elementsIn } from "../../model/values/value-type.js";
import { concat, slice, wrapEach } from "../arithmetic/arrays.js";
import { shiftRight, wrapScalar } from "../arithmetic/bits.js";
import type { Builder } from "../builder.js";
import { counter } from "../control/counters.js";
import type { Control } from "../control/units.js";
import type { Opening } from "../draft.js";
import { ExternalArrays } from "../external/arrays.js";
import { isConstant, type Memory, type Net, type Scope } from "../netlist.js";
import { sizeOf } from "../storage/carriers.js";
import { Clearing } from "../storage/clearing.js";
import { fixedIndex } from "../storage/indices.js";
import { sampled, viewOf } from "../storage/operations.js";
import type { Store } from "../storage/store.js";
import { isStored, type Lowered, type Stored, Views } from "../storage/stored.js";
import { Stores } from "../storage/stores.js";
import type { Relay } from "./iterates.js";
import { HARDWARE } from "./operations.js";
import { SharedOperators } from "./shared-operators.js";

/** Each link adds a stage or more, so from this worker on, counted from 0, the data path is several behind the control. */
const FIRST_LATE_WORKER = 3;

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
  readonly views: Views;
  readonly stores: Stores;
  readonly external = new ExternalArrays(this);
  /** For each unit of a frontier, the id of the first net that was made inside it. */
  readonly firstNets = new Map<Unit, number>();
  readonly shared: SharedOperators;
  /** The state through which a pipeline may open a loop. */
  readonly openings = new Map<Net, Opening>();
  readonly clearing: Clearing | undefined;
  /** For each iterate that goes on from one around it, in the copy being built. */
  readonly relays = new Map<GraphNode, Relay>();
  /** The store of each open iterate or delay that is changed in place. */
  readonly changing = new Map<GraphNode, Store>();
  private readonly recounts = new Map<Net, Net>();
  /** What each value is, in the copy being built. */
  private readonly values: (Lowered | undefined)[];
  /** The values that were given before their nodes' turn. */
  private readonly presets = new Set<Value>();

  constructor(
    readonly design: Design,
    readonly builder: Builder,
    plan: StoragePlan,
    /** The unit of the region that is being built. */
    public unit: Unit,
  ) {
    this.values = new Array(design.graph.values.length);
    this.gate = builder.newControl("gate", "What all the control units and inputs wait for.", undefined);
    this.views = new Views(builder, () => this.unit, asksForExternal(design.layout));
    this.stores = new Stores(this, plan, (node) => sizeOf(node, plan, builder.fabric, this.formatOf(node).width));
    this.shared = new SharedOperators(this, plan.classes);
    const isCleared = (node: GraphNode): boolean =>
      node.kind === "delay" && plan.keepings.get(node)?.form === "in-place";
    const cycles = maxOf([...plan.keepings.keys()].filter(isCleared), ({ value }) => countOf(value));
    this.clearing = cycles > 0 ? new Clearing(builder, this.views, cycles) : undefined;
  }

  /** The unit of a region around the one that is being built. */
  unitOf(region: Region): Unit {
    const frontier = enclosing(region).find(({ parallel }) => !parallel) ?? null;
    let { unit } = this;
    while (unit.region.frontier !== frontier) unit = sure(unit.parent);
    return unit;
  }

  controlOf(unit: Unit): Control {
    return sure(this.controls.get(unit));
  }

  /**
   * A unit's count, for the data path. In a late worker, counting again takes fewer registers than bringing the count along.
   */
  counterOf(unit: Unit): Net {
    const { builder, design } = this;
    const { count } = this.controlOf(unit);
    const { isPipelined } = builder.fabric;
    const position = isPipelined ? (design.overlap?.workers.indexOf(sure(enclosing(unit.region).at(-1)).id) ?? 0) : 0;
    if (position < FIRST_LATE_WORKER || count.width < 2) return count;
    const again = (): Net => counter(builder, unit.repeat, sure(builder.counters.get(count)).enable).count;
    return remember(this.recounts, count, () =>
      builder.within(builder.top, () => builder.named(`${count.tag.label}_again`, again)),
    );
  }

  /** The registers in which a unit that has finished keeps a result. A loop through them need wait only that once. */
  kept(registers: Net, unit: Unit): Net {
    const { builder, design } = this;
    if (!design.layout.slowLoops || isConstant(registers)) return registers;
    const result = builder.fresh({ kind: "wire", source: registers }, registers.count, registers.range);
    this.openings.set(result, { writers: [unit], isResult: true });
    return result;
  }

  /** Makes a node the owner of the nets that follow. */
  turnTo(node: GraphNode): void {
    const origin = at(this.design.nodeOrigins, node.index).node;
    this.builder.tag = { node: origin, label: node.id + this.suffix, zone: this.zoneOf(node) };
  }

  zoneOf(node: GraphNode): number {
    return at(this.design.facts.zones.ofNode, at(this.design.nodeOrigins, node.index).node.index);
  }

  rangeOf(node: GraphNode): Range {
    return keptRange(this.design, node);
  }

  formatOf(node: GraphNode): Format {
    return formatOf(this.rangeOf(node));
  }

  /** Wraps a result into its node's type and drops the bits that nothing reads, in one step. */
  fit(node: GraphNode, net: Net): Net;
  fit(node: GraphNode, value: Lowered): Lowered;
  fit(node: GraphNode, net: Lowered): Lowered {
    const { node: origin, role } = at(this.design.nodeOrigins, node.index);
    if (role !== "copy" && role !== "part") return net;
    if (isStored(net)) return this.views.each(net, (element) => this.fit(node, element));
    const range = this.rangeOf(node);
    if (range.lo === range.hi) return this.builder.constant(range.lo, net.count);
    const format = formatOf(range);
    const isWhole = role === "part" || range === this.design.facts.ranges[origin.index];
    return isWhole || net.width > format.width ? wrapEach(this.builder, net, format) : net;
  }

  bind(value: Value, lowered: Lowered): void {
    const bound = lowered.count === 1 ? this.views.whole(lowered) : lowered;
    if (!isStored(bound) && bound.tag === this.builder.tag) bound.isResult = true;
    this.values[value.index] = bound;
  }

  /** Gives a value its view ahead of its node's turn, which then builds nothing. */
  preset(value: Value, array: Stored): void {
    this.presets.add(value);
    this.values[value.index] = this.fit(value.node, array);
  }

  isPadding({ node }: Value): boolean {
    return at(this.design.nodeOrigins, node.index).role === "padding";
  }

  /** A value for the node whose turn it is. An array stays in its memory. */
  value(value: Value): Lowered {
    const { node, part, index } = value;
    const lowered = sure(this.values[typeof part === "number" ? node.value.index : index]);
    const origin = at(this.design.nodeOrigins, node.index).node;
    const isNear = this.zoneOf(node) === this.builder.tag.zone || !origin.value.region;
    if (!isStored(lowered) || !isNear) return this.netOf(value, this.views.whole(lowered));
    const count = countOf(value);
    const array = typeof part === "number" ? this.views.part(lowered, fixedIndex(part * count), count) : lowered;
    return array.count === 1 ? this.views.whole(array) : array;
  }

  /** All of a value at once, for the node whose turn it is. */
  read(value: Value): Net {
    return this.views.whole(this.value(value));
  }

  private netOf({ node, part, shape }: Value, whole: Net): Net {
    const { builder } = this;
    let net = whole;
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
    // Padding is left off, and the fork that follows makes do with a short array.
    if (this.isPadding(node.value) || this.presets.has(node.value) || this.stores.plan.placed.has(node.value)) return;
    const given = node.operands.filter((operand) => !this.isPadding(operand)).map((operand) => this.value(operand));
    const view = given.some(isStored) ? viewOf(this, node, given) : undefined;
    if (view) {
      const [fitted, loop] = [this.fit(node, view), this.stores.plan.samples.get(node)];
      this.bind(node.value, loop ? sampled(this, this.views.whole(fitted), loop) : fitted);
      return;
    }
    const operands = given.map((operand) => this.views.whole(operand));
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
    const { role } = at(this.design.nodeOrigins, node.index);
    const needed = role === "copy" || role === "part" ? this.shared.formatOf(node) : undefined;
    const net = this.fit(
      node,
      isPure(kind) ? HARDWARE[kind](builder, this.shared.operandsOf(node, operands), node, needed) : this.literal(node),
    );
    this.bind(node.value, this.stores.plan.keepings.has(node) ? this.stores.table(node, net) : net);
  }
}

export const live = <T extends GraphNode | Frontier>(items: readonly T[]): T[] => items.filter((item) => item.live);
