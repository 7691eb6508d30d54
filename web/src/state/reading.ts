import { getNodeValue } from "jsonc-parser";
import { type Outline, outlineOf } from "../graph/outline.js";
import { type Client, Refusal } from "../service/client.js";
import type {
  Diagnostic,
  GraphDocument,
  NeighbourhoodAnswer,
  SourceBody,
  Validation,
  Vertex,
} from "../service/types.js";
import { groupBy } from "./collections.js";
import { isJson, parseJson, type Span, spansOf } from "./json-text.js";
import type { Settings } from "./settings.js";

/** All that is known of one version of the text. */
export interface Reading {
  readonly revision: number;
  readonly body: SourceBody;
  readonly isValid: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** Missing if the text is too broken to draw. */
  readonly outline?: Outline;
  /** What C or SynDEx text comes to. */
  readonly imported?: GraphDocument;
  readonly spans?: Record<"node" | "frontier", ReadonlyMap<string, Span>>;
  /** The diagnostics by the id that they are about. */
  readonly faults?: Record<"node" | "frontier", ReadonlyMap<string | undefined, Diagnostic[]>>;
  /** Missing unless the graph is valid. */
  readonly frontiers?: readonly Frontier[];
}

export type Frontier = Vertex & { readonly frontier: string };

/** Pairs as in `int=s16, coef=s8`. The service says what is wrong with a name that is left without a meaning. */
function meaningsOf(text: string): Record<string, string> | undefined {
  const pairs = text
    .replace(/\s*=\s*/g, "=")
    .replace(/\s+(?=(floor|round|saturate|wrap)\b(?!=))/g, ":")
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map((pair) => pair.split("="));
  return pairs.length > 0
    ? Object.fromEntries(pairs.map(([name, ...meaning]) => [name, meaning.join("=")]))
    : undefined;
}

export function bodyOf({ text, includes, types, operators, function: top }: Settings): SourceBody {
  if (isJson(text)) return { source: text };
  const files = includes.length > 0 ? Object.fromEntries(includes) : undefined;
  return {
    source: text,
    files,
    types: meaningsOf(types),
    operators: meaningsOf(operators),
    function: top.trim() || undefined,
  };
}

/** Text that the service cannot even parse is one more wrong graph. */
async function validate(client: Client, body: SourceBody, signal: AbortSignal): Promise<Validation> {
  try {
    return await client.ask<Validation>("validate", body, signal);
  } catch (error) {
    if (!(error instanceof Refusal) || error.isPassing) throw error;
    return { valid: false, diagnostics: [...error.diagnostics], nodes: [] };
  }
}

const lineStartsOf = (text: string): number[] => [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];

/** The nodes or frontiers that C has made say where each comes from. Its span is the word or the mark there. */
function spansInC(text: string, parts: readonly { id: string; meta?: unknown }[] = []): Map<string, Span> {
  const [lineStarts, spans] = [lineStartsOf(text), new Map<string, Span>()];
  for (const { id, meta } of parts) {
    const { file, line, column }: Partial<Diagnostic> = Object(meta);
    const from = (lineStarts[(line ?? 0) - 1] ?? Number.NaN) + (column ?? 1) - 1;
    if (file === undefined && from >= 0)
      spans.set(id, { from, to: from + (/^\w+/.exec(text.slice(from, from + 80))?.[0].length ?? 1) });
  }
  return spans;
}

/** Not every diagnostic names a node, and none names a frontier, but each has a place in the text. */
function faultsOf(diagnostics: readonly Diagnostic[], text: string, spans: Reading["spans"]): Reading["faults"] {
  const lineStarts = diagnostics.length > 0 ? lineStartsOf(text) : [];
  const idAt = (kind: "node" | "frontier", { line = 0, column = 1 }: Diagnostic): string | undefined => {
    const offset = (lineStarts[line - 1] ?? -Infinity) + column - 1;
    for (const [id, { from, to }] of spans?.[kind] ?? []) if (from <= offset && offset < to) return id;
    return undefined;
  };
  return {
    node: groupBy(diagnostics, (diagnostic) => diagnostic.node ?? idAt("node", diagnostic)),
    frontier: groupBy(diagnostics, (diagnostic) => idAt("frontier", diagnostic)),
  };
}

function inWrittenOrder(vertices: readonly Vertex[], outline: Outline | undefined): Frontier[] {
  const places = new Map([...(outline?.frontiers.keys() ?? [])].map((id, place) => [id, place]));
  return vertices
    .filter((vertex): vertex is Frontier => vertex.frontier !== null)
    .sort((a, b) => (places.get(a.frontier) ?? 0) - (places.get(b.frontier) ?? 0));
}

export async function read(client: Client, revision: number, body: SourceBody, signal: AbortSignal): Promise<Reading> {
  const json = isJson(body.source) ? parseJson(body.source) : undefined;
  if (json && "fault" in json) return { revision, body, isValid: false, diagnostics: [json.fault] };
  const { valid, diagnostics, nodes } = await validate(client, body, signal);
  const [neighbourhood, imported] = await Promise.all([
    valid ? client.ask<NeighbourhoodAnswer>("neighbourhood", body, signal) : undefined,
    valid && !json ? client.ask<{ graph: GraphDocument }>("import", body, signal) : undefined,
  ]);
  const outline = outlineOf(json ? getNodeValue(json.tree) : imported?.graph, nodes);
  const spans = json
    ? { node: spansOf(json.tree, "nodes"), frontier: spansOf(json.tree, "frontiers") }
    : imported && {
        node: spansInC(body.source, imported.graph.nodes),
        frontier: spansInC(body.source, imported.graph.frontiers),
      };
  return {
    revision,
    body,
    isValid: valid,
    diagnostics,
    outline,
    imported: imported?.graph,
    spans,
    faults: faultsOf(diagnostics, body.source, spans),
    frontiers: neighbourhood && inWrittenOrder(neighbourhood.vertices, outline),
  };
}
