import type { Graph, GraphNode, Value } from "../graph/graph.js";
import { historyOf } from "./patterns.js";
import { reaches, UNPACED } from "./sizes.js";

const KEEPS_ALL = new Set([
  "reshape",
  "reverse",
  "transpose",
  "cast",
  "saturate",
  "concat",
  "implode",
  "select",
  "join",
]);

/** The arrays of which a port or an operator needs every element at once, so that no memory could serve. */
export function neededWhole({ order }: Graph): Set<Value> {
  const whole = new Set<Value>();
  const needs = ({ kind, value }: GraphNode): boolean =>
    kind === "output" || kind === "call" || (KEEPS_ALL.has(kind) && whole.has(value));
  for (const value of order.toReversed()) if (value.shape.length > 0 && value.readers.some(needs)) whole.add(value);
  return whole;
}

/** The joins, iterates and delays that a plan which adds no cycles may keep in RAM. */
export function ramCandidatesOf(graph: Graph): Set<GraphNode> {
  const holds = ({ kind, live, value }: GraphNode): boolean =>
    live && (kind === "join" || kind === "iterate" || kind === "delay") && reaches(value, UNPACED);
  const large = graph.nodes.filter(holds);
  const whole = large.length > 0 ? neededWhole(graph) : undefined;
  const isInTurn = (node: GraphNode): boolean =>
    node.kind === "join" ? !node.frontier?.parallel : historyOf(node) !== undefined;
  return new Set(large.filter((node) => !whole?.has(node.value) && isInTurn(node)));
}
