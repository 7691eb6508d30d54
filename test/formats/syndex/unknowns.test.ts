import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { times } from "../../../src/model/support/collections.js";
import { DEFAULT_LIMITS } from "../../../src/model/support/limits.js";
import { performOn, readQuery } from "../../../src/operations/requests/perform.js";
import { thrownBy } from "../../support/cases.js";
import { branch, faultOf, faultsOf, imported, type Options, pasted, run, saved, sdx, UNEXPLAINED } from "./support.js";

const PROGRAM = `(function X read 10 real !o)
(function F smooth 10 real ?i, dpreal !o)
(function G both 10 dpreal ?i ?'2' !p !q)
(function H both 10 dpreal ?i !o)
(function Y write 10 dpreal ?p ?q)
(connect X/o F/i) (connect F/o G/i) (connect G/p H/i) (connect H/o Y/p) (connect G/q Y/q)`;

/** The options that a shell makes of flags. With `failglob`, a "*" that is not quoted is an error. */
function throughShell(flags: string): [string, string][] {
  const words = execFileSync("bash", ["-O", "failglob", "-c", `printf '%s\\n' ${flags}`], { encoding: "utf8" });
  return [...words.matchAll(/^--(.*)\n(.*)$/gm)].map(([, option = "", text = ""]) => [option, text]);
}

const perform = (name: "estimate" | "vhdl" | "simulate", body: string, options: [string, string][] = []) =>
  performOn(name, Buffer.from(body), { limits: DEFAULT_LIMITS, settings: readQuery(name, options).settings });

describe.each([
  {
    format: ".sdx",
    source: UNEXPLAINED,
    names: "pixel FILE* level float bias gain* split pack show noise blend add",
    inputs: { eye: [[1, 2, 3, 4]], n: [1], k: [3], f: [[1, 2]] },
    outputs: { y: [6], z: [[0, 0, 1, 2]], "screen/level": [40000] },
  },
  { format: ".syn", source: PROGRAM, names: "real dpreal smooth both", inputs: { X: [5] }, outputs: { "Y/p": [0] } },
])("what a $format file leaves unsaid", ({ source, names, inputs, outputs }) => {
  test("is all named in one error", () => {
    const [fault, ...others] = faultsOf(source);
    expect(others).toEqual([]);
    expect(fault).toMatchObject({ code: "import-unsupported", line: expect.any(Number) });
    expect(fault?.message.match(/(?<=")[\w*]+(?=")/g)?.sort()).toEqual(names.split(" ").sort());
  });

  test("is mended by pasting the flags, the query or the fields", () => {
    const { flags, query, fields } = pasted(faultOf(source)?.hint);
    expect(run(source, inputs, fields)).toMatchObject(outputs);
    const { area } = perform("estimate", JSON.stringify({ source, ...fields }));
    expect(area.total).toBeGreaterThan(0);
    expect(perform("estimate", source, throughShell(flags)).area).toEqual(area);
    expect(perform("vhdl", source, [...new URLSearchParams(query)])).toMatchObject({
      estimate: { area },
      entities: [],
    });
  });

  test("is a warning with options where only leaves are left", () => {
    const { types, operators } = pasted(faultOf(source)?.hint).fields;
    const constants = operators?.bias ? { bias: "const:1" } : {};
    const { diagnostics } = imported(source, { types, operators: constants });
    const { fields } = pasted(diagnostics.find(({ hint }) => hint?.includes("As flags"))?.hint);
    expect(
      imported(source, { types, operators: { ...constants, ...fields.operators } }).graph.operators,
    ).toBeUndefined();
  });

  test.each([
    ["simulate", "not-simulable"],
    ["estimate", "missing-cost"],
  ] as const)("is all in the hint when %s is refused for a leaf, so the next try works", (name, code) => {
    const { types, operators } = pasted(faultOf(source)?.hint).fields;
    const constants = operators?.bias ? { bias: "const:1" } : {};
    const ask = (more: Options["operators"]) =>
      perform(name, JSON.stringify({ source, types, inputs, operators: { ...constants, ...more } }));
    const [first, ...others] = thrownBy(() => ask({})).diagnostics;
    expect(first).toMatchObject({ code, pointer: "/source" });
    expect(others.filter(({ hint }) => hint)).toEqual([]);
    const { fields } = pasted(first.hint);
    expect(Object.keys(fields.operators ?? {}).length).toBeGreaterThan(1);
    expect(ask(fields.operators)).toHaveProperty(name === "simulate" ? "outputs" : "area");
  });
});

test("no number of unknown names is too many for one answer", () => {
  const definitions = times(300, (index) => `def algorithm f${index} : ? t${index} i; ! t${index + 1} o;`);
  const text = sdx(
    `def sensor s : ! t0 o; def actuator a : ? t300 i; ${definitions.join("\n")}`,
    `s r0, ${times(300, (index) => `f${index} r${index + 1}`).join(", ")}, a r301`,
    times(301, (index) => `r${index}.o -> r${index + 1}.i`).join(", "),
  );
  expect(run(text, { r0: [7] }, pasted(faultOf(text)?.hint).fields)).toEqual({ r301: [7] });
});

test("the unknown names come beside another fault", () => {
  const text = saved("float.sdx", "float/cst<0.5> c, float/output y", "c.o -> y.i");
  expect(faultsOf(text).map(({ message }) => message)).toEqual([
    expect.stringContaining("not a whole number"),
    expect.stringContaining('"float" is floating point'),
  ]);
});

test("a leaf without outputs is not offered as a port if a branch holds it", () => {
  const text = sdx(
    `def algorithm log : ? int i; def algorithm gate : ? int i;\n${branch("log inner", "i -> inner.i", "i = 1")}`,
    "input<1> x, log outer, gate g, output<1> y",
    "x.o -> outer.i, x.o -> g.i, x.o -> y.i",
  );
  expect(JSON.stringify(imported(text).diagnostics)).not.toContain("log=output");
});

describe("a meaning in a flag", () => {
  const around = (outputs: string, dependences: string, inputs = "? int[2] a;"): string =>
    sdx(`def algorithm f : ${inputs} ${outputs}`, "input<2> x, f f, output<2> y", `x.o -> f.a, ${dependences}`);
  const ONE = around("! int[2] o;", "f.o -> y.i");

  test.each([
    ["shr:1", [2, -3]],
    ["shl:2", [20, -24]],
    ["const:-7", [-7, -7]],
    ["const:1:2", [1, 2]],
    ["slice:0:1", [5, -6]],
  ])("%s gives %j", (f, y) => {
    expect(run(ONE, { x: [[5, -6]] }, { operators: { f } })).toEqual({ y: [y] });
  });

  test("has a kind for each output", () => {
    const text = (port: string) => around("! int[2] p; ! int[2] q;", `f.${port} -> y.i`);
    const results = ["p", "q"].map((port) => run(text(port), { x: [[5, -6]] }, { operators: { f: "neg/abs" } }).y);
    expect(results.flat(2)).toEqual([-5, 6, 5, 6]);
  });

  test("gives a cost on the request's target", () => {
    const operators = { f: "call:70:6.5" };
    const cost = { luts: 70, delayNs: 6.5 };
    const declared = (more) => perform("import", JSON.stringify({ source: ONE, operators, ...more })).graph.operators;
    expect(declared({})).toMatchObject([{ cost: { xc4000: cost } }]);
    expect(declared({ constraints: { device: "UP5K" } })).toMatchObject([{ cost: { ice40up: cost } }]);
    const priced = (f: unknown) =>
      perform("estimate", JSON.stringify({ source: ONE, target: "ice40", operators: { f } }));
    expect(priced(operators.f).area).toEqual(priced({ cost: { ice40: cost } }).area);
  });

  test.each([
    ["shr:x", "with its numbers"],
    ["shr:-1", "with its numbers"],
    ["add:1", "with its numbers"],
    ["call:1", "with its numbers"],
    ["const:1:2:3", "one number or 2"],
    ["neg/abs", "has 1 output"],
    ["neg/input", "whole leaf"],
    ["neg/", "not a kind"],
  ])("%s is refused", (f, words) => {
    expect(faultOf(ONE, { operators: { f } })).toMatchObject({
      code: "import-invalid",
      pointer: "/operators/f",
      message: expect.stringContaining(words),
    });
  });
});
