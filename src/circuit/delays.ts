import type { Unit } from "../model/analysis/schedule.js";
import type { GraphNode } from "../model/graph/graph.js";
import { sure } from "../model/support/collections.js";
import type { Builder } from "./builder.js";
import { connect } from "./cells.js";
import { counter } from "./control/counters.js";
import { any, flipFlop } from "./control/flags.js";
import { select } from "./logic.js";
import type { Lowering } from "./lowering.js";
import type { Net } from "./netlist.js";
import { type Carrier, openStored } from "./storage/carriers.js";

/** A delay goes into RAM past this depth, unless it holds so few bits that synthesis would not use one. */
const DEEPEST_IN_REGISTERS = 16;
const FEWEST_RAM_BITS = 96;
/** A shallower or smaller one is not worth the counter that a shift register without a reset needs. */
const [SHALLOWEST_IN_TABLES, FEWEST_TABLE_BITS] = [6, 48];

/** What a delay gives, and a way to give it its operand once that is built. */
interface OpenDelay {
  readonly past: Net;
  close(value: Net): void;
}

/** High once a counter has come round. */
function primedAt(builder: Builder, enable: Net, last: Net): Net {
  const primed = builder.named(`${builder.tag.label}_primed`, () => flipFlop(builder, enable));
  connect(primed, "register", { next: any(builder, primed, last) });
  return primed;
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
  lowering.memories.push({ kind: "ring", nodes: [sure(builder.tag.node)], banks: [oldest] });
  return {
    past: select(builder, primedAt(builder, enable, last), oldest, initial),
    close: (value) => connect(memory, "memory", { value }),
  };
}

/** A delay whose whole value is there at once. */
function openWhole(lowering: Lowering, node: GraphNode, unit: Unit): OpenDelay {
  const { builder } = lowering;
  const initial = lowering.fit(node, lowering.literal(node));
  const { enable } = lowering.controlOf(unit);
  const depth = node.fields.depth ?? 1;
  const bits = depth * initial.count * lowering.formatOf(node).width;
  const { storage, storageOf } = lowering.design.layout;
  const isFree = (storageOf.get(sure(builder.tag.node)) ?? storage) !== "registers";
  const isInTables =
    isFree && depth >= SHALLOWEST_IN_TABLES && depth <= builder.fabric.shiftTableDepth && bits >= FEWEST_TABLE_BITS;
  if (isFree && !isInTables && depth > DEEPEST_IN_REGISTERS && bits >= FEWEST_RAM_BITS)
    return line(lowering, node, depth, initial, unit);
  const cell = { kind: "delay", depth, enable, initial: isInTables ? undefined : initial } as const;
  const oldest = builder.fresh(cell, initial.count, lowering.rangeOf(node));
  lowering.openings.set(oldest, { writers: [unit] });
  // A reset cannot clear a shift register in lookup tables either.
  const past = isInTables
    ? select(builder, primedAt(builder, enable, counter(builder, depth, enable).last), oldest, initial)
    : oldest;
  return { past, close: (value) => connect(oldest, "delay", { value }) };
}

export function openDelay(lowering: Lowering, node: GraphNode, unit: Unit): Carrier {
  const stored = openStored(lowering, node, unit);
  if (stored) return stored;
  const { past, close } = openWhole(lowering, node, unit);
  return {
    current: past,
    close: () => {
      close(lowering.fit(node, lowering.operand(node, 0)));
      return past;
    },
  };
}
