import { readFileSync } from "node:fs";
import { builtInTarget } from "../../src/estimate/targets/built-in.js";
import { type GraphDocument, type Plan, vhdl } from "../../src/index.js";
import { sure } from "../../src/model/support/collections.js";
import { meanOf } from "../calibrate/fit.js";
import { directRtl, example } from "../calibrate/tables.js";
import { cached, place } from "../flow/open-flow.js";
import { inParallel } from "../flow/workspace.js";
import { workloads } from "../random/workloads.js";
import { check, geometricMean, percent, printTable } from "./report.js";

// The figures of docs/memories.md.

const WORKLOAD_SIZE = 40;
const WHOLE_PORT_CASES = ["buffer-256", "rom-nested", "rom-lookup"];

async function measure(graph: GraphDocument, plan: Plan) {
  const design = vhdl({ graph, plan, target: "ice40", steps: 1 });
  return {
    name: graph.name,
    ours: sure(design.estimate),
    placed: await cached("ice40 1", design, () => place(design)),
  };
}

type Row = Awaited<ReturnType<typeof measure>>;

const FIGURES = ["Logic cells", "Estimated", "Block RAMs", "Interval", "Placed ns"];
const figuresOf = ({ ours, placed }: Row): number[] => [
  placed.logicCells,
  ours.area.total,
  placed.blockRams,
  ours.interval,
  placed.periodNs,
];

async function againstDirectRtl(hasClock: boolean): Promise<Row[]> {
  const rows = await inParallel(directRtl(), async (direct) => {
    const { name, elementsPerBeat, periodNs } = direct;
    const row = await measure(example(name), { elementsPerBeat, ...(hasClock ? { clockNs: periodNs } : {}) });
    const { ours, placed } = row;
    const time = (ours.interval * placed.periodNs) / (direct.interval * periodNs);
    return { ...row, cells: placed.logicCells / direct.logicCells, rams: placed.blockRams / direct.blockRams, time };
  });
  const ratios = ["cells", "rams", "time"] as const;
  const mean = (ratio: (typeof ratios)[number]): number => geometricMean(rows, (row) => row[ratio]);
  const title = hasClock ? "at the period of direct RTL" : "without a clock";
  printTable(
    `The large examples, ${title}`,
    ["Example", ...FIGURES, "Cells ratio", "RAMs ratio", "Time ratio"],
    [
      ...rows.map((row) => [row.name, ...figuresOf(row), ...ratios.map((ratio) => row[ratio].toFixed(2))]),
      ["geometric mean", ...FIGURES.map(() => ""), ...ratios.map((ratio) => mean(ratio).toFixed(2))],
    ],
  );
  const device = sure(builtInTarget("ice40").devices.find(({ name }) => name === "HX8K"));
  const isTooLarge = ({ ours, placed }: Row): boolean =>
    placed.logicCells > device.area || placed.blockRams > device.blockRams || ours.pins > device.pins;
  console.log();
  check(`designs that do not fit the HX8K, ${title}`, rows.filter(isTooLarge).length, 0);
  check("logic cells against direct RTL, geometric mean", mean("cells"), 1.3);
  check("logic cells against direct RTL, worst", Math.max(...rows.map(({ cells }) => cells)), 2.5);
  check("block RAMs against direct RTL, geometric mean", mean("rams"), 2);
  check("time of a step against direct RTL, geometric mean", mean("time"), 1.4);
  return rows;
}

export async function reportMemories(): Promise<void> {
  const examples = [...(await againstDirectRtl(false)), ...(await againstDirectRtl(true))];
  const others = await inParallel(workloads(WORKLOAD_SIZE), (graph) => measure(graph, { elementsPerBeat: 1 }));
  const whole = await inParallel(WHOLE_PORT_CASES, async (name) => {
    const { graph } = JSON.parse(
      readFileSync(new URL(`../../test/cases/faults/${name}.json`, import.meta.url), "utf8"),
    );
    return { ...(await measure(graph, {})), name };
  });
  printTable(
    "Other kernels",
    ["Kernel", ...FIGURES],
    [...others, ...whole].map((row) => [row.name, ...figuresOf(row)]),
  );

  const all = [...examples, ...others, ...whole];
  const cellsError = ({ ours, placed }: Row): number => Math.abs(ours.area.total / placed.logicCells - 1);
  const periodError = ({ ours, placed }: Row): number => Math.abs(ours.criticalPathNs / placed.periodNs - 1);
  console.log(
    `\nOn these ${all.length}, logic cells are ${percent(meanOf(all, cellsError))} off and the period ${percent(meanOf(all, periodError))}.`,
  );
  check("error on logic cells, with memories", meanOf(all, cellsError), 0.08);
  check("error on logic cells, of the large examples", meanOf(examples, cellsError), 0.08);
  check(
    "designs with the wrong number of block RAMs",
    all.filter(({ ours, placed }) => ours.area.blockRams !== placed.blockRams).length,
    0,
  );
  check(
    "logic cells of a buffer or a table between whole ports",
    Math.max(...whole.map(({ placed }) => placed.logicCells)),
    150,
  );
}
