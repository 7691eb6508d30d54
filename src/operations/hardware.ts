import type { Circuit } from "../circuit/netlist.js";
import { bitsOfPort } from "../codegen/design.js";
import { writeFiles } from "../codegen/files.js";
import { missingCosts } from "../estimate/operator-cost.js";
import { circuitOf } from "../estimate/price.js";
import type { OperatorPort } from "../model/graph/graph.js";
import type { Stimulus } from "../model/simulation/stimulus.js";
import { typeText } from "../model/values/value-type.js";
import type { Synthesis, Vhdl } from "./answers.js";
import type { Job } from "./job.js";
import { priceRequest, requestedDesign } from "./pricing.js";
import { optimizeRequest } from "./searching.js";
import { givenStimulus, vectorsFor } from "./vectors.js";

const describePort = (port: OperatorPort) => ({
  name: port.name,
  type: typeText(port.type, port.type.shape),
  width: bitsOfPort(port),
});

function writeVhdl(job: Job, circuit: Circuit, stimulus: Stimulus | undefined): Omit<Vhdl, "estimate"> {
  const { top, files, channels, operators } = writeFiles(circuit, vectorsFor(job, stimulus));
  const entities = operators.map(({ fields, inputs, outputs }) => ({
    name: fields.name,
    inputs: inputs.map(describePort),
    outputs: outputs.map(describePort),
  }));
  return { top, files, ports: [...channels], clock: "clk", reset: { name: "rst", activeLow: false }, entities };
}

export function vhdlRequest(job: Job): Vhdl {
  const { graph, target, request, limits, warnings } = job;
  const stimulus = givenStimulus(job);
  const missing = missingCosts(graph, target);
  // A pipeline cannot be planned around an operator whose delay is unknown, so with a clock this is an error.
  if (missing.length > 0 && request.plan?.clockNs === undefined) {
    for (const one of missing) warnings.push({ ...one, severity: "warning" });
    const circuit = circuitOf(requestedDesign(job), target, limits);
    return { ...writeVhdl(job, circuit, stimulus), estimate: null };
  }
  const { priced, estimate } = priceRequest(job);
  return { ...writeVhdl(job, priced.circuit, stimulus), estimate };
}

export function synthesizeRequest(job: Job): Synthesis {
  const stimulus = givenStimulus(job);
  const { priced, optimum } = optimizeRequest(job);
  return { ...optimum, ...writeVhdl(job, priced.circuit, stimulus) };
}
