import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { wrongImports } from "../../scripts/imports.js";
import * as library from "../../src/index.js";
import { CASES, readText, TARGETS } from "../support/cases.js";
import { graph, node, WIRE } from "../support/nodes.js";

test.each([
  ["src/model/a.ts", 'import { b } from "../circuit/b.js";', 1],
  ["src/model/a.ts", 'import type { B } from "../circuit/b.js";', 1],
  ["src/codegen/a.ts", 'export * from "../estimate/b.js";', 1],
  ["src/index.ts", 'await import("./api/app.js");', 1],
  ["src/api/a.ts", 'import { b } from "../model/b.js";', 1],
  ["web/a.ts", 'import { estimate } from "../src/index.js";', 1],
  ["src/elsewhere/a.ts", "", 1],
  ["src/api/a.ts", 'import type { B } from "../model/b.js";', 0],
  ["src/estimate/a.ts", 'import { b } from "../circuit/b.js";', 0],
])("in %s, %s is %i fault of direction", (path, text, faults) => expect(wrongImports(path, text)).toHaveLength(faults));

test("the published schemas take the examples and the targets, and refuse a fork without its frontier", () => {
  const [fitsGraph, fitsTarget] = ["graph", "target"].map((name) =>
    new Ajv({ strict: false }).compile(JSON.parse(readText(`schemas/${name}.schema.json`))),
  );
  expect(CASES.filter((one) => !fitsGraph(one.graph))).toEqual([]);
  expect(TARGETS.filter((name) => !fitsTarget(JSON.parse(readText(`targets/${name}.json`))))).toEqual([]);
  expect(fitsGraph(graph([...WIRE, node("f", "fork", ["x"])]))).toBe(false);
});

test("the library exports these names, which every later release must keep", () => {
  expect(Object.keys(library).sort().join(" ")).toBe(
    "DefactorError InfeasibleError build buildGraph defactorize estimate export exportGraph import importGraph neighbourhood optimize pareto partition simulate synthesize validate verilog vhdl",
  );
});
