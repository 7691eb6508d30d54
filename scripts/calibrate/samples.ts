import { estimate, type GraphDocument, InfeasibleError, type Plan, vhdl } from "../../src/index.js";
import { times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import { cached, type Placed, place } from "../flow/open-flow.js";
import { inParallel } from "../flow/workspace.js";
import { randomGraph, randomPlan } from "../random/graphs.js";
import { randomKernel } from "../random/kernels.js";
import { PLAIN, Sketch, signed, unsigned } from "../random/sketch.js";

// The circuits that go through the open flow. The calibration and the check of it draw from different seeds.

export interface Sample {
  readonly name: string;
  readonly graph: GraphDocument;
  readonly plan: Plan;
}

export interface Measured extends Sample {
  readonly placed: Placed;
}

/** Smaller designs are all handshake, and larger ones take minutes to route. */
const LOGIC_CELLS = { least: 60, most: 1800 };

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

function isWorthPlacing({ graph, plan }: Sample): boolean {
  try {
    const { area } = estimate({ graph, plan, target: "ice40" });
    return area.total >= LOGIC_CELLS.least && area.total <= LOGIC_CELLS.most;
  } catch (error) {
    if (error instanceof InfeasibleError) return false;
    throw error;
  }
}

/** From `count` seeds on from `first`: two kernels for each random graph, and every fifth with a clock. */
export function seededSamples(first: number, count: number): Sample[] {
  const samples = times(count, (index): Sample => {
    const seed = first + index;
    const random = new Random(~seed);
    const graph = index % 3 === 2 ? randomGraph(seed, PLAIN) : randomKernel(first + index - Math.floor(index / 3));
    const clockNs = random.chance(0.2) ? random.between(10, 20) : undefined;
    return { name: `${graph.name} ${seed}`, graph, plan: { ...randomPlan(random, graph), clockNs } };
  });
  return samples.filter(isWorthPlacing);
}

/** The period is the mean of two placements, since one alone is off by several percent. */
export function measure<T extends Sample>(samples: readonly T[], seeds = 2): Promise<(T & Measured)[]> {
  return inParallel(samples, async (sample) => {
    const design = vhdl({ graph: sample.graph, plan: sample.plan, target: "ice40", steps: 1 });
    const placed = await cached(`ice40 ${seeds}`, design, () => place(design, seeds));
    process.stderr.write(`${sample.name}: ${placed.logicCells} LC, ${placed.periodNs} ns\n`);
    return { ...sample, placed };
  });
}
