import { describe, expect, test } from "vitest";
import { buildGraph, estimate, optimize, pareto } from "../../src/index.js";
import { example, readText, STYLES, TARGETS, thrownBy, upTo } from "../support/cases.js";

const mvp = example("mvp");
const buffer = JSON.parse(readText("test/cases/faults/buffer-256.json"));
const firstFault = (request) => thrownBy(() => optimize(request)).diagnostics[0];

describe("ports", () => {
  test("stay whole if they fit, and are narrowed if they do not", () => {
    expect(optimize({ graph: mvp, constraints: { pins: 188 } }).plan).not.toHaveProperty("elementsPerBeat");
    for (const [constraints, pins] of [
      [{ pins: 187 }, 187],
      [{ device: "XC4005XL" }, 112],
      [{ device: "XC4005XL", pins: 40 }, 40],
    ] as const) {
      const { plan, estimate: found } = optimize({ graph: mvp, constraints });
      expect(found.pins).toBeLessThanOrEqual(pins);
      expect(estimate({ graph: mvp, plan })).toEqual(found);
      for (const point of pareto({ graph: mvp, constraints }).points) expect(point.pins).toBeLessThanOrEqual(pins);
    }
  });

  test("are wider than one number where the time needs it", () => {
    const { estimate: found } = optimize({ graph: mvp, constraints: { pins: 100, interval: 20 } });
    expect(found.interval).toBeLessThanOrEqual(20);
    expect(found.plan.elementsPerBeat).not.toBe(1);
    expect(found.pins).toBeLessThanOrEqual(100);
  });

  test("are kept as given, by the search before the plan", () => {
    const request = { graph: mvp, plan: { elementsPerBeat: 2, storage: "registers" }, search: { elementsPerBeat: 3 } };
    expect(optimize(request).plan).toMatchObject({ elementsPerBeat: 3, storage: "registers" });
    expect(firstFault({ ...request, constraints: { pins: 30 } })).toMatchObject({
      pointer: "/constraints/pins",
      message: expect.stringContaining("54 pins, and the limit is 30"),
      hint: 'Ask for pins 54. Or leave out "elementsPerBeat". Or leave out "pins".',
    });
  });

  test("that cannot fit are named with the fewest pins that they can have", () => {
    expect(firstFault({ graph: mvp, constraints: { pins: 23 } }).message).toMatch(/^No plan meets .* need 24 pins/);
    expect(optimize({ graph: mvp, constraints: { pins: 24 } }).plan.elementsPerBeat).toBe(1);
  });

  test("are named where their beats take too long", () => {
    const { diagnostics } = thrownBy(() => optimize({ graph: mvp, constraints: { pins: 24, interval: 30 } }));
    expect(diagnostics.map(({ message }) => message)).toEqual(
      expect.arrayContaining([expect.stringMatching(/^No plan meets/), expect.stringContaining("takes 36 beats")]),
    );
  });
});

describe.each(TARGETS.flatMap((target) => STYLES.map((style) => [target, style])))("on %s in %s,", (target, style) => {
  const graph = buildGraph("scaled", ({ input, loop, output }) => {
    const products = loop("i", input("a", "u4[4]"), input("b", "u4[4]")).map((a, b) => a.mul(b));
    output(
      "y",
      loop("j", products).reduce("u10", 0, (sum, product) => sum.add(product)),
    );
  });
  const factors = upTo(4);
  const others = { storage: "auto", overlap: false, share: 1 };
  const priceAll = (layout) =>
    factors.flatMap((i) =>
      factors.map((j) => estimate({ graph, target, plan: { style, factors: { i, j }, ...layout } })),
    );
  const smallest = (all, cycles: number) =>
    Math.min(...all.filter((one) => one.cycles <= cycles).map(({ area }) => area.total));

  test.each([{ elementsPerBeat: 1 }, { elementsPerBeat: { a: 3 } }, { elementsPerBeat: 2, storage: "ram" }])(
    "a search under %j equals trying every plan",
    (layout) => {
      const all = priceAll(layout);
      for (const cycles of new Set(all.map((one) => one.cycles))) {
        const found = optimize({ graph, target, constraints: { cycles }, search: { style, ...others, ...layout } });
        const best = smallest(all, cycles);
        expect([found.estimate.area.total, found.lowerBound, found.optimal]).toEqual([best, best, true]);
      }
    },
  );

  test("the bound covers every width that fits the pins", () => {
    const pins = 42;
    const all = upTo(4)
      .flatMap((a) => upTo(4).flatMap((b) => priceAll({ elementsPerBeat: { a, b } })))
      .filter((one) => one.pins <= pins);
    const slowest = Math.max(...all.map(({ cycles }) => cycles));
    for (const cycles of [slowest, Math.ceil(slowest / 2)]) {
      const found = optimize({ graph, target, constraints: { cycles, pins }, search: { style, ...others } });
      expect(found).toMatchObject({ optimal: true, lowerBound: smallest(all, cycles) });
      const brief = optimize({ graph, target, constraints: { cycles: slowest, pins }, search: { style, effort: 3 } });
      expect(brief.lowerBound).toBeLessThanOrEqual(smallest(all, slowest));
      expect(brief.optimal).toBe(false);
    }
  });
});

describe("storage", () => {
  test("turns to registers when block RAMs are the obstacle, unless it is given", () => {
    expect(optimize(buffer).estimate.area.blockRams).toBe(1);
    const request = { ...buffer, constraints: { blockRams: 0 } };
    const { plan, estimate: found } = optimize(request);
    expect([plan.storage, found.area.blockRams]).toEqual(["registers", 0]);
    expect(firstFault({ ...request, search: { storage: "ram" } })).toMatchObject({
      pointer: "/constraints/blockRams",
      message: expect.stringContaining("1 block RAM, and the limit is 0"),
    });
  });

  test("turns to RAM when area is", () => {
    const graph = buildGraph("turn", ({ input, loop, output }) => {
      // Too few words for `auto` to put them in RAM.
      const backwards = loop("give", input("x", "u32[6]").reverse());
      output(
        "y",
        backwards.reduce("u32", 0, (sum, x) => sum.shr(1).xor(x)),
      );
    });
    const request = { graph, target: "ice40", search: { elementsPerBeat: 1 } };
    const area = optimize({ ...request, plan: { storage: "auto" } }).estimate.area.total - 1;
    expect(optimize({ ...request, constraints: { area } }).plan.storage).toBe("ram");
  });
});

test("a 32x32 product comes down to one multiplier and one number a beat, from few plans", () => {
  const request = { graph: example("gemm32"), target: "ice40", constraints: { device: "HX8K", latencyNs: "1ms" } };
  const { plan, evaluated, lowerBound, estimate: found } = optimize(request);
  expect(plan).toMatchObject({ style: "lanes", factors: { i: 1, j: 1, k: 1 }, elementsPerBeat: 1 });
  expect(evaluated).toBeLessThan(60);
  expect(lowerBound).toBeLessThanOrEqual(found.area.total);
});

test("all layouts share one effort", () => {
  const request = { graph: mvp, constraints: { device: "XC4005XL" } };
  expect(optimize(request).evaluated).toBeGreaterThan(7);
  expect(optimize({ ...request, search: { effort: 7 } }).evaluated).toBeLessThanOrEqual(7);
});

test.each([
  ["pins", { graph: example("gemm32") }, /^Set "elementsPerBeat".* need 46 pins/],
  ["area", { graph: example("gemm32"), plan: { elementsPerBeat: 1, storage: "registers" } }, /^Set "storage" to "ram"/],
  [
    "many small block RAMs",
    {
      graph: buildGraph("lines", ({ input, output }) => {
        let line = input("x", "u2");
        for (let count = 0; count < 34; count++) line = line.delay({ depth: 200 + count });
        output("y", line);
      }),
    },
    /^Set "storage" to \{"\w+":"registers","\w+":"registers"\}: it then fits/,
  ],
  [
    "block RAMs, which only external memory saves",
    { graph: buildGraph("long", ({ input, output }) => void output("y", input("x", "u16").delay({ depth: 20_000 }))) },
    /Or try to set "storage" to \{"\w+":"external"\}: HX8K holds the rest/,
  ],
  [
    "block RAMs, which no option saves",
    { graph: buildGraph("wide", ({ input, output }) => void output("y", input("x", "u80").delay({ depth: 20_000 }))) },
    /^Make the values narrower, or the arrays shorter\.$/,
  ],
])("a design that no device holds for its %s is told which option helps", (_, request, hint) => {
  expect(estimate({ ...request, target: "ice40" }).diagnostics).toMatchObject([
    { code: "no-device", hint: expect.stringMatching(hint) },
  ]);
});
