import type { GraphDocument } from "../graph/document.js";
import { type Graph, type GraphNode, nodePointer, type Value, workplace } from "../graph/graph.js";
import { sure } from "../support/collections.js";
import { DefactorError, type Diagnostic, fault, isError, warning } from "../support/diagnostic.js";
import { DEFAULT_LIMITS, type Limits, pastLimit } from "../support/limits.js";
import type { Literal } from "../values/data.js";
import { type Draft, nameOf, newRegion } from "./draft.js";
import { isFrontier, orderSteps, type Step } from "./order.js";
import { assignRegions } from "./regions.js";
import { resolve } from "./resolve.js";
import { assignShapes } from "./shapes.js";

export interface Checked {
  /** Undefined if any diagnostic is an error. */
  readonly graph: Graph | undefined;
  readonly diagnostics: Diagnostic[];
}

export interface CheckOptions {
  /** By position, the ids of nodes that did not fit the schema and are to be passed over. */
  readonly unreadable?: ReadonlyMap<number, string>;
  /** The positions of nodes that count as live even if they reach no output. */
  readonly kept?: ReadonlySet<number>;
  /** A graph that has some of the same tables, which are then not read again. */
  readonly earlier?: Graph;
}

function markLive(nodes: readonly GraphNode[], kept: CheckOptions["kept"]): void {
  const pending = nodes.filter((node) => node.kind === "output" || kept?.has(node.index));
  for (const node of pending) node.live = true;
  for (let node = pending.pop(); node; node = pending.pop()) {
    for (const { node: source } of node.operands) {
      if (!source.live) pending.push(source);
      source.live = true;
    }
  }
  for (const node of nodes) {
    if (node.live) for (const operand of node.operands) operand.readers.push(node);
    if (!node.live && node.kind !== "input") continue;
    for (let around = workplace(node)?.frontier; around && !around.live; around = around.outside.frontier)
      around.live = true;
  }
}

/** Lists each node and frontier in its region, and returns the constants. */
function fillRegions(draft: Draft, order: readonly Step[]): GraphNode[] {
  const constants: GraphNode[] = [];
  for (const step of order) {
    if (isFrontier(step)) {
      step.outside.items.push(step);
      step.outside.children.push(step);
    } else if (step.part === undefined) (workplace(step.node)?.items ?? constants).push(step.node);
  }
  for (const node of draft.nodes) {
    if (node.kind === "input") sure(node.value.region).inputs.push(node);
    if (node.kind === "output") sure(node.value.region).outputs.push(node);
    if (node.kind === "delay") sure(node.value.region).delays.push(node);
  }
  return constants;
}

function tablesOf(graph: Graph | undefined): Draft["tables"] {
  const tables = new Map<unknown, Literal>();
  for (const { fields, literal } of graph?.nodes ?? [])
    if (literal && literal.shape.length > 0) tables.set(fields.value ?? fields.init, literal);
  return tables;
}

/** Checks a document that fits the schema, and reports every fault that does not merely follow from another. */
export function checkGraph(
  document: GraphDocument,
  limits: Limits = DEFAULT_LIMITS,
  { unreadable = new Map(), kept, earlier }: CheckOptions = {},
): Checked {
  const tooLarge =
    pastLimit(limits, "nodes", document.nodes.length, "/nodes") ??
    pastLimit(limits, "frontiers", document.frontiers?.length ?? 0, "/frontiers");
  if (tooLarge) return { graph: undefined, diagnostics: [tooLarge] };

  const diagnostics: Diagnostic[] = [];
  const draft: Draft = {
    document,
    limits,
    diagnostics,
    nodes: [],
    frontiers: [],
    frontiersById: new Map(),
    values: [],
    root: newRegion(null),
    broken: new Set(),
    tables: tablesOf(earlier),
  };
  resolve(draft, unreadable);
  const steps = orderSteps(draft);
  const order = steps.filter((step): step is Value => !isFrontier(step));
  assignRegions(draft, steps);
  assignShapes(draft, order);
  if (unreadable.size === 0 && !draft.nodes.some((node) => node.kind === "output")) {
    diagnostics.push(
      fault("no-output", "/nodes", "The graph has no output.", {
        hint: 'Add a node of kind "output" that reads the result.',
      }),
    );
  }
  if (unreadable.size > 0 || diagnostics.some(isError)) return { graph: undefined, diagnostics };

  markLive(draft.nodes, kept);
  const { nodes, frontiers, values, root } = draft;
  return {
    graph: { document, nodes, frontiers, values, root, order, constants: fillRegions(draft, steps) },
    diagnostics,
  };
}

/** The checked graph of a document, or else a DefactorError. */
export function graphOf(document: GraphDocument, limits: Limits = DEFAULT_LIMITS, options: CheckOptions = {}): Graph {
  const { graph, diagnostics } = checkGraph(document, limits, options);
  if (!graph) throw new DefactorError(diagnostics);
  return graph;
}

export function unusedNodes(graph: Graph): Diagnostic[] {
  return graph.nodes
    .filter((node) => !node.live)
    .map((node) =>
      warning("unused", nodePointer(node), `The ${nameOf(node)} reaches no output.`, {
        node: node.id,
        hint: node.kind === "input" ? "It keeps its port and takes its values." : "It is left out of the hardware.",
      }),
    );
}
