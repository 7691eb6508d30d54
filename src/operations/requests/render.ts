import { strToU8, type Zippable, zipSync } from "fflate";
import { LANGUAGES } from "../../codegen/languages.js";
import { neighbourhoodDot } from "../../formats/dot.js";
import type { Answers, Format, OperationName } from "../operations.js";
import type { NeighbourhoodAnswer, Vhdl } from "./answers.js";

export const MEDIA_TYPES: Readonly<Record<Format, string>> = {
  json: "application/json",
  dot: "text/vnd.graphviz",
  zip: "application/zip",
  vhdl: "text/plain",
  verilog: "text/plain",
};

export interface Rendered {
  readonly content: string | Uint8Array;
  /** Made from the top's name, which holds only letters, digits and underscores. */
  readonly fileName?: string;
}

const UNIX = 3;
const REGULAR_FILE = 0o100000;

function zipOf({ files }: Vhdl): Uint8Array {
  const entries: Zippable = {};
  for (const { name, role, content } of files) {
    const mode = REGULAR_FILE | (role === "script" ? 0o755 : 0o644);
    entries[name] = [strToU8(content), { os: UNIX, attrs: mode * 2 ** 16 }];
  }
  // A zip holds local times, so this gives the same bytes in every time zone.
  return zipSync(entries, { mtime: new Date(2000, 0, 1, 12) });
}

/** An answer in one of its operation's formats. */
export function render(answer: Answers[OperationName], format: Format): Rendered {
  if (typeof answer === "string") return { content: answer };
  if (format === "json") return { content: JSON.stringify(answer) };
  if (format === "dot") return { content: neighbourhoodDot(answer as NeighbourhoodAnswer) };
  const vhdl = answer as Vhdl;
  if (format === "zip") return { content: zipOf(vhdl), fileName: `${vhdl.top}.zip` };
  const sources = vhdl.files.filter(({ role }) => role === "library" || role === "design");
  return {
    content: sources.map(({ content }) => content).join("\n"),
    fileName: `${vhdl.top}.${LANGUAGES[format].extension}`,
  };
}
