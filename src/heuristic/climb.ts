import type { Figures } from "../estimate/estimate.js";
import type { Allowance } from "./effort.js";
import { forecastFrom, type Model } from "./forecast.js";
import type { Goal } from "./goal.js";
import { neighboursOf } from "./neighbours.js";
import type { Picks } from "./space.js";
import type { Found } from "./trial.js";

/** A neighbour that is expected to be worse by more than this is not priced: a shorter period would not make up for it. */
const HOPE = 1.1;
/** Nor is one that is expected to miss a limit by more than this. */
const SLACK = 1.03;

/**
 * Steps to a better plan nearby for as long as one of the most promising is. While it misses the goal, a plan
 * that misses it by less is better.
 */
export function climb(start: Found, goal: Goal, model: Model, allowance: Allowance): Found {
  const { trial } = start;
  let best = start;
  for (let from: Found | undefined; from !== best; ) {
    from = best;
    const [forecast, excess, score] = [
      forecastFrom(model, from),
      goal.excess(from.figures),
      goal.scoreOf(from.figures),
    ];
    const hopeful: { picks: Picks; figures: Figures }[] = [];
    for (const picks of neighboursOf(trial.space, from.picks)) {
      if (allowance.isSpent) return best;
      allowance.spend(model.work);
      const figures = forecast(picks);
      if (goal.excess(figures) <= SLACK * excess && (excess > 1 || goal.scoreOf(figures) <= HOPE * score))
        hopeful.push({ picks, figures });
    }
    let left = allowance.ledger.patience / 2;
    for (const { picks } of hopeful.sort((a, b) => goal.rank(a.figures, b.figures))) {
      if (!trial.isKnown(picks) && left-- <= 0) break;
      const found = trial.price(picks, allowance);
      if (found && goal.rank(found.figures, best.figures) < 0) best = found;
      if (best !== from) break;
    }
  }
  return best;
}
