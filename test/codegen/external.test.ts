import { describe, expect, test } from "vitest";
import { bestDirectMapped, dericheOf, rotate } from "../../scripts/accuracy/external.js";
import { runCircuitTrial } from "../../scripts/differential/circuit-trial.js";
import { drawExternalTrial, runTrial } from "../../scripts/differential/trial.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { buildGraph, estimate, optimize, partition, verilog, vhdl } from "../../src/index.js";
import { example, IS_THOROUGH, seeds, thrownBy } from "../support/cases.js";
import { command } from "../support/harness.js";

const FRAMES = { "rows/results": "external", "columns/results": "external" } as const;

const transposing = (rows: number, columns: number) =>
  buildGraph("turn", ({ input, output }) => output("y", input("x", `u12[${rows}][${columns}]`).transpose()));

const planFor = (storage, more = {}) => ({ elementsPerBeat: 1, storage, ...more });
const kindsOf = ({ memories }) => memories.map(({ kind }) => kind);

describe("Deriche's filter", () => {
  test("meets 40 ms a frame on an LFE5U-25F, with the frames that the search has put off the chip", () => {
    const request = { graph: dericheOf(512), constraints: { device: "LFE5U-25F", intervalNs: 40e6 } };
    const { plan, estimate: found, outsideProof } = optimize({ ...request, search: { external: true, effort: 12 } });
    expect(plan.storage).toEqual(FRAMES);
    expect(found.intervalNs).toBeLessThanOrEqual(40e6);
    expect(found.area.blockRams).toBeLessThanOrEqual(56);
    expect(found.external).toMatchObject({ bytes: 2 * 512 * 512 * 2, exact: true });
    expect(outsideProof).toContain("external");
    expect(estimate({ graph: request.graph, target: "ecp5", plan })).toMatchObject({
      area: found.area,
      cycles: found.cycles,
    });
  });

  test("fits the HX8K at 128 by 128", () => {
    const { device, area, pins } = estimate({ graph: dericheOf(128), target: "ice40", plan: planFor(FRAMES) });
    expect([device, area.blockRams <= 32, pins <= 206]).toEqual(["HX8K", true, true]);
  });

  test.concurrent.each([vhdl, verilog])("passes its bench with slow and erratic memories, by %o", async (write) => {
    const graph = dericheOf(IS_THOROUGH ? 32 : 10);
    const design = write({
      graph,
      target: "ice40",
      plan: planFor(FRAMES, { memoryLatency: 3, tileWords: 40 }),
      steps: 2,
    });
    const { cycles, interval } = design.estimate;
    expect(await inWorkspace(design, runBench)).toEqual({ cycles, interval });
  });
});

test("a rotation takes at most two thirds of the cycles that it would behind a direct-mapped cache", async () => {
  const [side, angles] = [64, [0, 30, 60, 90]];
  const { cycles, words } = await rotate(side, angles, { tileWords: 256 });
  expect(words).toBe(512);
  expect(cycles / bestDirectMapped(side, words, angles).cycles).toBeLessThanOrEqual(2 / 3);
});

describe.concurrent("random graphs with external arrays", () => {
  const small = (seed: number) => {
    const { graph, plan, target } = drawExternalTrial(seed);
    const { external, interval } = estimate({ graph, target, plan: { ...plan, clockNs: undefined } });
    return external && interval < (external.exact ? 600 : 4000);
  };
  const chosen = seeds(IS_THOROUGH ? 200 : 16)
    .filter(small)
    .slice(0, IS_THOROUGH ? 200 : 3);

  test("are drawn", () => expect(chosen.length).toBeGreaterThan(1));
  test.each(chosen)("pass their benches in both languages, on seed %i", (seed) => runTrial(drawExternalTrial(seed)));
});

test.each([
  [
    "rows that cross pages",
    buildGraph("wide", ({ input, output }) => output("y", input("x", "u600[5][13]").reverse())),
    "x",
  ],
  ["a short last tile", transposing(7, 5), "x"],
])("an AXI4 memory written apart from the bench's finds no fault with %s", (_, graph, id) => {
  const plan = planFor({ [id]: "external" }, { memoryLatency: 2, tileWords: 14 });
  expect(estimate({ graph, target: "ice40", plan }).external.exact).toBe(true);
  for (const seed of seeds(2, 8))
    expect(runCircuitTrial({ seed, graph, plan, target: "ice40" }, Infinity), `seed ${seed}`).toBe(true);
});

describe("a bench fails", () => {
  const design = () =>
    verilog({
      graph: transposing(4, 5),
      target: "ice40",
      plan: planFor({ x: "external" }, { memoryLatency: 2 }),
      steps: 2,
    });
  const broken = (port: string, value: string) => {
    const { files, ...rest } = design();
    const driver = new RegExp(`assign ${port} = [^;]*;`);
    expect(files.some(({ content }) => driver.test(content))).toBe(true);
    const changed = files.map((file) =>
      file.role === "design" ? { ...file, content: file.content.replace(driver, `assign ${port} = ${value};`) } : file,
    );
    return inWorkspace({ ...rest, files: changed }, runBench);
  };

  test.concurrent.each([
    ["memory_error", "1'b0", /does not report the memory's error/],
    ["m_axi_wlast", "1'b0", /wlast is wrong/],
    ["m_axi_araddr", "12'd4090", /past the memory's end/],
  ])("if %s is %s", (port, value, message) => expect(broken(port, value)).rejects.toThrow(message));
});

describe("an estimate", () => {
  test("gives the bytes, the traffic and the buffers, and a column takes far less than a burst for each number", () => {
    const { external, memories, interval, pins } = estimate({
      graph: transposing(64, 64),
      target: "ice40",
      plan: planFor({ x: "external" }),
    });
    expect(external).toEqual({ bytes: 64 * 64 * 2, bytesPerStep: 2 * 64 * 64 * 2, exact: true });
    expect(kindsOf({ memories })).toEqual(["external", "buffer", "buffer"]);
    expect(interval).toBeLessThan((64 * 64 * 16) / 3);
    expect(pins).toBeGreaterThan(
      estimate({ graph: transposing(64, 64), target: "ice40", plan: planFor("auto") }).pins + 80,
    );
  });

  test("takes longer for a slower memory", () => {
    const [quick, slow] = [4, 60].map((memoryLatency) =>
      estimate({ graph: transposing(32, 32), plan: planFor({ x: "external" }, { memoryLatency }) }),
    );
    expect(slow.cycles).toBeGreaterThan(2 * quick.cycles);
  });

  test("of a deep delay is exact, and that of an array that is changed in place is a bound", () => {
    const graph = buildGraph("echo", ({ input, output }) =>
      output("y", input("x", "u8").delay({ depth: 100_000 }).named("past")),
    );
    const line = estimate({ graph, target: "ice40", plan: { storage: { past: "external" } } });
    expect(line).toMatchObject({ external: { bytesPerStep: 2, exact: true }, area: { blockRams: 2 } });
    const bins = example("histogram").nodes.find(({ kind }) => kind === "iterate").id;
    const changed = estimate({ graph: example("histogram"), target: "ice40", plan: planFor({ [bins]: "external" }) });
    expect([changed.external.exact, kindsOf(changed).includes("cache")]).toEqual([false, true]);
  });

  test("warns of an array that stays on the chip, and has no master then", () => {
    const {
      diagnostics,
      bus,
      estimate: priced,
    } = verilog({ graph: transposing(3, 3), plan: { storage: { x: "external" } } });
    expect(diagnostics).toMatchObject([
      { code: "ignored", pointer: "/plan/storage/x", hint: expect.stringContaining("elementsPerBeat") },
    ]);
    expect([bus, priced.external]).toEqual([undefined, undefined]);
  });
});

test("a search leaves on the chip what fits there, and keeps the master's pins within the limit", () => {
  const request = { graph: transposing(64, 64), target: "ice40", search: { external: true, effort: 30 } };
  expect(optimize({ ...request, constraints: { device: "HX8K" } }).estimate.external).toBeUndefined();
  const { estimate: found } = optimize({ ...request, constraints: { blockRams: 4, pins: 150, area: 1000 } });
  expect([found.external.exact, found.area.blockRams <= 4, found.pins <= 150]).toEqual([true, true, true]);
});

test("a frame that no device holds is told that external memory would help, and it does", () => {
  const request = { graph: transposing(256, 256), target: "ice40" };
  const { diagnostics } = thrownBy(() =>
    optimize({ ...request, constraints: { device: "HX8K" }, search: { effort: 4 } }),
  );
  expect(diagnostics[0].hint).toContain('Or set "external" to true: a plan then meets them, with "x"');
  const { hint } = estimate({ ...request, plan: { elementsPerBeat: 1 } }).diagnostics.find(
    ({ code }) => code === "no-device",
  );
  const [, storage] = /Or try to set "storage" to (.*): HX8K holds the rest/.exec(hint);
  expect(estimate({ ...request, plan: planFor(JSON.parse(storage)) })).toMatchObject({
    device: expect.stringMatching(/^HX/),
    external: { exact: true },
  });
});

test.concurrent.each([
  [{ over: "devices", language: "vhdl" }],
  [{ over: "configurations", batch: 30, reloadNs: 1e6, language: "verilog" }],
])("a part of a partition has its own external memory, with %o", async (fields) => {
  const graph = buildGraph("echoes", ({ input, output }) => {
    const late = input("x", "u16").delay({ depth: 40 }).named("late");
    output("y", late.delay({ depth: 3000 }).delay({ depth: 3000 }));
  });
  const search = { storage: { late: "external" }, memoryLatency: 2 };
  const answer = partition({ graph, constraints: { device: "HX8K", blockRams: 14 }, search, steps: 60, ...fields });
  expect(answer.parts.map((part) => part.estimate.external?.exact)).toEqual([true, undefined]);
  await inWorkspace(answer, runBench);
});

test("the command names the master's traffic", () => {
  const flags = [
    "--target",
    "ice40",
    "--elements-per-beat",
    "1",
    "--storage",
    "image=external",
    "--memory-latency",
    "8",
  ];
  const { stdout } = command(["estimate", "examples/external/rotate.c", ...flags]);
  expect(stdout).toMatch(/external +16384 bytes; \d+ moved in a step at most/);
});
