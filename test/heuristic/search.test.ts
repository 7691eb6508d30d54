import { expect, test } from "vitest";
import { chainOfFrontiers, matrixProduct } from "../../bench/workloads.js";
import { buildGraph, estimate, optimize, pareto } from "../../src/index.js";
import { example, TARGETS, thrownBy } from "../support/cases.js";

test("greedy's trace has each move, with the published cost", () => {
  const graph = example("mvp-7bit");
  const { trace, plan } = optimize({
    graph,
    constraints: { latencyNs: 300 },
    search: { strategy: "greedy", style: "split" },
  });
  expect(trace.length).toBeGreaterThan(1);
  let before = estimate(graph);
  for (const { factors, ...move } of trace) {
    const after = estimate({ graph, plan: { style: "split", factors } });
    const cost = (after.area.total - before.area.total) / (before.latencyNs - Math.max(after.latencyNs, 300));
    expect(move).toEqual({ area: after.area.total, latencyNs: after.latencyNs, cost: expect.closeTo(cost, 4) });
    before = after;
  }
  expect(before.plan).toEqual(plan);
});

test("greedy moves two equal branches together, since neither helps alone", () => {
  const graph = buildGraph("twins", ({ input, loop, output }) => {
    for (const id of ["left", "right"])
      output(
        `${id} out`,
        loop(id, input(`${id} in`, "u8[8]")).map((x) => x.mul(x)),
      );
  });
  expect(
    optimize({ graph, constraints: { cycles: 4 }, search: { strategy: "greedy" } }).trace.map(({ factors }) => factors),
  ).toEqual([{ left: 2, right: 2 }]);
});

test.each([
  ["a pinned frontier", { graph: example("mvp-streamed") }, { latencyNs: 10 }, /pinned by the (input|output)/],
  ["an iterate's chain", { graph: example("deriche") }, { latencyNs: 10 }, /The iterate "causal1Y" chains/],
  ["the critical path", { graph: example("mvp") }, { intervalNs: 10 }, /critical path takes .* "product"/],
  [
    "a fixed factor",
    { graph: example("mvp"), search: { fixed: { rows: 2 } } },
    { cycles: 1 },
    /"rows" is fixed at factor 2/,
  ],
  ["the area", { graph: example("mvp") }, { area: 10 }, /the smallest design takes/],
])("%s is named when it stands in the way, and the best figure can be had", (_, request, constraints, cause) => {
  const { code, diagnostics, best } = thrownBy(() => optimize({ ...request, constraints }));
  expect([code, diagnostics.map(({ message }) => message).join()]).toEqual([
    "infeasible",
    expect.stringMatching(cause),
  ]);
  const [name] = Object.keys(constraints);
  const figure = (one) => (name === "area" ? one.area.total : one[name]);
  expect(figure(optimize({ ...request, constraints: { [name]: figure(best) } }).estimate)).toBe(figure(best));
});

test.each(TARGETS)("large spaces are solved to within 5% on %s", (target) => {
  for (const graph of [matrixProduct(64), chainOfFrontiers(30, 24)]) {
    const request = { graph, target, constraints: { latencyNs: estimate({ graph, target }).latencyNs / 4 } };
    const [exact, greedy] = [optimize(request), optimize({ ...request, search: { strategy: "greedy" } })];
    expect(exact.estimate.latencyNs).toBeLessThanOrEqual(request.constraints.latencyNs);
    expect(exact.estimate.area.total).toBeLessThanOrEqual(
      Math.min(1.05 * exact.lowerBound, greedy.estimate.area.total),
    );
    expect(greedy.lowerBound).toBeLessThanOrEqual(exact.estimate.area.total);
    const latencies = greedy.trace.map(({ latencyNs }) => latencyNs);
    expect(latencies).toEqual([...new Set(latencies)].sort((a, b) => b - a));
  }
});

test.each(TARGETS)("the bound on a chain is never above the proven best on %s", (target) => {
  // An effort below the size of the space turns to the bound by dynamic programming, and one above it does not.
  const graph = chainOfFrontiers(5, 6);
  const { points, complete } = pareto({ graph, target });
  expect(complete).toBe(true);
  for (const { area, latencyNs } of points) {
    expect(
      optimize({ graph, target, constraints: { latencyNs }, search: { effort: 14 } }).lowerBound,
    ).toBeLessThanOrEqual(area.total);
    expect(
      optimize({ graph, target, constraints: { area: area.total }, search: { effort: 30 } }).lowerBound,
    ).toBeLessThanOrEqual(latencyNs);
  }
});
