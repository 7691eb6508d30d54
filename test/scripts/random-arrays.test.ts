import { describe, expect, it } from "vitest";
import { randomArrayGraph, randomStoragePlan } from "../../scripts/random/arrays.js";
import { graphOf } from "../../src/model/check/check.js";
import type { Kind, Plan } from "../../src/model/graph/document.js";
import type { GraphNode } from "../../src/model/graph/graph.js";
import { times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import { elementsIn } from "../../src/model/values/value-type.js";
import { readFactors } from "../../src/transform/factors.js";

const drawn = times(600, (seed) => {
  const document = randomArrayGraph(seed);
  return { document, graph: graphOf(document), plan: randomStoragePlan(new Random(seed), document) };
});

type Test = (node: GraphNode) => boolean;

const is =
  (kind: Kind, test: Test = () => true): Test =>
  (node) =>
    node.kind === kind && test(node);
const reads =
  (position: number, test: Test): Test =>
  ({ operands }) =>
    operands.some(({ node }, n) => n === position && test(node));
const rank =
  (wanted: number): Test =>
  ({ value }) =>
    value.shape.length === wanted;
const array = (kind: Kind, test: Test = () => true): Test => is(kind, (node) => !rank(0)(node) && test(node));
const isInside: Test = ({ value }) => Boolean(value.region?.frontier);
const mayMiss: Test = ({ operands: [items, position] }) =>
  Number(position?.range.lo) < 0 && Number(position?.range.hi) >= Number(items?.shape[0]);
const history = (start: number): Test =>
  is("slice", (node) => node.fields.start === start && reads(0, is("concat"))(node));

const WIRING = [
  "transpose",
  "reshape",
  "reverse",
  "slice",
  "window",
  "concat",
  "implode",
  "cast",
  "saturate",
  "select",
] as const;

const FAMILIES: [string, Test][] = [
  ...[1, 2, 3].flatMap((n): [string, Test][] => [
    [`an input of rank ${n}`, is("input", rank(n))],
    [`an output of rank ${n}`, is("output", rank(n))],
  ]),
  ...WIRING.map((kind): [string, Test] => [`a fork of a ${kind}`, is("fork", reads(0, is(kind)))]),
  ["an explode", is("explode")],
  ["an array input in a frontier", array("input", isInside)],
  ["an array output in a frontier", array("output", isInside)],
  ["a parallel frontier", is("fork", ({ frontier }) => frontier?.parallel === true)],
  ["a chain of frontiers", is("fork", reads(0, is("join")))],
  ["a slice with a step", is("slice", ({ fields }) => fields.step !== undefined)],
  ["an array with several forks", ({ value }) => value.readers.filter(is("fork")).length > 1],
  ["a table through nested forks", is("fork", reads(0, is("fork", reads(0, is("const")))))],
  ["a lookup in a table", is("lookup", reads(0, is("const")))],
  ["a lookup that may miss", is("lookup", mayMiss)],
  ["an update that may miss", is("update", mayMiss)],
  ["an update outside any loop", is("update", (node) => !isInside(node))],
  ["updates in a row", is("update", reads(0, is("update")))],
  ["a nested update", is("update", reads(2, is("update", reads(0, is("lookup")))))],
  ["an iterate of a join", array("iterate", reads(1, is("reshape", reads(0, is("join")))))],
  ["an iterate of an update", array("iterate", reads(1, is("update")))],
  ["an iterate of a select", array("iterate", reads(1, is("select", reads(1, is("update")))))],
  ["an iterate through nested frontiers", array("iterate", reads(0, is("iterate")))],
  ["an iterate from a constant", array("iterate", reads(0, is("const")))],
  ["an iterate from an input", array("iterate", reads(0, is("input")))],
  ["an iterate that shifts", array("iterate", reads(1, history(0)))],
  ["a history with the newest first", array("delay", reads(0, history(0)))],
  ["a history with the newest last", array("delay", reads(0, history(1)))],
  ["a delay of an update", array("delay", reads(0, is("update")))],
  ["a delay of a join", array("delay", reads(0, is("join")))],
  ["a deep array delay", array("delay", ({ fields }) => fields.depth !== undefined)],
  ["an array delay with an init", array("delay", ({ fields }) => Array.isArray(fields.init))],
];

const PLANS: [string, (plan: Plan) => boolean][] = [
  ["the split style", ({ style }) => style === "split"],
  ["a clock", ({ clockNs }) => clockNs !== undefined],
  ["whole ports", ({ elementsPerBeat }) => elementsPerBeat === undefined],
  ["one count for all ports", ({ elementsPerBeat }) => elementsPerBeat === 3],
  ["a count for each port", ({ elementsPerBeat }) => typeof elementsPerBeat === "object"],
  ["all in RAM", ({ storage }) => storage === "ram"],
  ["all in registers", ({ storage }) => storage === "registers"],
  ["storage left open", ({ storage }) => storage === undefined],
  ["storage for each node", ({ storage }) => typeof storage === "object"],
];

describe("random graphs of arrays", () => {
  it("are the same for the same seed", () => {
    expect(randomArrayGraph(7)).toEqual(drawn[7]?.document);
  });

  it("are small, and have no dead nodes", () => {
    const isAmiss: Test = ({ kind, live, value }) => !live || elementsIn(value.shape) > (kind === "window" ? 80 : 48);
    expect(drawn.flatMap(({ graph }, seed) => (graph.nodes.some(isAmiss) ? [seed] : []))).toEqual([]);
  });

  it.each(FAMILIES)("include %s", (_, test) => {
    expect(drawn.filter(({ graph }) => graph.nodes.some(test)).length).toBeGreaterThanOrEqual(3);
  });

  it("include a miniature of each large example", () => {
    const names = new Set(drawn.map(({ document }) => document.name));
    expect([...names].sort().join(" ")).toBe("dense drawn fft fir gemm histogram smooth sobel stencil");
  });
});

describe("their plans", () => {
  it("have factors that the graph takes, some of them ragged", () => {
    const factors = drawn.flatMap(({ graph, plan }) => [...readFactors(graph, plan.factors ?? {}, "")]);
    expect(factors.some(([{ repeat }, factor]) => repeat % factor !== 0)).toBe(true);
  });

  it.each(PLANS)("include %s", (_, test) => {
    expect(drawn.some(({ plan }) => test(plan))).toBe(true);
  });
});
