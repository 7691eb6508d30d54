import type { Style } from "../model/graph/document.js";
import type { Frontier, Graph } from "../model/graph/graph.js";
import { at } from "../model/support/collections.js";
import { canUnfold, type Factors, withDefaults } from "../transform/factors.js";

/**
 * A frontier that the search may unfold, by any factor up to its `repeat`. Moves go by its *steps*, which are numbered
 * from 0: for each number of runs, the smallest factor that gives it. Any other factor has idle lanes.
 */
export interface Dimension {
  readonly frontier: Frontier;
  readonly steps: number;
  factorAt(step: number): number;
}

/** A factor for each dimension. */
export type Picks = readonly number[];

/** Whether a plan unfolds nothing that the search is free to choose. */
export const isFolded = (picks: Picks | undefined): boolean => picks?.every((pick) => pick === 1) ?? false;

/** All the plans between two, both included. */
export interface Box {
  readonly lo: Picks;
  readonly hi: Picks;
}

export const boxAt = (picks: Picks): Box => ({ lo: picks, hi: picks });

function dimensionOf(frontier: Frontier, style: Style): Dimension {
  const { repeat } = frontier;
  if (style === "split") return { frontier, steps: repeat, factorAt: (step) => step + 1 };
  const factors = [1];
  for (let runs = repeat; runs > 1; runs = Math.ceil(repeat / at(factors, factors.length - 1)))
    factors.push(Math.ceil(repeat / (runs - 1)));
  return { frontier, steps: factors.length, factorAt: (step) => at(factors, step) };
}

/** The first step whose factor is at least `factor`, or else the last. */
export function stepFor(dimension: Dimension, factor: number): number {
  let [low, high] = [0, dimension.steps - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (dimension.factorAt(middle) >= factor) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The factor of that step. */
export const roundedUp = (dimension: Dimension, factor: number): number =>
  dimension.factorAt(stepFor(dimension, factor));

export class Space {
  readonly dimensions: readonly Dimension[];
  readonly whole: Box;
  /** How many plans it has, and how many of those have no idle lanes. */
  readonly size: number;
  readonly leanSize: number;
  /** The fixed factors, and 1 for all the others. */
  readonly leastFactors: Factors;

  /** A frontier that reaches no output has no hardware under any factor, so it stays at 1. */
  constructor(
    readonly graph: Graph,
    readonly style: Style,
    readonly fixed: ReadonlyMap<Frontier, number>,
  ) {
    const free = graph.frontiers.filter(
      (frontier) => frontier.live && canUnfold(frontier) && frontier.repeat > 1 && !fixed.has(frontier),
    );
    this.dimensions = free.map((frontier) => dimensionOf(frontier, style));
    this.whole = { lo: free.map(() => 1), hi: free.map(({ repeat }) => repeat) };
    this.size = free.reduce((size, { repeat }) => size * repeat, 1);
    this.leanSize = this.dimensions.reduce((size, { steps }) => size * steps, 1);
    this.leastFactors = withDefaults(graph, fixed);
  }

  factors(picks: Picks): Factors {
    const factors = [...this.leastFactors];
    for (const [position, { frontier }] of this.dimensions.entries()) factors[frontier.index] = at(picks, position);
    return factors;
  }

  /** A plan with the factors of some dimensions multiplied, and rounded up to a step. */
  scaled(picks: Picks, multiple: number, isScaled: (dimension: Dimension) => boolean = () => true): Picks {
    return this.dimensions.map((dimension, position) =>
      isScaled(dimension) ? roundedUp(dimension, multiple * at(picks, position)) : at(picks, position),
    );
  }

  /**
   * Cuts a box where its factors spread the most, near their geometric mean, and at a step while it holds two. A box of
   * one plan gives nothing. If `isLean`, plans with idle lanes are left out.
   */
  halves({ lo, hi }: Box, isLean: boolean): Box[] {
    let [widest, spread] = [-1, 1];
    for (const [position, least] of lo.entries())
      if (at(hi, position) / least > spread) [widest, spread] = [position, at(hi, position) / least];
    if (widest < 0) return [];
    const [dimension, least, most] = [at(this.dimensions, widest), at(lo, widest), at(hi, widest)];
    const mean = Math.max(least + 1, Math.ceil(least * Math.sqrt(spread)));
    const step = stepFor(dimension, mean);
    const [above, below] = [dimension.factorAt(step), dimension.factorAt(step - 1)];
    const upper = above <= most ? above : below > least ? below : mean;
    return [
      { lo, hi: hi.with(widest, isLean ? below : upper - 1) },
      { lo: lo.with(widest, upper), hi },
    ];
  }
}
