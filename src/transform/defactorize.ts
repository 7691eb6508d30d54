import { type Design, designOf } from "../model/analysis/design.js";
import { DEFAULT_LAYOUT } from "../model/analysis/layout.js";
import type { Style } from "../model/graph/document.js";
import type { Frontier, Graph, Region } from "../model/graph/graph.js";
import { at, sumOf, sure } from "../model/support/collections.js";
import { enforce, type Limits } from "../model/support/limits.js";
import { liftEffects, spreadOut, widenRoot } from "./effects.js";
import type { Factors } from "./factors.js";
import { writeLanes } from "./lanes.js";
import { writeWhole } from "./portion.js";
import { Rewriter } from "./rewriter.js";
import { writeSplit } from "./split.js";
import { withWidenedPorts } from "./widening.js";

/** How many nodes a region comes to when each frontier is written `copies` times. */
function writtenNodes(region: Region, copies: (frontier: Frontier) => number): number {
  return sumOf(region.items, (item) =>
    item.kind === "frontier" ? copies(item) * (1 + writtenNodes(item.body, copies)) : 1,
  );
}

function unfoldFrontiers(folded: Design, style: Style, factors: Factors): Design {
  const fillsLanes = ({ repeat, index }: Frontier): boolean => style === "lanes" && repeat % at(factors, index) === 0;
  const uneven = folded.graph.frontiers.filter(
    (frontier) => frontier.effect && at(factors, frontier.index) > 1 && !fillsLanes(frontier),
  );
  // Only lanes that all run equally often can deal a delay out among them. Otherwise it leaves the whole frontier.
  const design = liftEffects(folded, new Set(uneven.map(({ id }) => id)));
  const holdingEffects = new Set<string>();
  const unfolded = new Rewriter(design, (rewriter, frontier, place) => {
    const factor = at(factors, sure(design.frontierOrigins[frontier.index]).index);
    if (factor === 1) writeWhole(rewriter, frontier, place);
    else if (style === "split") writeSplit(rewriter, frontier, place, factor);
    else if (frontier.effect) holdingEffects.add(writeLanes(rewriter, frontier, place, factor, false));
    else writeLanes(rewriter, frontier, place, factor);
  }).rewrite();
  return spreadOut(unfolded, holdingEffects);
}

/** Rewrites a graph into another that computes the same, with each frontier unfolded by its factor. */
export function defactorize(
  graph: Graph,
  style: Style,
  factors: Factors,
  limits: Limits,
  layout = DEFAULT_LAYOUT,
): Design {
  const folded = designOf(graph, withWidenedPorts(graph, layout, factors));
  if (factors.every((factor) => factor === 1)) return widenRoot(folded, layout.rootFactor);
  if (style === "split")
    enforce(
      limits,
      "unfoldedNodes",
      writtenNodes(graph.root, ({ index }) => at(factors, index)),
      "/plan/factors",
    );
  return widenRoot(unfoldFrontiers(folded, style, factors), layout.rootFactor);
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
