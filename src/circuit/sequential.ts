import type { Instance, Unit } from "../model/analysis/schedule.js";
import { type Frontier, finalOf, type GraphNode } from "../model/graph/graph.js";
import { rangeOf, within } from "../model/values/numbers.js";
import { elementsIn } from "../model/values/value-type.js";
import { slice, view, wrapEach } from "./arrays.js";
import type { Builder } from "./builder.js";
import { connect } from "./cells.js";
import { select } from "./logic.js";
import { type Lowering, live } from "./lowering.js";
import { mux } from "./mux.js";
import { isConstant, type Net } from "./netlist.js";
import type { RegionBuilder } from "./parallel.js";
import type { PortSharing } from "./port-sharing.js";

const LONGEST_CONSTANT_JOIN = 4096;

/** The register of an iterate, still without its `next`, and the value that the body sees. */
function openIterate(
  lowering: Lowering,
  iterate: GraphNode,
  first: Net,
  unit: Unit,
  keepsFinal: boolean,
): [register: Net | undefined, current: Net] {
  const { builder } = lowering;
  const range = lowering.rangeOf(iterate);
  if (unit.repeat === 1 || range.lo === range.hi) return [undefined, first];
  const { enable, first: isFirst, last } = lowering.controlOf(unit);
  // Going back to a constant `first` after the last repetition spares the multiplexer, but loses the final value.
  const reloads = isConstant(first) && !keepsFinal;
  const register = builder.fresh(
    { kind: "register", use: "iterate", enable, ...(reloads ? { restart: last, initial: first } : {}) },
    first.count,
    range,
  );
  return [register, reloads ? register : select(builder, isFirst, first, register, register)];
}

/** Registers for all the repetitions but the last, which passes straight through. */
function join(lowering: Lowering, net: Net, unit: Unit): Net {
  const { builder } = lowering;
  const { scope, tag } = builder;
  const latest = (count: number): Net =>
    builder.shared(
      { kind: "shift", item: net, enable: lowering.controlOf(unit).enable },
      "",
      net.count * count,
      net.range,
    );
  if (unit.repeat === 1) return net;
  if (isConstant(net) && net.count * unit.repeat <= LONGEST_CONSTANT_JOIN)
    return view(builder, net, 0, [
      { count: unit.repeat, stride: 0 },
      { count: net.count, stride: 1 },
    ]);
  const earlier = latest(unit.repeat - 1);
  const hold = (): Net => {
    const outer = builder.tag;
    builder.tag = tag;
    const all = builder.within(scope, () => latest(unit.repeat));
    builder.tag = outer;
    return all;
  };
  if (isConstant(earlier)) return builder.constant(earlier.range.lo, net.count * unit.repeat);
  // Kept as one concat of two parts, so that an output can recognize it.
  const whole = builder.shared({ kind: "concat", parts: [earlier, net] }, "", net.count * unit.repeat, net.range);
  lowering.holders.set(whole, { unit, hold });
  return whole;
}

const readAs = (builder: Builder, register: Net, loaded: Net): Net =>
  within(loaded.range, rangeOf(register)) ? register : wrapEach(builder, register, loaded);

export function buildSequential(
  lowering: Lowering,
  frontier: Frontier,
  instance: Instance,
  buildRegion: RegionBuilder,
  sharing: PortSharing,
): void {
  const { builder } = lowering;
  const { unit } = instance;
  const { count } = lowering.controlOf(unit);
  builder.within(builder.newScope("body", frontier.id + lowering.suffix, 1, frontier), () => {
    const registers = new Map<GraphNode, Net | undefined>();
    for (const entry of live(frontier.entries)) {
      lowering.turnTo(entry);
      let net = lowering.fit(entry, lowering.operand(entry, 0));
      const size = elementsIn(entry.value.shape);
      if (entry.kind === "fork")
        net = sharing.fedForks.has(entry) ? slice(builder, net, 0, size) : mux(builder, net, count, size);
      if (entry.kind === "iterate") {
        const [register, current] = openIterate(lowering, entry, net, unit, sharing.keepsFinal(entry));
        registers.set(entry, register);
        net = current;
      }
      lowering.bind(entry.value, net);
    }
    for (const index of live(frontier.body.items)) {
      if (index.kind !== "index") continue;
      lowering.turnTo(index);
      lowering.bind(index.value, lowering.fit(index, count));
    }
    buildRegion(frontier.body, instance, new Set());
    for (const [iterate, register] of registers) {
      lowering.turnTo(iterate);
      const next = lowering.fit(iterate, lowering.operand(iterate, 1));
      const holdsFinal =
        register?.cell.kind === "register" && !register.cell.initial && register.scope.lanes === next.scope.lanes;
      // `next` has the iterate's bits, but may read them with another sign, and an output may rely on that reading.
      if (holdsFinal) lowering.holders.set(next, { unit, hold: () => readAs(builder, register, next) });
      if (register) connect(register, "register", { next });
      lowering.bind(finalOf(iterate), next);
    }
    for (const node of live(frontier.joins)) {
      lowering.turnTo(node);
      lowering.bind(node.value, join(lowering, lowering.fit(node, lowering.operand(node, 0)), unit));
    }
  });
}
