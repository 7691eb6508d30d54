import type { Circuit } from "../circuit/netlist.js";
import { writeFiles } from "../codegen/files.js";
import { LANGUAGES } from "../codegen/languages.js";
import { ownerOf } from "../estimate/owners.js";
import type { Constraints } from "../heuristic/goal.js";
import type { GraphDocument } from "../model/graph/document.js";
import { quote, refuse } from "../model/support/diagnostic.js";
import { listed } from "../operations/advice/wording.js";
import { synthesizeRequest } from "../operations/hardware.js";
import type { Synthesis } from "../operations/requests/answers.js";
import type { Job } from "../operations/requests/job.js";
import type { Subject } from "./implement.js";
import type { Part } from "./parts.js";

// The search of one attempt, and what the tools need of its design.

export interface Design {
  readonly answer: Synthesis;
  readonly graph: GraphDocument;
  readonly subject: Subject;
}

/** The tools read the Verilog, whichever language the user gets. */
export function subjectOf(circuit: Circuit, operatorSources: readonly string[] = []): Subject {
  const { top, pins, files, signals, operators } = writeFiles(circuit, undefined, LANGUAGES.verilog);
  if (operators.length > 0 && operatorSources.length === 0) {
    const names = listed(operators.map(({ fields }) => quote(fields.name)));
    refuse("missing-key", "/operatorSources", `A build needs the Verilog of your operators: ${names}.`, {
      hint: "Give each file with --operator-source.",
    });
  }
  const own = operatorSources.map((content, index) => ({ name: `operator-source-${index + 1}.v`, content }));
  const frontiers = new Map(
    [...signals].map(([net, { name }]) => [name, ownerOf(net, undefined).frontier?.id ?? null]),
  );
  return { top, clock: pins.clock, sources: [...own, ...files], frontiers };
}

export function designFor(
  job: Job,
  limits: Constraints,
  part: Part,
  operatorSources: readonly string[],
): Synthesis & Omit<Design, "answer"> {
  const { request, target, graph } = job;
  const hasPackage = target.devices.some(({ name, packages = {} }) => name === part.device && part.package in packages);
  const given = Object.entries(limits).filter(([, limit]) => limit !== undefined);
  const constraints = {
    ...Object.fromEntries(given),
    device: hasPackage ? `${part.device}-${part.package}` : part.device,
  };
  const { circuit, synthesis } = synthesizeRequest({
    ...job,
    request: { language: "verilog", ...request, constraints },
  });
  return { ...synthesis, graph: graph.document, subject: subjectOf(circuit, operatorSources) };
}
