import { describe, expect, test } from "vitest";
import { randomArrayGraph } from "../../scripts/random/arrays.js";
import { AWKWARD, randomGraph } from "../../scripts/random/graphs.js";
import { randomKernel } from "../../scripts/random/kernels.js";
import { builtInTarget } from "../../src/estimate/targets/built-in.js";
import { buildGraph, estimate, InfeasibleError, neighbourhood, optimize, pareto } from "../../src/index.js";
import { Random } from "../../src/model/support/random.js";
import { CASES, IS_THOROUGH, oneIn, STYLES, seeds, TARGETS, thrownBy, upTo } from "../support/cases.js";

// The searches against the plainest one that there is: price every plan through `estimate`.

/** Rules out the choices of rates, which would multiply the plans. */
const UNTUNED = { overlap: false, share: 1, bitsPerCycle: {} };
/** With this effort, no choice stays outside the proof. */
const AMPLE = 1e6;
const GRAPHS = Number(process.env.GRAPHS ?? (IS_THOROUGH ? 12 : 3));
const MOST_PLANS = Math.max(30, 5 * GRAPHS);

/** Every plan, after fixing as many frontiers as it takes to keep them few. */
function spaceOf(graph, random, mostPlans) {
  let plans = [[]];
  const fixed = [];
  for (const { frontier, repeat, pinned, parallel } of neighbourhood(graph).vertices) {
    if (pinned || parallel) continue;
    let factors = upTo(repeat);
    if (plans.length * factors.length > mostPlans || random.chance(0.05)) {
      factors = [random.between(1, repeat)];
      fixed.push([frontier, factors[0]]);
    }
    plans = plans.flatMap((plan) => factors.map((factor) => [...plan, [frontier, factor]]));
  }
  return { plans: plans.map(Object.fromEntries), fixed: Object.fromEntries(fixed) };
}

function priceAll(graph, target, style, clockNs, plans, layout = {}) {
  return plans.flatMap((factors) => {
    try {
      return [estimate({ graph, target, plan: { style, factors, clockNs, ...layout } })];
    } catch (error) {
      if (error instanceof InfeasibleError) return [];
      throw error;
    }
  });
}

function meets(one, { area = Infinity, blockRams = Infinity, device, clockNs: _, ...times }, fill = 1) {
  const room = builtInTarget(one.target).devices.find(({ name }) => name === device);
  const fits =
    !room || (one.area.total <= room.area * fill && one.pins <= room.pins && one.area.blockRams <= room.blockRams);
  return (
    fits &&
    one.area.total <= area &&
    one.area.blockRams <= blockRams &&
    Object.entries(times).every(([name, limit]) => one[name] <= limit)
  );
}

const weighted = ({ area }) => area.weighted ?? area.total;
const figures = (one) => [weighted(one), one.latencyNs];
const byArea = (a, b) => weighted(a) - weighted(b) || a.latencyNs - b.latencyNs;
const byLatency = (a, b) => a.latencyNs - b.latencyNs || weighted(a) - weighted(b);

function drawConstraints(random, all) {
  const [one, other] = [random.pick(all), random.pick(all)];
  const roomy = builtInTarget(one.target).devices.filter(({ pins }) => pins >= one.pins);
  return [
    {},
    { latencyNs: one.latencyNs },
    { latencyNs: other.latencyNs * 0.999 },
    { latencyNs: all.toSorted(byLatency)[0].latencyNs },
    { [random.pick(["cycles", "interval"])]: one.cycles },
    { intervalNs: other.intervalNs, cycles: one.cycles },
    { interval: Math.min(...all.map(({ interval }) => interval)) - 0.5 },
    { area: one.area.total },
    { area: other.area.total, latencyNs: one.latencyNs },
    // A device with too few pins would have the search narrow the ports.
    ...(roomy.length > 0 ? [{ device: one.device ?? random.pick(roomy).name }] : []),
    { blockRams: other.area.blockRams, latencyNs: one.latencyNs },
  ];
}

function compare(graph, seed, style, target, clockNs, mostPlans, dsps = undefined) {
  const random = new Random(seed);
  const { plans, fixed } = spaceOf(graph, random, mostPlans);
  const layouts = clockNs ? [{ dsps }, { dsps, slowLoops: true }] : [{ dsps }];
  const withAllDsps = layouts.flatMap((layout) => priceAll(graph, target, style, clockNs, plans, layout));
  const all = withAllDsps.flatMap((one) => [
    one,
    ...upTo(one.area.dsps ?? 0).map((more) => estimate({ graph, target, plan: { ...one.plan, dsps: more - 1 } })),
  ]);
  const ask = (constraints, more = {}) => ({
    graph,
    target,
    constraints: { ...constraints, clockNs, dsps },
    search: { style, fixed, storage: "auto", ...UNTUNED, effort: AMPLE, ...more },
  });
  if (all.length === 0) {
    expect(thrownBy(() => optimize(ask({}))).code).toBe("infeasible");
    return;
  }
  for (const constraints of drawConstraints(random, all)) {
    const told = JSON.stringify(constraints);
    const { area, device, blockRams, ...times } = constraints;
    const objective = (area || device) && Object.keys(times).length === 0 && !clockNs ? "latencyNs" : "area";
    const ranked = all.toSorted(objective === "area" ? byArea : byLatency);
    // The last part of a device is used only if nothing else will do.
    const best =
      ranked.find((one) => meets(one, constraints, builtInTarget(target).fill)) ??
      ranked.find((one) => meets(one, constraints));
    if (!best) {
      const strain = (one) => Math.max(...Object.entries(times).map(([name, limit]) => one[name] / limit));
      const [nearest = all.toSorted(byArea)[0]] = all
        .filter((one) => meets(one, { area, device, blockRams }))
        .sort((a, b) => strain(a) - strain(b) || byLatency(a, b));
      expect(figures(thrownBy(() => optimize(ask(constraints))).best), told).toEqual(figures(nearest));
      continue;
    }
    const value = (one) => (objective === "area" ? weighted(one) : one.latencyNs);
    const exact = optimize(ask(constraints));
    expect(figures(exact.estimate), told).toEqual(figures(best));
    expect(exact, told).toMatchObject({ objective, optimal: true, lowerBound: value(best) });

    for (const search of [
      { strategy: "greedy" },
      { effort: random.between(1, 6) },
      { effort: random.between(7, 30) },
    ]) {
      let answer: ReturnType<typeof optimize>;
      try {
        answer = optimize(ask(constraints, search));
      } catch (error) {
        expect(search.effort && error.message, told).toContain("search.effort");
        continue;
      }
      expect(meets(answer.estimate, constraints), told).toBe(true);
      expect(answer.lowerBound, told).toBeLessThanOrEqual(value(best));
      expect(answer.evaluated, told).toBeLessThanOrEqual(search.effort ?? Infinity);
      if (answer.optimal) expect(figures(answer.estimate), told).toEqual(figures(best));
    }
  }
  const front = all
    .toSorted(byArea)
    .filter((one, position, sorted) => sorted.slice(0, position).every(({ latencyNs }) => one.latencyNs < latencyNs));
  const { points, complete } = pareto(ask({}));
  expect(points.map(figures)).toEqual(front.map(figures));
  expect(complete).toBe(true);
}

const SETTINGS = [
  ...STYLES.flatMap((style) => TARGETS.map((target) => [style, target, undefined, MOST_PLANS])),
  ["lanes", "ice40", 25, GRAPHS / 2],
];

const SAMPLE = oneIn(2, CASES);

describe.each(SAMPLE)("$name", (one) => {
  test.each(oneIn(SETTINGS.length, SETTINGS, SAMPLE.indexOf(one)))(
    "%s on %s with a clock of %s equals trying every plan",
    (style, target, clockNs, mostPlans) => compare(one.graph, seeds(1)[0], style, target, clockNs, mostPlans),
  );
});

test.each(seeds(GRAPHS))("the random graph of seed %i equals trying every plan", (seed) => {
  const random = new Random(~seed);
  const graph = randomGraph(seed, { ...AWKWARD, size: 9, widths: [1, 3, 4, 5, 8], isAwkward: seed % 2 === 0 });
  const target = random.pick(TARGETS);
  const clockNs = random.chance(0.2) ? random.between(10, 30) * (target === "ice40" ? 1 : 3) : undefined;
  compare(graph, seed, random.pick(STYLES), target, clockNs, clockNs ? GRAPHS : MOST_PLANS);
});

// These work on inputs alone, so most of their area has a floor by formula.
test.each(seeds(Math.ceil(GRAPHS / 2)))("the matrix product of seed %i equals trying every plan", (seed) => {
  const random = new Random(seed);
  const [rows, inner, columns] = [2, 2, 2].map((least) => random.between(least, 7));
  const type = (least, most) => `${random.pick(["u", "s"])}${random.between(least, most)}`;
  const graph = buildGraph("product", ({ input, loop, output }) => {
    const a = input("a", `${type(3, 9)}[${rows}][${inner}]`);
    const b = random.chance(0.5)
      ? input("b", `${type(3, 9)}[${columns}][${inner}]`)
      : input("b", `${type(3, 9)}[${inner}][${columns}]`).transpose();
    const [total, kind] = [type(4, 24), random.pick(["mul", "mul", "mul", "sub"])];
    const all = loop("i", a).map((row) =>
      loop("j", b).map((column) => loop("k", row, column).reduce(total, 0, (sum, x, y) => sum.add(x[kind](y)))),
    );
    output("c", all, random.chance(0.5) ? total : type(4, 24));
  });
  compare(graph, seed, random.pick(STYLES), random.pick(TARGETS), undefined, 2 * MOST_PLANS);
});

// No device has fewer DSP blocks than these limits, so its own never counts.
test.each(seeds(GRAPHS))("the kernel of seed %i, with DSP blocks, equals trying every plan", (seed) => {
  const random = new Random(seed);
  const graph = seed % 2 ? randomKernel(7 * seed) : random.pick(CASES).graph;
  const target = ["ice40up", "ecp5", "xc7"][seed % 3];
  compare(graph, seed, random.pick(STYLES), target, undefined, 16, random.pick(target === "ice40up" ? [1, 4] : [2, 6]));
});

// Where memories may add cycles, other floors are used. With this effort, the search does not stop short.
test.each(seeds(GRAPHS))("the random graph of seed %i, in beats, equals trying every plan", (seed) => {
  const random = new Random(~seed);
  const graph = randomGraph(seed, { ...AWKWARD, size: 9, widths: [1, 3, 4, 5, 8], isAwkward: seed % 2 === 0 });
  const [target, style] = [random.pick(TARGETS), random.pick(STYLES)];
  const layout = { elementsPerBeat: random.pick([1, 2, 3, 1000]), storage: random.pick(["auto", "ram", "registers"]) };
  const { plans, fixed } = spaceOf(graph, random, 30);
  const all = priceAll(graph, target, style, undefined, plans, layout);
  for (const name of ["cycles", "interval", "latencyNs"]) {
    const constraints = { [name]: random.pick(all)[name] };
    const [best] = all.filter((one) => meets(one, constraints)).sort(byArea);
    const answer = optimize({
      graph,
      target,
      constraints,
      search: { style, fixed, effort: AMPLE, ...UNTUNED, ...layout },
    });
    expect(figures(answer.estimate), name).toEqual(figures(best));
    expect(answer, name).toMatchObject({ optimal: true, lowerBound: best.area.total });
  }
});

const combined = (choices) =>
  Object.entries(choices).reduce(
    (layouts, [name, values]) => values.flatMap((value) => layouts.map((layout) => ({ ...layout, [name]: value }))),
    [{}],
  );

/** The search is free to make each of the choices, and must do as well as the best of all their mixes. */
function compareChoices(graph, seed, target, given, choices) {
  const random = new Random(seed);
  const { plans, fixed } = spaceOf(graph, random, 6);
  const all = combined(choices).flatMap((layout) =>
    priceAll(graph, target, "lanes", undefined, plans, { ...given, ...layout }),
  );
  const ask = (constraints, more = {}) => ({
    graph,
    target,
    constraints,
    search: { fixed, effort: AMPLE, ...given, ...more },
  });
  const isFine = (name: string) => / by /.test(name);
  for (const name of ["latencyNs", "interval"]) {
    const constraints = { [name]: random.pick(all)[name] };
    const least = weighted(all.filter((one) => meets(one, constraints)).sort(byArea)[0]);
    const answer = optimize(ask(constraints));
    expect(weighted(answer.estimate), name).toBeLessThanOrEqual(least);
    expect([answer.optimal, (answer.outsideProof ?? []).every(isFine)], name).toEqual([true, true]);
    for (const search of [{ strategy: "greedy", effort: undefined }, { effort: 40 }]) {
      const loose = { [name]: Math.max(...all.map((one) => one[name])) };
      expect(optimize(ask(loose, search)).lowerBound).toBeLessThanOrEqual(weighted(all.toSorted(byArea)[0]));
    }
  }
  const fewest = Math.min(...all.map(({ interval }) => interval));
  expect(thrownBy(() => optimize(ask({ interval: 0.5 }))).best.interval).toBeLessThanOrEqual(fewest);

  const traded = ({ area, latencyNs }) => [area.total, latencyNs, area.blockRams, area.dsps ?? 0];
  const isAsGood = (a, b) => traded(a).every((figure, axis) => figure <= traded(b)[axis]);
  const { points, complete } = pareto(ask({}, { trade: ["blockRams", "dsps"] }));
  expect(complete).toBe(true);
  expect(all.filter((one) => !points.some((point) => isAsGood(point, one))).map(({ plan }) => plan)).toEqual([]);
  expect(points.filter((one) => points.some((other) => other !== one && isAsGood(other, one)))).toEqual([]);
}

test.each(seeds(Math.ceil(GRAPHS / 3)))(
  "under every choice, nothing beats the search on the graph of seed %i",
  (seed) => {
    const graph = seed % 2 ? randomArrayGraph(seed) : randomGraph(seed, { ...AWKWARD, size: 9, widths: [4, 5, 8] });
    const choices = { storage: ["auto", "ram", "registers"], overlap: [false, true], share: [1, 2, 256] };
    compareChoices(graph, seed, TARGETS[(seed >> 1) % 2], { bitsPerCycle: {} }, choices);
  },
);

test("nor does any count of bits a cycle or of DSP blocks, on a dot product", () => {
  const graph = buildGraph("dot", ({ input, loop, output }) => {
    const terms = loop("terms", input("a", "s9[3]"), input("b", "s8[3]"));
    output(
      "y",
      terms.reduce("s20", 0, (sum, a, b) => sum.add(a.mul(b))),
    );
  });
  compareChoices(
    graph,
    seeds(1)[0],
    "ecp5",
    { overlap: false },
    { share: [1, 2], bitsPerCycle: upTo(8), dsps: [0, 1, 2, 3] },
  );
});
