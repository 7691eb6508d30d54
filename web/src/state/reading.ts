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
import { isJson, parseJson, type Span, spansOf } from "./json-text.js";

/** All that is known of one version of the text. */
export interface Reading {
  readonly revision: number;
  readonly body: SourceBody;
  readonly isValid: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** Missing if the text is too broken to draw. */
  readonly outline?: Outline;
  /** What SynDEx text comes to. */
  readonly imported?: GraphDocument;
  readonly spans?: Record<"node" | "frontier", ReadonlyMap<string, Span>>;
  /** Missing unless the graph is valid. */
  readonly frontiers?: readonly Frontier[];
}

export type Frontier = Vertex & { readonly frontier: string };

/** Text that the service cannot even parse is one more wrong graph. */
async function validate(client: Client, body: SourceBody, signal: AbortSignal): Promise<Validation> {
  try {
    return await client.ask<Validation>("validate", body, signal);
  } catch (error) {
    if (!(error instanceof Refusal) || error.isPassing) throw error;
    return { valid: false, diagnostics: [...error.diagnostics], nodes: [] };
  }
}

export async function read(client: Client, revision: number, body: SourceBody, signal: AbortSignal): Promise<Reading> {
  const json = isJson(body.source) ? parseJson(body.source) : undefined;
  if (json && "fault" in json) return { revision, body, isValid: false, diagnostics: [json.fault] };
  const { valid, diagnostics, nodes } = await validate(client, body, signal);
  const [neighbourhood, imported] = await Promise.all([
    valid ? client.ask<NeighbourhoodAnswer>("neighbourhood", body, signal) : undefined,
    valid && !json ? client.ask<{ graph: GraphDocument }>("import", body, signal) : undefined,
  ]);
  return {
    revision,
    body,
    isValid: valid,
    diagnostics,
    outline: outlineOf(json ? getNodeValue(json.tree) : imported?.graph, nodes),
    imported: imported?.graph,
    spans: json && { node: spansOf(json.tree, "nodes"), frontier: spansOf(json.tree, "frontiers") },
    frontiers: neighbourhood?.vertices.filter((vertex): vertex is Frontier => vertex.frontier !== null),
  };
}
