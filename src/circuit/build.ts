import type { Design } from "../model/analysis/design.js";
import { Neighbourhood } from "../model/analysis/neighbourhood.js";
import { type Instance, scheduleOf, type Unit } from "../model/analysis/schedule.js";
import type { GraphNode, Region } from "../model/graph/graph.js";
import { at, sure } from "../model/support/collections.js";
import type { Limits } from "../model/support/limits.js";
import { BIT, rangeOf } from "../model/values/numbers.js";
import { elementsIn } from "../model/values/value-type.js";
import { Builder, NO_OPERANDS } from "./builder.js";
import { Lowering, live } from "./lowering.js";
import { type Circuit, type Fabric, liveNets, type Net } from "./netlist.js";
import { buildParallel } from "./parallel.js";
import { PortSharing } from "./port-sharing.js";
import { buildSequential } from "./sequential.js";

/** A delay goes into RAM past this depth, unless it holds so few bits that synthesis would not use one. */
const DEEPEST_IN_REGISTERS = 16;
const FEWEST_RAM_BITS = 96;
const NOTHING_SKIPPED: ReadonlySet<GraphNode> = new Set();

class CircuitBuilder {
  readonly lowering: Lowering;
  private readonly sharing: PortSharing;

  constructor(design: Design, builder: Builder, units: readonly Unit[]) {
    this.lowering = new Lowering(design, builder);
    this.sharing = new PortSharing(this.lowering, units);
  }

  // Frontiers come back here, so the recursion follows their nesting, which is limited.
  readonly region = (region: Region, instance: Instance, skipped: ReadonlySet<GraphNode>): void => {
    const { lowering } = this;
    const delays = live(region.delays).map((node) => [node, this.openDelay(node, instance.unit)] as const);
    for (const item of region.items) {
      if (!item.live) continue;
      if (item.kind === "frontier") {
        const lanes = sure(instance.inner.get(item));
        if (item.parallel) buildParallel(lowering, item, lanes, this.region, skipped);
        else buildSequential(lowering, item, at(lanes.instances, 0), this.region, this.sharing);
      } else if (item.kind === "input") this.input(item);
      else if (item.kind === "output") this.output(item, instance.unit);
      else if (!item.frontier && item.kind !== "delay" && !skipped.has(item)) lowering.compute(item);
    }
    for (const [node, register] of delays) {
      lowering.turnTo(node);
      register.operands.unshift(lowering.fit(node, lowering.operand(node, 0)));
    }
  };

  private openDelay(node: GraphNode, unit: Unit): Net {
    const { lowering } = this;
    const { builder } = lowering;
    lowering.turnTo(node);
    const init = lowering.fit(node, lowering.literal(node));
    const depth = node.fields.depth ?? 1;
    const inRam = depth > DEEPEST_IN_REGISTERS && depth * init.count * lowering.formatOf(node).width >= FEWEST_RAM_BITS;
    const register = builder.fresh(
      { kind: "delay", depth, inRam },
      [builder.control(unit, "en"), init],
      init.count,
      lowering.rangeOf(node),
    );
    lowering.bind(node.value, lowering.fit(node, register));
    return register;
  }

  private input(input: GraphNode): void {
    const { lowering } = this;
    const { builder } = lowering;
    lowering.turnTo(input);
    const type = sure(input.type);
    builder.within(builder.top, () => {
      const pin = lowering.fit(
        input,
        builder.fresh({ kind: "pin", input }, NO_OPERANDS, elementsIn(type.shape), rangeOf(type)),
      );
      const operands = [pin, builder.fresh({ kind: "taken", input }, NO_OPERANDS, 1, BIT)];
      const rotation = this.sharing.turningOf(input);
      if (rotation) operands.push(builder.control(rotation.unit, "en"));
      lowering.bind(input.value, builder.fresh({ kind: "capture", rotation }, operands, pin.count, pin.range));
    });
  }

  private output(node: GraphNode, unit: Unit): void {
    const { lowering } = this;
    const { builder } = lowering;
    lowering.turnTo(node);
    const value = lowering.fit(node, lowering.operand(node, 0));
    const guards = new Set<Unit>();
    // A pipeline puts its own registers on the outputs.
    const net =
      builder.fabric.longestCarry === undefined
        ? builder.within(builder.top, () => this.sharing.hold(value, unit, guards))
        : value;
    lowering.outputs.push({ node, unit, net, guards: [...guards], queue: undefined });
  }
}

/** Whether a unit could move on after a reset before any input has come. */
function runsUnfed({ after, needs, children, region }: Unit): boolean {
  if (after.length + needs.length > 0) return false;
  return children.length > 0 ? children.some(runsUnfed) : region.inputs.length === 0;
}

/** The hardware of a design. With `fabric.longestCarry` it is only ready for `pipeline`, which adds the output registers. */
export function buildCircuit(design: Design, fabric: Fabric, limits: Limits): Circuit {
  const { graph } = design;
  const { root, units, cycles } = scheduleOf(new Neighbourhood(graph), limits);
  const builder = new Builder(fabric, limits);
  const { lowering, region } = new CircuitBuilder(design, builder, units);
  for (const node of live(graph.constants)) lowering.compute(node);
  region(graph.root, root, NOTHING_SKIPPED);

  const byPosition = (a: { node: GraphNode }, b: { node: GraphNode }): number =>
    at(design.nodeOrigins, a.node.index).node.index - at(design.nodeOrigins, b.node.index).node.index;
  const inputs = units.flatMap((unit) => unit.region.inputs.map((node) => ({ node, unit }))).sort(byPosition);
  const outputs = lowering.outputs.toSorted(byPosition);
  return {
    design,
    top: builder.top,
    nets: liveNets(builder.nets, [...outputs.map(({ net }) => net), ...lowering.seams]),
    units,
    inputs,
    outputs,
    awaitsInput: inputs.length > 0 && root.unit.children.some(runsUnfed),
    backPressure: undefined,
    clearing: 0,
    cycles,
    interval: cycles,
  };
}
