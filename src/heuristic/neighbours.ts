import { enclosing } from "../model/graph/graph.js";
import { at, groupBy } from "../model/support/collections.js";
import { type Picks, roundedUp, type Space, stepFor } from "./space.js";

/**
 * The plans next to one: each factor halved, a step lower, a step higher or doubled, then all those of one depth
 * together, which keeps frontiers in step, and then each halved while another is doubled, which moves a nest's lanes.
 */
export function* neighboursOf(space: Space, picks: Picks): Generator<Picks> {
  const { dimensions } = space;
  const scaled = (multiple: number): number[] =>
    dimensions.map((dimension, position) => roundedUp(dimension, multiple * at(picks, position)));
  const [halved, doubled] = [scaled(0.5), scaled(2)];
  for (const [position, dimension] of dimensions.entries()) {
    const own = at(picks, position);
    const lower = dimension.factorAt(Math.max(0, stepFor(dimension, own) - 1));
    for (const factor of new Set([at(halved, position), lower, roundedUp(dimension, own + 1), at(doubled, position)]))
      if (factor !== own) yield picks.with(position, factor);
  }
  for (const group of groupBy(dimensions, ({ frontier }) => enclosing(frontier.body).length).values())
    for (const multiple of group.length > 1 ? [0.5, 2] : [])
      yield space.scaled(picks, multiple, (one) => group.includes(one));
  for (const [down, lower] of halved.entries()) {
    if (lower === picks[down]) continue;
    for (const [up, higher] of doubled.entries())
      if (up !== down && higher !== picks[up]) yield picks.with(down, lower).with(up, higher);
  }
}
