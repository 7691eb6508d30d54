import { areaOf, type Cost, NO_COST } from "../../estimate/area.js";
import type { Priced } from "../../estimate/price.js";
import { mapDraft } from "../../estimate/price.js";
import { Timer } from "../../estimate/timing.js";
import type { Facts } from "../../model/analysis/design.js";
import { COMMON_ZONE, outermostUnpinned } from "../../model/analysis/zones.js";
import { enclosing, type Frontier, finalOf, type GraphNode, isResult, type Value } from "../../model/graph/graph.js";
import { at, groupBy, maxOf, sumOf, sure, times } from "../../model/support/collections.js";
import { Meter } from "../../model/support/meter.js";
import type { Allowance } from "../effort.js";
import type { Dimension, Picks } from "../space.js";
import type { Trial } from "../trial.js";
import type { CycleFloor } from "./cycle-floor.js";
import { ownDelays, throughPathOf } from "./through-path.js";

// Each zone is priced once for each of its own choices. As zones do not affect each other, one circuit prices a
// choice of every zone at once, so a chain of 30 frontiers with 9 choices each takes 9 circuits and not 9^30.

/** One choice of a zone's factors. */
export interface Row {
  /** For the zone's own dimensions. */
  readonly picks: Picks;
  /** As a search weighs it, and as a device holds it. */
  readonly area: number;
  readonly total: number;
  /** No plan with this choice has a shorter period, or fewer cycles. */
  readonly ownNs: number;
  readonly ownCycles: number;
  /** Its terms of two sums, which the period and the cycles of a plan are no less than. */
  readonly throughNs: number;
  readonly chainCycles: number;
}

export interface ZoneTable {
  readonly zone: number;
  /** Positions in the space's dimensions. */
  readonly dimensions: readonly number[];
  readonly rows: readonly Row[];
}

export interface Tables {
  readonly zones: readonly ZoneTable[];
  /** Whether the factors with idle lanes are left out. */
  readonly isLean: boolean;
  /** A step takes at least `runs` x (1 + the sum of `chainCycles`). */
  readonly runs: number;
  /** The same with a longer through path, which takes more work to find. It holds only for plans of `leastArea` or more. */
  sharpened(leastArea: number): Tables;
}

/** Without idle lanes, and with them. */
const [MOST_LEAN_ROWS, MOST_ROWS] = [100, 256];
/** The part of a search's work that the rows with idle lanes may take. */
const IDLE_SHARE = 0.01;
/** Among how many bits of each seam a sharpened through path chooses. */
const BROAD_PATH = 6;

/** Zones that wait for each other in turn: for each, the entry and the result that the chain goes through. */
function longestChain(
  facts: Facts,
  cycles: CycleFloor,
  choices: ReadonlyMap<Frontier, readonly (readonly number[])[]>,
  base: readonly number[],
) {
  cycles.of(base);
  const baseTimes = new Map(facts.graph.values.map((value) => [value, cycles.timeOf(value)]));
  const latest = (values: readonly Value[]): Value | undefined =>
    values.reduce<Value | undefined>(
      (best, value) =>
        value.region && sure(baseTimes.get(value)) > (best ? sure(baseTimes.get(best)) : 0) ? value : best,
      undefined,
    );
  const runsOf = (value: Value): number => enclosing(value.region).reduce((runs, { repeat }) => runs * repeat, 1);
  const results = [...choices.keys()].flatMap(({ joins, iterates }) => [
    ...joins.map(({ value }) => value),
    ...iterates.map(finalOf),
  ]);
  const weight = (value: Value): number => runsOf(value) * sure(baseTimes.get(value));
  let value: Value | undefined = results.reduce<Value | undefined>(
    (best, other) => (!best || weight(other) > weight(best) ? other : best),
    undefined,
  );
  const runs = value ? runsOf(value) : 1;
  const links = new Map<Frontier, { entry: GraphNode | undefined; result: Value }>();
  while (value) {
    const result: Value = value;
    const { frontier, operands } = result.node;
    if (!isResult(result)) value = frontier || result.node.kind === "delay" ? undefined : latest(operands);
    else {
      const plans = choices.get(sure(frontier));
      if (!plans) break;
      const passes = (entry: GraphNode): boolean =>
        plans.every((factors) => cycles.between(entry, result, factors) >= 0);
      const entries = sure(frontier).entries.filter(passes);
      value = latest(entries.map((entry) => at(entry.operands, 0)));
      links.set(sure(frontier), { entry: entries.find((entry) => entry.operands[0] === value), result });
    }
  }
  return { runs, links };
}

/** All the picks for some dimensions, the least unfolded first. Those with idle lanes come last, if there is room for them. */
function picksFor(dimensions: readonly Dimension[]): { all: Picks[]; lean: number; isWhole: boolean } {
  const combined = (factorsOf: (dimension: Dimension) => number[]): Picks[] =>
    dimensions.reduce<Picks[]>(
      (picks, dimension) => factorsOf(dimension).flatMap((factor) => picks.map((one) => [...one, factor])),
      [[]],
    );
  const lean = combined(({ steps, factorAt }) => times(steps, factorAt));
  const isWhole = dimensions.reduce((count, { frontier }) => count * frontier.repeat, 1) <= MOST_ROWS;
  const every = isWhole ? combined(({ frontier }) => times(frontier.repeat, (step) => step + 1)) : [];
  const all = new Map([...lean, ...every].map((picks) => [picks.join(), picks]));
  return { all: [...all.values()], lean: lean.length, isWhole };
}

/** Undefined if the graph has one zone, or if the allowance runs out. A zone with too many choices has no table. */
export function tabulate(
  trial: Trial,
  facts: Facts,
  cycles: CycleFloor,
  base: Priced,
  allowance: Allowance,
): Tables | undefined {
  const { space, clockNs, layout } = trial;
  const { target, limits } = trial.setting;
  const { numbers } = facts.zones;
  const byZone = groupBy(space.dimensions.keys(), (position) =>
    outermostUnpinned(enclosing(at(space.dimensions, position).frontier.body)),
  );
  const tabled = [[undefined, COMMON_ZONE] as const, ...numbers].flatMap(([frontier, zone]) => {
    const dimensions = (frontier && byZone.get(frontier)) ?? [];
    const own = dimensions.map((position) => at(space.dimensions, position));
    const isFew = own.reduce((count, { steps }) => count * steps, 1) <= MOST_LEAN_ROWS;
    return isFew ? [{ frontier, zone, dimensions, ...picksFor(own) }] : [];
  });
  const [leanRounds, allRounds] = [maxOf(tabled, ({ lean }) => lean), maxOf(tabled, ({ all }) => all.length)];
  if (numbers.size === 0 || leanRounds >= space.leanSize) return undefined;

  const plans = times(allRounds, (round) => {
    const picks = [...space.whole.lo];
    for (const { dimensions, all } of tabled)
      for (const [own, position] of dimensions.entries()) picks[position] = all[round]?.[own] ?? 1;
    return picks;
  });
  const circuits = [base];
  const priceUpTo = (rounds: number): boolean => {
    for (const picks of plans.slice(circuits.length, rounds)) {
      const priced = allowance.isSpent ? undefined : trial.inspect(picks, allowance);
      if (!priced) return false;
      circuits.push(priced);
    }
    return true;
  };
  if (!priceUpTo(leanRounds)) return undefined;
  const largest = maxOf(circuits, ({ meter }) => meter.spent);
  const isWorthIt =
    tabled.every(({ isWhole }) => isWhole) && allRounds - leanRounds <= allowance.part(IDLE_SHARE).plansOf(largest);
  const isLean = !(isWorthIt && priceUpTo(allRounds));
  const zones = tabled.map(({ all, lean, ...zone }) => ({ ...zone, count: isLean ? lean : all.length }));
  // Zones that compete for DSP blocks are not apart.
  const demands = groupBy(
    circuits.flatMap(({ area }) => [...groupBy(area.shares, ({ owner }) => owner.zone)]),
    ([zone]) => zone,
  );
  const mostDsps = sumOf(demands.values(), (own) => maxOf(own, ([, shares]) => sumOf(shares, ({ dsps }) => dsps)));
  const isWhole = zones.length > numbers.size;
  if (mostDsps > (isWhole ? layout.dsps : 0) && layout.dsps < Infinity) return undefined;
  if (circuits.some(({ circuit }) => circuit.fabric.ration)) return undefined;
  // Pipeline registers only add to a circuit, and where they go depends on all the zones.
  const areas = circuits.map(
    ({ area, unstaged }) => (unstaged ? areaOf(mapDraft(unstaged, target, new Meter(limits)), target) : area).ofZone,
  );
  const areaIn = (zone: number, round: number): Cost => at(areas, round).get(zone) ?? NO_COST;

  // Wires are timed as in the smallest design that there can be, since they only get slower.
  const smallest = sumOf(zones, ({ zone, count }) => Math.min(...times(count, (round) => areaIn(zone, round).total)));

  const factors = plans.map((picks) => space.factors(picks));
  const choices = new Map(
    zones.flatMap(({ frontier, count }) => (frontier ? [[frontier, factors.slice(0, count)] as const] : [])),
  );
  const { runs, links } = longestChain(facts, cycles, choices, at(factors, 0));

  const counts = new Map(zones.map(({ zone, count }) => [zone, count]));
  const timed = (area: number, breadth: number): Tables => {
    // With a clock, the period is given.
    const timers =
      clockNs === undefined ? circuits.map(({ timer }) => new Timer(timer.mapped, target.delays, area)) : [];
    const own = timers.map(ownDelays);
    const terms = clockNs === undefined ? throughPathOf(base.timer, timers, counts, breadth) : undefined;
    return {
      runs,
      isLean,
      sharpened: (leastArea) => timed(Math.max(smallest, leastArea), BROAD_PATH),
      zones: zones.map(({ frontier, zone, dimensions, count }) => {
        const link = frontier && links.get(frontier);
        const rows = times(count, (round) => ({
          picks: dimensions.map((position) => at(at(plans, round), position)),
          area: areaIn(zone, round).weighted,
          total: areaIn(zone, round).total,
          ownNs: own[round]?.get(zone) ?? 0,
          ownCycles: frontier
            ? enclosing(frontier.outside).reduce(
                (runs, { repeat }) => runs * repeat,
                cycles.alone(frontier, at(factors, round)),
              )
            : 1,
          throughNs: terms?.get(zone)?.[round] ?? 0,
          chainCycles: link ? cycles.between(link.entry, link.result, at(factors, round)) : 0,
        }));
        return { zone, dimensions, rows };
      }),
    };
  };
  return timed(smallest, 1);
}
