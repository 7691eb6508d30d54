import { type GraphNode, isEntry, type Region } from "../model/graph/graph.js";
import { at } from "../model/support/collections.js";
import { kindOf, type Piece, type Pieces } from "./pieces.js";

/** The pieces that `wanted` brings with it: its sources before it, and after it whatever `follows` once its sources are there. */
export function closureOf(
  wanted: Iterable<Piece>,
  isPlaced: (piece: Piece) => boolean,
  follows: (piece: Piece) => boolean,
): Piece[] {
  const added = new Set<Piece>();
  const isThere = (piece: Piece): boolean => added.has(piece) || isPlaced(piece);
  const add = (first: Piece): void => {
    const pending = [first];
    for (const piece of pending) {
      added.add(piece);
      for (const reader of piece.readers)
        if (follows(reader) && !isThere(reader) && reader.sources.every(isThere)) pending.push(reader);
    }
  };
  for (const start of wanted) {
    const stack = [{ piece: start, next: 0 }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const { piece } = top;
      if (isThere(piece)) stack.pop();
      else if (top.next < piece.sources.length) stack.push({ piece: at(piece.sources, top.next++), next: 0 });
      else add(piece);
    }
  }
  return [...added];
}

/** An input, or the entry of one that nothing else reads. It belongs with its first reader. */
function isLazy({ kind, operands }: GraphNode): boolean {
  let source = kind === "fork" || kind === "diffuse" ? at(operands, 0) : undefined;
  while (source?.readers.length === 1 && (source.node.kind === "fork" || source.node.kind === "diffuse"))
    source = at(source.node.operands, 0);
  return kind === "input" || (source?.node.kind === "input" && source.readers.length === 1);
}

/**
 * One frontier after another. What enters a frontier comes at its start, since a part that holds the start of a body can
 * hand such a value on in each repetition, but not before the first. The recursion follows the nesting, which is limited.
 */
function byFrontiers({ items }: Region): GraphNode[] {
  return items.flatMap((item) => {
    if (item.kind !== "frontier") return item.kind === "delay" || isEntry(item) ? [] : [item];
    return [...item.entries.filter(({ kind }) => kind !== "iterate"), ...byFrontiers(item.body)];
  });
}

/** Some orders in which each piece follows its sources, the likeliest to have narrow cuts first. */
export function ordersOf(pieces: Pieces): Piece[][] {
  const { graph, all } = pieces;
  const sequences = [
    byFrontiers(graph.root),
    graph.nodes.filter(({ kind }) => kind === "output"),
    graph.nodes.filter(({ kind }) => kind !== "delay"),
  ];
  return sequences.map((nodes) =>
    closureOf(
      [...nodes.filter((node) => !isLazy(node)).flatMap((node) => pieces.of(node) ?? []), ...all],
      () => false,
      (piece) => kindOf(piece) === "output",
    ),
  );
}
