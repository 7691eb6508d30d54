import type { Vectors } from "../codegen/bench-beats.js";
import { nodePointer } from "../model/graph/graph.js";
import { firstCall, operationsPerStep, runsPerStep, simulateSteps } from "../model/simulation/simulate.js";
import { readStimulus, type Stimulus, seededStimulus } from "../model/simulation/stimulus.js";
import { maxOf } from "../model/support/collections.js";
import { quote, warning } from "../model/support/diagnostic.js";
import { pastLimit } from "../model/support/limits.js";
import { bytesPerStep } from "./graphs.js";
import type { Job } from "./job.js";

const SEED = 1;
const USUAL_STEPS = 16;
/** A seeded bench runs as many steps as keep it quick to make and to run, and goes further only to fill a deep delay. */
const QUICK = { operations: 2e4, bytes: 2e4 };
const BEARABLE = { operations: 1e6, bytes: 1e6 };

/** Checks the request's own inputs, which is worth doing before a long search. */
export function givenStimulus({ graph, request, limits }: Job): Stimulus | undefined {
  const stimulus = request.inputs && readStimulus(graph, request.inputs, request.steps, limits);
  return stimulus?.steps ? stimulus : undefined;
}

function seededSteps({ graph }: Job, operations: number, bytes: number): number {
  const within = (budget: typeof QUICK): number =>
    Math.floor(Math.min(budget.operations / operations, budget.bytes / bytes));
  const delays = graph.nodes.filter(({ kind, live }) => live && kind === "delay");
  const filling =
    1 + maxOf(delays, ({ fields, value }) => Math.ceil((2 * (fields.depth ?? 1)) / runsPerStep(value.region)));
  return Math.max(1, Math.min(USUAL_STEPS, within(QUICK)), Math.min(Math.max(3, filling), within(BEARABLE)));
}

/** The values for a test bench, from the simulator on the user's own graph. Undefined, with a warning, if there can be none. */
export function vectorsFor(job: Job, given: Stimulus | undefined): Vectors | undefined {
  const { graph, request, limits, warnings } = job;
  const call = firstCall(graph);
  if (call) {
    const message = `There is no test bench, because ${quote(call.id)} calls an operator that only your own VHDL defines.`;
    warnings.push(
      warning("no-testbench", nodePointer(call), message, {
        node: call.id,
        hint: 'Supply the entities in "entities".',
      }),
    );
    return undefined;
  }
  const operations = operationsPerStep(graph);
  const bytes = bytesPerStep(graph.nodes.filter(({ kind }) => kind === "input" || kind === "output"));
  const affordable = Math.max(1, Math.floor(Math.min(limits.operations / operations, limits.answerBytes / bytes)));
  const steps = given?.steps ?? (request.steps || Math.min(affordable, seededSteps(job, operations, bytes)));
  const refusal =
    pastLimit(limits, "operations", steps * operations, "/steps") ??
    pastLimit(limits, "answerBytes", steps * bytes, "/steps");
  if (refusal) {
    warnings.push(
      warning("no-testbench", refusal.pointer, `There is no test bench. ${refusal.message}`, { hint: refusal.hint }),
    );
    return undefined;
  }
  const { inputs } = given ?? seededStimulus(graph, steps, SEED);
  const streams = [...inputs, ...simulateSteps(graph, inputs, steps)];
  return { steps, values: new Map(streams.map(([{ id }, values]) => [id, values])) };
}
