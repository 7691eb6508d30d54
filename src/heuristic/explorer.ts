import type { Target } from "../estimate/targets/target.js";
import { remember, sure } from "../model/support/collections.js";
import type { Limits } from "../model/support/limits.js";
import { type LayoutFields, layoutFieldsOf } from "../transform/layout.js";
import { beatsPerStep, type Widths, widthsWithin } from "./beats.js";
import { type Basis, basisOf } from "./bounds/floors.js";
import { bitsInCell, type LiveData, ramBitsIn } from "./bounds/live-data.js";
import { type Alternatives, type Choice, type ChoiceName, choicesFor } from "./choices.js";
import { type Allowance, DEFAULT_EFFORT, Ledger } from "./effort.js";
import type { Goal } from "./goal.js";
import type { Move } from "./greedy.js";
import { type Axes, Leaders } from "./leaders.js";
import { bestOffChip, busPinsFor, mayGainOffChip } from "./off-chip.js";
import { boundOf, type Outcome } from "./outcome.js";
import { Search } from "./search.js";
import { isFolded, type Space } from "./space.js";
import type { Found, Trial } from "./trial.js";
import { Trials } from "./trials.js";
import { Attempts } from "./tuning/attempts.js";
import { tune } from "./tuning/tune.js";
import { Variants } from "./variants.js";

/** Parts of an effort's work: for changing one choice at a time, and for trying them all. */
const [VARYING, PROVING] = [0.2, 0.04];

/** And for all of a search with external arrays, where the bus leaves little to gain by unfolding. */
const OFF_CHIP = 0.15;
/** And for staying on the chip, where the folded design takes so many times the room that there is. */
const [HOPELESS, OVERFULL] = [0.01, 2];

export interface Task {
  readonly space: Space;
  readonly target: Target;
  readonly clockNs: number | undefined;
  /** The fields that the request has fixed. */
  readonly given: LayoutFields;
  /** The most DSP blocks, where that is limited. Products beyond them go into logic. */
  readonly dsps: number | undefined;
  /** Whether arrays may leave the chip, beside those that are given. */
  readonly mayUseExternal: boolean;
  /** How many the ports and the bus may have. */
  readonly pins: number;
  readonly limits: Limits;
  readonly effort: number;
  /** Called after each plan that is priced. */
  onPlan(): void;
  shouldStop?: (() => boolean) | undefined;
}

/** What is proven of a search's leaders. */
export interface Proof {
  /** No plan that might beat them scores less. Infinity if there is none. */
  readonly bound: number;
  /** The choices that this leaves out. It covers their defaults, and those that the best plan makes. */
  readonly outside: readonly ChoiceName[];
}

/** Searches a request's whole space: ports, factors and every other choice. All its searches share the plans that they price. */
export class Explorer {
  readonly trials: Trials;
  readonly ledger: Ledger;
  private readonly widths: Widths;
  private readonly basis: Basis;
  private readonly searches = new Map<Trial, Search>();
  private across: { readonly variants: Variants; readonly choices: readonly Choice[] } | undefined;
  private interim: { readonly trial: Trial; readonly goal: Goal; readonly bound: number } | undefined;
  /** The plans that were priced before the present effort began. */
  private plansBefore: number;
  private readonly isOffChip: boolean;

  /** It goes on with the plans and the work of `earlier`. */
  constructor(
    readonly task: Task,
    private readonly earlier?: Explorer,
  ) {
    const { space, target, limits, given } = task;
    const { elementsPerBeat, interface: form = "plain", rootFactor = 1, widenPorts } = given;
    const isOpen = elementsPerBeat === undefined && rootFactor === 1 && !widenPorts;
    const busPins = busPinsFor(space.graph, given);
    this.isOffChip = busPins > 0;
    this.plansBefore = earlier?.plansBefore ?? 0;
    this.widths = isOpen ? widthsWithin(space.graph, task.pins - busPins, form) : { rungs: [elementsPerBeat] };
    this.trials = earlier?.trials ?? new Trials(target, limits, task.onPlan);
    this.ledger = earlier?.ledger ?? new Ledger(task.effort, task.shouldStop);
    this.basis = basisOf(space, this.trials);
  }

  /** Gives the searches that follow the whole effort again. */
  renew(): void {
    this.plansBefore = this.ledger.plans;
  }

  get liveData(): LiveData | undefined {
    return this.task.mayUseExternal || this.isOffChip ? undefined : this.basis.liveData;
  }

  /** Whether there is work enough to price the factors' every plan. Only a search can tell. */
  get isSmall(): boolean {
    return this.first.isSmall;
  }

  leadersFor(goal: Goal, axes?: Axes): Leaders {
    return new Leaders(goal, this.trials.points, axes);
  }

  private trialAt(elementsPerBeat: LayoutFields["elementsPerBeat"]): Trial {
    const { given, space, clockNs, dsps } = this.task;
    return this.trials.of({ fields: given, space, clockNs }, { elementsPerBeat, dsps });
  }

  private get narrowest(): Trial {
    return this.trialAt(this.widths.rungs[0]);
  }

  private searchOf(trial: Trial, goal: Goal, allowance: Allowance): Search {
    return remember(this.searches, trial, () => new Search(trial, this.basis, goal, allowance));
  }

  /** The search under the narrowest ports, with the default of every other choice. */
  private get first(): Search {
    return sure(this.searches.values().next().value);
  }

  private get choices(): readonly Choice[] {
    return this.across?.choices ?? [];
  }

  private get ports(): Alternatives[] {
    return this.widths.others ? [this.widths.others] : [];
  }

  /** Where the factors alone can be proven and another variant's could not, a guess is not worth that proof. */
  private get isPrecise(): boolean {
    const { floors, isSmall } = this.first;
    return !floors.isBlunt && !isSmall;
  }

  /** Then even the narrowest ports need too many, and no other choice can help. */
  private lacksPins(goal: Goal): boolean {
    return this.first.trial.pins > goal.room.pins;
  }

  /** Has `visit` search each width of the ports, until one brings no new leader. */
  private eachWidth(leaders: Leaders, allowance: Allowance, visit: (search: Search) => Outcome): Map<Search, Outcome> {
    const { goal } = leaders;
    const searched = new Map<Search, Outcome>();
    for (const [rung, elementsPerBeat] of this.widths.rungs.entries()) {
      if (rung > 0 && allowance.isSpent) break;
      const trial = this.trialAt(elementsPerBeat);
      const search = this.searchOf(trial, goal, allowance);
      const { base } = search;
      if (!base && trial.isKnown(trial.space.whole.lo)) {
        if (rung === 0) throw sure(this.trials.refusal);
        break;
      }
      const { given, target } = this.task;
      const choices = () => choicesFor(trial, base?.figures.interval ?? 1, given, target, this.ports.length > 0);
      this.across ??= { variants: new Variants(this.trials, this.basis, search.shares), choices: choices() };
      const hasLeader = (): boolean => leaders.all.some((leader) => leader.trial === trial);
      // Where nothing had to be unfolded, wider ports have no unfolding to spare. They must be smaller as they are.
      if (rung > 0 && !leaders.axes && goal.objective === "area" && isFolded(leaders.best?.picks) && !hasLeader())
        break;
      searched.set(search, visit(search));
      if (leaders.best && !hasLeader()) break;
    }
    return searched;
  }

  /** Tries the choices of rates where they have a reason: a rate, a clock, cycles to spare, or no plan yet. */
  private tuneRates(leaders: Leaders, searches: readonly Search[], allowance: Allowance): void {
    const { goal, best: plain } = leaders;
    const { limits, space, clockNs, given } = this.task;
    const isUnhurried = goal.objective === "area" && (goal.times.length > 0 ? isFolded(plain?.picks) : !this.isPrecise);
    if (plain && !goal.limitsRate && clockNs === undefined && !isUnhurried) return;
    let attempts: Attempts | undefined;
    for (const { base, trial } of searches) {
      if (!base) continue;
      attempts ??= new Attempts(this.trials, goal, allowance, base.figures.periodNs, plain);
      const isInTime = beatsPerStep(space.graph, trial.layout) <= attempts.mostCycles(1);
      if (!isInTime && trial !== searches.at(-1)?.trial) continue;
      tune(attempts, base, given, limits);
      if (attempts.best) break;
    }
  }

  /** Tries the choices beside the factors, and then searches the factors under those of the best plan. */
  private moveAcross(leaders: Leaders, searched: readonly Search[], allowance: Allowance): Outcome[] {
    if (this.lacksPins(leaders.goal)) return [];
    const { variants } = sure(this.across);
    const choices = [...this.choices, ...this.ports];
    // The floors know nothing of wider ports or of a clock of the search's own, which a limit on the rate may bring.
    const nobody = new Leaders(leaders.goal.limitsRate ? leaders.goal.fastest() : leaders.goal, []);
    if (!leaders.best && boundOf([variants.bounded(nobody, choices, this.first.trial)], nobody) === Infinity) return [];
    this.tuneRates(leaders, searched, allowance);
    const isTuned = leaders.best?.trial !== this.first.trial;
    const varying = allowance.part(isTuned || !this.isPrecise ? VARYING : 0, 1);
    if (!leaders.axes || !leaders.best) variants.vary(leaders, choices, varying);
    if (leaders.axes) variants.spread(leaders, choices, varying);
    const trial = leaders.best?.trial;
    if (!trial || searched.some((search) => search.trial === trial)) return [];
    const search = allowance.isSpent ? undefined : this.searchOf(trial, leaders.goal, allowance);
    const outcome = leaders.axes ? search?.pareto(leaders, allowance) : search?.exact(leaders, allowance);
    return [outcome ?? variants.bounded(leaders, [], trial)];
  }

  /**
   * Extends the outcomes' proof over every width of the ports, and then over each choice that it can. If it `mayNarrow`,
   * the others stay outside it. Otherwise their floors stand in for them, however low.
   */
  private prove(leaders: Leaders, searched: readonly Outcome[], whole: Allowance, mayNarrow: boolean): Proof {
    if (this.lacksPins(leaders.goal)) return { bound: Infinity, outside: [] };
    const { variants } = sure(this.across);
    const [base, allowance] = [this.first.trial, whole.part(this.isPrecise ? 0 : PROVING)];
    const isLean = searched.some((outcome) => outcome.isLean);
    const outcomes = [...searched];
    const covered = [...this.ports];
    const covers = (choices: readonly Alternatives[]): boolean =>
      variants.exhaust(leaders, choices, { base, isLean, bound: boundOf(outcomes, leaders) }, allowance);
    if (covered.length > 0 && !covers(covered)) outcomes.push(variants.bounded(leaders, covered, base));
    // A better plan is likelier to make one choice than several, so those get their share of the work first.
    for (const choice of this.choices.filter(({ isCheap }) => isCheap)) covers([...covered, choice]);
    const isLeftOut = (choice: Choice): boolean => {
      const isCovered = covers([...covered, choice]);
      if (isCovered) covered.push(choice);
      return !isCovered;
    };
    const coarse = this.choices.filter(({ parent }) => !parent).filter(isLeftOut);
    const fine = this.choices
      .filter(({ parent }) => parent && coarse.every(({ name }) => name !== parent))
      .filter(isLeftOut);
    const names = (choices: readonly Choice[]): ChoiceName[] => choices.map(({ name }) => name);
    if (mayNarrow)
      return {
        bound: boundOf(outcomes, leaders),
        outside: [...(isLean ? (["idle lanes"] as const) : []), ...names([...coarse, ...fine])],
      };
    if (isLean || coarse.length > 0) outcomes.push(variants.bounded(leaders, [...covered, ...coarse], base));
    return { bound: boundOf(outcomes, leaders), outside: names(fine) };
  }

  private get allowance(): Allowance {
    const whole = this.ledger.allowance(this.plansBefore);
    return this.isOffChip ? whole.part(OFF_CHIP) : whole;
  }

  /** Searches again with the external arrays and the tiles that seem best, if that may help. */
  private leaveChip(leaders: Leaders, proof: Proof): Proof {
    const { task, isOffChip } = this;
    const { mayUseExternal, given } = task;
    const outside = new Set(proof.outside);
    let { bound } = proof;
    const mayRetile = isOffChip && given.tileWords === undefined && !this.earlier;
    if ((mayUseExternal && mayGainOffChip(leaders, task.target)) || (mayRetile && !leaders.best)) {
      this.renew();
      const found = bestOffChip(this.narrowest, mayUseExternal, this.trials, leaders.goal, this.allowance);
      const { storage, tileWords } = found?.trial.fields ?? {};
      const changed = { ...task, given: layoutFieldsOf({ ...given, storage, tileWords }), mayUseExternal: false };
      const other = found && new Explorer(changed, this).explore(leaders);
      bound = Math.min(bound, other?.bound ?? Infinity);
      for (const name of other?.outside ?? []) outside.add(name);
    }
    if (mayUseExternal) outside.add("external");
    else if (mayRetile) outside.add("tileWords");
    return { bound, outside: [...outside] };
  }

  /** Finds the best leaders that the effort allows. */
  explore(leaders: Leaders): Proof {
    const { allowance } = this;
    this.searchOf(this.narrowest, leaders.goal, allowance);
    const share = this.isHopeless(leaders.goal) ? HOPELESS : 1;
    return this.leaveChip(leaders, this.exploreAsGiven(leaders, allowance.part(share)));
  }

  /**
   * Whether the folded design's memories are far too large for a goal. Unless arrays may leave the chip, they must also
   * be too large for its logic. That is no proof, but unfolding seldom stores less. Only a search can tell.
   */
  isHopeless(goal: Goal): boolean {
    const { target, mayUseExternal } = this.task;
    const [{ room }, folded] = [goal, this.first.base];
    if (!folded || folded.figures.blockRams <= OVERFULL * (1 + room.blockRams)) return false;
    return mayUseExternal || folded.storedBits > OVERFULL * (ramBitsIn(target, goal) + room.area * bitsInCell(target));
  }

  /** A plan that would meet a goal if arrays could leave the chip. It takes none of this search's effort. */
  planOffChip(goal: Goal): Found | undefined {
    const { target, limits, shouldStop } = this.task;
    const trials = new Trials(target, limits, () => {});
    const found = bestOffChip(
      trials.of(this.narrowest),
      true,
      trials,
      goal,
      new Ledger(DEFAULT_EFFORT, shouldStop).allowance(0),
    );
    return found && goal.accepts(found) ? found : undefined;
  }

  private exploreAsGiven(leaders: Leaders, allowance: Allowance): Proof {
    const searched = this.eachWidth(leaders, allowance, (search) => {
      if (leaders.axes) return search.pareto(leaders, allowance);
      // The greedy moves come first, so the exact search is never worse than they are.
      search.greedy(leaders.goal, allowance);
      return search.exact(leaders, allowance);
    });
    const own = this.moveAcross(leaders, [...searched.keys()], allowance);
    // Less effort may give a lower bound, but never a narrower proof.
    const proof = this.prove(leaders, [...searched.values(), ...own], allowance, this.task.effort >= DEFAULT_EFFORT);
    // A search that was stopped has halved no boxes, so the floors alone say more.
    const isCutShort = this.ledger.isStopped() && !leaders.axes && leaders.best?.trial.clockNs === this.task.clockNs;
    return isCutShort ? { ...proof, bound: Math.max(proof.bound, this.boundSoFar(leaders) ?? 0) } : proof;
  }

  /** The plan that the AAA heuristic ends on. The leaders may be better, and the proof is theirs. */
  exploreGreedily(leaders: Leaders): Proof & { best: Found | undefined; moves?: () => Move[] } {
    const { allowance } = this;
    const { goal } = leaders;
    const ends: { best: Found; moves: () => Move[] }[] = [];
    const searched = this.eachWidth(leaders, allowance, (search) => {
      const { trial } = search;
      const greedy = search.greedy(goal, allowance);
      const reached = greedy && trial.price(greedy.current.picks, allowance);
      // The moves can end in a corner, and "infeasible" must mean that there is no plan at all.
      const outcome = reached && goal.accepts(reached) ? undefined : search.exact(leaders, allowance);
      const best = outcome ? leaders.best : reached;
      if (best?.trial === trial) {
        if (outcome) greedy?.jumpTo(best);
        ends.push({ best, moves: () => greedy?.moves() ?? [] });
      }
      return outcome ?? search.bounded(leaders, allowance);
    });
    const [end] = ends.sort((a, b) => goal.compare(a.best.figures, b.best.figures));
    const own = end ? [] : this.moveAcross(leaders, [...searched.keys()], allowance);
    const proof = this.prove(leaders, [...searched.values(), ...own], allowance, false);
    return { ...(end ? proof : this.leaveChip(leaders, proof)), ...(end ?? { best: leaders.best }) };
  }

  /** A bound on the plans that a search is likely to end among, from floors alone. */
  boundSoFar({ goal, best }: Leaders): number | undefined {
    const { across, interim } = this;
    if (!across || !best) return undefined;
    const { trial } = best;
    if (this.isPrecise && trial === this.first.trial) return this.first.rootBound(goal, this.allowance);
    if (interim?.trial === trial && interim.goal === goal) return interim.bound;
    const choices = [...this.choices.filter(({ name }) => !name.startsWith("bitsPerCycle")), ...this.ports];
    const nobody = new Leaders(goal, []);
    this.interim = { trial, goal, bound: boundOf([across.variants.bounded(nobody, choices, trial)], nobody) };
    return this.interim.bound;
  }
}
