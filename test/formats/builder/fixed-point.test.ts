import { expect, test } from "vitest";
import { buildGraph, simulate } from "../../../src/index.js";

const scaled = (type: string, options = {}) =>
  buildGraph(
    "scaled",
    ({ input, output, value }) => output("y", input("x", "s8.2").mul(value(1.5, "u2.1")), type),
    options,
  );

test.each([
  ["s6.2", [0.5, -0.25, -4.25]],
  ["s6.2 floor", [0.25, -0.5, -4.5]],
  ["s6.2 saturate", [0.5, -0.25, 7.75]],
  ["s12.3", [0.375, -0.375, 11.625]],
])("a product goes into %s as %j", (type, y) =>
  expect(simulate({ graph: scaled(type), inputs: [0.25, -0.25, 7.75], reals: true }).outputs).toEqual({ y }),
);

test("the ideal graph of the same code gives the errors", () => {
  const [graph, reference] = [scaled("s6.2"), scaled("s6.2", { ideal: true })];
  const { errors } = simulate({ graph, reference, inputs: [0.25, 1], reals: true });
  expect(errors.y).toMatchObject({ max: 0.125, rms: Math.sqrt(0.125 ** 2 / 2) });
});

test("states, delays, comparisons and tables keep their points in line", () => {
  const graph = buildGraph("mixed", ({ input, loop, output, value }) => {
    const [xs, level] = [input("xs", "s8.4[3]"), input("level", "u4.1")];
    const weights = value([0.25, -0.5, 1.125], "s5.3");
    const sum = loop("each", xs, weights).reduce("s16.7", 0.5, (total, x, weight) => total.add(x.mul(weight)));
    output("sum", sum);
    output("above", sum.gt(level));
    output("before", sum.delay({ init: -0.25 }).add(1));
  });
  const inputs = {
    xs: [
      [1, 2, 2],
      [0.5, 0, -1],
    ],
    level: [1.5, 0],
  };
  expect(simulate({ graph, inputs, reals: true }).outputs).toEqual({
    sum: [2, -0.5],
    above: [1, 0],
    before: [0.75, 3],
  });
});

test("nodes without a name are called after what they serve", () => {
  const { nodes } = buildGraph("named", ({ input, output }) => {
    const x = input("x", "u8");
    output("y", x.delay({ depth: 2 }).add(x).xor(3988292384));
  });
  expect(nodes.map(({ id }) => id)).toEqual(["x", "x_2_ago", "x_2_ago_add_x", "y_const_0xEDB88320", "y_xor", "y"]);
});
