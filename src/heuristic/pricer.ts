import { type Figures, figuresOf } from "../estimate/estimate.js";
import { type Priced, priceDesign } from "../estimate/price.js";
import type { Target } from "../estimate/target.js";
import type { Design } from "../model/analysis/design.js";
import type { Layout } from "../model/analysis/layout.js";
import { DefactorError } from "../model/support/diagnostic.js";
import type { Limits } from "../model/support/limits.js";
import { Meter } from "../model/support/meter.js";
import { countCheck } from "../transform/arrange.js";
import { defactorize } from "../transform/defactorize.js";
import type { Picks, Space } from "./space.js";

export interface Point {
  readonly picks: Picks;
  readonly figures: Figures;
}

export interface Setting {
  readonly space: Space;
  readonly layout: Layout;
  readonly target: Target;
  readonly clockNs: number | undefined;
  readonly limits: Limits;
  readonly effort: number;
  /** Called after each plan that is priced. */
  readonly onProgress?: (() => void) | undefined;
  readonly shouldStop?: (() => boolean) | undefined;
}

/** A plan that is refused counts for at least this, though its refusal may have come at once. */
const LEAST_REFUSED_WORK = 1e5;

/** Prices plans, each only once, and keeps count. */
export class Pricer {
  readonly points: Point[] = [];
  evaluated = 0;
  work = 0;
  /** Why a plan could not be priced, if one could not. */
  refusal: DefactorError | undefined;
  private readonly known = new Map<string, Point | null>();

  constructor(readonly setting: Setting) {}

  designAt(picks: Picks): Design {
    const { space, layout, limits } = this.setting;
    return defactorize(space.graph, space.style, space.factors(picks), limits, layout);
  }

  build(picks: Picks, meter = new Meter(this.setting.limits)): Priced {
    const { target, clockNs } = this.setting;
    const design = this.designAt(picks);
    countCheck(design.graph, meter);
    return priceDesign(design, target, clockNs, meter);
  }

  /** For a report, and so outside any effort. */
  figuresAt(picks: Picks): Figures {
    return this.known.get(picks.join())?.figures ?? figuresOf(this.build(picks), this.setting.clockNs);
  }

  isKnown(picks: Picks): boolean {
    return this.known.has(picks.join());
  }

  /** Undefined for a plan that is too large for the limits. `inspect` sees the circuit, if the plan is new. */
  price(picks: Picks, inspect?: (priced: Priced) => void): Point | undefined {
    const key = picks.join();
    if (this.known.has(key)) return this.known.get(key) ?? undefined;
    let point: Point | undefined;
    this.evaluated++;
    const meter = new Meter(this.setting.limits);
    try {
      const priced = this.build(picks, meter);
      this.work += meter.spent;
      point = { picks, figures: figuresOf(priced, this.setting.clockNs) };
      this.points.push(point);
      inspect?.(priced);
    } catch (error) {
      if (!(error instanceof DefactorError) || error.code !== "limit-exceeded") throw error;
      this.refusal = error;
      this.work += Math.max(meter.spent, LEAST_REFUSED_WORK);
    }
    this.known.set(key, point ?? null);
    this.setting.onProgress?.();
    return point;
  }
}

/** How much more one part of a search may do. */
export class Allowance {
  constructor(
    private readonly pricer: Pricer,
    private readonly lastPlan: number,
    private readonly lastWork: number,
  ) {}

  get isSpent(): boolean {
    const { evaluated, work, setting } = this.pricer;
    return evaluated >= this.lastPlan || work >= this.lastWork || (setting.shouldStop?.() ?? false);
  }

  spend(work: number): void {
    this.pricer.work += work;
  }

  price(picks: Picks, inspect?: (priced: Priced) => void): Point | undefined {
    return this.isSpent && !this.pricer.isKnown(picks) ? undefined : this.pricer.price(picks, inspect);
  }
}
