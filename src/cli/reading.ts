import { basename, dirname, extname, isAbsolute, join } from "node:path";
import type { Diagnostic } from "../model/support/diagnostic.js";
import {
  type Context,
  DefactorError,
  decodeText,
  type Format,
  InfeasibleError,
  limitsOf,
  type OperationName,
  problemOf,
  readQuery,
  type Setting,
} from "../operations/index.js";
import { readBytes, readIfThere } from "./files.js";
import { ProgressLine } from "./progress.js";
import { inSideFiles, readSideFile, type SideFile } from "./side-files.js";
import { describeEstimate } from "./tables.js";
import { complain, print, printDiagnostics } from "./terminal.js";

export interface Call {
  readonly name: OperationName;
  readonly file: string;
  readonly options: readonly (readonly [string, string])[];
  readonly flags: { plan?: string; inputs?: string; reference?: string; json?: boolean; out?: string; force?: boolean };
}

export const [SUCCESS, REFUSED, WRONG_CALL] = [0, 1, 2];

function sourceFile(file: string, most: number): Context["file"] {
  return {
    name: file === "-" ? undefined : basename(file, extname(file)),
    readInclude(name, from) {
      const folders = [join(dirname(file), dirname(from ?? ".")), dirname(file)];
      const paths = isAbsolute(name) ? [name] : folders.map((folder) => join(folder, name));
      const bytes = paths.map((path) => readIfThere(path, most)).find((found) => found !== undefined);
      return bytes && decodeText(bytes);
    },
  };
}

const isTargetFile = ([option, text]: readonly [string, string]): boolean =>
  option === "target" && /\.json$/i.test(text);

/** The request that a call's files and flags make, and the way back from a diagnostic to the file that it is about. */
export class Reading {
  readonly format: Format;
  readonly progress = new ProgressLine();
  readonly limits = limitsOf(process.env);
  private readonly settings: readonly Setting[];
  private readonly sides: SideFile[] = [];

  constructor(private readonly call: Call) {
    const { settings, format } = readQuery(
      call.name,
      call.options.filter((option) => !isTargetFile(option)),
    );
    [this.settings, this.format] = [settings, format];
  }

  read(): { bytes: Uint8Array; context: Context } {
    const { call, limits, sides } = this;
    const { plan, inputs, reference } = call.flags;
    const bytes = readBytes(call.file, limits.bodyBytes);
    for (const [field, path] of Object.entries({
      target: call.options.find(isTargetFile)?.[1],
      plan,
      inputs,
      reference,
    }))
      if (path !== undefined) sides.push(readSideFile(field, path, limits.bodyBytes));
    const wantsFiles = this.format === "zip" || (call.flags.out ?? "-") !== "-";
    return {
      bytes,
      context: {
        limits,
        wantsFiles,
        settings: [...sides, ...this.settings],
        file: sourceFile(call.file, limits.bodyBytes),
      },
    };
  }

  report(diagnostics: readonly Diagnostic[]): void {
    const { file } = this.call;
    this.progress.clear();
    const included = diagnostics.map((one) =>
      one.file && one.pointer.startsWith("/files") && !isAbsolute(one.file)
        ? { ...one, file: join(dirname(file), one.file) }
        : one,
    );
    printDiagnostics(inSideFiles(included, this.sides), file === "-" ? "<stdin>" : file);
  }

  /** Tells of a refusal, and gives the exit status. Any other error is thrown on. */
  refused(error: unknown): number {
    if (!(error instanceof DefactorError)) throw error;
    this.report(error.diagnostics);
    if (this.call.flags.json) print(`${JSON.stringify(problemOf(error))}\n`);
    else if (error instanceof InfeasibleError) complain(`\nThe nearest design:\n${describeEstimate(error.best)}`);
    return REFUSED;
  }
}
