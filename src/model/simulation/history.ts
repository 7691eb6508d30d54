import type { Kind } from "../graph/document.js";
import type { Graph, GraphNode } from "../graph/graph.js";
import { at, maxOf, sumOf, sure } from "../support/collections.js";
import { elementsIn } from "../values/value-type.js";
import { runsPerStep } from "./simulate.js";

/** These move whole rows of an array to other places. */
const MOVES_ROWS: ReadonlySet<Kind> = new Set(["slice", "concat", "reverse"]);
/** These can move any one number. */
const MOVES_NUMBERS: ReadonlySet<Kind> = new Set([
  "explode",
  "transpose",
  "reshape",
  "window",
  "lookup",
  "update",
  "iterate",
]);

/** The live nodes, in groups that lie on a loop together (Kosaraju). Each comes after those that it reads. */
function loopsOf(graph: Graph): GraphNode[][] {
  const readers = graph.nodes.map((): GraphNode[] => []);
  const live = graph.nodes.filter((node) => node.live);
  for (const node of live) for (const operand of node.operands) at(readers, operand.node.index).push(node);

  const finished: GraphNode[] = [];
  const ungrouped = new Set<GraphNode>();
  for (const start of live) {
    const stack = ungrouped.has(start) ? [] : [start];
    ungrouped.add(start);
    for (let node = stack.at(-1); node; node = stack.at(-1)) {
      const reader = at(readers, node.index).pop();
      if (!reader) finished.push(sure(stack.pop()));
      else if (!ungrouped.has(reader)) {
        ungrouped.add(reader);
        stack.push(reader);
      }
    }
  }

  return finished.reverse().flatMap((start) => {
    if (!ungrouped.delete(start)) return [];
    const group = [start];
    for (const { operands } of group) for (const { node } of operands) if (ungrouped.delete(node)) group.push(node);
    return [group];
  });
}

/** The steps for which a group's delays keep a number. In a loop that shifts an array, it may visit every place. */
function stepsIn(group: readonly GraphNode[]): number {
  const has = (kinds: ReadonlySet<Kind>): boolean => group.some(({ kind }) => kinds.has(kind));
  const [movesNumbers, movesRows] = [has(MOVES_NUMBERS), has(MOVES_ROWS)];
  return sumOf(group, ({ kind, fields, value }) => {
    if (kind !== "delay") return 0;
    const places = movesNumbers ? elementsIn(value.shape) : movesRows ? (value.shape[0] ?? 1) : 1;
    return (places * (fields.depth ?? 1)) / runsPerStep(value.region);
  });
}

/** The most steps that a number needs to pass the longest chain of delays, going once round each loop. */
export function historySteps(graph: Graph): number {
  const ages = new Float64Array(graph.nodes.length);
  for (const group of loopsOf(graph)) {
    const oldest = maxOf(group, ({ operands }) => maxOf(operands, ({ node }) => at(ages, node.index)));
    const age = oldest + stepsIn(group);
    for (const { index } of group) ages[index] = age;
  }
  return Math.ceil(maxOf(ages, (age) => age));
}
