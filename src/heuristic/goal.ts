import { type Static, Type } from "@sinclair/typebox";
import { type Cost, NO_COST, wholeCells } from "../estimate/area.js";
import { type Needs, usableArea } from "../estimate/devices.js";
import { durationNs, type Figures } from "../estimate/estimate.js";
import type { Device } from "../estimate/target.js";
import { Closed, Count } from "../model/graph/document.js";

const Limit = (description: string) => Type.Optional(Type.Number({ exclusiveMinimum: 0, description }));

export const ConstraintsSchema = Closed(
  {
    latencyNs: Limit("From a step's first input to its last output."),
    cycles: Limit("The same, in cycles."),
    interval: Limit("Cycles between steps."),
    intervalNs: Limit("Time between steps."),
    stepNs: Limit("Time for each step, of which several may travel in a beat. Only this lets a search widen ports."),
    clockNs: Type.Optional(
      Type.Number({
        exclusiveMinimum: 0,
        maximum: 1e9,
        description: "The clock's period. Designs are pipelined to meet it.",
      }),
    ),
    area: Limit("In the target's unit."),
    pins: Type.Optional(Count("With the clock and the reset. A search narrows the ports to fit them.")),
    blockRams: Type.Optional(Type.Integer({ minimum: 0, description: "For all the memories." })),
    dsps: Type.Optional(Type.Integer({ minimum: 0, description: "Products beyond these DSP blocks go into logic." })),
    device: Type.Optional(
      Type.String({
        description:
          "A device that must hold the design, or a part number with its package. Without a target, it picks its own.",
      }),
    ),
  },
  "Upper limits, in any mix.",
);

export type Constraints = Static<typeof ConstraintsSchema>;
export type Objective = "area" | "latencyNs";

const TIMES = ["latencyNs", "intervalNs", "stepNs", "cycles", "interval"] as const;

/** A step's time is a quotient, which may be off in its last binary digit. */
const isPast = (name: (typeof TIMES)[number], figure: number, limit: number): boolean =>
  figure > limit * (name === "stepNs" ? 1 + 1e-12 : 1);

/** Figures for a plan, or for the least that several plans can have. */
export function figuresFrom({ total, weighted }: Cost, cycles: number, periodNs: number, rootFactor = 1): Figures {
  const latencyNs = durationNs(cycles, periodNs);
  return {
    area: wholeCells(weighted),
    total: wholeCells(total),
    blockRams: 0,
    dsps: 0,
    sprams: 0,
    cycles,
    interval: cycles,
    criticalPathNs: 0,
    periodNs,
    latencyNs,
    intervalNs: latencyNs,
    stepNs: latencyNs / rootFactor,
  };
}

/** What a search is after. Every test here can only turn from yes to no as a figure grows, so it holds for bounds too. */
export class Goal {
  readonly objective: Objective;
  /** The limits on time, but for the clock. */
  readonly times: readonly (readonly [(typeof TIMES)[number], number])[];
  /** What the limits and the device leave, together. */
  readonly room: Needs;

  /** `pins` is how many the ports have, which no factor changes. `fill` is the part of the device's area that may be used. */
  constructor(
    readonly constraints: Constraints,
    readonly device: Device | undefined,
    objective?: Objective,
    private readonly pins = 0,
    private readonly fill = 1,
  ) {
    this.times = TIMES.flatMap((name) => (constraints[name] === undefined ? [] : [[name, constraints[name]] as const]));
    const limitsTime = this.times.length > 0 || constraints.clockNs !== undefined;
    this.objective = objective ?? (!limitsTime && (constraints.area !== undefined || device) ? "latencyNs" : "area");
    const least = (name: keyof Needs): number =>
      Math.min(name === "sprams" ? Infinity : (constraints[name] ?? Infinity), device ? (device[name] ?? 0) : Infinity);
    const area = Math.min(least("area"), device ? usableArea(device, fill) : Infinity);
    this.room = {
      area,
      blockRams: least("blockRams"),
      dsps: least("dsps"),
      sprams: least("sprams"),
      pins: least("pins"),
    };
  }

  /** Whether it limits the time or the cycles between steps. */
  get limitsRate(): boolean {
    return this.times.some(([name]) => name !== "latencyNs" && name !== "cycles");
  }

  /** The most cycles that a step, or a group of `rootFactor`, may take at a period. It may be a fraction. */
  cyclesAt(periodNs: number, rootFactor = 1): number {
    const unit = figuresFrom(NO_COST, 1, periodNs, rootFactor);
    return Math.min(...this.times.map(([name, limit]) => (limit / unit[name]) * (1 + 1e-12)));
  }

  withPins(pins: number): Goal {
    return new Goal(this.constraints, this.device, this.objective, pins, this.fill);
  }

  /** The goals to try in turn: this one within a part of the device, and then in all of it if that is more. */
  within(fill: number): Goal[] {
    const roomy = new Goal(this.constraints, this.device, this.objective, this.pins, fill);
    return roomy.room.area < this.room.area ? [roomy, this] : [this];
  }

  /** The least latency in the same room, and at the same clock. */
  fastest(): Goal {
    const { area, blockRams, dsps, pins, clockNs } = this.constraints;
    return new Goal({ area, blockRams, dsps, pins, clockNs }, this.device, "latencyNs", this.pins, this.fill);
  }

  fits({ total, blockRams, dsps, sprams }: Figures): boolean {
    const { room } = this;
    return (
      total <= room.area &&
      blockRams <= room.blockRams &&
      dsps <= room.dsps &&
      sprams <= room.sprams &&
      this.pins <= room.pins
    );
  }

  meetsClock({ criticalPathNs, periodNs }: Figures): boolean {
    return criticalPathNs <= (this.constraints.clockNs ?? periodNs);
  }

  missedTimes(figures: Figures): Goal["times"] {
    return this.times.filter(([name, limit]) => isPast(name, figures[name], limit));
  }

  meets(figures: Figures): boolean {
    return this.fits(figures) && this.meetsClock(figures) && this.missedTimes(figures).length === 0;
  }

  /** Negative if `a` is better. */
  compare(a: Figures, b: Figures): number {
    const [area, latency] = [a.area - b.area, a.latencyNs - b.latencyNs];
    return (this.objective === "area" ? area || latency : latency || area) || a.blockRams - b.blockRams;
  }
}
