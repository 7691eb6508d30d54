import { LANGUAGES } from "../../src/codegen/languages.js";
import { LIBRARY } from "../../src/codegen/library/units.js";
import { areaOf } from "../../src/estimate/area.js";
import { priceCircuit, priceDesign } from "../../src/estimate/price.js";
import type { Target } from "../../src/estimate/targets/target.js";
import { Timer } from "../../src/estimate/timing.js";
import { graphOf } from "../../src/model/check/check.js";
import { times } from "../../src/model/support/collections.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { Meter } from "../../src/model/support/meter.js";
import { counterBits } from "../../src/model/values/numbers.js";
import { defactorize } from "../../src/transform/defactorize.js";
import { readFactors, withDefaults } from "../../src/transform/factors.js";
import { readLayout } from "../../src/transform/layout.js";
import { cached, pack } from "../flow/open-flow.js";
import { inParallel } from "../flow/workspace.js";
import { fit, meanOf } from "./fit.js";
import { areaAsMeasured, type Measured, measure, type Sample, seededSamples, singleCells } from "./samples.js";

// The calibration of a target that the open tools can build.

const [FIRST_SEED, IMAGE_SIDE] = [1000, 24];
const WIDEST_MEASURED = 16;
const MULTIPLEXER_BITS = 8;

/** The lookup tables in one bit of the library's multiplexer. */
async function multiplexerLuts(target: string, entries: number): Promise<number> {
  const content = LANGUAGES.verilog.print([[{ name: "df_fork", ...LIBRARY.fork }]]).join("");
  const sources = { top: "df_fork", files: [{ name: "fork.v", role: "design", content }] };
  const sizes = `chparam -set ENTRIES ${entries} -set WIDTH ${MULTIPLEXER_BITS} -set POSITION_WIDTH ${counterBits(entries)} df_fork; `;
  const { luts } = await cached(`${target} multiplexer ${entries}`, sources, () => pack(sources, target, sizes));
  return luts / MULTIPLEXER_BITS;
}

function circuitOf({ graph: document, plan }: Sample, target: Target) {
  const graph = graphOf(document);
  const factors = withDefaults(graph, readFactors(graph, plan.factors ?? {}, ""));
  const design = defactorize(graph, plan.style ?? "lanes", factors, DEFAULT_LIMITS, readLayout(graph, plan, ""));
  return priceDesign(design, target, plan.clockNs, new Meter(DEFAULT_LIMITS)).circuit;
}

function fitTo(measured: readonly Measured[], target: Target): void {
  // A pipeline follows from the target, so each circuit is built before anything changes.
  const circuits = measured.map((sample) => ({ circuit: circuitOf(sample, target), ...sample.placed }));
  const mapAll = (some: typeof circuits) =>
    some.map((one) => ({ ...one, mapped: priceCircuit(one.circuit, target, new Meter(DEFAULT_LIMITS)).timer.mapped }));
  const errorOf = <T>(rows: readonly T[], ratio: (row: T) => number): number =>
    meanOf(rows, (row) => Math.abs(Math.log(ratio(row))));

  const all = mapAll(circuits);
  const areaError = (): number =>
    errorOf(all, ({ mapped, logicCells }) => areaAsMeasured(target.name, areaOf(mapped, target)) / logicCells);
  const { area, delays } = target;
  fit(area.scales, Object.fromEntries(Object.keys(area.scales).map((kind) => [kind, 1])), areaError, 0.01);
  fit(area, { deepLogic: 0.2, ...(area.unpackedChoice > 0 && { unpackedChoice: 0.4 }) }, areaError, 0.001);

  const placed = circuits.filter(({ periodNs }) => periodNs !== undefined);
  if (placed.length === 0) return;
  const periodError = (rows: typeof all): number =>
    errorOf(
      rows,
      ({ mapped, periodNs = 0 }) => new Timer(mapped, delays, areaOf(mapped, target).total).run() / periodNs,
    );
  // The levels of multiplexers and handshakes are in their gates, so those are made again.
  fit(delays, { selectLevels: 1, levelsPerLink: 0.3 }, () => periodError(mapAll(placed)), 0.002);
  const timed = mapAll(placed);
  const { lut } = delays;
  const wires = { wire: lut, wirePerFanOut: lut / 5, wireGrowth: 0.1, ramWire: lut };
  const ends = { enableSetup: 4 * lut, globalEnable: 10 * lut, carry: lut / 2.5, carryOut: 2 * lut, keptLevels: 3 };
  fit(delays, { ...wires, ...ends }, () => periodError(timed), 0.002);
}

/** The delays of the cells are in the file, and stay. The scale of each kind of cell is fitted, and the wires if there is a router. */
export async function calibrateByFlow(target: Target): Promise<void> {
  const { name } = target;
  const samples = [...singleCells(), ...[...seededSamples(name, FIRST_SEED, IMAGE_SIDE).values()].flat()];
  const measured = await measure(name, samples);
  const widths = times(WIDEST_MEASURED - 2, (extra) => extra + 3);
  target.area.multiplexerLuts = await inParallel(widths, (entries) => multiplexerLuts(name, entries));
  fitTo(measured, target);
}
