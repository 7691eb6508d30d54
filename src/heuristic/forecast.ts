import type { Share } from "../estimate/area.js";
import type { Figures } from "../estimate/estimate.js";
import { enclosing, type Frontier, workplace } from "../model/graph/graph.js";
import { at, groupBy, sumOf } from "../model/support/collections.js";
import type { Floors } from "./bounds/floors.js";
import { figuresFrom } from "./goal.js";
import type { Picks } from "./space.js";
import type { Point } from "./trial.js";

// A cheap model, which only ranks the plans that are worth pricing. No bound rests on it.

/** Figures that are about as far off for one plan as for those near it. */
export interface Model {
  /** What a call takes, in gates. */
  readonly work: number;
  of(picks: Picks): Figures;
}

/** These hold or choose among a whole array, however many lanes there are. */
const HOLDERS = new Set(["fork", "join"]);

/** Each lane takes what the one body of the least unfolded plan takes, and the cycles are the floor's. */
export function laneModel(floors: Floors, folded: readonly Share[]): Model {
  const { space } = floors;
  const shares = folded.filter(({ owner: { node } }) => node && !HOLDERS.has(node.kind));
  const bodies = [...groupBy(shares, ({ owner: { node } }) => node && workplace(node))].map(([region, own]) => ({
    around: enclosing(region ?? null),
    area: sumOf(own, ({ total }) => total),
  }));
  return {
    work: floors.workPerBox,
    of(picks) {
      const factors = space.factors(picks);
      const gained = (lanes: number, { index }: Frontier): number =>
        (lanes * at(factors, index)) / at(space.leastFactors, index);
      const total = sumOf(bodies, ({ around, area }) => area * around.reduce(gained, 1));
      return figuresFrom({ total, weighted: total }, floors.cyclesOf(picks), 1);
    },
  };
}

/** What to expect of the plans near one whose figures are known. */
export function forecastFrom(model: Model, { picks, figures: real }: Point): (picks: Picks) => Figures {
  const there = model.of(picks);
  return (other) => {
    const here = model.of(other);
    const moved = (key: keyof Figures): number => Math.max(0, real[key] + here[key] - there[key]);
    const expected = figuresFrom(
      { total: moved("total"), weighted: moved("area") },
      { cycles: moved("cycles"), interval: moved("interval") },
      moved("periodNs"),
      real.intervalNs / real.stepNs,
    );
    // Fewer lanes are likely to need fewer banks. More may well do with those that there are.
    const blockRams = Math.round(real.blockRams * Math.min(1, expected.total / real.total));
    return { ...expected, blockRams, dsps: real.dsps, sprams: real.sprams };
  };
}
