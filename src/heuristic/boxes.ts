import TinyQueue from "tinyqueue";
import type { Figures } from "../estimate/estimate.js";
import { sumOf, sure } from "../model/support/collections.js";
import type { Floors } from "./bounds/floors.js";
import type { Allowance } from "./effort.js";
import type { Leaders } from "./leaders.js";
import type { Box, Picks } from "./space.js";

/** Nothing is priced while plans are listed, so a longer list would be a long silence. */
export const LONGEST_LIST = 40_000;

interface Open {
  readonly box: Box;
  readonly floor: Figures;
  readonly score: number;
  /** Among boxes with one floor, the less unfolded go first: they are likelier to be small, and cheaper to price. */
  readonly unfolding: number;
}

interface Options {
  /** Whether the plans with idle lanes are left out. */
  readonly isLean: boolean;
  /** So are those that score this or more. */
  readonly bound?: number;
  /** Whether to halve no more boxes, when this is the lowest floor. */
  shouldStop?(lowest: Figures): boolean;
}

/** What is left of a space in a best-first branch and bound. A box is dropped once its floor is beaten. */
export class Boxes {
  private readonly queue = new TinyQueue<Open>([], (a, b) => a.score - b.score || a.unfolding - b.unfolding);

  constructor(
    private readonly floors: Floors,
    private readonly leaders: Leaders,
    private readonly allowance: Allowance,
    private readonly options: Options,
  ) {
    this.consider(floors.space.whole);
  }

  /** The lowest floor that is not beaten. */
  get lowest(): Figures | undefined {
    for (let next = this.queue.peek(); next && this.isBeaten(next.floor); next = this.queue.peek()) this.queue.pop();
    return this.queue.peek()?.floor;
  }

  get left(): Figures[] {
    return this.queue.data.map(({ floor }) => floor);
  }

  /** Halves boxes until the lowest holds one plan, and gives that. Undefined if none is left, or no work. */
  nextPlan(): Picks | undefined {
    const { floors, queue, options } = this;
    for (let next = this.lowest && queue.peek(); next; next = this.lowest && queue.peek()) {
      const halves = floors.space.halves(next.box, options.isLean);
      if (halves.length === 0) return next.box.lo;
      if (!this.allowance.hasWork || options.shouldStop?.(next.floor)) break;
      queue.pop();
      for (const half of halves) this.consider(half);
    }
    return undefined;
  }

  /** Takes out the plan that `nextPlan` gave, and gives its floor. */
  close(): Figures {
    return sure(this.queue.pop()).floor;
  }

  /** Takes out every plan. Undefined if there are more than `most`, or too many to list. */
  plans(most: number): Picks[] | undefined {
    const plans: Picks[] = [];
    const room = Math.min(most, LONGEST_LIST);
    for (let picks = this.nextPlan(); picks && plans.length + 1 <= room; picks = this.nextPlan()) {
      plans.push(picks);
      this.close();
    }
    return this.lowest ? undefined : plans;
  }

  private isBeaten(floor: Figures): boolean {
    return this.leaders.goal.scoreOf(floor) >= (this.options.bound ?? Infinity) || this.leaders.beat(floor);
  }

  private consider(box: Box): void {
    const [{ floors }, { goal }] = [this, this.leaders];
    this.allowance.spend(floors.workPerBox);
    const floor = floors.of(box, goal);
    if (floor && !this.isBeaten(floor))
      this.queue.push({ box, floor, score: goal.scoreOf(floor), unfolding: sumOf(box.lo, Math.log2) });
  }
}
