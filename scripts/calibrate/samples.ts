import type { Estimate } from "../../src/estimate/schema.js";
import { builtInTarget } from "../../src/estimate/targets/built-in.js";
import { estimate, type GraphDocument, InfeasibleError, type Plan, verilog } from "../../src/index.js";
import { at, sure, times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import type { Estimation } from "../../src/operations/requests/answers.js";
import { familyOf } from "../flow/families.js";
import { WITHOUT_MFS } from "../flow/newest.js";
import { cached, type Packed, pack, place } from "../flow/open-flow.js";
import { inParallel } from "../flow/workspace.js";
import { randomChain } from "../random/chains.js";
import { everydayKernel } from "../random/everyday.js";
import { randomGraph, randomPlan } from "../random/graphs.js";
import { idiomaticKernel } from "../random/idioms.js";
import { randomKernel } from "../random/kernels.js";
import { PLAIN, Sketch, signed, unsigned } from "../random/sketch.js";
import { workloads } from "../random/workloads.js";

// The circuits that go through the open flow. The calibration and the check of it draw from different seeds.

export interface Sample {
  readonly name: string;
  readonly graph: GraphDocument;
  readonly plan: Plan;
}

export interface Measured extends Sample {
  readonly ours: Estimate;
  /** Without a period if it was not placed. */
  readonly placed: Packed & { readonly periodNs?: number };
}

/** Smaller designs are all handshake, and larger ones take minutes to synthesize. */
const [SMALLEST, LARGEST] = [50, 2500];
const [LARGEST_PLACED, MOST_PLACED_RAMS] = [4500, 30];
/** The period is their median, since one alone is off by several percent. */
const PLACEMENTS = 3;
/** Clocks are drawn as for the iCE40 HX, and scaled by the target's own lookup tables and wires. */
const HX_LEVEL_NS = 0.85;

function cell(name: string, write: (sketch: Sketch) => void): Sample {
  const sketch = new Sketch(0);
  write(sketch);
  return { name, graph: sketch.draft.document(), plan: {} };
}

/** Each kind of cell alone between registers. */
export function singleCells(): Sample[] {
  const widths = {
    add: [8, 32],
    sub: [16],
    lt: [8, 24],
    eq: [16],
    min: [12],
    xor: [16],
    mul: [4, 8, 12],
    div: [6, 10],
  } as const;
  const arithmetic = Object.entries(widths).flatMap(([kind, own]) =>
    own.flatMap((width) =>
      [unsigned(width), signed(width)].map((format) =>
        cell(`${kind} ${format.signed ? "s" : "u"}${width}`, (s) =>
          s.typed(
            "output",
            s.node(kind as keyof typeof widths, [s.input(format), s.input(format)]),
            signed(2 * width + 1),
          ),
        ),
      ),
    ),
  );
  const choices = [3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 32].map((entries) =>
    cell(`lookup of ${entries}`, (s) =>
      s.typed(
        "output",
        s.node("lookup", [s.input(unsigned(8), [entries]), s.input(unsigned(Math.ceil(Math.log2(entries))))]),
        unsigned(8),
      ),
    ),
  );
  const tables = [4, 5, 6, 7].map((bits) =>
    cell(`table of ${2 ** bits}`, (s) =>
      s.typed(
        "output",
        s.node("lookup", [s.constant(s.table(unsigned(12), 2 ** bits)), s.input(unsigned(bits))]),
        unsigned(12),
      ),
    ),
  );
  return [...arithmetic, ...choices, ...tables];
}

export function clockOn(target: string, hxNs: number): number {
  const { lut, wire } = builtInTarget(target).delays;
  return Math.round(hxNs * Math.max(1, Math.round((lut + wire) / HX_LEVEL_NS)));
}

/** Undefined if its clock cannot be met. */
export function estimateOn(target: string, { graph, plan }: Sample): Estimation | undefined {
  try {
    return estimate({ graph, plan, target });
  } catch (error) {
    if (error instanceof InfeasibleError) return undefined;
    throw error;
  }
}

function isWorthMeasuring(target: string, sample: Sample): boolean {
  const total = estimateOn(target, sample)?.area.total ?? 0;
  return total >= SMALLEST && total <= LARGEST;
}

function seeded(target: string, seed: number, graph: GraphDocument, more: Plan = {}): Sample {
  const random = new Random(~seed);
  const clockNs = random.chance(0.2) ? clockOn(target, random.between(10, 20)) : undefined;
  return { name: `${graph.name} ${seed}`, graph, plan: { ...randomPlan(random, graph), clockNs, ...more } };
}

/** Mostly folded, as designs with memories are. */
function withMemories(target: string, seed: number, graph: GraphDocument): Sample {
  const { name, plan } = seeded(target, seed, graph);
  const factors = Object.entries(plan.factors ?? {}).map(([id, factor]) => [id, factor <= 4 && seed % 2 ? factor : 1]);
  return { name, graph, plan: { clockNs: plan.clockNs, factors: Object.fromEntries(factors), elementsPerBeat: 1 } };
}

/** Designs of every kind, by kind, from the seeds that start at `first`. `side` is about that of their images. */
export function seededSamples(target: string, first: number, side: number): Map<string, Sample[]> {
  const from = (count: number, sample: (seed: number, index: number) => Sample): Sample[] =>
    times(count, (index) => sample(first + index, index)).filter((one) => isWorthMeasuring(target, one));
  const arrays = workloads(side);
  const thrifty = (seed: number): Plan => ({
    factors: {},
    ...(seed % 3 ? { share: 4 } : { bitsPerCycle: 1 + (seed % 4) }),
  });
  return new Map([
    ["filters and products", from(45, (seed) => seeded(target, seed, randomKernel(seed)))],
    ["images, sorting and checksums", from(56, (seed) => seeded(target, seed, everydayKernel(seed)))],
    ["the same in other idioms", from(50, (seed) => seeded(target, seed, idiomaticKernel(seed)))],
    ["with memories", from(2 * arrays.length, (seed, index) => withMemories(target, seed, at(arrays, index >> 1)))],
    [
      "with shared operators",
      from(30, (seed) =>
        seeded(target, seed, seed % 2 ? randomKernel(seed + 50) : randomChain(seed), thrifty(seed)),
      ).filter(({ graph }) => graph.nodes.some(({ kind }) => kind === "mul")),
    ],
    ["random graphs", from(16, (seed) => seeded(target, seed, randomGraph(seed, PLAIN)))],
  ]);
}

/** nextpnr counts logic cells, and Yosys alone only lookup tables. */
export const areaAsMeasured = (target: string, { total, luts }: { total: number; luts: number }): number =>
  familyOf(target).placer ? total : luts;

/** How many placements a design gets. nextpnr does not time a path through a DSP block, and is slow on a full device. */
function placementsOf(target: string, { area }: Estimate, index: number): number {
  const { placer, placesOneIn = 1 } = familyOf(target);
  const isTimed = !area.dsps && !area.sprams && area.total <= LARGEST_PLACED && area.blockRams <= MOST_PLACED_RAMS;
  return placer && isTimed && index % placesOneIn === 0 ? PLACEMENTS : 0;
}

/** With `yosys`, that program builds them in place of the one on the PATH, and none is placed. */
export function measure<T extends Sample>(
  target: string,
  samples: readonly T[],
  yosys?: string,
): Promise<(T & Measured)[]> {
  return inParallel([...samples.entries()], async ([index, sample]) => {
    const design = verilog({ graph: sample.graph, plan: sample.plan, target, steps: 1 });
    const ours = sure(design.estimate);
    const count = yosys ? 0 : placementsOf(target, ours, index);
    const run = (): Promise<Measured["placed"]> =>
      count > 0 ? place(design, count, target) : pack(design, target, yosys && WITHOUT_MFS, yosys);
    const placed = await cached(`${target} with ${count} placements${yosys ? " by the newest" : ""}`, design, run);
    process.stderr.write(`${sample.name}: ${placed.logicCells} cells, ${placed.periodNs ?? "no"} ns\n`);
    return { ...sample, ours, placed };
  });
}
