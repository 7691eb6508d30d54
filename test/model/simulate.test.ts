import { describe, expect, test } from "vitest";
import { defactorize, simulate, validate } from "../../src/index.js";
import { CASES, example, LARGE_CASES, STYLES } from "../support/cases.js";
import { constant, graph, input, node, output } from "../support/nodes.js";

describe.each(CASES)("$name", ({ graph, inputs, outputs, plans }) => {
  test("gives its expected outputs", () => expect(simulate({ graph, inputs }).outputs).toEqual(outputs));

  test.each(STYLES)("gives them after each plan in the %s style, expanded or not", (style) => {
    for (const { factors } of plans) {
      for (const expand of [false, true]) {
        const after = defactorize({ graph, plan: { style, factors }, expand }).graph;
        expect(simulate({ graph: after, inputs }).outputs).toEqual(outputs);
        if (expand) expect((after.frontiers ?? []).filter(({ parallel }) => parallel)).toEqual([]);
      }
    }
  });
});

test.each(LARGE_CASES)("$name gives its expected outputs", ({ graph, inputs, outputs }) => {
  expect(simulate({ graph, inputs }).outputs).toEqual(outputs);
});

// biome-ignore format: a table reads better than a column
test.each([
  ["div", [-7, 2], {}, -3], ["rem", [-7, 2], {}, -1], ["div", [5, 0], {}, 0], ["rem", [-5, 0], {}, -5],
  ["shr", [-7], { by: 1 }, -4], ["and", [-2, 7], {}, 6], ["xor", [-1, 5], {}, -6], ["not", [5], { type: "u3" }, 2],
  ["cast", [200], { type: "s8" }, -56], ["saturate", [200], { type: "s8" }, 127], ["cast", [1], { type: "s1" }, -1],
  ["lookup", [[4, 5], 2], {}, 0], ["lookup", [[4, 5], -1], {}, 0], ["select", [-1, 2, 3], {}, 2],
  ["mul", ["9007199254740993", 2], {}, "18014398509481986"],
])("%s of %j %j is %j", (kind, operands, fields, expected) => {
  const ids = operands.map((_, position) => `c${position}`);
  const nodes = [...operands.map((value, position) => constant(ids[position], value)), node("z", kind, ids, fields), output("y", "z", "s64")];
  expect(simulate({ graph: graph(nodes) }).outputs).toEqual({ y: [expected] });
});

test("a delay lasts across steps", () => {
  const nodes = [
    input("x", "u4"),
    node("past", "delay", ["x"], { type: "u4", depth: 2, init: 9 }),
    output("y", "past", "u4"),
  ];
  expect(simulate({ graph: graph(nodes), inputs: { x: [1, 2, 3, 4] } }).outputs).toEqual({ y: [9, 9, 1, 2] });
});

test("widths are inferred from ranges", () => {
  expect(validate(example("mvp")).nodes).toContainEqual({ id: "sum", type: "u10", region: "cols" });
});

test("a chain of 50,000 nodes, given last to first, needs no stack", () => {
  const chain = Array.from({ length: 50_000 }, (_, index) =>
    node(`n${index + 1}`, "add", [`n${index}`, "one"], { type: "u16" }),
  );
  const nodes = [output("y", "n50000", "u16"), ...chain.reverse(), constant("one", 1), input("n0", "u16")];
  expect(simulate({ graph: graph(nodes), inputs: { n0: [7] } }).outputs).toEqual({ y: [50_007] });
});

test("ids that JavaScript treats specially are ordinary", () => {
  const nodes = [input("__proto__", "u4"), output("constructor", "__proto__", "u4")];
  expect(JSON.stringify(simulate({ graph: graph(nodes), inputs: JSON.parse('{"__proto__": [3]}') }))).toBe(
    '{"outputs":{"constructor":[3]}}',
  );
});
