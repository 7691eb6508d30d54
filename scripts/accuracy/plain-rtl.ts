import { maxOf } from "../../src/model/support/collections.js";
import { type Measured, measure } from "../calibrate/samples.js";
import { plainRtl } from "../calibrate/tables.js";
import { check, geometricMean, printTable } from "./report.js";

// The examples on ice40, against the same plans as plain RTL.

const CLOCK_NS = 12;
const PIPELINED = /^(fir|sobel|hog-dot|mvp)$|^fir taps=16|^sobel .*taps=9|^hog-dot bins=8|^mvp rows=6|^sort values=5/;

const placedNs = ({ placed }: Measured): number => placed.periodNs ?? Number.NaN;

export async function reportPlainRtl(): Promise<void> {
  const examples = await measure("ice40", plainRtl());
  const clocked = await measure(
    "ice40",
    plainRtl()
      .filter(({ name }) => PIPELINED.test(name))
      .map((row) => ({ ...row, plan: { ...row.plan, clockNs: CLOCK_NS } })),
  );
  const timeRatio = (row: (typeof clocked)[number]): number =>
    (row.ours.interval * placedNs(row)) / (row.cycles * row.periodNs);
  const cellsRatio = (row: (typeof examples)[number]): number => row.placed.logicCells / row.logicCells;
  printTable(
    `ice40 at ${CLOCK_NS} ns`,
    ["Design", "Logic cells", "Placed ns", "Cycles", "Interval", "Throughput against plain RTL"],
    clocked.map((row) => [
      row.name,
      row.placed.logicCells,
      placedNs(row),
      row.ours.cycles,
      row.ours.interval,
      (1 / timeRatio(row)).toFixed(2),
    ]),
  );
  console.log();
  check("logic cells against plain RTL, geometric mean", geometricMean(examples, cellsRatio), 0.85);
  check("logic cells against plain RTL, worst", maxOf(examples, cellsRatio), 1.05);
  check(
    "period against plain RTL, geometric mean",
    geometricMean(examples, (row) => placedNs(row) / row.periodNs),
    1,
  );
  check(`longest period at ${CLOCK_NS} ns`, maxOf(clocked, placedNs), 13.2);
  check("time for a step against plain RTL, pipelined, geometric mean", geometricMean(clocked, timeRatio), 0.666);
}
