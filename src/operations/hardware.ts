import type { Circuit } from "../circuit/netlist.js";
import { BUS_PREFIX, nameOnBus } from "../codegen/design/bus.js";
import { bitsOfPort } from "../codegen/design/shared-modules.js";
import { writeFiles } from "../codegen/files.js";
import { LANGUAGES, type LanguageName } from "../codegen/languages.js";
import { circuitOf, type Priced } from "../estimate/price.js";
import { missingCosts } from "../estimate/targets/operator-cost.js";
import type { Operator, OperatorPort } from "../model/graph/graph.js";
import type { Stimulus } from "../model/simulation/stimulus.js";
import { quote, warning } from "../model/support/diagnostic.js";
import { Meter } from "../model/support/meter.js";
import { typeText } from "../model/values/value-type.js";
import { respellings } from "./advice/respelling.js";
import { priceRequest, requestedDesign } from "./pricing.js";
import type { Synthesis, Vhdl } from "./requests/answers.js";
import type { Job } from "./requests/job.js";
import { optimizeRequest } from "./searching.js";
import { givenStimulus, vectorsFor } from "./vectors.js";

const describePort = (port: OperatorPort) => ({
  name: port.name,
  type: typeText(port.type, port.type.shape),
  width: bitsOfPort(port),
});

export const entitiesOf = (operators: readonly Operator[]): Vhdl["entities"] =>
  operators.map(({ fields, inputs, outputs }) => ({
    name: fields.name,
    inputs: inputs.map(describePort),
    outputs: outputs.map(describePort),
  }));

export function writeHdl(
  job: Job,
  { circuit, meter }: Pick<Priced, "circuit" | "meter">,
  stimulus: Stimulus | undefined,
  language: LanguageName,
  periodNs?: number,
): Omit<Vhdl, "estimate"> {
  meter.spend("writtenPort", circuit.inputs.length + circuit.outputs.length);
  const vectors = vectorsFor(job, stimulus, circuit);
  const format = job.target.clockConstraint;
  const hdl = writeFiles(circuit, vectors, LANGUAGES[language], format && periodNs ? { format, periodNs } : undefined);
  const { top, files, pins, operators } = hdl;
  job.warnings.push(...respellings(job, hdl));
  const entities = entitiesOf(operators);
  const bus = pins.bus && { bus: { prefix: BUS_PREFIX, ...pins.bus, error: nameOnBus("error") } };
  return { top, files, ports: [...pins.channels], clock: pins.clock, reset: { ...pins.reset }, ...bus, entities };
}

export function hdlRequest(job: Job, language: LanguageName): Vhdl {
  const { graph, target, request, limits, warnings } = job;
  if ((request.language ?? language) !== language) {
    const message = `The language is ignored, because this operation writes ${quote(language)}.`;
    warnings.push(warning("ignored", "/language", message, { hint: `Use the operation "${request.language}".` }));
  }
  const stimulus = givenStimulus(job);
  const missing = missingCosts(graph, target);
  // A pipeline cannot be planned around an operator whose delay is unknown, so with a clock this is an error.
  if (missing.length > 0 && request.plan?.clockNs === undefined) {
    for (const one of missing) warnings.push({ ...one, severity: "warning" });
    const meter = new Meter(limits);
    const circuit = circuitOf(requestedDesign(job), target, meter);
    return { ...writeHdl(job, { circuit, meter }, stimulus, language), estimate: null };
  }
  const { priced, estimate } = priceRequest(job);
  return { ...writeHdl(job, priced, stimulus, language, estimate.plan.clockNs), estimate };
}

export function synthesizeRequest(job: Job): { circuit: Circuit; synthesis: Synthesis } {
  const stimulus = givenStimulus(job);
  const { priced, optimum } = optimizeRequest(job);
  const hdl = writeHdl(job, priced, stimulus, job.request.language ?? "vhdl", optimum.plan.clockNs);
  return { circuit: priced.circuit, synthesis: { ...optimum, ...hdl } };
}
