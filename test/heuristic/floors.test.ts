import { expect, test } from "vitest";
import { drawRateTrial, drawStorageTrial } from "../../scripts/differential/trial.js";
import { randomStoragePlan } from "../../scripts/random/arrays.js";
import { randomPlan } from "../../scripts/random/graphs.js";
import { withChoices } from "../../scripts/random/rates.js";
import { randomSums, randomTraffic } from "../../scripts/random/sums.js";
import { builtInTarget, TARGET_NAMES } from "../../src/estimate/targets/built-in.js";
import { basisOf, Floors } from "../../src/heuristic/bounds/floors.js";
import { Goal } from "../../src/heuristic/goal.js";
import { Space } from "../../src/heuristic/space.js";
import { Trials } from "../../src/heuristic/trials.js";
import { estimate } from "../../src/index.js";
import { graphOf } from "../../src/model/check/check.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { Random } from "../../src/model/support/random.js";
import { layoutFieldsOf } from "../../src/transform/layout.js";
import { example, IS_THOROUGH, seeds } from "../support/cases.js";

// No plan may be below the floors of a box that holds it. `npm run test:search` tries more graphs.

const GRAPHS = Number(process.env.GRAPHS ?? (IS_THOROUGH ? 12 : 8));

function holdToFloors(seed: number, document, target, plans) {
  const random = new Random(seed);
  const graph = graphOf(document);
  const trials = new Trials(builtInTarget(target), DEFAULT_LIMITS, () => undefined);
  for (const plan of plans) {
    let real: ReturnType<typeof estimate>;
    try {
      real = estimate({ graph: document, target, plan });
    } catch (error) {
      expect(["infeasible", "limit-exceeded"]).toContain(error.code);
      continue;
    }
    const factorOf = ({ id }) => real.plan.factors[id];
    const pinned = graph.frontiers.filter(({ pinnedBy }) => pinnedBy).map((frontier) => [frontier, factorOf(frontier)]);
    const space = new Space(graph, real.plan.style, new Map(pinned));
    const own = trials.of({ fields: layoutFieldsOf(plan), space, clockNs: plan.clockNs });
    const picks = space.dimensions.map(({ frontier }) => factorOf(frontier));
    const around = {
      lo: picks.map((factor) => random.between(1, factor)),
      hi: picks.map((factor, position) => random.between(factor, space.whole.hi[position])),
    };
    // With just the room that it takes, the rest of its data must be paid for in area, and lanes that do not fit in time.
    const { total: area, blockRams, sprams = 0 } = real.area;
    const goal = new Goal({}, { name: "own", area, blockRams, sprams, dsps: Infinity, pins: Infinity });
    for (const trial of [own, trials.of(own, { overlap: true, share: 256 })]) {
      for (const box of [{ lo: picks, hi: picks }, around]) {
        const floor = new Floors(trial, basisOf(space, trials)).of(box, goal);
        expect(floor, `no room for ${JSON.stringify({ target, plan, box })}`).toBeDefined();
        const figures = { ...real, total: real.area.total, area: real.area.weighted ?? real.area.total };
        const above = ["total", "area", "cycles", "interval", "periodNs"].filter((name) => floor[name] > figures[name]);
        const told = above.map((name) => `${name} ${floor[name]} > ${figures[name]}`);
        expect(told, `${told} for ${JSON.stringify({ target, plan, box })}`).toEqual([]);
      }
    }
  }
}

function floorOf(name: string, factors: number[], constraints) {
  const trials = new Trials(builtInTarget("ice40"), DEFAULT_LIMITS, () => undefined);
  const space = new Space(graphOf(example(name)), "lanes", new Map());
  const trial = trials.of({ fields: { elementsPerBeat: 1 }, space, clockNs: undefined });
  return new Floors(trial, basisOf(space, trials)).of({ lo: factors, hi: factors }, new Goal(constraints, undefined));
}

test("what the block RAMs cannot give in time is paid for in area", () => {
  // 16 lanes read 128 bits of B in a cycle. Two blocks hold all its 8,192 bits, but give only a quarter of those.
  expect(floorOf("gemm32", [1, 2, 8], { blockRams: 2 }).total).toBeGreaterThan(6000);
  expect(floorOf("gemm32", [1, 2, 8], { blockRams: 8 }).total).toBeLessThan(2000);
});

test("lanes whose coefficients change have a floor on area and on the period", () => {
  const factors = { hidden: 8, features: 4, classes: 3, neurons: 4 };
  const real = estimate({ graph: example("dense"), target: "ice40", plan: { factors, elementsPerBeat: 1 } });
  const floor = floorOf("dense", Object.values(factors), {});
  expect(floor.total).toBeGreaterThan(real.area.total / 3);
  expect(floor.periodNs).toBeGreaterThan(real.periodNs / 3);
});

test.each(seeds(10 * GRAPHS))("the random design of seed %i is not below its floors", (seed) => {
  const { graph, target, plan } = seed % 3 ? drawRateTrial(seed) : drawStorageTrial(seed);
  holdToFloors(seed, graph, target, [plan]);
});

function holdPlansToFloors(seed: number, graph) {
  const random = new Random(~seed);
  const style = random.pick(["lanes", "lanes", "split"]);
  const plans = Array.from({ length: 6 }, (_, index) => {
    const plan = index < 2 ? randomPlan(random, graph) : randomStoragePlan(random, graph);
    const choices = ["overlap", "share"].filter(() => index >= 2 && random.chance(0.4));
    return {
      ...withChoices(random, graph, plan, choices),
      style,
      dsps: random.chance(0.3) ? undefined : random.between(0, 3),
    };
  });
  holdToFloors(seed, graph, random.pick(TARGET_NAMES), plans);
}

test.each(seeds(GRAPHS))("no plan for the sums of seed %i is below its floors", (seed) => {
  holdPlansToFloors(seed, randomSums(seed));
});

test.each(seeds(GRAPHS))("no plan for the traffic of seed %i is below its floors", (seed) => {
  holdPlansToFloors(seed, randomTraffic(seed));
});
