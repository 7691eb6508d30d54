import { readTarget, writeTarget } from "./fit.js";
import { calibrateIce40 } from "./ice40.js";
import { calibrateXc4000 } from "./xc4000.js";

// Writes targets/*.json: all of them, or those that are named.

const named = process.argv.slice(2);
for (const [name, calibrate] of [
  ["xc4000", calibrateXc4000],
  ["ice40", calibrateIce40],
] as const) {
  if (named.length > 0 && !named.includes(name)) continue;
  const target = readTarget(name);
  await calibrate(target);
  writeTarget(name, target);
  console.log(`Wrote targets/${name}.json. Run "npm run accuracy" to check it.`);
}
