import type { Share } from "../estimate/area.js";
import type { Figures } from "../estimate/estimate.js";
import { remember } from "../model/support/collections.js";
import type { LayoutFields } from "../transform/layout.js";
import { type Basis, Floors } from "./bounds/floors.js";
import { Boxes } from "./boxes.js";
import type { Alternatives } from "./choices.js";
import { climb } from "./climb.js";
import type { Allowance } from "./effort.js";
import { laneModel } from "./forecast.js";
import type { Leaders } from "./leaders.js";
import type { Outcome } from "./outcome.js";
import { boxAt, type Picks } from "./space.js";
import type { Found, Trial } from "./trial.js";
import type { Trials } from "./trials.js";

/** Parts of an effort's work: for the floors of one set of choices, and for one climb. */
const [BOUNDING, CLIMBING] = [0.004, 0.03];
/** Another variant's factors are searched if its area times its time is within this of the leader's. */
const PROMISE = 1.1;
/** Plans and variants that are weighed against their floors, for each that could be priced. */
const WEIGHED_PER_PRICED = 8;

/** What a proof speaks of. */
export interface Scope {
  /** The variant that makes the default of each choice. */
  readonly base: Trial;
  readonly isLean: boolean;
  /** Plans that score this or more are not its concern. */
  readonly bound: number;
}

/** Searches across the choices beside the factors. */
export class Variants {
  private readonly floors = new Map<Trial, Floors>();

  /** `shares` are those of the least unfolded plan. */
  constructor(
    private readonly trials: Trials,
    private readonly basis: Basis,
    private readonly shares: readonly Share[],
  ) {}

  private floorsOf(trial: Trial): Floors {
    return remember(this.floors, trial, () => new Floors(trial, this.basis));
  }

  /** The plans to move on from. Until one meets the goal, that is the one that comes nearest. */
  private startsFor({ all, goal }: Leaders): readonly Found[] {
    if (all.length > 0) return all;
    const fitting = this.trials.points.filter(({ trial }) => trial.pins <= goal.room.pins);
    return fitting.sort((a, b) => goal.rank(a.figures, b.figures)).slice(0, 1);
  }

  private tryChange(from: Found, changes: LayoutFields, leaders: Leaders, allowance: Allowance): void {
    const { goal, axes } = leaders;
    const trial = this.trials.of(from.trial, changes);
    const floors = this.floorsOf(trial);
    const floor = trial.pins <= goal.room.pins && floors.of(axes ? boxAt(from.picks) : trial.space.whole, goal);
    if (!floor || leaders.beat(floor) || trial.isKnown(from.picks)) return;
    const found = trial.price(from.picks, allowance);
    const worth = (figures: Figures): number => figures.area * goal.timeOf(figures);
    const mayGain = goal.objective !== "area" || goal.times.length > 0;
    if (found && !axes && mayGain && worth(found.figures) <= PROMISE * worth(from.figures))
      climb(found, goal, laneModel(floors, this.shares), allowance.part(CLIMBING, 1));
  }

  /** Changes one choice of a leader at a time, for as long as that brings new leaders. */
  vary(leaders: Leaders, choices: readonly Alternatives[], allowance: Allowance): void {
    const visited = new Set<Found>();
    const next = (): Found | undefined => this.startsFor(leaders).find((found) => !visited.has(found));
    for (let start = next(); start && !allowance.isSpent; start = next()) {
      visited.add(start);
      for (const choice of choices) {
        const from = (leaders.axes ? start : leaders.best) ?? start;
        for (const changes of choice.near(from)) this.tryChange(from, changes, leaders, allowance);
      }
    }
  }

  /** The boxes of every plan that makes some of the choices, under the floors that hold for them all. */
  private boxesFor(leaders: Leaders, choices: readonly Alternatives[], scope: Scope, allowance: Allowance): Boxes {
    const loosest = this.trials.of(scope.base, Object.assign({}, ...choices.map((choice) => choice.loosest)));
    return new Boxes(this.floorsOf(loosest), leaders, allowance.part(BOUNDING), scope);
  }

  /** What the floors alone say of those plans. */
  bounded(leaders: Leaders, choices: readonly Alternatives[], base: Trial, allowance: Allowance): Outcome {
    const boxes = this.boxesFor(leaders, choices, { base, isLean: false, bound: Infinity }, allowance);
    boxes.nextPlan();
    return { left: boxes.left, rootBound: 0, isLean: false };
  }

  /** Prices each of those plans that may beat the leaders, if they are few enough. Says whether none is left. */
  exhaust(leaders: Leaders, choices: readonly Alternatives[], scope: Scope, allowance: Allowance): boolean {
    const { trials } = this;
    const { goal } = leaders;
    const lists = (): (readonly LayoutFields[] | undefined)[] => choices.map((choice) => choice.all(trials.points));
    const countOf = (): number => lists().reduce((count, list) => count * (1 + (list?.length ?? Infinity)), 1);
    const [count, work] = [countOf(), (leaders.best ?? trials.points[0])?.work ?? 1];
    const most = Math.max(0, allowance.plansOf(work));
    const weighed = (WEIGHED_PER_PRICED * most + trials.points.length) / count;
    const survivors = this.boxesFor(leaders, choices, scope, allowance).plans(weighed);
    if (!survivors || survivors.length === 0) return survivors !== undefined;

    const combine = (some: LayoutFields[], list: readonly LayoutFields[] = []): LayoutFields[] =>
      [{}, ...list].flatMap((changes) => some.map((fields) => ({ ...fields, ...changes })));
    const isOpen = ([trial, picks]: readonly [Trial, Picks]): boolean => {
      const floors = this.floorsOf(trial);
      allowance.spend(floors.workPerBox);
      const floor = !trial.isKnown(picks) && floors.of(boxAt(picks), goal);
      return !!floor && goal.scoreOf(floor) < scope.bound && !leaders.beat(floor);
    };
    const variants = lists()
      .reduce(combine, [{}])
      .map((changes) => trials.of(scope.base, changes));
    const plans = variants.flatMap((trial) => survivors.map((picks) => [trial, picks] as const)).filter(isOpen);
    if (plans.length > most) return false;
    for (const [trial, picks] of plans) {
      if (!isOpen([trial, picks])) continue;
      if (allowance.isSpent) return false;
      trial.price(picks, allowance);
    }
    // A plan may have shown that a choice has more alternatives.
    return countOf() === count || this.exhaust(leaders, choices, scope, allowance);
  }
}
