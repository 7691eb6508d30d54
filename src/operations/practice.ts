import { TARGET_NAMES } from "../estimate/target.js";
import { graphOf } from "../model/check.js";
import type { GraphDocument, NodeDocument } from "../model/document.js";
import { Random } from "../model/random.js";
import { canUnfold } from "../transform/factors.js";
import { exampleText, listExamples } from "./catalogue.js";
import type { Request } from "./request.js";

/** The smaller examples go through most of the code in less time. */
const MOST_NODES = 12;

/** Endless requests on the examples, varied in widths, factors and the order of keys, as real ones are. */
export function* practiceRequests(): Generator<Request> {
  const random = new Random(1);
  const graphs = listExamples().map(({ name }) => graphOf(JSON.parse(exampleText(name)) as GraphDocument));
  const small = graphs.filter(({ nodes }) => nodes.length <= MOST_NODES);
  const shuffled = <T extends object>(value: T): T =>
    Object.fromEntries(Object.entries(value).sort(() => (random.chance(0.15) ? -1 : 1))) as T;
  const varied = (node: NodeDocument): NodeDocument =>
    shuffled(
      node.kind === "input" || node.kind === "output" || node.kind === "iterate"
        ? {
            ...node,
            type: node.type?.replace(/\d+/, (width) =>
              String(Number(width) * random.between(1, 4) + random.between(0, 2)),
            ),
          }
        : node,
    );
  for (let count = 0; ; count++) {
    const { document, frontiers } = graphs[count] ?? random.pick(small);
    const factors = Object.fromEntries(
      frontiers.filter(canUnfold).map(({ id, repeat }) => [id, random.between(1, repeat)]),
    );
    yield shuffled({
      graph: shuffled({ ...document, frontiers: document.frontiers?.map(shuffled), nodes: document.nodes.map(varied) }),
      target: random.chance(0.5) ? undefined : random.pick(TARGET_NAMES),
      plan: { style: random.chance(0.7) ? undefined : random.pick(["lanes", "split"] as const), factors },
    });
  }
}
