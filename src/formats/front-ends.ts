import type { GraphDocument } from "../model/graph/document.js";
import type { Diagnostic } from "../model/support/diagnostic.js";
import type { Limits } from "../model/support/limits.js";
import type { Advice } from "./advice.js";
import { importC, isC } from "./c.js";
import type { ImportOptions } from "./import-options.js";
import type { Spans } from "./spans.js";
import { importSyndex, isSyndex, syndexFormatOf } from "./syndex.js";

export interface Imported {
  readonly graph: GraphDocument;
  readonly spans: Spans;
  /** Warnings about what had to be assumed. They point into the request already. */
  readonly diagnostics: Diagnostic[];
  readonly advice: readonly Advice[];
  /** Where it has fixed point: the same graph with real numbers, as near as a graph comes to them. */
  readonly ideal?: (() => GraphDocument) | undefined;
}

/** A language that is translated into graphs. */
export interface FrontEnd {
  /** Whether a text is meant to be in this language, even if it has mistakes. Never true of JSON. */
  recognizes(text: string): boolean;
  /** Throws a DefactorError that points at the source if there can be no graph. */
  translate(text: string, options: ImportOptions, limits: Limits): Imported;
}

/** The first that recognizes a text gets it. SynDEx takes nearly any text that starts with a word, so it stays last. */
const FRONT_ENDS: readonly FrontEnd[] = [
  { recognizes: (text) => isC(text) && !syndexFormatOf(text), translate: importC },
  { recognizes: isSyndex, translate: importSyndex },
];

/** Undefined for a text that is to be read as JSON. */
export const frontEndOf = (text: string): FrontEnd | undefined => FRONT_ENDS.find(({ recognizes }) => recognizes(text));
