import { type Cell, isConstant, type Net } from "../circuit/netlist.js";
import { workplace } from "../model/graph/graph.js";
import { at } from "../model/support/collections.js";
import type { Owner } from "./gates.js";
import type { CostClass } from "./target.js";

const KIND_OF_CELL: Partial<Record<Cell["kind"], CostClass>> = {
  add: "adder",
  compare: "comparator",
  logic: "logic",
  select: "logic",
  mux: "multiplexer",
};

/** Whom a net's gates are booked to. `inside` is the kind of the macro that it is in. */
export function ownerOf(net: Net, inside: CostClass | undefined): Owner {
  const { cell, tag } = net;
  const own =
    cell.kind === "macro"
      ? cell.macro.kind
      : (cell.kind === "mux" && isConstant(at(net.operands, 0))) || (cell.kind === "delay" && cell.inRam)
        ? "table"
        : KIND_OF_CELL[cell.kind];
  const isPortRegister = cell.kind === "capture" || cell.kind === "hold";
  const name = cell.kind === "pipe" ? "pipeline register" : (tag.node?.kind ?? cell.kind);
  return {
    net,
    node: tag.node,
    frontier: (tag.node && workplace(tag.node)?.frontier) ?? null,
    zone: tag.zone,
    kind: inside ?? own ?? "register",
    cell: name,
    isPortRegister,
  };
}
