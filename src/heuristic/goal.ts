import { type Static, Type } from "@sinclair/typebox";
import { durationNs, type Figures, holds } from "../estimate/estimate.js";
import type { Device } from "../estimate/target.js";
import { Closed } from "../model/graph/document.js";

const Limit = (description: string) => Type.Optional(Type.Number({ exclusiveMinimum: 0, description }));

export const ConstraintsSchema = Closed(
  {
    latencyNs: Limit("From a step's first input to its last output."),
    cycles: Limit("The same, in cycles."),
    interval: Limit("Cycles between steps."),
    intervalNs: Limit("Time between steps."),
    clockNs: Type.Optional(
      Type.Number({
        exclusiveMinimum: 0,
        maximum: 1e9,
        description: "The clock's period. Designs are pipelined to meet it.",
      }),
    ),
    area: Limit("In the target's unit."),
    device: Type.Optional(Type.String({ description: "The name of a device that must hold the design and its pins." })),
  },
  "Upper limits, in any mix.",
);

export type Constraints = Static<typeof ConstraintsSchema>;
export type Objective = "area" | "latencyNs";

const TIMES = ["latencyNs", "intervalNs", "cycles", "interval"] as const;

/** Figures for a plan, or for the least that several plans can have. */
export function figuresFrom(area: number, cycles: number, periodNs: number): Figures {
  const latencyNs = durationNs(cycles, periodNs);
  return {
    area,
    blockRams: 0,
    cycles,
    interval: cycles,
    criticalPathNs: 0,
    periodNs,
    latencyNs,
    intervalNs: latencyNs,
  };
}

/** What a search is after. Every test here can only turn from yes to no as a figure grows, so it holds for bounds too. */
export class Goal {
  readonly objective: Objective;
  /** The limits on time, but for the clock. */
  readonly times: readonly (readonly [(typeof TIMES)[number], number])[];

  constructor(
    readonly constraints: Constraints,
    readonly device: Device | undefined,
    readonly pins: number,
    objective?: Objective,
  ) {
    this.times = TIMES.flatMap((name) => (constraints[name] === undefined ? [] : [[name, constraints[name]] as const]));
    const limitsTime = this.times.length > 0 || constraints.clockNs !== undefined;
    this.objective = objective ?? (!limitsTime && (constraints.area !== undefined || device) ? "latencyNs" : "area");
  }

  fits(figures: Figures): boolean {
    return (
      figures.area <= (this.constraints.area ?? Infinity) && (!this.device || holds(this.device, figures, this.pins))
    );
  }

  meetsClock({ criticalPathNs }: Figures): boolean {
    return criticalPathNs <= (this.constraints.clockNs ?? Infinity);
  }

  meets(figures: Figures): boolean {
    return (
      this.fits(figures) && this.meetsClock(figures) && this.times.every(([name, limit]) => figures[name] <= limit)
    );
  }

  /** Negative if `a` is better. */
  compare(a: Figures, b: Figures): number {
    const [area, latency] = [a.area - b.area, a.latencyNs - b.latencyNs];
    return this.objective === "area" ? area || latency : latency || area;
  }
}
