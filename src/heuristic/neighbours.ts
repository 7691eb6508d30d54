import { at } from "../model/support/collections.js";
import { type Picks, roundedUp, type Space, stepFor } from "./space.js";

/**
 * The plans next to one: each factor halved, a step lower, a step higher or doubled, and then each halved while
 * another is doubled, which keeps the cycles of a nest and moves its lanes.
 */
export function* neighboursOf({ dimensions }: Space, picks: Picks): Generator<Picks> {
  const scaled = (multiple: number): number[] =>
    dimensions.map((dimension, position) => roundedUp(dimension, multiple * at(picks, position)));
  const [halved, doubled] = [scaled(0.5), scaled(2)];
  for (const [position, dimension] of dimensions.entries()) {
    const own = at(picks, position);
    const lower = dimension.factorAt(Math.max(0, stepFor(dimension, own) - 1));
    for (const factor of new Set([at(halved, position), lower, roundedUp(dimension, own + 1), at(doubled, position)]))
      if (factor !== own) yield picks.with(position, factor);
  }
  for (const [down, lower] of halved.entries()) {
    if (lower === picks[down]) continue;
    for (const [up, higher] of doubled.entries())
      if (up !== down && higher !== picks[up]) yield picks.with(down, lower).with(up, higher);
  }
}
