import { TARGET_NAMES } from "../estimate/built-in.js";
import { graphOf } from "../model/check/check.js";
import type { GraphDocument, NodeDocument } from "../model/graph/document.js";
import { Random } from "../model/support/random.js";
import { canUnfold } from "../transform/factors.js";
import { exampleText, listExamples } from "./catalogue.js";
import type { Request } from "./request.js";

/** The smaller examples go through most of the code in less time. */
const MOST_NODES = 12;

/** Endless requests on the examples, varied in widths, factors, targets and styles. */
export function* practiceRequests(): Generator<Request> {
  const random = new Random(1);
  const graphs = listExamples().map(({ name }) => graphOf(JSON.parse(exampleText(name)) as GraphDocument));
  const small = graphs.filter(({ nodes }) => nodes.length <= MOST_NODES);
  const varied = (node: NodeDocument): NodeDocument => {
    if (node.kind !== "input" && node.kind !== "output" && node.kind !== "iterate") return node;
    const wider = (width: string): string => String(Number(width) * random.between(1, 4) + random.between(0, 2));
    return { ...node, type: node.type?.replace(/\d+/, wider) };
  };
  for (let count = 0; ; count++) {
    const { document, frontiers } = graphs[count] ?? random.pick(small);
    const factors = Object.fromEntries(
      frontiers.filter(canUnfold).map(({ id, repeat }) => [id, random.between(1, repeat)]),
    );
    yield {
      graph: { ...document, nodes: document.nodes.map(varied) },
      target: random.chance(0.5) ? undefined : random.pick(TARGET_NAMES),
      plan: { style: random.chance(0.7) ? undefined : random.pick(["lanes", "split"] as const), factors },
    };
  }
}
