import { TARGET_NAMES } from "../../src/estimate/targets/built-in.js";
import { FAMILIES } from "../flow/families.js";
import { readTarget, writeTarget } from "./fit.js";
import { calibrateByFlow } from "./measured.js";
import { calibrateXc4000 } from "./xc4000.js";

// Writes targets/*.json: all of them, or those that are named.

const named = process.argv.slice(2);
for (const name of named.length > 0 ? named : TARGET_NAMES) {
  const target = readTarget(name);
  if (FAMILIES.has(name)) await calibrateByFlow(target);
  else if (name === "xc4000") calibrateXc4000(target);
  else throw new Error(`scripts/flow/families.ts does not say how to build ${name}.`);
  writeTarget(name, target);
  console.log(`Wrote targets/${name}.json. Run "npm run accuracy ${name}" to check it.`);
}
