import { at, groupBy, remember, sure } from "../../../model/support/collections.js";
import { invalid, type Report } from "../../report.js";
import { inOrder } from "../order.js";
import type { Loop, Writer } from "../writer.js";
import { describe, type Netlist, type Pattern } from "./netlist.js";
import type { Vertex } from "./syntax.js";

/** A pattern as a frontier. */
export interface Repeated {
  readonly loop: Loop;
  /** Whether it runs from its last element to its first. */
  readonly isDownward: boolean;
}

const isBorder = ({ kind }: Vertex): boolean => ["fork", "join", "iterate", "index"].includes(kind);

/** Whether a vertex reads this input from outside its pattern. */
export const readsOutside = ({ kind }: Vertex, position: number): boolean =>
  (kind === "fork" || kind === "iterate") && position === 0;

function countOf(vertex: Vertex): number | undefined {
  if (vertex.kind === "iterate") return vertex.count;
  if (vertex.kind === "fork") return at(vertex.inputs, 0).type.shape[0];
  return vertex.kind === "join" ? at(vertex.outputs, 0).type.shape[0] : undefined;
}

/** The pattern in which a vertex's output has a value for each repetition. */
function givesIn({ homes }: Netlist, vertex: Vertex): Pattern | undefined {
  return vertex.kind === "join" ? homes.get(vertex)?.parent : homes.get(vertex);
}

/** Braces in the `exec` of a condition that is computed in a pattern are inside that pattern. */
function nestConditionedPatterns(netlist: Netlist, report: Report): void {
  for (const pattern of netlist.patterns.filter(({ parent }) => !parent)) {
    const seen = new Set<Vertex>();
    let vertex = pattern.condition?.vertex;
    for (
      ;
      vertex && !netlist.homes.has(vertex) && !seen.has(vertex);
      vertex = netlist.conditions.get(vertex)?.[0]?.vertex
    )
      seen.add(vertex);
    report.spend("operations", 10 * seen.size, pattern.place);
    pattern.parent = vertex && givesIn(netlist, vertex);
  }
}

/**
 * A conditioned vertex is listed in its own `exec`, away from its braces. It belongs to a pattern if it lies on a path
 * that leaves the pattern and comes back. Anywhere else it may as well read the last repetition's values from outside.
 */
function adoptConditioned(netlist: Netlist, outermostFirst: readonly Pattern[], report: Report): void {
  const { vertices, sources, conditions, homes } = netlist;
  const isLoose = (vertex: Vertex): boolean =>
    vertex.kind !== "memory" && (conditions.get(vertex) ?? []).some((condition) => condition.vertex.kind !== "hinput");
  const loose = new Set(vertices.filter((vertex) => !homes.has(vertex) && isLoose(vertex)));
  const edges = vertices.flatMap((to) => [
    ...to.inputs.flatMap((port, position) => {
      const from = sources.get(port)?.vertex;
      return from ? [{ from, to, takenIn: readsOutside(to, position) ? homes.get(to)?.parent : homes.get(to) }] : [];
    }),
    ...(conditions.get(to) ?? []).map(({ vertex: from }) => ({
      from,
      to,
      takenIn: loose.has(to) ? undefined : homes.get(to)?.parent,
    })),
  ]);
  const [after, before] = [groupBy(edges, ({ from }) => from), groupBy(edges, ({ to }) => to)];
  const [fed, feeding] = [new Map<Pattern, Vertex[]>(), new Map<Pattern, Vertex[]>()];
  const note = (seeds: Map<Pattern, Vertex[]>, innermost: Pattern | undefined, vertex: Vertex): void => {
    if (!loose.has(vertex)) return;
    for (let pattern = innermost; pattern; pattern = pattern.parent) remember(seeds, pattern, () => []).push(vertex);
  };
  for (const { from, to, takenIn } of edges) {
    note(fed, givesIn(netlist, from), to);
    note(feeding, takenIn, from);
  }
  for (const pattern of outermostFirst) {
    const flood = (seeds: readonly Vertex[] = [], neighbours: typeof after, end: "from" | "to"): Set<Vertex> => {
      const reached = new Set(seeds);
      for (const vertex of reached) {
        const next = neighbours.get(vertex) ?? [];
        report.spend("operations", 10 * next.length, pattern.place);
        for (const edge of next) if (loose.has(edge[end])) reached.add(edge[end]);
      }
      return reached;
    };
    const downstream = flood(fed.get(pattern), after, "to");
    for (const vertex of flood(feeding.get(pattern), before, "from"))
      if (downstream.has(vertex)) homes.set(vertex, pattern);
  }
}

function repeatedOf(writer: Writer, { members, place }: Pattern, parent: Loop | undefined): Repeated {
  const counted = members.filter((vertex) => countOf(vertex) !== undefined);
  const [first] = counted;
  if (!first)
    invalid(place, "Nothing tells how many times this pattern is repeated.", "It needs a fork, a join or an iterate.");
  const other = counted.find((vertex) => countOf(vertex) !== countOf(first));
  if (other) {
    const message = `The ${describe(other)} repeats ${countOf(other)} times, but the ${describe(first)} of its pattern repeats ${countOf(first)} times.`;
    invalid(other.place, message);
  }
  const iterates = members.filter((vertex) => vertex.kind === "iterate");
  const isDownward = iterates[0]?.isDownward ?? false;
  const contrary = iterates.find((vertex) => vertex.isDownward !== isDownward);
  if (contrary) invalid(contrary.place, `The ${describe(contrary)} runs against the other iterates of its pattern.`);
  return { loop: writer.loop({ id: first.name, place, loop: parent }, sure(countOf(first))), isDownward };
}

/** Gives each pattern a frontier, named after its first fork, join or iterate, and tells which vertices are in it. */
export function placeVertices(netlist: Netlist, writer: Writer): Map<Vertex, Repeated> {
  const { report } = writer;
  const stray = netlist.vertices.find((vertex) => isBorder(vertex) && !netlist.homes.has(vertex));
  if (stray)
    invalid(stray.place, `The ${describe(stray)} is in no repeated pattern.`, "List it between braces in an exec.");
  nestConditionedPatterns(netlist, report);
  const outermostFirst = inOrder(
    netlist.patterns,
    ({ parent }) => (parent ? [parent] : []),
    (cycle) => invalid(at(cycle, 0).place, "This pattern runs on a condition that it computes itself."),
  );
  const repeated = new Map<Pattern, Repeated>();
  for (const pattern of outermostFirst)
    repeated.set(pattern, repeatedOf(writer, pattern, pattern.parent && repeated.get(pattern.parent)?.loop));
  adoptConditioned(netlist, outermostFirst, report);
  return new Map([...netlist.homes].map(([vertex, pattern]) => [vertex, sure(repeated.get(pattern))]));
}
