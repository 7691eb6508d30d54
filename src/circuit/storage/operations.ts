import type { Frontier, GraphNode } from "../../model/graph/graph.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, sure } from "../../model/support/collections.js";
import { nonzero, saturate, select } from "../arithmetic/logic.js";
import { connect } from "../cells.js";
import { all, any, flipFlop, not } from "../control/flags.js";
import type { Lowering } from "../lowering/lowering.js";
import { rowAxes } from "../lowering/operations.js";
import type { Net } from "../netlist.js";
import type { Lowered, Stored } from "./stored.js";

/** A number as it was when a loop inside the current region started. */
export function sampled(lowering: Lowering, number: Net, loop: Frontier): Net {
  const { builder, unit } = lowering;
  const { isFed } = lowering.controlOf(sure(unit.children.find(({ region }) => region.frontier === loop)));
  const hasBegun = builder.within(lowering.gate, () => {
    const flag = builder.named(`${builder.tag.label}_is_kept`, () => flipFlop(builder));
    connect(flag, "register", { next: any(builder, flag, isFed), restart: lowering.controlOf(unit).enable });
    return flag;
  });
  const enable = all(builder, not(hasBegun));
  return select(
    builder,
    hasBegun,
    builder.shared({ kind: "register", use: "state", next: number, enable }, "", 1, number.range),
    number,
  );
}

/** A node of which an operand is stored, as a view. Undefined for a kind that needs its operands whole. */
export function viewOf(lowering: Lowering, node: GraphNode, operands: readonly Lowered[]): Lowered | undefined {
  const { builder, views, stores } = lowering;
  const only = at(operands, 0) as Stored;
  const scalar = (position: number): Net => views.whole(at(operands, position));
  switch (node.kind) {
    case "explode":
    case "reshape":
    case "cast":
      return only;
    case "implode":
    case "concat":
      return operands.length === 1 ? only : views.concat(operands);
    case "reverse":
    case "slice":
    case "window":
    case "transpose":
      return views.view(only, ...rowAxes(node));
    case "saturate":
      return views.each(only, (element) => saturate(builder, element, sure(node.type)));
    case "select":
      return views.select(nonzero(builder, scalar(0)), at(operands, 1), at(operands, 2));
    case "lookup":
      return views.lookup(only, scalar(1), countOf(node.value));
    case "update":
      return views.update(at(operands, 0), scalar(1), at(operands, 2), stores.plan.nestedUpdates.has(node));
    default:
      return undefined;
  }
}
