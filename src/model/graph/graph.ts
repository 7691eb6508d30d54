import type { Facts } from "../analysis/design.js";
import type { Literal } from "../values/data.js";
import type { Range } from "../values/numbers.js";
import type { Shape, ValueType } from "../values/value-type.js";
import type { FrontierDocument, GraphDocument, Kind, NodeDocument, OperatorDocument } from "./document.js";

// A checked graph. The passes of `check.ts` fill these in; nothing changes them afterwards.

/** What runs together: the root, or the inside of a frontier. */
export interface Region {
  /** Null for the root. */
  readonly frontier: Frontier | null;
  /** Its nodes that are not constant and the frontiers directly inside it, each after all that it reads. */
  readonly items: (GraphNode | Frontier)[];
  readonly children: Frontier[];
  readonly inputs: GraphNode[];
  readonly outputs: GraphNode[];
  readonly delays: GraphNode[];
}

export interface Frontier {
  readonly kind: "frontier";
  readonly index: number;
  readonly id: string;
  readonly fields: FrontierDocument;
  readonly repeat: number;
  readonly parallel: boolean;
  body: Region;
  /** The region around it. */
  outside: Region;
  /** Its forks, diffuses and iterates. */
  readonly entries: GraphNode[];
  readonly iterates: GraphNode[];
  readonly joins: GraphNode[];
  /** An input, output or delay at any depth inside it: something that tells how often it runs, and in what order. */
  effect: GraphNode | undefined;
  /** An input or an output at any depth inside it. Unfolding would widen that port. */
  pinnedBy: GraphNode | undefined;
  /** Whether it leads to an output or takes an input. */
  live: boolean;
}

/** Something that an operand can name: a node's result, an iterate's `.final`, or one of several results. */
export interface Value {
  readonly index: number;
  readonly node: GraphNode;
  /** "final", an explode's element, a call's output by its position, or undefined for the node's own value. */
  readonly part: "final" | number | undefined;
  shape: Shape;
  range: Range;
  /** Null for a constant, which is in every region. */
  region: Region | null;
  /** The live nodes that read it, once for each time that they do. */
  readonly readers: GraphNode[];
}

export interface OperatorPort {
  readonly name: string;
  readonly type: ValueType;
}

export interface Operator {
  readonly index: number;
  readonly fields: OperatorDocument;
  readonly inputs: readonly OperatorPort[];
  readonly outputs: readonly OperatorPort[];
}

export interface GraphNode {
  readonly kind: Kind;
  readonly index: number;
  readonly id: string;
  readonly fields: NodeDocument;
  type: ValueType | undefined;
  /** The frontier that its `frontier` field names. */
  frontier: Frontier | undefined;
  operator: Operator | undefined;
  /** A const's value, or a delay's `init`. */
  literal: Literal | undefined;
  readonly operands: Value[];
  value: Value;
  /** Its other values, by `part`. */
  parts: Map<"final" | number, Value> | undefined;
  /** Whether it reaches an output. */
  live: boolean;
}

export interface Graph {
  readonly document: GraphDocument;
  readonly nodes: readonly GraphNode[];
  readonly frontiers: readonly Frontier[];
  readonly values: readonly Value[];
  readonly root: Region;
  /** The constant nodes, each after its operands. */
  readonly constants: readonly GraphNode[];
  /** Every value, each after those that it is computed from within one run of its region. */
  readonly order: readonly Value[];
  /** Filled by `factsOf`, once for all the plans of a search. */
  facts?: Facts;
}

export const nodePointer = (node: GraphNode): string => `/nodes/${node.index}`;

export const finalOf = (iterate: GraphNode): Value => iterate.parts?.get("final") as Value;

export const isEntry = ({ kind }: GraphNode): boolean => kind === "fork" || kind === "diffuse" || kind === "iterate";

export const isPort = ({ kind }: GraphNode): boolean => kind === "input" || kind === "output";

/** What decides whether an output gives its value in a run. */
export const conditionOf = ({ kind, operands }: GraphNode): Value | undefined =>
  kind === "output" ? operands[1] : undefined;

/** A join, or an iterate's `.final`. */
export const isResult = (value: Value): boolean => value.part === "final" || value.node.kind === "join";

/** The text that names a value as an operand. */
export function referenceTo({ node, part }: Value, id: string = node.id): string {
  if (part === undefined) return id;
  return `${id}.${node.operator && part !== "final" ? node.operator.outputs[part]?.name : part}`;
}

/** The frontiers around a region, innermost first. */
export function enclosing(region: Region | null): Frontier[] {
  const frontiers: Frontier[] = [];
  for (let frontier = region?.frontier; frontier; frontier = frontier.outside.frontier) frontiers.push(frontier);
  return frontiers;
}

/** The region whose runs a node works in: that of its value, except that a join works inside its frontier. */
export const workplace = (node: GraphNode): Region | null =>
  node.kind === "join" ? (node.frontier?.body ?? null) : node.value.region;
