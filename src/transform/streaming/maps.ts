import type { Design } from "../../model/analysis/design.js";
import { WIRING_KINDS } from "../../model/graph/document.js";
import { type Frontier, type GraphNode, isResult, type Value } from "../../model/graph/graph.js";
import { at, flatMapped, sure } from "../../model/support/collections.js";
import { Editor } from "../editor.js";

/** With fewer lanes, a parallel frontier is taken to mean just what it says. */
const FEWEST_LANES = 16;
const PASSING = new Set<string>([...WIRING_KINDS, "cast", "saturate"]);

/** Whether a node is a narrow port, or wiring that leads to one in the direction that `neighbours` takes. */
function meetsSlowly(
  start: readonly GraphNode[],
  neighbours: (node: GraphNode) => readonly GraphNode[],
  isSlow: (node: GraphNode) => boolean,
): boolean {
  const nodes = new Set(start);
  for (const node of nodes) {
    if (isSlow(node)) return true;
    if (PASSING.has(node.kind)) for (const neighbour of neighbours(node)) nodes.add(neighbour);
  }
  return false;
}

/**
 * A wide parallel frontier that only maps each element to another gains nothing from its lanes where the elements come
 * or go a few at a time. It takes them in turn instead, so that its arrays need not be registers.
 */
export function serializeOnce(design: Design): Design | undefined {
  const { graph, layout, nodeOrigins, frontierOrigins } = design;
  const isMap = ({ live, parallel, repeat, iterates, index }: Frontier): boolean =>
    live && parallel && repeat >= FEWEST_LANES && iterates.length === 0 && frontierOrigins[index]?.parallel === true;
  const isNarrow = (node: GraphNode): boolean => layout.beats.has(at(nodeOrigins, node.index).node);
  const comesInTurn = (node: GraphNode): boolean =>
    isNarrow(node) || (isResult(node.value) && !sure(node.frontier).parallel);
  const nodesOf = (values: readonly Value[]): GraphNode[] => values.map(({ node }) => node);
  const frontier = graph.frontiers.filter(isMap).find(({ entries, joins }) => {
    const sources = nodesOf(entries.filter(({ kind }) => kind === "fork").map(({ operands }) => at(operands, 0)));
    const readers = flatMapped(joins, ({ value }) => value.readers);
    return (
      meetsSlowly(sources, ({ operands }) => nodesOf(operands), comesInTurn) ||
      meetsSlowly(readers, ({ value }) => value.readers, isNarrow)
    );
  });
  if (!frontier || layout.storage === "registers") return undefined;
  const editor = new Editor(design);
  editor.reshapeFrontier(frontier, { parallel: false });
  return editor.done();
}
