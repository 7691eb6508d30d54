import type { Share } from "../estimate/area.js";
import type { Figures } from "../estimate/estimate.js";
import { sumOf } from "../model/support/collections.js";
import { ChainBound } from "./bounds/chain-bound.js";
import { type Basis, Floors } from "./bounds/floors.js";
import { Boxes, LONGEST_LIST } from "./boxes.js";
import { climb } from "./climb.js";
import type { Allowance } from "./effort.js";
import { laneModel, type Model } from "./forecast.js";
import { Goal } from "./goal.js";
import { Greedy } from "./greedy.js";
import type { Leaders } from "./leaders.js";
import { boundOf, type Outcome } from "./outcome.js";
import { boxAt, type Picks } from "./space.js";
import { Starts } from "./starts.js";
import type { Found, Trial } from "./trial.js";

/** Parts of an effort's work: for the zones' tables, for greedy, for pricing all that the floors leave, and for floors alone. */
const [TABLES, GREEDY, FINISHING, BOUNDING] = [0.25, 0.4, 0.1, 0.007];
/** And for each kind of move, where there are too many plans to price and the floors rule out few. */
const ROAMING = 0.04;
/** A plan in a space takes about so many times the work of its least unfolded one. */
const GROWTH = 3;
/** For each plan of `effort`, the work that a search spends once it is close and cannot finish. */
const PATIENCE_PER_PLAN = 20;
/** How near its bound a plan must be to count as close. */
const CLOSE = 1.05;
/** A bound this near is not worth tightening. */
const NEAR = 1.03;
/** With this many zones, greedy's moves are compared by the zones' tables. */
const MANY_ZONES = 8;
/** In the running mean of the work that a plan takes. */
const WEIGHT_OF_LAST = 0.25;
/** A plan this many times worse than the best tells that the search has strayed, and counts for more. */
const [FAR_OFF, FAR_OFF_WEIGHT] = [1.5, 4];

/** The search for factors under one variant. It keeps the bounds that it has found, for other goals. */
export class Search {
  readonly floors: Floors;
  readonly base: Found | undefined;
  /** Whether there is work enough to price every plan that has no idle lanes. */
  readonly isSmall: boolean;
  /** The area of its least unfolded plan, by what takes it. */
  readonly shares: readonly Share[];
  private readonly model: Model;
  private readonly starts: Starts;
  private chain: ChainBound | undefined;

  constructor(
    readonly trial: Trial,
    basis: Basis,
    firstGoal: Goal,
    allowance: Allowance,
  ) {
    const { space } = trial;
    const { effort, fullWork } = allowance.ledger;
    // With one plan to spend on a limit on time, the fastest is the one likely to meet it.
    const base = effort === 1 && firstGoal.times.length > 0 ? undefined : trial.inspect(space.whole.lo, allowance);
    this.base = base && trial.price(space.whole.lo, allowance);
    this.floors = new Floors(trial, basis, base && { base, allowance: allowance.part(TABLES, 1) });
    this.isSmall = space.leanSize <= Math.min(effort, (FINISHING * fullWork) / (GROWTH * (base?.meter.spent ?? 1)));
    this.shares = base?.area.shares ?? [];
    this.model = laneModel(this.floors, this.shares);
    this.starts = new Starts(trial, this.floors);
  }

  /** Whether it must lean on moves, since it can neither price its plans soon nor rule them out. */
  private get isRoaming(): boolean {
    return this.floors.isBlunt && (!this.isSmall || this.trial.space.leanSize > LONGEST_LIST);
  }

  private chainBound({ ledger }: Allowance): ChainBound | undefined {
    const { tables, space } = this.floors;
    // A space that can be searched to its end has no need of it.
    if (tables && space.leanSize > ledger.effort) this.chain ??= new ChainBound(space, this.floors, tables);
    return this.chain;
  }

  /** No plan that meets the goal has a lower score. Nothing is priced for it. */
  rootBound(goal: Goal, allowance: Allowance): number {
    const { trial, floors } = this;
    const floor = trial.pins <= goal.room.pins ? floors.of(trial.space.whole, goal) : undefined;
    return floor ? Math.max(goal.scoreOf(floor), this.chainBound(allowance)?.bound(goal) ?? 0) : Infinity;
  }

  greedy(goal: Goal, allowance: Allowance): Greedy | undefined {
    const { floors, base, isRoaming } = this;
    if (!base || (floors.isLoose && this.rootBound(goal, allowance) === Infinity)) return undefined;
    const unlimited = new Goal({}, undefined);
    const tabled = {
      work: floors.workPerBox,
      of: (picks: Picks) => floors.of(boxAt(picks), unlimited) ?? base.figures,
    };
    const model = isRoaming ? this.model : (floors.tables?.zones.length ?? 0) > MANY_ZONES ? tabled : undefined;
    const greedy = new Greedy(goal, floors, allowance.part(isRoaming ? ROAMING : GREEDY, 1), base, model);
    greedy.run();
    return greedy;
  }

  /** Climbs from its own best plan, or from the leader's factors if they do better here. */
  private roam(leaders: Leaders, allowance: Allowance): void {
    const { trial } = this;
    const { goal, best: leader } = leaders;
    if (leader?.trial.space === trial.space) trial.price(leader.picks, allowance);
    const isMet = (): boolean => trial.points.some((found) => goal.accepts(found));
    this.starts.doubleAll(goal, allowance.part(ROAMING), isMet);
    const [start] = trial.points.sort((a, b) => goal.rank(a.figures, b.figures));
    if (start) climb(start, goal, this.model, allowance.part(ROAMING, 1));
  }

  /** If the best plan is not near the bound, both are tried again with sharper tables. */
  private tightened(leaders: Leaders, bound: number, allowance: Allowance): number {
    const { tables, space } = this.floors;
    const { goal, best } = leaders;
    if (!tables || !best || this.trial.clockNs !== undefined || goal.scoreOf(best.figures) <= NEAR * bound)
      return bound;
    // A whole number of cells may have been rounded up.
    const chain = new ChainBound(space, this.floors, tables.sharpened(goal.objective === "area" ? bound - 1 : 0));
    this.starts.follow(chain.suggestions(), leaders, allowance.part(1, 1));
    return Math.max(bound, chain.bound(goal));
  }

  /** Prices the plans that `boxes` leaves, the lowest floor first. Gives the floors that are left when it stops. */
  private branch(boxes: Boxes, allowance: Allowance, shouldStop?: (lowest: Figures) => boolean): Figures[] {
    const tooLarge: Figures[] = [];
    for (let picks = boxes.nextPlan(); picks && boxes.lowest; picks = boxes.nextPlan()) {
      if (!this.trial.isKnown(picks) && (allowance.isSpent || shouldStop?.(boxes.lowest))) break;
      const floor = boxes.close();
      if (!this.trial.price(picks, allowance)) tooLarge.push(floor);
    }
    return [...tooLarge, ...boxes.left];
  }

  /** Prices every plan that may score below `bound` and beat the leaders, if they are few enough. Says whether it did. */
  private finish(leaders: Leaders, bound: number, isLean: boolean, allowance: Allowance): boolean {
    const { trial } = this;
    const finishing = allowance.part(FINISHING);
    const boxesFor = (own: Allowance): Boxes => new Boxes(this.floors, leaders, own, { isLean, bound });
    const most = Math.max(0, finishing.plansOf(this.base?.work ?? 1)) + trial.points.length;
    const size = isLean ? trial.space.leanSize : trial.space.size;
    const survivors = boxesFor(size > most ? allowance.part(BOUNDING) : allowance).plans(most);
    if (!survivors) return most > LONGEST_LIST && this.branch(boxesFor(finishing), finishing).length === 0;
    let [left, work] = [survivors.filter((picks) => !trial.isKnown(picks)).length, leaders.best?.work ?? 0];
    for (const picks of survivors) {
      const floor = trial.isKnown(picks) ? undefined : this.floors.of(boxAt(picks), leaders.goal);
      if (!floor) continue;
      // It gives up as soon as the plans turn out too large for their number.
      if (!leaders.beat(floor) && left > finishing.plansOf(work)) return false;
      if (!leaders.beat(floor)) work += ((trial.price(picks, finishing)?.work ?? Infinity) - work) * WEIGHT_OF_LAST;
      left--;
    }
    return work < Infinity;
  }

  /** Extends what is known of the plans without idle lanes to the others, if it can. */
  private withIdleLanes(leaders: Leaders, left: Figures[], rootBound: number, allowance: Allowance): Outcome {
    const { space, tables } = this.floors;
    const outcome = { left, rootBound, isLean: false };
    const isCovered = (): boolean =>
      !tables?.isLean && this.finish(leaders, boundOf([outcome], leaders), false, allowance);
    return { ...outcome, isLean: space.size > space.leanSize && !isCovered() };
  }

  /** Under blunt floors: the end of the space if that is in reach, and otherwise what a few more plans can prove. */
  private settleBluntly(leaders: Leaders, rootBound: number, allowance: Allowance): Outcome {
    if (this.finish(leaders, Infinity, true, allowance)) return this.withIdleLanes(leaders, [], rootBound, allowance);
    const { goal } = leaders;
    const { ledger } = allowance;
    const before = ledger.plans;
    const hasWaited = (): boolean => {
      const { best, axes } = leaders;
      // The lowest floors on time are those of the largest plans, which take long to price and seldom fit.
      if (best && (axes || goal.objective !== "area")) return true;
      const far = FAR_OFF * (best?.figures.area ?? Infinity);
      const weight = (found: Found): number => (goal.accepts(found) && found.figures.area <= far ? 1 : FAR_OFF_WEIGHT);
      return ledger.plans > before && sumOf(leaders.since.slice(before - ledger.plans), weight) >= ledger.patience;
    };
    const brief = allowance.part(ROAMING / 2);
    const isLean = this.floors.tables?.isLean ?? false;
    return {
      left: this.branch(new Boxes(this.floors, leaders, brief, { isLean }), brief, hasWaited),
      rootBound,
      isLean,
    };
  }

  /** What can be proven quickly from the plans that are priced already. */
  bounded(leaders: Leaders, allowance: Allowance): Outcome {
    const isLean = this.floors.tables?.isLean ?? false;
    const boxes = new Boxes(this.floors, leaders, allowance.part(BOUNDING), { isLean });
    const left = this.branch(boxes, allowance.part(0));
    return { left, rootBound: this.rootBound(leaders.goal, allowance), isLean };
  }

  exact(leaders: Leaders, allowance: Allowance): Outcome {
    const { space } = this.trial;
    const { goal } = leaders;
    const { ledger } = allowance;
    let rootBound = this.rootBound(goal, allowance);
    if (rootBound === Infinity) return { left: [], rootBound, isLean: this.floors.tables?.isLean ?? false };
    const chain = this.chainBound(allowance);
    if (chain) this.starts.follow(chain.suggestions(), leaders, allowance.part(1, 1));
    if (this.isRoaming) this.roam(leaders, allowance);
    if (!this.floors.isLoose) this.starts.findAny(leaders, allowance);
    if (chain) rootBound = this.tightened(leaders, rootBound, allowance);
    if (this.floors.isBlunt) return this.settleBluntly(leaders, rootBound, allowance);
    // Patience is counted in plans' worth of work, and shrinks as the space outgrows all hope of finishing it.
    const patience = ledger.work + ledger.effort * PATIENCE_PER_PLAN * (space.leanSize > ledger.effort ** 2 ? 1 : 40);
    const isCloseEnough = (next: Figures): boolean =>
      space.leanSize > ledger.effort &&
      ledger.work > patience &&
      leaders.best !== undefined &&
      goal.scoreOf(leaders.best.figures) <= CLOSE * Math.max(rootBound, goal.scoreOf(next));
    const boxes = new Boxes(this.floors, leaders, allowance, { isLean: true, shouldStop: isCloseEnough });
    return this.withIdleLanes(leaders, this.branch(boxes, allowance, isCloseEnough), rootBound, allowance);
  }

  /** Fills the leaders' trade-off. */
  pareto(leaders: Leaders, allowance: Allowance): Outcome {
    const { trial, floors } = this;
    const { goal } = leaders;
    if (this.rootBound(goal, allowance) === Infinity) return { left: [], rootBound: Infinity, isLean: false };
    if (this.isRoaming || trial.space.leanSize > allowance.ledger.effort) {
      // If the effort runs out, what has been found should span the whole trade-off.
      const seeds = allowance.part(this.isRoaming ? 2 * ROAMING : GREEDY);
      const fastest = this.isRoaming ? goal.fastest() : new Goal({}, undefined, { objective: "latencyNs" });
      this.starts.doubleAll(fastest, seeds, () => false);
      for (const picks of this.greedy(fastest, allowance)?.path ?? []) trial.price(picks, seeds);
      this.starts.span(this.chainBound(allowance)?.suggestions() ?? [], seeds);
    }
    if (floors.isBlunt) return this.settleBluntly(leaders, 0, allowance);
    const left = this.branch(new Boxes(floors, leaders, allowance, { isLean: true }), allowance);
    const isOpen = left.some((floor) => !leaders.beat(floor));
    return isOpen ? { left, rootBound: 0, isLean: true } : this.withIdleLanes(leaders, left, 0, allowance);
  }
}
