import type { Figures } from "../estimate/estimate.js";
import { maxOf } from "../model/support/collections.js";
import type { Leaders } from "./leaders.js";

/** What a search has not ruled out. */
export interface Outcome {
  /** The floors of the boxes whose plans it has not priced. */
  readonly left: readonly Figures[];
  /** No plan at all scores less. */
  readonly rootBound: number;
  /** Whether this leaves out the plans with idle lanes. */
  readonly isLean: boolean;
}

/** The least score of any plan that may still beat the leaders. Infinity if it is proven that none does. */
export function boundOf(outcomes: readonly Outcome[], leaders: Leaders): number {
  const { goal, best, axes } = leaders;
  const reached = best && !axes ? goal.scoreOf(best.figures) : Infinity;
  const lowest = ({ left, rootBound }: Outcome): number => {
    const open = rootBound > reached ? [] : left.filter((floor) => !leaders.beat(floor));
    return Math.max(rootBound, -maxOf(open, (floor) => -goal.scoreOf(floor), -Infinity));
  };
  return Math.min(...outcomes.map(lowest));
}
