import { usualTileWords } from "../circuit/external/arrays.js";
import { pinsOfBus, shapeOfBus } from "../circuit/external/bus.js";
import { type Circuit, wordsOf } from "../circuit/netlist.js";
import { isWeighted } from "../estimate/area.js";
import { fabricOf } from "../estimate/fabric.js";
import type { Target } from "../estimate/target.js";
import { factsOf } from "../model/analysis/design.js";
import type { Graph, GraphNode } from "../model/graph/graph.js";
import { at, maxOf, sumOf } from "../model/support/collections.js";
import { formatOf } from "../model/values/numbers.js";
import { type LayoutFields, numbersKeptBy } from "../transform/layout.js";
import type { Allowance } from "./effort.js";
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

/** About how many pins the master will take from the ports. */
export function busPinsFor(graph: Graph, fields: LayoutFields): number {
  const nodes = externalIn(graph, fields);
  const width = maxOf(nodes, ({ index }) => formatOf(at(factsOf(graph).ranges, index)).width);
  return nodes.length > 0 ? pinsOfBus(shapeOfBus(width, 2 * sumOf(nodes, numbersKeptBy))) : 0;
}

/** Tiles twice and half as large as a plan's. */
export function otherTiles({ layout, setting }: Trial): LayoutFields[] {
  const words = layout.tileWords ?? usualTileWords(fabricOf(setting.target), 16);
  return [words >> 1, 2 * words]
    .filter((own) => own >= SMALLEST_TILE && own <= LARGEST_TILE)
    .map((tileWords) => ({ tileWords }));
}

/** Whether a plan with arrays off the chip could take the lead. It is never the faster. */
export const mayGainOffChip = ({ best, goal, axes }: Leaders, target: Target): boolean =>
  !best || (!axes && goal.objective === "area" && isWeighted(target) && best.figures.blockRams >= FEWEST_BLOCKS);

/** The arrays that lie whole in a circuit's RAMs, the largest first. Of one that flows through, only rows do. */
export function largestArraysIn({ memories }: Circuit): GraphNode[] {
  const numbers = new Map<GraphNode, number>();
  for (const { kind, nodes, banks } of memories) {
    const held = sumOf(banks, (bank) => wordsOf(bank) * bank.count);
    for (const node of kind === "ram" || kind === "ring" ? nodes : [])
      if (numbersKeptBy(node) >= FEWEST_NUMBERS && numbersKeptBy(node) <= 2 * held)
        numbers.set(node, numbersKeptBy(node));
  }
  return [...numbers].sort(([a, many], [b, more]) => more - many || a.index - b.index).map(([node]) => node);
}

/** The fields under which the least unfolded plan comes nearest to the goal, with some arrays off the chip. */
export function offChipFields(
  onChip: Trial,
  trials: Trials,
  { goal }: Leaders,
  allowance: Allowance,
): LayoutFields | undefined {
  const picks = onChip.space.whole.lo;
  const { storage = "auto", tileWords } = onChip.fields;
  const given = typeof storage === "object" ? storage : {};
  const priced = storage === "auto" || typeof storage === "object" ? onChip.inspect(picks, allowance) : undefined;
  if (!priced) return undefined;
  const arrays = largestArraysIn(priced.circuit).filter(({ id }) => !Object.hasOwn(given, id));
  const attempts = new Attempts(trials, goal, allowance, priced.criticalPathNs, undefined);
  const isBetter = (found: Found | undefined, than: Found | undefined): found is Found =>
    found !== undefined && (!than || goal.rank(found.figures, than.figures) < 0);
  // A plan that is too slow is still priced, so that a refusal can say how near it came.
  const attempt = (trial: Trial): Found | undefined => attempts.attempt(trial, picks) ?? trial.price(picks, allowance);

  let best: Found | undefined;
  for (let count = 1; count < 2 * arrays.length && !attempts.isSpent; count += count < MOVED_SINGLY ? 1 : count) {
    const moved = arrays.slice(0, count).map(({ id }) => [id, "external"] as const);
    const found = attempt(trials.of(onChip, { storage: { ...given, ...Object.fromEntries(moved) } }));
    if (isBetter(found, best)) best = found;
    else if (best && goal.fits(best.figures)) break;
    if (count >= arrays.length) break;
  }
  for (let from: Found | undefined; best && best !== from && tileWords === undefined; ) {
    from = best;
    const variant = { ...from.trial, clockNs: onChip.clockNs };
    for (const found of otherTiles(from.trial).map((tiles) => attempt(trials.of(variant, tiles))))
      if (isBetter(found, best)) best = found;
  }
  return best && { storage: best.trial.fields.storage, tileWords: best.trial.fields.tileWords };
}
