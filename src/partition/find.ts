import type { Ledger } from "../heuristic/effort.js";
import { Goal } from "../heuristic/goal.js";
import { type Assembly, strainOf } from "./assembly.js";
import { type Aim, Partitioner } from "./search.js";
import type { Task } from "./task.js";

/** What is known of why there is no partition. */
export type Failure = Pick<Partitioner, "tooLarge" | "nearest" | "whole" | "goal" | "isCutShort" | "isTooLong">;

/** With this much of a device, a piece may yet fit it, when it has no links of its own. */
const NEAR_MISS = 1.2;

type Outcome = { assembly: Assembly; failure?: undefined } | { assembly?: undefined; failure: Failure };

/**
 * Searches the part of the device that leaves room for placement, and all of it only if that finds nothing. `onPlan` is
 * told of the best so far.
 */
export function findPartition(task: Task, ledger: Ledger, onPlan: (best: Assembly | undefined) => void): Outcome {
  const attempt = (change: Partial<Task>, aim: Aim) => {
    const report = (): void => onPlan(aim === "best" ? partitioner.best : undefined);
    const partitioner: Partitioner = new Partitioner({ ...task, ...change }, ledger, report, aim);
    return { partitioner, assembly: partitioner.run() };
  };
  let { partitioner, assembly } = attempt({}, "best");
  const most = new Goal(task.constraints, task.device).room.area;
  const leastArea = partitioner.tooLarge?.part.nearest?.figures.total ?? 0;
  const hasMoreRoom = most > partitioner.goal.room.area && leastArea < NEAR_MISS * most;
  if (!assembly && hasMoreRoom && !partitioner.isCutShort && !partitioner.isTooLong)
    ({ partitioner, assembly } = attempt({ fill: 1 }, "best"));
  if (assembly) return { assembly };

  const { tooLarge, whole, goal, isCutShort, isTooLong } = partitioner;
  let { nearest } = partitioner;
  const limits = new Goal(task.constraints, undefined);
  // Limits on time may have ruled out every part, and then only a search without them shows what can be had.
  if (!tooLarge && !isTooLong && limits.times.length > 0 && !ledger.isStopped()) {
    const { area, pins, blockRams, dsps, clockNs } = task.constraints;
    const untimed = attempt({ constraints: { area, pins, blockRams, dsps, clockNs } }, "first").assembly;
    const other = untimed && { ...untimed, strain: strainOf(untimed.times, limits) };
    if (other && other.strain <= 1) return { assembly: other };
    if (other && other.strain < (nearest?.strain ?? Infinity)) nearest = other;
  }
  return { failure: { tooLarge, nearest, whole, goal, isCutShort, isTooLong } };
}
