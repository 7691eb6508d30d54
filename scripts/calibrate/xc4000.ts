import { estimate, type Target } from "../../src/index.js";
import { fit, meanOf } from "./fit.js";
import { example, type PublishedRun, publishedRuns } from "./tables.js";

export const FIGURES = ["luts", "clbsWithoutCarry", "flipFlops", "periodNs"] as const;

/** The mean absolute error on each figure. */
export function publishedErrors(
  target: Target,
  runs: readonly PublishedRun[] = publishedRuns(),
): Record<(typeof FIGURES)[number], number> {
  const graph = example("mvp-7bit");
  const pairs = runs.map((run) => {
    const { area, periodNs } = estimate({ graph, target, plan: run.plan });
    return { run, ours: { ...area, periodNs } };
  });
  const errorOn = (figure: (typeof FIGURES)[number]): number =>
    meanOf(pairs, ({ run, ours }) => Math.abs((ours[figure] ?? 0) / run[figure] - 1));
  return {
    luts: errorOn("luts"),
    clbsWithoutCarry: errorOn("clbsWithoutCarry"),
    flipFlops: errorOn("flipFlops"),
    periodNs: errorOn("periodNs"),
  };
}

/** The delays of the cells are the published ones. Only what the thesis leaves open is fitted: six constants. */
export function calibrateXc4000(target: Target, runs: readonly PublishedRun[] = publishedRuns()): void {
  const areaError = (): number => {
    const { luts, clbsWithoutCarry } = publishedErrors(target, runs);
    return luts + clbsWithoutCarry;
  };
  fit(target.area.scales, { multiplier: 13 / 11, control: 1, register: 1 }, areaError, 0.005);
  fit(target.delays, { wire: 1.2, wirePerFanOut: 0.5, port: 5 }, () => publishedErrors(target, runs).periodNs, 0.0005);
}
