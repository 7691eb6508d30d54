import { statSync } from "node:fs";
import {
  type Answers,
  type Format,
  OPERATIONS,
  type OperationName,
  render,
  type Vhdl,
  writesHdl,
} from "../operations/index.js";
import { trying, WrongCall } from "./system.js";
import { describe, describeFiles } from "./tables.js";
import { print, printsToTerminal } from "./terminal.js";
import { writeDesign, writeWhole } from "./write.js";

interface Wishes {
  readonly name: OperationName;
  readonly options: readonly (readonly [string, string])[];
  readonly flags: { json?: boolean; out?: string; force?: boolean };
}

export const mayBeFolder = (path: string): boolean =>
  path !== "-" && trying(`write to ${path}`, () => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? true);

/** Gives what puts an answer where it is wanted. A wish that cannot be met is refused now, before a long search. */
export function deliveryOf({ name, flags, options }: Wishes, format: Format): (answer: Answers[OperationName]) => void {
  const takesFolder = writesHdl(name) && format === "json";
  const isRaw = flags.json || options.some(([option]) => option === "format");
  // The service's answer holds the files, so there "-" can mean what it always does.
  const out = flags.out === "-" && (isRaw || !takesFolder) ? undefined : flags.out;
  if (out === "") throw new WrongCall("--out needs a path, but it is empty.");
  if (takesFolder && out !== undefined && !mayBeFolder(out))
    throw new WrongCall(
      `A design is several files, and ${out} is not a folder. Name one, or add --format ${OPERATIONS[name].formats.slice(1).join(" or ")}.`,
    );
  if (format === "zip" && out === undefined && printsToTerminal())
    throw new WrongCall("A zip cannot be shown on a terminal. Name a file with --out.");

  return (answer) => {
    const raw = (): string | Uint8Array => {
      const { content } = render(answer, format);
      return format === "json" ? `${content}\n` : content;
    };
    if (takesFolder) {
      const { files = [], entities = [] } = answer as Partial<Vhdl>;
      if (out !== undefined) writeDesign(out, files, flags.force ?? false);
      const printing = OPERATIONS[name].formats.includes("vhdl") || OPERATIONS[name].formats.includes("verilog");
      print(isRaw ? raw() : describe<OperationName>(name, answer) + describeFiles({ files, entities }, out, printing));
      return;
    }
    const output = isRaw ? raw() : describe(name, answer);
    if (out === undefined) print(output);
    else writeWhole(out, output);
  };
}
