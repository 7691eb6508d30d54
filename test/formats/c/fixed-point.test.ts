import { expect, test } from "vitest";
import { outputsOfGcc } from "../../../scripts/c/gcc.js";
import { runBench } from "../../../scripts/flow/simulators.js";
import { inWorkspace } from "../../../scripts/flow/workspace.js";
import { importGraph, simulate, synthesize } from "../../../src/index.js";
import { readText, thrownBy, upTo } from "../../support/cases.js";

const WAVES = upTo(64).map((step) => 0.6 * Math.sin(step / 5) + 0.3 * Math.cos(step * 2.1));

test.concurrent.for([
  ["biquad", "s24.16", "vhdl", 2e-4],
  ["smooth", "s18.15", "verilog", 3e-4],
])("%s in %s reports its distance from gcc's doubles, and passes its bench", async (row, { expect }) => {
  const [name, float, language, most] = row;
  const source = readText(`examples/c/${name}.c`);
  const request = { source, types: { float }, inputs: { x: WAVES }, reals: true };
  const { graph } = importGraph({ source, types: { float } });
  const inDoubles = source.replaceAll("float", "double").replace(/(\d|sin|cos)f\b/g, "$1");
  const { result: wanted } = await outputsOfGcc(inDoubles, graph, { x: WAVES }, WAVES.length);

  const { outputs, errors } = simulate(request);
  const gaps = outputs.result.map((value, step) => Math.abs(value - wanted[step]));
  const power = (values) => values.reduce((sum, value) => sum + value ** 2, 0);
  expect(Math.max(...gaps)).toBeLessThan(most);
  expect(errors.result.max).toBeCloseTo(Math.max(...gaps), 10);
  expect(errors.result.rms).toBeCloseTo(Math.sqrt(power(gaps) / gaps.length), 10);
  expect(errors.result.snrDb).toBeCloseTo(10 * Math.log10(power(wanted) / power(gaps)), 4);

  const design = synthesize({ ...request, language, target: "ice40", search: { effort: 1 } });
  const fraction = Number(float.split(".")[1]);
  expect(design.ports.map((port) => port.fraction)).toEqual([fraction, fraction]);
  expect(await inWorkspace(design, runBench)).toMatchObject({ cycles: design.estimate.cycles });
});

test.each([
  ["s6.2", [0.5, -0.25, -4.25]],
  ["s6.2 floor", [0.25, -0.5, -4.5]],
  ["s6.2 saturate", [0.5, -0.25, 7.75]],
])("a float of %s rounds and overflows where it is stored", (float, wanted) => {
  const source = "float f(float x) { return x * 1.5f; }";
  // The exact products are 0.375, -0.375 and 11.625.
  const { outputs } = simulate({ source, types: { float }, inputs: [0.25, -0.25, 7.75], reals: true });
  expect(outputs.result).toEqual(wanted);
});

test("a typedef has a type of its own, and without reals the ports are integers", () => {
  const source = "typedef float gain_t; float f(float x, gain_t g) { return x * g; }";
  const types = { float: "s12.4", gain_t: "u8.7" };
  const ports = importGraph({ source, types }).graph.nodes.filter(({ kind }) => kind === "input" || kind === "output");
  expect(ports.map(({ id, type, fraction }) => `${id} ${type} ${fraction}`)).toEqual([
    "x s12 4",
    "g u8 7",
    "result s12 4",
  ]);
  expect(simulate({ source, types, inputs: { x: [48], g: [64] } })).toEqual({ outputs: { result: [24] } });
});

test("an overflow shows in the errors", () => {
  const request = { source: "float f(float x) { return x + x; }", types: { float: "s8.4" }, reals: true };
  expect(simulate({ ...request, inputs: [1, 5] })).toMatchObject({
    outputs: { result: [2, -6] },
    errors: { result: { max: 16 } },
  });
});

test("a real input that its port cannot hold is refused", () => {
  const request = { source: "float f(float x) { return x; }", types: { float: "s8.4" }, reals: true };
  expect(thrownBy(() => simulate({ ...request, inputs: "0.5\n8.5" })).diagnostics[0]).toMatchObject({ line: 2 });
});
