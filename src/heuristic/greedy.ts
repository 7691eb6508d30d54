import { NO_COST } from "../estimate/area.js";
import type { Figures } from "../estimate/estimate.js";
import { enclosing } from "../model/graph/graph.js";
import { at, maxOf } from "../model/support/collections.js";
import type { Floors } from "./bounds/floors.js";
import type { Allowance } from "./effort.js";
import { forecastFrom, type Model } from "./forecast.js";
import { figuresFrom, type Goal } from "./goal.js";
import { type Dimension, type Picks, stepFor } from "./space.js";
import type { Found, Point, Trial } from "./trial.js";

// The AAA heuristic: unfold the frontier that pays least area for each useful nanosecond, until the limit is met.

export interface Move extends Point {
  /** Area paid for each unit of time gained, counting none beyond the limit. */
  readonly cost: number;
}

/** A factor is not tried if it would miss the limit even at this part of the present period. */
const HOPEFUL_PERIOD = 0.5;
/** With no limit on time, how many larger factors of a frontier are tried before it is given up. */
const MOST_TRIES = 8;
/** Where the floors cannot tell how far to go, a move multiplies a factor by at most these: alone, and in a group. */
const [CAUTIOUS_STRIDE, CAUTIOUS_GROUP_STRIDE] = [2, 4];

export class Greedy {
  current: Point;
  /** The plan after each move. */
  readonly path: Picks[] = [];
  private readonly limit: number;
  private readonly trial: Trial;
  private readonly isCautious: boolean;
  private anchor: { readonly point: Point; readonly forecast: (picks: Picks) => Figures } | undefined;

  /** With a `model`, candidates are compared by that, which is far quicker than pricing them. */
  constructor(
    private readonly goal: Goal,
    private readonly floors: Floors,
    private readonly allowance: Allowance,
    private readonly start: Found,
    private readonly model: Model | undefined,
  ) {
    [this.current, this.trial] = [start, start.trial];
    this.limit = goal.objective === "area" ? (goal.times[0]?.[1] ?? 1) : 0;
    this.isCautious = floors.isLoose || (model !== undefined && floors.isBlunt);
  }

  /** The figure to bring down. Several limits are put in the unit of the first, and the worst one counts. */
  private timeOf(figures: Figures): number {
    const { goal, limit } = this;
    if (limit === 0) return goal.timeOf(figures);
    return (
      limit *
      maxOf(
        goal.times,
        ([name, most]) => figures[name] / most,
        goal.meetsClock(figures) ? 0 : figures.criticalPathNs / figures.periodNs,
      )
    );
  }

  private figuresOf(picks: Picks): Figures | undefined {
    const { model, allowance, current } = this;
    if (!model) return this.trial.price(picks, allowance)?.figures;
    if (this.anchor?.point !== current) this.anchor = { point: current, forecast: forecastFrom(model, current) };
    allowance.spend(model.work);
    return this.anchor.forecast(picks);
  }

  private moveTo(picks: Picks, figures: Figures | undefined, from = this.current): Move | undefined {
    const before = this.timeOf(from.figures);
    if (!figures || !this.goal.fits(figures) || this.timeOf(figures) >= before) return undefined;
    return {
      picks,
      figures,
      cost: (figures.area - from.figures.area) / (before - Math.max(this.timeOf(figures), this.limit)),
    };
  }

  /** Of `count` plans, each unfolded further than the last: the first that meets the limit, or else the furthest that helps. */
  private moveAlong(count: number, planAt: (step: number) => Picks): Move | undefined {
    const { figures } = this.current;
    if (this.allowance.isSpent) return undefined;
    const intervalAt = (picks: Picks): number => this.floors.cyclesOf(picks).interval;
    const interval = intervalAt(this.current.picks);
    if (count === 0 || (interval === figures.interval && interval > 1 && intervalAt(planAt(count - 1)) === interval))
      return undefined;
    const attempt = (step: number): Move | undefined => this.moveTo(planAt(step), this.figuresOf(planAt(step)));
    if (this.limit === 0 && !this.isCautious) {
      for (let step = 0; step < Math.min(count, MOST_TRIES); step++) {
        const move = attempt(step);
        if (move) return move;
      }
      return attempt(count - 1);
    }
    const period = this.goal.constraints.clockNs ?? HOPEFUL_PERIOD * figures.periodNs;
    let [first, beyond] = [0, count];
    while (first < beyond) {
      const middle = (first + beyond) >> 1;
      if (
        this.timeOf(
          figuresFrom(NO_COST, this.floors.cyclesOf(planAt(middle)), period, figures.intervalNs / figures.stepNs),
        ) <= this.limit
      )
        beyond = middle;
      else first = middle + 1;
    }
    for (let step = first; step < count && !this.allowance.isSpent; step++) {
      const move = attempt(step);
      if (move && this.timeOf(move.figures) <= this.limit) return move;
    }
    for (let step = count; step > 0; step >>= 1) {
      const move = attempt(step - 1);
      if (move) return move;
    }
    return undefined;
  }

  /** Where no one frontier helps, all those of the deepest rank move together, then those of the next too. */
  private groupMove(): Move | undefined {
    const [{ space }, { current }] = [this.trial, this];
    const rankOf = ({ frontier }: Dimension): number => enclosing(frontier.body).length;
    for (let rank = maxOf(space.dimensions, rankOf); rank > 0; rank--) {
      const inGroup = (dimension: Dimension): boolean => rankOf(dimension) >= rank;
      const room = maxOf(
        space.dimensions.entries(),
        ([position, dimension]) =>
          inGroup(dimension) ? Math.ceil(dimension.frontier.repeat / at(current.picks, position)) : 1,
        1,
      );
      const stride = this.isCautious ? Math.min(room, CAUTIOUS_GROUP_STRIDE) : room;
      const move = this.moveAlong(stride - 1, (step) => space.scaled(current.picks, step + 2, inGroup));
      if (move) return move;
    }
    return undefined;
  }

  private candidates(): Move[] {
    const { picks } = this.current;
    const moves = this.trial.space.dimensions.flatMap((dimension, position) => {
      const next = stepFor(dimension, at(picks, position)) + 1;
      const last = stepFor(dimension, this.isCautious ? CAUTIOUS_STRIDE * at(picks, position) : Infinity);
      return this.moveAlong(last + 1 - next, (step) => picks.with(position, dimension.factorAt(next + step))) ?? [];
    });
    return moves.sort((a, b) => a.cost - b.cost);
  }

  /** Moves until the limit is met or nothing helps, and gives the plans on the way. */
  private descend(most: number): Picks[] {
    const plans: Picks[] = [];
    while (this.timeOf(this.current.figures) > this.limit && !this.allowance.isSpent && plans.length < most) {
      const move = this.candidates()[0] ?? this.groupMove();
      if (!move) break;
      plans.push(move.picks);
      this.current = move;
    }
    return plans;
  }

  run(): void {
    // Where moves are predicted, only the end of a run of them is priced. A run that did not help is tried at half the length.
    for (let most = Infinity; most >= 1; ) {
      const start = this.current;
      const plans = this.descend(most);
      const end = plans.length > 0 ? this.trial.price(this.current.picks, this.allowance) : undefined;
      this.current = start;
      if (end && this.moveTo(end.picks, end.figures)) {
        for (const picks of plans) this.path.push(picks);
        this.current = end;
      } else most = plans.length >> 1;
    }
  }

  /** Ends on a plan that was found another way, because the moves did not reach the goal. */
  jumpTo(point: Point): void {
    this.path.push(point.picks);
    this.current = point;
  }

  /** The moves with their real figures. One that was predicted to help and did not is merged with the next. */
  moves(): Move[] {
    const moves: Move[] = [];
    const end = this.current;
    for (const [position, picks] of this.path.entries()) {
      const figures = this.trial.figuresAt(picks);
      const move = this.moveTo(picks, figures, moves.at(-1) ?? this.start);
      if (position === this.path.length - 1) moves.push(move ?? { picks: end.picks, figures: end.figures, cost: 0 });
      else if (move && this.timeOf(figures) > Math.max(this.limit, this.timeOf(end.figures))) moves.push(move);
    }
    return moves;
  }
}
