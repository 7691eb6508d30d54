import type { Kind, NodeDocument } from "../model/graph/document.js";
import { type Frontier, finalOf, type GraphNode } from "../model/graph/graph.js";
import { at, sure } from "../model/support/collections.js";
import { filled, type Numbers } from "../model/values/data.js";
import { writePortion, writeWhole } from "./portion.js";
import type { Place, Rewriter } from "./rewriter.js";
import { entryFields } from "./rewriter.js";

/** The `lanes` style: a frontier of ceil(d / k) runs around a parallel frontier of k lanes. Gives the inner one's id. */
export function writeLanes(
  rewriter: Rewriter,
  frontier: Frontier,
  place: Place,
  lanes: number,
  parallel = true,
): string {
  if (lanes === frontier.repeat) return writeWhole(rewriter, frontier, place, parallel);
  const runs = Math.ceil(frontier.repeat / lanes);
  const spare = runs * lanes - frontier.repeat;
  const outer = rewriter.addFrontier(frontier, place, place.suffix, runs, false);
  const helper = (
    of: GraphNode,
    name: string,
    kind: Kind,
    operands: string[],
    fields: Partial<NodeDocument> = {},
  ): string => rewriter.add(of, "helper", `${place.suffix}_${name}`, { kind, in: operands, ...fields }).id;
  const constant = (of: GraphNode, name: string, value: number): string =>
    rewriter.add(of, "helper", `${place.suffix}_${name}`, { kind: "const", value }).id;
  const indexOf = (of: GraphNode, name: string, region: string): string =>
    rewriter.add(of, "helper", `${place.suffix}_${name}`, { kind: "index", frontier: region }).id;

  const byRuns = (fork: GraphNode): string => {
    let array = rewriter.operand(fork, 0);
    if (spare > 0) {
      const value = filled<Numbers>(0, [spare, ...fork.value.shape]);
      const padding = rewriter.add(fork, "padding", `${place.suffix}_padding`, { kind: "const", value }).id;
      array = helper(fork, "padded", "concat", [array, padding]);
    }
    return helper(fork, "runs", "reshape", [array], { shape: [runs, lanes, ...fork.value.shape] });
  };
  const outerEntries = new Map<GraphNode, NodeDocument>();
  for (const entry of frontier.entries) {
    const operand = entry.kind === "fork" ? byRuns(entry) : rewriter.operand(entry, 0);
    const fields = entryFields(entry, operand, outer);
    outerEntries.set(entry, rewriter.add(entry, "copy", place.suffix, fields));
  }

  // Only the last lanes of the last run are past the end, which is cheaper to ask than t * k + j < d.
  let isReal: string | undefined;
  const realLane = (of: GraphNode, inner: string): string => {
    const early = helper(of, "early", "lt", [indexOf(of, "run", outer), constant(of, "last_run", runs - 1)]);
    const low = helper(of, "low", "lt", [indexOf(of, "position", inner), constant(of, "last_lanes", lanes - spare)]);
    return helper(of, "real", "or", [helper(of, "early_lane", "diffuse", [early], { frontier: inner }), low]);
  };
  const ofLanes = writePortion(
    rewriter,
    frontier,
    { frontier: outer, suffix: place.suffix },
    {
      repeat: lanes,
      parallel,
      suffix: `${place.suffix}_${parallel ? "lane" : "part"}`,
      bodySuffix: place.suffix,
      entering: (entry) => sure(outerEntries.get(entry)).id,
      number: (index, lane, inner) => {
        const base = helper(index, "base", "mul", [indexOf(index, "run", outer), constant(index, "lanes", lanes)]);
        const operands = [helper(index, "base_lane", "diffuse", [base], { frontier: inner }), lane];
        return rewriter.add(index, "copy", place.suffix, { kind: "add", in: operands }).id;
      },
      carried: (iterate, next, current, inner) => {
        if (spare === 0) return next;
        isReal ??= realLane(iterate, inner);
        return rewriter.add(iterate, "copy", `${place.suffix}_kept`, {
          kind: "select",
          in: [isReal, next, current],
          type: iterate.fields.type,
        }).id;
      },
    },
  );

  for (const iterate of frontier.iterates) {
    const node = sure(outerEntries.get(iterate));
    sure(node.in).push(rewriter.referenceTo(finalOf(iterate)));
    rewriter.bind(finalOf(iterate), `${node.id}.final`);
  }
  for (const join of frontier.joins) {
    const gathered = helper(join, "runs", "join", [rewriter.referenceTo(join.value)], { frontier: outer });
    const shape = [runs * lanes, ...at(join.operands, 0).shape];
    const fields =
      spare === 0
        ? { kind: "reshape" as const, in: [gathered], shape }
        : {
            kind: "slice" as const,
            in: [helper(join, "padded", "reshape", [gathered], { shape })],
            start: 0,
            count: frontier.repeat,
          };
    rewriter.bind(join.value, rewriter.add(join, "copy", place.suffix, fields).id);
  }
  return ofLanes;
}
