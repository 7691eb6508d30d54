import { describe, expect, test } from "vitest";
import { randomArrayGraph } from "../../scripts/random/arrays.js";
import { buildGraph, type Signal, simulate, validate } from "../../src/index.js";
import { graphOf } from "../../src/model/check/check.js";
import type { GraphDocument } from "../../src/model/graph/document.js";
import { operationsPerStep, simulateSteps } from "../../src/model/simulation/simulate.js";
import { seededStimulus } from "../../src/model/simulation/stimulus.js";
import { times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import { seeds, thrownBy } from "../support/cases.js";
import { constant, graph, input, node, output } from "../support/nodes.js";

const zeros = (length: number): number[] => times(length, () => 0);
const counted = (bins: Signal, at: Signal): Signal => bins.update(at, bins.at(at).add(1));

function drawn(count: number, lo: number, hi: number): number[] {
  const random = new Random(count);
  return times(count, () => random.between(lo, hi));
}

function histogramOf(pixels: readonly number[], length: number): number[] {
  const bins = zeros(length);
  for (const pixel of pixels) if (pixel >= 0 && pixel < length) bins[pixel]++;
  return bins;
}

// biome-ignore format: a table reads better than a column
test.each([
  [[4, 5, 6], 1, -9, undefined, [4, -9, 6]], [[4, 5, 6], 3, 9, undefined, [4, 5, 6]], [[4, 5, 6], -1, 9, undefined, [4, 5, 6]],
  [[4, 5, 6], "18446744073709551617", 9, undefined, [4, 5, 6]], [[4, 5, 6], 0, 9, "u2[3]", [1, 1, 2]],
  [[[1, 2], [3, 4]], 1, [7, 8], undefined, [[1, 2], [7, 8]]],
])("update of %j at %j with %j into %j is %j", (array, position, value, type, expected) => {
  const nodes = [constant("a", array), constant("p", position), constant("v", value), node("z", "update", ["a", "p", "v"], { type })];
  const shape = Array.isArray(value) ? "[2][2]" : "[3]";
  expect(simulate({ graph: graph([...nodes, output("y", "z", `s8${shape}`)]) }).outputs).toEqual({ y: [expected] });
});

test.each([
  ["u8", "u2", "u8", "needs an array as its first operand, but has a scalar"],
  ["u8[4]", "u2[2]", "u8", "needs a scalar position, but has an array [2]"],
  ["u8[4]", "u2", "u8[4]", "needs a value that is a scalar, like an element, but has an array [4]"],
  ["u8[4][3]", "u2", "u8", "needs a value that is an array [3], like an element, but has a scalar"],
])("an update of %s at %s with %s is refused", (array, position, value, words) => {
  const nodes = [input("a", array), input("p", position), input("v", value), node("z", "update", ["a", "p", "v"])];
  expect(validate(graph([...nodes, output("y", "z", array)])).diagnostics).toMatchObject([
    { code: "shape", node: "z", pointer: "/nodes/3", message: `The update "z" ${words}.` },
  ]);
});

test.each([1, 16, 17, 256, 257, 300])("an array of %i wraps as it is carried, and misses change nothing", (length) => {
  const pixels = drawn(1500, -2, length + 1);
  const graph = buildGraph("g", ({ input, loop, output }) =>
    output("y", loop("each", input("x", "s10[1500]")).reduce("u2", zeros(length), counted)),
  );
  const { y } = simulate({ graph, inputs: { x: [pixels, pixels] } }).outputs;
  expect(y).toEqual(times(2, () => histogramOf(pixels, length).map((count) => count % 4)));
});

test("whatever holds an array from before an update still sees the old element", () => {
  const graph = buildGraph("g", ({ input, loop, output }) => {
    const first = input("first", "u4[2]");
    const states = loop("each", [0, 0, 1]).scan("u4", first, counted);
    output("states", states);
    output("again", first);
    output("before", states.at(2).update(0, 9).delay());
  });
  // biome-ignore format: the arrays are small
  expect(simulate({ graph, inputs: { first: [[1, 5], [0, 0]] } }).outputs).toEqual({
    states: [[[2, 5], [3, 5], [3, 6]], [[1, 0], [2, 0], [2, 1]]],
    again: [[1, 5], [0, 0]],
    before: [[0, 0], [9, 6]],
  });
});

/** The same graph with each update written as a frontier that selects every element. */
function withoutUpdates(document: GraphDocument): GraphDocument {
  const frontiers = [...(document.frontiers ?? [])];
  const nodes = graphOf(document).nodes.flatMap(({ id, kind, fields, value }) => {
    if (kind !== "update") return [fields];
    const [array, position, element] = fields.in ?? [];
    const [frontier, own] = [`${id}:each`, (role: string) => `${id}:${role}`];
    frontiers.push({ id: frontier, repeat: value.shape[0], parent: value.region?.frontier?.id });
    return [
      node(own("old"), "fork", [array], { frontier }),
      node(own("position"), "diffuse", [position], { frontier }),
      node(own("new"), "diffuse", [element], { frontier }),
      node(own("index"), "index", undefined, { frontier }),
      node(own("here"), "eq", [own("index"), own("position")]),
      node(own("element"), "select", [own("here"), own("new"), own("old")]),
      node(id, "join", [own("element")], { frontier }),
    ];
  });
  return graph(nodes, frontiers);
}

test("random graphs give the same values when their updates are written out", () => {
  const outputsOf = (document: GraphDocument) => {
    const checked = graphOf(document);
    return [...simulateSteps(checked, seededStimulus(checked, 6, 1).inputs, 6).values()];
  };
  // An update of constants is in every region, which no frontier can be.
  const canBeWrittenOut = (document: GraphDocument): boolean => {
    const updates = graphOf(document).nodes.filter(({ kind }) => kind === "update");
    return updates.length > 0 && updates.every(({ value }) => value.region !== null);
  };
  const documents = seeds(600).map(randomArrayGraph).filter(canBeWrittenOut);
  expect(documents.length).toBeGreaterThan(100);
  for (const document of documents) expect(outputsOf(document)).toEqual(outputsOf(withoutUpdates(document)));
});

describe("the work of an update does not grow with its array", () => {
  const BINS = 65_536;

  test("in a histogram of a million pixels", () => {
    const pixels = drawn(2 ** 20, 0, BINS - 1);
    const graph = buildGraph("g", ({ input, loop, output }) =>
      output("y", loop("pixels", input("x", `u16[${pixels.length}]`)).reduce("u21", zeros(BINS), counted)),
    );
    expect(operationsPerStep(graphOf(graph))).toBeLessThan(25 * pixels.length);
    expect(simulate({ graph, inputs: { x: [pixels] } }).outputs.y).toEqual([histogramOf(pixels, BINS)]);
  });

  test("through nested frontiers, under a condition, in an array of rows", () => {
    const pixels = drawn(40_000, 0, 2 * BINS - 1);
    const graph = buildGraph("g", ({ input, loop, output }) => {
      const count = (bins: Signal, x: Signal) => {
        const row = x.shr(15);
        return x.lt(100).select(bins, bins.update(row, counted(bins.at(row), x.and(32_767))));
      };
      const lines = loop("lines", input("x", "u17[40000]").reshape([10_000, 4]));
      const empty = [zeros(BINS / 2), zeros(BINS / 2)];
      output(
        "y",
        lines.reduce("u16", empty, (bins, line) => loop("pixels", line).reduce("u16", bins, count)).reshape([BINS]),
      );
    });
    expect(operationsPerStep(graphOf(graph))).toBeLessThan(50 * pixels.length);
    const expected = histogramOf(pixels, BINS).fill(0, 0, 100);
    expect(simulate({ graph, inputs: { x: [pixels] } }).outputs.y).toEqual([expected]);
  });

  test("in a delay", () => {
    const pixels = drawn(20_000, 0, BINS - 1);
    const graph = buildGraph("g", ({ delay, input, output }) => {
      const [bins, x] = [delay(`u8[${BINS}]`), input("x", "u16")];
      bins.feed(counted(bins, x));
      output("y", bins.at(x));
    });
    const seen = zeros(BINS);
    expect(simulate({ graph, inputs: { x: pixels } }).outputs.y).toEqual(pixels.map((pixel) => seen[pixel]++));
  });
});

test.each([
  ["reads the whole array", (bins: Signal, x: Signal) => bins.update(x, bins.slice({ start: 0, count: 1 }).at(0))],
  ["wraps every element", (bins: Signal, x: Signal) => counted(bins, x).cast("s8")],
])("a loop that %s in each repetition counts all that toward the limit", (_, step) => {
  const graph = buildGraph("g", ({ input, loop, output }) =>
    output("y", loop("each", 20_000).reduce("u8", input("x", "u8[20000]"), step)),
  );
  expect(thrownBy(() => simulate({ graph, inputs: { x: [zeros(20_000)] } }))).toMatchObject({ code: "limit-exceeded" });
});
