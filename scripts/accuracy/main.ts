import { mkdirSync, writeFileSync } from "node:fs";
import { builtInTarget } from "../../src/estimate/built-in.js";
import { estimate, vhdl } from "../../src/index.js";
import { sure } from "../../src/model/support/collections.js";
import { meanOf, readTarget } from "../calibrate/fit.js";
import { type Measured, measure, type Sample, seededSamples } from "../calibrate/samples.js";
import { example, plainRtl, publishedRuns } from "../calibrate/tables.js";
import { calibrateXc4000, FIGURES, publishedErrors } from "../calibrate/xc4000.js";
import { cached, fourInputLuts } from "../flow/open-flow.js";
import { inParallel } from "../flow/workspace.js";
import { reportMemories } from "./memories.js";
import { plot } from "./plot.js";
import { reportRates } from "./rates.js";
import { check, geometricMean, percent, printTable } from "./report.js";

// Measures every figure of docs/cost-model.md and docs/memories.md again, redraws the plot, and fails if one misses its
// aim. Name "xc4000", "ice40" or "memories" to measure only that part.

const HELD_OUT = { first: 7000, count: 90 };
const CLOCK_NS = 12;
const PIPELINED = /^(fir|sobel|hog-dot|mvp)$|^fir taps=16|^sobel .*taps=9|^hog-dot bins=8|^mvp rows=6|^sort values=5/;

async function reportXc4000(): Promise<void> {
  const runs = publishedRuns();
  const errors = publishedErrors(builtInTarget("xc4000"));
  const unseen = [0, 1, 2].map((fold) => {
    const target = readTarget("xc4000");
    // The table's order repeats every three rows, so a plain remainder would hold out one kind of plan.
    const isHeldOut = (_: unknown, index: number): boolean => (index + Math.floor(index / 3)) % 3 === fold;
    calibrateXc4000(
      target,
      runs.filter((run, index) => !isHeldOut(run, index)),
    );
    return publishedErrors(target, runs.filter(isHeldOut));
  });
  printTable(
    "xc4000 against the published runs",
    ["Mean absolute error", ...FIGURES],
    [
      ["fitted to all 18", ...FIGURES.map((figure) => percent(errors[figure]))],
      ["fitted to 12, on the other 6", ...FIGURES.map((figure) => percent(meanOf(unseen, (fold) => fold[figure])))],
    ],
  );
  const names = [...new Set(plainRtl().map(({ graph }) => graph.name))];
  const rows = await inParallel(names, async (name) => {
    const design = vhdl({ graph: example(name), steps: 1 });
    return [name, sure(design.estimate).area.luts, await cached("xcv", design, () => fourInputLuts(design))];
  });
  printTable("xc4000 lookup tables, not unfolded", ["Example", "Estimated", "Yosys"], rows);
}

const withEstimate = <T extends Measured>(sample: T) => ({
  ...sample,
  ours: estimate({ graph: sample.graph, plan: sample.plan, target: "ice40" }),
});
const areaError = ({ ours, placed }: ReturnType<typeof withEstimate>): number =>
  Math.abs(ours.area.total / placed.logicCells - 1);
const periodError = ({ ours, placed }: ReturnType<typeof withEstimate>): number =>
  Math.abs(ours.criticalPathNs / placed.periodNs - 1);
const measured = async <T extends Sample>(samples: readonly T[]) => (await measure(samples, 1)).map(withEstimate);

async function reportIce40(): Promise<void> {
  const examples = await measured(plainRtl());
  const clocked = await measured(
    plainRtl()
      .filter(({ name }) => PIPELINED.test(name))
      .map((row) => ({ ...row, plan: { ...row.plan, clockNs: CLOCK_NS } })),
  );
  const seeded = await measured(seededSamples(HELD_OUT.first, HELD_OUT.count));
  const plain = seeded.filter(({ plan }) => plan.clockNs === undefined);
  const groups = [
    { name: "examples", colour: "#0072b2", samples: examples },
    { name: "seeded kernels", colour: "#009e73", samples: plain.filter(({ graph }) => graph.name !== "drawn") },
    { name: "random graphs", colour: "#d55e00", samples: plain.filter(({ graph }) => graph.name === "drawn") },
    {
      name: "pipelined",
      colour: "#cc79a7",
      samples: [...clocked, ...seeded.filter(({ plan }) => plan.clockNs !== undefined)],
    },
  ];
  const all = groups.flatMap(({ samples }) => samples);
  printTable(
    "ice40, on designs that took no part in the calibration",
    ["Mean absolute error", "Designs", "Logic cells", "Period"],
    [...groups, { name: "all", samples: all }].map(({ name, samples }) => [
      name,
      samples.length,
      percent(meanOf(samples, areaError)),
      percent(meanOf(samples, periodError)),
    ]),
  );
  printTable(
    `ice40 at ${CLOCK_NS} ns`,
    ["Design", "Logic cells", "Placed ns", "Cycles", "Interval", "Throughput against plain RTL"],
    clocked.map(({ name, placed, ours, cycles, periodNs }) => [
      name,
      placed.logicCells,
      placed.periodNs,
      ours.cycles,
      ours.interval,
      ((cycles * periodNs) / (ours.interval * placed.periodNs)).toFixed(2),
    ]),
  );
  console.log();
  check("error on logic cells", meanOf(all, areaError), 0.06);
  check("error on the period", meanOf(all, periodError), 0.1);
  check("error on logic cells, pipelined", meanOf(sure(groups.at(-1)).samples, areaError), 0.06);
  check("error on the period, pipelined", meanOf(sure(groups.at(-1)).samples, periodError), 0.1);
  check(
    "designs with the wrong number of block RAMs",
    all.filter(({ ours, placed }) => ours.area.blockRams !== placed.blockRams).length,
    0,
  );
  check(
    "logic cells against plain RTL, geometric mean",
    geometricMean(examples, (row) => row.placed.logicCells / row.logicCells),
    0.85,
  );
  check(
    "logic cells against plain RTL, worst",
    Math.max(...examples.map((row) => row.placed.logicCells / row.logicCells)),
    1.05,
  );
  check(
    "period against plain RTL, geometric mean",
    geometricMean(examples, (row) => row.placed.periodNs / row.periodNs),
    1,
  );
  check(`longest period at ${CLOCK_NS} ns`, Math.max(...clocked.map(({ placed }) => placed.periodNs)), 13.2);
  check(
    "time for a step against plain RTL, pipelined, geometric mean",
    geometricMean(clocked, (row) => (row.ours.interval * row.placed.periodNs) / (row.cycles * row.periodNs)),
    0.666,
  );

  const dots = (pair: (sample: (typeof all)[number]) => [measured: number, estimated: number]) =>
    groups.flatMap(({ colour, samples }) =>
      samples.map(pair).map(([measured, estimated]) => ({ measured, estimated, colour })),
    );
  const panels = [
    {
      title: "iCE40 logic cells",
      ticks: [100, 200, 500, 1000, 2000],
      dots: dots(({ placed, ours }) => [placed.logicCells, ours.area.total]),
    },
    {
      title: "Period, ns",
      ticks: [5, 10, 20, 50],
      dots: dots(({ placed, ours }) => [placed.periodNs, ours.criticalPathNs]),
    },
  ];
  mkdirSync("docs/images", { recursive: true });
  writeFileSync("docs/images/accuracy.svg", plot(panels, groups));
}

const named = process.argv.slice(2);
for (const [name, report] of Object.entries({
  xc4000: reportXc4000,
  ice40: reportIce40,
  memories: reportMemories,
  rates: reportRates,
})) {
  if (named.length === 0 || named.includes(name)) await report();
}
