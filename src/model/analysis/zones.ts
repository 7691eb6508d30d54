import { enclosing, type Frontier, type Graph, type GraphNode, workplace } from "../graph/graph.js";
import { reaches, TABLE } from "../storage/sizes.js";
import { at, flatMapped } from "../support/collections.js";

/**
 * A zone is an outermost frontier that can be unfolded, with the nodes that serve it alone. No simplification looks
 * from one zone into another, so the area of a zone depends only on the factors inside it. The search rests on that.
 */
export interface Zones {
  /** The number of each zone, from 1, by its frontier. */
  readonly numbers: ReadonlyMap<Frontier, number>;
  /** The zone of each node, by its index. */
  readonly ofNode: readonly number[];
}

/** Holds the nodes that serve several zones. In a graph with fewer than two zones, it holds every node. */
export const COMMON_ZONE = 0;

/** The zone of the handshake's terms, whose number depends on the factors of several zones. */
export const GLUE_ZONE = -1;

export const outermostUnpinned = (frontiers: readonly Frontier[]): Frontier | undefined =>
  frontiers.findLast((frontier) => !frontier.pinnedBy);

export const oneZone = ({ nodes }: Graph): Zones => ({ numbers: new Map(), ofNode: nodes.map(() => COMMON_ZONE) });

export function zonesOf(graph: Graph, mayUseRam: boolean): Zones {
  const frontiers = graph.frontiers.filter(
    ({ live, pinnedBy, outside }) => live && !pinnedBy && (!outside.frontier || outside.frontier.pinnedBy),
  );
  // A memory's banks and ports depend on the factors of all that write and read it.
  if (frontiers.length < 2 || mayUseRam) return oneZone(graph);
  const ofNode = graph.nodes.map(() => COMMON_ZONE);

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
    if (ofNode[node.index] !== COMMON_ZONE || neighbours.length === 0) return;
    const zone = at(ofNode, at(neighbours, 0).index);
    if (neighbours.every((neighbour) => ofNode[neighbour.index] === zone)) ofNode[node.index] = zone;
  };
  const readersOf = ({ value, parts }: GraphNode): GraphNode[] =>
    flatMapped([value, ...(parts?.values() ?? [])], ({ readers }) => readers);
  const sourcesOf = ({ operands }: GraphNode): GraphNode[] =>
    operands.filter(({ region }) => region).map(({ node }) => node);
  // A delay comes before its operand in the order, so a second sweep is needed to pass a zone across it.
  for (let sweep = 0; sweep < 2; sweep++) {
    for (const node of loose.toReversed()) adopt(node, readersOf(node));
    for (const node of loose) adopt(node, sourcesOf(node));
  }
  const isSharedTable = ({ value }: GraphNode): boolean =>
    reaches(value, TABLE) && new Set(value.readers.map(({ index }) => ofNode[index])).size > 1;
  return graph.constants.some(isSharedTable) ? oneZone(graph) : { numbers, ofNode };
}
