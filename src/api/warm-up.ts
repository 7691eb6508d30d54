import { setFlagsFromString } from "node:v8";
import type { Limits } from "../model/support/limits.js";
import { practiceRequests } from "../operations/index.js";
import { answer } from "./answer.js";

// An estimate runs through hundreds of small functions once each. Left to itself, V8 optimizes them only after some
// thousands of requests, and until then each takes several times as long.

/** How much bytecode a function runs before V8 optimizes it. Its own default is several times this. */
const EAGER_BUDGET = 16_000;

/** Estimates varied examples for a while. It keeps no answer. */
export function warmUp(milliseconds: number, limits: Limits): void {
  if (milliseconds === 0) return;
  const end = performance.now() + milliseconds;
  setFlagsFromString(`--interrupt-budget=${EAGER_BUDGET}`);
  // Some graphs and blocks live long, from which V8 would conclude that all do, and make them in its old generation.
  setFlagsFromString("--no-allocation-site-pretenuring");
  for (const request of practiceRequests()) {
    if (performance.now() > end) return;
    answer({ name: "estimate", body: Buffer.from(JSON.stringify(request)), settings: [], format: "json", limits });
  }
}
