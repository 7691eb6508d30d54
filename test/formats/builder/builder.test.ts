import { describe, expect, test } from "vitest";
import { buildGraph, type Signal } from "../../../src/formats/builder.js";
import { type GraphDocument, KINDS } from "../../../src/model/graph/document.js";
import type { Numbers } from "../../../src/model/values/data.js";
import { run, unusedIn } from "./support.js";

const kindsIn = ({ nodes }: GraphDocument, frontier: string): string[] =>
  nodes.filter((node) => node.frontier === frontier).map(({ kind }) => kind);

// With x = -7, and v = [[1, 2, 3], [4, 5, 6]].
// biome-ignore format: one row for each kind
const OPERATIONS: [kind: string, (x: Signal, v: Signal) => Signal, Numbers][] = [
  ["add", (x) => x.add(1, 2n), -4], ["sub", (x) => x.sub(1), -8], ["mul", (x) => x.mul(x, 2), 98],
  ["div", (x) => x.div(2), -3], ["rem", (x) => x.rem(2), -1], ["min", (x) => x.min(0), -7], ["max", (x) => x.max(0), 0],
  ["and", (x) => x.and(15), 9], ["or", (x) => x.or(2), -5], ["xor", (x) => x.xor(1), -8],
  ["neg", (x) => x.neg(), 7], ["abs", (x) => x.abs(), 7], ["not", (x) => x.not("u4"), 6],
  ["shl", (x) => x.shl(60), "-8070450532247928832"], ["shr", (x) => x.shr(1), -4],
  ["eq", (x) => x.eq(-7), 1], ["ne", (x) => x.ne(-7), 0], ["lt", (x) => x.lt(-7), 0], ["le", (x) => x.le(-7), 1],
  ["gt", (x) => x.gt(-8), 1], ["ge", (x) => x.ge(-6), 0],
  ["select", (x, v) => x.select(v.at(0), [0, 0, 0]), [1, 2, 3]], ["lookup", (x, v) => v.at(x.add(8)), [4, 5, 6]],
  ["update", (x, v) => v.update(x.add(7), [x, 8, 9]), [[-7, 8, 9], [4, 5, 6]]], ["update", (x, v) => v.at(0).update(-1, x), [1, 2, -7]],
  ["update", (x, v) => v.at(0).update(x, 9), [1, 2, 3]],
  ["cast", (_, v) => v.cast("u2"), [[1, 2, 3], [0, 1, 2]]], ["saturate", (x) => x.saturate("s3"), -4],
  ["explode", (_, v) => v.at(-1).at(0), 4], ["concat", (_, v) => v.at(0).concat([9]), [1, 2, 3, 9]],
  ["implode", (x, v) => v.at(0).concat([x, 0]), [1, 2, 3, -7, 0]],
  ["reverse", (_, v) => v.reverse(), [[4, 5, 6], [1, 2, 3]]], ["transpose", (_, v) => v.transpose(), [[1, 4], [2, 5], [3, 6]]],
  ["reshape", (_, v) => v.reshape([6]), [1, 2, 3, 4, 5, 6]], ["slice", (_, v) => v.at(1).slice({ start: 0, count: 2, step: 2 }), [4, 6]],
  ["window", (_, v) => v.at(0).window(2), [[1, 2], [2, 3]]], ["delay", (x) => x.delay({ init: 5 }), 5],
];

describe("signals", () => {
  test.each(OPERATIONS)("%s", (kind, operation, result) => {
    const graph = buildGraph("g", ({ input, output }) =>
      output("y", operation(input("x", "s4"), input("v", "u3[2][3]"))),
    );
    expect(graph.nodes.map((node) => node.kind)).toContain(kind);
    // biome-ignore format: the matrix is small
    expect(run(graph, { x: [-7], v: [[[1, 2, 3], [4, 5, 6]]] })).toEqual({ y: [result] });
  });

  test("the table above leaves out only the kinds that loops, ports, constants and operators make", () => {
    const others = KINDS.filter((kind) => !OPERATIONS.some(([name]) => name === kind));
    expect(others).toEqual(["fork", "diffuse", "iterate", "join", "index", "input", "output", "const", "call"]);
  });

  test("know their type and shape, and an array can be taken apart", () => {
    const graph = buildGraph("g", ({ input, output, value }) => {
      const pixel = input("pixel", "u8[3]");
      const sum = value(0).add(0, ...pixel);
      expect([pixel.shape, pixel.length, pixel.at(0).type, sum.type, sum.neg().cast("s16").type]).toEqual([
        [3],
        3,
        "u8",
        "u10",
        "s16",
      ]);
      output("sum", sum);
    });
    expect(run(graph, { pixel: [[255, 255, 1]] })).toEqual({ sum: [511] });
  });
});

describe("loops", () => {
  test("diffuse a value once through each level, and leave outside what they do not change", () => {
    const graph = buildGraph("g", ({ input, loop, output }) => {
      const [m, k] = [input("m", "u4[2][2]"), input("k", "u4")];
      output(
        "y",
        loop("rows", m).map((row) => loop("cols", row).map((x) => x.mul(k).add(k, k.shl(4).named("offset")))),
      );
    });
    expect(kindsIn(graph, "rows").sort()).toEqual(["diffuse", "diffuse", "fork", "join"]);
    expect(graph.nodes).toContainEqual({ id: "rows/cols/offset", kind: "shl", in: ["k"], by: 4 });
    // biome-ignore format: the matrices are small
    expect(run(graph, { m: [[[1, 2], [3, 4]]], k: [2] })).toEqual({ y: [[[36, 38], [40, 42]]] });
  });

  test("nest even where only a count or a constant enters, and insert nothing that is not read", () => {
    const graph = buildGraph("g", ({ loop, output, parallel }) => {
      output(
        "y",
        loop("outer", 2).map(() => parallel("inner", [5, 6], 2).map((weight, index) => weight.mul(index))),
      );
      loop("idle", 3).map((index) => index);
    });
    expect(graph.frontiers).toEqual([
      { id: "outer", repeat: 2 },
      { id: "outer/inner", repeat: 2, parent: "outer", parallel: true },
    ]);
    expect(unusedIn(graph)).toEqual([]);
    expect(run(graph, {}).y?.[0]).toEqual([
      [0, 6],
      [0, 6],
    ]);
  });

  test("scan gives each state as it is wrapped, and reduce the last", () => {
    const graph = buildGraph("g", ({ input, loop, output }) => {
      const each = loop("each", input("x", "u4[3]"));
      output(
        "all",
        each.scan("u4", 1, (sum, x) => sum.add(x)),
      );
      output(
        "last",
        each.reduce("u4", 1, (sum, x) => sum.add(x)),
      );
    });
    expect(graph.frontiers?.map(({ id }) => id)).toEqual(["each", "each_2"]);
    expect(run(graph, { x: [[9, 9, 2]] })).toEqual({ all: [[10, 3, 5]], last: [5] });
  });

  test("a state can be an array, which a number fills", () => {
    const graph = buildGraph("g", ({ loop, output }) => {
      output(
        "pair",
        loop("fibonacci", 5).reduce("u8[2]", 1, (pair) => [pair.at(1), pair.at(0).add(pair.at(1))]),
      );
    });
    expect(run(graph, {})).toEqual({ pair: [[8, 13]] });
  });

  test("ports and delays in a body are streams", () => {
    const graph = buildGraph("g", ({ delay, input, loop, output }) => {
      loop("line", 2).forEach(() => {
        const above = delay("u8", { depth: 2, init: 100 });
        const sum = input("x", "u4").add(above);
        above.feed(sum);
        output("y", sum, "u8");
        output("tick", 1);
      });
    });
    expect(run(graph, { x: [1, 2, 3, 4] })).toEqual({ y: [101, 102, 104, 106], tick: [1, 1, 1, 1] });
  });
});

test("scopes show in ids, and a port keeps its id against any other node", () => {
  const graph = buildGraph(
    "g",
    ({ input, output, scope }) => {
      const double = (x: Signal) => scope("double", () => x.add(x).named("sum", "Twice x."));
      output("neg", double(double(input("__proto__", "u4"))).neg());
    },
    { description: "Minus four times x." },
  );
  expect(graph).toStrictEqual({
    name: "g",
    description: "Minus four times x.",
    frontiers: [],
    nodes: [
      { id: "__proto__", kind: "input", type: "u4" },
      { id: "double/sum", kind: "add", in: ["__proto__", "__proto__"], description: "Twice x." },
      { id: "double_2/sum", kind: "add", in: ["double/sum", "double/sum"], description: "Twice x." },
      { id: "sum_neg", kind: "neg", in: ["double_2/sum"] },
      { id: "neg", kind: "output", in: ["sum_neg"], type: "s7" },
    ],
  });
});

test("an operator of the user's own is declared once, and called in a loop", () => {
  const declaration = {
    name: "root",
    inputs: { x: "u16" },
    outputs: { whole: "u8", rest: "u9" },
    cost: { ice40: { luts: 70, delayNs: 9 } },
  };
  const graph = buildGraph("g", ({ input, loop, operator, output }) => {
    output(
      "y",
      loop("each", input("x", "u16[3]")).map((x) => operator(declaration)(operator(declaration)(x).rest).whole),
    );
  });
  expect(graph.operators).toEqual([declaration]);
  expect(graph.nodes).toContainEqual({ id: "each/root_2", kind: "call", operator: "root", in: ["each/root.rest"] });
  expect(graph.nodes.at(-1)).toMatchObject({ type: "u8[3]" });
});

test("a chain of twenty thousand operations is built", () => {
  const graph = buildGraph("g", ({ input, output }) => {
    let sum = input("x", "u8");
    for (let count = 0; count < 20_000; count++) sum = sum.add(1);
    output("y", sum);
  });
  expect(run(graph, { x: [1] })).toEqual({ y: [20_001] });
});
