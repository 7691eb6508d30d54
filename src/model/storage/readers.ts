import { WIRING_KINDS } from "../graph/document.js";
import { type Frontier, type GraphNode, isResult, type Value } from "../graph/graph.js";
import { at, flatMapped, sure } from "../support/collections.js";
import { countOf } from "./sizes.js";

/** The values that some others depend on within one run of their region, themselves included. */
export function upstreamOf(values: readonly Value[]): Set<Value> {
  const seen = new Set(values);
  for (const value of seen) {
    const { node } = value;
    if (isResult(value)) for (const entry of sure(node.frontier).entries) seen.add(at(entry.operands, 0));
    else if (!node.frontier && node.kind !== "delay") for (const operand of node.operands) seen.add(operand);
  }
  return seen;
}

/** What reads an array just before a loop changes it in place. */
export interface EarlyReaders {
  /** Lookups of one number, which is kept from when the loop starts. */
  readonly samples: readonly GraphNode[];
  /** Frontiers that the loop waits for, and that must keep their results. */
  readonly frontiers: readonly Frontier[];
}

const VIEWS = new Set(["reshape", "reverse", "transpose", "slice", "window", "cast", "saturate", "lookup"]);

/** All that reads an array beside `link`, its way into a loop. Undefined if anything still needs it once the loop has begun. */
export function earlyReadersOf(array: Value, link: GraphNode, loop: Frontier): EarlyReaders | undefined {
  const awaited = [...upstreamOf(loop.entries.filter(({ live }) => live).map(({ operands }) => at(operands, 0)))];
  const isAwaited = (frontier: Frontier | undefined): boolean =>
    awaited.some((one) => isResult(one) && one.node.frontier === frontier);
  const isThere = (value: Value): boolean =>
    isResult(value) ? isAwaited(value.node.frontier) : value.node.kind !== "input" || awaited.includes(value);
  const [samples, frontiers]: [GraphNode[], Frontier[]] = [[], []];
  const readers = new Set(array.readers.toSpliced(array.readers.indexOf(link), 1));
  for (const reader of readers) {
    const { kind, frontier, operands, value } = reader;
    if ((kind === "fork" || kind === "diffuse") && !sure(frontier).parallel && isAwaited(frontier))
      frontiers.push(sure(frontier));
    else if (!VIEWS.has(kind) || ![...upstreamOf(operands.slice(1))].every(isThere)) return undefined;
    else if (countOf(value) === 1) samples.push(reader);
    else for (const next of value.readers) readers.add(next);
  }
  return { samples, frontiers };
}

const HANDS_ON = new Set<string>([...WIRING_KINDS, "fork", "diffuse", "join", "iterate", "delay", "cast"]);

/** How many low bits of a node's numbers every reader shifts away, so that no memory need hold them. */
export function bitsShiftedAway(holder: GraphNode): number {
  let fewest = Infinity;
  const nodes = new Set([holder]);
  for (const { value, parts } of nodes) {
    for (const reader of flatMapped([value, ...(parts?.values() ?? [])], ({ readers }) => readers)) {
      const isPosition = reader.kind === "lookup" && nodes.has(at(reader.operands, 1).node);
      if (HANDS_ON.has(reader.kind) || (reader.kind === "lookup" && !isPosition)) nodes.add(reader);
      else fewest = Math.min(fewest, reader.kind === "shr" ? (reader.fields.by ?? 0) : 0);
      if (fewest === 0) return 0;
    }
  }
  return Number.isFinite(fewest) ? fewest : 0;
}
