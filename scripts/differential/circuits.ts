import { parseArgs } from "node:util";
import { unlessTooLarge } from "../../src/model/support/limits.js";
import { AWKWARD, DENSE } from "../random/graphs.js";
import { runCircuitTrial } from "./circuit-trial.js";
import { reportFailure } from "./shrink.js";
import { drawDeviceTrial, drawExternalTrial, drawRateTrial, drawStorageTrial, drawTrial, type Trial } from "./trial.js";

// The wide differential run, on circuits and without GHDL.

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    graphs: { type: "string", default: "10000" },
    rates: { type: "boolean" },
    devices: { type: "boolean" },
    external: { type: "boolean" },
    failures: { type: "string", default: "3" },
  },
});
const [first, end] = [Number(values.seed), Number(values.seed) + Number(values.graphs)];

console.log(`Seeds ${first} to ${end - 1}, many with the choices of rates, with memories or with DSP blocks.`);
function drawn(seed: number): Trial {
  if (values.external || seed % 11 === 0) return drawExternalTrial(seed);
  if (values.devices || seed % 7 === 0) return drawDeviceTrial(seed);
  const half = seed >> 1;
  if (seed % 2 === 1 || values.rates) return drawRateTrial(values.rates ? seed : half);
  return half % 2 === 0 ? drawStorageTrial(half) : drawTrial(half, half % 3 === 0, half % 4 === 1 ? DENSE : AWKWARD);
}

/** The engines of an external memory are large beside a small graph, and its bursts long. */
const mostWorkFor = ({ plan }: Trial): number | undefined => (plan.memoryLatency ? 2e6 : undefined);

const counts = { passed: 0, failed: 0, "too large": 0 };
for (let seed = first; seed < end && counts.failed < Number(values.failures); seed++) {
  const trial = drawn(seed);
  try {
    // A refusal fails the run too. It is not shrunk, since each try would run up to the limit again.
    const isTried = unlessTooLarge(
      () => runCircuitTrial(trial, mostWorkFor(trial)),
      ({ message }) => console.log(`Seed ${seed} is refused. ${message}`),
    );
    counts[isTried === undefined ? "failed" : isTried ? "passed" : "too large"]++;
  } catch {
    counts.failed++;
    await reportFailure(trial, async (candidate: Trial) => runCircuitTrial(candidate, mostWorkFor(candidate)));
  }
  if (seed % 5000 === 0) console.log(counts);
}
console.log(counts);
process.exitCode = counts.failed > 0 ? 1 : 0;
