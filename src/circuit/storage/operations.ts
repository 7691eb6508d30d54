import type { GraphNode } from "../../model/graph/graph.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, sure } from "../../model/support/collections.js";
import { nonzero, saturate } from "../logic.js";
import type { Lowering } from "../lowering.js";
import type { Net } from "../netlist.js";
import { rowAxes } from "../operations.js";
import type { Lowered, Stored } from "./stored.js";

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
