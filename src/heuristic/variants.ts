import type { Share } from "../estimate/area.js";
import type { Figures } from "../estimate/estimate.js";
import { remember } from "../model/support/collections.js";
import type { LayoutFields } from "../transform/layout.js";
import { type Basis, Floors } from "./bounds/floors.js";
import { Boxes } from "./boxes.js";
import type { Alternatives } from "./choices.js";
import { climb } from "./climb.js";
import { type Allowance, DEFAULT_EFFORT, Ledger } from "./effort.js";
import { laneModel } from "./forecast.js";
import type { Goal } from "./goal.js";
import type { Leaders } from "./leaders.js";
import type { Outcome } from "./outcome.js";
import { type Box, boxAt, type Picks } from "./space.js";
import type { Found, Trial } from "./trial.js";
import type { Trials } from "./trials.js";

/** Parts of an effort's work: for the floors of one set of choices, and for one climb. */
const [BOUNDING, CLIMBING] = [0.004, 0.02];
/** A figure counts as better from this part of another on. */
const GAIN = 0.97;
/** A change has no promise if it multiplies area times time by more than this. */
const MOST_LOSS = 1.15;
/** The plans that miss the limits and are started from, as a part of the patience, and by how much they may miss. */
const [RIVALS, MOST_EXCESS] = [0.1, 1.5];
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

/** Whether a change has freed something that other factors could put to use. */
function hasPromise(changed: Figures, before: Figures, goal: Goal): boolean {
  if (goal.objective === "area" && goal.times.length === 0) return false;
  const [time, area] = [goal.timeOf(changed) / goal.timeOf(before), changed.area / before.area];
  const freesRam = changed.blockRams < before.blockRams && 2 * before.blockRams > goal.room.blockRams;
  return time * area <= MOST_LOSS && (time < GAIN || area < GAIN || freesRam);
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

  /** The plan with one choice changed, unless the floors rule out `box` under that variant. */
  private changed(
    from: Found,
    changes: LayoutFields,
    box: Box,
    leaders: Leaders,
    allowance: Allowance,
  ): Found | undefined {
    const { goal } = leaders;
    const trial = this.trials.of(from.trial, changes);
    const floor = trial.pins <= goal.room.pins && this.floorsOf(trial).of(box, goal);
    return floor && !leaders.beat(floor) ? trial.price(from.picks, allowance) : undefined;
  }

  /** Changes one choice of each point of a trade-off, and of each new point that this brings. */
  spread(leaders: Leaders, choices: readonly Alternatives[], allowance: Allowance): void {
    const visited = new Set<Found>();
    const next = (): Found | undefined => leaders.all.find((found) => !visited.has(found));
    for (let from = next(); from && !allowance.isSpent; from = next()) {
      visited.add(from);
      for (const choice of choices)
        for (const changes of choice.near(from)) this.changed(from, changes, boxAt(from.picks), leaders, allowance);
    }
  }

  /** Changes one choice at a time, and the factors after it where that has promise, for as long as the plan improves. */
  private descend(start: Found, leaders: Leaders, choices: readonly Alternatives[], allowance: Allowance): void {
    const { goal } = leaders;
    let best = start;
    for (let before: Found | undefined; before !== best && !allowance.isSpent; ) {
      before = best;
      for (const choice of choices) {
        const from = best;
        for (const changes of choice.near(from)) {
          let found = this.changed(from, changes, from.trial.space.whole, leaders, allowance);
          if (found && hasPromise(found.figures, from.figures, goal))
            found = climb(found, goal, laneModel(this.floorsOf(found.trial), this.shares), allowance.part(CLIMBING));
          if (found && goal.rank(found.figures, best.figures) < 0) best = found;
        }
      }
    }
  }

  /** Descends from the plan that does best, and then from a few that would be better if they kept within the limits. */
  vary(leaders: Leaders, choices: readonly Alternatives[], allowance: Allowance): void {
    const { goal } = leaders;
    const tried = new Set<Found>();
    const isRival = (found: Found): boolean =>
      !leaders.best ||
      (tried.size === 0
        ? found === leaders.best
        : goal.scoreOf(found.figures) < GAIN * goal.scoreOf(leaders.best.figures) &&
          goal.excess(found.figures) < MOST_EXCESS);
    while (tried.size <= RIVALS * allowance.ledger.patience && !allowance.isSpent) {
      const [start] = this.trials.points
        .filter((found) => found.trial.pins <= goal.room.pins && !tried.has(found) && isRival(found))
        .sort((a, b) => goal.rank(a.figures, b.figures));
      if (!start) return;
      tried.add(start);
      this.descend(start, leaders, choices, allowance);
    }
  }

  /** The boxes of every plan that makes some of the choices, under the floors that hold for them all. */
  private boxesFor(leaders: Leaders, choices: readonly Alternatives[], scope: Scope, allowance: Allowance): Boxes {
    const loosest = this.trials.of(scope.base, Object.assign({}, ...choices.map((choice) => choice.loosest)));
    return new Boxes(this.floorsOf(loosest), leaders, allowance.part(BOUNDING), scope);
  }

  /** What the floors alone say of those plans. It takes none of the effort, so that no answer depends on who has asked. */
  bounded(leaders: Leaders, choices: readonly Alternatives[], base: Trial): Outcome {
    const allowance = new Ledger(DEFAULT_EFFORT).allowance(0);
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
