import type { Design, Origin, Span } from "../model/analysis/design.js";
import type { FrontierDocument, NodeDocument } from "../model/graph/document.js";
import { type Frontier, type GraphNode, type Region, referenceTo, type Value } from "../model/graph/graph.js";
import { at, sure } from "../model/support/collections.js";
import { checkRewritten, Ids } from "./rewriter.js";

export type Fields = Omit<NodeDocument, "id">;

interface Entry {
  document: NodeDocument;
  origin: Origin;
  spans: readonly Span[] | undefined;
}

/** Changes a design here and there, and leaves the rest as it is. What reaches no output is dropped. */
export class Editor {
  private readonly nodes = new Map<string, Entry>();
  private readonly frontiers = new Map<string, { document: FrontierDocument; origin: Frontier | undefined }>();
  private readonly nodeIds: Ids;
  private readonly frontierIds: Ids;

  constructor(readonly design: Design) {
    const { graph, nodeOrigins, frontierOrigins, taps } = design;
    this.nodeIds = new Ids(graph.nodes);
    this.frontierIds = new Ids(graph.frontiers);
    for (const node of graph.nodes) {
      if (node.live || node.kind === "input")
        this.nodes.set(node.id, { document: node.fields, origin: at(nodeOrigins, node.index), spans: taps.get(node) });
    }
    for (const { id, live, fields, outside, index } of graph.frontiers) {
      if (live)
        this.frontiers.set(id, {
          document: fields.parent === outside.frontier?.id ? fields : { ...fields, parent: outside.frontier?.id },
          origin: frontierOrigins[index],
        });
    }
  }

  /** Adds a node that serves `of`, under an id that ends in `name`. */
  add(of: GraphNode, role: Origin["role"], name: string, fields: Fields, spans?: readonly Span[]): string {
    const origin = at(this.design.nodeOrigins, of.index);
    const id = this.nodeIds.derive(origin.node.id, `_${name}`);
    this.nodes.set(id, {
      document: { id, ...fields },
      origin: role === "copy" ? origin : { node: origin.node, role },
      spans,
    });
    return id;
  }

  /** Makes a node into something else. What read it still does. */
  replace(id: string, fields: Fields): void {
    Object.assign(sure(this.nodes.get(id)), { document: { id, ...fields }, spans: undefined });
  }

  /** Changes some of a node's fields. */
  amend(node: GraphNode, fields: Partial<Fields>): void {
    const entry = sure(this.nodes.get(node.id));
    entry.document = { ...entry.document, ...fields };
  }

  remove(node: GraphNode): void {
    this.nodes.delete(node.id);
  }

  /** Gives a node another operand. Its others stay as they now are. */
  redirect(node: GraphNode, position: number, operand: string): void {
    const entry = sure(this.nodes.get(node.id));
    entry.document = { ...entry.document, in: sure(entry.document.in).with(position, operand) };
  }

  /** Has all that read a value read another operand instead. */
  redirectReaders(value: Value, operand: string): void {
    for (const reader of new Set(value.readers))
      for (const [position, own] of reader.operands.entries())
        if (own === value) this.redirect(reader, position, operand);
  }

  operand(node: GraphNode, position = 0): string {
    return referenceTo(at(node.operands, position));
  }

  /** A loop of our own, which is booked to the user's frontier around it. */
  addLoop(of: GraphNode, name: string, region: Region, repeat: number): string {
    return this.addFrontier(`${at(this.design.nodeOrigins, of.index).node.id}_${name}`, region.frontier?.id, repeat);
  }

  /** `like` is the frontier to which it is booked. */
  addFrontier(name: string, parent: string | undefined, repeat: number, like = parent): string {
    const id = this.frontierIds.unused(name);
    const origin = like === undefined ? undefined : sure(this.frontiers.get(like)).origin;
    this.frontiers.set(id, { document: { id, repeat, parent }, origin });
    return id;
  }

  reshapeFrontier({ id }: Frontier, fields: Partial<FrontierDocument>): void {
    const entry = sure(this.frontiers.get(id));
    entry.document = { ...entry.document, ...fields };
  }

  removeFrontier({ id }: Frontier): void {
    this.frontiers.delete(id);
  }

  /** Moves all of one frontier into another. */
  merge(from: Frontier, into: Frontier): void {
    for (const entry of this.nodes.values())
      if (entry.document.frontier === from.id) entry.document = { ...entry.document, frontier: into.id };
    for (const entry of this.frontiers.values())
      if (entry.document.parent === from.id) entry.document = { ...entry.document, parent: into.id };
    this.frontiers.delete(from.id);
  }

  done(): Design {
    const [nodes, frontiers] = [[...this.nodes.values()], [...this.frontiers.values()]];
    const document = {
      ...this.design.graph.document,
      nodes: nodes.map((entry) => entry.document),
      frontiers: frontiers.map((entry) => entry.document),
    };
    const nodeOrigins = nodes.map(({ origin }) => origin);
    const graph = checkRewritten(document, nodeOrigins, this.design);
    const taps = new Map<GraphNode, readonly Span[]>();
    for (const [index, { spans }] of nodes.entries()) if (spans) taps.set(at(graph.nodes, index), spans);
    return {
      ...this.design,
      graph,
      nodeOrigins,
      frontierOrigins: frontiers.map(({ origin }) => origin),
      taps,
    };
  }
}
