import { expect, test } from "vitest";
import { matrixProduct } from "../../bench/workloads.js";
import { buildGraph, estimate, optimize, pareto } from "../../src/index.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { perform, readQuery } from "../../src/operations/requests/perform.js";
import { example, readText, thrownBy } from "../support/cases.js";

const fault = (name: string) => JSON.parse(readText(`test/cases/faults/${name}.json`));

/** Unlike the library's, these reports come after every plan. */
const followed = (request, tell, shouldStop?) =>
  perform("optimize", request, { limits: DEFAULT_LIMITS, onProgress: (report) => tell(report()), shouldStop });

test("a factor with idle lanes is found where it is the smallest", () => {
  const request = fault("not-optimal");
  const ragged = estimate({ graph: request.graph, plan: { factors: { f: 3 } } });
  expect(ragged.area.total).toBe(108);
  expect(optimize(request).estimate.area.total).toBeLessThanOrEqual(108);
  expect(optimize({ ...request, search: { bitsPerCycle: {} } })).toMatchObject({
    plan: { factors: { f: 3 } },
    optimal: true,
  });

  const mvp = optimize({ graph: example("mvp"), constraints: { latencyNs: 162 } });
  expect(mvp).toMatchObject({
    plan: { factors: { rows: 4, cols: 6 } },
    optimal: true,
    outsideProof: ["bitsPerCycle by node"],
  });
});

test("a refusal's best is the best by the figure that was limited", () => {
  const request = fault("wrong-best");
  // With overlap, the limit is met.
  const { best, diagnostics } = thrownBy(() =>
    optimize({ ...request, search: { ...request.search, overlap: false, effort: 40 } }),
  );
  expect([best.interval, diagnostics[0].hint]).toEqual([127, expect.stringContaining("Ask for interval 127.")]);
});

test("constant coefficients have a floor, which proves a transform from few plans", () => {
  const { estimate: found, optimal, lowerBound, evaluated } = optimize(fault("slow-dct"));
  expect([optimal, lowerBound]).toEqual([true, found.area.total]);
  expect(evaluated).toBeLessThan(400);
});

test("a frame that no memory holds is refused from a few plans, by the node that needs it", () => {
  let plans = 0;
  const { diagnostics } = thrownBy(() => followed(fault("slow-deriche"), () => plans++));
  expect(diagnostics).toMatchObject([
    { message: expect.stringMatching(/^No plan meets/) },
    { node: "transpose", message: expect.stringContaining("memory for 131072 bits") },
  ]);
  expect(plans).toBeLessThan(10);
});

test("a frame that is far too large is refused soon, also where no floor sees it", () => {
  const source = `void turn(const unsigned char in[256][256], unsigned char out[256][256]) {
    unsigned char clipped[256][256];
    for (int y = 0; y < 256; y++) for (int x = 0; x < 256; x++) clipped[y][x] = in[y][x] > 200 ? 200 : in[y][x];
    for (int y = 0; y < 256; y++) for (int x = 0; x < 256; x++) out[y][x] = clipped[x][y] < 9 ? 9 : clipped[x][y];
  }`;
  let plans = 0;
  const { diagnostics } = thrownBy(() => followed({ source, constraints: { device: "HX8K" } }, () => plans++));
  expect(diagnostics[0]).toMatchObject({
    message: expect.stringContaining("ended before it had ruled out every plan"),
    hint: expect.stringContaining('set "external" to true'),
  });
  expect(plans).toBeLessThan(80);
});

test("lanes that would have to take turns on a memory are ruled out", () => {
  const request = { graph: example("histogram"), constraints: { device: "HX1K", cycles: 3000 } };
  expect(thrownBy(() => optimize(request)).diagnostics[0].message).toMatch(/^No plan meets/);
});

test("what a large space leaves outside its proof is named, unless the request has fixed it", () => {
  const request = { graph: matrixProduct(64), constraints: { cycles: 70_000 } };
  expect(optimize(request).outsideProof).toEqual(expect.arrayContaining(["storage", "overlap", "share"]));
  expect(optimize({ ...request, search: { share: 1 } }).outsideProof).not.toContain("share");
});

test("a search reports better plans as it goes, above a true bound, and a stop keeps the last", () => {
  const request = { graph: example("gemm32"), constraints: { device: "HX8K" } };
  const reports = [];
  const stopped = followed(
    request,
    (one) => reports.push(one),
    () => reports.length >= 12,
  );
  const led = reports.filter(({ lowerBound }) => lowerBound !== undefined);
  const latencies = led.map(({ best }) => best.latencyNs);
  expect(latencies).toEqual(latencies.toSorted((a, b) => b - a));
  expect(latencies.at(-1)).toBeLessThan(latencies[0]);
  for (const { best, lowerBound, gap } of led) {
    expect(lowerBound).toBeLessThanOrEqual(latencies.at(-1));
    expect(gap).toBeCloseTo(1 - lowerBound / best.latencyNs);
  }
  expect(stopped.lowerBound).toBeGreaterThanOrEqual(led.at(-1).lowerBound);
  expect(stopped).toMatchObject({
    plan: led.at(-1).best.plan,
    optimal: false,
    evaluated: 12,
    diagnostics: [{ code: "stopped" }],
  });
});

test("following a search does not change its answer", () => {
  const request = { graph: example("mvp"), constraints: { pins: 60, latencyNs: 2000 }, search: { effort: 60 } };
  expect(followed(request, () => undefined)).toEqual(optimize(request));
});

test("pareto trades block RAMs on request", () => {
  const request = {
    graph: buildGraph("line", ({ input, output }) => void output("y", input("x", "u8").delay({ depth: 64 }))),
    target: "ice40",
  };
  const [inRam, inLogic] = [estimate(request), estimate({ ...request, plan: { storage: "registers" } })];
  expect([inRam.area.blockRams, inLogic.area.blockRams]).toEqual([1, 0]);
  const areas = pareto({ ...request, search: { trade: ["blockRams"] } }).points.map(({ area }) => area);
  expect(areas).toEqual(expect.arrayContaining([inRam.area, inLogic.area]));
  expect(readQuery("pareto", [["trade", "dsps, blockRams"]]).settings).toEqual(
    readQuery("pareto", [
      ["trade", "dsps"],
      ["trade", "blockRams"],
    ]).settings,
  );
  expect(thrownBy(() => readQuery("pareto", [["trade", "rams"]])).code).toBe("wrong-value");
});
