import { describe, test } from "vitest";
import { analyse, checkNetlist, lint, runBench, runIcarus } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { synthesize, verilog, vhdl } from "../../src/index.js";
import { graphOf } from "../../src/model/check/check.js";
import { conditionOf } from "../../src/model/graph/graph.js";
import { CASES, caseNamed, oneIn, STYLES, TARGETS } from "../support/cases.js";

/** The bench holds the hardware to the simulator, and Icarus holds it to the independent outputs. */
async function check(expect, design, { graph, inputs, outputs }) {
  const { cycles, interval } = design.estimate;
  const steps = Number(/STEPS => (\d+)/.exec(design.files.find(({ role }) => role === "testbench").content)[1]);
  await inWorkspace(design, async (workspace) => {
    expect(await runBench(workspace)).toEqual({ cycles, interval });
    await analyse(workspace, "93");
    await workspace.exportVerilog();
    await checkNetlist(workspace, design.estimate.plan.clockNs !== undefined);
    const counts = await runIcarus(workspace, design, { ...inputs, ...outputs }, steps, 100 * steps * cycles);
    // Only the generated bench knows in which step a withheld value would have come.
    if (!graphOf(graph).nodes.some(conditionOf)) expect(counts).toEqual({ cycles, interval });
  });
  const { plan, target } = design.estimate;
  await inWorkspace(verilog({ graph, inputs, plan, target }), async (workspace) => {
    expect(await runBench(workspace)).toEqual({ cycles, interval });
    await lint(workspace);
  });
}

describe.concurrent.each(CASES)("$name", (one) => {
  const { graph, inputs, plans } = one;
  // The targets differ in how they use port registers, so each style meets both in turn.
  const runs = plans.flatMap((plan, position) =>
    STYLES.map((style, turn) => ({ ...plan, style, target: TARGETS[(position + turn) % 2] })),
  );
  test.for(oneIn(Math.min(5, runs.length), runs, CASES.indexOf(one)))(
    "is right with $factors in the $style style on $target",
    async ({ factors, cyclesAtMost, style, target }, { expect }) => {
      const design = vhdl({ graph, inputs, target, plan: { style, factors } });
      if (style === "lanes") expect(design.estimate.cycles).toBeLessThanOrEqual(cyclesAtMost);
      await check(expect, design, one);
    },
  );
});

describe.concurrent.each(STYLES)("mvp in the %s style", (style) => {
  test.for(oneIn(2, [4000, 2500, 2000, 1200, 800, 200], STYLES.indexOf(style)))(
    "meets %i ns",
    async (latencyNs, { expect }) => {
      const mvp = caseNamed("mvp");
      const design = synthesize({
        graph: mvp.graph,
        inputs: mvp.inputs,
        constraints: { latencyNs },
        search: { style },
      });
      expect(design.estimate.latencyNs).toBeLessThanOrEqual(latencyNs);
      // The first product is written out here, so the hardware must give it whatever the case's file says.
      const C = [[74, 90, 70, 69, 100, 91], ...mvp.outputs.C.slice(1)];
      await check(expect, design, { ...mvp, outputs: { C } });
    },
  );
});

const CLOCKED = ["fir", "sobel", "hog-dot", "mvp", "sort"].map(caseNamed);

describe.concurrent.each(CLOCKED)("$name at 12 ns", (one) => {
  const { graph, inputs, plans } = one;
  test.for(oneIn(2, [plans[0], plans.at(-1)], CLOCKED.indexOf(one)))(
    "is right with $factors, and loses no cycle between steps",
    async ({ factors, cyclesAtMost }, { expect }) => {
      const design = vhdl({ graph, inputs, target: "ice40", plan: { factors, clockNs: 12 } });
      expect(design.estimate.interval).toBeLessThanOrEqual(cyclesAtMost);
      expect(design.estimate.criticalPathNs).toBeLessThanOrEqual(12);
      await check(expect, design, one);
    },
  );
});
