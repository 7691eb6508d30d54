import type { Circuit } from "../circuit/netlist.js";
import type { Vectors } from "../codegen/bench/beats.js";
import { isPort, nodePointer } from "../model/graph/graph.js";
import { type Allowance, type Exercise, exercise } from "../model/simulation/exercise.js";
import { historySteps } from "../model/simulation/history.js";
import { firstCall, operationsPerStep, simulateSteps } from "../model/simulation/simulate.js";
import type { Stimulus } from "../model/simulation/stimulus.js";
import { at, times } from "../model/support/collections.js";
import { plural, quote, warning } from "../model/support/diagnostic.js";
import { pastLimit } from "../model/support/limits.js";
import type { Data } from "../model/values/data.js";
import type { Job } from "./requests/job.js";
import { bytesPerStep, stimulusOf } from "./simulation.js";

/** What steps cost to simulate, to write down, and to run in hardware. */
interface Cost {
  readonly operations: number;
  readonly bytes: number;
  readonly cycles: number;
}

const SEED = 1;
/** A seeded bench runs the steps of each of these aims, as far as the aim's budget goes. */
const PLENTY = { steps: 200, operations: 3e5, bytes: 1e4, cycles: 4e3 };
/** Also the budget for toggling more bits. */
const QUICK = { steps: 16, operations: 3e5, bytes: 3e4, cycles: 3e4 };
/** Also the budget for turning delays over, and for reading tables. */
const BEARABLE = { steps: 3, operations: 3e6, bytes: 1e6, cycles: 2e5 };
/** Also the budget for filling delays once. */
const UTMOST = { steps: 2, operations: 3e7, bytes: 2e7, cycles: 2e6 };

/** Checks the request's own inputs, which is worth doing before a long search. */
export function givenStimulus(job: Job): Stimulus | undefined {
  const stimulus = job.request.inputs === undefined ? undefined : stimulusOf(job);
  return stimulus?.steps ? stimulus : undefined;
}

function allowanceFor({ graph, request, limits, warnings }: Job, step: Cost, rootFactor: number): Allowance {
  const history = historySteps(graph);
  const within = ({ operations, bytes, cycles }: Cost): number =>
    Math.floor(
      Math.min(
        Math.min(operations, limits.operations) / step.operations,
        Math.min(bytes, limits.answerBytes) / step.bytes,
        cycles / step.cycles,
      ),
    );
  const forTrials = within({ ...BEARABLE, cycles: Infinity });
  if (request.steps) return { history, least: request.steps, forEvents: 0, forEntries: 0, forTrials };
  const least = Math.max(
    1,
    Math.min(PLENTY.steps, within(PLENTY)),
    Math.min(QUICK.steps, within(QUICK)),
    Math.min(BEARABLE.steps * rootFactor, within(UTMOST)),
    Math.min(BEARABLE.steps + 3 * history, within(BEARABLE)),
    Math.min(UTMOST.steps + history + Math.ceil(history / 8), within(UTMOST)),
  );
  if (least <= history) {
    const message = `The test bench runs ${plural(least, "step")}, but a value may need ${history + 1} to pass the delays.`;
    warnings.push(warning("short-testbench", "/steps", message, { hint: 'Ask for more with "steps".' }));
  }
  return { history, least, forEvents: within(QUICK), forEntries: within(BEARABLE), forTrials };
}

/** Inputs for whole groups of steps. If the last group lacks some, it goes on with the first steps again. */
function inGroups({ inputs, steps }: Stimulus, size: number): Stimulus {
  const padded = size * Math.ceil(steps / size);
  const repeated = (values: readonly Data[]): Data[] =>
    times((values.length / steps) * padded, (index) => at(values, index % values.length));
  return { inputs: new Map([...inputs].map(([port, values]) => [port, repeated(values)])), steps: padded };
}

/** The values for a test bench, from the simulator on the user's own graph. Undefined, with a warning, if there can be none. */
export function vectorsFor(job: Job, given: Stimulus | undefined, { interval, design }: Circuit): Vectors | undefined {
  const { graph, request, limits, warnings } = job;
  const call = firstCall(graph);
  if (call) {
    const message = `There is no test bench, because ${quote(call.id)} calls an operator that only your own HDL defines.`;
    warnings.push(
      warning("no-testbench", nodePointer(call), message, {
        node: call.id,
        hint: 'Supply what is listed in "entities".',
      }),
    );
    return undefined;
  }
  const operations = operationsPerStep(graph);
  const bytes = bytesPerStep(graph.nodes.filter(isPort));
  const { rootFactor } = design.layout;
  const needed = rootFactor * Math.ceil((given?.steps ?? (request.steps || 1)) / rootFactor);
  const refusal =
    pastLimit(limits, "operations", needed * operations, "/steps") ??
    pastLimit(limits, "answerBytes", needed * bytes, "/steps");
  if (refusal) {
    warnings.push(
      warning("no-testbench", refusal.pointer, `There is no test bench. ${refusal.message}`, { hint: refusal.hint }),
    );
    return undefined;
  }
  const simulated = (stimulus: Stimulus): Exercise => {
    const { inputs, steps } = inGroups(stimulus, rootFactor);
    return { steps, streams: new Map([...inputs, ...simulateSteps(graph, inputs, steps)]) };
  };
  const seeded = (): Exercise => {
    const run = exercise(
      graph,
      SEED,
      allowanceFor(job, { operations, bytes, cycles: interval / rootFactor }, rootFactor),
    );
    const inputs = new Map([...run.streams].filter(([{ kind }]) => kind === "input"));
    return run.steps % rootFactor === 0 ? run : simulated({ inputs, steps: run.steps });
  };
  const { steps, streams } = given ? simulated(given) : seeded();
  return { steps, values: new Map([...streams].map(([{ id }, values]) => [id, values])) };
}
