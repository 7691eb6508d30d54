import { geometricMean, printTable } from "../scripts/accuracy/report.js";
import { directRtl, example } from "../scripts/calibrate/tables.js";
import { place, placeWithPins } from "../scripts/flow/open-flow.js";
import { runBench } from "../scripts/flow/simulators.js";
import { inWorkspace } from "../scripts/flow/workspace.js";
import { network } from "../scripts/random/sums.js";
import type { GraphDocument } from "../src/index.js";
import { maxOf, sure } from "../src/model/support/collections.js";
import { library, medianOf, report, shown, timesOf } from "./support.js";
import { chainOfFrontiers, matrixProduct } from "./workloads.js";

async function benchWholePorts(): Promise<void> {
  const design = library.vhdl({ graph: example("mvp"), target: "ice40" });
  const flowMs = await medianOf(3, () => place(design));
  const graphs = {
    "a 64x64x64 matrix product": matrixProduct(64),
    "a chain of 30 frontiers of 24": chainOfFrontiers(30, 24),
  };
  for (const [name, graph] of Object.entries(graphs)) {
    for (const target of ["xc4000", "ice40"] as const) {
      const constraints = { latencyNs: library.estimate({ graph, target }).latencyNs / 4 };
      const start = performance.now();
      const { estimate, lowerBound, evaluated } = library.optimize({ graph, target, constraints });
      const ms = performance.now() - start;
      report(
        `${name} on ${target}, area against its bound`,
        estimate.area.total / lowerBound,
        { most: 1.05 },
        `${evaluated} plans priced`,
      );
      report(`${name} on ${target}, time against the flow`, ms / flowMs, { most: 1 }, `${shown(ms)} ms`);
    }
  }
}

/** Searches for the fastest design on the HX8K, runs its bench, and places it with its pins. */
async function fastestOf(name: string, graph: GraphDocument) {
  const start = performance.now();
  const { plan, estimate, lowerBound, evaluated } = library.optimize({ graph, constraints: { device: "HX8K" } });
  const searchMs = performance.now() - start;
  const design = library.verilog({ graph, target: "ice40", plan, steps: 2 });
  const { cycles } = await inWorkspace(design, runBench);
  if (cycles !== estimate.cycles) throw new Error(`${name} takes ${cycles} cycles, and not ${estimate.cycles}.`);
  let placed = { logicCells: 0, periodNs: 0 };
  const [flowMs = 0] = await timesOf(1, async () => {
    placed = await placeWithPins(design);
  });
  const direct = directRtl().find((row) => row.name === name);
  const speedUp = direct && (direct.interval * direct.periodNs) / (cycles * placed.periodNs);
  const [overBound, overFlow] = [estimate.latencyNs / lowerBound, searchMs / flowMs];
  const cells = [
    placed.logicCells,
    estimate.area.blockRams,
    cycles,
    shown(placed.periodNs),
    speedUp ? shown(speedUp) : "",
  ];
  const search = [shown(overBound), evaluated, shown(searchMs / 1000), shown(flowMs / 1000)];
  process.stderr.write(`${name}: ${JSON.stringify(plan)}\n`);
  return { speedUp, overBound, overFlow, row: [name, ...cells, ...search] };
}

async function benchRealSizes(): Promise<void> {
  const graphs = [
    ...directRtl().map(({ name }) => [name, example(name)] as const),
    ["16-64-32-32-5 network", network([16, 64, 32, 32, 5], 6)] as const,
  ];
  const results: Awaited<ReturnType<typeof fastestOf>>[] = [];
  for (const [name, graph] of graphs) results.push(await fastestOf(name, graph));
  // biome-ignore format: a table reads better than a column
  const columns = ["Design", "Logic cells", "Block RAMs", "Cycles", "Placed ns", "Against direct RTL", "Over its bound", "Plans", "Search s", "Flow s"];
  printTable(
    "The fastest designs for the HX8K",
    columns,
    results.map(({ row }) => row),
  );
  const compared = results.filter(({ speedUp }) => speedUp);
  const mean = "geometric mean";
  console.log();
  report(
    "a step's speed against direct RTL",
    geometricMean(compared, ({ speedUp }) => sure(speedUp)),
    { least: 3 },
    mean,
  );
  report(
    "latency against its bound",
    maxOf(results, ({ overBound }) => overBound),
    { most: 1.1 },
    "the worst",
  );
  report(
    "a search's time against the flow",
    geometricMean(results, ({ overFlow }) => overFlow),
    { most: 0.25 },
    mean,
  );
}

export async function benchSearches(): Promise<void> {
  await benchWholePorts();
  await benchRealSizes();
}
