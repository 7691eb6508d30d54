import { sumOf } from "../model/support/collections.js";
import type { Goal } from "./goal.js";
import type { Point, Pricer } from "./pricer.js";

/** The part of the effort, in plans, that may bring no better one. */
const PATIENCE = 1 / 625;
const LEAST_PATIENCE = 16;
/** A plan this many times worse than the best tells that the search has strayed, and counts for more. */
const [FAR_OFF, FAR_OFF_WEIGHT] = [2, 4];

/** Makes a test of whether a search under loose floors has priced enough plans since `best` last changed. */
export function patienceOf(pricer: Pricer, { objective }: Goal): (best: Point | undefined) => boolean {
  const most = Math.max(LEAST_PATIENCE, pricer.setting.effort * PATIENCE);
  let last: { best: Point | undefined; points: number } | undefined;
  return (best) => {
    if (!last || last.best !== best) last = { best, points: pricer.points.length };
    const far = FAR_OFF * (best?.figures[objective] ?? Infinity);
    const since = pricer.points.slice(last.points);
    return sumOf(since, ({ figures }) => (figures[objective] > far ? FAR_OFF_WEIGHT : 1)) >= most;
  };
}
