import { describe, expect, test } from "vitest";
import { runTrial } from "../../scripts/differential/trial.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { buildGraph, estimate, simulate, validate, verilog } from "../../src/index.js";
import { caseNamed, example } from "../support/cases.js";
import { graph, input, node, output } from "../support/nodes.js";

const shifter = (kind: string, distance: string, fields = {}) =>
  graph([input("x", "s8"), input("n", distance), node("z", kind, ["x", "n"], fields), output("y", "z", "s16")]);
const codesOf = (document) => validate(document).diagnostics.map(({ code }) => code);

describe("a shift by data", () => {
  const inputs = { x: [3, -3, -128, 127, 77], n: [2, 1, -4, 7, 0] };

  test("counts a negative distance as 0, and rounds down", () => {
    expect(simulate({ graph: shifter("shl", "s4"), inputs }).outputs.y).toEqual([12, -6, -128, 16256, 77]);
    expect(simulate({ graph: shifter("shr", "s4"), inputs }).outputs.y).toEqual([0, -2, -128, 0, 77]);
  });

  test("may go any distance if its type ends it", async () => {
    const far = { x: [1, -1, 1], n: [7, "18446744073709551615", 8] };
    const left = shifter("shl", "u64", { type: "u8" });
    expect(simulate({ graph: left, inputs: far }).outputs.y).toEqual([128, 0, 0]);
    expect(simulate({ graph: shifter("shr", "u64"), inputs: far }).outputs.y).toEqual([0, -1, 0]);
    expect(estimate({ graph: left, target: "ice40" }).area.luts).toBeLessThan(70);
    await runTrial({ seed: 1, graph: left, plan: {}, target: "ice40" });
    expect(validate(shifter("shl", "u64")).diagnostics).toMatchObject([
      { code: "limit-exceeded", hint: expect.stringContaining('"type"') },
    ]);
  });

  test("has its distance once", () => {
    expect(codesOf(shifter("shl", "u2", { by: 1 }))).toEqual(["arity"]);
    expect(codesOf(graph([input("x", "u8"), node("z", "shr", ["x"]), output("y", "z", "u8")]))).toEqual([
      "missing-key",
    ]);
  });

  test.each(["u8", "u5", "s6"])("the builder rotates a %s either way", (type) => {
    const width = Number(type.slice(1));
    const turned = buildGraph("turned", ({ input: port, output: give }) => {
      const [x, n] = [port("x", type), port("n", "s5")];
      give("left", x.rotl(n));
      give("right", x.rotr(n));
      give("fixed", x.rotl(width + 2));
    });
    const distances = Array.from({ length: 32 }, (_, index) => index - 16);
    const bits = "10011010".slice(0, width);
    const read = (text: string) => Number.parseInt(text, 2) - (type[0] === "s" && text[0] === "1" ? 2 ** width : 0);
    const left = (by: number) => read((bits + bits).substr(((by % width) + width) % width, width));
    expect(simulate({ graph: turned, inputs: { x: distances.map(() => read(bits)), n: distances } }).outputs).toEqual({
      left: distances.map(left),
      right: distances.map((by) => left(-by)),
      fixed: distances.map(() => left(2)),
    });
  });
});

describe("an output with a condition", () => {
  const gate = (type: string) =>
    buildGraph("gate", ({ input: port, output: give }) => give("y", port("x", type), { when: port("keep", "s3") }));

  test("gives a value where that is not 0", () => {
    expect(simulate({ graph: gate("u8"), inputs: { x: [1, 2, 3, 4], keep: [0, -4, 0, 2] } }).outputs).toEqual({
      y: [2, 4],
    });
  });

  test("needs a scalar for it", () => {
    expect(codesOf(graph([input("x", "u8[2]"), node("y", "output", ["x", "x"], { type: "u8[2]" })]))).toEqual([
      "shape",
    ]);
  });

  test.each([{}, { clockNs: 8 }, { elementsPerBeat: 2, interface: "axi" }])(
    "gives or withholds all the beats of a value, under %j",
    (plan) => runTrial({ seed: 2, graph: gate("u4[5]"), plan, target: "ice40" }),
  );

  test("passes its bench if it never gives anything", async () => {
    const design = verilog({ graph: gate("u8"), inputs: { x: [1, 2, 3], keep: [0, 0, 0] } });
    expect(await inWorkspace(design, runBench)).toEqual({ cycles: 1, interval: 1 });
  });

  test.each([
    ["ignores the condition", "y_given <= 1'b1;"],
    ["never gives a value", "y_given <= 1'b0;"],
  ])("fails its bench if it %s", async (_, write) => {
    const design = verilog({ graph: example("decimator"), inputs: caseNamed("decimator").inputs });
    const files = design.files.map((file) => ({ ...file, content: file.content.replace(/y_given <= [^;]*;/, write) }));
    expect(files).not.toEqual(design.files);
    await expect(inWorkspace({ ...design, files }, runBench)).rejects.toThrow("FAIL");
  });

  test("has its interval measured, though most steps give nothing", async () => {
    const design = verilog({ graph: example("decimator"), inputs: caseNamed("decimator").inputs });
    const files = design.files.map((file) => ({
      ...file,
      content: file.content.replace(".INTERVAL(8)", ".INTERVAL(9)"),
    }));
    await expect(inWorkspace({ ...design, files }, runBench)).rejects.toThrow("the interval was");
  });
});
