import { readInputs } from "../formats/inputs.js";
import type { Graph, GraphNode } from "../model/graph/graph.js";
import { operationsPerStep, refuseCalls, runsPerStep, simulateSteps, WITHHELD } from "../model/simulation/simulate.js";
import type { Stimulus } from "../model/simulation/stimulus.js";
import { at, maxOf, sumOf, sure } from "../model/support/collections.js";
import { DefactorError, quote, refuse, warning } from "../model/support/diagnostic.js";
import { enforce } from "../model/support/limits.js";
import { type Data, flatten, type Numbers, toJson } from "../model/values/data.js";
import { realOf } from "../model/values/reals.js";
import { elementsIn } from "../model/values/value-type.js";
import type { Simulation } from "./requests/answers.js";
import type { Job } from "./requests/job.js";

type Outputs = ReadonlyMap<GraphNode, readonly Data[]>;
type Errors = NonNullable<Simulation["errors"]>;

/** About how long the values of some ports are as text, for one step. */
export const bytesPerStep = (ports: readonly GraphNode[]): number =>
  sumOf(
    ports,
    ({ type, value }) => runsPerStep(value.region) * elementsIn(value.shape) * (2 + Math.ceil(sure(type).width / 3.3)),
  );

export function stimulusOf({ graph, request, limits, warnings }: Job): Stimulus {
  return readInputs(request.inputs ?? {}, { graph, steps: request.steps, limits, warnings, areReals: request.reals });
}

function outputsOf(job: Job): Outputs {
  const { graph, request, limits } = job;
  refuseCalls(graph);
  const { inputs, steps } = stimulusOf(job);
  const pointer = request.steps === undefined ? "/inputs" : "/steps";
  enforce(limits, "operations", steps * operationsPerStep(graph), pointer);
  enforce(limits, "answerBytes", steps * bytesPerStep(graph.nodes.filter(({ kind }) => kind === "output")), pointer);
  const outputs = [...simulateSteps(graph, inputs, steps)];
  return new Map(outputs.map(([port, values]) => [port, values.filter((value) => value !== WITHHELD)]));
}

/** The recursion follows an array's dimensions, whose number is limited. */
const toReals = (data: Data, fraction: number): Numbers =>
  typeof data === "bigint" ? realOf(data, fraction) : data.map((item) => toReals(item, fraction));

const realsOf = ({ fields }: GraphNode, values: readonly Data[]): number[] =>
  flatten(values).map((value) => realOf(value, fields.fraction ?? 0));

function errorOf(own: readonly number[], wanted: readonly number[]): Errors[string] {
  const gaps = own.map((value, position) => Math.abs(value - at(wanted, position)));
  const [noise, signal] = [gaps, wanted].map((values) => sumOf(values, (value) => value ** 2)) as [number, number];
  const snrDb = 10 * Math.log10(signal / noise);
  return {
    max: maxOf(gaps, Number),
    rms: Math.sqrt(noise / Math.max(1, gaps.length)),
    ...(Number.isFinite(snrDb) && { snrDb }),
  };
}

function errorsAgainst(job: Job, reference: Graph, outputs: Outputs): Errors {
  const wanted = new Map(
    [...outputsOf({ ...job, graph: reference, warnings: [] })].map(([port, values]) => [
      port.id,
      realsOf(port, values),
    ]),
  );
  const entries = [...outputs].map(([port, values]) => {
    const [own, theirs] = [realsOf(port, values), wanted.get(port.id)];
    if (theirs?.length !== own.length)
      refuse(
        "shape",
        "/reference",
        `The reference does not give as many numbers for ${quote(port.id)}, so they cannot be compared.`,
      );
    return [port.id, errorOf(own, theirs)];
  });
  return Object.fromEntries(entries);
}

/** A reference that the user did not ask for must not cost them their answer. */
function errorsOf(job: Job, outputs: Outputs): Errors | undefined {
  try {
    const reference = job.reference();
    return reference && errorsAgainst(job, reference, outputs);
  } catch (error) {
    if (!(error instanceof DefactorError) || job.request.reference) throw error;
    const code = error.code === "limit-exceeded" ? error.code : "ignored";
    job.warnings.push(
      warning(code, "/reals", `The outputs could not be compared with those of real numbers. ${error.message}`),
    );
    return undefined;
  }
}

export function simulateRequest(job: Job): Simulation {
  const { reals, reference } = job.request;
  const outputs = outputsOf(job);
  const shown = ({ fields: { fraction } }: GraphNode, value: Data): Numbers =>
    reals && fraction !== undefined ? toReals(value, fraction) : toJson(value);
  if (reference && !reals)
    refuse("conflicting-options", "/reference", 'A reference is compared in real numbers, but "reals" is not set.', {
      hint: "Set it.",
    });
  const errors = reals ? errorsOf(job, outputs) : undefined;
  return {
    outputs: Object.fromEntries(
      [...outputs].map(([port, values]) => [port.id, values.map((value) => shown(port, value))]),
    ),
    ...(errors && { errors }),
  };
}
