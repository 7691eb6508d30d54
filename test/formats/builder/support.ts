import { graphOf, unusedNodes } from "../../../src/model/check/check.js";
import type { GraphDocument } from "../../../src/model/graph/document.js";
import { simulateSteps } from "../../../src/model/simulation/simulate.js";
import { readStimulus } from "../../../src/model/simulation/stimulus.js";
import { DEFAULT_LIMITS } from "../../../src/model/support/limits.js";
import { type Numbers, toJson } from "../../../src/model/values/data.js";

/** Simulates a document as it would come back from a file. */
export function run(document: GraphDocument, inputs: Record<string, Numbers[]>): Record<string, Numbers[]> {
  const graph = graphOf(JSON.parse(JSON.stringify(document)));
  const stimulus = readStimulus(graph, inputs, undefined, DEFAULT_LIMITS);
  const outputs = simulateSteps(graph, stimulus.inputs, stimulus.steps);
  return Object.fromEntries([...outputs].map(([node, values]) => [node.id, values.map(toJson)]));
}

export const unusedIn = (document: GraphDocument) => unusedNodes(graphOf(document)).map(({ node }) => node);
