import { parseArgs } from "node:util";
import { AWKWARD, DENSE } from "../random/graphs.js";
import { runCircuitTrial } from "./circuit-trial.js";
import { reportFailure } from "./shrink.js";
import { drawStorageTrial, drawTrial, type Trial } from "./trial.js";

// The wide differential run, on circuits and without GHDL.

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    graphs: { type: "string", default: "10000" },
    failures: { type: "string", default: "3" },
  },
});
const [first, end] = [Number(values.seed), Number(values.seed) + Number(values.graphs)];

console.log(`Seeds ${first} to ${end - 1}, every other with memories.`);
const counts = { passed: 0, failed: 0, "too large": 0 };
for (let seed = first; seed < end && counts.failed < Number(values.failures); seed++) {
  const trial =
    seed % 2 === 0 ? drawStorageTrial(seed) : drawTrial(seed, seed % 3 === 0, seed % 4 === 1 ? DENSE : AWKWARD);
  try {
    counts[runCircuitTrial(trial) ? "passed" : "too large"]++;
  } catch {
    counts.failed++;
    await reportFailure(trial, async (candidate: Trial) => runCircuitTrial(candidate));
  }
  if (seed % 5000 === 0) console.log(counts);
}
console.log(counts);
process.exitCode = counts.failed > 0 ? 1 : 0;
