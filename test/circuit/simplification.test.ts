import { describe, expect, test } from "vitest";
import { runTrial } from "../../scripts/differential/trial.js";
import { place } from "../../scripts/flow/open-flow.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { buildGraph, estimate, vhdl } from "../../src/index.js";
import { sumOf, times } from "../../src/model/support/collections.js";
import { example } from "../support/cases.js";
import { constant, graph, input, node, output, product } from "../support/nodes.js";

const PORTS = [input("a", "u16"), input("b", "u16")];
const dataLuts = (nodes, type = "u40") =>
  estimate(graph([...PORTS, ...nodes, output("y", nodes.at(-1).id, type)])).breakdown.reduce(
    (total, { part, luts }) => total + (part === "data" ? luts : 0),
    0,
  );
const withConstant = (kind, value) => dataLuts([constant("c", value), node("z", kind, ["a", "c"])]);
const ADDER = dataLuts([node("z", "add", ["a", "b"])]);

test("constants fold, and what is computed twice is built once", () => {
  expect(
    dataLuts([
      constant("c", 3),
      node("d", "mul", ["c", "c"]),
      node("e", "sub", ["d", "d"]),
      node("z", "mul", ["a", "e"]),
    ]),
  ).toBe(0);
  expect(
    dataLuts([node("s", "add", ["a", "b"]), node("t", "add", ["b", "a"]), node("z", "implode", ["s", "t"])], "u17[2]"),
  ).toBe(ADDER);
});

test("a constant multiplies by signed digits, and divides without a divider", () => {
  expect(withConstant("mul", 64)).toBe(0);
  expect(withConstant("mul", 255)).toBeLessThan(2 * ADDER);
  expect(withConstant("div", 10)).toBeLessThan(dataLuts([node("z", "div", ["a", "b"])]) / 4);
});

test("no bit is built that nothing reads", () => {
  const multiplier = [node("z", "mul", ["a", "b"])];
  expect(dataLuts(multiplier, "u4")).toBeLessThan(dataLuts(multiplier) / 10);
});

test("lanes share a control unit and add in a tree, and split keeps its chain", () => {
  const [lanes, split] = ["lanes", "split"].map((style) =>
    estimate({ graph: product(32), plan: { style, factors: { rows: 4, cols: 32 } } }),
  );
  const units = ({ breakdown }) =>
    breakdown.find(({ part, frontier }) => part === "control" && frontier === "rows").copies;
  expect([units(lanes), units(split)]).toEqual([1, 4]);
  expect(lanes.periodNs).toBeLessThan(split.periodNs / 2);
});

test("unfolded, each lane of a filter is built for its own coefficient", () => {
  const multipliers = (taps) =>
    /entity fir_df_multiplier/.test(vhdl({ graph: example("fir"), plan: { factors: { taps } } }).files[1].content);
  expect([multipliers(1), multipliers(16)]).toEqual([true, false]);
});

describe.concurrent("a line buffer of 1,920 pixels", () => {
  const buffer = graph([
    input("x", "u8"),
    node("line", "delay", ["x"], { type: "u8", depth: 1920, init: 7 }),
    output("y", "line", "u8"),
  ]);
  const design = vhdl({ graph: buffer, target: "ice40" });

  test("is block RAM, as reported", async ({ expect }) => {
    const { logicCells, blockRams } = await place(design);
    expect([blockRams, design.estimate.area.blockRams]).toEqual([4, 4]);
    expect(logicCells).toBeLessThan(120);
  });

  test("gives its init after each reset, and then its past", async ({ expect }) => {
    expect(Number(/STEPS => (\d+)/.exec(design.files[2].content)[1])).toBeGreaterThan(2 * 1920);
    expect(await inWorkspace(design, (workspace) => runBench(workspace))).toEqual({ cycles: 1, interval: 1 });
  });
});

test.concurrent.for([
  [3, 5],
  [5, 3],
  [7, 6],
])("a table of %i rows of %i is read as one, and is right", async ([rows, columns], { expect }) => {
  const values = times(rows, (row) => times(columns, (column) => (37 * row + 101 * column * (column + row)) % 256));
  const table = buildGraph("table", ({ input, loop, output, value }) => {
    const mask = input("mask", "u8");
    const inRow = (row) => loop("columns", row).map((entry) => entry.xor(mask));
    output("y", loop("rows", value(values).named("entries")).map(inRow));
  });
  const { breakdown } = (await runTrial({ seed: 1, graph: table, plan: {}, target: "xc7" })).estimate;
  // Six bits of address fit one lookup table, for each of eight bits.
  const forks = breakdown.filter(({ node }) => node?.endsWith("/item"));
  expect(sumOf(forks, ({ luts }) => luts)).toBeLessThanOrEqual(8);
});

test("a large table is in block RAM, and is right", async () => {
  const values = Array.from({ length: 300 }, (_, index) => (index * 7919) % 4001);
  const table = graph(
    [
      constant("table", values),
      node("entry", "fork", ["table"], { frontier: "f" }),
      input("x", "u4", "f"),
      node("z", "add", ["entry", "x"]),
      output("y", "z", "u13"),
    ],
    [{ id: "f", repeat: 300 }],
  );
  expect((await runTrial({ seed: 1, graph: table, plan: {}, target: "ice40" })).estimate.area.blockRams).toBe(2);
});
