import { enclosing, type Frontier, type Graph, isPort, type Region } from "../../model/graph/graph.js";
import { runsPerStep } from "../../model/simulation/simulate.js";
import { at, maxOf } from "../../model/support/collections.js";
import type { Factors } from "../../transform/factors.js";
import { type Picks, roundedUp, type Space } from "../space.js";

// Plans that should just meet a count of cycles, worked out from the nests alone. They are where tuning starts.

/**
 * Unfolds each nest from the inside out, or from the outside in, until its runs are no more than `cycles`. Frontiers in
 * a chain are taken to overlap.
 */
export function seedFor(space: Space, cycles: number, order: "inner" | "outer"): Picks {
  const picks = [...space.whole.lo];
  const positions = new Map(space.dimensions.map(({ frontier }, position) => [frontier, position]));
  const [folded, unfolded] = [space.leastFactors, space.factors(space.whole.hi)];
  const runsOf = ({ parallel, repeat, index }: Frontier, factors: Factors): number =>
    parallel ? 1 : Math.ceil(repeat / at(factors, index));
  // Recursion here follows the nesting of frontiers, which is limited.
  const longestIn = ({ children }: Region, factors: Factors): number =>
    maxOf(children, (child) => (child.live ? runsOf(child, factors) * longestIn(child.body, factors) : 1), 1);
  const fit = (region: Region, most: number): void => {
    for (const frontier of region.children) {
      const position = positions.get(frontier);
      let runs = runsOf(frontier, folded);
      if (position !== undefined) {
        const dimension = at(space.dimensions, position);
        const allowed = Math.max(1, Math.floor(most / longestIn(frontier.body, order === "inner" ? unfolded : folded)));
        picks[position] = roundedUp(dimension, Math.ceil(frontier.repeat / allowed));
        runs = Math.ceil(frontier.repeat / at(picks, position));
      }
      fit(frontier.body, Math.max(1, Math.floor(most / runs)));
    }
  };
  fit(space.graph.root, cycles);
  return picks;
}

/** The least factors for the frontiers that hold ports, under which no port takes more than `beats`. */
export function wideningFor({ nodes }: Graph, beats: number): Map<Frontier, number> {
  const factors = new Map<Frontier, number>();
  for (const { value } of nodes.filter(isPort)) {
    let wanted = runsPerStep(value.region) / Math.max(1, Math.floor(beats));
    for (const frontier of enclosing(value.region)) {
      if (wanted <= 1) break;
      let factor = Math.min(frontier.repeat, Math.ceil(wanted));
      while (frontier.repeat % factor !== 0) factor++;
      factors.set(frontier, Math.max(factor, factors.get(frontier) ?? 1));
      wanted /= factor;
    }
  }
  // A port keeps its order only if all is unfolded between it and a frontier that is.
  for (const { value } of nodes.filter(isPort)) {
    const around = enclosing(value.region);
    for (const frontier of around.slice(
      0,
      Math.max(
        0,
        around.findLastIndex((one) => factors.has(one)),
      ),
    ))
      factors.set(frontier, frontier.repeat);
  }
  return factors;
}
