import { expect, test } from "vitest";
import { estimate, optimize, pareto } from "../../src/index.js";
import { example, TARGETS, thrownBy } from "../support/cases.js";
import { graph, input, node, output } from "../support/nodes.js";

test.each(["mul", "div", "add", "lt"])("registers go inside a wide %s", (kind) => {
  const width = kind === "mul" || kind === "div" ? 32 : 200;
  const wide = graph([
    input("a", `u${width}`),
    input("b", `u${width}`),
    node("z", kind, ["a", "b"]),
    output("y", "z", `u${2 * width}`),
  ]);
  const [plain, cut] = [undefined, 12].map((clockNs) => estimate({ graph: wide, target: "ice40", plan: { clockNs } }));
  expect(plain.criticalPathNs).toBeGreaterThan(20);
  expect(cut).toMatchObject({ periodNs: 12, interval: 1, latencyNs: 12 * cut.cycles });
  expect(cut.criticalPathNs).toBeLessThanOrEqual(12);
  expect(cut.cycles).toBeGreaterThan(1);
});

test.each(TARGETS)(
  "unless it may be slow, the loop of lms cannot be cut on %s, and its best period can be had",
  (target) => {
    // With the weights in a memory, the loop would take many cycles.
    const search = { slowLoops: false, bitsPerCycle: {}, share: 1, storage: "auto", overlap: false };
    const request = { graph: example("lms"), target, search };
    for (const error of [
      thrownBy(() => estimate({ ...request, plan: { clockNs: 12, slowLoops: false } })),
      thrownBy(() => optimize({ ...request, constraints: { clockNs: 12 } })),
    ]) {
      expect(error).toMatchObject({ code: "infeasible", status: 422 });
      expect(error.message).toMatch(/loop through "weights", .*"e", .*"newWeights"/);
      expect(error.message).toContain(`${error.best.periodNs} ns`);
      expect(estimate({ ...request, plan: error.best.plan })).toEqual(error.best);
      expect(optimize({ ...request, constraints: { clockNs: error.best.periodNs } }).estimate.periodNs).toBe(
        error.best.periodNs,
      );
    }
  },
);

test("the smallest design at 80 MHz that takes a pixel every 4 cycles is one request", () => {
  const request = { graph: example("sobel"), target: "ice40", constraints: { clockNs: "80MHz", interval: 4 } };
  const { plan, estimate: found, optimal } = optimize(request);
  expect([plan.clockNs, found.periodNs, optimal]).toEqual([12.5, 12.5, true]);
  expect(found.interval).toBeLessThanOrEqual(4);
  expect(pareto(request).points[0]).toEqual(found);
});
