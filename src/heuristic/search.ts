import TinyQueue from "tinyqueue";
import type { Figures } from "../estimate/estimate.js";
import type { Priced } from "../estimate/price.js";
import { isPlain } from "../model/analysis/layout.js";
import { maxOf, sumOf, sure } from "../model/support/collections.js";
import { ChainBound, type Suggestion } from "./chain-bound.js";
import { Floors } from "./floors.js";
import { figuresFrom, Goal } from "./goal.js";
import { Greedy } from "./greedy.js";
import { neighboursOf } from "./neighbours.js";
import { patienceOf } from "./patience.js";
import { Allowance, type Point, Pricer, type Setting } from "./pricer.js";
import type { Box } from "./space.js";

export const DEFAULT_EFFORT = 20_000;

/** For each plan of `effort`: the gates that a search may map, and how many it spends once it is close and cannot finish. */
const WORK_PER_PLAN = 1500;
const PATIENCE_PER_PLAN = 20;
const BOUNDING_WORK = 200_000;
/** Small efforts are limited by their count of plans alone. */
const LEAST_WORK = 5_000_000;
/** How near its bound a plan must be to count as close. */
const CLOSE = 1.05;
/** A bound this near is not worth tightening. */
const NEAR = 1.03;
const MOST_SUGGESTIONS = 16;
/** Loose floors rule out few plans, and laying out memories takes longer than their gates tell. So such a search has less work. */
const LOOSE_SHARE = 0.02;
/** After this many doublings in a row that gain no time, or that do not fit, larger plans are not worth their price. */
const MOST_VAIN_DOUBLINGS = 2;

export const workOf = (effort: number): number => Math.max(LEAST_WORK, effort * WORK_PER_PLAN);

export interface Outcome {
  readonly best: Point | undefined;
  /** Whether every plan is either priced or proven no better. */
  readonly isProven: boolean;
  readonly lowerBound: number;
}

interface Open {
  readonly box: Box;
  readonly floor: Figures;
  /** Among boxes with one floor, the less unfolded go first: they are likelier to be small, and cheaper to price. */
  readonly unfolding: number;
}

/** The plans priced so far and the bounds that they gave, shared by all the searches of one request. */
export class Search {
  readonly floors: Floors;
  readonly base: Point | undefined;
  private chain: ChainBound | undefined;
  /** Where the present allowance began. */
  private start: { plans: number; work: number };
  private readonly workShare: number;

  /** `spent` is the part of the effort that searches under other layouts have used. */
  constructor(
    readonly setting: Setting,
    firstGoal: Goal,
    spent: number,
    readonly pricer = new Pricer(setting),
  ) {
    const { space, layout, effort } = setting;
    this.start = { plans: pricer.evaluated - spent, work: pricer.work };
    this.workShare = isPlain(space.graph, layout) ? 1 : LOOSE_SHARE;
    let circuit: Priced | undefined;
    // With one plan to spend on a limit on time, the fastest is the one likely to meet it.
    const skipsBase = effort === 1 && firstGoal.times.length > 0;
    this.base = skipsBase
      ? undefined
      : this.pricer.price(space.whole.lo, (priced) => {
          circuit = priced;
        });
    if (!skipsBase && !this.base) throw sure(this.pricer.refusal);
    this.floors = new Floors(setting, circuit, this.allowance(0.5, 1));
  }

  /** `share` of the work is allowed, and all but `spared` of the plans. */
  private allowance(share: number, spared = 0): Allowance {
    const { effort } = this.setting;
    return new Allowance(
      this.pricer,
      this.start.plans + effort - spared,
      this.start.work + share * this.workShare * workOf(effort),
    );
  }

  /** Gives a further search the effort again, but for `spent` plans. */
  renew(spent: number): void {
    this.start = { plans: this.pricer.evaluated - spent, work: this.pricer.work };
  }

  bestFor(goal: Goal, from = 0, known?: Point): Point | undefined {
    let best = known;
    for (const point of this.pricer.points.slice(from)) {
      if (goal.meets(point.figures) && (!best || goal.compare(point.figures, best.figures) < 0)) best = point;
    }
    return best;
  }

  private chainBound(): ChainBound | undefined {
    const { tables } = this.floors;
    // A space that can be searched to its end has no need of it.
    if (tables && this.setting.space.size > this.setting.effort)
      this.chain ??= new ChainBound(this.setting.space, this.floors, tables);
    return this.chain;
  }

  private lowerBound(goal: Goal): number {
    const floor = this.floors.of(this.setting.space.whole, goal);
    return floor ? Math.max(floor[goal.objective], this.chainBound()?.bound(goal) ?? 0) : Infinity;
  }

  /** No plan that meets the goal is below this, if its ports take `beats` or more. Only for loose floors; nothing is priced. */
  boundWithBeats(goal: Goal, beats: number): number {
    const { space } = this.setting;
    const queue = new TinyQueue<{ box: Box; bound: number }>([], (a, b) => a.bound - b.bound);
    let boxes = [space.whole];
    for (let work = 0; ; work += 2 * this.floors.workPerBox) {
      for (const box of boxes) {
        const floor = this.floors.of(box, goal, beats);
        if (floor) queue.push({ box, bound: floor[goal.objective] });
      }
      const next = queue.pop();
      boxes = next ? space.halves(next.box) : [];
      if (boxes.length === 0 || work > BOUNDING_WORK) return next?.bound ?? Infinity;
    }
  }

  greedy(goal: Goal): Greedy | undefined {
    const { space } = this.setting;
    if (this.floors.isLoose && !this.floors.of(space.whole, goal)) return undefined;
    const greedy = this.base && new Greedy(space, goal, this.floors, this.allowance(0.5, 1), this.base);
    greedy?.run();
    return greedy;
  }

  /** Moves from the best plan to a better one next to it, for as long as there is one. */
  private polish(goal: Goal): void {
    const [allowance, hasWaited] = [this.allowance(0.8, 1), patienceOf(this.pricer, goal)];
    const betterThan = (best: Point): Point | undefined => {
      for (const picks of neighboursOf(this.setting.space, best.picks)) {
        if (allowance.isSpent || hasWaited(best)) return undefined;
        allowance.spend(this.floors.workPerBox);
        const floor = this.floors.of({ lo: picks, hi: picks }, goal);
        const point = floor && goal.compare(floor, best.figures) < 0 ? allowance.price(picks) : undefined;
        if (point && goal.meets(point.figures) && goal.compare(point.figures, best.figures) < 0) return point;
      }
      return undefined;
    };
    for (let best = this.bestFor(goal); best; ) best = betterThan(best);
  }

  /** Unfolds everything alike, by more and more, in search of any plan that meets the goal. */
  private findAny(goal: Goal): void {
    const { space } = this.setting;
    const isWanted = (picks: Box["lo"]): boolean =>
      !this.bestFor(goal) && this.floors.of({ lo: picks, hi: picks }, goal) !== undefined;
    const longest = maxOf(space.dimensions, ({ frontier }) => frontier.repeat);
    for (let multiple = 2; multiple < longest; multiple *= 2) {
      const picks = space.scaled(space.whole.lo, multiple);
      if (isWanted(picks)) this.allowance(1, 1).price(picks);
    }
    if (isWanted(space.whole.hi)) this.allowance(Infinity).price(space.whole.hi);
  }

  /** Under loose floors: unfolds everything alike, twice as far each time, until that stops helping or `isDone`. */
  private doubleAll(goal: Goal, allowance: Allowance, isDone: () => boolean): void {
    const { space } = this.setting;
    const timeOf = (figures: Figures): number =>
      goal.times.length > 0 ? maxOf(goal.times, ([name, limit]) => figures[name] / limit) : figures.latencyNs;
    const longest = maxOf(space.dimensions, ({ frontier }) => frontier.repeat);
    let [least, vain] = [this.base ? timeOf(this.base.figures) : Infinity, 0];
    for (let multiple = 2; multiple < 2 * longest && vain < MOST_VAIN_DOUBLINGS && !isDone(); multiple *= 2) {
      const picks = space.scaled(space.whole.lo, multiple);
      // Without a first plan, the one that there is effort for goes to the first that can meet the goal.
      if (!this.base && !this.floors.of({ lo: picks, hi: picks }, goal)) continue;
      const figures = allowance.price(picks)?.figures;
      if (figures && goal.fits(figures) && timeOf(figures) < least) [least, vain] = [timeOf(figures), 0];
      else vain++;
    }
  }

  /** Prices the plans that the tables favour, learning from each how much slower than their figures a real plan is. */
  private followSuggestions(goal: Goal, suggestions: readonly Suggestion[], allowance: Allowance): void {
    const open = new Set(
      suggestions.filter(({ figures }) => goal.meets(figures)).sort((a, b) => goal.compare(a.figures, b.figures)),
    );
    let [cyclesOff, periodOff, areaOff] = [0, 0, 0];
    for (let tries = 0; tries < MOST_SUGGESTIONS && !allowance.isSpent; tries++) {
      const best = this.bestFor(goal);
      const isPromising = ({ figures: { area, total, cycles, periodNs } }: Suggestion): boolean => {
        const expected = figuresFrom(
          { total: total + areaOff, weighted: area + areaOff },
          cycles + cyclesOff,
          periodNs + periodOff,
        );
        return goal.meets(expected) && (!best || goal.compare(expected, best.figures) < 0);
      };
      const next = [...open].find(
        (suggestion) =>
          isPromising(suggestion) && !(this.pricer.isKnown(suggestion.picks()) && open.delete(suggestion)),
      );
      const real = next && allowance.price(next.picks())?.figures;
      if (!next || !real) return;
      [cyclesOff, periodOff, areaOff] = [
        real.cycles - next.figures.cycles,
        real.periodNs - next.figures.periodNs,
        real.area - next.figures.area,
      ];
    }
  }

  /**
   * Best-first branch and bound. A box is dropped when `isBeaten` by what is known, halved if it holds several plans,
   * and priced if it holds one. Returns the floors of the boxes that are left when `shouldStop`.
   */
  private branch(
    goal: Goal,
    allowance: Allowance,
    isBeaten: (floor: Figures) => boolean,
    shouldStop: (next: Figures) => boolean,
  ): Figures[] {
    const { space } = this.setting;
    const queue = new TinyQueue<Open>(
      [],
      (a, b) => a.floor[goal.objective] - b.floor[goal.objective] || a.unfolding - b.unfolding,
    );
    const consider = (box: Box): void => {
      this.pricer.work += this.floors.workPerBox;
      const floor = this.floors.of(box, goal);
      if (floor && !isBeaten(floor)) queue.push({ box, floor, unfolding: sumOf(space.factors(box.lo), Math.log2) });
    };
    const left: Figures[] = [];
    consider(space.whole);
    for (let next = queue.pop(); next; next = queue.pop()) {
      const { box, floor } = next;
      if (isBeaten(floor)) continue;
      const halves = space.halves(box);
      const isFree =
        halves.length > 0 ? !this.allowance(1, -Infinity).isSpent : this.pricer.isKnown(box.lo) || !allowance.isSpent;
      if (!isFree || shouldStop(floor)) return [...left, floor];
      for (const half of halves) consider(half);
      if (halves.length === 0 && !allowance.price(box.lo)) left.push(floor);
    }
    return left;
  }

  /** If the best plan is not near the bound, both are tried again with sharper tables. */
  private tightened(goal: Goal, bound: number): number {
    const { space, clockNs } = this.setting;
    const { tables } = this.floors;
    const best = this.bestFor(goal);
    if (!tables || !best || clockNs !== undefined || best.figures[goal.objective] <= NEAR * bound) return bound;
    // A whole number of cells may have been rounded up.
    const chain = new ChainBound(space, this.floors, tables.sharpened(goal.objective === "area" ? bound - 1 : 0));
    this.followSuggestions(goal, chain.suggestions(), this.allowance(1, 1));
    return Math.max(bound, chain.bound(goal));
  }

  private settle(
    goal: Goal,
    rootBound: number,
    allowance: Allowance,
    shouldStop: (best: Point | undefined, next: Figures) => boolean,
  ): Outcome {
    let [best, seen] = [this.bestFor(goal), this.pricer.points.length];
    const isBeaten = (floor: Figures): boolean => {
      if (seen < this.pricer.points.length) [best, seen] = [this.bestFor(goal, seen, best), this.pricer.points.length];
      return best !== undefined && goal.compare(floor, best.figures) >= 0;
    };
    const floors =
      rootBound === Infinity ? [] : this.branch(goal, allowance, isBeaten, (next) => shouldStop(best, next));
    const left = floors.filter((floor) => !isBeaten(floor));
    best = this.bestFor(goal);
    const reached = best?.figures[goal.objective] ?? Infinity;
    const open = -maxOf(left, (floor) => -floor[goal.objective], -Infinity);
    return { best, isProven: left.length === 0, lowerBound: Math.min(reached, Math.max(rootBound, open)) };
  }

  /** What can be proven quickly from the plans that are priced already. */
  bounded(goal: Goal): Outcome {
    const patience = this.pricer.work + BOUNDING_WORK;
    return this.settle(goal, this.lowerBound(goal), this.allowance(1, Infinity), () => this.pricer.work > patience);
  }

  exact(goal: Goal): Outcome {
    const { space, effort } = this.setting;
    const chain = this.chainBound();
    if (chain) this.followSuggestions(goal, chain.suggestions(), this.allowance(1, 1));
    if (this.floors.isLoose) {
      if (this.floors.of(space.whole, goal))
        this.doubleAll(goal, this.allowance(0.7), () => this.bestFor(goal) !== undefined);
      this.polish(goal);
      return this.settle(goal, this.lowerBound(goal), this.allowance(1), patienceOf(this.pricer, goal));
    }
    this.findAny(goal);
    const rootBound = chain ? this.tightened(goal, this.lowerBound(goal)) : this.lowerBound(goal);
    // Patience is counted in plans' worth of work, and shrinks as the space outgrows all hope of finishing it.
    const patience = this.pricer.work + effort * PATIENCE_PER_PLAN * (space.size > effort ** 2 ? 1 : 40);
    const isCloseEnough = (best: Point | undefined, next: Figures): boolean =>
      space.size > effort &&
      this.pricer.work > patience &&
      best !== undefined &&
      best.figures[goal.objective] <= CLOSE * Math.max(rootBound, next[goal.objective]);
    return this.settle(goal, rootBound, this.allowance(1), isCloseEnough);
  }

  /** The plans that meet the goal and that no other beats on both area and latency, by rising area. */
  pareto(goal: Goal): { points: Point[]; isComplete: boolean } {
    const { space } = this.setting;
    const allowance = this.allowance(1);
    const { isLoose } = this.floors;
    if (isLoose) {
      this.doubleAll(goal.fastest(), this.allowance(0.3), () => false);
      this.greedy(goal.fastest());
    } else if (space.size > this.setting.effort) {
      // If the effort runs out, what has been found should span the whole trade-off.
      const seeds = this.allowance(0.5);
      const longest = maxOf(space.dimensions, ({ frontier }) => frontier.repeat);
      for (let multiple = 2; multiple < 2 * longest; multiple *= 2) seeds.price(space.scaled(space.whole.lo, multiple));
      for (const picks of this.greedy(new Goal({}, undefined, "latencyNs"))?.path ?? []) seeds.price(picks);
      for (const { picks } of frontOf(this.chainBound()?.suggestions() ?? [])) seeds.price(picks());
    }
    let [front, seen]: [Point[], number] = [[], 0];
    const isBeaten = ({ area, latencyNs }: Figures): boolean => {
      const fresh = this.pricer.points.slice(seen).filter(({ figures }) => goal.meets(figures));
      if (fresh.length > 0) front = frontOf([...front, ...fresh]);
      seen = this.pricer.points.length;
      return front.some(({ figures }) => figures.area <= area && figures.latencyNs <= latencyNs);
    };
    const hasWaited = patienceOf(this.pricer, goal);
    const left = this.branch(goal, allowance, isBeaten, () => isLoose && hasWaited(undefined)).filter(
      (floor) => !isBeaten(floor),
    );
    return {
      points: frontOf(this.pricer.points.filter(({ figures }) => goal.meets(figures))),
      isComplete: left.length === 0,
    };
  }
}

export function frontOf<T extends { readonly figures: Figures }>(items: readonly T[]): T[] {
  const front: T[] = [];
  for (const item of items.toSorted(
    (a, b) =>
      a.figures.area - b.figures.area ||
      a.figures.latencyNs - b.figures.latencyNs ||
      a.figures.blockRams - b.figures.blockRams,
  )) {
    if (item.figures.latencyNs < (front.at(-1)?.figures.latencyNs ?? Infinity)) front.push(item);
  }
  return front;
}
