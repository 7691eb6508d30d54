import type { CellKind } from "../circuit/cells.js";
import { isConstant, isControl, isRegister, type Net } from "../circuit/netlist.js";
import { workplace } from "../model/graph/graph.js";
import type { Owner } from "./gates/gates.js";
import type { CostClass } from "./targets/target.js";

const CLASS_OF_CELL: Partial<Record<CellKind, CostClass>> = {
  add: "adder",
  increment: "adder",
  compare: "comparator",
  product: "multiplier",
  logic: "logic",
  not: "logic",
  quorum: "control",
  select: "logic",
  mux: "multiplexer",
  read: "table",
  fetch: "table",
};

function classOf(net: Net): CostClass {
  const { cell } = net;
  if (isControl(net)) return "control";
  if (cell.kind === "macro") return cell.macro.kind;
  if (cell.kind === "compare" && (cell.relation === "equal" || isConstant(cell.b))) return "decoder";
  return cell.kind === "mux" && isConstant(cell.array) ? "table" : (CLASS_OF_CELL[cell.kind] ?? "register");
}

/** Whom a net's gates are booked to. `inside` is the kind of the macro that it is in. */
export function ownerOf(net: Net, inside: CostClass | undefined): Owner {
  const { cell, tag, scope } = net;
  const node = isControl(net) ? undefined : tag.node;
  return {
    net,
    node,
    frontier: (isControl(net) ? scope.frontier : node && workplace(node)?.frontier) ?? null,
    zone: tag.zone,
    kind: inside ?? classOf(net),
    cell: isRegister(net, "pipe") ? "pipeline register" : (node?.kind ?? "control"),
    isPortRegister: isRegister(net, "input") || isRegister(net, "output") || cell.kind === "rotator",
  };
}
