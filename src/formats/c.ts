import type { Limits } from "../model/support/limits.js";
import { Flow } from "./c/flow/flow.js";
import { lowered } from "./c/flow/passes.js";
import { emit } from "./c/graph/emit.js";
import { narrowed } from "./c/graph/narrow.js";
import { Reals } from "./c/run/reals.js";
import { programOf } from "./c/run/top.js";
import { parse } from "./c/text/parse.js";
import { preprocess } from "./c/text/preprocess.js";
import type { Imported } from "./front-ends.js";
import type { ImportOptions } from "./import-options.js";
import { Report, Source } from "./report.js";

const DIRECTIVE =
  /^#[ \t]*(include[ \t]*[<"A-Z]|(define|undef|ifdef|ifndef|pragma)[ \t]+\w|if[ \t]*[!(\d]|if[ \t]+(defined|[A-Z_])|error\b)/;
const DECLARATION =
  /^((void|char|short|int|long|float|double|signed|unsigned|_Bool|bool|struct|union|enum|typedef|static|extern|const|volatile|inline|__attribute__|\w{1,80}_t)\b|\w{1,80}[\s*]{1,80}\w{1,80}\s{0,80}\()/;
const SNIFFED = 400;

/** Where a text starts, after any spaces and C's comments. */
function startOf(text: string): number {
  const gap = /\s+|\/\/.*/y;
  for (let start = 0; ; ) {
    gap.lastIndex = start;
    const end = text.startsWith("/*", start) ? text.indexOf("*/", start + 2) + 2 : gap.test(text) ? gap.lastIndex : 0;
    if (end <= start + Number(text.startsWith("/*", start))) return start;
    start = end;
  }
}

/** Whether it starts with a directive or a declaration. */
export function isC(text: string): boolean {
  const start = startOf(text);
  const head = text.slice(start, start + SNIFFED);
  return DIRECTIVE.test(head) || DECLARATION.test(head);
}

/** Turns the top function of a C source into a graph. The warnings say what was passed over, and what was assumed. */
export function importC(text: string, options: ImportOptions, limits: Limits): Imported {
  const [report, source] = [new Report(limits), new Source(text)];
  const flow = new Flow(report, { source, offset: 0 });
  const reals = new Reals(flow, options);
  const declarations = parse(preprocess(source, options, report), report);
  const { name, program } = programOf(flow, reals, declarations, options.function);
  const { graph, spans } = emit(lowered(program, report), name, report);
  return {
    graph: narrowed(graph, limits),
    spans,
    diagnostics: [...report.warnings, ...reals.given.unused()],
    advice: [],
    ideal: reals.areUsed ? () => importC(text, { ...options, isIdeal: true }, limits).graph : undefined,
  };
}
