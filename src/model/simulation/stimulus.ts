import type { Graph, GraphNode } from "../graph/graph.js";
import { sure, times } from "../support/collections.js";
import {
  type Diagnostic,
  didYouMean,
  fault,
  plural,
  pointerStep,
  quote,
  refuseIfWrong,
} from "../support/diagnostic.js";
import type { Limits } from "../support/limits.js";
import { Random } from "../support/random.js";
import { type Data, flatten, nest, readLiteral } from "../values/data.js";
import { rangeOf, within, wrap } from "../values/numbers.js";
import { rangeHint, SCALE_FRACTIONS } from "../values/numerals.js";
import { realOf } from "../values/reals.js";
import { describeShape, elementsIn, indicesAt, sameShape, typeText } from "../values/value-type.js";
import { runsPerStep, type Streams } from "./simulate.js";

export interface Stimulus {
  readonly inputs: Streams;
  readonly steps: number;
}

const MOST_FAULTS = 100;

export const inputsOf = (graph: Graph): GraphNode[] => graph.nodes.filter((node) => node.kind === "input");

/** `fraction` is given for a port whose values are written as real numbers. */
function readValue(
  input: GraphNode,
  json: unknown,
  pointer: string,
  limits: Limits,
  fraction: number | undefined,
): Data | Diagnostic {
  const type = sure(input.type);
  const literal = readLiteral(json, pointer, limits, fraction);
  if ("code" in literal && literal.hint === SCALE_FRACTIONS && input.fields.fraction !== undefined)
    return { ...literal, node: input.id, hint: 'To give real numbers, set "reals" or --reals.' };
  if ("code" in literal) return { ...literal, node: input.id };
  if (!sameShape(literal.shape, type.shape)) {
    const message = `The input ${quote(input.id)} takes ${typeText(type, type.shape)}, but this value is ${describeShape(literal.shape)}.`;
    return fault("shape", pointer, message, {
      node: input.id,
      hint: "Give a list with one whole value for each time that the input is read.",
    });
  }
  const allowed = rangeOf(type);
  if (within(literal.range, allowed)) return literal.data;
  const stray = literal.range.lo < allowed.lo ? literal.range.lo : literal.range.hi;
  const element = indicesAt(flatten(literal.data).indexOf(stray), type.shape).map(pointerStep).join("");
  const [shown, lo, hi] = [stray, allowed.lo, allowed.hi].map((one) =>
    fraction === undefined ? one : realOf(one, fraction),
  );
  const written = typeText(type) + (fraction === undefined ? "" : `.${fraction}`);
  const hint = fraction === undefined ? rangeHint(type, stray) : `${written} holds ${lo} to ${hi}.`;
  const message = `${shown} does not fit the input ${quote(input.id)}, of type ${written}.`;
  return fault("out-of-range", pointer + element, message, { node: input.id, hint });
}

/** What to give an input that has nothing. */
export function feedingHint(input: GraphNode): string {
  const type = sure(input.type);
  const values = `${plural(runsPerStep(input.value.region), "value")} of type ${typeText(type, type.shape)}`;
  return `Give ${quote(input.id)} ${values} for each step, in "inputs" or in the file of --inputs.`;
}

/** Checks a request's `inputs` and `steps` against a graph. Pointers are relative to the request. */
export function readStimulus(
  graph: Graph,
  given: Readonly<Record<string, readonly unknown[]>>,
  requestedSteps: number | undefined,
  limits: Limits,
  areReals = false,
): Stimulus {
  const diagnostics: Diagnostic[] = [];
  const ports = new Map(inputsOf(graph).map((node) => [node.id, node]));
  const lists = new Map(Object.entries(given));
  const report = (id: string, message: string, hint: string | undefined): void => {
    const pointer = lists.has(id) ? `/inputs${pointerStep(id)}` : "/inputs";
    diagnostics.push(fault("bad-inputs", pointer, message, { node: ports.has(id) ? id : undefined, hint }));
  };
  for (const id of lists.keys()) {
    if (!ports.has(id) && diagnostics.length < MOST_FAULTS)
      report(id, `The graph has no input ${quote(id)}.`, didYouMean(id, ports.keys()));
  }

  const inputs: Streams = new Map();
  let steps = requestedSteps;
  const needsValues = steps === undefined ? [...lists.values()].some(({ length }) => length > 0) : steps > 0;
  for (const [id, input] of ports) {
    const list = lists.get(id);
    const perStep = runsPerStep(input.value.region);
    const hint = `It takes ${plural(perStep, "value")} in each step.`;
    if (!list || (list.length === 0 && needsValues))
      report(id, `No values are given for the input ${quote(id)}.`, feedingHint(input));
    else if (list.length % perStep !== 0)
      report(id, `The input ${quote(id)} has ${plural(list.length, "value")}, which leaves a step half-fed.`, hint);
    else {
      steps ??= list.length / perStep;
      if (list.length !== steps * perStep) {
        report(
          id,
          `The input ${quote(id)} has ${plural(list.length, "value")}, but needs ${steps * perStep} for ${plural(steps, "step")}.`,
          hint,
        );
      }
    }
    const values: Data[] = [];
    const pointer = `/inputs${pointerStep(id)}`;
    for (const [position, json] of (list ?? []).entries()) {
      if (diagnostics.length >= MOST_FAULTS) break;
      const value = readValue(
        input,
        json,
        `${pointer}/${position}`,
        limits,
        areReals ? input.fields.fraction : undefined,
      );
      if (typeof value === "bigint" || !("code" in value)) values.push(value);
      else diagnostics.push(value);
    }
    inputs.set(input, values);
  }
  refuseIfWrong(diagnostics);
  return { inputs, steps: steps ?? 1 };
}

/** Repeatable inputs that favour the ends of each range, where hardware goes wrong. */
export function seededStimulus(graph: Graph, steps: number, seed: number): Stimulus {
  const random = new Random(seed);
  const streamOf = (input: GraphNode): Data[] => {
    const type = sure(input.type);
    const { lo, hi } = rangeOf(type);
    return times(steps * runsPerStep(input.value.region), () => {
      const fill = random.chance(0.2) ? random.pick([lo, hi]) : undefined;
      const draw = (): bigint =>
        fill ?? (random.chance(0.25) ? random.pick([lo, hi, 0n]) : wrap(random.bits(type.width), type));
      return nest(times(elementsIn(type.shape), draw), type.shape);
    });
  };
  return { inputs: new Map(inputsOf(graph).map((input) => [input, streamOf(input)])), steps };
}
