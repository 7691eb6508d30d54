import type { Diagnostic } from "../model/support/diagnostic.js";
import { stepsOf } from "./json/locate.js";

/** Where a part of an imported graph begins in its source. `pointer` is the field of the request that holds that text. */
export type Span = Readonly<Pick<Diagnostic, "pointer" | "file" | "line" | "column">>;

/** A span for each entry of a graph's lists, by position. They lie beside the graph, whose format has no field for them. */
export type Spans = Readonly<Record<"nodes" | "frontiers" | "operators", readonly Span[]>>;

export const SOURCE_POINTER = "/source";

function spanAt(spans: Spans, pointer: string): Span | undefined {
  const [list, position] = stepsOf(pointer);
  return list === "nodes" || list === "frontiers" || list === "operators" ? spans[list][Number(position)] : undefined;
}

/** Makes diagnostics about an imported graph point at its source. One about no single part points at the whole text. */
export const atSpans = (diagnostics: readonly Diagnostic[], spans: Spans): Diagnostic[] =>
  diagnostics.map((one) => ({ ...one, ...(spanAt(spans, one.pointer) ?? { pointer: SOURCE_POINTER }) }));
