import { builtInTarget } from "../../src/estimate/targets/built-in.js";
import { vhdl } from "../../src/index.js";
import { sure } from "../../src/model/support/collections.js";
import { meanOf, readTarget } from "../calibrate/fit.js";
import { example, plainRtl, publishedRuns } from "../calibrate/tables.js";
import { calibrateXc4000, FIGURES, publishedErrors } from "../calibrate/xc4000.js";
import { cached, fourInputLuts } from "../flow/open-flow.js";
import { inParallel } from "../flow/workspace.js";
import { percent, printTable } from "./report.js";

export async function reportXc4000(): Promise<void> {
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
