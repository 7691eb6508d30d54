import { mkdirSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { times } from "../../src/model/collections.js";
import { inParallel } from "../flow/workspace.js";
import { shrink } from "./shrink.js";
import { drawTrial, runTrial, type Trial } from "./trial.js";

// The long differential run. A failure is shrunk, and saved in the form that test/regressions takes.

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    graphs: { type: "string", default: "1000" },
    clocked: { type: "string", default: "500" },
    failures: { type: "string", default: "3" },
  },
});
const [first, plain, clocked] = [Number(values.seed), Number(values.graphs), Number(values.clocked)];

const faultOf = (trial: Trial): Promise<string | undefined> =>
  runTrial(trial).then(
    () => undefined,
    (error: Error) => error.stack ?? String(error),
  );

console.log(`Seeds ${first} to ${first + plain + clocked - 1}: ${plain} without a clock, then ${clocked} with one.`);
let [passed, failed] = [0, 0];
await inParallel(
  times(plain + clocked, (index) => index),
  async (index) => {
    if (failed >= Number(values.failures)) return;
    const trial = drawTrial(first + index, index >= plain);
    if ((await faultOf(trial)) === undefined) {
      if (++passed % 100 === 0) console.log(`${passed} passed`);
      return;
    }
    failed++;
    const small = await shrink(trial, async (candidate) => (await faultOf(candidate)) !== undefined);
    const file = `build/failures/seed-${trial.seed}.json`;
    mkdirSync("build/failures", { recursive: true });
    writeFileSync(file, `${JSON.stringify(small)}\n`);
    console.log(`Seed ${trial.seed} fails, in ${file}:\n${JSON.stringify(small)}\n${await faultOf(small)}\n`);
  },
);
console.log(`${passed} passed, ${failed} failed.`);
process.exitCode = failed > 0 ? 1 : 0;
