import { expect, test } from "vitest";
import { chainOfFrontiers } from "../../bench/workloads.js";
import { chain, table } from "../../scripts/extremes/graphs.js";
import { less } from "../../src/circuit/arithmetic/logic.js";
import { Builder } from "../../src/circuit/builder.js";
import type { Fabric } from "../../src/circuit/fabric.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { Meter } from "../../src/model/support/meter.js";
import { perform } from "../../src/operations/requests/perform.js";
import { thrownBy } from "../support/cases.js";
import { command } from "../support/harness.js";

// Work is a count, so these need no clock. `npm run test:extremes` measures time and memory.

const HINT = "DEFACTOR_MAX_WORK sets this limit.";
const under = (work: number, name, request, shouldStop?) =>
  perform(name, { target: "ice40", ...request }, { limits: { ...DEFAULT_LIMITS, work }, shouldStop });

test("div-64 at 5 ns is refused with a clock that can be had, for under half of the limit on work", () => {
  const env = { ...process.env, DEFACTOR_MAX_WORK: String(DEFAULT_LIMITS.work / 2) };
  const call = "estimate test/cases/faults/div-64.json --target ice40 --clock-ns 5 --json";
  const { code, best } = JSON.parse(command(call.split(" "), { env }).stdout);
  expect(code).toBe("infeasible");
  expect(best.criticalPathNs).toBeLessThanOrEqual(best.plan.clockNs);
});

test.each(["estimate", "optimize", "pareto", "vhdl", "verilog", "synthesize"])("%s counts its work", (name) => {
  for (const plan of [{}, { clockNs: 20 }]) {
    const { diagnostics } = thrownBy(() => under(200, name, { graph: chain("div", "u8"), plan }));
    expect(diagnostics).toMatchObject([{ code: "limit-exceeded", hint: HINT }]);
  }
});

test("the search for the best clock adds up the work of its attempts", () => {
  const request = { graph: chain("div", "u8"), plan: { clockNs: 3 } };
  const attemptsUnder = (work: number) => {
    let attempts = 0;
    const { code } = thrownBy(() => under(work, "estimate", request, () => ++attempts < 0));
    return { code, attempts };
  };
  let work = 10_000;
  while (attemptsUnder(work).attempts === 0) work *= 1.2;
  // The first attempt has the tightest clock, so each later one would fit by itself.
  expect([attemptsUnder(work).code, attemptsUnder(100 * work).code]).toEqual(["limit-exceeded", "infeasible"]);
});

test("a wide comparison is cut in halves only once", () => {
  const meter = new Meter(DEFAULT_LIMITS);
  const builder = new Builder({ longestCarry: 4 } as Fabric, meter);
  const [a, b] = [0, 1].map(() => builder.wire(1, { lo: 0n, hi: 2n ** 64n - 1n }));
  const [first, spent] = [less(builder, a, b), meter.spent];
  expect(less(builder, a, b)).toBe(first);
  expect(meter.spent).toBe(spent);
});

test.each(["vhdl", "verilog", "synthesize"])("%s counts the work of writing each port", (name) => {
  const request = { graph: chain("add", "u8") };
  expect(under(1500, "estimate", request).pins).toBeGreaterThan(0);
  expect(thrownBy(() => under(1500, name, request)).diagnostics).toMatchObject([
    { code: "limit-exceeded", hint: HINT },
  ]);
});

test("a constant table counts for its bits, though it takes few gates", () => {
  const request = { graph: table(2 ** 16) };
  expect(under(200_000, "estimate", request).area.blockRams).toBeGreaterThan(0);
  expect(thrownBy(() => under(60_000, "estimate", request)).code).toBe("limit-exceeded");
});

test("the arrays of a long chain share memories of 64 at most, so that work grows with its length", () => {
  const request = { graph: chainOfFrontiers(400, 24), plan: { elementsPerBeat: 1 } };
  const { memories } = under(DEFAULT_LIMITS.work, "estimate", request);
  expect(Math.max(...memories.map(({ nodes }) => nodes.length))).toBe(64);
});
