import type { Instance, Unit } from "../../model/analysis/schedule.js";
import { type Frontier, finalOf, type GraphNode } from "../../model/graph/graph.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, sure } from "../../model/support/collections.js";
import { repeated, slice } from "../arithmetic/arrays.js";
import { mux } from "../arithmetic/mux.js";
import { isConstant, type Net } from "../netlist.js";
import { type Carrier, openStored } from "../storage/carriers.js";
import { indexOf, scaled } from "../storage/indices.js";
import { isStored } from "../storage/stored.js";
import { openIterate } from "./iterates.js";
import { type Lowering, live } from "./lowering.js";
import type { RegionBuilder } from "./parallel.js";
import type { PortSharing } from "./port-sharing.js";

const LONGEST_CONSTANT_JOIN = 4096;

/** Registers for all the repetitions but the last, which passes straight through unless the unit finishes. */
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
  if (unit.repeat === 1 && !unit.finishes) return net;
  if (isConstant(net) && net.count * unit.repeat <= LONGEST_CONSTANT_JOIN) return repeated(builder, net, unit.repeat);
  if (unit.finishes) return lowering.kept(latest(unit.repeat), unit);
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

export function buildSequential(
  lowering: Lowering,
  frontier: Frontier,
  instance: Instance,
  buildRegion: RegionBuilder,
  sharing: PortSharing,
): void {
  const { builder, views, stores, unit: outer } = lowering;
  const { unit } = instance;
  if (!lowering.firstNets.has(unit)) lowering.firstNets.set(unit, builder.nets.length);
  const count = lowering.counterOf(unit);
  lowering.unit = unit;
  stores.positions.set(frontier, indexOf(count));
  builder.within(builder.newScope("body", frontier.id + lowering.suffix, 1, frontier), () => {
    const carriers = new Map<GraphNode, Carrier>();
    for (const entry of live(frontier.entries)) {
      lowering.turnTo(entry);
      if (entry.kind === "iterate") {
        const carrier = openStored(lowering, entry, unit) ?? openIterate(lowering, entry, unit, sharing);
        carriers.set(entry, carrier);
        lowering.bind(entry.value, carrier.current);
        continue;
      }
      let array = lowering.fit(entry, lowering.value(at(entry.operands, 0)));
      const size = countOf(entry.value);
      if (entry.kind === "fork") {
        if (isStored(array)) array = views.part(array, scaled(indexOf(count), size), size);
        else array = sharing.fedForks.has(entry) ? slice(builder, array, 0, size) : mux(builder, array, count, size);
      }
      lowering.bind(entry.value, array);
    }
    for (const index of live(frontier.body.items)) {
      if (index.kind !== "index") continue;
      lowering.turnTo(index);
      lowering.bind(index.value, lowering.fit(index, count));
    }
    buildRegion(frontier.body, instance, new Set());
    for (const [iterate, carrier] of carriers) {
      lowering.turnTo(iterate);
      lowering.bind(finalOf(iterate), carrier.close());
    }
    for (const node of live(frontier.joins)) {
      lowering.turnTo(node);
      const part = lowering.stores.plan.placed.has(at(node.operands, 0))
        ? undefined
        : lowering.fit(node, lowering.operand(node, 0));
      const [isKept, isPlaced] = [stores.plan.keepings.has(node), stores.plan.placed.has(node.value)];
      if (part && (isKept || isPlaced)) stores.place(node, part, unit);
      if (isKept) lowering.bind(node.value, stores.arrayOf(stores.claimJoin(node, unit)));
      else if (!isPlaced) lowering.bind(node.value, join(lowering, sure(part), unit));
    }
  });
  lowering.unit = outer;
}
