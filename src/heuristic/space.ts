import type { Style } from "../model/graph/document.js";
import type { Frontier, Graph } from "../model/graph/graph.js";
import { at } from "../model/support/collections.js";
import { canUnfold, type Factors, withDefaults } from "../transform/factors.js";

/** A frontier that the search may unfold. Its choices are numbered from 0, in rising order of factor. */
export interface Dimension {
  readonly frontier: Frontier;
  readonly choices: number;
  factor(choice: number): number;
}

/** One choice in each dimension. */
export type Picks = readonly number[];

/** Whether a plan unfolds nothing that the search is free to choose. */
export const isFolded = (picks: Picks | undefined): boolean => picks?.every((pick) => pick === 0) ?? false;

/** All the plans between two, both included. */
export interface Box {
  readonly lo: Picks;
  readonly hi: Picks;
}

/** For each number of runs, the smallest factor that gives it. A larger one only adds idle lanes. */
export function laneFactors(repeat: number): number[] {
  const factors = [1];
  for (let runs = repeat; runs > 1; runs = Math.ceil(repeat / at(factors, factors.length - 1)))
    factors.push(Math.ceil(repeat / (runs - 1)));
  return factors;
}

function dimensionOf(frontier: Frontier, style: Style): Dimension {
  if (style === "split") return { frontier, choices: frontier.repeat, factor: (choice) => choice + 1 };
  const factors = laneFactors(frontier.repeat);
  return { frontier, choices: factors.length, factor: (choice) => at(factors, choice) };
}

/** The first choice whose factor is at least `factor`, or else the last. */
export function choiceFor(dimension: Dimension, factor: number): number {
  let [low, high] = [0, dimension.choices - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (dimension.factor(middle) >= factor) high = middle;
    else low = middle + 1;
  }
  return low;
}

export class Space {
  readonly dimensions: readonly Dimension[];
  readonly whole: Box;
  readonly size: number;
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
    this.whole = { lo: free.map(() => 0), hi: this.dimensions.map(({ choices }) => choices - 1) };
    this.size = this.dimensions.reduce((size, { choices }) => size * choices, 1);
    this.leastFactors = withDefaults(graph, fixed);
  }

  factors(picks: Picks): Factors {
    const factors = [...this.leastFactors];
    for (const [position, { frontier, factor }] of this.dimensions.entries())
      factors[frontier.index] = factor(at(picks, position));
    return factors;
  }

  /** A plan with the factors of some dimensions multiplied. */
  scaled(picks: Picks, multiple: number, isScaled: (dimension: Dimension) => boolean = () => true): Picks {
    return this.dimensions.map((dimension, position) =>
      isScaled(dimension)
        ? choiceFor(dimension, multiple * dimension.factor(at(picks, position)))
        : at(picks, position),
    );
  }

  /** Cuts a box where its factors spread the most, at their geometric mean. A box of one plan gives nothing. */
  halves({ lo, hi }: Box): Box[] {
    let [widest, spread] = [-1, 1];
    for (const [position, { factor }] of this.dimensions.entries()) {
      const ratio = factor(at(hi, position)) / factor(at(lo, position));
      if (ratio > spread) [widest, spread] = [position, ratio];
    }
    if (widest < 0) return [];
    const dimension = at(this.dimensions, widest);
    const upper = Math.max(
      at(lo, widest) + 1,
      choiceFor(dimension, dimension.factor(at(lo, widest)) * Math.sqrt(spread)),
    );
    return [
      { lo, hi: hi.with(widest, upper - 1) },
      { lo: lo.with(widest, upper), hi },
    ];
  }
}
