import { pinsOf } from "../estimate/estimate.js";
import { remember, sumOf } from "../model/support/collections.js";
import { type LayoutFields, layoutFieldsOf, readLayout } from "../transform/layout.js";
import { withWidenedPorts } from "../transform/widening.js";
import { type Point, Pricer, type Setting } from "./pricer.js";
import type { Space } from "./space.js";

/** All of a plan but the factors that a search chooses. */
export interface Variant {
  readonly fields: LayoutFields;
  /** With the factors of the frontiers whose ports it widens. */
  readonly space: Space;
  readonly clockNs: number | undefined;
}

/** The plans of one variant. */
export interface Trial {
  readonly fields: LayoutFields;
  readonly pins: number;
  readonly pricer: Pricer;
}

export interface Found extends Point {
  readonly trial: Trial;
}

export const variantOf = ({ fields, pricer: { setting } }: Trial): Variant => ({
  fields,
  space: setting.space,
  clockNs: setting.clockNs,
});

/** Prices plans of any variant, each only once. */
export class Trials {
  private readonly known = new Map<string, Trial>();

  constructor(private readonly setting: Omit<Setting, "layout">) {}

  get all(): Trial[] {
    return [...this.known.values()];
  }

  get evaluated(): number {
    return sumOf(this.known.values(), ({ pricer }) => pricer.evaluated);
  }

  get work(): number {
    return sumOf(this.known.values(), ({ pricer }) => pricer.work);
  }

  get points(): Found[] {
    return this.all.flatMap((trial) => trial.pricer.points.map((point) => ({ ...point, trial })));
  }

  of({ fields: given, space, clockNs }: Variant): Trial {
    const { graph } = space;
    const [fields, factors] = [layoutFieldsOf(given), space.leastFactors];
    return remember(this.known, JSON.stringify([fields, factors, clockNs]), () => {
      const layout = withWidenedPorts(graph, readLayout(graph, fields, "/search"), factors);
      return {
        fields,
        pins: pinsOf(graph.nodes, layout),
        pricer: new Pricer({ ...this.setting, space, layout, clockNs }),
      };
    });
  }
}
