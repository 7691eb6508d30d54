import { expect, test } from "vitest";
import { runBitstream } from "../../scripts/flow/bitstream.js";
import { build, buildGraph } from "../../src/index.js";
import { example, oneIn } from "../support/cases.js";

const DESIGNS = [
  ["fir", "HX1K", { interval: 4 }, "icarus"],
  ["sobel1920", "HX8K", { interval: 1 }, "verilator"],
  ["gemm32", "HX8K", { cycles: 40_000 }, "verilator"],
  ["histogram", "UP5K", { cycles: 5000 }, "icarus"],
] as const;

test.each(oneIn(DESIGNS.length, DESIGNS))(
  "the bitstream of %s for the %s passes its bench",
  async (name, device, limits, simulator) => {
    const request = { graph: example(name), constraints: { device, ...limits }, search: { effort: 10 } };
    const built = await build(request, { placer: "defactor" });
    expect(await runBitstream(built, simulator)).toMatch(
      new RegExp(`^PASS: steps=\\d+ cycles=${built.estimate.cycles} `, "m"),
    );
  },
);

const FRAME = buildGraph("frame", ({ input, output }) => output("y", input("x", "u8[54][54]").transpose()));

test.each(
  oneIn(2, [
    ["a single-port RAM", FRAME, { sprams: 1 }, []],
    ["a DSP block", example("fir"), { dsps: 1 }, ["untimed"]],
  ]),
)("%s of an UltraPlus is placed and routed", async (_, graph, blocks, codes) => {
  const request = { graph, constraints: { device: "UP5K", clockNs: 50 }, search: { effort: 1, elementsPerBeat: 1 } };
  const { estimate, placed, diagnostics = [] } = await build(request, { placer: "defactor" });
  expect(estimate.area).toMatchObject(blocks);
  expect(placed).toMatchObject({ blockRams: estimate.area.blockRams, dsps: estimate.area.dsps, meetsLimits: true });
  expect(diagnostics.map(({ code }) => code)).toEqual(codes);
});
