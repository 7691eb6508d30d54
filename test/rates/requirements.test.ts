import { describe, test } from "vitest";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { estimate, synthesize, verilog } from "../../src/index.js";
import { example, readText } from "../support/cases.js";

// A rate and a clock go in, and nothing else. `npm run accuracy rates` places these designs too.

const fault = (name: string) => JSON.parse(readText(`test/cases/faults/${name}.json`));
const onIce40 = (name: string, constraints: object) => ({ graph: example(name), target: "ice40", constraints });

/** The design of a request, which has passed its bench, and whose plan gives the same again. */
async function met(expect, request, steps?: number) {
  const design = synthesize({ ...request, language: "verilog", steps });
  const { cycles, interval } = design.estimate;
  expect(await inWorkspace(design, runBench)).toEqual({ cycles, interval });
  expect(estimate({ graph: request.graph, target: "ice40", plan: design.plan })).toEqual(design.estimate);
  return design;
}

const areaOf = ({ breakdown }, pattern: RegExp) =>
  breakdown.filter(({ node, total }) => total > 0 && pattern.test(node)).length;

describe.concurrent("the search", () => {
  test("gives a DCT a sample on every cycle, within the HX8K", async ({ expect }) => {
    expect((await met(expect, fault("dct-at-rate"), 3)).estimate).toMatchObject({
      interval: 64,
      device: expect.stringMatching(/^HX[48]K$/),
    });
  });

  test("runs four biquads at 48 MHz on less than one whole multiplier", async ({ expect }) => {
    const { estimate: found } = await met(expect, fault("biquad-48MHz"), 6);
    expect(found.intervalNs).toBeLessThanOrEqual(20833);
    expect(found.plan).toMatchObject({ factors: { sec: 1, "sec/mac": 1 }, bitsPerCycle: 1 });
  });

  test("filters 1080p60 at half its pixel rate", async ({ expect }) => {
    const { plan, estimate: found } = await met(
      expect,
      onIce40("sobel1920", { stepNs: "148.5MHz", clockNs: "74.25MHz" }),
      4000,
    );
    expect([plan.rootFactor, found.interval]).toEqual([2, 1]);
    expect(found.area.total).toBeLessThanOrEqual(1280);
  });

  test("meets 12 ns with lms", async ({ expect }) => {
    const { estimate: found } = await met(expect, onIce40("lms", { clockNs: 12, interval: 12 }));
    expect(found.criticalPathNs).toBeLessThanOrEqual(12);
    expect(found.slowLoops).toMatchObject([{ node: "weights" }]);
  });

  test("gives both layers of dense one multiplier", async ({ expect }) => {
    const design = await met(expect, onIce40("dense", { device: "HX8K", intervalNs: "60us" }), 2);
    expect(areaOf(design.estimate, /Product$/)).toBe(1);
    const text = verilog({
      graph: example("dense"),
      target: "ice40",
      plan: { ...design.plan, clockNs: undefined },
      steps: 1,
    }).files[1].content;
    expect(text.match(/^ *dense_df_multiplier\w* u_/gm)).toHaveLength(1);
  });

  test("gives the four passes of smooth64 one filter, and one frame", async ({ expect }) => {
    const { estimate: found } = await met(expect, onIce40("smooth64", { device: "HX8K", intervalNs: "250us" }), 2);
    expect([areaOf(found, /Mix$/), areaOf(found, /Y$/), found.area.blockRams]).toEqual([1, 1, 9]);
  });
});
