import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { at } from "../../src/model/support/collections.js";
import { meanOf } from "../calibrate/fit.js";
import {
  areaAsMeasured,
  clockOn,
  estimateOn,
  type Measured,
  measure,
  type Sample,
  seededSamples,
} from "../calibrate/samples.js";
import { directRtl, example, plainRtl } from "../calibrate/tables.js";
import { FAMILIES } from "../flow/families.js";
import { installNewest } from "../flow/newest.js";
import { plot } from "./plot.js";
import { check, percent, printTable } from "./report.js";

// Estimates against the open tools, on designs that took no part in the calibration.

const [FIRST_SEED, IMAGE_SIDE] = [7000, 40];
/** The mean errors that are allowed on area and on the period. */
const AIMS = new Map([
  ["ice40", { area: 0.04, period: 0.08 }],
  ["ice40up", { area: 0.05, period: 0.1 }],
]);
const USUAL_AIM = { area: 0.08, period: 0.1 };
/** Synthesis proves much of their logic constant, so they are shown and not counted. */
const UNCOUNTED = "random graphs";
/** The newest Yosys builds one design in so many. */
const NEWEST_ONE_IN = 4;
const LARGEST = 12_000;
const COLOURS = ["#0072b2", "#56b4e9", "#009e73", "#e69f00", "#cc79a7", "#d55e00", "#000000", "#999999"];

/** Each with narrow ports: folded, with a clock, and with its innermost loops unfolded. */
function largeSamples(target: string): Sample[] {
  const samples = directRtl().flatMap(({ name, elementsPerBeat }): Sample[] => {
    const graph = example(name);
    const { frontiers = [] } = graph;
    const innermost = frontiers.filter(
      ({ id, parallel }) => !parallel && frontiers.every(({ parent }) => parent !== id),
    );
    const factors = Object.fromEntries(innermost.map(({ id, repeat }) => [id, Math.min(repeat, 8)]));
    const plans = [{}, { clockNs: clockOn(target, 14) }, { factors }];
    return plans.map((plan) => ({ name: `${name} ${Object.keys(plan)}`, graph, plan: { ...plan, elementsPerBeat } }));
  });
  return samples.filter((sample) => (estimateOn(target, sample)?.area.total ?? Infinity) <= LARGEST);
}

function heldOut(target: string): (Sample & { group: string })[] {
  const groups = [
    ["examples", plainRtl()],
    ["large examples", largeSamples(target)],
    ...seededSamples(target, FIRST_SEED, IMAGE_SIDE),
  ] as const;
  return groups.flatMap(([group, samples]) => samples.map(({ name, graph, plan }) => ({ name, graph, plan, group })));
}

const areaError = (rows: readonly Measured[]): number =>
  meanOf(rows, ({ ours, placed }) => Math.abs(areaAsMeasured(ours.target, ours.area) / placed.logicCells - 1));
const placedAmong = (rows: readonly Measured[]): Measured[] => rows.filter(({ placed }) => placed.periodNs);
const periodError = (rows: readonly Measured[]): number =>
  meanOf(placedAmong(rows), ({ ours, placed: { periodNs = 0 } }) => Math.abs(ours.criticalPathNs / periodNs - 1));

const withWrongBlocks = (rows: readonly Measured[]): string[] =>
  rows
    .filter(({ ours, placed }) =>
      (["blockRams", "dsps", "sprams"] as const).some((kind) => (ours.area[kind] ?? 0) !== placed[kind]),
    )
    .map(({ name }) => name);

function drawPlot(groups: readonly { name: string; rows: readonly Measured[] }[]): void {
  const legend = groups.map(({ name }, index) => ({ name, colour: at(COLOURS, index) }));
  const dots = (pair: (row: Measured) => [measured: number | undefined, estimated: number]) =>
    groups.flatMap(({ rows }, index) =>
      rows
        .map(pair)
        .flatMap(([measured, estimated]) => (measured ? [{ measured, estimated, colour: at(COLOURS, index) }] : [])),
    );
  const panels = [
    {
      title: "iCE40 logic cells",
      ticks: [100, 200, 500, 1000, 2000, 5000],
      dots: dots(({ placed, ours }) => [placed.logicCells, ours.area.total]),
    },
    {
      title: "Period, ns",
      ticks: [5, 10, 20, 50],
      dots: dots(({ placed, ours }) => [placed.periodNs, ours.criticalPathNs]),
    },
  ];
  writeFileSync("docs/images/accuracy.svg", plot(panels, legend));
}

export async function reportFamily(target: string): Promise<void> {
  const measured = await measure(target, heldOut(target));
  const names = [...new Set(measured.map(({ group }) => group))];
  const groups = names.map((name) => ({ name, rows: measured.filter(({ group }) => group === name) }));
  const counted = measured.filter(({ group }) => group !== UNCOUNTED);
  printTable(
    `${target}, on designs that took no part in the calibration`,
    ["Mean absolute error", "Designs", "Area", "Placed", "Period"],
    [...groups, { name: `all but the ${UNCOUNTED}`, rows: counted }, { name: "all", rows: measured }].map(
      ({ name, rows }) => {
        const { length } = placedAmong(rows);
        return [name, rows.length, percent(areaError(rows)), length, length > 0 ? percent(periodError(rows)) : ""];
      },
    ),
  );
  const aim = AIMS.get(target) ?? USUAL_AIM;
  const wrong = withWrongBlocks(measured);
  console.log();
  check("error on area", areaError(counted), aim.area);
  if (placedAmong(counted).length > 0) check("error on the period", periodError(counted), aim.period);
  check(`designs with a wrong count of blocks ${wrong.join(", ")}`, wrong.length, 0);
  if (target === "ice40") drawPlot(groups);
}

/** No aim is set, since the targets are fitted to Debian's Yosys. */
export async function reportNewest(): Promise<void> {
  const yosys = join(installNewest(), "yosys");
  const rows = [];
  for (const target of FAMILIES.keys()) {
    const samples = heldOut(target).filter(({ group }, index) => group !== UNCOUNTED && index % NEWEST_ONE_IN === 0);
    const measured = await measure(target, samples, yosys);
    const bias = meanOf(measured, ({ ours, placed }) => areaAsMeasured(target, ours.area) / placed.logicCells - 1);
    rows.push([
      target,
      measured.length,
      percent(areaError(measured)),
      percent(bias),
      withWrongBlocks(measured).join(", "),
    ]);
  }
  printTable(
    "Against the newest Yosys",
    ["Target", "Designs", "Mean absolute error", "Mean error", "Wrong blocks"],
    rows,
  );
}
