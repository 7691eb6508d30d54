import { describe, expect, test } from "vitest";
import { runCircuitTrial } from "../../scripts/differential/circuit-trial.js";
import { runTrial } from "../../scripts/differential/trial.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { buildGraph, estimate, neighbourhood, optimize, verilog } from "../../src/index.js";
import { example, STYLES, thrownBy } from "../support/cases.js";

const echo = (depth: number) =>
  buildGraph("echo", ({ delay, input, output }) => {
    const past = delay("u8", { depth, init: 7 });
    const sum = input("x", "u8").add(past.shr(1));
    past.feed(sum);
    output("y", sum);
  });

const lines = buildGraph("lines", ({ input, loop, output }) =>
  loop("rows", 4).forEach(() => {
    loop("cols", 6).forEach(() => {
      const x = input("x", "u4");
      output("y", x.add(x.delay({ depth: 6 })).add(x.delay()));
    });
  }),
);

describe("rootFactor", () => {
  test.each([1, 2, 3, 4, 7, 70])("deals a delay of depth %i out over any count of lanes", (depth) => {
    for (const rootFactor of [2, 3, 4])
      expect(runCircuitTrial({ seed: depth, graph: echo(depth), plan: { rootFactor }, target: "ice40" })).toBe(true);
  });

  test("widens every port, and counts for the whole group", async () => {
    const design = verilog({
      graph: echo(1),
      plan: { rootFactor: 3, clockNs: 30 },
      target: "ice40",
      inputs: { x: [1, 2, 3, 4] },
    });
    expect(design.ports).toMatchObject([
      { width: 24, elementsPerBeat: 3 },
      { width: 27, elementsPerBeat: 3 },
    ]);
    expect(design.estimate).toMatchObject({ interval: 1, intervalNs: 30, stepNs: 10, pins: 2 + 26 + 29 });
    expect(await inWorkspace(design, runBench)).toMatchObject({ interval: 1 });
  });

  test("takes no more block RAM for a line buffer", () => {
    const blocks = (rootFactor: number) =>
      estimate({ graph: example("sobel1920"), target: "ice40", plan: { rootFactor } }).area.blockRams;
    expect([2, 4].map(blocks)).toEqual([8, 8]);
  });
});

describe("widenPorts", () => {
  test.each([
    [{ "rows/cols": 2 }, 2, 12],
    [{ "rows/cols": 6, rows: 2 }, 12, 2],
  ])("with the factors %j carries %i values a beat", async (factors, count, interval) => {
    const design = await runTrial({ seed: 1, graph: lines, plan: { factors, widenPorts: true }, target: "ice40" });
    expect(design.ports.map(({ elementsPerBeat }) => elementsPerBeat)).toEqual([count, count]);
    expect(design.estimate.interval).toBe(interval);
  });

  test.each([
    ["pinned", "widenPorts", { factors: { "rows/cols": 2 } }],
    ["pinned", "does not divide", { factors: { "rows/cols": 4 }, widenPorts: true }],
    ["pinned", "middle of", { factors: { rows: 2 }, widenPorts: true }],
    ["pinned", "far apart", { factors: { "rows/cols": 2 }, widenPorts: true, style: "split" }],
    ["pinned", "side by side", { rootFactor: 2 }],
  ])("is refused as %s: %s", (code, words, plan) => {
    const { diagnostics } = thrownBy(() => estimate({ graph: lines, plan }));
    expect(diagnostics).toMatchObject([{ code }]);
    expect(diagnostics[0].message + diagnostics[0].hint).toContain(words);
  });
});

test("wide ports go neither with narrow ones nor with a condition", () => {
  expect(thrownBy(() => estimate({ graph: example("mvp"), plan: { rootFactor: 2, elementsPerBeat: 1 } })).code).toBe(
    "conflicting-options",
  );
  expect(thrownBy(() => estimate({ graph: example("run-length"), plan: { rootFactor: 2 } })).code).toBe(
    "conflicting-options",
  );
});

test.each(STYLES)("a frontier that holds only delays takes any factor in the %s style", (style) => {
  for (const depth of [1, 2, 6, 8]) {
    const graph = buildGraph("past", ({ input, loop, output }) =>
      output(
        "y",
        loop("each", input("x", "u4[6]")).map((x) => x.sub(x.delay({ depth, init: 3 }))),
      ),
    );
    expect(neighbourhood(graph).vertices[1]).toMatchObject({ pinned: false, pinnedBy: null });
    for (const each of [2, 4, 6])
      expect(runCircuitTrial({ seed: depth, graph, plan: { style, factors: { each } }, target: "xc4000" })).toBe(true);
  }
});

test("a search widens ports only for stepNs, and no further than it must", () => {
  const ask = (graph, constraints) =>
    optimize({ graph, target: "ice40", constraints: { clockNs: 20, ...constraints } });
  expect(thrownBy(() => ask(echo(4), { intervalNs: 7 })).code).toBe("infeasible");
  expect(ask(echo(4), { stepNs: 7 }).plan.rootFactor).toBe(3);
  expect(ask(echo(4), { stepNs: 20 }).plan.rootFactor).toBeUndefined();
  expect(ask(lines, { stepNs: 170 }).plan).toMatchObject({ widenPorts: true, factors: { rows: 1, "rows/cols": 3 } });
});
