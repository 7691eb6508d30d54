import { graphOf } from "../../src/model/check/check.js";
import type { GraphDocument, NodeDocument, Plan } from "../../src/model/graph/document.js";
import {
  conditionOf,
  enclosing,
  type Frontier,
  type Graph,
  type GraphNode,
  referenceTo,
} from "../../src/model/graph/graph.js";
import { sure, times } from "../../src/model/support/collections.js";
import type { Random } from "../../src/model/support/random.js";

// What makes a graph and a plan exercise the choices of docs/rates.md.

export const RATE_CHOICES = [
  "decisions",
  "rootFactor",
  "widenPorts",
  "slowLoops",
  "overlap",
  "share",
  "bitsPerCycle",
] as const;
export type RateChoice = (typeof RATE_CHOICES)[number];

/** The same graph, with conditions on some outputs and with data for the distances of some shifts. */
export function withDecisions(random: Random, document: GraphDocument): GraphDocument {
  const graph = graphOf(document);
  const added: NodeDocument[] = [];
  const numberBeside = ({ id, value }: GraphNode, type: string): string[] => {
    const before = graph.order.slice(0, graph.order.indexOf(value));
    const numbers = before.filter(
      ({ node, region, shape }) =>
        region === value.region && shape.length === 0 && node.kind !== "output" && node.kind !== "explode",
    );
    if (numbers.length === 0) return [];
    added.push({ id: `${id}_decider`, kind: "cast", in: [referenceTo(random.pick(numbers))], type });
    return [`${id}_decider`];
  };
  const nodes = graph.nodes.map((node): NodeDocument => {
    const { kind, fields } = node;
    const isShift = kind === "shl" || kind === "shr";
    const type = random.pick(isShift ? ["u2", "u3", "s3", "s5", "u6"] : ["u1", "u1", "s2"]);
    const operand = (isShift || kind === "output") && random.chance(0.7) ? numberBeside(node, type) : [];
    return operand.length > 0 ? { ...fields, by: undefined, in: [...sure(fields.in), ...operand] } : fields;
  });
  return { ...document, nodes: [...nodes, ...added] };
}

/** Factors for frontiers that hold ports, from the inside out, so that every port keeps its order. */
function widening(random: Random, { frontiers }: Graph): Record<string, number> {
  const factors = new Map<Frontier, number>();
  for (const frontier of frontiers.toSorted((a, b) => enclosing(b.body).length - enclosing(a.body).length)) {
    const { pinnedBy, repeat, body } = frontier;
    if (!pinnedBy || body.children.some((child) => child.pinnedBy && factors.get(child) !== child.repeat)) continue;
    factors.set(
      frontier,
      random.pick([repeat, ...times(repeat, (index) => index + 1).filter((factor) => repeat % factor === 0)]),
    );
  }
  return Object.fromEntries([...factors].map(([{ id }, factor]) => [id, factor]));
}

/** A plan with some choices made. Ports are widened only where that can be. */
export function withChoices(
  random: Random,
  document: GraphDocument,
  given: Plan,
  choices: readonly RateChoice[],
): Plan {
  const graph = graphOf(document);
  const plan = { ...given };
  const mayWiden = !graph.nodes.some(conditionOf);
  if (choices.includes("rootFactor") && mayWiden && !graph.frontiers.some(({ pinnedBy }) => pinnedBy))
    Object.assign(plan, { rootFactor: random.between(2, 4), elementsPerBeat: undefined });
  else if ((choices.includes("widenPorts") || choices.includes("rootFactor")) && mayWiden) {
    const factors = { ...plan.factors, ...widening(random, graph) };
    Object.assign(plan, { widenPorts: true, style: "lanes", factors, elementsPerBeat: undefined });
  }
  if (choices.includes("slowLoops")) plan.slowLoops = true;
  if (choices.includes("overlap")) plan.overlap = random.chance(0.7) || random.between(4, 60);
  if (choices.includes("share")) plan.share = random.pick([2, 3, 64]);
  if (choices.includes("bitsPerCycle")) {
    const operators = graph.nodes.filter(
      ({ kind }) => (kind === "mul" || kind === "div" || kind === "rem") && random.chance(0.6),
    );
    plan.bitsPerCycle = random.chance(0.4)
      ? random.between(1, 4)
      : Object.fromEntries(operators.map(({ id }) => [id, random.between(1, 5)]));
  }
  return plan;
}
