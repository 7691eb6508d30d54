import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compareWithGcc, trialOf } from "../../../scripts/c/compare.js";
import { runCircuitTrial } from "../../../scripts/differential/circuit-trial.js";
import { runBench } from "../../../scripts/flow/simulators.js";
import { inWorkspace } from "../../../scripts/flow/workspace.js";
import { randomC } from "../../../scripts/random/c/program.js";
import { estimate, importGraph, verilog, vhdl } from "../../../src/index.js";
import { example, oneIn, ROOT, readText, SEED, seeds } from "../../support/cases.js";

const sourceOf = (name: string) => readText(`examples/c/${name}.c`);
const KERNELS = readdirSync(`${ROOT}examples/c`)
  .map((file) => file.replace(".c", ""))
  .filter((name) => !/\bfloat\b/.test(sourceOf(name)));
const NARROW = { target: "ice40", plan: { elementsPerBeat: 1 } };

describe.concurrent(`with seed ${SEED}`, () => {
  const benches = KERNELS.flatMap((name) => [verilog, vhdl].map((write) => ({ name, write })));
  const sampled = oneIn(3, benches);
  // A bench holds the simulator's values, which have just been held against gcc's.
  test.for(KERNELS)("%s gives gcc's outputs, in the simulator and in any sampled bench", async (name, { expect }) => {
    const source = sourceOf(name);
    const steps = /static (?!const|inline)[^(]*;/.test(source) ? 12 : 2;
    const { inputs } = await compareWithGcc(source, steps, SEED);
    for (const { write } of sampled.filter((bench) => bench.name === name)) {
      const design = write({ source, inputs, steps, ...NARROW });
      const { cycles, interval } = design.estimate;
      expect(await inWorkspace(design, runBench)).toEqual({ cycles, interval });
    }
  });
});

test.concurrent.each(seeds(16, 200))(
  "the random program of seed %i agrees with gcc, also as a circuit",
  async (seed) => {
    const { graph } = await compareWithGcc(randomC(seed), 6, seed);
    runCircuitTrial(trialOf(graph, seed));
  },
);

test.each(["gemm32", "fir128", "stencil64", "histogram"])("%s costs in C what its graph does", (name) => {
  const fromC = estimate({ source: sourceOf(name), ...NARROW });
  const drawn = estimate({ graph: example(name), ...NARROW });
  expect(fromC.area.total).toBeLessThanOrEqual(1.15 * drawn.area.total);
  expect(fromC.cycles).toBeLessThanOrEqual(1.15 * drawn.cycles);
  expect(fromC.area.blockRams).toBeLessThanOrEqual(drawn.area.blockRams);
});

test.each(["fir", "gemm32", "fir128", "stencil64"])("%s needs no lookup and no update", (name) => {
  const kinds = importGraph({ source: sourceOf(name) }).graph.nodes.map(({ kind }) => kind);
  expect(kinds).toContain("fork");
  expect(kinds.filter((kind) => kind === "lookup" || kind === "update")).toEqual([]);
});

test("the README starts from the ten lines of fir.c", () => {
  expect(readText("README.md")).toContain(`\`\`\`c\n${sourceOf("fir")}\`\`\``);
  expect(sourceOf("fir").match(/^.+$/gm)).toHaveLength(10);
});
