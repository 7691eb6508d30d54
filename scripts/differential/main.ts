import { parseArgs } from "node:util";
import { times } from "../../src/model/support/collections.js";
import { inParallel } from "../flow/workspace.js";
import { reportFailure } from "./shrink.js";
import { drawTrial, runTrial } from "./trial.js";

// The long differential run, through GHDL, Yosys and Icarus.

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    graphs: { type: "string", default: "1000" },
    clocked: { type: "string", default: "500" },
    failures: { type: "string", default: "3" },
  },
});
const [first, plain, clocked] = [Number(values.seed), Number(values.graphs), Number(values.clocked)];

console.log(`Seeds ${first} to ${first + plain + clocked - 1}: ${plain} without a clock, then ${clocked} with one.`);
let [passed, failed] = [0, 0];
await inParallel(
  times(plain + clocked, (index) => index),
  async (index) => {
    if (failed >= Number(values.failures)) return;
    const trial = drawTrial(first + index, index >= plain);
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
