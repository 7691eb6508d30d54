import { graphOf } from "../../src/model/check/check.js";
import type { GraphDocument, Plan } from "../../src/model/graph/document.js";
import type { GraphNode } from "../../src/model/graph/graph.js";
import { runsPerStep } from "../../src/model/simulation/simulate.js";
import { sumOf } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import { gathered, generated, traversed } from "./arrays/loops.js";
import { MINIATURES } from "./arrays/miniatures.js";
import { Scope } from "./arrays/scope.js";
import { changed, delayed, iterated } from "./arrays/state.js";
import { anyArray, lookedUp, positionIn, seen } from "./arrays/views.js";
import { Draft, type Profile } from "./draft.js";
import { randomPlan } from "./graphs.js";
import type { Drawn } from "./place.js";

// Small seeded graphs that are full of arrays, and plans for them, for the tests of memories and narrow ports.

/** Only its widths count here. */
const NARROW: Profile = {
  size: 0,
  nesting: 0,
  mostFrontiers: 0,
  repeats: [],
  widths: [2, 3, 4, 4, 5, 6, 8],
  isAwkward: false,
};

const MOST_NODES = 90;
/** The most runs of all frontiers in a step, which bounds its cycles at factor 1. */
const MOST_RUNS = 300;

// biome-ignore format: a table reads better than a column
const PARTS = [
  "traverse", "traverse", "traverse", "traverse", "traverse", "generate", "generate", "iterate", "iterate", "iterate", "iterate",
  "delay", "delay", "delay", "update", "lookup", "wire", "nest",
] as const;

/** Draws one part of a graph in a region, and gives its results. */
function addPart(scope: Scope): Drawn[] {
  const { random } = scope;
  const array = (): Drawn => seen(scope, anyArray(scope));
  switch (random.pick(PARTS)) {
    case "generate":
      return [generated(scope)];
    case "iterate":
      return iterated(scope, random.pick(["update", "update", "update", "join", "join", "shift"]));
    case "delay":
      if (!scope.hasEffects) return iterated(scope, "update");
      return [delayed(scope, random.pick(["shift", "shift", "update", "update", "join", "join", "plain"]))];
    case "update":
      return [changed(scope, array())];
    case "lookup": {
      const source = array();
      return [random.chance(0.5) ? lookedUp(scope, source) : scope.lookup(source, positionIn(scope, source))];
    }
    case "wire":
      return [array()];
    case "nest": {
      if (scope.frontier) return [traversed(scope, array())];
      // State inside a frontier starts again, or goes on, at each of its repetitions.
      const frontier = scope.draft.frontier({ repeat: random.between(2, 4) });
      const inner = new Scope(scope.draft, frontier, scope, random.chance(0.7));
      return addPart(inner).map((result) => gathered(inner, result));
    }
    default:
      return [traversed(scope, array())];
  }
}

function draw(random: Random): GraphDocument {
  const draft = new Draft(random, NARROW);
  const root = new Scope(draft, undefined, undefined, true);
  if (random.chance(0.16)) {
    const [name, miniature] = random.pick(Object.entries(MINIATURES));
    root.output(miniature(root));
    return { ...draft.document(), name };
  }
  const results: Drawn[] = [];
  for (let left = random.pick([1, 1, 2, 2, 3]); left > 0; left--) {
    for (const result of addPart(root)) {
      result.isRead = false;
      results.push(root.share(result));
    }
  }
  for (const result of results) if (!result.isRead || random.chance(0.2)) root.output(seen(root, result));
  return draft.document();
}

/** The same graph without what reaches no output. Undefined if it is too large. */
function trimmed(document: GraphDocument): GraphDocument | undefined {
  if (!document.nodes.some(({ kind }) => kind === "output")) return undefined;
  const graph = graphOf(document);
  const nodes = graph.nodes.filter(({ live }) => live);
  const runs = sumOf(graph.frontiers, ({ body }) => runsPerStep(body));
  if (nodes.length > MOST_NODES || runs > MOST_RUNS || graph.frontiers.some(({ live }) => !live)) return undefined;
  return { ...document, nodes: nodes.map(({ fields }) => fields) };
}

export function randomArrayGraph(seed: number): GraphDocument {
  const random = new Random(seed);
  for (;;) {
    const document = trimmed(draw(random));
    if (document) return document;
  }
}

/** The nodes whose array may need to be kept. */
const HOLDERS = new Set(["input", "const", "join", "iterate", "delay", "output"]);

export function randomStoragePlan(random: Random, graph: GraphDocument): Plan {
  const { nodes } = graphOf(graph);
  const some = <T>(among: readonly GraphNode[], choose: () => T): Record<string, T> =>
    Object.fromEntries(among.filter(() => random.chance(0.7)).map(({ id }) => [id, choose()]));
  const count = (): number => random.pick([1, 1, 1, 2, 2, 3, 4, 5]);

  const plan = randomPlan(random, graph);
  // Most designs with memories unfold few of their frontiers, or none.
  const share = random.pick([0, 0.4, 0.4, 1]);
  plan.factors = Object.fromEntries(Object.entries(plan.factors ?? {}).filter(() => random.chance(share)));
  if (random.chance(0.25)) plan.clockNs = random.pick([8, 12, 20, 40]);

  const ports = nodes.filter(({ kind }) => kind === "input" || kind === "output");
  const beats = random.pick(["whole", "count", "count", "count", "map"]);
  if (beats !== "whole") plan.elementsPerBeat = beats === "count" ? count() : some(ports, count);

  const arrays = nodes.filter(({ kind, value }) => HOLDERS.has(kind) && value.shape.length > 0);
  const storage = random.chance(0.65) ? "ram" : random.pick(["auto", "registers", "map", "map"] as const);
  if (storage === "map") plan.storage = some(arrays, () => random.pick(["ram", "ram", "registers"] as const));
  else if (storage !== "auto") plan.storage = storage;
  return plan;
}
