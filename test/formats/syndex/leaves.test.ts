import { describe, expect, test } from "vitest";
import type { Numbers } from "../../../src/model/values/data.js";
import { faultOf, imported, lineOf, type Options, run, sample, sdx, warningsOf } from "./support.js";

/** An application around one leaf, whose inputs are the ports x0, x1 and so on. */
function around(name: string, inputSizes: readonly number[], outputSize = 1): string {
  const each = (text: (position: number, size: number) => string, separator: string): string =>
    inputSizes.map((size, position) => text(position, size)).join(separator);
  return sdx(
    `def algorithm ${name} : ${each((position, size) => `? int[${size}] i${position};`, " ")} ! int[${outputSize}] o;`,
    `${each((position, size) => `input<${size}> x${position}`, ", ")}, ${name} f, output<${outputSize}> y`,
    `${each((position) => `x${position}.o -> f.i${position}`, ", ")}, f.o -> y.i`,
  );
}

function apply(
  name: string,
  operands: readonly Numbers[],
  outputSize: number,
  options: Options = {},
): Numbers | undefined {
  const text = around(
    name,
    operands.map((operand) => [operand].flat().length),
    outputSize,
  );
  const inputs = Object.fromEntries(operands.map((operand, position) => [`x${position}`, [operand]]));
  return run(text, inputs, options).y?.[0];
}

describe("types", () => {
  test("int wraps at 32 bits unless it is mapped", () => {
    expect(apply("mul", [65536, 32768], 1)).toBe(-(2 ** 31));
    expect(apply("mul", [20, 20], 1, { types: { int: "u8" } })).toBe(400 - 256);
  });

  test.each([
    ["bool", "u1"],
    ["uchar", "u8"],
    ["short", "s16"],
    ["uint12", "u12"],
    ["int16_t", "s16"],
  ])("%s is taken as %s, with a warning", (name, type) => {
    const text = around("abs", [1]).replaceAll(/\bint\b/g, name);
    expect(imported(text).graph.nodes).toContainEqual({ id: "x0", kind: "input", type });
    expect(warningsOf(text)).toContain(`"${name}" is taken as ${type}`);
  });

  test.each([
    ["float", "floating point"],
    ["pixel", "not known"],
  ])("%s is refused with the way to map it", (name, words) => {
    const text = around("abs", [1]).replaceAll(/\bint\b/g, name);
    expect(faultOf(text)).toMatchObject({
      code: "import-unsupported",
      line: 1,
      message: expect.stringContaining(words),
      hint: expect.stringContaining(`--type ${name}=s16`),
    });
    expect(run(text, { x0: [-3] }, { types: { [name]: "s16" } })).toEqual({ y: [3] });
  });

  test("a floating-point definition that is not used does no harm", () => {
    expect(() => imported(`def sensor f : ! float o;\n${sample("fir.sdx")}`)).not.toThrow();
  });

  test.each(["float", "s8[2]"])("%s is not a type to map to", (type) => {
    expect(faultOf(sample("fir.sdx"), { types: { int: type } })).toMatchObject({
      code: "import-invalid",
      pointer: "/types/int",
    });
  });

  test("nothing is assumed of what is mapped, and an entry that is not used gets a warning", () => {
    const { diagnostics } = imported(around("abs", [1]), {
      types: { int: "s8", itn: "s8" },
      operators: { abs: "abs" },
    });
    expect(diagnostics).toMatchObject([
      { severity: "warning", code: "ignored", pointer: "/types/itn", hint: 'Did you mean "int"?' },
    ]);
  });
});

describe("leaves", () => {
  test.each<[string, Numbers[], Numbers]>([
    ["plus", [1, 2, 3], 6],
    ["Arit_sub", [7, 2], 5],
    ["Arit_div", [-7, 2], -3],
    ["Mod", [7, 4], 3],
    ["Logic_and", [6, 3], 2],
    ["not", [0], -1],
    ["less_equal", [2, 2], 1],
    ["max", [2, 9], 9],
    ["mux", [0, [1, 2], [3, 4]], [3, 4]],
    [
      "Arit_add",
      [
        [1, 2],
        [10, 20],
      ],
      [11, 22],
    ],
    ["Arit_mul", [[1, 2], 3], [3, 6]],
    ["concat", [1, [2, 3]], [1, 2, 3]],
  ])("%s of %j is %j", (name, operands, result) => {
    expect(apply(name, operands, [result].flat().length)).toEqual(result);
  });

  test.each<[NonNullable<Options["operators"]>[string], Numbers[], Numbers]>([
    ["sub", [7, 2], 5],
    [{ kind: "shr", by: 2 }, [-9], -3],
    ["lookup", [[5, 6, 7], 2], 7],
    ["update", [[5, 6, 7], 2, 9], [5, 6, 9]],
    [{ kind: "slice", start: 1, step: 2 }, [[1, 2, 3, 4]], [2, 4]],
    [{ value: [4, 5] }, [0], [4, 5]],
  ])("the request makes mul mean %j", (meaning, operands, result) => {
    expect(apply("mul", operands, [result].flat().length, { operators: { mul: meaning } })).toEqual(result);
  });

  test("explode splits an input among the outputs", () => {
    const text = sdx(
      "def algorithm cut : ? int[3] i; ! int a; ! int[2] b;",
      "input<3> x, cut c, output<1> p, output<2> q",
      "x.o -> c.i, c.a -> p.i, c.b -> q.i",
    );
    expect(run(text, { x: [[1, 2, 3]] }, { operators: { cut: "explode" } })).toEqual({ p: [1], q: [[2, 3]] });
  });

  test("a shift takes its distance from the argument that is not a size", () => {
    const text = sdx(
      "def algorithm shl <n;k> : ? int[n] i; ! int[n] o;",
      "input<2> x, shl<2;3> s, output<2> y",
      "x.o -> s.i, s.o -> y.i",
    );
    expect(run(text, { x: [[1, 5]] })).toEqual({ y: [[8, 40]] });
  });

  test("ranks order the operands", () => {
    const text = around("minus", [1, 1]).replace("i0;", "i0 2;").replace("i1;", "i1 1;");
    expect(run(text, { x0: [1], x1: [10] })).toEqual({ y: [9] });
    expect(warningsOf(text)).toContain("ranks");
  });

  test("a constant takes one number for all its elements, or its value from the request", () => {
    const text = sdx("def constant fill <n;v> : ! int[n] o;", "fill<3;7> c, output<3> y", "c.o -> y.i");
    expect(run(text, {})).toEqual({ y: [[7, 7, 7]] });
    expect(run(text, {}, { operators: { fill: { value: [1, 2, 3] } } })).toEqual({ y: [[1, 2, 3]] });
  });

  test.each<[NonNullable<Options["operators"]>[string], string]>([
    ["ad", "not a kind"],
    ["fork", "not a kind"],
    ["neg", "takes 1 input"],
    ["delay", "one input and one output"],
    [{ kind: "add", by: 1 }, 'takes no "by"'],
  ])("%j is refused as the meaning of a leaf with two inputs", (meaning, words) => {
    const fault = faultOf(around("f", [1, 1]), { operators: { f: meaning } });
    expect(fault?.message).toContain(words);
    if (meaning !== "delay") expect(fault).toMatchObject({ code: "import-invalid", pointer: "/operators/f" });
  });
});

describe("the user's own operators", () => {
  test("an unknown leaf is one, with a warning at its use", () => {
    const text = around("sqrt", [2]);
    const { graph, diagnostics } = imported(text);
    expect(graph.operators).toMatchObject([{ name: "sqrt", inputs: { i0: "s32[2]" }, outputs: { o: "s32" } }]);
    expect(graph.nodes).toContainEqual({ id: "f", kind: "call", operator: "sqrt", in: ["x0"] });
    expect(diagnostics).toContainEqual(
      expect.objectContaining({ code: "import-assumed", line: lineOf(text, "sqrt f;") }),
    );
  });

  test("so is a usual name whose ports do not fit it", () => {
    expect(imported(around("max", [4])).graph.operators).toMatchObject([{ name: "max" }]);
  });

  test("the request can ask for one, and give its name and cost", () => {
    const cost = { xc4000: { luts: 70, delayNs: 61 } };
    const { graph } = imported(around("mul", [1, 1]), { operators: { mul: { name: "booth", cost } } });
    expect(graph.operators).toMatchObject([{ name: "booth", cost }]);
  });

  test("names become VHDL identifiers, and each set of arguments has its own entity", () => {
    const text = sdx(
      "def algorithm _gain-* <k> : ? int in; ? int x; ! int X;",
      "input<1> v, _gain-*<2> a, _gain-*<3> b, _gain-*<2> c, output<1> y",
      "v.o -> a.in, v.o -> a.x, a.X -> b.in, v.o -> b.x, b.X -> c.in, v.o -> c.x, c.X -> y.i",
    );
    const ports = { inputs: { in_i: "s32", x: "s32" }, outputs: { X_2: "s32" } };
    expect(imported(text).graph.operators).toMatchObject([
      { name: "gain", ...ports, description: expect.stringContaining("<2>") },
      { name: "gain_2", ...ports, description: expect.stringContaining("<3>") },
    ]);
  });
});
