import { enforceSoFar, type Limits } from "./limits.js";

/** What each step of pricing counts for. A unit is about the time, and the memory, of mapping one gate. */
const WEIGHTS = {
  gate: 1,
  /** Lowering a node, beside its nets. */
  node: 8,
  /** Checking a node again after a rewrite. */
  rewrittenNode: 2,
  /** One number of a constant, likewise. A rewrite may have rearranged it. */
  rewrittenNumber: 1 / 4,
  /** Scheduling a frontier, in one lane of those around it. */
  instance: 8,
  net: 16,
  /** Looking at one piece of a rewired number. */
  piece: 1 / 16,
  /** Timing a gate again, as for each use of a macro. */
  timedGate: 1 / 16,
  /** A delay through a cell, kept for planning a pipeline, and each later look at it. */
  arc: 1,
  timedArc: 1 / 4,
  /** Finding a net's loop, or weighing it for one cut. */
  stagedNet: 8,
  /** Sorting one bit of a constant table into its column. */
  tableBit: 1 / 8,
  /** Asking whether one unit has finished before another. */
  turn: 1 / 8,
  /** A node on a path that is reported. */
  stop: 16,
  /** A port in HDL: its own module, and its part of the bench. */
  writtenPort: 512,
} as const;

/** Counts the work on one design, over all its attempts, and refuses it past the limit. A count, so that answers repeat. */
export class Meter {
  spent = 0;

  constructor(readonly limits: Limits) {}

  spend(step: keyof typeof WEIGHTS, count = 1): void {
    this.spent += WEIGHTS[step] * count;
    if (this.spent > this.limits.work) enforceSoFar(this.limits, "work", this.spent, "/nodes");
  }
}
