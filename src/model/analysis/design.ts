import type { Frontier, Graph, GraphNode, Region, Value } from "../graph/graph.js";
import { ramCandidatesOf } from "../storage/candidates.js";
import { at, remember, sure } from "../support/collections.js";
import { BIT, type Format, formatOf, type Range, rangeOf } from "../values/numbers.js";
import { tightRanges } from "./bounds.js";
import { demandedBits } from "./demand.js";
import { DEFAULT_LAYOUT, isPlain, type Layout } from "./layout.js";
import { oneZone, type Zones, zonesOf } from "./zones.js";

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
 * and padding fills the spare lanes of a ragged run with values that nothing depends on. A part is a piece of that node's arithmetic, with a range of its own.
 */
export interface Origin {
  readonly node: GraphNode;
  readonly role: "copy" | "helper" | "padding" | "part";
}

/** The repetitions of a frontier in which a tap moves numbers. */
export interface Span {
  readonly from: number;
  readonly count: number;
}

/**
 * Copies of a frontier, or of the root, that work on successive repetitions at once. A member is the id of a copy, or
 * else the crew of the one frontier that its copies hold. Each starts a repetition when the one before has ended it.
 */
export interface Crew {
  readonly repeat: number;
  readonly members: readonly (string | Crew)[];
}

/** Hands values from each repetition of one copy to the same repetition of a later one. All are ids. */
export interface Link {
  readonly from: string;
  readonly to: string;
  /** How many repetitions it can hold, the one that is being made included. */
  readonly places: number;
  /** An output of `from` and an input of `to` for each value. They are no ports. */
  readonly ends: readonly { readonly sender: string; readonly receiver: string }[];
}

export interface Overlap {
  /** The frontiers of the root, in order. Each repeats once for a step, and runs on its own. */
  readonly workers: readonly string[];
  readonly crew: Crew;
  readonly links: readonly Link[];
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
  readonly overlap?: Overlap | undefined;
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
export function designOf(graph: Graph, layout = DEFAULT_LAYOUT): Design {
  const facts = factsOf(graph);
  return {
    graph,
    // Memories, fused frontiers and shared operators belong to several zones at once.
    facts: isPlain(graph, layout) ? facts : { ...facts, zones: oneZone(graph) },
    layout,
    nodeOrigins: graph.nodes.map((node) => ({ node, role: "copy" })),
    frontierOrigins: graph.frontiers,
    taps: new Map(),
  };
}

export const originOf = ({ nodeOrigins }: Design, { index }: GraphNode): GraphNode => at(nodeOrigins, index).node;

/** The range in which a node's value is kept: its own, or all of its low bits that matter. */
export function keptRange({ nodeOrigins, facts }: Design, node: GraphNode): Range {
  const { node: origin, role } = at(nodeOrigins, node.index);
  if (role === "part") return node.value.range;
  const [range, bits] = [at(facts.ranges, origin.index), at(facts.bits, origin.index)];
  const { width, signed } = formatOf(range);
  return bits >= width ? range : rangeOf({ width: Math.max(1, bits), signed });
}

/** The format in which an operand reaches its readers. */
export function keptFormat(design: Design, operand: Value): Format {
  let value = operand;
  while (value.node.kind === "diffuse") value = at(value.node.operands, 0);
  const isKept =
    at(design.nodeOrigins, value.node.index).role === "copy" && originOf(design, value.node).kind !== "call";
  return formatOf(isKept ? keptRange(design, value.node) : value.range);
}

/** Each sender of a design's links, with its receivers and the places that it needs. */
export function sendersOf({ graph, overlap }: Design): Map<GraphNode, { receivers: GraphNode[]; places: number }> {
  const senders = new Map<GraphNode, { receivers: GraphNode[]; places: number }>();
  const nodes = new Map(overlap ? graph.nodes.map((node) => [node.id, node]) : []);
  for (const { ends, places } of overlap?.links ?? []) {
    for (const { sender, receiver } of ends) {
      const own = remember(senders, sure(nodes.get(sender)), () => ({ receivers: [], places }));
      own.receivers.push(sure(nodes.get(receiver)));
      own.places = Math.max(own.places, places);
    }
  }
  return senders;
}

/** Whether a region starts again by itself after each step: the root, or a worker. */
export const runsAlone = ({ overlap }: Design, { frontier }: Region): boolean =>
  !frontier || (overlap !== undefined && !frontier.outside.frontier);
