import { type Design, sendersOf } from "../analysis/design.js";
import type { Graph, GraphNode, Value } from "../graph/graph.js";
import { sure } from "../support/collections.js";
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

/** The arrays of which a port or an operator needs every element at once, so that no memory could serve. `passing` are outputs that do not. */
function neededWhole({ order }: Graph, passing?: ReadonlySet<GraphNode>): Set<Value> {
  const whole = new Set<Value>();
  const needs = (reader: GraphNode): boolean => {
    const { kind, value } = reader;
    return (kind === "output" && !passing?.has(reader)) || kind === "call" || (KEEPS_ALL.has(kind) && whole.has(value));
  };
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

/** The same for a design, in which an array that is sent is needed whole if it is received so. */
export function neededWholeIn(design: Design): Set<Value> {
  const senders = sendersOf(design);
  const passing = new Set(senders.keys());
  for (;;) {
    const whole = neededWhole(design.graph, passing);
    const stopped = [...passing].filter((sender) =>
      sure(senders.get(sender)).receivers.some(({ value }) => whole.has(value)),
    );
    if (stopped.length === 0) {
      for (const sender of senders.keys()) if (!passing.has(sender)) whole.add(sender.value);
      return whole;
    }
    for (const sender of stopped) passing.delete(sender);
  }
}
