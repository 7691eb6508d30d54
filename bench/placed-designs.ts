import { readFileSync } from "node:fs";
import type { Plan, Request } from "../src/index.js";

// Examples under plans that give designs of every size, for the HX8K.

export interface Sample {
  readonly name: string;
  readonly request: Request;
}

function sample(file: string, factors: Record<string, number> = {}, clockNs?: number, more: Plan = {}): Sample {
  const source = readFileSync(new URL(`../examples/${file}`, import.meta.url), "utf8");
  const unfolded = Object.entries({ ...factors, ...more }).map(([id, factor]) => `${id}=${factor}`);
  const beats = more.rootFactor ? {} : { elementsPerBeat: 1 };
  return {
    name: [file.replace(/^c\/|\.json$/g, ""), ...unfolded, ...(clockNs ? [`at ${clockNs} ns`] : [])].join(" "),
    request: {
      source,
      ...(file.endsWith(".c") && { types: { float: "s24.16" } }),
      plan: { factors, ...beats, ...(clockNs && { clockNs }), ...more },
      constraints: { device: "HX8K" },
    },
  };
}

/** The placer's constants were chosen on these, and on larger plans of gemm32 and dense. */
export const TUNED_ON: readonly Sample[] = [
  sample("smooth64.json"),
  sample("c/edit-distance.c"),
  sample("gemm32.json", { k: 2 }),
  sample("sobel1920.json", {}, 8, { rootFactor: 2 }),
  sample("fir128.json"),
  sample("lms.json", { filter: 4, adapt: 4 }),
  sample("c/insertion-sort.c", {}, 12),
  sample("gemm32.json", { k: 8 }, 10),
  sample("cordic.json", { turns: 12 }, 10),
];

/** None of these designs had a part in that. */
export const HELD_OUT: readonly Sample[] = [
  sample("c/floyd.c"),
  sample("decimator.json", { taps: 8 }),
  sample("c/knapsack.c"),
  sample("c/hadamard.c"),
  sample("c/spmv.c", {}, 12),
  sample("mvp.json", { rows: 3, cols: 6 }),
  sample("c/jacobi.c"),
  sample("sort.json", { values: 5, places: 5 }, 10),
  sample("fir.json", { taps: 4 }),
  sample("c/crc32.c", { next: 8, bit: 8 }),
  sample("hog-dot.json", { bins: 8 }),
  sample("deriche.json", {}, 20),
  sample("c/xtea.c"),
  sample("c/biquad.c", {}, 12),
  sample("mvp-streamed.json", { cols: 8 }, 10),
  sample("stencil64.json", { taps: 9 }),
  sample("c/fir.c", { taps: 8 }, 8, { rootFactor: 4 }),
  sample("c/median.c", { pass: 5, i: 8 }, 8),
  sample("c/smooth.c", { taps: 4 }, 12),
  sample("fft256.json"),
  sample("c/trisolve.c", { i: 2, j: 2 }, 14),
  sample("c/atax.c", { i: 2, j: 2, j_2: 2 }, 12),
  sample("c/xtea.c", { rounds: 4 }, 10),
];
