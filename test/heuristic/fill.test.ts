import { expect, test } from "vitest";
import { estimate, optimize, pareto } from "../../src/index.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { perform, readQuery } from "../../src/operations/requests/perform.js";
import { example, readText, thrownBy } from "../support/cases.js";

const ice40 = JSON.parse(readText("targets/ice40.json"));
const graph = example("mvp");
const FACTORS = [1, 2, 3, 6];
const ALL = FACTORS.flatMap((rows) =>
  FACTORS.map((cols) => estimate({ graph, target: "ice40", plan: { factors: { rows, cols } } })),
);
const fastestWithin = (area: number) =>
  ALL.filter((one) => one.area.total <= area).sort((a, b) => a.latencyNs - b.latencyNs)[0];
const FASTEST = fastestWithin(Infinity);
const FULL = FASTEST.area.total;

const withDevices = (...areas: number[]) => ({
  ...ice40,
  devices: areas.map((area, index) => ({ name: `D${index}`, area, pins: 200, blockRams: 0 })),
});
/** The fastest plan fills D0 to the last cell. */
const request = { graph, target: withDevices(FULL, 2 * FULL), constraints: { device: "D0" } };
const codesOf = ({ diagnostics = [] }) => diagnostics.map(({ code }) => code);

test.each([undefined, 0.5, 1])("a search under a device keeps within a fill of %s, and its bound does too", (fill) => {
  const wanted = fastestWithin((fill ?? 0.9) * FULL);
  const found = optimize({ ...request, search: { fill } });
  expect(found).toMatchObject({ plan: wanted.plan, optimal: true, lowerBound: wanted.latencyNs });
  expect([found.estimate.device, codesOf(found)]).toEqual(["D0", []]);
  const front = pareto({ ...request, search: { fill } });
  expect([front.points.at(-1).plan, front.complete, codesOf(front)]).toEqual([wanted.plan, true, []]);
  const greedy = optimize({ ...request, search: { fill, strategy: "greedy" } });
  expect(greedy.estimate.area.total).toBeLessThanOrEqual((fill ?? 0.9) * FULL);
});

test("the rest is used, with a warning, only if no plan meets the limits without it", () => {
  const constraints = { device: "D0", latencyNs: FASTEST.latencyNs };
  for (const strategy of ["exact", "greedy"]) {
    const found = optimize({ ...request, constraints, search: { strategy } });
    expect(found).toMatchObject({ plan: FASTEST.plan, estimate: { device: "D0" } });
    expect(found.diagnostics).toMatchObject([{ code: "tight-fit", hint: 'Ask for device "D1".' }]);
  }
  expect(codesOf(pareto({ ...request, constraints }))).toEqual(["tight-fit"]);
  const refusal = thrownBy(() => optimize({ ...request, constraints: { ...constraints, latencyNs: 1 } }));
  expect(refusal.best.plan).toEqual(FASTEST.plan);
});

test("a limit on area is no device, and is used to the last cell", () => {
  expect(optimize({ graph, target: "ice40", constraints: { area: FULL } }).plan).toEqual(FASTEST.plan);
});

test("an estimate names a device with room, or else warns", () => {
  const on = (target) => {
    const found = estimate({ graph, target, plan: FASTEST.plan });
    return [found.device, ...codesOf(found)];
  };
  const roomy = Math.ceil(FULL / 0.9);
  expect(on(withDevices(FULL + 1, roomy - 1, roomy, 2 * FULL))).toEqual(["D2"]);
  expect(on(withDevices(FULL, FULL + 1))).toEqual(["D1", "tight-fit"]);
  expect(on(withDevices(FULL - 1))).toEqual([null, "no-device"]);
});

test("a target without a fill, as all were released, needs no room", () => {
  const found = optimize({ ...request, target: { ...request.target, fill: undefined } });
  expect([found.plan, codesOf(found)]).toEqual([FASTEST.plan, []]);
});

test("fill is an option too, from above 0 to 1", () => {
  const { settings } = readQuery("optimize", [["fill", "1"]]);
  expect(perform("optimize", request, { limits: DEFAULT_LIMITS, settings }).plan).toEqual(FASTEST.plan);
  for (const fill of [0, 1.1, 90])
    expect(thrownBy(() => optimize({ ...request, search: { fill } })).diagnostics[0].pointer).toBe("/search/fill");
});
