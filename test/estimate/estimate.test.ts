import { describe, expect, test } from "vitest";
import { plainRtl, publishedRuns } from "../../scripts/calibrate/tables.js";
import { publishedErrors } from "../../scripts/calibrate/xc4000.js";
import { pack, place } from "../../scripts/flow/open-flow.js";
import { blocksFor } from "../../src/circuit/storage/blocks.js";
import { builtInTarget } from "../../src/estimate/targets/built-in.js";
import { fabricOf } from "../../src/estimate/targets/fabric.js";
import { buildGraph, estimate, vhdl } from "../../src/index.js";
import { CASES, example, readText, TARGETS, thrownBy } from "../support/cases.js";
import { command } from "../support/harness.js";
import { graph, input, output } from "../support/nodes.js";

const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);

test("xc4000 is near the published synthesis runs, and exact in cycles", () => {
  const errors = publishedErrors(builtInTarget("xc4000"));
  expect(publishedRuns()).toHaveLength(18);
  expect(errors.luts).toBeLessThanOrEqual(0.08);
  expect(errors.clbsWithoutCarry).toBeLessThanOrEqual(0.08);
  expect(errors.flipFlops).toBeLessThanOrEqual(0.04);
  expect(errors.periodNs).toBeLessThanOrEqual(0.06);
  for (const { plan, cycles } of publishedRuns())
    expect(estimate({ graph: example("mvp-7bit"), plan }).cycles).toBe(cycles);
});

describe.concurrent("ice40 against the open flow", () => {
  // A few small rows. `npm run accuracy` measures them all, and the means that the docs give.
  const rows = plainRtl().filter(({ name }) => ["mvp", "fir", "diamond", "hog-dot"].includes(name));
  test.for(rows)(
    "$name is priced near what it takes, which is less than plain RTL",
    async ({ graph, plan, logicCells }, { expect }) => {
      const design = vhdl({ graph, plan, target: "ice40" });
      const placed = await place(design);
      expect(placed.logicCells).toBeLessThan(0.85 * logicCells);
      expect(Math.abs(design.estimate.area.total / placed.logicCells - 1)).toBeLessThan(0.12);
      expect(Math.abs(design.estimate.periodNs / placed.periodNs - 1)).toBeLessThan(0.25);
    },
  );
});

describe.each(CASES)("$name", ({ graph, plans }) => {
  test.each(TARGETS)("has a breakdown and a path that add up on %s", (target) => {
    const ids = [null, ...graph.nodes.map(({ id }) => id)];
    for (const { factors } of plans) {
      const found = estimate({ graph, target, plan: { factors } });
      const { area, breakdown, criticalPath, criticalPathNs } = found;
      for (const key of ["total", "luts", "flipFlops"]) expect(sum(breakdown, key)).toBe(area[key]);
      for (const { node, part } of breakdown) expect(part === "control").toBe(node === null);
      expect(ids).toEqual(expect.arrayContaining([...breakdown, ...criticalPath].map(({ node }) => node)));
      expect(criticalPath.at(-1).arrivalNs).toBe(criticalPathNs);
      expect(sum(criticalPath, "logicNs") + sum(criticalPath, "wireNs")).toBeCloseTo(criticalPathNs, 0);
      expect(found.latencyNs).toBeCloseTo(found.cycles * found.periodNs, 6);
      expect(area.total).toBeGreaterThanOrEqual((area.luts - 1) / (target === "xc4000" ? 2 : 1));
      expect(estimate({ graph, target, plan: found.plan })).toEqual(found);
    }
  });
});

test("the worst paths come worst first, and the nodes of the first have no slack", () => {
  const { paths, slack, criticalPath, criticalPathNs } = estimate({ graph: example("hog-dot"), paths: 3, slack: true });
  expect(paths.map(({ delayNs }) => delayNs)).toEqual([
    criticalPathNs,
    ...paths
      .slice(1)
      .map(({ delayNs }) => delayNs)
      .sort((a, b) => b - a),
  ]);
  expect(paths).toHaveLength(3);
  const slackOf = new Map(slack.map(({ node, slackNs }) => [node, slackNs]));
  for (const { node } of criticalPath.filter(({ node }) => node)) expect(slackOf.get(node)).toBe(0);
  expect(Math.max(...slackOf.values())).toBeGreaterThan(0);
});

test("the path explains the period also where a later frontier drops the value", () => {
  const dropped = buildGraph("dropped", ({ input, loop, output }) => {
    const total = loop("sum", input("xs", "u12[9]")).reduce("u16", 0, (sum, x) => sum.add(x.mul(x)));
    const constant = loop("drop", 1).reduce("u16", total, () => 1);
    output("y", constant);
  });
  const { criticalPath, criticalPathNs } = estimate({ graph: dropped, plan: { factors: { sum: 9 } } });
  expect(criticalPath.at(-1).arrivalNs).toBe(criticalPathNs);
});

test("the device is the smallest that holds both the area and the pins", () => {
  const wire = (width) => estimate(graph([input("x", `u${width}`), output("y", "x", `u${width}`)]));
  expect([29, 30, 221, 222].map((width) => [wire(width).pins, wire(width).device])).toEqual([
    [64, "XC4002XL"],
    [66, "XC4005XL"],
    [448, "XC4085XL"],
    [450, null],
  ]);
  expect(wire(222).diagnostics[0].hint).toContain("narrower");
});

test("a target of the user's own is used, and checked", () => {
  const own = JSON.parse(readText("targets/ice40.json"));
  const request = { graph: example("fir"), target: own };
  const stock = estimate({ ...request, target: "ice40" });
  expect(estimate(request)).toEqual(stock);
  const slower = { ...own, name: "slow", delays: { ...own.delays, lut: 2 * own.delays.lut } };
  expect(estimate({ ...request, target: slower }).periodNs).toBeGreaterThan(stock.periodNs);
  expect(
    thrownBy(() => estimate({ ...request, target: { ...own, delays: { ...own.delays, lut: -1 } } })).diagnostics[0]
      .pointer,
  ).toBe("/target/delays/lut");
});

test("a delay one word past 16 block RAMs takes the 17 that synthesis gives it", async () => {
  const design = vhdl({ graph: JSON.parse(readText("test/cases/faults/delay-4097-15.json")), target: "ice40" });
  expect([design.estimate.area.blockRams, (await pack(design)).blockRams]).toEqual([17, 17]);
});

// In each, the shapes 256 by 16 and 512 by 8 weigh the same. The counts are those of Yosys's memory_libmap.
test.each([
  [2561, 15, 12],
  [2561, 31, 24],
  [4097, 31, 35],
])("a memory of %i words of %i bits takes %i block RAMs, in any order of the shapes", (words, width, blocks) => {
  const fabric = fabricOf(builtInTarget("ice40"));
  for (const blockRamShapes of [fabric.blockRamShapes, fabric.blockRamShapes.toReversed()])
    expect(blocksFor({ ...fabric, blockRamShapes }, words, width, true).blocks).toBe(blocks);
});

test("a blur whose weights are powers of two needs no adder for them", async () => {
  const graph = buildGraph("blur", ({ input, loop, output, value }) => {
    const taps = loop("taps", input("x", "u8[9]"), value([1, 2, 1, 2, 4, 2, 1, 2, 1]));
    output("y", taps.reduce("u12", 0, (sum, x, weight) => sum.add(x.mul(weight))).shr(4));
  });
  const design = vhdl({ graph, target: "ice40", plan: { factors: { taps: 3 } } });
  // The same plan as plain RTL takes 226.
  expect((await pack(design)).logicCells).toBeLessThan(200);
});

test("an estimate does not depend on which target the process priced a multiplier for before", () => {
  const product = buildGraph("product", ({ input, output }) => output("y", input("a", "s13").mul(input("b", "s7"))));
  const alone = command(["estimate", "-", "--target", "ice40", "--json"], { input: JSON.stringify(product) });
  estimate({ graph: product, target: "xc4000" });
  expect(estimate({ graph: product, target: "ice40" }).area).toEqual(JSON.parse(alone.stdout).area);
});
