import { bitsStoredIn } from "../circuit/netlist.js";
import { type Figures, figuresOf, pinsOf } from "../estimate/estimate.js";
import { type Priced, priceDesign } from "../estimate/price.js";
import type { Target } from "../estimate/targets/target.js";
import type { Design } from "../model/analysis/design.js";
import type { Layout } from "../model/analysis/layout.js";
import { DefactorError } from "../model/support/diagnostic.js";
import type { Limits } from "../model/support/limits.js";
import { Meter } from "../model/support/meter.js";
import { countCheck } from "../transform/arrange.js";
import { defactorize } from "../transform/defactorize.js";
import { type LayoutFields, readLayout } from "../transform/layout.js";
import { withWidenedPorts } from "../transform/widening.js";
import type { Allowance } from "./effort.js";
import type { Picks, Space } from "./space.js";

/** All of a plan but the factors that a search chooses. */
export interface Variant {
  readonly fields: LayoutFields;
  /** With the factors of the frontiers whose ports it widens. */
  readonly space: Space;
  readonly clockNs: number | undefined;
}

export interface Point {
  readonly picks: Picks;
  readonly figures: Figures;
}

/** A plan that has been priced. */
export interface Found extends Point {
  readonly trial: Trial;
  /** The bits of all its memories that are written. */
  readonly storedBits: number;
  /** What pricing it took. */
  readonly work: number;
}

/** What all the trials of a request have in common. */
export interface Setting {
  readonly target: Target;
  readonly limits: Limits;
  /** Told of each plan that is priced, or else of why it could not be. */
  note(outcome: Found | DefactorError): void;
}

/** A plan that is refused counts for at least this, though its refusal may have come at once. */
const LEAST_REFUSED_WORK = 1e5;

/** Prices the plans of one variant, each only once. */
export class Trial implements Variant {
  readonly fields: LayoutFields;
  readonly space: Space;
  readonly clockNs: number | undefined;
  readonly layout: Layout;
  readonly pins: number;
  private readonly known = new Map<string, Found | undefined>();

  constructor(
    { fields, space, clockNs }: Variant,
    readonly setting: Setting,
  ) {
    const { graph, leastFactors } = space;
    [this.fields, this.space, this.clockNs] = [fields, space, clockNs];
    this.layout = withWidenedPorts(graph, readLayout(graph, fields, "/search"), leastFactors);
    this.pins = pinsOf(graph.nodes, this.layout);
  }

  designAt(picks: Picks): Design {
    const { space } = this;
    return defactorize(space.graph, space.style, space.factors(picks), this.setting.limits, this.layout);
  }

  /** Outside any effort. */
  build(picks: Picks, meter = new Meter(this.setting.limits)): Priced {
    const design = this.designAt(picks);
    countCheck(design.graph, meter);
    return priceDesign(design, this.setting.target, this.clockNs, meter);
  }

  /** For a report, and so outside any effort. */
  figuresAt(picks: Picks): Figures {
    return this.known.get(picks.join())?.figures ?? figuresOf(this.build(picks), this.clockNs);
  }

  get points(): Found[] {
    return [...this.known.values()].filter((found) => found !== undefined);
  }

  isKnown(picks: Picks): boolean {
    return this.known.has(picks.join());
  }

  /** Undefined for a new plan once the allowance is spent, and for one that is too large for the limits. */
  price(picks: Picks, allowance: Allowance): Found | undefined {
    if (!this.isKnown(picks) && !allowance.isSpent) this.priceAnew(picks, allowance);
    return this.known.get(picks.join());
  }

  /** The same with the circuit, and whatever is left of the allowance. */
  inspect(picks: Picks, allowance: Allowance): Priced | undefined {
    if (!this.isKnown(picks)) return this.priceAnew(picks, allowance);
    const found = this.known.get(picks.join());
    allowance.spend(found?.work ?? 0);
    return found && this.build(picks);
  }

  private priceAnew(picks: Picks, allowance: Allowance): Priced | undefined {
    const meter = new Meter(this.setting.limits);
    let priced: Priced | undefined;
    let outcome: Found | DefactorError;
    try {
      priced = this.build(picks, meter);
      const figures = figuresOf(priced, this.clockNs);
      outcome = { trial: this, picks, figures, storedBits: bitsStoredIn(priced.circuit), work: meter.spent };
    } catch (error) {
      if (!(error instanceof DefactorError) || error.code !== "limit-exceeded") throw error;
      outcome = error;
    }
    allowance.ledger.plans++;
    allowance.spend(priced ? meter.spent : Math.max(meter.spent, LEAST_REFUSED_WORK));
    this.known.set(picks.join(), outcome instanceof DefactorError ? undefined : outcome);
    this.setting.note(outcome);
    return priced;
  }
}
