import type { GraphDocument } from "../model/graph/document.js";
import { sure } from "../model/support/collections.js";
import { DefactorError, refuseIfWrong } from "../model/support/diagnostic.js";
import type { Limits } from "../model/support/limits.js";
import type { Imported } from "./front-ends.js";
import type { ImportOptions } from "./import-options.js";
import { Report, Source } from "./report.js";
import type { Translation } from "./syndex/leaf.js";
import { readMeanings } from "./syndex/meanings.js";
import { loadApplication } from "./syndex/sdx/application.js";
import { startsLikeSdx } from "./syndex/sdx/parser.js";
import { translateSdx } from "./syndex/sdx/translate.js";
import { link } from "./syndex/syn/netlist.js";
import { parseSyn, startsLikeSyn } from "./syndex/syn/parser.js";
import { translateSyn } from "./syndex/syn/translate.js";
import { Types } from "./syndex/types.js";
import { Unknowns } from "./syndex/unknowns.js";
import { UserOperators } from "./syndex/user-operators.js";
import { Writer } from "./syndex/writer.js";

/** Tells the formats apart by their first words after any comments. */
export function syndexFormatOf(text: string): "sdx" | "syn" | undefined {
  const source = new Source(text);
  return startsLikeSdx(source) ? "sdx" : startsLikeSyn(source) ? "syn" : undefined;
}

/** True even if the file's first word is misspelt: JSON never starts with a word, so the SynDEx error is the useful one. */
export const isSyndex = (text: string): boolean =>
  syndexFormatOf(text) !== undefined || /^\s*(#|[a-z_]{3,}\s+[\w:"])/i.test(text);

function translate(text: string, options: ImportOptions, translation: Translation): Pick<Imported, "graph" | "spans"> {
  const { report, writer } = translation;
  const source = new Source(text);
  const start = { source, offset: 0 };
  const write = (): Pick<GraphDocument, "name" | "description"> => {
    // No .sdx file starts with either of these, so a broken .syn file still gets the errors of its own grammar.
    if (/^\s*["(]/.test(text)) {
      translateSyn(translation, link(parseSyn(source, report), report), start);
      return { name: options.name || "main" };
    }
    const application = loadApplication(source, options, report);
    translateSdx(translation, application);
    const description = application.description || application.main.description;
    return { name: application.main.name, ...(description && { description }) };
  };
  const head = report.attempt(write);
  report.stopIfWrong();
  const operators = translation.operators.all;
  return writer.finish({ ...sure(head), ...(operators.length > 0 && { operators }) }, start);
}

/** Turns a .sdx or .syn file into a graph that passes the checker. The warnings say what had to be assumed. */
export function importSyndex(text: string, options: ImportOptions, limits: Limits): Imported {
  const report = new Report(limits);
  const writer = new Writer(report);
  const meanings = readMeanings(options, report);
  const unknowns = new Unknowns(meanings);
  const types = new Types(options.types ?? {}, report, unknowns);
  report.stopIfWrong();

  const operators = new UserOperators(writer);
  let written: ReturnType<typeof translate>;
  try {
    written = translate(text, options, { report, writer, types, meanings, operators, unknowns });
  } catch (error) {
    if (!(error instanceof DefactorError)) throw error;
    throw new DefactorError([...error.diagnostics, ...unknowns.summary(writer.widthOfNumbers)]);
  }
  const summary = unknowns.summary(writer.widthOfNumbers);
  refuseIfWrong(summary);
  return {
    ...written,
    diagnostics: [...report.warnings, ...summary, ...types.given.unused(), ...meanings.unused()],
    advice: unknowns.advice,
  };
}
