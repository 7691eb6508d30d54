import { TARGET_NAMES } from "../../estimate/targets/built-in.js";
import { graphOf } from "../../model/check/check.js";
import type { GraphDocument, NodeDocument } from "../../model/graph/document.js";
import { at } from "../../model/support/collections.js";
import { Random } from "../../model/support/random.js";
import { canUnfold } from "../../transform/factors.js";
import { exampleText, listExamples } from "../catalogue.js";
import type { Request } from "../requests/request.js";

/** The smaller examples go through most of the code in less time. */
const MOST_NODES = 16;
const MOST_LANES = 6;
const [FEWEST_OPERATIONS, MOST_OPERATIONS] = [50, 500];
const PLAIN_KINDS = ["add", "sub", "and", "or", "xor", "min", "max"] as const;

/** Many operations and no frontier, as a program writes them. No example is like that. */
function flatGraph(random: Random): GraphDocument {
  const type = `${random.pick(["u", "s"])}${random.between(4, 12)}`;
  const nodes: NodeDocument[] = ["x", "y"].map((id) => ({ id, kind: "input", type }));
  const last = (): string => at(nodes, nodes.length - 1).id;
  for (let left = random.between(FEWEST_OPERATIONS, MOST_OPERATIONS); left > 0; left--)
    nodes.push({ id: `n${left}`, kind: random.pick(PLAIN_KINDS), in: [last(), random.pick(nodes).id], type });
  return { name: "flat", nodes: [...nodes, { id: "z", kind: "output", in: [last()], type }] };
}

/** Endless requests on the examples, varied in widths, factors, targets, styles and ports. */
function* exampleRequests(random: Random): Generator<Request, never> {
  const graphs = listExamples().map(({ name }) => graphOf(JSON.parse(exampleText(name)) as GraphDocument));
  const small = graphs.filter(({ nodes }) => nodes.length <= MOST_NODES);
  const varied = (node: NodeDocument): NodeDocument => {
    if (node.kind !== "input" && node.kind !== "output" && node.kind !== "iterate") return node;
    const wider = (width: string): string => String(Number(width) * random.between(1, 2) + random.between(0, 4));
    return { ...node, type: node.type?.replace(/\d+/, wider) };
  };
  for (let count = 0; ; count++) {
    const { document, frontiers } = graphs[count] ?? random.pick(small);
    const hasMemories = random.chance(0.3);
    // Lanes on memories take long, and teach little more.
    const factorOf = (repeat: number): number => random.between(1, Math.min(repeat, hasMemories ? 2 : MOST_LANES));
    const factors = Object.fromEntries(frontiers.filter(canUnfold).map(({ id, repeat }) => [id, factorOf(repeat)]));
    yield {
      graph: { ...document, nodes: document.nodes.map(varied) },
      target: random.chance(hasMemories ? 0 : 0.5) ? undefined : random.pick(TARGET_NAMES),
      plan: {
        style: random.chance(0.7) ? undefined : random.pick(["lanes", "split"] as const),
        factors,
        elementsPerBeat: hasMemories ? 1 : undefined,
      },
    };
  }
}

/** Endless requests for estimates. `flatShare` of them are on long graphs without frontiers. */
export function* practiceRequests(flatShare: number): Generator<Request> {
  const random = new Random(1);
  const examples = exampleRequests(random);
  for (;;) yield random.chance(flatShare) ? { graph: flatGraph(random) } : examples.next().value;
}
