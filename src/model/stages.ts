import { at } from "./collections.js";
import { enclosing, type Frontier, type Graph, type GraphNode, workplace } from "./graph.js";

/**
 * A stage is an outermost frontier that can be unfolded, with the nodes that serve it alone. No simplification looks
 * from one stage into another, so the area of a stage depends only on the factors inside it. The search rests on that.
 */
export interface Stages {
  /** The number of each stage, from 1, by its frontier. */
  readonly numbers: ReadonlyMap<Frontier, number>;
  /** The stage of each node, by its index. */
  readonly ofNode: readonly number[];
}

/** The stage of the nodes that serve several, and of everything when there is only one. */
export const COMMON_STAGE = 0;

export const outermostUnpinned = (frontiers: readonly Frontier[]): Frontier | undefined =>
  frontiers.findLast((frontier) => !frontier.pinnedBy);

export function stagesOf(graph: Graph): Stages {
  const frontiers = graph.frontiers.filter(
    ({ live, pinnedBy, outside }) => live && !pinnedBy && (!outside.frontier || outside.frontier.pinnedBy),
  );
  const ofNode = graph.nodes.map(() => COMMON_STAGE);
  if (frontiers.length < 2) return { numbers: new Map(), ofNode };

  const numbers = new Map(frontiers.map((frontier, position) => [frontier, position + 1]));
  const loose: GraphNode[] = [];
  for (const { node, part, region } of graph.order) {
    if (part !== undefined || !region) continue;
    const outermost = outermostUnpinned(enclosing(workplace(node)));
    const number = outermost && numbers.get(outermost);
    if (number !== undefined) ofNode[node.index] = number;
    else if (node.live) loose.push(node);
  }

  const adopt = (node: GraphNode, neighbours: readonly GraphNode[]): void => {
    if (ofNode[node.index] !== COMMON_STAGE || neighbours.length === 0) return;
    const stage = at(ofNode, at(neighbours, 0).index);
    if (neighbours.every((neighbour) => ofNode[neighbour.index] === stage)) ofNode[node.index] = stage;
  };
  const readersOf = ({ value, parts }: GraphNode): GraphNode[] =>
    [value, ...(parts?.values() ?? [])].flatMap(({ readers }) => readers);
  const sourcesOf = ({ operands }: GraphNode): GraphNode[] =>
    operands.filter(({ region }) => region).map(({ node }) => node);
  // A second sweep reaches what lies behind a delay.
  for (let sweep = 0; sweep < 2; sweep++) {
    for (const node of loose.toReversed()) adopt(node, readersOf(node));
    for (const node of loose) adopt(node, sourcesOf(node));
  }
  return { numbers, ofNode };
}
