import type { Frontier, Graph, GraphNode } from "../graph/graph.js";
import { ramCandidatesOf } from "../storage/candidates.js";
import { at } from "../support/collections.js";
import { BIT, type Range } from "../values/numbers.js";
import { tightRanges } from "./bounds.js";
import { demandedBits } from "./demand.js";
import { DEFAULT_LAYOUT, type Layout } from "./layout.js";
import { type Zones, zonesOf } from "./zones.js";

/** What is known of a user's graph however it is unfolded. Lists go by the index of a node. */
export interface Facts {
  readonly graph: Graph;
  readonly ranges: readonly Range[];
  /** How many low bits of each node matter. */
  readonly bits: readonly number[];
  readonly zones: Zones;
  /** The nodes whose arrays may lie in RAM under a plan that adds no cycles. */
  readonly ramCandidates: ReadonlySet<GraphNode>;
}

/**
 * The user's node that a node stands for. A copy has that node's values, a helper was added to unfold it,
 * and padding fills the spare lanes of a ragged run with values that nothing depends on.
 */
export interface Origin {
  readonly node: GraphNode;
  readonly role: "copy" | "helper" | "padding";
}

/** The repetitions of a frontier in which a tap moves numbers. */
export interface Span {
  readonly from: number;
  readonly count: number;
}

/** A graph to build, with the user's node or frontier that each of its own came from. */
export interface Design {
  readonly graph: Graph;
  readonly facts: Facts;
  readonly layout: Layout;
  readonly nodeOrigins: readonly Origin[];
  /** Undefined for a loop of our own in the root region. */
  readonly frontierOrigins: readonly (Frontier | undefined)[];
  /** The ports that move a part of a narrow port's value in each run, with a span for each frontier between the two, innermost first. */
  readonly taps: ReadonlyMap<GraphNode, readonly Span[]>;
}

export function factsOf(graph: Graph): Facts {
  if (!graph.facts) {
    const ofValues = tightRanges(graph);
    // A call's ranges are those of its outputs. The node itself gets one bit, so that it can still be demanded.
    const ranges = graph.nodes.map(({ kind, value, parts }) =>
      kind === "call" ? BIT : at(ofValues, (parts?.get("final") ?? value).index),
    );
    const ramCandidates = ramCandidatesOf(graph);
    const zones = zonesOf(graph, ramCandidates.size > 0);
    graph.facts = { graph, ranges, bits: demandedBits(graph, ranges), zones, ramCandidates };
  }
  return graph.facts;
}

/** A graph as it stands, with nothing unfolded. */
export const designOf = (graph: Graph, layout = DEFAULT_LAYOUT): Design => ({
  graph,
  facts: factsOf(graph),
  layout,
  nodeOrigins: graph.nodes.map((node) => ({ node, role: "copy" })),
  frontierOrigins: graph.frontiers,
  taps: new Map(),
});
