import type { Limits } from "../../model/support/limits.js";
import type { LayoutFields } from "../../transform/layout.js";
import { isFolded } from "../space.js";
import type { Found } from "../trial.js";
import type { Attempts } from "./attempts.js";
import { Speed } from "./speed.js";
import { Thrift } from "./thrift.js";

/**
 * Tries the choices of docs/rates.md where they are likeliest to help. `folded` is the least unfolded plan under the ports
 * and the storage that were chosen, and `attempts` has the best plan that the factors alone gave.
 */
export function tune(attempts: Attempts, folded: Found, given: LayoutFields, limits: Limits): void {
  const { goal, best: plain } = attempts;
  const speed = new Speed(attempts, given, limits);
  const variant = folded.trial;
  if (goal.times.length > 0 && !isFolded(plain?.picks)) speed.explore(variant);
  // Wider ports are a last resort, since whatever feeds them must be wider too.
  for (const wider of attempts.best ? [] : speed.widenings(variant)) if (speed.explore(wider)) break;

  const thrift = new Thrift(attempts, given);
  const starts = attempts.best ? [attempts.best, ...speed.leaders] : [folded];
  for (const start of new Map(starts.map((found) => [found.figures, found])).values()) thrift.explore(start);
}
