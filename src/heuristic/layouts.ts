import type { Plan } from "../model/graph/document.js";
import type { DefactorError } from "../model/support/diagnostic.js";
import { unlessTooLarge } from "../model/support/limits.js";
import { holdsArray, type LayoutFields } from "../transform/layout.js";
import { beatsPerStep, type Widths, widthsWithin } from "./beats.js";
import type { Goal } from "./goal.js";
import type { Point, Setting } from "./pricer.js";
import { frontOf, type Outcome, Search, workOf } from "./search.js";
import { isFolded } from "./space.js";
import { type Found, type Trial, Trials, type Variant, variantOf } from "./trials.js";
import { Attempts } from "./tuning/attempts.js";
import { tune } from "./tuning/tune.js";

export interface Result<T extends Outcome> {
  /** With the outcome of its own trial. */
  readonly best: (Found & { readonly outcome: T }) | undefined;
  readonly isProven: boolean;
  readonly lowerBound: number;
}

/** The search for factors under one layout. */
interface Searched {
  readonly trial: Trial;
  readonly search: Search;
}

/** Makes the choices beside the factors that the request leaves open: ports, storage, and then rates. All share one effort. */
export class Layouts {
  private readonly trials: Trials;
  private readonly searches = new Map<Trial, Search>();
  private readonly widths: Widths;
  /** What was done before the present effort began. */
  private before = { plans: 0, work: 0 };

  /** `pins` is how many the ports may have. */
  constructor(
    readonly setting: Omit<Setting, "layout">,
    private readonly given: LayoutFields,
    pins: number,
  ) {
    const { elementsPerBeat, interface: form = "plain", rootFactor = 1, widenPorts } = given;
    const isOpen = elementsPerBeat === undefined && rootFactor === 1 && !widenPorts;
    this.widths = isOpen ? widthsWithin(setting.space.graph, pins, form) : { choices: [elementsPerBeat] };
    this.trials = new Trials(setting);
  }

  get evaluated(): number {
    return this.trials.evaluated;
  }

  get work(): number {
    return this.trials.work;
  }

  get points(): Found[] {
    return this.trials.points;
  }

  /** Why a plan could not be priced, if one could not. */
  get refusal(): DefactorError | undefined {
    return this.trials.all.find(({ pricer }) => pricer.refusal)?.pricer.refusal;
  }

  /** Gives the searches that follow the whole effort again. */
  renew(): void {
    this.before = { plans: this.evaluated, work: this.work };
  }

  /** Undefined if the effort is spent, or if a layout after the first is too large to price. */
  private searchOf(variant: Variant, goal: Goal): Searched | undefined {
    const { effort } = this.setting;
    const [trial, spent] = [this.trials.of(variant), this.evaluated - this.before.plans];
    const known = this.searches.get(trial);
    known?.renew(spent);
    if (known) return { trial, search: known };
    if (spent >= effort || this.work - this.before.work >= workOf(effort)) return undefined;
    const begin = (): Search => new Search(trial.pricer.setting, goal, spent, trial.pricer);
    const search = this.searches.size > 0 ? unlessTooLarge(begin) : begin();
    if (search) this.searches.set(trial, search);
    return search && { trial, search };
  }

  /** The storages to turn to when no plan meets the goal under `auto`, by what the plans had too much of. */
  private otherStorages({ room }: Goal): Plan["storage"][] {
    const { space, target } = this.setting;
    const points = this.points.filter(({ trial }) => trial.fields.storage === undefined && trial.pins <= room.pins);
    const hasRam = room.blockRams > 0 || target.fabric.blockRamShapes.length === 0;
    const isTooLarge = points.some(({ figures }) => figures.total > room.area);
    return [
      ...(points.some(({ figures }) => figures.blockRams > room.blockRams) ? (["registers"] as const) : []),
      ...(isTooLarge && hasRam && space.graph.nodes.some(holdsArray) ? (["ram"] as const) : []),
    ];
  }

  /**
   * Has `visit` search each layout that is worth it, and say whether to go on to wider ports. After each storage, `conclude` says whether the goal is met. Gives a bound on the
   * objective of the plans in the layouts that were not searched.
   */
  private explore(
    goal: Goal,
    visit: (searched: Searched, goal: Goal) => boolean,
    conclude: (searched: readonly Trial[]) => boolean,
  ): number {
    const { choices, leastBeats } = this.widths;
    let unseen = Infinity;
    const isMetUnder = (storage: Plan["storage"]): boolean => {
      const trials: Trial[] = [];
      for (const [position, elementsPerBeat] of choices.entries()) {
        const searched = this.searchOf({ ...this.setting, fields: { ...this.given, elementsPerBeat, storage } }, goal);
        if (!searched && position === 0) unseen = 0;
        if (!searched) break;
        trials.push(searched.trial);
        const own = goal.withPins(searched.trial.pins);
        if (position === 0 && leastBeats !== undefined)
          unseen = Math.min(unseen, searched.search.boundWithBeats(own, leastBeats));
        if (!visit(searched, own)) break;
      }
      return conclude(trials);
    };
    if (!isMetUnder(this.given.storage) && this.given.storage === undefined)
      for (const storage of this.otherStorages(goal)) isMetUnder(storage);
    return unseen;
  }

  /** The best plan after the choices of rates have been tried, if it is one of theirs. They need a reason: a rate, a clock, cycles to spare, or no plan yet. */
  private tuned(goal: Goal, trials: readonly Trial[], plain: Found | undefined): Found | undefined {
    const { effort, limits, space, clockNs } = this.setting;
    const hasCyclesToSpare = goal.times.length > 0 && isFolded(plain?.picks);
    if (plain && !goal.limitsRate && clockNs === undefined && !hasCyclesToSpare) return undefined;
    let attempts: Attempts | undefined;
    for (const trial of trials) {
      const folded = trial.pricer.points.find(({ picks }) => picks.join() === space.whole.lo.join());
      if (!folded) continue;
      attempts ??= new Attempts(this.trials, goal, this.before.plans + effort, effort, folded.figures.periodNs, plain);
      const isInTime = beatsPerStep(space.graph, trial.pricer.setting.layout) <= attempts.mostCycles(1);
      if (!isInTime && trial !== trials.at(-1)) continue;
      tune(attempts, { ...folded, trial }, this.given, limits);
      if (attempts.best) break;
    }
    return attempts?.best === plain ? undefined : attempts?.best;
  }

  /** If not `isThorough`, the choices of rates are tried only where the factors alone meet no goal. */
  best<T extends Outcome>(goal: Goal, run: (search: Search, goal: Goal) => T, isThorough = true): Result<T | Outcome> {
    let best: Result<T | Outcome>["best"];
    const outcomes: Outcome[] = [];
    const isBetter = (point: Point | undefined): point is Point =>
      point !== undefined && (!best || goal.compare(point.figures, best.figures) < 0);
    const visit = ({ trial, search }: Searched, own: Goal): boolean => {
      const { fields } = trial;
      const isWider = fields.elementsPerBeat !== this.widths.choices[0];
      // Where nothing had to be unfolded, wider ports have no unfolding to spare. They must be smaller as they are.
      const isLeast = goal.objective === "area" && isFolded(best?.picks);
      if (isWider && isLeast && !isBetter(search.base)) return false;
      const outcome = run(search, own);
      outcomes.push(outcome);
      if (!isBetter(outcome.best)) return best === undefined;
      best = { ...outcome.best, trial, outcome };
      return true;
    };
    const conclude = (trials: readonly Trial[]): boolean => {
      const tuned = isThorough || !best ? this.tuned(goal, trials, best) : undefined;
      if (!tuned) return best !== undefined;
      // The bounds then speak of the plans that make the same choices, too.
      const search = this.searchOf(variantOf(tuned.trial), goal)?.search;
      const outcome = search?.exact(goal.withPins(tuned.trial.pins)) ?? { best: tuned, isProven: false, lowerBound: 0 };
      outcomes.push(outcome);
      best = { ...(outcome.best ?? tuned), trial: tuned.trial, outcome };
      return true;
    };
    const unseen = this.explore(goal, visit, conclude);
    const reached = best?.figures[goal.objective] ?? Infinity;
    const isSettled = ({ isProven, lowerBound }: Outcome): boolean => isProven || lowerBound > reached;
    return {
      best,
      isProven: outcomes.every(isSettled) && (unseen === Infinity || unseen > reached),
      lowerBound: Math.min(unseen, ...outcomes.map(({ lowerBound }) => lowerBound)),
    };
  }

  /** The best of the plans that are priced already, in whatever layout. */
  known(goal: Goal): Found | undefined {
    const meeting = this.points.filter(({ figures, trial }) => goal.withPins(trial.pins).meets(figures));
    return meeting.sort((a, b) => goal.compare(a.figures, b.figures))[0];
  }

  pareto(goal: Goal): { points: Found[]; isComplete: boolean } {
    let [front, isComplete]: [Found[], boolean] = [[], true];
    const visit = ({ trial, search }: Searched, own: Goal): boolean => {
      const found = search.pareto(own);
      front = frontOf([...front, ...found.points.map((point) => ({ ...point, trial }))]);
      isComplete &&= found.isComplete;
      return front.length === 0 || front.some((point) => point.trial === trial);
    };
    const conclude = (trials: readonly Trial[]): boolean => {
      const tuned = this.tuned(goal, trials, front[0]);
      const searched = tuned && this.searchOf(variantOf(tuned.trial), goal);
      if (tuned) front = frontOf([...front, tuned]);
      if (searched) visit(searched, goal.withPins(searched.trial.pins));
      return front.length > 0;
    };
    const unseen = this.explore(goal, visit, conclude);
    return { points: front, isComplete: isComplete && unseen === Infinity };
  }
}
