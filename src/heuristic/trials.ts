import type { Target } from "../estimate/targets/target.js";
import { remember } from "../model/support/collections.js";
import { DefactorError } from "../model/support/diagnostic.js";
import type { Limits } from "../model/support/limits.js";
import { type LayoutFields, layoutFieldsOf } from "../transform/layout.js";
import { type Found, type Setting, Trial, type Variant } from "./trial.js";

/** The trials of one request, and every plan that they have priced. */
export class Trials implements Setting {
  /** In the order in which they were priced. */
  readonly points: Found[] = [];
  /** Why a plan could not be priced, if one could not. */
  refusal: DefactorError | undefined;
  private readonly known = new Map<string, Trial>();

  constructor(
    readonly target: Target,
    readonly limits: Limits,
    private readonly onPlan: () => void,
  ) {}

  note(outcome: Found | DefactorError): void {
    if (outcome instanceof DefactorError) this.refusal ??= outcome;
    else this.points.push(outcome);
    this.onPlan();
  }

  /** The trial of a variant, with some of its fields changed. */
  of({ fields: own, space, clockNs }: Variant, changes: LayoutFields = {}): Trial {
    const fields = layoutFieldsOf({ ...own, ...changes });
    const key = JSON.stringify([fields, space.leastFactors, clockNs]);
    return remember(this.known, key, () => new Trial({ fields, space, clockNs }, this));
  }
}
