import { type Progress, plural } from "../operations/index.js";
import { choicesText } from "./tables.js";
import { columnsOf, complain, ERROR, printable } from "./terminal.js";

const QUIET_SECONDS = 0.3;
const CLEAR_LINE = "\r\x1b[K";
/** Wide letters, or a window that has shrunk, would else leave a line behind with each report. */
const [NO_WRAP, WRAP] = ["\x1b[?7l", "\x1b[?7h"];
/** For the ^C that a terminal shows, and the cursor. */
const SPARE_COLUMNS = 3;

function bestText({ plan, area, blockRams, dsps, latencyNs }: NonNullable<Progress["best"]>): string {
  const figures = [`area ${area}`, blockRams && `${blockRams} RAM`, dsps && `${dsps} DSP`, `${latencyNs} ns`];
  const unfolded = Object.entries(plan.factors).filter(([, factor]) => factor > 1);
  return `${figures.filter(Boolean).join(", ")}; ${choicesText({ ...plan, factors: Object.fromEntries(unfolded) }, "folded")}`;
}

/** What matters most comes first, since the end may be cut. */
export function progressText(
  { evaluated, best, gap, points, parts, wires = 0 }: Progress,
  seconds: number,
  columns: number,
): string {
  const state = [
    `Searching ${seconds.toFixed(1)} s`,
    plural(evaluated, "plan"),
    // Rounded up, so that only a proof shows as 0.
    gap !== undefined && `gap ${Math.ceil(gap * 1000 - 1e-9) / 10}%`,
    points?.length && plural(points.length, "point"),
  ];
  const split = parts && `: ${plural(parts, "part")}, ${plural(wires, "wire")}`;
  const found = split ? split : best ? `: ${bestText(best)}` : points?.length ? "" : ": none within the limits yet";
  const letters = [...printable(state.filter(Boolean).join(", ") + found)];
  const room = Math.max(1, columns - SPARE_COLUMNS);
  return (letters.length > room ? [...letters.slice(0, room - 1), "…"] : letters).join("");
}

/** One line that follows long work. It is for a terminal. */
export class ProgressLine {
  private readonly start = performance.now();
  private isShown = false;

  get seconds(): number {
    return (performance.now() - this.start) / 1000;
  }

  clear(): void {
    if (this.isShown) complain(CLEAR_LINE);
    this.isShown = false;
  }

  show(text: string): void {
    if (this.seconds < QUIET_SECONDS) return;
    this.isShown = true;
    complain(CLEAR_LINE + NO_WRAP + text + WRAP);
  }

  showSearch(progress: Progress): void {
    this.show(progressText(progress, this.seconds, columnsOf(ERROR)));
  }
}
