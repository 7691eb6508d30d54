import { type Static, Type } from "@sinclair/typebox";
import { type Cost, NO_COST, wholeCells } from "../estimate/area.js";
import { durationNs, type Figures } from "../estimate/estimate.js";
import { type Needs, usableArea } from "../estimate/targets/devices.js";
import type { Device } from "../estimate/targets/target.js";
import { Closed, Count } from "../model/graph/document.js";
import { maxOf } from "../model/support/collections.js";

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

/** The cycles from a step's first input to its last output, and those between steps. */
export type Cycles = Pick<Figures, "cycles" | "interval">;

/** Figures for a plan, or for the least that several plans can have. One count stands for both of `Cycles`. */
export function figuresFrom(
  { total, weighted }: Cost,
  counts: Cycles | number,
  periodNs: number,
  rootFactor = 1,
): Figures {
  const { cycles, interval } = typeof counts === "number" ? { cycles: counts, interval: counts } : counts;
  const latencyNs = durationNs(cycles, periodNs);
  const intervalNs = interval === cycles ? latencyNs : durationNs(interval, periodNs);
  return {
    area: wholeCells(weighted),
    total: wholeCells(total),
    blockRams: 0,
    dsps: 0,
    sprams: 0,
    busPins: 0,
    cycles,
    interval,
    criticalPathNs: 0,
    periodNs,
    latencyNs,
    intervalNs,
    stepNs: intervalNs / rootFactor,
  };
}

type Times = readonly (readonly [(typeof TIMES)[number], number])[];

/** The largest part of its limit that a figure takes. */
const strain = (figures: Figures, times: Times): number => maxOf(times, ([name, limit]) => figures[name] / limit);

interface Terms {
  readonly objective?: Objective | undefined;
  /** How many the ports have, which no factor changes. */
  readonly pins?: number;
  /** The part of the device's area that may be used. */
  readonly fill?: number;
  /** Limits that need not be met. The nearer a plan comes to them, the faster it counts as. */
  readonly aims?: Times;
}

/** What a search is after. Every test here can only turn from yes to no as a figure grows, so it holds for bounds too. */
export class Goal {
  readonly objective: Objective;
  /** The limits on time, but for the clock. */
  readonly times: Times;
  /** What the limits and the device leave, together. */
  readonly room: Needs;

  constructor(
    readonly constraints: Constraints,
    readonly device: Device | undefined,
    private readonly terms: Terms = {},
  ) {
    const { objective, fill = 1 } = terms;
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

  private with(terms: Terms, constraints = this.constraints): Goal {
    return new Goal(constraints, this.device, { ...this.terms, objective: this.objective, ...terms });
  }

  withPins(pins: number): Goal {
    return this.with({ pins });
  }

  /** The goals to try in turn: this one within a part of the device, and then in all of it if that is more. */
  within(fill: number): Goal[] {
    const roomy = this.with({ fill });
    return roomy.room.area < this.room.area ? [roomy, this] : [this];
  }

  /** In the same room and at the same clock: as near to the limits on time as can be, and then the least latency. */
  fastest(): Goal {
    const { area, blockRams, dsps, pins, clockNs } = this.constraints;
    return this.with({ objective: "latencyNs", aims: this.times }, { area, blockRams, dsps, pins, clockNs });
  }

  fits({ total, blockRams, dsps, sprams }: Figures): boolean {
    const { room } = this;
    return (
      total <= room.area &&
      blockRams <= room.blockRams &&
      dsps <= room.dsps &&
      sprams <= room.sprams &&
      (this.terms.pins ?? 0) <= room.pins
    );
  }

  meetsClock({ criticalPathNs, periodNs }: Figures): boolean {
    return criticalPathNs <= (this.constraints.clockNs ?? periodNs);
  }

  missedTimes(figures: Figures): Times {
    return this.times.filter(([name, limit]) => isPast(name, figures[name], limit));
  }

  meets(figures: Figures): boolean {
    return this.fits(figures) && this.meetsClock(figures) && this.missedTimes(figures).length === 0;
  }

  /** The same for a plan that has been priced, with its own ports. */
  accepts({ figures, trial }: { figures: Figures; trial: { pins: number } }): boolean {
    return trial.pins + figures.busPins <= this.room.pins && this.meets(figures);
  }

  /** How long a plan takes, by the figures that matter here. */
  timeOf(figures: Figures): number {
    const { aims = this.times } = this.terms;
    return aims.length > 0 ? strain(figures, aims) : figures.latencyNs;
  }

  /** What is minimized. */
  scoreOf(figures: Figures): number {
    return this.objective === "area" ? figures.area : this.timeOf(figures);
  }

  /** How many times over a plan takes the limit that it misses most. 1 if it misses none. */
  excess(figures: Figures): number {
    const { room } = this;
    return Math.max(
      1,
      figures.total / room.area,
      maxOf(["blockRams", "dsps", "sprams"] as const, (name) => (figures[name] + 1) / (room[name] + 1)),
      this.meetsClock(figures) ? 0 : figures.criticalPathNs / (this.constraints.clockNs ?? figures.periodNs),
      strain(figures, this.missedTimes(figures)),
    );
  }

  /** Negative if `a` is better. */
  compare(a: Figures, b: Figures): number {
    return (
      this.scoreOf(a) - this.scoreOf(b) || a.latencyNs - b.latencyNs || a.area - b.area || a.blockRams - b.blockRams
    );
  }

  /** The same among plans that may miss the goal. */
  rank(a: Figures, b: Figures): number {
    return this.excess(a) - this.excess(b) || this.compare(a, b);
  }
}
