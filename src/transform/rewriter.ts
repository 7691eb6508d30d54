import type { Design, Origin, Span } from "../model/analysis/design.js";
import { graphOf } from "../model/check/check.js";
import type { FrontierDocument, GraphDocument, NodeDocument } from "../model/graph/document.js";
import {
  type Frontier,
  type Graph,
  type GraphNode,
  isEntry,
  isPort,
  type Region,
  referenceTo,
  type Value,
} from "../model/graph/graph.js";
import { at, sure } from "../model/support/collections.js";
import { NO_LIMITS } from "../model/support/limits.js";

/** Where a copy is written: inside which new frontier, and with what after its id. */
export interface Place {
  readonly frontier: string | undefined;
  readonly suffix: string;
}

/** Writes one frontier anew, and tells the rewriter what its results are now called. */
export type FrontierRule = (rewriter: Rewriter, frontier: Frontier, place: Place) => void;

type Fields = Omit<NodeDocument, "id">;

/** Hands out ids that derive from the user's and clash with none. */
export class Ids {
  private readonly taken: Set<string>;
  private readonly claimed = new Set<string>();

  constructor(reserved: readonly { readonly id: string }[]) {
    this.taken = new Set(reserved.map(({ id }) => id));
  }

  derive(id: string, suffix: string): string {
    if (suffix === "" && !this.claimed.has(id)) {
      this.claimed.add(id);
      return id;
    }
    return this.unused(id + suffix);
  }

  unused(id: string): string {
    let candidate = id;
    for (let attempt = 2; this.taken.has(candidate); attempt++) candidate = `${id}_v${attempt}`;
    this.taken.add(candidate);
    return candidate;
  }
}

/** The graph of a document that a rewrite has made of a design. */
export function checkRewritten(document: GraphDocument, origins: readonly Origin[], { graph, facts }: Design): Graph {
  // What enters a zone stays live under every plan, or one zone's factors could change another's area.
  const kept = new Set<number>();
  for (const [index, { node }] of origins.entries()) {
    if (node.live && isEntry(node) && facts.zones.numbers.has(sure(node.frontier))) kept.add(index);
  }
  return graphOf(document, NO_LIMITS, { kept, earlier: graph });
}

/** Copies a graph region by region, leaving each frontier to a rule. */
export class Rewriter {
  private readonly nodes: NodeDocument[] = [];
  private readonly frontiers: FrontierDocument[] = [];
  private readonly nodeOrigins: Origin[] = [];
  private readonly frontierOrigins: (Frontier | undefined)[] = [];
  /** By the position of each new tap. */
  private readonly spans = new Map<number, readonly Span[]>();
  private readonly nodeIds: Ids;
  private readonly frontierIds: Ids;
  /** For each value of the old graph, the operand that stands for it in the copy being written. */
  private readonly references: string[];

  constructor(
    private readonly source: Design,
    private readonly rule: FrontierRule,
  ) {
    this.nodeIds = new Ids(source.graph.nodes);
    this.frontierIds = new Ids(source.graph.frontiers);
    this.references = new Array(source.graph.values.length);
  }

  rewrite(): Design {
    const { graph, facts, layout } = this.source;
    const top: Place = { frontier: undefined, suffix: "" };
    for (const node of graph.constants) this.copy(node, top);
    this.copyRegion(graph.root, top);
    const document = { ...graph.document, frontiers: this.frontiers, nodes: this.nodes };
    const { nodeOrigins, frontierOrigins } = this;
    const rewritten = checkRewritten(document, nodeOrigins, this.source);
    const taps = new Map([...this.spans].map(([index, spans]) => [at(rewritten.nodes, index), spans]));
    return { graph: rewritten, facts, layout, nodeOrigins, frontierOrigins, taps };
  }

  referenceTo(value: Value): string {
    return at(this.references, value.index);
  }

  operand(node: GraphNode, position: number): string {
    return this.referenceTo(at(node.operands, position));
  }

  bind(value: Value, reference: string): void {
    this.references[value.index] = reference;
  }

  /** Adds a node that stands for `of`. Its `in` may still be changed, which is how loops are closed. */
  add(of: GraphNode, role: Origin["role"], suffix: string, fields: Fields): NodeDocument {
    const node = { id: this.nodeIds.derive(of.id, suffix), ...fields };
    const origin = at(this.source.nodeOrigins, of.index);
    if (node.id === of.id) keepNotes(of.fields, node);
    this.nodes.push(node);
    this.nodeOrigins.push(role === "copy" ? origin : { node: origin.node, role });
    return node;
  }

  addFrontier(of: Frontier, place: Place, suffix: string, repeat: number, parallel: boolean): string {
    const frontier: FrontierDocument = { id: this.frontierIds.derive(of.id, suffix), repeat };
    if (place.frontier !== undefined) frontier.parent = place.frontier;
    if (parallel) frontier.parallel = true;
    if (frontier.id === of.id) keepNotes(of.fields, frontier);
    this.frontiers.push(frontier);
    this.frontierOrigins.push(this.source.frontierOrigins[of.index]);
    return frontier.id;
  }

  /** Copies all of a region but the nodes on its border, which its frontier's rule writes. */
  copyRegion(region: Region, place: Place): void {
    const delays: [GraphNode, NodeDocument][] = [];
    for (const item of region.items) {
      // The rules come back here, so the recursion follows the nesting of frontiers, which is limited.
      if (item.kind === "frontier") this.rule(this, item, place);
      else if (item.kind === "delay") delays.push([item, this.copy(item, place)]);
      else if (!isEntry(item) && item.kind !== "join" && item.kind !== "index") this.copy(item, place);
    }
    for (const [delay, copy] of delays) copy.in = [this.operand(delay, 0)];
  }

  private copy(node: GraphNode, place: Place): NodeDocument {
    const { id: _id, meta: _meta, ...fields } = node.fields;
    if (node.kind !== "delay" && fields.in)
      fields.in = node.operands.map((_, position) => this.operand(node, position));
    if ((isPort(node) || node.kind === "delay") && place.frontier !== undefined) fields.frontier = place.frontier;
    const copy = this.add(node, "copy", place.suffix, fields);
    const spans = this.source.taps.get(node);
    if (spans) this.spans.set(this.nodes.length - 1, spans);
    this.bind(node.value, copy.id);
    for (const part of node.parts?.values() ?? []) this.bind(part, referenceTo(part, copy.id));
    return copy;
  }
}

type Notes = Pick<NodeDocument, "description" | "meta">;

function keepNotes({ description, meta }: Notes, onto: Notes): void {
  if (description !== undefined) onto.description = description;
  if (meta !== undefined) onto.meta = meta;
}

/** A fork, a diffuse or an iterate, on another operand and for another frontier. */
export const entryFields = ({ kind, fields }: GraphNode, operand: string, frontier: string): Fields =>
  kind === "iterate" ? { kind, in: [operand], frontier, type: fields.type } : { kind, in: [operand], frontier };

export const indicesOf = ({ body }: Frontier): GraphNode[] =>
  body.items.filter((item): item is GraphNode => item.kind === "index");
