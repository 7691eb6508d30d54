import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { runCircuitTrial } from "../../scripts/differential/circuit-trial.js";
import { shrink } from "../../scripts/differential/shrink.js";
import {
  drawDeviceTrial,
  drawRateTrial,
  drawStorageTrial,
  drawTrial,
  runTrial,
} from "../../scripts/differential/trial.js";
import { DENSE } from "../../scripts/random/graphs.js";
import { KINDS } from "../../src/model/graph/document.js";
import { times } from "../../src/model/support/collections.js";
import { ROOT, readText, seeds } from "../support/cases.js";

// The quick run. `npm run test:long` is the long one, and shrinks what it finds.

describe.concurrent("the simulator, the rewrites, GHDL and Icarus agree", () => {
  test.each(seeds(4, 30))("on seed %i", (seed) => runTrial(drawTrial(seed, false)));
  test.each(seeds(3, 20))("on seed %i with a clock", (seed) => runTrial(drawTrial(seed, true)));
  test.each(seeds(4, 24))("on seed %i with memories", (seed) => runTrial(drawStorageTrial(seed)));
  test.each(seeds(2, 7))("on seed %i with the choices of rates", (seed) => runTrial(drawRateTrial(seed)));
  test.each(seeds(2, 6))("on seed %i on a target with DSP blocks", (seed) => runTrial(drawDeviceTrial(seed)));
  test.each(readdirSync(`${ROOT}test/regressions`))("on %s", (file) =>
    runTrial(JSON.parse(readText(`test/regressions/${file}`))),
  );
});

/** Fails on a wrong circuit. False for one that is too large to try. */
function isTried(trial) {
  let fits = false;
  expect(() => (fits = runCircuitTrial(trial)), `seed ${trial.seed}`).not.toThrow();
  return fits;
}

test.each(seeds(2, 8))("circuits give the simulator's values on fifty graphs from seed %i", (first) => {
  const draw = (seed: number) => (first % 2 ? drawStorageTrial(seed) : drawTrial(seed, seed % 3 === 0, DENSE));
  const trials = times(50, (index) => draw(50 * first + index));
  expect(trials.filter(isTried).length).toBeGreaterThan(30);
});

test.each(seeds(1, 3))(
  "circuits with the choices of rates keep their values and cycles, on fifty graphs from seed %i",
  (first) => {
    const trials = times(50, (index) => drawRateTrial(50 * first + index));
    expect(trials.filter(isTried).length).toBeGreaterThan(25);
  },
);

test.each(seeds(1, 2))("circuits with DSP blocks and single-port RAMs do so too, from seed %i", (first) => {
  const trials = times(50, (index) => drawDeviceTrial(50 * first + index));
  expect(trials.filter(isTried).length).toBeGreaterThan(25);
});

test("the generator draws every kind but a call, and nested and parallel frontiers", () => {
  const graphs = seeds(200).flatMap((seed) => [drawTrial(seed, false).graph, drawStorageTrial(seed).graph]);
  const kinds = new Set(graphs.flatMap(({ nodes }) => nodes.map(({ kind }) => kind)));
  expect(KINDS.filter((kind) => !kinds.has(kind))).toEqual(["call"]);
  expect(graphs.flatMap(({ frontiers }) => frontiers).some(({ parent, parallel }) => parent && parallel)).toBe(true);
});

test("a failure shrinks to a small graph", async () => {
  const hasProduct = ({ graph }) => graph.nodes.some(({ kind }) => kind === "mul");
  const large = seeds(50)
    .map((seed) => drawTrial(seed, false))
    .find((trial) => trial.graph.nodes.length > 40 && hasProduct(trial));
  const small = await shrink(large, async (trial) => hasProduct(trial));
  expect(hasProduct(small)).toBe(true);
  expect(small.graph.nodes.length).toBeLessThan(10);
});
