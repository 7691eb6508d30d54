import { FAMILIES } from "../flow/families.js";
import { reportExternal } from "./external.js";
import { reportFamily, reportNewest } from "./families.js";
import { reportMemories } from "./memories.js";
import { reportPlainRtl } from "./plain-rtl.js";
import { reportRates } from "./rates.js";
import { reportXc4000 } from "./xc4000.js";

// Measures every figure of the manual again, and fails if one misses its aim. Name some parts to measure only those.

const PARTS = new Map<string, () => Promise<void>>([
  ["xc4000", reportXc4000],
  ...[...FAMILIES.keys()].map((target) => [target, () => reportFamily(target)] as const),
  ["plain", reportPlainRtl],
  ["memories", reportMemories],
  ["rates", reportRates],
  ["external", reportExternal],
  ["newest", reportNewest],
]);

const named = process.argv.slice(2);
for (const name of named.length > 0 ? named : PARTS.keys()) {
  const report = PARTS.get(name);
  if (!report) throw new Error(`The parts are ${[...PARTS.keys()].join(", ")}.`);
  await report();
}
