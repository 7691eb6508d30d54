import { graphOf, unusedNodes } from "../../../src/model/check.js";
import { type Numbers, toJson } from "../../../src/model/data.js";
import type { GraphDocument } from "../../../src/model/document.js";
import { DEFAULT_LIMITS } from "../../../src/model/limits.js";
import { simulateSteps } from "../../../src/model/simulate.js";
import { readStimulus } from "../../../src/model/stimulus.js";

/** Simulates a document as it would come back from a file. */
export function run(document: GraphDocument, inputs: Record<string, Numbers[]>): Record<string, Numbers[]> {
  const graph = graphOf(JSON.parse(JSON.stringify(document)));
  const stimulus = readStimulus(graph, inputs, undefined, DEFAULT_LIMITS);
  const outputs = simulateSteps(graph, stimulus.inputs, stimulus.steps);
  return Object.fromEntries([...outputs].map(([node, values]) => [node.id, values.map(toJson)]));
}

export const unusedIn = (document: GraphDocument) => unusedNodes(graphOf(document)).map(({ node }) => node);
