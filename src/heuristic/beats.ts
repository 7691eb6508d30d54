import { pinsOf } from "../estimate/estimate.js";
import { DEFAULT_LAYOUT, elementsPerBeat, type Interface, type Layout, slotWidth } from "../model/analysis/layout.js";
import type { Plan } from "../model/graph/document.js";
import type { Graph, GraphNode } from "../model/graph/graph.js";
import { isPort } from "../model/graph/graph.js";
import { runsPerStep } from "../model/simulation/simulate.js";
import { maxOf, sure, times } from "../model/support/collections.js";
import { type LayoutFields, numbersIn } from "../transform/layout.js";
import type { Alternatives } from "./choices.js";

// The widths that a search tries for its ports, when whole ones need too many pins.

type Counts = ReadonlyMap<GraphNode, number>;

export interface Widths {
  /** Those that are searched in turn, from the narrowest to the widest. */
  readonly rungs: readonly Plan["elementsPerBeat"][];
  /** All that fit the pins, if there are several. */
  readonly others?: Alternatives;
}

/** With more widths than this, they are not listed. */
const MOST_LISTED = 256;

const beatsOf = (port: GraphNode, count: number): number =>
  count > numbersIn(port)
    ? (runsPerStep(port.value.region) * numbersIn(port)) / count
    : runsPerStep(port.value.region) * Math.ceil(numbersIn(port) / count);

/** The beats that the busiest port moves in a step, one a cycle at best. */
export const beatsPerStep = (graph: Graph, layout: Layout): number =>
  maxOf(
    graph.nodes.filter((node) => isPort(node) && node.live),
    (port) => beatsOf(port, elementsPerBeat(layout, port)),
  );

const narrowOf = (counts: Counts): Counts => new Map([...counts].filter(([port, count]) => count < numbersIn(port)));

const layoutOf = (form: Interface, counts: Counts): Layout => ({
  ...DEFAULT_LAYOUT,
  interface: form,
  beats: narrowOf(counts),
});

export const wholePins = ({ nodes }: Graph, form: Interface): number => pinsOf(nodes, layoutOf(form, new Map()));

/** The fewest pins that any widths need. */
export const leastPins = ({ nodes }: Graph, form: Interface): number =>
  pinsOf(nodes, layoutOf(form, new Map(nodes.filter(isPort).map((port) => [port, 1]))));

/** A count of more than half of `most`. One that keeps beats in step with rows is preferred, as it needs no gearing. */
function countUpTo(port: GraphNode, most: number): number {
  if (most >= numbersIn(port)) return numbersIn(port);
  let row = 1;
  for (const length of sure(port.type).shape.toReversed()) {
    if (row * length > most) {
      for (let rows = Math.floor(most / row); 2 * rows * row > most; rows--) if (length % rows === 0) return rows * row;
      break;
    }
    row *= length;
  }
  return most;
}

/** As a plan writes them: one count, where that says the same. */
function written(counts: Counts): Plan["elementsPerBeat"] {
  const narrow = [...narrowOf(counts)];
  const widest = maxOf(narrow, ([, count]) => count, 1);
  const isAlike = [...counts].every(([port, count]) => count === Math.min(widest, numbersIn(port)));
  return isAlike ? widest : Object.fromEntries(narrow.map(([{ id }, count]) => [id, count]));
}

/** All the counts up to each port's `widest` that fit together. */
function alternativesUpTo(widest: Counts, fits: (counts: Counts) => boolean): Alternatives {
  const fieldsOf = (counts: Counts): LayoutFields => ({ elementsPerBeat: written(counts) });
  let all: Counts[] = [new Map([...widest.keys()].map((port) => [port, 1]))];
  for (const [port, most] of widest) {
    const wider = (counts: Counts): Counts[] =>
      times(Math.min(most, MOST_LISTED + 1), (more) => new Map(counts).set(port, 1 + more));
    if (all.length <= MOST_LISTED) all = all.flatMap(wider).filter(fits);
  }
  const listed = all.length <= MOST_LISTED ? all.slice(1).map(fieldsOf) : undefined;
  const near: Alternatives["near"] = ({ trial: { layout } }) => {
    const own = new Map([...widest.keys()].map((port) => [port, elementsPerBeat(layout, port)]));
    const changed = [...own].flatMap(([port, count]) =>
      [2 * count, Math.ceil(count / 2)].map((most) => new Map(own).set(port, countUpTo(port, most))),
    );
    return changed.filter(fits).map(fieldsOf);
  };
  return { loosest: fieldsOf(widest), all: () => listed, near };
}

/** Whole ports if they fit in `pins`. Otherwise 1 everywhere, twice as many each time, and last what fills the pins. */
export function widthsWithin(graph: Graph, pins: number, form: Interface): Widths {
  const layoutWith = (counts: Counts): Layout => layoutOf(form, counts);
  const ports = graph.nodes.filter(isPort);
  const arrays = ports.filter((port) => numbersIn(port) > 1);
  if (arrays.length === 0 || wholePins(graph, form) <= pins) return { rungs: [undefined] };
  const spare = pins - leastPins(graph, form);
  if (spare < 0) return { rungs: [1] };
  const pinsAt = (port: GraphNode, count: number): number => pinsOf([port], layoutWith(new Map([[port, count]])));
  const widestWith = (port: GraphNode, count: number, more: number): number =>
    pinsAt(port, numbersIn(port)) <= pinsAt(port, count) + more
      ? numbersIn(port)
      : count + Math.floor(more / slotWidth(layoutWith(new Map()), port));
  const widest = new Map(arrays.map((port) => [port, widestWith(port, 1, spare)]));
  if ([...widest.values()].every((count) => count === 1)) return { rungs: [1] };

  const rungs: Counts[] = [];
  for (let most = 1; ; most *= 2) {
    const counts = new Map(arrays.map((port) => [port, countUpTo(port, most)]));
    if (pinsOf(ports, layoutWith(counts)) > pins) break;
    rungs.push(counts);
  }
  const last = sure(rungs.at(-1));
  const filled = new Map(last);
  let left = pins - pinsOf(ports, layoutWith(last));
  for (const [port, count] of [...last].sort((a, b) => beatsOf(...b) - beatsOf(...a))) {
    const wider = Math.max(count, countUpTo(port, widestWith(port, count, left)));
    left -= pinsAt(port, wider) - pinsAt(port, count);
    filled.set(port, wider);
  }
  if (arrays.some((port) => filled.get(port) !== last.get(port))) rungs.push(filled);
  const fits = (counts: Counts): boolean => pinsOf(ports, layoutWith(counts)) <= pins;
  return { rungs: rungs.map(written), others: alternativesUpTo(widest, fits) };
}
