import { basename, dirname, extname, isAbsolute, join } from "node:path";
import type { Diagnostic } from "../model/support/diagnostic.js";
import {
  type Context,
  DefactorError,
  decodeText,
  InfeasibleError,
  limitsOf,
  type OperationName,
  performOn,
  problemOf,
  readQuery,
  searches,
} from "../operations/index.js";
import { deliveryOf } from "./deliver.js";
import { readBytes, readIfThere } from "./files.js";
import { stoppable } from "./interrupt.js";
import { ProgressLine } from "./progress.js";
import { inSideFiles, readSideFile, type SideFile } from "./side-files.js";
import { WrongCall } from "./system.js";
import { describeEstimate } from "./tables.js";
import { complain, print, printDiagnostics } from "./terminal.js";

export interface Call {
  readonly name: OperationName;
  readonly file: string;
  readonly options: readonly (readonly [string, string])[];
  readonly flags: { plan?: string; inputs?: string; reference?: string; json?: boolean; out?: string; force?: boolean };
}

const [SUCCESS, REFUSED] = [0, 1];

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

/** Runs one operation, and gives the exit status. What is wrong with the call itself is thrown. */
export function operate(call: Call): number {
  const { name, file, flags } = call;
  const limits = limitsOf(process.env);
  const isTargetFile = ([option, text]: readonly [string, string]): boolean =>
    option === "target" && /\.json$/i.test(text);
  const { settings, format } = readQuery(
    name,
    call.options.filter((option) => !isTargetFile(option)),
  );
  if (flags.json && format !== "json" && name !== "export")
    throw new WrongCall(`--json and --format ${format} cannot both be given.`);
  const deliver = deliveryOf(call, format);
  const sideFiles = {
    target: call.options.find(isTargetFile)?.[1],
    plan: flags.plan,
    inputs: flags.inputs,
    reference: flags.reference,
  };
  const shownName = file === "-" ? "<stdin>" : file;
  const progress = new ProgressLine();
  const sides: SideFile[] = [];
  const report = (diagnostics: readonly Diagnostic[]): void => {
    progress.clear();
    const included = diagnostics.map((one) =>
      one.file && one.pointer.startsWith("/files") && !isAbsolute(one.file)
        ? { ...one, file: join(dirname(file), one.file) }
        : one,
    );
    printDiagnostics(inSideFiles(included, sides), shownName);
  };
  try {
    const bytes = readBytes(file, limits.bodyBytes);
    for (const [field, path] of Object.entries(sideFiles))
      if (path !== undefined) sides.push(readSideFile(field, path, limits.bodyBytes));
    const context = {
      limits,
      settings: [...sides, ...settings],
      file: sourceFile(file, limits.bodyBytes),
    };
    const answer = searches(name)
      ? stoppable(progress.onProgress, (hooks) => performOn(name, bytes, { ...context, ...hooks }))
      : performOn(name, bytes, context);
    report(typeof answer === "string" ? [] : (answer.diagnostics ?? []));
    deliver(answer);
    return typeof answer !== "string" && "valid" in answer && !answer.valid ? REFUSED : SUCCESS;
  } catch (error) {
    if (!(error instanceof DefactorError)) throw error;
    report(error.diagnostics);
    if (flags.json) print(`${JSON.stringify(problemOf(error))}\n`);
    else if (error instanceof InfeasibleError) complain(`\nThe nearest design:\n${describeEstimate(error.best)}`);
    return REFUSED;
  }
}
