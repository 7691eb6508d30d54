import type { GraphDocument, NodeDocument } from "../model/graph/document.js";
import { enclosing, type Graph, type GraphNode, type Region, referenceTo, type Value } from "../model/graph/graph.js";
import { at, remember, times } from "../model/support/collections.js";
import { elementsIn, typeText } from "../model/values/value-type.js";
import { type Borders, type Cargo, type Link, wordsIn } from "./links.js";
import type { Piece, Pieces } from "./pieces.js";

/** A part as an ordinary graph. */
export interface PartDocument {
  readonly document: GraphDocument;
  /** The id of the port of each of its links, in the order of its borders. */
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
}

const LONGEST_STEM = 32;

/** Writes the nodes that a part has beside the user's. */
class LinkWriter {
  readonly nodes: NodeDocument[] = [];
  /** For each value that arrives: its reference as it travels. It is made only if it is read. */
  private readonly arrivals = new Map<Value, { cargo: Cargo; unpack(): string }>();
  private readonly outer = new Map<Value, string>();
  private readonly inner = new Map<Value, string>();
  private readonly taken = new Set<string>();

  /** `isUsers` tells the user's ids, in lower case, since HDL ignores case. */
  constructor(private readonly isUsers: ReadonlySet<string>) {}

  private add(stem: string, node: Omit<NodeDocument, "id">): string {
    let id = stem;
    for (let count = 2; this.isUsers.has(id.toLowerCase()) || this.taken.has(id.toLowerCase()); count++)
      id = `${stem}_${count}`;
    this.taken.add(id.toLowerCase());
    this.nodes.push({ id, ...node });
    return id;
  }

  private helper(node: Omit<NodeDocument, "id">): string {
    return this.add(`link_${node.kind}_${this.nodes.length}`, node);
  }

  private port({ cargo, isPacked, region, type }: Link, ending: string, node: Omit<NodeDocument, "id">): string {
    const name = [...referenceTo(at(cargo, 0).value).replace(".", "_")].slice(0, LONGEST_STEM).join("");
    const place = node.kind === "input" && region.frontier ? { frontier: region.frontier.id } : {};
    return this.add(`${isPacked ? "packed" : name}_${ending}`, { ...node, type: typeText(type, type.shape), ...place });
  }

  private unpacked(words: string, start: number, cargo: Cargo, width: number): string {
    const { shape } = cargo.type;
    const count = wordsIn(cargo, width);
    const own = this.helper({ kind: "slice", in: [words], start, count });
    const cast = (operand: string): string =>
      this.helper({ kind: "cast", in: [operand], type: typeText(cargo.type, shape) });
    if (shape.length > 0) return cast(this.helper({ kind: "reshape", in: [own], shape: [...shape] }));
    const exploded = this.helper({ kind: "explode", in: [own] });
    const terms = times(count, (word) =>
      word === 0 ? `${exploded}.0` : this.helper({ kind: "shl", in: [`${exploded}.${word}`], by: word * width }),
    );
    return cast(count === 1 ? at(terms, 0) : this.helper({ kind: "or", in: terms }));
  }

  receive(link: Link): string {
    const id = this.port(link, "in", { kind: "input" });
    const { width } = link.type;
    let next = 0;
    for (const cargo of link.cargo) {
      const start = next;
      next += wordsIn(cargo, width);
      const unpack = (): string => (link.isPacked ? this.unpacked(id, start, cargo, width) : id);
      this.arrivals.set(cargo.value, { cargo, unpack });
    }
    return id;
  }

  /** How the part names a value, in that value's own region. */
  readonly referenceTo = (value: Value): string => {
    const cargo = this.arrivals.get(value)?.cargo;
    if (!cargo) return referenceTo(value);
    return remember(this.inner, value, () =>
      cargo.left.reduceRight(
        (array, { id }) => this.helper({ kind: "fork", in: [array], frontier: id }),
        this.travelling(cargo),
      ),
    );
  };

  private travelling({ value, left }: Cargo): string {
    const joined = (): string =>
      left.reduce((one, { id }) => this.helper({ kind: "join", in: [one], frontier: id }), referenceTo(value));
    return remember(this.outer, value, this.arrivals.get(value)?.unpack ?? joined);
  }

  private words(cargo: Cargo, width: number): string {
    const [own, count] = [this.travelling(cargo), wordsIn(cargo, width)];
    const shifted = (word: number): string =>
      word === 0 ? own : this.helper({ kind: "shr", in: [own], by: word * width });
    const row =
      cargo.type.shape.length > 0
        ? this.helper({ kind: "reshape", in: [own], shape: [elementsIn(cargo.type.shape)] })
        : this.helper({ kind: "implode", in: times(count, shifted) });
    return this.helper({ kind: "cast", in: [row], type: typeText({ signed: false, width }, [count]) });
  }

  send(link: Link): string {
    const rows = link.cargo.map((cargo) =>
      link.isPacked ? this.words(cargo, link.type.width) : this.travelling(cargo),
    );
    const sent = rows.length > 1 ? this.helper({ kind: "concat", in: rows }) : at(rows, 0);
    return this.port(link, "out", { kind: "output", in: [sent] });
  }
}

/** Some pieces' nodes, and the copies that they read, in the user's order. */
function nodesOf(pieces: Pieces, own: readonly Piece[]): GraphNode[] {
  const nodes = new Set(own.flatMap((piece) => piece.nodes));
  for (const { operands } of nodes) for (const { node } of operands) if (!pieces.of(node)) nodes.add(node);
  return [...nodes].sort((a, b) => a.index - b.index);
}

/** Each names its parent, since what showed it may be in another part. */
function frontiersAround(regions: ReadonlySet<Region | null>): NonNullable<GraphDocument["frontiers"]> {
  return [...new Set([...regions].flatMap(enclosing))]
    .sort((a, b) => a.index - b.index)
    .map(({ fields, outside }) => ({ ...fields, ...(outside.frontier && { parent: outside.frontier.id }) }));
}

const idsOfGraphs = new WeakMap<Graph, ReadonlySet<string>>();

export function documentOf(pieces: Pieces, own: readonly Piece[], { incoming, outgoing }: Borders): PartDocument {
  const { graph } = pieces;
  const writer = new LinkWriter(
    remember(idsOfGraphs, graph, () => new Set(graph.nodes.map(({ id }) => id.toLowerCase()))),
  );
  const inputs = incoming.map((link) => writer.receive(link));
  const nodes = nodesOf(pieces, own);
  const users = nodes.map(({ fields, operands }) =>
    operands.length > 0 ? { ...fields, in: operands.map(writer.referenceTo) } : fields,
  );
  const receiving = writer.nodes.length;
  const outputs = outgoing.map((link) => writer.send(link));
  const frontiers = frontiersAround(
    new Set([
      ...nodes.map(({ frontier, value }) => frontier?.body ?? value.region),
      ...[...incoming, ...outgoing].map(({ region }) => region),
    ]),
  );
  const operators = [...new Set(nodes.flatMap(({ operator }) => operator ?? []))].map(({ fields }) => fields);
  const document = {
    name: graph.document.name,
    ...(operators.length > 0 && { operators }),
    ...(frontiers.length > 0 && { frontiers }),
    nodes: [...writer.nodes.slice(0, receiving), ...users, ...writer.nodes.slice(receiving)],
  };
  return { document, inputs, outputs };
}
