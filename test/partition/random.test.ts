import { expect, test } from "vitest";
import { partition, simulate } from "../../src/index.js";
import { IS_THOROUGH, SEED, seeds } from "../support/cases.js";
import { checkParts, cutAtRandom, drawRequest, runParts, simulateParts } from "./support.js";

const BOUNDLESS = { area: 1e6, pins: 1e6, blockRams: 1e4 };
const languageFor = (seed: number) => (seed % 2 === 0 ? "vhdl" : "verilog");
/** For each seed, so that one that cannot be split does not leave its test empty. */
const MOST_DRAWS = 40;

/** Tries graphs from a seed on, until one has several parts, and holds those to the whole graph. */
async function checkFirst(first: number, split: (seed: number) => { request; device; answer }) {
  for (let seed = first; seed < first + MOST_DRAWS; seed++) {
    const { request, device, answer } = split(seed);
    if (!answer || answer.links.length === 0) continue;
    const { inputs, steps } = drawRequest(seed).stimulus;
    checkParts(request, answer, device);
    expect(simulateParts(answer, inputs, steps)).toEqual(simulate({ graph: request.graph, inputs, steps }).outputs);
    const measured = await runParts(answer);
    if (answer.cycles !== undefined)
      expect(measured).toMatchObject({ cycles: answer.cycles, interval: answer.interval });
    return;
  }
  throw new Error("No graph was split");
}

// The benches stall every port, so these also show that no cut deadlocks, and that the cycles are those stated.
test.each(seeds(3, 200))(
  "a random graph that is cut anywhere keeps its outputs and its stated times: seed %i",
  (seed) =>
    checkFirst(seed * 41, (own) => {
      const drawn = drawRequest(own).request;
      const request = {
        ...drawn,
        target: { ...drawn.target, devices: [{ name: "D", ...BOUNDLESS }] },
        constraints: { device: "D", clockNs: drawn.constraints.clockNs },
        search: { interface: drawn.search.interface, overlap: own % 5 === 0 || undefined },
        language: languageFor(seed),
        steps: 8,
      };
      return { request, device: BOUNDLESS, answer: cutAtRandom(own, request) };
    }),
);

// A search that fails takes long, so the quick run starts from a graph that is soon split.
test.each(IS_THOROUGH || SEED !== 1 ? seeds(1, 30).map((seed) => seed * 7) : [46])(
  "a random graph is split over a small device: seed %i",
  (seed) =>
    checkFirst(seed, (own) => {
      const { request, device } = drawRequest(own);
      try {
        return { request, device, answer: partition({ ...request, language: languageFor(seed), steps: 8 }) };
      } catch (error) {
        if (error.code !== "infeasible") throw error;
        return { request, device, answer: undefined };
      }
    }),
);
