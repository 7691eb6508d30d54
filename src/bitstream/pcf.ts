import { GENERATED } from "../codegen/files.js";
import { type Diagnostic, didYouMean, fault, quote, refuseIfWrong } from "../model/support/diagnostic.js";
import type { Part } from "./parts.js";
import type { Pin } from "./pins.js";

// Pin constraint files, as nextpnr reads them.

export interface Assignment {
  /** One bit of a port, as in x_tdata[3]. */
  readonly signal: string;
  readonly pin: Pin;
  /** Those for its pull-up, each with its value. */
  readonly options: readonly string[];
}

export interface Line extends Assignment {
  readonly line: number;
  /** Whether the design may well lack the signal. */
  readonly isOptional: boolean;
}

export const PCF_POINTER = "/pcf";

const VALUES = new Map([
  ["-pullup", ["yes", "no", "1", "0"]],
  ["-pullup_resistor", ["3P3K", "6P8K", "10K", "100K"]],
]);
const FLAGS = ["-nowarn", "--warn-no-port"];

function readLine(
  words: readonly string[],
  pins: ReadonlyMap<string, Pin>,
  part: Part,
): Omit<Line, "line"> | [message: string, hint?: string] {
  const [command = "", ...rest] = words;
  if (command !== "set_io") return [`${quote(command)} is no command of a pin file.`, 'Write "set_io SIGNAL PIN".'];
  const [options, operands] = [[] as string[], [] as string[]];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const values = VALUES.get(word);
    if (values) {
      const value = rest.shift() ?? "";
      if (!values.includes(value)) return [`${word} cannot be ${quote(value)}.`, `Give one of ${values.join(", ")}.`];
      options.push(word, value);
    } else if (!word.startsWith("-")) operands.push(word);
    else if (!FLAGS.includes(word))
      return [`set_io has no option ${quote(word)}.`, didYouMean(word, [...FLAGS, ...VALUES.keys()])];
  }
  const [signal, name, surplus] = operands;
  if (signal === undefined || name === undefined || surplus !== undefined)
    return ["set_io takes one signal and one pin.", 'Write, for example, "set_io x_tdata[0] 21".'];
  const pin = pins.get(name.toUpperCase());
  if (!pin)
    return [
      `The ${part.device} in ${part.package} has no pin ${quote(name)} for a signal.`,
      "Check the pin, and the package.",
    ];
  return { signal, pin, options, isOptional: words.includes("-nowarn") };
}

/** A line of set_frequency is passed over, since the clock is one of the request's limits. */
export function readPcf(text: string, pins: readonly Pin[], part: Part): Line[] {
  const byName = new Map(pins.map((pin) => [pin.name, pin]));
  const [lines, faults] = [[] as Line[], [] as Diagnostic[]];
  for (const [index, written] of text.split(/\r\n?|\n/).entries()) {
    const words = written.replace(/#.*/, "").trim().split(/\s+/);
    if (words[0] === "" || words[0] === "set_frequency") continue;
    const read = readLine(words, byName, part);
    if (Array.isArray(read))
      faults.push(fault("bad-pins", PCF_POINTER, read[0], { hint: read[1], line: index + 1, column: 1 }));
    else lines.push({ ...read, line: index + 1 });
  }
  refuseIfWrong(faults.slice(0, 20));
  return lines;
}

export function pcfText(assignments: readonly Assignment[], { device, package: own }: Part): string {
  const lines = assignments
    .toSorted((a, b) => a.signal.localeCompare(b.signal, "en", { numeric: true }))
    .map(({ signal, pin, options }) => `${["set_io", ...options, signal, pin.name].join(" ")}\n`);
  return `# ${GENERATED}\n# The pins of the ${device} in ${own}. To keep them, copy this file and give it as --pcf.\n${lines.join("")}`;
}
