import { maxOf } from "../model/support/collections.js";
import type { Suggestion } from "./bounds/chain-bound.js";
import type { Floors } from "./bounds/floors.js";
import type { Allowance } from "./effort.js";
import { figuresFrom, type Goal } from "./goal.js";
import type { Leaders } from "./leaders.js";
import { boxAt, type Picks } from "./space.js";
import type { Trial } from "./trial.js";

const MOST_SUGGESTIONS = 16;
/** After this many doublings in a row that gain no time, or that do not fit, larger plans are not worth their price. */
const MOST_VAIN_DOUBLINGS = 2;

/** Ways to a first good plan, before any box is halved. */
export class Starts {
  constructor(
    private readonly trial: Trial,
    private readonly floors: Floors,
  ) {}

  /** Everything unfolded alike, twice as far each time. */
  private *doublings(): Generator<Picks> {
    const { space } = this.trial;
    const longest = maxOf(space.whole.hi, Number);
    for (let multiple = 2; multiple < 2 * longest; multiple *= 2) yield space.scaled(space.whole.lo, multiple);
  }

  /** Tries the doublings that the floors allow, in search of any plan that meets the goal. */
  findAny(leaders: Leaders, allowance: Allowance): void {
    const plans = [...this.doublings()];
    for (const picks of plans) {
      // The last plan that there is effort for goes to the one that is likeliest to be in time.
      const own = picks === plans.at(-1) ? allowance : allowance.part(1, 1);
      if (!leaders.best && this.floors.of(boxAt(picks), leaders.goal)) this.trial.price(picks, own);
    }
  }

  /** Tries the doublings until that stops helping, or `isDone`. */
  doubleAll(goal: Goal, allowance: Allowance, isDone: () => boolean): void {
    const [base] = this.trial.points;
    let [least, vain] = [base ? goal.timeOf(base.figures) : Infinity, 0];
    for (const picks of this.doublings()) {
      if (vain >= MOST_VAIN_DOUBLINGS || isDone()) break;
      // Without a first plan, the one that there is effort for goes to the first that can meet the goal.
      if (!base && !this.floors.of(boxAt(picks), goal)) continue;
      const figures = this.trial.price(picks, allowance)?.figures;
      if (figures && goal.fits(figures) && goal.timeOf(figures) < least) [least, vain] = [goal.timeOf(figures), 0];
      else vain++;
    }
  }

  /** Prices the plans that the tables favour, learning from each how much slower than their figures a real plan is. */
  follow(suggestions: readonly Suggestion[], leaders: Leaders, allowance: Allowance): void {
    const { goal } = leaders;
    const open = new Set(
      suggestions.filter(({ figures }) => goal.meets(figures)).sort((a, b) => goal.compare(a.figures, b.figures)),
    );
    let [cyclesOff, periodOff, areaOff] = [0, 0, 0];
    for (let tries = 0; tries < MOST_SUGGESTIONS && !allowance.isSpent; tries++) {
      const isPromising = ({ figures: { area, total, cycles, periodNs } }: Suggestion): boolean => {
        const cost = { total: total + areaOff, weighted: area + areaOff };
        const expected = figuresFrom(cost, cycles + cyclesOff, periodNs + periodOff);
        return goal.meets(expected) && !leaders.beat(expected);
      };
      const next = [...open].find(
        (suggestion) => isPromising(suggestion) && !(this.trial.isKnown(suggestion.picks()) && open.delete(suggestion)),
      );
      const real = next && this.trial.price(next.picks(), allowance)?.figures;
      if (!next || !real) return;
      [cyclesOff, periodOff, areaOff] = [
        real.cycles - next.figures.cycles,
        real.periodNs - next.figures.periodNs,
        real.area - next.figures.area,
      ];
    }
  }

  /** Prices those that no other beats on both area and latency. */
  span(suggestions: readonly Suggestion[], allowance: Allowance): void {
    let least = Infinity;
    const byArea = suggestions.toSorted(
      (a, b) => a.figures.area - b.figures.area || a.figures.latencyNs - b.figures.latencyNs,
    );
    for (const { figures, picks } of byArea) {
      if (figures.latencyNs < least) this.trial.price(picks(), allowance);
      least = Math.min(least, figures.latencyNs);
    }
  }
}
