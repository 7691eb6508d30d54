import type { Target } from "../../estimate/targets/target.js";
import { advised } from "../../formats/advice.js";
import { trimMarks } from "../../formats/decode.js";
import { frontEndOf, type Imported } from "../../formats/front-ends.js";
import { locate } from "../../formats/json/locate.js";
import { MOST_FAULTS, mismatches } from "../../formats/json/mismatches.js";
import { parseJson } from "../../formats/json/read.js";
import { isObject } from "../../formats/json/schema.js";
import { tidy } from "../../formats/json/tidy.js";
import { atSpans, SOURCE_POINTER } from "../../formats/spans.js";
import { checkGraph, unusedNodes } from "../../model/check/check.js";
import { type GraphDocument, GraphSchema } from "../../model/graph/document.js";
import type { Graph } from "../../model/graph/graph.js";
import { DefactorError, type Diagnostic, fault, refuse, refuseIfWrong } from "../../model/support/diagnostic.js";
import { enforce, type Limits } from "../../model/support/limits.js";
import type { Progress } from "./answers.js";
import { applySettings, type Setting } from "./options.js";
import { targetOf } from "./part-numbers.js";

import { withDiagnostics } from "./problem.js";
import { type Request, RequestSchema } from "./request.js";

/** What the caller knows and the request does not. */
export interface Context {
  readonly limits: Limits;
  readonly settings?: readonly Setting[];
  /** Called after each plan that a search prices. The report takes work to make, so it is asked for only when it is shown. */
  readonly onProgress?: ((report: () => Progress) => void) | undefined;
  /** Asked between plans. Once it is true, a search ends with the best that it has. */
  readonly shouldStop?: (() => boolean) | undefined;
  /** Whether the answer goes into a zip or a folder, for the operation that has HDL only on request. */
  readonly wantsFiles?: boolean;
  /** Only the command has these: the service never reads a path that a request names. */
  readonly file?: {
    readonly name: string | undefined;
    readInclude(name: string, from: string | undefined): string | undefined;
  };
}

/** A request that fits its schema, with its graph checked. */
export interface Job extends Context {
  readonly request: Request;
  readonly graph: Graph;
  readonly target: Target;
  /** An operation adds its own. Those about the graph point into the graph, and the others into the request. */
  readonly warnings: Diagnostic[];
  /** The graph that a simulation is compared with, if there is one. */
  reference(): Graph | undefined;
}

/** Makes pointers into the graph point into the request. */
type Placing = (diagnostics: readonly Diagnostic[]) => Diagnostic[];

const INTO_GRAPH = /^\/(nodes|frontiers|operators)(\/|$)/;
const INTO_NODE = /^\/nodes\/(\d+)/;

const inField =
  (field: string): Placing =>
  (diagnostics) =>
    diagnostics.map((one) => ({ ...one, pointer: `/${field}${one.pointer}` }));
const inGraphField = inField("graph");
const inSourceField: Placing = (diagnostics) => diagnostics.map((one) => ({ ...one, pointer: SOURCE_POINTER }));

/** Runs `work`, and changes the diagnostics of its refusal. */
export function placing<T>(place: Placing, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof DefactorError ? withDiagnostics(error, place(error.diagnostics)) : error;
  }
}

/** Checks as much of a document as fits the schema, so that faults of form and of meaning come in one answer. */
function checkDocument(document: unknown, limits: Limits): Graph {
  if (isObject(document) && Array.isArray(document.nodes)) enforce(limits, "nodes", document.nodes.length, "/nodes");
  const faults = mismatches(GraphSchema, document, "the graph");
  const isLocal = ({ pointer, code }: Diagnostic): boolean =>
    INTO_NODE.test(pointer) ||
    /^\/(name|description)$/.test(pointer) ||
    (code === "unknown-key" &&
      pointer.lastIndexOf("/") === 0 &&
      ["nodes", "frontiers"].every((key) => key in Object(document)));
  if (faults.length >= MOST_FAULTS || !faults.every(isLocal)) throw new DefactorError(faults);

  const { nodes } = document as { nodes: unknown[] };
  const unreadable = new Map<number, string>();
  const named = faults.map((one) => {
    const index = Number(INTO_NODE.exec(one.pointer)?.[1]);
    const { id } = Object(nodes[index]);
    if (index >= 0) unreadable.set(index, typeof id === "string" ? id : "");
    return typeof id === "string" ? { ...one, node: id } : one;
  });
  const { graph, diagnostics } = checkGraph(document as GraphDocument, limits, { unreadable });
  if (!graph || named.length > 0) throw new DefactorError([...named, ...diagnostics]);
  return graph;
}

const renamed = (document: unknown, { name }: Request): unknown =>
  name !== undefined && isObject(document) ? { ...document, name } : document;

function readGraph(
  request: Request,
  target: Target,
  { limits, file }: Context,
): { graph: Graph; assumed: Diagnostic[]; place: Placing; ideal?: Imported["ideal"] } {
  const opened = (place: Placing, read: () => unknown, assumed: Diagnostic[] = []) => ({
    graph: placing(place, () => checkDocument(renamed(read(), request), limits)),
    assumed,
    place,
  });
  if (request.source === undefined) return opened(inGraphField, () => request.graph);
  const source = trimMarks(request.source);
  const frontEnd = frontEndOf(source);
  if (frontEnd) {
    const {
      graph,
      spans,
      diagnostics: assumed,
      advice,
      ideal,
    } = frontEnd.translate(source, { ...request, target, ...file }, limits);
    const place: Placing = (diagnostics) => advised(atSpans(diagnostics, spans), advice);
    return { ...opened(place, () => graph, assumed), ideal };
  }
  const document = placing(inSourceField, () => parseJson(source));
  return opened(
    (diagnostics) => inSourceField(locate(diagnostics, source)),
    () => tidy(GraphSchema, document),
  );
}

function readRequest(json: unknown, { settings = [], limits }: Context): Request {
  const request = tidy(RequestSchema, json);
  if (!isObject(request)) throw new DefactorError(mismatches(RequestSchema, request, "the request"));
  applySettings(request, settings);
  const { graph, ...rest } = request;
  const faults = mismatches(RequestSchema, rest, "the request");
  if (faults.length > 0 && graph !== undefined) {
    const withOwn: Placing = (diagnostics) => [...faults, ...inGraphField(diagnostics)];
    placing(withOwn, () => checkDocument(graph, limits));
  }
  refuseIfWrong(faults);
  if (graph !== undefined && rest.source !== undefined)
    refuse("conflicting-options", "/source", 'The request has both "graph" and "source".', { hint: "Keep one." });
  if (graph === undefined && rest.source === undefined) {
    const hint = 'Give a graph in "graph", the text of a file in "source", or a bare graph as the whole body.';
    throw new DefactorError([fault("missing-key", "", 'The key "graph" is missing in the request.', { hint })]);
  }
  return request;
}

/** Reads a request and does `work` on it. Every diagnostic that comes out points into the request. */
export function runJob<T>(
  json: unknown,
  context: Context,
  work: (job: Job) => T,
): { answer: T; warnings: Diagnostic[] } {
  const request = readRequest(json, context);
  const target = targetOf(request);
  const { graph, assumed, place, ideal } = readGraph(request, target, context);
  const warnings = unusedNodes(graph);
  const reference = (): Graph | undefined => {
    const document = request.reference ? tidy(GraphSchema, request.reference) : ideal?.();
    return document === undefined
      ? undefined
      : placing(inField("reference"), () => checkDocument(document, context.limits));
  };
  const job = { request, graph, target, warnings, reference, ...context };
  const isIntoGraph = ({ pointer }: Diagnostic): boolean =>
    INTO_GRAPH.test(pointer) || (pointer === "/name" && request.name === undefined);
  const placeEach: Placing = (diagnostics) => {
    const placed = place(diagnostics.filter(isIntoGraph)).values();
    return diagnostics.map((one) => (isIntoGraph(one) ? (placed.next().value ?? one) : one));
  };
  const answer = placing(placeEach, () => work(job));
  return { answer, warnings: [...assumed, ...placeEach(warnings)] };
}
