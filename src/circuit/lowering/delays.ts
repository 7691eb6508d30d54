import type { Unit } from "../../model/analysis/schedule.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { isLine } from "../../model/storage/sizes.js";
import { sure } from "../../model/support/collections.js";
import { select } from "../arithmetic/logic.js";
import { connect } from "../cells.js";
import { counter } from "../control/counters.js";
import { any, flipFlop } from "../control/flags.js";
import type { Net } from "../netlist.js";
import { type Carrier, openStored } from "../storage/carriers.js";
import type { Lowering } from "./lowering.js";

/** A delay goes into RAM past this depth, unless it holds so few bits that synthesis would not use one. */
const DEEPEST_IN_REGISTERS = 16;
const FEWEST_RAM_BITS = 96;
/** RAM in lookup tables pays sooner: as soon as it spares more than its counter costs. */
const [DEEPEST_BESIDE_LUT_RAM, FEWEST_LUT_RAM_BITS] = [7, 64];

/** What a delay gives, and a way to give it its operand once that is built. */
interface OpenDelay {
  readonly past: Net;
  close(value: Net): void;
}

/** A ring of RAM with one word for each run. A reset cannot clear it, so `initial` stands in until it is full. */
function line(lowering: Lowering, node: GraphNode, depth: number, initial: Net, unit: Unit): OpenDelay {
  const { builder } = lowering;
  const { enable } = lowering.controlOf(unit);
  const range = lowering.rangeOf(node);
  const { count: address, last } = counter(builder, depth, enable);
  const following = sure(address.cell.kind === "register" ? address.cell : undefined);
  const next = sure(following.next);
  const ahead = following.restart ? select(builder, last, builder.constant(0n), next) : next;
  connect(address, "register", { next: ahead, restart: undefined });
  const memory = builder.fresh({ kind: "memory", words: depth, address, enable }, initial.count, range);
  const oldest = builder.fresh({ kind: "fetch", memory, address: ahead, enable }, initial.count, range);
  lowering.openings.set(memory, { writers: [unit], spareCycles: depth - 2 });
  const primed = builder.named(`${builder.tag.label}_primed`, () => flipFlop(builder, enable));
  connect(primed, "register", { next: any(builder, primed, last) });
  lowering.memories.push({ kind: "ring", nodes: [sure(builder.tag.node)], banks: [oldest] });
  return { past: select(builder, primed, oldest, initial), close: (value) => connect(memory, "memory", { value }) };
}

/** A line in the external memory. The runs that make up no whole tile stay on the chip. */
function externalLine(lowering: Lowering, node: GraphNode, depth: number, initial: Net, unit: Unit): OpenDelay {
  const { builder, external } = lowering;
  const kept = {
    holders: [sure(builder.tag.node)],
    guests: new Set<GraphNode>(),
    range: lowering.rangeOf(node),
    tag: builder.tag,
  };
  const far = external.line(kept, initial.count, depth, unit);
  const primed = builder.named(`${builder.tag.label}_primed`, () => flipFlop(builder, far.ends));
  connect(primed, "register", { next: any(builder, primed, counter(builder, far.tiles, far.ends).last) });
  const past = select(builder, primed, far.past, initial);
  if (far.depth === depth) return { past, close: far.close };
  const near = onChip(lowering, node, depth - far.depth, initial, unit);
  near.close(past);
  return { past: near.past, close: far.close };
}

/** A delay whose whole value is there at once. */
function onChip(lowering: Lowering, node: GraphNode, depth: number, initial: Net, unit: Unit): OpenDelay {
  const { builder } = lowering;
  const { enable } = lowering.controlOf(unit);
  const [deepest, fewestBits] =
    builder.fabric.lutRamShapes.length > 0
      ? [DEEPEST_BESIDE_LUT_RAM, FEWEST_LUT_RAM_BITS]
      : [DEEPEST_IN_REGISTERS, FEWEST_RAM_BITS];
  const isDeep = depth > deepest && depth * initial.count * lowering.formatOf(node).width >= fewestBits;
  const { storage, storageOf } = lowering.design.layout;
  if (isDeep && (storageOf.get(sure(builder.tag.node)) ?? storage) !== "registers")
    return line(lowering, node, depth, initial, unit);
  const past = builder.fresh({ kind: "delay", depth, enable, initial }, initial.count, lowering.rangeOf(node));
  lowering.openings.set(past, { writers: [unit] });
  return { past, close: (value) => connect(past, "delay", { value }) };
}

export function openDelay(lowering: Lowering, node: GraphNode, unit: Unit): Carrier {
  const stored = openStored(lowering, node, unit);
  if (stored) return stored;
  const { lo, hi } = lowering.rangeOf(node);
  const open = lo < hi && isLine(node) && lowering.stores.plan.isExternal(node) ? externalLine : onChip;
  const { past, close } = open(
    lowering,
    node,
    node.fields.depth ?? 1,
    lowering.fit(node, lowering.literal(node)),
    unit,
  );
  return {
    current: past,
    close: () => {
      close(lowering.fit(node, lowering.operand(node, 0)));
      return past;
    },
  };
}
