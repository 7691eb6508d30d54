import { at } from "../model/support/collections.js";
import { choiceFor, type Picks, type Space } from "./space.js";

/**
 * The plans next to one: each factor a little lower, halved, a little higher or doubled, and then each halved while
 * another is doubled, which keeps the cycles of a nest and moves its lanes.
 */
export function* neighboursOf({ dimensions }: Space, picks: Picks): Generator<Picks> {
  const scaled = (multiple: number): number[] =>
    dimensions.map((dimension, position) => choiceFor(dimension, multiple * dimension.factor(at(picks, position))));
  const [halved, doubled] = [scaled(0.5), scaled(2)];
  for (const [position, { choices }] of dimensions.entries()) {
    const own = at(picks, position);
    for (const choice of new Set([at(halved, position), own - 1, own + 1, at(doubled, position)]))
      if (choice !== own && choice >= 0 && choice < choices) yield picks.with(position, choice);
  }
  for (const [down, lower] of halved.entries()) {
    if (lower === picks[down]) continue;
    for (const [up, higher] of doubled.entries())
      if (up !== down && higher !== picks[up]) yield picks.with(down, lower).with(up, higher);
  }
}
