import type { Graph, GraphNode } from "../graph/graph.js";
import { isPure, PURE } from "../graph/kinds.js";
import { at, sure } from "../support/collections.js";
import { formatOf, type Range } from "../values/numbers.js";

function bitsRead(node: GraphNode, position: number, bits: number): number {
  if (isPure(node.kind)) return PURE[node.kind].reads(position, bits, node);
  if (node.kind === "output" && position === 1) return Infinity;
  return node.kind === "call" ? at(sure(node.operator).inputs, position).type.width : bits;
}

/**
 * For each node, by its index, how many low bits of its value anything depends on: never more than its range takes,
 * and none if it is dead. Sums, products and bitwise kinds need no more of their operands than is needed of them.
 */
export function demandedBits(graph: Graph, ranges: readonly Range[]): number[] {
  const demands = graph.nodes.map(() => 0);
  const pending = new Set<GraphNode>();
  const demand = (node: GraphNode, bits: number): void => {
    const needed = Math.min(bits, formatOf(at(ranges, node.index)).width);
    if (needed <= at(demands, node.index)) return;
    demands[node.index] = needed;
    pending.add(node);
  };
  const settle = (node: GraphNode): void => {
    if (!pending.delete(node)) return;
    for (const [position, operand] of node.operands.entries()) {
      demand(operand.node, bitsRead(node, position, at(demands, node.index)));
    }
  };
  for (const node of graph.nodes) if (node.kind === "output") demand(node, Infinity);
  // Visiting readers before their operands settles all but the nodes on a cycle, which the second loop finishes.
  for (const value of graph.order.toReversed()) settle(value.node);
  for (const node of pending) settle(node);
  return demands;
}
