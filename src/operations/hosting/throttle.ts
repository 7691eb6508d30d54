import type { Progress } from "../requests/answers.js";
import type { Context } from "../requests/job.js";

const REPORT_MILLISECONDS = 100;
/** A search that is soon refused has nothing to tell. */
const QUIET_MILLISECONDS = 300;
/** The most time to spend on reports that are made only to see whether there is a plan yet. */
const LOOKING_MILLISECONDS = 100;

/** Tells of a search's first plan at once, and of its progress at most ten times a second. */
export function throttled(tell: (progress: Progress) => void): NonNullable<Context["onProgress"]> {
  let due = performance.now() + QUIET_MILLISECONDS;
  let leftToLook = LOOKING_MILLISECONDS;
  return (report) => {
    const now = performance.now();
    if (now < due && leftToLook <= 0) return;
    const progress = report();
    const hasPlan = progress.best !== undefined || Boolean(progress.points?.length ?? progress.parts);
    leftToLook = hasPlan ? 0 : leftToLook - (performance.now() - now);
    if (now < due && !hasPlan) return;
    tell(progress);
    due = performance.now() + REPORT_MILLISECONDS;
  };
}
