import type { Design } from "../../model/analysis/design.js";
import { designOf } from "../../model/analysis/design.js";
import { sumOf } from "../../model/support/collections.js";
import { type Limits, unlessTooLarge } from "../../model/support/limits.js";
import { Meter } from "../../model/support/meter.js";
import { pace } from "../../transform/arrange.js";
import { defactorize } from "../../transform/defactorize.js";
import { type LayoutFields, readLayout } from "../../transform/layout.js";
import { isRefillable } from "../../transform/overlap/refill.js";
import { overlapped } from "../../transform/overlap/workers.js";
import { wideningFaults, withWidenedPorts } from "../../transform/widening.js";
import { neighboursOf } from "../neighbours.js";
import { isFolded, type Picks, Space } from "../space.js";
import type { Found, Variant } from "../trial.js";
import type { Attempts } from "./attempts.js";
import { seedFor, wideningFor } from "./seeds.js";

// The choices that make a design quicker than unfolding alone can: overlap, and wider ports.

/** Parts of the cycles that the limits allow. Seeds aim lower and lower, since their formula leaves waits out. */
const AIMS = [1, 0.9, 0.5, 0.25];
/** Intervals for `overlap`, likewise. Its own count of cycles errs on the safe side, so the first lies above the limit. */
const OVERLAP_AIMS = [1.02, 1, 0.9];
const MOST_NEIGHBOURS = 12;

export class Speed {
  /** Plans that meet the goal, each the best that was found of its kind. */
  readonly leaders: Found[] = [];

  /** `given` are the fields that the request has fixed. */
  constructor(
    private readonly attempts: Attempts,
    private readonly given: LayoutFields,
    private readonly limits: Limits,
  ) {}

  private cyclesFor({ fields }: Variant): number {
    const { goal, periodNs } = this.attempts;
    return goal.cyclesAt(periodNs, fields.rootFactor);
  }

  /** Steps to a better plan nearby, for as long as one comes soon. */
  private polished(start: Found): Found {
    let best = start;
    for (let isMoving = true; isMoving; ) {
      const [variant, from] = [best.trial, best];
      const unfolding = (picks: Picks): number => sumOf(variant.space.factors(picks), Math.log2);
      let tries = 0;
      for (const picks of neighboursOf(variant.space, from.picks)) {
        if (best !== from || tries >= MOST_NEIGHBOURS || this.attempts.isSpent) break;
        const found = unfolding(picks) <= unfolding(from.picks) ? this.attempts.attempt(variant, picks) : undefined;
        if (found) tries++;
        if (found && this.attempts.isBetter(found, best)) best = found;
      }
      isMoving = best !== from;
    }
    return best;
  }

  /** The best of the first seeds that meet the goal. */
  private seeded(variant: Variant): Found | undefined {
    const { attempts } = this;
    const { space } = variant;
    let best = attempts.attempt(variant, space.whole.lo);
    for (const aim of AIMS) {
      if (attempts.meets(best)) return best;
      for (const order of ["inner", "outer"] as const) {
        const found = attempts.attempt(variant, seedFor(space, aim * this.cyclesFor(variant), order));
        if (attempts.isBetter(found, best)) best = found;
      }
    }
    return attempts.meets(best) ? best : undefined;
  }

  /** Whether there is an array to refill or a chain to cut, where that can shorten what the goal limits. */
  private mayOverlap({ fields, space }: Variant): boolean {
    if (this.given.overlap !== undefined) return false;
    const layout = readLayout(space.graph, { ...fields, overlap: true }, "/search");
    const folded = designOf(space.graph, layout);
    if (space.graph.frontiers.some(({ iterates }) => iterates.some((iterate) => isRefillable(folded, iterate))))
      return true;
    const divided = (): Design =>
      overlapped(
        pace(defactorize(space.graph, space.style, space.leastFactors, this.limits, layout), new Meter(this.limits)),
        true,
      );
    const members = unlessTooLarge(divided)?.overlap?.crew.members ?? [];
    return this.attempts.goal.limitsRate ? members.length > 0 : members.some((member) => typeof member === "object");
  }

  /** The best of a variant's seeds with overlap: first with every cut, and then with only those that the rate needs. */
  private overlapping(variant: Variant): Found | undefined {
    const { attempts } = this;
    if (!this.mayOverlap(variant)) return undefined;
    const aims = attempts.goal.limitsRate
      ? OVERLAP_AIMS.map((aim) => Math.max(1, Math.floor(aim * this.cyclesFor(variant))))
      : [];
    let best: Found | undefined;
    for (const overlap of [true, ...aims]) {
      const own = { space: variant.space, clockNs: variant.clockNs, fields: { ...variant.fields, overlap } };
      const found = best ? attempts.attempt(own, best.picks) : this.seeded(own);
      if (attempts.isBetter(found, best)) best = found;
    }
    return best;
  }

  /** Tries a variant as it is and with overlap, and says whether that met the goal. */
  explore(variant: Variant): boolean {
    const { goal } = this.attempts;
    const own = this.seeded(variant);
    // Overlap only adds to a design that is in time as it is.
    const isInTime = own && isFolded(own.picks) && own.trial.clockNs === goal.constraints.clockNs;
    const starts = [own, isInTime ? undefined : this.overlapping(variant)].filter((found) => found !== undefined);
    for (const start of starts.sort((a, b) => goal.compare(a.figures, b.figures)))
      this.leaders.push(this.polished(start));
    return starts.length > 0;
  }

  /** The variants with wider and wider ports, from the narrowest that could carry the rate. */
  *widenings({ fields, space, clockNs }: Variant): Generator<Variant> {
    const { graph, style, fixed } = space;
    const isStreamed = graph.frontiers.some(({ pinnedBy }) => pinnedBy);
    if (
      this.attempts.goal.constraints.stepNs === undefined ||
      (isStreamed ? this.given.widenPorts === false : this.given.rootFactor !== undefined)
    )
      return;
    const cycles = this.cyclesFor({ fields, space, clockNs });
    const least = Math.max(2, Math.ceil(1 / cycles));
    const variants = isStreamed
      ? AIMS.map((aim) => ({
          fields: { ...fields, widenPorts: true },
          space: new Space(graph, style, new Map([...wideningFor(graph, aim * cycles), ...fixed])),
          clockNs,
        }))
      : [least, least + 1, 2 * least, 4 * least].map((rootFactor) => ({
          fields: { ...fields, rootFactor },
          space,
          clockNs,
        }));
    for (const variant of variants) {
      const [layout, factors] = [readLayout(graph, variant.fields, "/search"), variant.space.leastFactors];
      if (
        withWidenedPorts(graph, layout, factors).widened.size > 0 &&
        wideningFaults(graph, layout, factors, style, this.limits).length === 0
      )
        yield variant;
    }
  }
}
