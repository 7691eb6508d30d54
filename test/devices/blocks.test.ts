import { describe, expect, test } from "vitest";
import { runNetlist } from "../../scripts/flow/netlist.js";
import { pack } from "../../scripts/flow/open-flow.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { buildGraph, estimate, optimize, verilog, vhdl } from "../../src/index.js";
import { caseNamed, example, oneIn } from "../support/cases.js";

const blocksOf = ({ blockRams, dsps = 0, sprams = 0 }) => ({ blockRams, dsps, sprams });

const product = (a: string, b: string) =>
  buildGraph("product", ({ input, output }) => output("y", input("a", a).mul(input("b", b))));

const dot = (length: number, type = "s12") =>
  buildGraph("dot", ({ input, loop, output }) => {
    const pairs = loop("k", input("a", `${type}[${length}]`), input("b", `${type}[${length}]`));
    output(
      "y",
      pairs.reduce("s30", 0, (sum, a, b) => sum.add(a.mul(b))),
    );
  });

/** One of each thing that a family has a block for: a table, a buffer, a delay, wide and mixed products, and a choice. */
const mixture = buildGraph("mixture", ({ input, loop, output, value }) => {
  const gains = value([-300, 511, 7, 1000, -77, 256]);
  const samples = input("x", "s14[6]").reverse();
  const total = loop("k", samples, gains).reduce("s28", 0, (sum, x, gain) => sum.add(x.mul(gain)));
  const level = input("level", "u16");
  output("y", level.and(1).select(total.mul(level), total.mul(level.delay({ depth: 8 }))));
});

describe.concurrent("the netlist passes the bench, and has the blocks that were estimated:", () => {
  const repeated = buildGraph("repeated", ({ input, loop, output, value }) => {
    const widened = input("x", "s2").cast("u31").delay();
    const products = loop("k", value([widened, widened])).map((x) => x.cast("u14").mul(x.cast("s14")));
    output("y", products, "s29[2]");
  });
  const firstOfRow = buildGraph("first", ({ input, loop, output }) => {
    const products = loop("k", input("a", "s12[6]"), input("b", "s12[6]")).map((a, b) => a.mul(b));
    output("y", products.at(0).add(products.at(5)));
  });
  const frame = buildGraph("frame", ({ input, output }) => output("y", input("x", "u8[54][54]").transpose()));
  const { graph: fir128 } = caseNamed("fir128");
  test.for([
    ["fir128, in block RAMs", "ice40up", fir128, { elementsPerBeat: 1 }, { blockRams: 2, dsps: 1 }],
    ["a frame in a single-port RAM", "ice40up", frame, { elementsPerBeat: 1 }, { sprams: 1, blockRams: 0 }],
    ["a register between two blocks", "ice40up", dot(4), { factors: { k: 4 }, clockNs: 22 }, { dsps: 4 }],
    ["a sign that a join repeats", "ice40up", repeated, {}, { dsps: 1 }],
    ["a row of registers that nothing reads on the way", "xc7", firstOfRow, { factors: { k: 1 } }, { dsps: 1 }],
    ["fewer blocks than lanes", "ice40up", dot(5, "s8"), { factors: { k: 5 }, dsps: 3 }, { dsps: 3 }],
    ["a mixture", "ice40up", mixture, { elementsPerBeat: 1, storage: "ram" }, {}],
    ["a mixture", "ecp5", mixture, { elementsPerBeat: 1, storage: "ram" }, {}],
    ["a mixture", "xc7", mixture, { elementsPerBeat: 1, storage: "ram", clockNs: 8 }, {}],
  ])("%s on %s", async ([, target, graph, plan, expected], { expect }) => {
    const design = verilog({ graph, target, plan, steps: graph === frame ? 1 : graph === fir128 ? 2 : 12 });
    const cells = await runNetlist(design, target);
    expect(blocksOf(design.estimate.area)).toEqual(blocksOf(cells));
    expect(cells).toMatchObject(expected);
    expect(cells.dsps + cells.sprams).toBeGreaterThan(0);
  });
});

describe.concurrent.each(oneIn(3, ["ice40up", "ecp5", "xc7"]))("on %s", (target) => {
  test("gemm32 has Yosys's blocks, and nearly its cells", async ({ expect }) => {
    const design = verilog({
      graph: example("gemm32"),
      target,
      plan: { elementsPerBeat: 1, factors: { k: 4 } },
      steps: 1,
    });
    const { area } = design.estimate;
    const packed = await pack(design, target);
    expect(blocksOf(area)).toEqual(blocksOf(packed));
    expect(Math.abs((area.unit === "LC" ? area.total : area.luts) / packed.logicCells - 1)).toBeLessThan(0.15);
  });

  test("the VHDL of a mixture passes its bench", async ({ expect }) => {
    const design = vhdl({ graph: mixture, target, plan: { elementsPerBeat: 1, storage: "ram" }, steps: 12 });
    expect((await inWorkspace(design, (workspace) => runBench(workspace))).cycles).toBe(design.estimate.cycles);
  });
});

test.each([
  ["s16", "s16", [1, 1, 1]],
  ["u16", "u16", [1, 1, 1]],
  ["s24", "s18", [2, 2, 1]],
  ["s32", "s32", [4, 4, 5]],
  ["s5", "s5", [0, 0, 0]],
])("%s times %s takes %j blocks", (a, b, counts) => {
  expect(["ice40up", "ecp5", "xc7"].map((target) => estimate({ graph: product(a, b), target }).area.dsps)).toEqual(
    counts,
  );
});

test("a product by a constant stays in logic", () => {
  const graph = buildGraph("scaled", ({ input, output }) => output("y", input("x", "s16").mul(12345)));
  expect(estimate({ graph, target: "xc7" }).area.dsps).toBe(0);
});

test("a limit on blocks is used to the last, and the largest products get them", () => {
  const areaUnder = (dsps: number) =>
    estimate({ graph: dot(13), target: "ecp5", plan: { factors: { k: 13 }, dsps } }).area;
  const areas = [0, 1, 5, 12, 13, 99].map(areaUnder);
  expect(areas.map(({ dsps }) => dsps)).toEqual([0, 1, 5, 12, 13, 13]);
  expect(areas.map(({ luts }) => luts)).toEqual(areas.map(({ luts }) => luts).sort((a, b) => b - a));
  const graph = buildGraph("two", ({ input, output }) => {
    output("y", input("a", "s8").mul(input("b", "s8")).named("small"));
    output("z", input("c", "s16").mul(input("d", "s16")).named("large"));
  });
  const { breakdown } = estimate({ graph, target: "xc7", plan: { dsps: 1 } });
  expect(breakdown.filter(({ dsps }) => dsps).map(({ node }) => node)).toEqual(["large"]);
});

test("a search moves the products beyond its limit into logic, and its plan says so", () => {
  const request = { graph: dot(8), target: "xc7" };
  const found = optimize({ ...request, constraints: { cycles: 1, dsps: 3 } });
  expect([found.plan.dsps, found.estimate.area.dsps]).toEqual([3, 3]);
  expect(estimate({ ...request, plan: found.plan }).area).toEqual(found.estimate.area);
  expect(found.lowerBound).toBe(found.estimate.area.weighted);
});

test("fir128 on the UP5K takes one block and at most 320 logic cells", async () => {
  const { plan } = optimize({ graph: example("fir128"), constraints: { device: "UP5K", interval: 200 } });
  const packed = await pack(verilog({ graph: example("fir128"), target: "ice40up", plan, steps: 1 }), "ice40up");
  expect(packed.dsps).toBe(1);
  expect(packed.logicCells).toBeLessThanOrEqual(320);
});

test("gemm32 on the XC7A35T spends blocks before tables", () => {
  const constraints = { device: "XC7A35T", latencyNs: 40_000 };
  const { area, plan } = optimize({ graph: example("gemm32"), constraints, search: { effort: 40 } }).estimate;
  const lanes = Object.values(plan.factors).reduce((all, factor) => all * factor);
  expect(lanes).toBeGreaterThanOrEqual(4);
  expect(area.dsps).toBe(lanes);
});

test.each(["ecp5", "xc7"])("%s keeps a delay and a small array in LUT RAM", (target) => {
  const delayed = buildGraph("delayed", ({ input, output }) => output("y", input("x", "u8").delay({ depth: 16 })));
  expect(estimate({ graph: delayed, target }).memories).toMatchObject([{ words: 16, blockRams: 0 }]);
  expect(estimate({ graph: delayed, target }).area.flipFlops).toBeLessThan(48);
  const graph = buildGraph("reversed", ({ input, output }) => output("y", input("x", "u8[32]").reverse()));
  expect(estimate({ graph, target, plan: { elementsPerBeat: 1 } }).memories).toMatchObject([
    { words: 32, blockRams: 0 },
  ]);
});
