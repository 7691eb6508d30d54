import { readFileSync } from "node:fs";
import { roundedNs } from "../../src/estimate/timing.js";
import { type Constraints, type Request, synthesize } from "../../src/index.js";
import { maxOf } from "../../src/model/support/collections.js";
import { directRtl, example } from "../calibrate/tables.js";
import { cached, place } from "../flow/open-flow.js";
import { runBench } from "../flow/simulators.js";
import { inParallel, inWorkspace } from "../flow/workspace.js";
import { check, geometricMean, printTable } from "./report.js";

// The figures of docs/rates.md.

/** How far above its clock a design may place. */
const CLOCK_TOLERANCE = 1.1;

const fault = (name: string): Request =>
  JSON.parse(readFileSync(new URL(`../../test/cases/faults/${name}.json`, import.meta.url), "utf8"));
const onIce40 = (name: string, constraints: Constraints): Request => ({
  graph: example(name),
  target: "ice40",
  constraints,
});

const REQUIREMENTS: Readonly<Record<string, Request>> = {
  "8x8 DCT, a sample a cycle": fault("dct-at-rate"),
  "four biquads, 48 kHz at 48 MHz": fault("biquad-48MHz"),
  "sobel1920, 148.5 MHz at 74.25 MHz": onIce40("sobel1920", { stepNs: 1000 / 148.5, clockNs: 1000 / 74.25 }),
  "lms at 12 ns": onIce40("lms", { clockNs: 12 }),
};

/** Searches, runs the bench, and places. */
async function measure(request: Request) {
  const design = synthesize({ ...request, language: "verilog" });
  const placed = await cached("ice40 1", design, async () => {
    await inWorkspace(design, runBench);
    return place(design);
  });
  const { plan, interval, periodNs } = design.estimate;
  const { style: _, factors, clockNs: __, elementsPerBeat: ___, ...choices } = plan;
  const chosen = [...Object.entries(factors).filter(([, factor]) => factor > 1), ...Object.entries(choices)].map(
    ([name, value]) => `${name}=${typeof value === "object" ? JSON.stringify(value) : value}`,
  );
  return {
    placed,
    periodNs,
    cells: [chosen.join(" "), placed.logicCells, placed.blockRams, interval, roundedNs(periodNs), placed.periodNs],
  };
}

const FIGURES = ["Chosen", "Logic cells", "Block RAMs", "Interval", "Period", "Placed ns"];

export async function reportRates(): Promise<void> {
  const met = await inParallel(Object.entries(REQUIREMENTS), async ([name, request]) => ({
    name,
    ...(await measure(request)),
  }));
  printTable(
    "A rate and a clock",
    ["Requirement", ...FIGURES],
    met.map(({ name, cells }) => [name, ...cells]),
  );

  const rows = await inParallel(
    directRtl(),
    async ({ name, elementsPerBeat, interval, periodNs, logicCells, blockRams }) => {
      const constraints = { intervalNs: interval * periodNs, blockRams: 2 * blockRams };
      const row = await measure({ ...onIce40(name, constraints), search: { elementsPerBeat } });
      return { name, ...row, ratio: row.placed.logicCells / logicCells };
    },
  );
  const mean = geometricMean(rows, ({ ratio }) => ratio);
  printTable(
    "In the time of direct RTL",
    ["Example", ...FIGURES, "Cells ratio"],
    [
      ...rows.map(({ name, cells, ratio }) => [name, ...cells, ratio.toFixed(2)]),
      ["geometric mean", ...FIGURES.map(() => ""), mean.toFixed(2)],
    ],
  );
  console.log();
  check(
    "placed period over the promised one, worst",
    maxOf([...met, ...rows], ({ placed, periodNs }) => placed.periodNs / periodNs),
    CLOCK_TOLERANCE,
  );
  check("logic cells against direct RTL, geometric mean", mean, 1);
}
