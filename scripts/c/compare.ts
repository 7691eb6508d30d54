import { deepStrictEqual } from "node:assert";
import { type GraphDocument, importGraph, type Request, simulate } from "../../src/index.js";
import { graphOf } from "../../src/model/check/check.js";
import { seededStimulus } from "../../src/model/simulation/stimulus.js";
import { Random } from "../../src/model/support/random.js";
import { type Data, mapData, toJson } from "../../src/model/values/data.js";
import type { Trial } from "../differential/trial.js";
import type { PortValues } from "../flow/simulators.js";
import { randomStoragePlan } from "../random/arrays.js";
import { outputsOfGcc } from "./gcc.js";

export interface Comparison {
  readonly graph: GraphDocument;
  readonly inputs: PortValues;
  /** As gcc gives them. */
  readonly outputs: PortValues;
}

/** Every other step has small numbers, since large ones are seldom equal, and take few of the branches. */
function inputsFor(graph: GraphDocument, steps: number, seed: number): PortValues {
  const random = new Random(seed);
  const small = (value: Data): Data => mapData(value, (number) => number % BigInt(random.pick([2, 4, 16])));
  const { inputs } = seededStimulus(graphOf(graph), steps, seed);
  return Object.fromEntries(
    [...inputs].map(([{ id }, values]) => [id, values.map((value, step) => toJson(step % 2 ? small(value) : value))]),
  );
}

/** Throws unless the simulator gives what gcc's program does. */
export async function compareWithGcc(source: string, steps: number, seed: number): Promise<Comparison> {
  const { graph } = importGraph({ source });
  const inputs = inputsFor(graph, steps, seed);
  const outputs = await outputsOfGcc(source, graph, inputs, steps);
  deepStrictEqual(simulate({ graph, inputs: inputs as Request["inputs"], steps }).outputs, outputs);
  return { graph, inputs, outputs };
}

/** A graph under a random plan, mostly with memories. */
export function trialOf(graph: GraphDocument, seed: number): Trial {
  const random = new Random(~seed);
  return {
    seed,
    graph,
    plan: randomStoragePlan(random, graph),
    target: random.pick(["xc4000", "ice40", "ice40", "xc7"]),
  };
}
