import type { Kind } from "../graph/document.js";
import type { Graph, GraphNode } from "../graph/graph.js";
import { at, maxOf, sumOf } from "../support/collections.js";
import { componentsOf } from "../support/components.js";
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
  const live = graph.nodes.filter((node) => node.live);
  for (const group of componentsOf(live, ({ operands }) => operands.map(({ node }) => node))) {
    const oldest = maxOf(group, ({ operands }) => maxOf(operands, ({ node }) => at(ages, node.index)));
    const age = oldest + stepsIn(group);
    for (const { index } of group) ages[index] = age;
  }
  return Math.ceil(maxOf(ages, (age) => age));
}
