import { DEFAULT_LAYOUT, type Layout, type Storage } from "../model/analysis/layout.js";
import type { Plan } from "../model/graph/document.js";
import { LayoutProperties } from "../model/graph/document.js";
import type { Graph, GraphNode } from "../model/graph/graph.js";
import { isPort } from "../model/graph/graph.js";
import { sure } from "../model/support/collections.js";
import {
  type Diagnostic,
  didYouMean,
  fault,
  pointerStep,
  quote,
  refuseIfWrong,
  warning,
} from "../model/support/diagnostic.js";
import { elementsIn } from "../model/values/value-type.js";

/** A layout as a plan or a search writes it. */
export type LayoutFields = Pick<Plan, keyof typeof LayoutProperties>;

export const LAYOUT_FIELDS = Object.keys(LayoutProperties) as (keyof LayoutFields)[];

const MOST_HINTS = 50;
/** With more uses, the choices among them cost far more than another operator would. */
export const MOST_USES = 256;
const KEEPERS = new Set(["input", "output", "join", "iterate", "delay", "update"]);

export const numbersIn = (port: GraphNode): number => elementsIn(sure(port.type).shape);

/** How many numbers a node keeps from one cycle to the next, or as a table. Wiring and arithmetic keep none. */
export const numbersKeptBy = ({ kind, value, fields }: GraphNode): number =>
  KEEPERS.has(kind) || value.region === null ? elementsIn(value.shape) * (fields.depth ?? 1) : 0;

export const holdsArray = (node: GraphNode): boolean => numbersKeptBy(node) > 1;

/** The fields that are given, and no others, so that a plan without them is written without them. */
export const layoutFieldsOf = (fields: LayoutFields): LayoutFields =>
  Object.fromEntries(LAYOUT_FIELDS.filter((name) => fields[name] !== undefined).map((name) => [name, fields[name]]));

/** The entries whose ids are those of nodes. An unknown id is told the nearest that `isSuggested`. */
function byNode<T>(
  graph: Graph,
  given: Readonly<Record<string, T>>,
  pointer: string,
  isSuggested: (node: GraphNode) => boolean,
  faults: Diagnostic[],
): [GraphNode, T][] {
  const nodes = new Map(graph.nodes.map((node) => [node.id, node]));
  const suggested = graph.nodes.filter(isSuggested).map(({ id }) => id);
  return Object.entries(given).flatMap(([id, value]): [GraphNode, T][] => {
    const node = nodes.get(id);
    if (node) return [[node, value]];
    const hint = (faults.length < MOST_HINTS ? didYouMean(id, suggested) : undefined) ?? "Remove it.";
    faults.push(fault("unknown-node", pointer + pointerStep(id), `The graph has no node ${quote(id)}.`, { hint }));
    return [];
  });
}

function countsOf(
  graph: Graph,
  given: Plan["elementsPerBeat"],
  pointer: string,
  faults: Diagnostic[],
): [GraphNode, number][] {
  if (given === undefined) return [];
  const ports = graph.nodes.filter(isPort);
  if (typeof given === "number") return ports.map((port) => [port, given]);
  const counts = byNode(graph, given, pointer, isPort, faults);
  const named = ports.slice(0, 8).map(({ id }) => quote(id));
  for (const [{ id, kind }] of counts.filter(([node]) => !isPort(node))) {
    const message = `Only inputs and outputs move in beats, and the ${kind} ${quote(id)} is neither.`;
    const hint = `The ports are ${named.join(", ")}${ports.length > named.length ? ", ..." : "."}`;
    faults.push(fault("not-a-port", pointer + pointerStep(id), message, { node: id, hint }));
  }
  return counts;
}

export const isIterative = ({ kind }: GraphNode): boolean => kind === "mul" || kind === "div" || kind === "rem";

function bitsOf(
  graph: Graph,
  given: Plan["bitsPerCycle"],
  pointer: string,
  faults: Diagnostic[],
): [GraphNode, number][] {
  const counts = typeof given === "object" ? byNode(graph, given, pointer, isIterative, faults) : [];
  for (const [{ id, kind }] of counts.filter(([node]) => !isIterative(node))) {
    const message = `Only a mul, a div or a rem can work a few bits a cycle, and the ${kind} ${quote(id)} is none of them.`;
    faults.push(fault("wrong-value", pointer + pointerStep(id), message, { node: id, hint: "Remove it." }));
  }
  return counts;
}

/** Checks a layout given by ids. `pointer` is where the object that has these fields stands in the request. */
export function readLayout(graph: Graph, fields: LayoutFields, pointer: string): Layout {
  const { elementsPerBeat, storage = "auto", overlap = false, bitsPerCycle } = fields;
  const faults: Diagnostic[] = [];
  const counts = countsOf(graph, elementsPerBeat, `${pointer}/elementsPerBeat`, faults);
  const own = typeof storage === "string" ? [] : byNode(graph, storage, `${pointer}/storage`, holdsArray, faults);
  const bits = bitsOf(graph, bitsPerCycle, `${pointer}/bitsPerCycle`, faults);
  refuseIfWrong(faults);
  return {
    interface: fields.interface ?? "plain",
    beats: new Map(counts.filter(([port, count]) => count < numbersIn(port))),
    hasBeats: elementsPerBeat !== undefined,
    storage: typeof storage === "string" ? storage : "auto",
    storageOf: new Map<GraphNode, Storage>(own.filter(([node]) => holdsArray(node))),
    memoryLatency: fields.memoryLatency ?? DEFAULT_LAYOUT.memoryLatency,
    tileWords: fields.tileWords,
    rootFactor: fields.rootFactor ?? 1,
    widenPorts: fields.widenPorts ?? false,
    widened: new Map(),
    overlap: typeof overlap === "number" ? overlap : overlap ? 0 : Infinity,
    share: Math.min(fields.share ?? 1, MOST_USES),
    bitsPerCycle: typeof bitsPerCycle === "number" ? bitsPerCycle : Infinity,
    bitsPerCycleOf: new Map(bits),
    dsps: fields.dsps ?? Infinity,
    slowLoops: fields.slowLoops,
    // The two ends of a stack keep step, which waits for tiles would break.
    hasStacks: own.every(([, kind]) => kind !== "external"),
  };
}

/** Warnings for the entries of `storage` that `readLayout` leaves out. */
export function idleStorage(graph: Graph, { storage }: LayoutFields, pointer: string): Diagnostic[] {
  if (typeof storage !== "object") return [];
  return graph.nodes
    .filter((node) => Object.hasOwn(storage, node.id) && !holdsArray(node))
    .map(({ id, kind }) =>
      warning(
        "ignored",
        `${pointer}/storage${pointerStep(id)}`,
        `The storage of ${quote(id)} is ignored, because that ${kind} holds no array.`,
        { node: id, hint: "Name the port, join, iterate, delay or constant that holds it." },
      ),
    );
}
