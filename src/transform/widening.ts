import type { Layout } from "../model/analysis/layout.js";
import type { Style } from "../model/graph/document.js";
import { conditionOf, enclosing, type Frontier, type Graph, type GraphNode, isPort } from "../model/graph/graph.js";
import { countOf } from "../model/storage/sizes.js";
import { at, groupBy, maxOf } from "../model/support/collections.js";
import { type Diagnostic, fault, pointerStep, quote } from "../model/support/diagnostic.js";
import { type Limits, pastLimit } from "../model/support/limits.js";
import type { Factors } from "./factors.js";

// Which frontiers may be unfolded though they hold ports, and what then travels in a beat.

/** A layout that knows how many values each port carries in a beat, under some factors. */
export function withWidenedPorts(graph: Graph, layout: Layout, factors: Factors): Layout {
  if (layout.rootFactor === 1 && !layout.widenPorts) return layout;
  const valuesOf = ({ value }: GraphNode): number =>
    enclosing(value.region).reduce((count, { index }) => count * at(factors, index), layout.rootFactor);
  const counts = graph.nodes.filter(isPort).map((port) => [port, valuesOf(port)] as const);
  return { ...layout, widened: new Map(counts.filter(([, count]) => count > 1)) };
}

/** Why a frontier's lanes would not take a port's values in their order, if they would not. */
function disorder(
  frontier: Frontier,
  inner: readonly Frontier[],
  factors: Factors,
  style: Style,
): [why: string, hint: string] | undefined {
  const { repeat, index } = frontier;
  const factor = at(factors, index);
  const folded = inner.find((one) => at(factors, one.index) < one.repeat);
  if (folded)
    return [
      `its lanes would each be in the middle of ${quote(folded.id)}`,
      `Unfold ${quote(folded.id)} first, by all its ${folded.repeat} repetitions.`,
    ];
  if (repeat % factor !== 0)
    return [`${factor} does not divide its ${repeat} repetitions`, "Choose a factor that divides them."];
  if (style === "split" && factor < repeat) return ["its portions would lie far apart", 'Use the style "lanes".'];
  return undefined;
}

function pinnedFaults(
  port: GraphNode,
  { widenPorts, rootFactor }: Layout,
  factors: Factors,
  style: Style,
  pointers: Pointers,
): Diagnostic[] {
  const around = enclosing(port.value.region);
  const held = `the ${port.kind} ${quote(port.id)}`;
  const [innermost] = around;
  if (innermost && rootFactor > 1) {
    const message = `Steps cannot be computed side by side, because the frontier ${quote(innermost.id)} holds ${held}.`;
    return [
      fault("pinned", `${pointers.layout}/rootFactor`, message, {
        node: port.id,
        hint: 'Set "widenPorts", and give that frontier the factor.',
      }),
    ];
  }
  return around.flatMap((frontier, depth) => {
    const reason = disorder(frontier, around.slice(0, depth), factors, style);
    if (at(factors, frontier.index) === 1 || (widenPorts && !reason)) return [];
    const [why, hint] =
      widenPorts && reason
        ? [` and ${reason[0]}`, reason[1]]
        : ["", 'Unfold a frontier inside it instead, or set "widenPorts" to carry several values a beat.'];
    const message = `The frontier ${quote(frontier.id)} is pinned at factor 1, because it holds ${held}${why}.`;
    return [fault("pinned", pointers.factors + pointerStep(frontier.id), message, { node: port.id, hint })];
  });
}

/** Where a request has its factors, and its other choices. */
interface Pointers {
  readonly factors: string;
  readonly layout: string;
}

const IN_A_PLAN: Pointers = { factors: "/plan/factors", layout: "/plan" };

/** What is wrong with factors and a layout that would widen a port without leave, or in a way that cannot be. */
export function wideningFaults(
  graph: Graph,
  layout: Layout,
  factors: Factors,
  style: Style,
  limits: Limits,
  pointers = IN_A_PLAN,
): Diagnostic[] {
  if (layout.rootFactor === 1 && graph.frontiers.every(({ pinnedBy, index }) => !pinnedBy || factors[index] === 1))
    return [];
  const faults = graph.nodes.filter(isPort).flatMap((port) => pinnedFaults(port, layout, factors, style, pointers));
  if (faults.length > 0) return [...groupBy(faults, ({ pointer }) => pointer).values()].map((alike) => at(alike, 0));
  const { widened, beats, rootFactor } = withWidenedPorts(graph, layout, factors);
  const pointer = `${pointers.layout}/${rootFactor > 1 ? "rootFactor" : "widenPorts"}`;
  const [narrow] = beats.keys();
  const faultOf = ([port, count]: [GraphNode, number]): Diagnostic | undefined => {
    const conflict = (other: string, hint: string): Diagnostic =>
      fault(
        "conflicting-options",
        pointer,
        `The ${port.kind} ${quote(port.id)} would carry ${count} values a beat, but ${other}.`,
        { node: port.id, hint },
      );
    if (narrow) return conflict(`"elementsPerBeat" narrows ${quote(narrow.id)}`, "Keep one of the two.");
    if (conditionOf(port))
      return conflict(
        "it has a condition, and a beat has no room for gaps",
        "Give the condition as an output of its own.",
      );
    return pastLimit(limits, "elements", count * countOf(port.value), pointer);
  };
  const delayed = rootFactor * maxOf(graph.root.delays, ({ value }) => countOf(value));
  return [...[...widened].map(faultOf), pastLimit(limits, "elements", delayed, pointer)]
    .filter((one) => one !== undefined)
    .slice(0, 1);
}
