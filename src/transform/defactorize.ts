import { type Design, designOf } from "../model/analysis/design.js";
import type { Layout } from "../model/analysis/layout.js";
import type { Style } from "../model/graph/document.js";
import type { Frontier, Graph, Region } from "../model/graph/graph.js";
import { at, sumOf } from "../model/support/collections.js";
import { enforce, type Limits } from "../model/support/limits.js";
import type { Factors } from "./factors.js";
import { writeLanes } from "./lanes.js";
import { writeWhole } from "./portion.js";
import { Rewriter } from "./rewriter.js";
import { writeSplit } from "./split.js";

/** How many nodes a region comes to when each frontier is written `copies` times. */
export function writtenNodes(region: Region, copies: (frontier: Frontier) => number): number {
  return sumOf(region.items, (item) =>
    item.kind === "frontier" ? copies(item) * (1 + writtenNodes(item.body, copies)) : 1,
  );
}

/** Rewrites a graph into another that computes the same, with each frontier unfolded by its factor. */
export function defactorize(graph: Graph, style: Style, factors: Factors, limits: Limits, layout?: Layout): Design {
  const design = designOf(graph, layout);
  if (factors.every((factor) => factor === 1)) return design;
  const factorOf = (frontier: Frontier): number => at(factors, frontier.index);
  if (style === "split") enforce(limits, "unfoldedNodes", writtenNodes(graph.root, factorOf), "/plan/factors");
  const unfold = style === "split" ? writeSplit : writeLanes;
  return new Rewriter(design, (rewriter, frontier, place) => {
    if (factorOf(frontier) === 1) writeWhole(rewriter, frontier, place);
    else unfold(rewriter, frontier, place, factorOf(frontier));
  }).rewrite();
}

/** Makes one frontier into two, of which the inner repeats `count` times. Both run in turn. */
export const nest = (design: Design, nested: Frontier, count: number): Design =>
  new Rewriter(design, (rewriter, frontier, place) => {
    if (frontier === nested) writeLanes(rewriter, frontier, place, count, false);
    else writeWhole(rewriter, frontier, place);
  }).rewrite();

/** Writes every parallel frontier out as plain copies of its body. */
export function expand(design: Design, limits: Limits): Design {
  const copies = ({ parallel, repeat }: Frontier): number => (parallel ? repeat : 1);
  enforce(limits, "unfoldedNodes", writtenNodes(design.graph.root, copies), "/expand");
  return new Rewriter(design, (rewriter, frontier, place) => {
    if (frontier.parallel) writeSplit(rewriter, frontier, place, frontier.repeat);
    else writeWhole(rewriter, frontier, place);
  }).rewrite();
}
