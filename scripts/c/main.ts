import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { times } from "../../src/model/support/collections.js";
import { runCircuitTrial } from "../differential/circuit-trial.js";
import { inParallel } from "../flow/workspace.js";
import { randomC } from "../random/c/program.js";
import { compareWithGcc, trialOf } from "./compare.js";

// The long run of random C programs against gcc. With --circuits, the small ones also run as circuits, under a random plan.

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    programs: { type: "string", default: "10000" },
    circuits: { type: "boolean" },
    failures: { type: "string", default: "3" },
  },
});
const [first, STEPS] = [Number(values.seed), 6];
const seeds = times(Number(values.programs), (offset) => first + offset);

console.log(`Seeds ${first} to ${seeds.at(-1)}.`);
const counts = { passed: 0, failed: 0, circuits: 0 };
await inParallel(seeds, async (seed) => {
  if (counts.failed >= Number(values.failures)) return;
  const source = randomC(seed);
  try {
    const { graph } = await compareWithGcc(source, STEPS, seed);
    if (values.circuits && runCircuitTrial(trialOf(graph, seed))) counts.circuits++;
    counts.passed++;
  } catch (error) {
    const file = join(tmpdir(), `defactor-seed-${seed}.c`);
    writeFileSync(file, source);
    console.log(`Seed ${seed} fails, and is in ${file}: ${String(Object(error).stack).slice(0, 700)}`);
    counts.failed++;
  }
  if (seed % 1000 === 0) console.log(counts);
});
console.log(counts);
process.exitCode = counts.failed > 0 ? 1 : 0;
