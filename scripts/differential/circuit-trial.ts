import { deepStrictEqual, ok } from "node:assert";
import { verify } from "../../src/circuit/verify.js";
import { priceDesign } from "../../src/estimate/price.js";
import { builtInTarget } from "../../src/estimate/targets/built-in.js";
import { defactorize as rewrite, simulate } from "../../src/index.js";
import { graphOf } from "../../src/model/check/check.js";
import type { GraphNode } from "../../src/model/graph/graph.js";
import { conditionOf } from "../../src/model/graph/graph.js";
import { at, chunks, maxOf, remember, sumOf, sure, times } from "../../src/model/support/collections.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { Meter } from "../../src/model/support/meter.js";
import { Random } from "../../src/model/support/random.js";
import { defactorize } from "../../src/transform/defactorize.js";
import { readFactors, withDefaults } from "../../src/transform/factors.js";
import { readLayout } from "../../src/transform/layout.js";
import { elementsOf } from "../flow/simulators.js";
import { Machine } from "./machine.js";
import { stimulusOf, type Trial } from "./trial.js";

// A trial without the VHDL. It proves less than GHDL does, but tries many times the graphs on src/circuit.

const STALLING = [0, 0.3, 0.8];

/** Elements times cycles. One trial in six has more, and would take most of the time. */
const MOST_WORK = 150_000;
/** A chain through lanes takes a pass for each. It is given more room, or hardly any would be tried. */
const SPARE_PASSES = 10;

/** Throws unless the circuit gives the simulator's values, under stalls and after a reset, in its own cycles. False if it is too large to try. */
export function runCircuitTrial(trial: Trial, mostWork = MOST_WORK): boolean {
  const { seed, graph, plan, target, resend } = trial;
  const { inputs, steps } = stimulusOf(trial);
  const built = graphOf(resend ? rewrite({ graph, plan, expand: resend === "expanded" }).graph : graph);
  const factors = withDefaults(built, readFactors(built, resend ? {} : (plan.factors ?? {}), ""));
  const design = defactorize(built, plan.style ?? "lanes", factors, DEFAULT_LIMITS, readLayout(built, plan, ""));
  const { circuit } = priceDesign(
    design,
    typeof target === "string" ? builtInTarget(target) : target,
    plan.clockNs,
    new Meter(DEFAULT_LIMITS),
  );
  verify(circuit.nets);
  const size = sumOf(circuit.nets, ({ count, scope }) => count * scope.copies);
  const passes = maxOf(circuit.nets, ({ cell }) => (cell.kind === "feedback" ? cell.lanes : 1), 1);
  // A cache's bound is far above what it takes.
  const stalls = circuit.external?.stalls ?? 0;
  const usual = Math.min(circuit.interval, 8 * (circuit.interval - stalls));
  if (size * steps * usual * Math.ceil(passes / SPARE_PASSES) > mostWork) return false;

  const streams = new Map(Object.entries({ ...inputs, ...simulate({ graph, inputs, steps }).outputs }));
  const valuesOf = (port: GraphNode): bigint[][] =>
    chunks(sure(streams.get(port.id)), circuit.design.layout.widened.get(port) ?? 1).map(elementsOf);
  const random = new Random(seed);
  const machine = new Machine(circuit, valuesOf, random);
  const chances = new Map<GraphNode, number>();
  machine.reset();
  for (let left = random.between(0, 2 * (circuit.cycles - stalls) + circuit.clearing); left > 0; left--)
    machine.cycle(() => 0);
  const runAll = (stalling: (port: GraphNode) => number, memoryStalling = 0): void => {
    machine.reset();
    if (machine.slave) machine.slave.stalling = memoryStalling;
    for (
      let patience =
        100 * (steps + 2) * Math.max(circuit.cycles, circuit.interval) +
        circuit.clearing +
        10 * (circuit.external?.clearingStalls ?? 0);
      machine.progress < 1;
      patience--
    ) {
      ok(patience > 0, "The design hangs");
      machine.cycle(stalling);
    }
  };
  runAll((port) => remember(chances, port, () => random.pick(STALLING)), machine.slave ? random.pick(STALLING) : 0);
  runAll(() => 0);
  if (built.nodes.some(conditionOf)) return true;
  const groups = steps / (plan.rootFactor ?? 1);
  // A beat is offered one edge before it is taken.
  const ends = times(groups, (step) => machine.endOf(step, groups) - 1 - (machine.firstTaken ?? circuit.clearing));
  const promised = times(groups, (step) => (step === 0 ? circuit.cycles : circuit.interval));
  const taken = ends.map((end, step) => end - (ends[step - 1] ?? 0));
  deepStrictEqual(stalls > 0 ? taken.map((cycles, step) => Math.max(cycles, at(promised, step))) : taken, promised);
  return true;
}
