import { designFiles } from "../flow/workspace.js";
import type { Port, Subject } from "./subject.js";

// An overflow happens inside, so its proof watches a few signals of each port's handshake. They are found by the
// names that src/circuit gives them, and a name that is not found is an error.

export interface Probes {
  /** The instance of the port's handshake. */
  readonly label: string;
  /** Names in the flattened design: the flag that says a beat is there, and what loads or uses up one. */
  readonly holds: string;
  readonly event: string;
  /** How many beats there are flags for. */
  readonly places: number;
}

function find(pattern: RegExp, text: string, what: string): string {
  const found = pattern.exec(text)?.[1];
  if (found === undefined) throw new Error(`The proof cannot find ${what} in the Verilog.`);
  return found;
}

/** The design's Verilog, without its comments. */
export const codeOf = (subject: Subject): string =>
  designFiles(subject)
    .map(({ content }) => content.replace(/\/\/.*/g, ""))
    .join("");

export const probesIn = (source: string, { inputs, outputs }: Subject): Map<Port, Probes> =>
  new Map([...inputs, ...outputs].map((port) => [port, probesOf(source, port)]));

function probesOf(source: string, { id, direction, valid, ready }: Port): Probes {
  const of = `of the port ${JSON.stringify(id)}`;
  // Only a port's handshake reads the pin that the other side drives.
  const pin = direction === "in" ? valid : ready;
  const instance = String.raw`\((?:[^;]*,)?\s*\.${pin}\(${pin}\)`;
  const label = find(new RegExp(String.raw`\b(u_\w+) ${instance}`), source, `the handshake ${of}`);
  const module = find(new RegExp(String.raw`(\w+) ${label} \(`), source, `the module ${of}`);
  const body = find(new RegExp(String.raw`module ${module} \(([^]*?)endmodule`), source, `the module ${of}`);
  const inside = (pattern: RegExp, what: string): string => `${label}.${find(pattern, body, `${what} ${of}`)}`;

  if (direction === "in") {
    const event = inside(/filling_when(?:_\d+)? = \w+\s+& ~(\w+);/, "the use of a beat");
    return { label, holds: inside(/reg +(\w*full(?:_\d+)?);/, "the flag"), event, places: 1 };
  }
  const places = body.match(/reg +\w*filled_\d+(_\d+)?;/g)?.length;
  if (places === undefined) {
    const event = inside(/offering(?:_\d+)? = (\w+)/, "the load");
    return { label, holds: inside(/reg +(\w*valid(?:_\d+)?);/, "the flag"), event, places: 1 };
  }
  const event = inside(/filled_changes_when(?:_\d+)? = (\w+)/, "the load");
  return { label, holds: inside(/reg +(\w*filled_0(?:_\d+)?);/, "the first flag"), event, places };
}

/** The count of a link between two workers. */
export interface LinkProbes {
  readonly label: string;
  /** Names in the flattened design: the flag that says a repetition is in it, and the two workers' `en`. */
  readonly holds: string;
  readonly enters: string;
  readonly leaves: string;
  readonly places: number;
}

export function linksIn(source: string): LinkProbes[] {
  return [...source.matchAll(/module (\w+) \((.*?)endmodule/gs)].flatMap(([, module, body = ""]) => {
    const places = body.match(/reg +\w*ahead_\d+(_\d+)?;/g)?.length;
    const [, enters, leaves] = /ahead_changes_when(?:_\d+)? = (\w+)\s+& ~(\w+);/.exec(body) ?? [];
    if (!places || !enters) return [];
    const label = find(new RegExp(String.raw`\b${module} (u_\w+) \(`), source, `the instance of ${module}`);
    const holds = find(/reg +(\w*ahead_0(?:_\d+)?);/, body, `the first flag of ${module}`);
    return [{ label, holds: `${label}.${holds}`, enters: `${label}.${enters}`, leaves: `${label}.${leaves}`, places }];
  });
}
