import { parseArgs } from "node:util";
import { times } from "../../src/model/support/collections.js";
import { inParallel } from "../flow/workspace.js";
import { reportFailure } from "./shrink.js";
import { drawStorageTrial, drawTrial, runTrial } from "./trial.js";

// The long differential run, through GHDL, Yosys and Icarus.

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    graphs: { type: "string", default: "1000" },
    clocked: { type: "string", default: "500" },
    stored: { type: "string", default: "1000" },
    failures: { type: "string", default: "3" },
  },
});
const [first, plain, clocked, stored] = [values.seed, values.graphs, values.clocked, values.stored].map(Number) as [
  number,
  number,
  number,
  number,
];

console.log(
  `Seeds ${first} to ${first + plain + clocked + stored - 1}: ${plain} without a clock, ${clocked} with one, and ${stored} with memories.`,
);
let [passed, failed] = [0, 0];
await inParallel(
  times(plain + clocked + stored, (index) => index),
  async (index) => {
    if (failed >= Number(values.failures)) return;
    const trial = index >= plain + clocked ? drawStorageTrial(first + index) : drawTrial(first + index, index >= plain);
    try {
      await runTrial(trial);
      if (++passed % 100 === 0) console.log(`${passed} passed`);
    } catch {
      failed++;
      await reportFailure(trial, runTrial);
    }
  },
);
console.log(`${passed} passed, ${failed} failed.`);
process.exitCode = failed > 0 ? 1 : 0;
