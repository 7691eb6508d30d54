import { deepStrictEqual } from "node:assert";
import { builtInTarget } from "../../src/estimate/targets/built-in.js";
import type { Target } from "../../src/estimate/targets/target.js";
import {
  defactorize,
  type GraphDocument,
  InfeasibleError,
  type Plan,
  type Request,
  simulate,
  type Vhdl,
  verilog,
  vhdl,
} from "../../src/index.js";
import { graphOf } from "../../src/model/check/check.js";
import { conditionOf } from "../../src/model/graph/graph.js";
import { seededStimulus } from "../../src/model/simulation/stimulus.js";
import { at, sure } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import { type Numbers, nestAll, toJson } from "../../src/model/values/data.js";
import {
  analyse,
  type Counts,
  checkNetlist,
  elementsOf,
  lint,
  type PortValues,
  runBench,
  runIcarus,
} from "../flow/simulators.js";
import { inWorkspace, type Workspace } from "../flow/workspace.js";
import { randomArrayGraph, randomStoragePlan } from "../random/arrays.js";
import { randomChain } from "../random/chains.js";
import type { Profile } from "../random/draft.js";
import { everydayKernel } from "../random/everyday.js";
import { randomFrames, withExternal } from "../random/external.js";
import { AWKWARD, LONG, randomGraph, randomPlan } from "../random/graphs.js";
import { randomKernel } from "../random/kernels.js";
import { randomProgram } from "../random/programs.js";
import { RATE_CHOICES, withChoices, withDecisions } from "../random/rates.js";

/** One graph and plan, on which the simulator, the rewrites and the hardware must all agree. */
export interface Trial {
  readonly seed: number;
  readonly graph: GraphDocument;
  readonly plan: Plan;
  readonly target: string | Target;
  /** Whether the hardware is built from the graph that the rewrite gave back, as if a user had sent it again. */
  readonly resend?: "unfolded" | "expanded" | undefined;
}

const interfaceFor = (seed: number): Plan => (seed % 5 === 0 ? { interface: "axi" } : {});

export function drawTrial(seed: number, hasClock: boolean, profile: Profile = AWKWARD): Trial {
  const random = new Random(~seed);
  const graph = randomGraph(seed, random.chance(0.08) ? LONG : profile);
  const target = random.pick(["xc4000", "ice40"] as const);
  const clockNs = random.between(50, 200) / (target === "ice40" ? 10 : 3);
  const plan = { ...randomPlan(random, graph), ...(hasClock ? { clockNs } : {}), ...interfaceFor(seed) };
  return {
    seed,
    graph,
    plan,
    target,
    resend: random.chance(0.85) ? undefined : random.pick(["unfolded", "expanded"] as const),
  };
}

/** A graph of small arrays, with a plan that mostly has narrow ports and keeps them all in RAM. */
export function drawStorageTrial(seed: number): Trial {
  const random = new Random(~seed);
  const graph = seed % 3 === 0 ? randomProgram(seed) : randomArrayGraph(seed);
  const plan = { ...randomStoragePlan(random, graph), ...interfaceFor(seed) };
  return { seed, graph, plan, target: random.chance(0.8) ? "ice40" : "xc4000" };
}

/** A trial with one of the choices of docs/rates.md, which take turns, and every other time with more of them. */
export function drawRateTrial(seed: number): Trial {
  const random = new Random(~seed ^ 0x5a5a5a);
  const own = at(RATE_CHOICES, seed % RATE_CHOICES.length);
  const choices = RATE_CHOICES.filter((choice) => choice === own || (seed % 2 === 0 && random.chance(0.4)));
  const chain = (): Trial => {
    const graph = randomChain(seed);
    // Lanes on an array of this size would take most of the run's time.
    const isLarge = graph.frontiers?.some(({ repeat }) => repeat > 16);
    const plan: Plan = isLarge ? { elementsPerBeat: 1 } : randomStoragePlan(random, graph);
    return { seed, graph, plan: { ...plan, ...interfaceFor(seed) }, target: random.chance(0.8) ? "ice40" : "xc4000" };
  };
  const needsChain = own === "overlap" || own === "share";
  const plain = random.chance(needsChain ? 0.6 : 0.2)
    ? chain()
    : random.chance(0.4)
      ? drawStorageTrial(seed)
      : drawTrial(seed, random.chance(0.3));
  const graph = choices.includes("decisions") ? withDecisions(random, plain.graph) : plain.graph;
  const plan = withChoices(random, graph, plain.plan, choices);
  if (plan.slowLoops) plan.clockNs = random.between(65, 120) / (plain.target === "ice40" ? 10 : 3);
  return { ...plain, graph, plan, resend: undefined };
}

/** A trial with arrays off the chip. */
export function drawExternalTrial(seed: number): Trial {
  const random = new Random(~seed ^ 0x7e7e7e);
  if (seed % 2 === 0) {
    const graph = randomFrames(seed);
    const choices = RATE_CHOICES.filter((choice) => choice !== "decisions" && random.chance(0.15));
    const plan = withChoices(random, graph, { elementsPerBeat: 1, ...randomStoragePlan(random, graph) }, choices);
    return {
      seed,
      graph,
      target: random.pick(["ice40", "ice40", "ecp5", "xc4000"]),
      plan: withExternal(random, graph, plan, 10),
    };
  }
  const { graph, plan, target } = random.pick([drawStorageTrial, drawStorageTrial, drawRateTrial, drawDeviceTrial])(
    seed,
  );
  return { seed, graph, target, plan: withExternal(random, graph, plan) };
}

const ULTRA_PLUS = builtInTarget("ice40up");
/** With blocks so small that small graphs use them in every way: products are cut, and any buffer takes a single port. */
const MINIATURE: Target = {
  ...ULTRA_PLUS,
  fabric: {
    ...ULTRA_PLUS.fabric,
    blockRamShapes: [{ depth: 8, width: 4, weight: 1 }],
    singlePortRam: { depth: 32, width: 2, weight: 0 },
    dsp: { ...sure(ULTRA_PLUS.fabric.dsp), wide: 6, narrow: 5, fewestBits: 2, weight: 4 },
  },
  devices: [{ name: "small", area: 1e6, pins: 1e6, blockRams: 1e6, dsps: 1e6, sprams: 1e6 }],
};

/** A trial of any other kind, or a kernel, on a target with DSP blocks. Some have fewer blocks than products. */
export function drawDeviceTrial(
  seed: number,
  targets: readonly Trial["target"][] = ["ice40up", "ecp5", "xc7", MINIATURE, MINIATURE],
): Trial {
  const random = new Random(~seed ^ 0x3c3c3c);
  const target = random.pick(targets);
  const kernel = (graph: GraphDocument): Trial => ({
    seed,
    graph,
    target,
    plan: { ...randomPlan(random, graph), clockNs: random.chance(0.4) ? 1 : undefined },
  });
  const { graph, plan } = random.pick([
    () => kernel(randomKernel(seed)),
    () => kernel(everydayKernel(seed)),
    () => drawTrial(seed, random.chance(0.4)),
    () => drawStorageTrial(seed),
    () => drawRateTrial(seed),
  ])();
  const { lut, wire } = (typeof target === "string" ? builtInTarget(target) : target).delays;
  const clockNs = plan.clockNs && Math.ceil((lut + wire) * random.between(7, 20));
  return {
    seed,
    graph,
    target,
    plan: { ...plan, clockNs, dsps: random.chance(0.3) ? random.between(0, 5) : undefined },
  };
}

export function stimulusOf({ seed, graph, plan }: Trial): { inputs: Record<string, Numbers[]>; steps: number } {
  // Links fill up only after a few steps.
  const steps =
    (plan.rootFactor ?? 1) *
    (graph.nodes.some(({ depth = 1, frontier }) => depth > 5 && !(frontier && plan.memoryLatency))
      ? 40
      : plan.overlap
        ? 8
        : 5);
  const streams = seededStimulus(graphOf(graph), steps, seed).inputs;
  return { inputs: Object.fromEntries([...streams].map(([{ id }, values]) => [id, values.map(toJson)])), steps };
}

/** Each number with other bits above its own, which an AXI port carries and must ignore. */
function withSpareBits({ seed, graph }: Trial, inputs: PortValues): PortValues {
  const random = new Random(seed);
  const spoil = (value: Numbers, width: number): Numbers =>
    Array.isArray(value)
      ? value.map((part) => spoil(part, width))
      : String(BigInt(value) + (BigInt(random.between(0, 127)) << BigInt(width)));
  const widths = new Map(graphOf(graph).nodes.map(({ id, type }) => [id, type?.width]));
  return Object.fromEntries(
    Object.entries(inputs).map(([id, values]) => [id, values.map((value) => spoil(value, sure(widths.get(id))))]),
  );
}

/** The same numbers, as values of the types that a graph gives its ports. Those of widened ports are larger. */
function regrouped(values: PortValues, graph: GraphDocument): Record<string, Numbers[]> {
  const shapes = new Map(graphOf(graph).nodes.map(({ id, value }) => [id, value.shape]));
  return Object.fromEntries(
    Object.entries(values).map(([id, own]) => [id, nestAll(own.flatMap(elementsOf), sure(shapes.get(id))).map(toJson)]),
  );
}

/** Throws at the first disagreement. Gives the design, for those who count what was tried. */
export async function runTrial(trial: Trial): Promise<Vhdl> {
  const { seed, graph, plan, target, resend } = trial;
  const { inputs, steps } = stimulusOf(trial);
  const { outputs } = simulate({ graph, inputs, steps });
  const groups = steps / (plan.rootFactor ?? 1);
  const rewritten = {
    unfolded: defactorize({ graph, plan }).graph,
    expanded: defactorize({ graph, plan, expand: true }).graph,
  };
  for (const [name, other] of Object.entries(rewritten))
    deepStrictEqual(
      simulate({ graph: other, inputs: regrouped(inputs, other), steps: groups }).outputs,
      regrouped(outputs, other),
      `The ${name} graph computes something else`,
    );

  const request: Request = {
    graph: resend ? rewritten[resend] : graph,
    plan: resend ? { clockNs: plan.clockNs, interface: plan.interface } : plan,
    target,
    inputs,
    steps,
  };
  let design: Vhdl;
  try {
    design = vhdl(request);
  } catch (error) {
    if (!(error instanceof InfeasibleError)) throw error;
    request.plan = error.best.plan;
    design = vhdl(request);
  }
  const { cycles, interval } = sure(design.estimate);
  const values = regrouped({ ...withSpareBits(trial, inputs), ...outputs }, rewritten.unfolded);
  const isTimed = !graphOf(graph).nodes.some(conditionOf);
  const checkCounts = (counts: Counts): void => deepStrictEqual([counts.cycles, counts.interval], [cycles, interval]);
  const checkExport = async (workspace: Workspace): Promise<void> => {
    await workspace.exportVerilog();
    await checkNetlist(workspace, plan.clockNs !== undefined);
    // The second bench has no memory. The simulator of circuits has one that is written apart.
    if (design.estimate?.external) return;
    const patience = 100 * (steps + 2) * Math.max(cycles, interval);
    const counts = await runIcarus(workspace, design, values, groups, patience);
    // Only the generated bench knows in which step a withheld value would have come.
    if (isTimed) deepStrictEqual(counts, { cycles, interval });
  };
  await inWorkspace(design, async (workspace) => {
    checkCounts(await runBench(workspace, seed % 2 ? "93" : "08"));
    await analyse(workspace, seed % 2 ? "08" : "93");
    await checkExport(workspace);
  });
  await inWorkspace(verilog(request), async (workspace) => {
    checkCounts(await runBench(workspace, "icarus"));
    await lint(workspace);
    await checkExport(workspace);
  });
  return design;
}
