import { readFileSync } from "node:fs";
import { importSyndex } from "../../../src/formats/syndex.js";
import { graphOf } from "../../../src/model/check/check.js";
import type { GraphDocument } from "../../../src/model/graph/document.js";
import { simulateSteps } from "../../../src/model/simulation/simulate.js";
import { readStimulus } from "../../../src/model/simulation/stimulus.js";
import { DefactorError, type Diagnostic } from "../../../src/model/support/diagnostic.js";
import { DEFAULT_LIMITS, type Limits } from "../../../src/model/support/limits.js";
import { type Numbers, toJson } from "../../../src/model/values/data.js";

export type Options = Parameters<typeof importSyndex>[1];

export const sample = (name: string): string =>
  readFileSync(new URL(`../../../examples/syndex/${name}`, import.meta.url), "utf8");

export const imported = (text: string, options: Options = {}) => importSyndex(text, options, DEFAULT_LIMITS);

export const warningsOf = (text: string, options: Options = {}): string =>
  imported(text, options)
    .diagnostics.map(({ message }) => message)
    .join("\n");

export function run(text: string, inputs: Record<string, Numbers[]>, options: Options = {}): Record<string, Numbers[]> {
  const graph = graphOf(imported(text, options).graph);
  const stimulus = readStimulus(graph, inputs, undefined, DEFAULT_LIMITS);
  const outputs = simulateSteps(graph, stimulus.inputs, stimulus.steps);
  return Object.fromEntries([...outputs].map(([node, values]) => [node.id, values.map(toJson)]));
}

export function faultsOf(text: string, options: Options = {}, limits: Limits = DEFAULT_LIMITS): readonly Diagnostic[] {
  try {
    importSyndex(text, options, limits);
  } catch (error) {
    if (error instanceof DefactorError) return error.diagnostics;
    throw error;
  }
  throw new Error("The import was not refused");
}

export const faultOf = (text: string, options: Options = {}): Diagnostic | undefined => faultsOf(text, options)[0];

/** The line, from 1, on which `fragment` first stands. */
export const lineOf = (text: string, fragment: string): number =>
  text.slice(0, text.indexOf(fragment)).split("\n").length;

export const repeatsOf = ({ frontiers = [] }: GraphDocument): Record<string, number> =>
  Object.fromEntries(frontiers.map(({ id, repeat }) => [id, repeat]));

export const bordersOf = ({ nodes }: GraphDocument, frontier: string): Record<string, string> =>
  Object.fromEntries(nodes.filter((node) => node.frontier === frontier).map(({ id, kind }) => [id, kind]));

export const LEAVES = `def sensor input <n> : ! int[n] o;
def actuator output <n> : ? int[n] i;
def constant cst <values> : ! int[|values|] o;
def memory delay <initial;depth> : ? int[|initial|/depth] x; ! int[|initial|/depth] x;
def algorithm add : ? int a; ? int b; ! int o;
def algorithm sub : ? int a; ? int b; ! int o;
def algorithm neg : ? int a; ! int o;
`;

/** A branch, from references and dependences that are each separated by a comma and a space. */
export function branch(references: string, dependences: string, condition = "true"): string {
  const lines = (list: string, prefix: string): string =>
    list
      .split(", ")
      .filter(Boolean)
      .map((item) => ` ${prefix}${item};\n`)
      .join("");
  return `conditions: ${condition};\nreferences:\n${lines(references, "")}dependences:\n${lines(dependences, "data ")}`;
}

/** A whole application: the usual leaves, more definitions, and a main algorithm. */
export const sdx = (definitions: string, references: string, dependences: string): string =>
  `${LEAVES}${definitions}\ndef algorithm top :\n${branch(references, dependences)}main algorithm top;\n`;
