import type { Figures } from "../estimate/estimate.js";
import { at } from "../model/support/collections.js";
import type { Goal } from "./goal.js";
import type { Found } from "./trial.js";

/** The figures that a trade-off weighs against each other, the one that orders it first. */
export type Axes = readonly (keyof Figures)[];

/** The plans that meet a goal and that no other beats. Without `axes` that is one plan, and of equals the first found. */
export class Leaders {
  private kept: Found[] = [];
  private seen = 0;
  private latest = 0;

  /** `points` grows as plans are priced. */
  constructor(
    readonly goal: Goal,
    private readonly points: readonly Found[],
    readonly axes?: Axes,
  ) {}

  get all(): readonly Found[] {
    for (; this.seen < this.points.length; this.seen++) this.offer(at(this.points, this.seen));
    return this.kept;
  }

  get best(): Found | undefined {
    return this.all[0];
  }

  /** The plans that have been priced since one last took the lead. */
  get since(): readonly Found[] {
    return this.points.slice(this.all.length > 0 ? this.latest + 1 : 0);
  }

  /** Whether some leader is at least as good. If so, it is for any larger figures too. */
  beat(figures: Figures): boolean {
    return this.all.some((leader) => this.isAsGood(leader.figures, figures));
  }

  private isAsGood(a: Figures, b: Figures): boolean {
    return this.axes ? this.axes.every((axis) => a[axis] <= b[axis]) : this.goal.compare(a, b) <= 0;
  }

  private offer(found: Found): void {
    const { goal, axes = [] } = this;
    const { figures } = found;
    const holds = ({ figures: own }: Found): boolean =>
      this.isAsGood(own, figures) && (!this.isAsGood(figures, own) || goal.compare(own, figures) <= 0);
    if (!goal.accepts(found) || this.kept.some(holds)) return;
    const order = (a: Found, b: Found): number =>
      axes.map((axis) => a.figures[axis] - b.figures[axis]).find((difference) => difference !== 0) ?? 0;
    this.kept = [...this.kept.filter((leader) => !this.isAsGood(figures, leader.figures)), found].sort(order);
    this.latest = this.seen;
  }
}
