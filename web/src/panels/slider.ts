import type { Style } from "../service/types.js";
import type { Frontier } from "../state/reading.js";
import type { Session } from "../state/session.js";
import { button, changeDetector, html, icon, setText } from "../ui/dom.js";
import { count, number, shorten } from "../ui/words.js";

/** Up to this many repetitions, the slider stops at every factor. */
const EVERY_FACTOR_UP_TO = 32;
const DEEPEST_INDENT = 4;
const LOCK_ICON = "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5";

/** For a long frontier, the smallest factor for each number of runs. The others cost more and save no cycle. */
function stopsFor(repeat: number): number[] {
  const stops = [1];
  for (let factor = 1; factor < repeat; ) {
    factor = repeat <= EVERY_FACTOR_UP_TO ? factor + 1 : Math.ceil(repeat / (Math.ceil(repeat / factor) - 1));
    stops.push(factor);
  }
  return stops;
}

function effectOf(factor: number, repeat: number, style: Style): string {
  const runs = Math.ceil(repeat / factor);
  if (factor === 1) return `folded: 1 copy, ${count(runs, "run")}`;
  if (factor === repeat) return `fully unfolded: ${number(factor)} copies, no counter`;
  const idle = runs * factor - repeat;
  if (style === "split") return `${count(factor, "block")} of ${idle > 0 ? "up to " : ""}${count(runs, "run")}`;
  return `${count(factor, "lane")}, ${count(runs, "run")}${idle > 0 ? ` (${number(idle)} idle in the last)` : ""}`;
}

function reasonFor({ pinnedBy, parallel }: Frontier, session: Session): (string | HTMLElement)[] {
  if (pinnedBy === null)
    return [
      parallel ? "Parallel: its repetitions are side by side already." : "It runs once, so there is nothing to unfold.",
    ];
  const show = button(shorten(pinnedBy, 24), () => session.select({ kind: "node", id: pinnedBy, by: "list" }), {
    class: "link",
  });
  const kind = session.outline?.nodes.get(pinnedBy)?.kind ?? "node";
  return [`Pinned by the ${kind} `, show, ": unfolding would change the ports."];
}

/** One frontier's factor. */
export class Slider {
  readonly element: HTMLElement;
  private readonly stops: number[];
  private readonly range: HTMLInputElement;
  private readonly field: HTMLInputElement;
  private readonly lock: HTMLButtonElement;
  private readonly effect = html("small");
  private readonly hasChanged = changeDetector();

  constructor(
    private readonly session: Session,
    readonly frontier: Frontier,
    depth: number,
  ) {
    const { frontier: id, repeat } = frontier;
    const disabled = session.canUnfold(frontier) ? undefined : "";
    // The beats of a widened port must all be full.
    this.stops = stopsFor(repeat).filter((factor) => !frontier.pinned || repeat % factor === 0);
    this.range = html("input", { type: "range", min: 1, max: this.stops.length, "aria-label": id, disabled });
    this.field = html("input", { type: "number", min: 1, max: repeat, "aria-label": `Factor of ${id}`, disabled });
    this.field.style.setProperty("--digits", String(String(repeat).length));
    const lockLabel = { "aria-label": `Keep the factor of ${id} in searches`, title: "Keep this factor in searches" };
    this.lock = button("", () => this.toggleLock(), { class: "quiet", ...lockLabel, disabled });
    this.lock.append(icon(LOCK_ICON));
    const name = button(id, () => session.select({ kind: "frontier", id, by: "list" }), {
      class: "name",
      title: id,
      tabindex: -1,
    });
    const head = html("div", {}, name, this.field, html("span", { class: "hint" }, `of ${number(repeat)}`), this.lock);
    if (!session.canUnfold(frontier)) this.effect.append(...reasonFor(frontier, session));
    this.element = html("div", { class: "slider" }, head, this.range, this.effect);
    this.element.style.setProperty("--depth", String(Math.min(depth, DEEPEST_INDENT)));
    this.range.addEventListener("input", () => this.choose(this.stops[this.range.valueAsNumber - 1] ?? 1));
    this.field.addEventListener("change", () => this.choose(Math.round(this.field.valueAsNumber) || 1));
  }

  show(factor: number, style: Style, isLocked: boolean): void {
    const { repeat, parallel } = this.frontier;
    if (!this.hasChanged(factor, style, isLocked)) return;
    const shown = parallel ? repeat : factor;
    const stop = this.stops.findLastIndex((candidate) => candidate <= shown);
    this.range.valueAsNumber = stop + 1;
    this.range.ariaValueText = `${shown} of ${repeat}`;
    this.field.valueAsNumber = shown;
    this.lock.ariaPressed = String(isLocked);
    if (this.session.canUnfold(this.frontier)) setText(this.effect, effectOf(factor, repeat, style));
  }

  private choose(wanted: number): void {
    const factor = Math.min(this.frontier.repeat, Math.max(1, wanted));
    this.field.valueAsNumber = factor;
    this.session.choose({ ...this.session.plan.factors, [this.frontier.frontier]: factor });
  }

  private toggleLock(): void {
    const { locked } = this.session.settings;
    const id = this.frontier.frontier;
    this.session.update({ locked: locked.includes(id) ? locked.filter((other) => other !== id) : [...locked, id] });
  }
}
