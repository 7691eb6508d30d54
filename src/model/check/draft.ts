import type { GraphDocument } from "../graph/document.js";
import { type Frontier, type GraphNode, nodePointer, type Region, type Value } from "../graph/graph.js";
import { type Code, type Diagnostic, fault, quote } from "../support/diagnostic.js";
import type { Limits } from "../support/limits.js";
import type { Literal } from "../values/data.js";

/** A graph while it is being checked. */
export interface Draft {
  readonly document: GraphDocument;
  readonly limits: Limits;
  readonly diagnostics: Diagnostic[];
  readonly nodes: GraphNode[];
  readonly frontiers: Frontier[];
  readonly frontiersById: Map<string, Frontier>;
  readonly values: Value[];
  readonly root: Region;
  /** Nodes that already have a fault. What follows from one is not reported again. */
  readonly broken: Set<GraphNode>;
  /** The arrays of numbers that have been read before, by their JSON. */
  readonly tables: ReadonlyMap<unknown, Literal>;
}

export const newRegion = (frontier: Frontier | null): Region => ({
  frontier,
  items: [],
  children: [],
  inputs: [],
  outputs: [],
  delays: [],
});

export const nameOf = (node: GraphNode): string => `${node.kind} ${quote(node.id)}`;

/** Reports a fault of a node, in a sentence that starts with its name. `place` is a pointer inside the node. */
export function blame(
  draft: Draft,
  node: GraphNode,
  code: Code,
  place: string,
  predicate: string,
  hint?: string,
): void {
  const message = `The ${nameOf(node)} ${predicate}.`;
  draft.diagnostics.push(fault(code, nodePointer(node) + place, message, { node: node.id, hint }));
}
