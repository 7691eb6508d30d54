import { type Cell, isConstant, type Net } from "../circuit/netlist.js";
import { at } from "../model/collections.js";
import { workplace } from "../model/graph.js";
import type { Owner } from "./gates.js";
import type { CellKind } from "./target.js";

const KIND_OF_CELL: Partial<Record<Cell["kind"], CellKind>> = {
  add: "adder",
  compare: "comparator",
  logic: "logic",
  select: "logic",
  mux: "multiplexer",
};

/** Whom a net's gates are booked to. `inside` is the kind of the block that it is in. */
export function ownerOf(net: Net, inside: CellKind | undefined): Owner {
  const { cell, tag } = net;
  const own =
    cell.kind === "block"
      ? cell.block.kind
      : (cell.kind === "mux" && isConstant(at(net.operands, 0))) || (cell.kind === "delay" && cell.inRam)
        ? "table"
        : KIND_OF_CELL[cell.kind];
  const isPortRegister = cell.kind === "capture" || cell.kind === "hold";
  const name = cell.kind === "pipe" ? "pipeline register" : (tag.node?.kind ?? cell.kind);
  return {
    net,
    node: tag.node,
    frontier: (tag.node && workplace(tag.node)?.frontier) ?? null,
    stage: tag.stage,
    kind: inside ?? own ?? "register",
    cell: name,
    isPortRegister,
  };
}
