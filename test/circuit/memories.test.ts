import { describe, expect, test } from "vitest";
import { runCircuitTrial } from "../../scripts/differential/circuit-trial.js";
import { runTrial } from "../../scripts/differential/trial.js";
import { place } from "../../scripts/flow/open-flow.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { randomStoragePlan } from "../../scripts/random/arrays.js";
import { workloads } from "../../scripts/random/workloads.js";
import { buildGraph, estimate, vhdl } from "../../src/index.js";
import { Random } from "../../src/model/support/random.js";
import { example, oneIn, readText, seeds } from "../support/cases.js";

const kernel = (name: string, size = 48) => workloads(size).find((graph) => graph.name === name);
const narrow = (graph, plan = {}, target = "ice40") =>
  estimate({ graph, target, plan: { elementsPerBeat: 1, ...plan } });
const sizesOf = ({ memories }) =>
  memories.map(({ kind, words, width, banks }) => `${kind} ${banks}x${words}x${width}`).sort();

describe("no memory that the job does not need", () => {
  test.each(["scan", "flattened", "parallel map"])("%s flows straight through, a number in each cycle", (name) => {
    expect(narrow(kernel(name))).toMatchObject({ memories: [], interval: 48 * 48, area: { blockRams: 0 } });
  });

  test("a product keeps one row of its first matrix, and none of its result", () => {
    expect(sizesOf(narrow(example("gemm32")))).toEqual(["ram 1x1024x8", "ram 1x32x8"]);
  });

  test("a window keeps only its lines, also behind another", () => {
    // Three lines are needed, and a fourth that costs no block lets the address come round by itself.
    expect(sizesOf(narrow(kernel("two blurs")))).toEqual([`ring 1x${4 * 48}x8`, `ring 1x${4 * 50}x8`]);
  });

  test("a filter's history is a ring, in the cycles that registers take", () => {
    const [auto, plain] = ["auto", "registers"].map((storage) =>
      estimate({ graph: example("fir128"), target: "ice40", plan: { storage } }),
    );
    expect(auto.memories).toContainEqual({
      nodes: ["samplesPast"],
      words: 128,
      width: 16,
      banks: 1,
      kind: "ring",
      blockRams: 1,
    });
    expect([auto.cycles, auto.interval, plain.cycles, plain.memories]).toEqual([128, 128, 128, []]);
  });

  test("arrays that are never alive together share a memory", () => {
    expect(narrow(example("smooth64")).memories.map(({ nodes }) => nodes)).toContainEqual(["rightLine", "downLine"]);
  });
});

describe("an array that a loop changes", () => {
  test("is cleared, changed and drained at one element a cycle", () => {
    const histogram = narrow(example("histogram"));
    expect([sizesOf(histogram), histogram.interval]).toEqual([["ram 1x256x13"], 256 + 4096 + 256]);
  });

  test("stays in place when a number of it is read before the loop inside", () => {
    const { memories, interval } = narrow(kernel("shortest paths"));
    expect(memories.map(({ words }) => words)).toEqual([24 * 24]);
    expect(interval).toBeLessThan(1.2 * 24 ** 3);
  });

  test.each([undefined, 9])("counts equal positions in a row, with a clock of %s", async (clockNs) => {
    const inputs = { image: [Array.from({ length: 4096 }, (_, index) => (index % 7 < 5 ? 200 : index % 3))] };
    const design = vhdl({
      graph: example("histogram"),
      inputs,
      target: "ice40",
      plan: { elementsPerBeat: 1, clockNs },
    });
    expect((await inWorkspace(design, (workspace) => runBench(workspace))).interval).toBe(4608);
  });
});

describe("lanes", () => {
  test("that are neighbours get a wide word", () => {
    const plan = { elementsPerBeat: 2, factors: { k: 2 } };
    expect(sizesOf(narrow(example("gemm32"), plan))).toContain("ram 1x16x16");
  });

  test.each([4, 3])("down a column get a bank each, at factor %i", (k) => {
    expect(sizesOf(narrow(example("gemm32"), { factors: { k } }))).toContain(`ram ${k}x${32 * Math.ceil(32 / k)}x8`);
  });
});

test("on xc4000, memories are CLB RAM", () => {
  const [auto, plain] = ["auto", "registers"].map((storage) => narrow(example("gemm32"), { storage }, "xc4000"));
  expect(auto.memories.map(({ words, blockRams }) => [words, blockRams])).toEqual([
    [1024, 0],
    [32, 0],
  ]);
  expect(auto.area.total).toBeLessThan(plain.area.total / 4);
});

test("with `registers`, not even a line buffer is RAM", () => {
  const areas = ["auto", "registers"].map(
    (storage) => estimate({ graph: example("sobel"), target: "ice40", plan: { storage } }).area,
  );
  expect(areas.map(({ blockRams }) => blockRams)).toEqual([2, 0]);
});

test("low bits that every reader shifts away are not stored", async () => {
  const graph = buildGraph("squares", ({ input, loop, output }) => {
    const squares = loop("square", input("x", "s8[40]")).map((x) => x.mul(x.add(3)));
    output(
      "y",
      loop("scale", squares.reverse()).map((square) => square.shr(7)),
    );
  });
  const { estimate: priced } = await runTrial({ seed: 1, graph, target: "ice40", plan: { elementsPerBeat: 1 } });
  // The products lie between -16,640 and 16,510, which takes 16 bits.
  expect(sizesOf(priced)).toEqual(["ram 1x40x9"]);
});

test("a memory names every array that lies in it", () => {
  const [{ nodes }] = narrow(example("fft256")).memories;
  expect(nodes).toEqual(["data", "x", "pairs", "spectrum"]);
});

test("the plan can keep one array in registers", () => {
  expect(narrow(example("gemm32"), { storage: { A: "registers" } }).memories.map(({ nodes }) => nodes)).toEqual([
    ["B"],
  ]);
});

test("the VHDL does not grow with an array", () => {
  const lines = (size: number) => {
    const graph = buildGraph("product", ({ input, loop, output }) => {
      const [a, b] = [input("a", `s8[${size}][${size}]`), input("b", `s8[${size}][${size}]`).transpose()];
      const dot = (row, column) => loop("k", row, column).reduce("s24", 0, (sum, x, y) => sum.add(x.mul(y)));
      output(
        "c",
        loop("i", a).map((row) => loop("j", b).map((column) => dot(row, column))),
      );
    });
    return vhdl({ graph, target: "ice40", plan: { elementsPerBeat: 1 } }).files[1].content.split("\n").length;
  };
  // A wider counter has more bits to decode, which may take a line or two.
  expect(lines(256)).toBeLessThan(1.03 * lines(32));
});

test.concurrent.for([
  ["buffer-256", 511],
  ["rom-nested", 2048],
  ["rom-lookup", 1],
])("%s is block RAM between whole ports, in the %i cycles that registers take", async ([name, cycles], { expect }) => {
  const design = vhdl(JSON.parse(readText(`test/cases/faults/${name}.json`)));
  const { logicCells, blockRams } = await place(design);
  expect(logicCells).toBeLessThanOrEqual(150);
  expect(design.estimate.area.blockRams).toBe(blockRams);
  expect(await inWorkspace(design, (workspace) => runBench(workspace))).toEqual({ cycles, interval: cycles });
});

test("a lane's copy of a table holds only the words that the lane reads", async () => {
  const graph = example("dense");
  const plan = { elementsPerBeat: 1, factors: { hidden: 8, features: 8 } };
  // Each of 64 lanes reads 48 weights of 8 bits, and a table of six inputs holds one bit of 64.
  const { breakdown } = estimate({ graph, plan, target: "xc7" });
  expect(breakdown.find(({ node }) => node === "hiddenWeights").luts).toBeLessThanOrEqual(64 * 8);
  const design = vhdl({ graph, plan, target: "xc7", steps: 2 });
  expect((await inWorkspace(design, (workspace) => runBench(workspace))).cycles).toBe(design.estimate.cycles);
});

describe.concurrent("a small", () => {
  const graphs = workloads(8);
  test.each(oneIn(4, graphs))("$name is right in GHDL and Icarus", (graph) =>
    runTrial({ seed: 1, graph, target: "ice40", plan: { elementsPerBeat: 1, storage: "ram" } }),
  );

  const draws = seeds(1, 2).flatMap((seed) => oneIn(2, graphs, 1).map((graph) => ({ seed, graph })));
  test.for(draws)("$graph.name is right under the random plan of seed $seed", async ({ seed, graph }, { expect }) => {
    const trial = {
      seed,
      graph,
      target: seed % 2 ? "ice40" : "xc4000",
      plan: randomStoragePlan(new Random(seed), graph),
    };
    // What is too large for the simulator of circuits goes to GHDL.
    await expect((async () => runCircuitTrial(trial) || (await runTrial(trial)))()).resolves.toBeTruthy();
  });
});
