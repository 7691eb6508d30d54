import type { Figures } from "../estimate/estimate.js";
import { at, maxOf } from "../model/collections.js";
import { enclosing } from "../model/graph.js";
import type { Floors } from "./floors.js";
import { figuresFrom, Goal } from "./goal.js";
import type { Allowance, Point } from "./pricer.js";
import type { Dimension, Picks, Space } from "./space.js";

// The AAA heuristic: unfold the frontier that pays least area for each useful nanosecond, until the limit is met.

export interface Move extends Point {
  /** Area paid for each unit of time gained, counting none beyond the limit. */
  readonly cost: number;
}

/** With this many stages, candidates are compared by the stages' tables, and only the move that is made is priced. */
const MANY_STAGES = 8;
/** A factor is not tried if it would miss the limit even at this part of the present period. */
const HOPEFUL_PERIOD = 0.5;
/** With no limit on time, how many larger factors of a frontier are tried before it is given up. */
const MOST_TRIES = 8;

export class Greedy {
  readonly moves: Move[] = [];
  private readonly limit: number;
  private readonly unlimited: Goal;

  constructor(
    private readonly space: Space,
    private readonly goal: Goal,
    private readonly floors: Floors,
    private readonly allowance: Allowance,
    public current: Point,
  ) {
    this.limit = goal.objective === "area" ? (goal.times[0]?.[1] ?? 1) : 0;
    this.unlimited = new Goal({}, undefined, goal.pins);
  }

  /** The figure to bring down. Several limits are put in the unit of the first, and the worst one counts. */
  private timeOf(figures: Figures): number {
    const { goal, limit } = this;
    if (limit === 0) return figures.latencyNs;
    return (
      limit *
      maxOf(
        goal.times,
        ([name, most]) => figures[name] / most,
        goal.meetsClock(figures) ? 0 : figures.criticalPathNs / figures.periodNs,
      )
    );
  }

  private cyclesOf(picks: Picks): number {
    return this.floors.cycles.of(this.space.factors(picks));
  }

  private figuresOf(picks: Picks): Figures | undefined {
    const isPredicted = (this.floors.tables?.stages.length ?? 0) > MANY_STAGES;
    return isPredicted
      ? this.floors.predict(picks, this.current, this.unlimited)
      : this.allowance.price(picks)?.figures;
  }

  private moveTo(picks: Picks, figures: Figures | undefined): Move | undefined {
    const before = this.timeOf(this.current.figures);
    if (!figures || !this.goal.fits(figures) || this.timeOf(figures) >= before) return undefined;
    return {
      picks,
      figures,
      cost: (figures.area - this.current.figures.area) / (before - Math.max(this.timeOf(figures), this.limit)),
    };
  }

  /** Of `count` plans, each unfolded further than the last: the first that meets the limit, or else the furthest that helps. */
  private moveAlong(count: number, planAt: (step: number) => Picks): Move | undefined {
    const { figures } = this.current;
    const cycles = this.cyclesOf(this.current.picks);
    if (count === 0 || (cycles === figures.interval && cycles > 1 && this.cyclesOf(planAt(count - 1)) === cycles))
      return undefined;
    const attempt = (step: number): Move | undefined => this.moveTo(planAt(step), this.figuresOf(planAt(step)));
    if (this.limit === 0) {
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
      if (this.timeOf(figuresFrom(0, this.cyclesOf(planAt(middle)), period)) <= this.limit) beyond = middle;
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
    const { space, current } = this;
    const rankOf = ({ frontier }: Dimension): number => enclosing(frontier.body).length;
    for (let rank = maxOf(space.dimensions, rankOf); rank > 0; rank--) {
      const inGroup = (dimension: Dimension): boolean => rankOf(dimension) >= rank;
      const room = maxOf(
        space.dimensions.entries(),
        ([position, dimension]) =>
          inGroup(dimension) ? Math.ceil(dimension.frontier.repeat / dimension.factor(at(current.picks, position))) : 1,
        1,
      );
      const move = this.moveAlong(room - 1, (step) => space.scaled(current.picks, step + 2, inGroup));
      if (move) return move;
    }
    return undefined;
  }

  private candidates(): Move[] {
    const { picks } = this.current;
    const moves = this.space.dimensions.flatMap(({ choices }, position) => {
      const next = at(picks, position) + 1;
      return this.moveAlong(choices - next, (step) => picks.with(position, next + step)) ?? [];
    });
    return moves.sort((a, b) => a.cost - b.cost);
  }

  /** Makes a move if it really helps. */
  private make(candidate: Move | undefined): boolean {
    const move = candidate && this.moveTo(candidate.picks, this.allowance.price(candidate.picks)?.figures);
    if (!move) return false;
    this.moves.push(move);
    this.current = move;
    return true;
  }

  run(): void {
    while (this.timeOf(this.current.figures) > this.limit && !this.allowance.isSpent) {
      if (!this.candidates().some((candidate) => this.make(candidate)) && !this.make(this.groupMove())) return;
    }
  }

  /** Ends on a plan that was found another way, because the moves did not reach the goal. */
  jumpTo(point: Point): void {
    this.moves.push({ ...point, cost: this.moveTo(point.picks, point.figures)?.cost ?? 0 });
    this.current = point;
  }
}
