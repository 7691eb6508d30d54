import { WIRING_KINDS } from "../model/graph/document.js";
import type { Graph, GraphNode, Value } from "../model/graph/graph.js";
import { at, remember, sure } from "../model/support/collections.js";
import { componentsOf } from "../model/support/components.js";

/** What no cut goes through: one node, or all the nodes of a loop. */
export interface Piece {
  /** Above those of its sources. */
  readonly index: number;
  readonly nodes: readonly GraphNode[];
  readonly sources: Piece[];
  readonly readers: Piece[];
  /** Its values that other pieces read. */
  readonly supplies: Supply[];
}

/** A value that needs a link if its readers are in another part than its maker. */
export interface Supply {
  readonly value: Value;
  readonly readers: readonly Piece[];
}

export interface Pieces {
  readonly graph: Graph;
  readonly all: readonly Piece[];
  /** Undefined for a node that is copied into each part that reads it, and for one that is left out. */
  of(node: GraphNode): Piece | undefined;
}

const ONLY_PASS_ON: ReadonlySet<string> = new Set([...WIRING_KINDS, "fork", "diffuse"]);

/** Constants, indices, and what only hands those on. */
function copiedNodes({ order }: Graph): Set<GraphNode> {
  const copied = new Set<GraphNode>();
  for (const { node, region } of order) {
    const passesOn = ONLY_PASS_ON.has(node.kind) && node.operands.every((operand) => copied.has(operand.node));
    if (region === null || node.kind === "index" || passesOn) copied.add(node);
  }
  return copied;
}

/** The nodes of each piece. */
export function inseparableNodes(graph: Graph): GraphNode[][] {
  const copied = copiedNodes(graph);
  const placed = graph.nodes.filter((node) => (node.live || node.kind === "input") && !copied.has(node));
  return componentsOf(placed, ({ operands }) => operands.map(({ node }) => node));
}

export function piecesOf(graph: Graph): Pieces {
  const all = inseparableNodes(graph).map(
    (nodes, index): Piece => ({
      index,
      nodes: nodes.sort((a, b) => a.index - b.index),
      sources: [],
      readers: [],
      supplies: [],
    }),
  );
  const owners = new Map(all.flatMap((piece) => piece.nodes.map((node) => [node, piece] as const)));
  const readersOf = new Map<Value, Set<Piece>>();
  for (const piece of all) {
    const sources = new Set<Piece>();
    for (const operand of piece.nodes.flatMap(({ operands }) => operands)) {
      const source = owners.get(operand.node);
      if (!source || source === piece) continue;
      sources.add(source);
      remember(readersOf, operand, () => new Set()).add(piece);
    }
    for (const source of sources) {
      piece.sources.push(source);
      source.readers.push(piece);
    }
  }
  for (const [value, readers] of readersOf)
    sure(owners.get(value.node)).supplies.push({ value, readers: [...readers] });
  return { graph, all, of: (node) => owners.get(node) };
}

export const kindOf = ({ nodes }: Piece): GraphNode["kind"] => at(nodes, 0).kind;

/** Some of a graph's pieces, a bit for each. */
export class PieceSet {
  private constructor(private readonly words: Uint32Array) {}

  static none({ all }: Pieces): PieceSet {
    return new PieceSet(new Uint32Array(Math.ceil(all.length / 32)));
  }

  has({ index }: Piece): boolean {
    return ((at(this.words, index >> 5) >>> (index & 31)) & 1) === 1;
  }

  with(pieces: Iterable<Piece>): PieceSet {
    const words = this.words.slice();
    for (const { index } of pieces) words[index >> 5] = at(words, index >> 5) | (1 << (index & 31));
    return new PieceSet(words);
  }

  without(other: PieceSet): PieceSet {
    return new PieceSet(this.words.map((word, place) => word & ~at(other.words, place)));
  }

  includes(other: PieceSet): boolean {
    return other.words.every((word, place) => (word & ~at(this.words, place)) === 0);
  }

  meets(other: PieceSet): boolean {
    return other.words.some((word, place) => (word & at(this.words, place)) !== 0);
  }

  get key(): string {
    return this.words.join();
  }
}
