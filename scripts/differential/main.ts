import { parseArgs } from "node:util";
import { times } from "../../src/model/support/collections.js";
import { inParallel } from "../flow/workspace.js";
import { reportFailure } from "./shrink.js";
import {
  drawDeviceTrial,
  drawExternalTrial,
  drawRateTrial,
  drawStorageTrial,
  drawTrial,
  runTrial,
  type Trial,
} from "./trial.js";

// The long differential run, through GHDL, Yosys and Icarus.

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    graphs: { type: "string", default: "1000" },
    clocked: { type: "string", default: "500" },
    stored: { type: "string", default: "1000" },
    rates: { type: "string", default: "1000" },
    devices: { type: "string", default: "500" },
    external: { type: "string", default: "200" },
    failures: { type: "string", default: "3" },
  },
});
const kinds: [count: number, what: string, draw: (seed: number) => Trial][] = [
  [Number(values.graphs), "without a clock", (seed) => drawTrial(seed, false)],
  [Number(values.clocked), "with one", (seed) => drawTrial(seed, true)],
  [Number(values.stored), "with memories", drawStorageTrial],
  [Number(values.rates), "with the choices of rates", drawRateTrial],
  [Number(values.devices), "on targets with DSP blocks", drawDeviceTrial],
  [Number(values.external), "with external arrays", drawExternalTrial],
];
const first = Number(values.seed);
const draws = kinds.flatMap(([count, , draw]) => times(count, () => draw));
console.log(
  `Seeds ${first} to ${first + draws.length - 1}: ${kinds.map(([count, what]) => `${count} ${what}`).join(", ")}.`,
);

let [passed, failed] = [0, 0];
await inParallel([...draws.entries()], async ([index, draw]) => {
  if (failed >= Number(values.failures)) return;
  const trial = draw(first + index);
  try {
    await runTrial(trial);
    if (++passed % 100 === 0) console.log(`${passed} passed`);
  } catch {
    failed++;
    await reportFailure(trial, runTrial);
  }
});
console.log(`${passed} passed, ${failed} failed.`);
process.exitCode = failed > 0 ? 1 : 0;
