import { describe, expect, test } from "vitest";
import { bordersOf, branch, faultOf, imported, lineOf, repeatsOf, run, sdx, warningsOf } from "./support.js";

const ACCUMULATE = `def algorithm step : ? int x; ? int acc; ! int acc;
${branch("add s", "x -> s.a, acc -> s.b, s.o -> acc")}`;

describe("the count of a reference", () => {
  test("comes from a larger source: a Fork beside a Diffuse, then a Join", () => {
    const text = sdx(
      "",
      "input<3> v, input<1> k, sub each, output<3> y",
      "v.o -> each.a, k.o -> each.b, each.o -> y.i",
    );
    expect(bordersOf(imported(text).graph, "each")).toEqual({
      "each:a": "fork",
      "each:b": "diffuse",
      "each:o": "join",
    });
    expect(run(text, { v: [[10, 20, 30]], k: [1] })).toEqual({ y: [[9, 19, 29]] });
  });

  test("comes from a larger consumer when no source is larger", () => {
    const text = sdx("", "input<1> x, neg each, output<4> y", "x.o -> each.a, each.o -> y.i");
    expect(repeatsOf(imported(text).graph)).toEqual({ each: 4 });
    expect(run(text, { x: [5] })).toEqual({ y: [[-5, -5, -5, -5]] });
  });

  test("comes from [n] when the sizes say nothing", () => {
    const text = sdx(
      ACCUMULATE,
      "input<1> x, cst<{100}> c, step [5] s, output<1> y",
      "x.o -> s.x, c.o -> s.acc, s.acc -> y.i",
    );
    expect(run(text, { x: [3] })).toEqual({ y: [115] });
  });

  test("is 1 otherwise, and equal names are then ordinary ports", () => {
    const text = sdx(ACCUMULATE, "input<1> x, step s, output<1> y", "x.o -> s.x, x.o -> s.acc, s.acc -> y.i");
    expect(repeatsOf(imported(text).graph)).toEqual({});
    expect(run(text, { x: [4] })).toEqual({ y: [8] });
  });

  test("overrides [1], with a warning", () => {
    const text = sdx("", "input<2> x, neg [1] n, output<2> y", "x.o -> n.a, n.o -> y.i");
    expect(warningsOf(text)).toContain("marked [1]");
    expect(run(text, { x: [[1, 2]] })).toEqual({ y: [[-1, -2]] });
  });

  test("follows a Join downstream, whatever the order of the references", () => {
    const text = sdx(
      "",
      "output<3> y, neg second, neg first, input<3> x",
      "second.o -> y.i, first.o -> second.a, x.o -> first.a",
    );
    expect(repeatsOf(imported(text).graph)).toEqual({ first: 3, second: 3 });
  });

  test("regroups a Join for a consumer with a wider port, in consecutive slices", () => {
    const swap = "def algorithm reverse : ? int[2] a; ! int[2] o;";
    const text = sdx(swap, "input<6> x, neg n, reverse r, output<6> y", "x.o -> n.a, n.o -> r.a, r.o -> y.i");
    expect(repeatsOf(imported(text).graph)).toEqual({ n: 6, r: 3 });
    expect(run(text, { x: [[1, 2, 3, 4, 5, 6]] })).toEqual({ y: [[-2, -1, -4, -3, -6, -5]] });
  });

  test("makes streams of a repeated sensor and a repeated actuator", () => {
    expect(run(sdx("", "input<1> x, output<3> y", "x.o -> y.i"), { x: [1, 2, 3] })).toEqual({ y: [[1, 2, 3]] });
    expect(run(sdx("", "input<3> x, output<1> y", "x.o -> y.i"), { x: [[1, 2, 3]] })).toEqual({ y: [1, 2, 3] });
  });

  test("lengthens a repeated constant", () => {
    expect(run(sdx("", "cst<{1,2}> c, output<6> y", "c.o -> y.i"), {})).toEqual({ y: [[1, 2, 1, 2, 1, 2]] });
  });
});

describe("an Iterate", () => {
  const feeds = "x.o -> s.x, c.o -> s.acc";

  test("is chosen for each consumer, so one output gives the sum and the running sums", () => {
    const text = sdx(
      ACCUMULATE,
      "input<3> x, cst<{10}> c, step s, output<1> sum, output<3> all",
      `${feeds}, s.acc -> sum.i, s.acc -> all.i`,
    );
    expect(run(text, { x: [[1, 2, 3]] })).toEqual({ sum: [16], all: [[11, 13, 16]] });
  });

  test("needs a consumer of the same size: without one, each repetition sees the first value", () => {
    const text = sdx(ACCUMULATE, "input<3> x, cst<{10}> c, step s, output<3> all", `${feeds}, s.acc -> all.i`);
    expect(run(text, { x: [[1, 2, 3]] })).toEqual({ all: [[11, 12, 13]] });
  });

  test("does not repeat its consumer", () => {
    const text = sdx(
      ACCUMULATE,
      "input<3> x, cst<{0}> c, step s, neg n, output<1> y",
      `${feeds}, s.acc -> n.a, n.o -> y.i`,
    );
    expect(run(text, { x: [[1, 2, 3]] })).toEqual({ y: [-6] });
  });

  test("gives way to a Fork of the input of the same name", () => {
    const text = sdx(
      ACCUMULATE,
      "input<3> x, step s, neg n, output<3> y",
      "x.o -> s.x, x.o -> s.acc, s.acc -> n.a, n.o -> y.i",
    );
    expect(run(text, { x: [[1, 2, 3]] })).toEqual({ y: [[-2, -4, -6]] });
  });

  test("is made by a two-way port of version 7", () => {
    const step = `def algorithm step : ? int x; & int acc;\n${branch("add s", "x -> s.a, acc -> s.b, s.o -> acc")}`;
    const text = sdx(step, "input<3> x, cst<{10}> c, step s, output<1> y", `${feeds}, s.acc -> y.i`);
    expect(run(text, { x: [[1, 2, 3]] })).toEqual({ y: [16] });
  });

  test.each(["a <- o", "o<-a"])("is made by the pair %s of version 7", (pair) => {
    const text = sdx(
      "",
      `input<3> x, cst<{10}> c, sub [1+2 : ${pair}] s, output<3> y`,
      "c.o -> s.a, x.o -> s.b, s.o -> y.i",
    );
    expect(run(text, { x: [[1, 2, 3]] })).toEqual({ y: [[9, 7, 4]] });
  });
});

describe("a memory", () => {
  const through = (memory: string, size: number): string =>
    sdx("", `input<${size}> x, delay<${memory}> m, output<${size}> y`, "x.o -> m.x, m.x -> y.i");

  test("gives its first values first", () => {
    expect(run(through("{7,8,9};3", 1), { x: [1, 2, 3, 4, 5] })).toEqual({ y: [7, 8, 9, 1, 2] });
    const x = [
      [1, 2],
      [3, 4],
      [5, 6],
    ];
    expect(run(through("{6,7,8,9};2", 2), { x })).toEqual({
      y: [
        [6, 7],
        [8, 9],
        [1, 2],
      ],
    });
  });

  test("is one deep delay when it starts evenly", () => {
    expect(imported(through("{5,5,5};3", 1)).graph.nodes).toContainEqual(
      expect.objectContaining({ id: "m", depth: 3, init: 5 }),
    );
  });

  test("breaks a cycle, also from inside a definition", () => {
    const wrapped = `def algorithm late : ? int i; ! int o;\n${branch("delay<{0};1> m", "i -> m.x, m.x -> o")}`;
    const text = sdx(
      wrapped,
      "input<1> x, add s, late l, output<1> y",
      "x.o -> s.a, l.o -> s.b, s.o -> l.i, s.o -> y.i",
    );
    expect(run(text, { x: [1, 2, 3] })).toEqual({ y: [1, 3, 6] });
  });

  test("is separate for each repetition around it, and pins none of them", () => {
    const definitions = `def algorithm late : ? int i; ! int o;\n${branch("delay<{8,9};2> m", "i -> m.x, m.x -> o")}
      def algorithm row : ? int[3] i; ! int[3] o;\n${branch("late l", "i -> l.i, l.o -> o")}`;
    const text = sdx(definitions, "input<6> x, row r, output<6> y", "x.o -> r.i, r.o -> y.i");
    const x = [
      [1, 2, 3, 4, 5, 6],
      [0, 0, 0, 0, 0, 0],
      [0, 0, 0, 0, 0, 0],
    ];
    expect(run(text, { x })).toEqual({ y: [[8, 8, 8, 8, 8, 8], [9, 9, 9, 9, 9, 9], x[0]] });
    expect(imported(text).graph.nodes.find(({ kind }) => kind === "delay")).not.toHaveProperty("frontier");
  });

  test("holds still in an idle branch, even inside a repetition", () => {
    const definitions = `def algorithm late : ? int i; ! int o;\n${branch("delay<{0,0};2> m", "i -> m.x, m.x -> o")}
      def algorithm gate : ? int on; ? int[2] i; ! int[2] o;
      ${branch("late l", "i -> l.i, l.o -> o", "on = 1")}${branch("", "i -> o", "on = -1")}`;
    const text = sdx(
      definitions,
      "input<1> on, input<2> x, gate g, output<2> y",
      "on.o -> g.on, x.o -> g.i, g.o -> y.i",
    );
    const x = [
      [1, 2],
      [3, 4],
      [5, 6],
      [7, 8],
      [9, 9],
    ];
    expect(run(text, { on: [1, -1, 1, 1, 1], x })).toEqual({
      y: [
        [0, 0],
        [3, 4],
        [0, 0],
        [1, 2],
        [5, 6],
      ],
    });
  });
});

describe("sizes that are refused", () => {
  const wide = "def algorithm wide : ? int[2] a; ! int[2] o;";
  const uneven = "def algorithm uneven : ? int x; ? int acc; ! int[2] acc;";
  const narrow = `def algorithm narrow : ? int i; ! int[2] o;\n${branch("", "i -> o")}`;
  // biome-ignore format: one row for each refusal
  test.each([
    ["a ratio that is not whole", wide, "input<5> x, wide w, output<2> y", "x.o -> w.a, w.o -> y.i", "x.o -> w.a", "neither divides"],
    ["two ratios that differ", "", "input<2> p, input<6> q, add s, output<6> y", "p.o -> s.a, q.o -> s.b, s.o -> y.i", "p.o ->", "another port repeats it 6 times"],
    ["two consumers that differ", "", "input<1> x, output<2> y, output<6> z", "x.o -> y.i, x.o -> z.i", "x.o -> y.i", "another port repeats it 6 times"],
    ["a count that contradicts the sizes", "", "input<4> x, neg [3] n, output<4> y", "x.o -> n.a, n.o -> y.i", "neg [3]", "marked [3]"],
    ["a Join that is too short", "", "input<2> x, neg n, output<4> y", "x.o -> n.a, n.o -> y.i", "n.o ->", "runs 2 times"],
    ["a memory that sizes would repeat", "", "input<2> x, delay<{0};1> m, output<1> y", "x.o -> m.x, m.x -> y.i", "x.o ->", "cannot be repeated"],
    ["a memory with a count", "", "input<1> x, delay<{0};1> [2] m, output<1> y", "x.o -> m.x, m.x -> y.i", "[2] m", "cannot be repeated"],
    ["a port of the definition that would be repeated", narrow, "input<1> x, narrow n, output<2> y", "x.o -> n.i, n.o -> y.i", "i -> o", "enclosing definition"],
    ["an Iterate between ports of two sizes", uneven, "input<3> x, cst<{0}> c, uneven u, output<2> y", "x.o -> u.x, c.o -> u.acc, u.acc -> y.i", "uneven u;", "differ in type or size"],
    ["a pair of two inputs", "", "input<1> x, add [2 : a <- b] s, output<1> y", "x.o -> s.a, x.o -> s.b, s.o -> y.i", "add [2", "not an input and an output"],
    ["a count of 0", "", "input<1> x, neg [0] n, output<1> y", "x.o -> n.a, n.o -> y.i", "neg [0]", "1 or more"],
  ])("%s", (_, definitions, references, dependences, culprit, words) => {
    const text = sdx(definitions, references, dependences);
    expect(faultOf(text)).toMatchObject({ code: "import-invalid", line: lineOf(text, culprit), message: expect.stringContaining(words) });
  });
});
