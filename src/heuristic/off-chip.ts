import { usualTileWords } from "../circuit/external/arrays.js";
import { pinsOfBus, shapeOfBus } from "../circuit/external/bus.js";
import { isWeighted } from "../estimate/area.js";
import { memoriesIn } from "../estimate/estimate.js";
import type { Estimate } from "../estimate/schema.js";
import { fabricOf } from "../estimate/targets/fabric.js";
import type { Target } from "../estimate/targets/target.js";
import { factsOf } from "../model/analysis/design.js";
import { asksForExternal } from "../model/analysis/layout.js";
import type { Graph, GraphNode } from "../model/graph/graph.js";
import { at, maxOf, sumOf } from "../model/support/collections.js";
import { formatOf } from "../model/values/numbers.js";
import { type LayoutFields, numbersKeptBy } from "../transform/layout.js";
import type { Allowance } from "./effort.js";
import type { Goal } from "./goal.js";
import type { Leaders } from "./leaders.js";
import type { Found, Trial } from "./trial.js";
import type { Trials } from "./trials.js";
import { Attempts } from "./tuning/attempts.js";

// Which arrays leave the chip, and in how large tiles. The largest go first, until the others have room.

/** A smaller array takes less than its buffers would. */
const FEWEST_NUMBERS = 512;
/** So many arrays are moved one at a time. After that, twice as many each time. */
const MOVED_SINGLY = 4;
/** With fewer blocks, a design is not made smaller by a master and its movers. */
const FEWEST_BLOCKS = 8;
const [SMALLEST_TILE, LARGEST_TILE] = [16, 65_536];

const externalIn = (graph: Graph, { storage }: LayoutFields): GraphNode[] =>
  typeof storage === "object"
    ? graph.nodes.filter(({ id }) => Object.hasOwn(storage, id) && storage[id] === "external")
    : [];

const widthOf = (graph: Graph, { index }: GraphNode): number => formatOf(at(factsOf(graph).ranges, index)).width;

/** About how many pins the master will take from the ports. */
export function busPinsFor(graph: Graph, fields: LayoutFields): number {
  const nodes = externalIn(graph, fields);
  const width = maxOf(nodes, (node) => widthOf(graph, node));
  return nodes.length > 0 ? pinsOfBus(shapeOfBus(width, 2 * sumOf(nodes, numbersKeptBy))) : 0;
}

/** Tiles shrink only to fit, since small ones waste the bus for everyone on it. */
function otherTile({ trial: { layout, setting }, figures }: Found, goal: Goal): number | undefined {
  const words = layout.tileWords ?? usualTileWords(fabricOf(setting.target), 16);
  const other = goal.fits(figures) ? 2 * words : words >> 1;
  return other >= SMALLEST_TILE && other <= LARGEST_TILE ? other : undefined;
}

/** Whether a plan with arrays off the chip could take the lead. It is never the faster. */
export const mayGainOffChip = ({ best, goal, axes }: Leaders, target: Target): boolean =>
  !best || (!axes && goal.objective === "area" && isWeighted(target) && best.figures.blockRams >= FEWEST_BLOCKS);

/** The ids of the arrays that lie whole in RAM, the largest first. Of one that flows through, only rows do. */
export function largestArraysIn(graph: Graph, memories: Estimate["memories"]): string[] {
  const bits = new Map<string, number>();
  for (const { kind, nodes, words, width, banks } of memories)
    for (const id of kind === "ram" || kind === "ring" ? nodes : [])
      bits.set(id, (bits.get(id) ?? 0) + words * width * banks);
  // Bits that nothing reads are not kept.
  const isWhole = (node: GraphNode): boolean =>
    numbersKeptBy(node) * widthOf(graph, node) <= 4 * (bits.get(node.id) ?? 0);
  return graph.nodes
    .filter((node) => numbersKeptBy(node) >= FEWEST_NUMBERS && isWhole(node))
    .sort((a, b) => numbersKeptBy(b) - numbersKeptBy(a))
    .map(({ id }) => id);
}

/** A plan's `storage` with some more arrays off the chip. */
export const storageWith = (storage: LayoutFields["storage"], ids: readonly string[]): LayoutFields["storage"] => ({
  ...(typeof storage === "object" && storage),
  ...Object.fromEntries(ids.map((id) => [id, "external"] as const)),
});

/** The least unfolded plan with external arrays that comes nearest to a goal. Unless it `mayMove` more, only its tiles change. */
export function bestOffChip(
  start: Trial,
  mayMove: boolean,
  trials: Trials,
  goal: Goal,
  allowance: Allowance,
): Found | undefined {
  const { space, fields, layout, clockNs } = start;
  const priced =
    typeof fields.storage !== "string" || fields.storage === "auto"
      ? start.inspect(space.whole.lo, allowance)
      : undefined;
  if (!priced) return undefined;
  const given = new Set([...layout.storageOf.keys()].map(({ id }) => id));
  const arrays = mayMove
    ? largestArraysIn(space.graph, memoriesIn(priced.circuit, trials.target)).filter((id) => !given.has(id))
    : [];
  const attempts = new Attempts(trials, goal, allowance, priced.criticalPathNs, undefined);
  let best: Found | undefined;
  /** Says whether that brought a better plan. One that is too slow is still priced, so that a refusal can say how near it came. */
  const improves = (changes: LayoutFields): boolean => {
    const trial = trials.of({ fields: best?.trial.fields ?? fields, space, clockNs }, changes);
    const found = attempts.attempt(trial, space.whole.lo) ?? trial.price(space.whole.lo, allowance);
    const isBetter = found !== undefined && (!best || goal.rank(found.figures, best.figures) < 0);
    if (isBetter) best = found;
    return isBetter;
  };

  if (asksForExternal(layout)) improves({});
  for (let count = 0; count < arrays.length && !attempts.isSpent; ) {
    count += count < MOVED_SINGLY ? 1 : count;
    if (!improves({ storage: storageWith(fields.storage, arrays.slice(0, count)) }) && best && goal.fits(best.figures))
      break;
  }
  while (best && fields.tileWords === undefined) {
    const tileWords = otherTile(best, goal);
    if (tileWords === undefined || !improves({ tileWords })) break;
  }
  return best;
}
