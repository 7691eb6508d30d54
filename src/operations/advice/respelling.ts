import type { Hdl } from "../../codegen/files.js";
import { nodePointer } from "../../model/graph/graph.js";
import { sure } from "../../model/support/collections.js";
import { type Diagnostic, plural, quote, warning } from "../../model/support/diagnostic.js";
import type { Job } from "../requests/job.js";

const MOST_PORTS = 10;
const RULE = "letters, digits and single underscores";

/** Two names can be respelled alike, so whoever wires the design up is told of each that they will not find. */
export function respellings({ graph }: Job, { top, pins, respelledPorts }: Hdl): Diagnostic[] {
  const { name } = graph.document;
  const nodes = new Map(graph.nodes.map((node) => [node.id, node]));
  const channels = pins.channels.filter(({ id }) => respelledPorts.has(id));
  const ports = channels.slice(0, MOST_PORTS).map(({ id, data }, position) => {
    const others = position === MOST_PORTS - 1 ? channels.length - MOST_PORTS : 0;
    const more = others > 0 ? ` "ports" has the names of ${plural(others, "other")} that were respelled.` : "";
    const message = `The port ${quote(id)} is respelled: its data is ${data}.${more}`;
    const hint = `An id is kept if it has only ${RULE}, and differs from the others by more than case.`;
    return warning("respelled", nodePointer(sure(nodes.get(id))), message, { node: id, hint });
  });
  if (top === name) return ports;
  const hint = `Choose it with "name". It is kept if it has only ${RULE}, and is no keyword or operator.`;
  return [
    warning("respelled", "/name", `The name ${quote(name)} is respelled: the top is ${top}.`, { hint }),
    ...ports,
  ];
}
