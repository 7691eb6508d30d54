import type { NodeDocument } from "../model/graph/document.js";
import { type Frontier, finalOf, type GraphNode } from "../model/graph/graph.js";
import { at, sure } from "../model/support/collections.js";
import { entryFields, indicesOf, type Place, type Rewriter } from "./rewriter.js";

/** Consecutive repetitions of a frontier, written as a frontier of their own. */
export interface Portion {
  readonly repeat: number;
  readonly parallel: boolean;
  /** After the new frontier's id, and after those of the nodes on its border. */
  readonly suffix: string;
  /** After the ids of the nodes inside it. */
  readonly bodySuffix: string;
  /** The operand that enters through a fork, a diffuse or an iterate. */
  entering(entry: GraphNode): string;
  /** The repetition's number in the whole frontier, given the operand that holds its number in this portion. */
  number?(index: GraphNode, local: string, frontier: string): string;
  /** What an iterate takes as `next`, given the operands of its next and its current value. */
  carried?(iterate: GraphNode, next: string, current: string, frontier: string): string;
}

/** Writes a portion and binds the frontier's joins and finals to the portion's own. Gives its id. */
export function writePortion(rewriter: Rewriter, frontier: Frontier, place: Place, portion: Portion): string {
  const id = rewriter.addFrontier(frontier, place, portion.suffix, portion.repeat, portion.parallel);
  const iterates: NodeDocument[] = [];
  for (const entry of frontier.entries) {
    const fields = entryFields(entry, portion.entering(entry), id);
    const node = rewriter.add(entry, "copy", portion.suffix, fields);
    if (entry.kind === "iterate") iterates.push(node);
    rewriter.bind(entry.value, node.id);
  }
  for (const index of indicesOf(frontier)) {
    const [role, suffix] = portion.number
      ? (["helper", `${portion.suffix}_local`] as const)
      : (["copy", portion.suffix] as const);
    const local = rewriter.add(index, role, suffix, { kind: "index", frontier: id }).id;
    rewriter.bind(index.value, portion.number?.(index, local, id) ?? local);
  }
  rewriter.copyRegion(frontier.body, { frontier: id, suffix: portion.bodySuffix });
  for (const [position, iterate] of frontier.iterates.entries()) {
    const node = at(iterates, position);
    const next = rewriter.operand(iterate, 1);
    sure(node.in).push(portion.carried?.(iterate, next, node.id, id) ?? next);
    rewriter.bind(finalOf(iterate), `${node.id}.final`);
  }
  for (const join of frontier.joins) {
    rewriter.bind(
      join.value,
      rewriter.add(join, "copy", portion.suffix, { kind: "join", in: [rewriter.operand(join, 0)], frontier: id }).id,
    );
  }
  return id;
}

/** Writes a frontier as it is, or with all its repetitions side by side. */
export function writeWhole(rewriter: Rewriter, frontier: Frontier, place: Place, parallel = frontier.parallel): string {
  const { suffix } = place;
  const entering = (entry: GraphNode): string => rewriter.operand(entry, 0);
  return writePortion(rewriter, frontier, place, {
    repeat: frontier.repeat,
    parallel,
    suffix,
    bodySuffix: suffix,
    entering,
  });
}
