import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { runLargeTrial, UNFOLDINGS } from "../../scripts/differential/large-trial.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { LARGE_CASES, oneIn } from "../support/cases.js";
import { command, scratch } from "../support/harness.js";

// `npm run test:large` tries more plans.

const SAMPLE = oneIn(3, LARGE_CASES);

describe.concurrent.each(SAMPLE)("$name gives its expected outputs", (one) => {
  const { name } = one;
  const elementsPerBeat = name === "fft256" ? 2 : 1;
  const [unfolded] = UNFOLDINGS[name];
  const runs = [
    [{}, "vhdl"],
    [unfolded, "vhdl"],
    [unfolded, "verilog"],
  ];
  test.each(oneIn(runs.length, runs, SAMPLE.indexOf(one)))("with the factors %o in %s", (factors, language) =>
    runLargeTrial(name, { elementsPerBeat, factors }, "ice40", language),
  );
});

test("the README's matrix product passes its bench, and is placed on the HX8K with its pins", async ({ expect }) => {
  const out = scratch();
  const limits = ["--target", "ice40", "--device", "HX8K", "--latency-ns", "1ms"];
  const { status, stdout } = command(["synthesize", "examples/gemm32.json", ...limits, "--out", out, "--json"]);
  expect(status).toBe(0);
  const answer = JSON.parse(stdout);
  const { cycles, interval, area, pins } = answer.estimate;
  const files = answer.files.map((file) => ({ ...file, content: readFileSync(join(out, file.name), "utf8") }));
  await inWorkspace({ ...answer, files }, async (workspace) => {
    expect(await runBench(workspace)).toEqual({ cycles, interval });
    await workspace.exportVerilog();
    await workspace.yosys("synth_ice40 -top gemm32 -json d.json");
    await workspace.run("nextpnr-ice40", "--hx8k --package ct256 --json d.json -q --report r.json".split(" "));
    const { utilization, fmax } = JSON.parse(await workspace.read("r.json"));
    expect([utilization.ICESTORM_RAM.used, utilization.SB_IO.used]).toEqual([area.blockRams, pins]);
    // The same product, written directly as RTL, takes 335 cells.
    expect(utilization.ICESTORM_LC.used).toBeLessThan(1.3 * 335);
    expect((cycles * 1000) / Object.values(fmax)[0].achieved).toBeLessThan(1e6);
  });
});
