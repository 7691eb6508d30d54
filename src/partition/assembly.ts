import type { Circuit } from "../circuit/netlist.js";
import { durationNs, type Figures } from "../estimate/estimate.js";
import type { Allowance } from "../heuristic/effort.js";
import { type Constraints, Goal } from "../heuristic/goal.js";
import type { Found } from "../heuristic/trial.js";
import type { Connection } from "../model/graph/connections.js";
import { at, maxOf, remember, sumOf, sure } from "../model/support/collections.js";
import { type Link, wiresOf } from "./links.js";
import type { Part, Workshop } from "./part.js";
import type { Reloading } from "./task.js";
import { type Timing, timingOf } from "./timing.js";

/** The times of a whole partition, under the names of their limits. Over configurations they are those of a batch. */
export type Times = Pick<Figures, "cycles" | "interval" | "latencyNs" | "intervalNs" | "stepNs">;

export interface PlacedLink extends Connection {
  readonly link: Link;
}

/** Some parts in their order, with a plan for each. */
export interface Assembly {
  readonly parts: readonly Part[];
  readonly plans: readonly Found[];
  readonly links: readonly PlacedLink[];
  readonly wires: number;
  readonly times: Times;
  /** Only over devices. */
  readonly timing: (Timing & { readonly periodNs: number }) | undefined;
  /** The largest part of its limit that a time takes. Above 1, it misses that limit. */
  readonly strain: number;
}

/** The work of a search for a faster plan, in units of the first one's. */
const HURRYING = { plans: () => 80 };
/** How many periods, and how many limits on area, are tried in choosing among plans. */
const [MOST_LEVELS, MOST_TIMED] = [24, 3];

const MOST_STANDING_BY = 6;

/** Each link comes from the last part that sent its cargo. */
function linksOf(parts: readonly Part[]): PlacedLink[] {
  const senders = new Map<string, Connection["from"]>();
  return parts.flatMap(({ borders, written }, part) => {
    const links = borders.incoming.map((link, place) => ({
      link,
      from: sure(senders.get(link.key)),
      to: { part, port: at(written.inputs, place) },
    }));
    for (const [place, { key }] of borders.outgoing.entries())
      senders.set(key, { part, port: at(written.outputs, place) });
    return links;
  });
}

/** From a load's reset to its last beat, which may be an input's. */
export const batchCycles = (
  { cycles, interval }: Pick<Figures, "cycles" | "interval">,
  clearing: number,
  batch: number,
): number => clearing + Math.max(cycles, interval) + (batch - 1) * interval;

/** A step's time is a quotient, which may be off in its last binary digit. */
export const strainOf = (times: Times, goal: Goal): number =>
  maxOf(goal.times, ([name, limit]) => times[name] / limit / (name === "stepNs" ? 1 + 1e-12 : 1));

/** At most `MOST_LEVELS` of some numbers, rising, with the largest among them. */
function levelsOf(numbers: readonly number[]): number[] {
  const sorted = [...new Set(numbers)].sort((a, b) => a - b);
  const stride = Math.ceil(sorted.length / MOST_LEVELS);
  return sorted.filter((_, place) => place % stride === 0 || place === sorted.length - 1);
}

const leastBy = <T>(items: readonly T[], measure: (item: T) => number): T | undefined =>
  items.reduce<T | undefined>(
    (best, item) => (best === undefined || measure(item) < measure(best) ? item : best),
    undefined,
  );

/** Chooses the plans of some parts, so that together they meet the limits on time. */
export class Assembler {
  /** The limits on the whole. */
  private readonly goal: Goal;
  private readonly circuits = new WeakMap<Found, Circuit>();

  constructor(private readonly workshop: Workshop) {
    this.goal = new Goal(workshop.task.constraints, undefined);
  }

  get limitsTime(): boolean {
    return this.goal.times.length > 0;
  }

  private strainOf(times: Times): number {
    return strainOf(times, this.goal);
  }

  /** What is made least in choosing fast plans. */
  private slownessOf(times: Times): number {
    return this.limitsTime ? this.strainOf(times) : times.latencyNs;
  }

  private inTurn(plans: readonly Found[], clearings: readonly number[], { batch, reloadNs }: Reloading): Times {
    const figures = plans.map((plan) => plan.figures);
    const runs = figures.map((own, part) => durationNs(batchCycles(own, clearings[part] ?? 0, batch), own.periodNs));
    const latencyNs = durationNs(1, plans.length * reloadNs + sumOf(runs, Number));
    // A single part stays loaded.
    const intervalNs = plans.length > 1 ? latencyNs : durationNs(batch, at(figures, 0).intervalNs);
    const [cycles, interval] = [maxOf(figures, (own) => own.cycles), maxOf(figures, (own) => own.interval)];
    return { cycles, interval, latencyNs, intervalNs, stepNs: intervalNs / batch };
  }

  private atOnce(plans: readonly Found[], { cycles, interval }: Pick<Timing, "cycles" | "interval">): Times {
    const periodNs = maxOf(plans, ({ figures }) => figures.periodNs);
    const [latencyNs, intervalNs] = [durationNs(cycles, periodNs), durationNs(interval, periodNs)];
    return { cycles, interval, latencyNs, intervalNs, stepNs: intervalNs / at(plans, 0).trial.layout.rootFactor };
  }

  /** Without building anything. Parts overlap if their links move several beats, and else follow each other. */
  private forecast(parts: readonly Part[], plans: readonly Found[]): Times {
    const { reloading } = this.workshop.task;
    if (reloading) return this.inTurn(plans, [], reloading);
    let [cycles, end] = [0, -1];
    for (const [place, { borders }] of parts.entries()) {
      const follows = borders.incoming.some(({ region, type }) => !region.frontier && type.shape.length === 0);
      const own = at(plans, place).figures.cycles;
      end = follows && borders.incoming.length === 1 ? end + 1 + own : Math.max(end + 1, own);
      cycles = Math.max(cycles, end);
    }
    return this.atOnce(plans, { cycles, interval: maxOf(plans, ({ figures }) => figures.interval) });
  }

  /** Undefined if the parts could deadlock. */
  private timed(parts: readonly Part[], plans: readonly Found[], allowance: Allowance): Assembly | undefined {
    const circuits = plans.map((plan) =>
      remember(this.circuits, plan, () => {
        allowance.spend(plan.work);
        return plan.trial.build(plan.picks).circuit;
      }),
    );
    const links = linksOf(parts);
    const { reloading } = this.workshop.task;
    const timing = reloading ? undefined : timingOf(circuits, links, allowance);
    const clearings = circuits.map(({ clearing }) => clearing);
    const times = reloading ? this.inTurn(plans, clearings, reloading) : timing && this.atOnce(plans, timing);
    if (!times) return undefined;
    const periodNs = maxOf(plans, ({ figures }) => figures.periodNs);
    const wires = wiresOf(links.map(({ link }) => link));
    return {
      parts,
      plans,
      links,
      wires,
      times,
      timing: timing && { ...timing, periodNs },
      strain: this.strainOf(times),
    };
  }

  /** The fastest mix of the plans that each part is offered. */
  private fastest(parts: readonly Part[], offers: readonly (readonly Found[])[]): Found[] | undefined {
    const { reloading } = this.workshop.task;
    const pick = (measure: (found: Found) => number): Found[] | undefined => {
      const plans = offers.flatMap((own) => leastBy(own, measure) ?? []);
      return plans.length === parts.length && plans.every((plan) => measure(plan) < Infinity) ? plans : undefined;
    };
    if (reloading) return pick(({ figures }) => batchCycles(figures, 0, reloading.batch) * figures.periodNs);
    const periods = levelsOf(offers.flat().map(({ figures }) => figures.periodNs));
    const mixes = periods.flatMap((periodNs) => {
      const plans = pick(({ figures: { cycles, interval, stepNs, intervalNs, ...own } }) => {
        if (own.periodNs > periodNs) return Infinity;
        const [latencyNs, common] = [cycles * periodNs, interval * periodNs];
        return this.slownessOf({
          cycles,
          interval,
          latencyNs,
          intervalNs: common,
          stepNs: (common * stepNs) / intervalNs,
        });
      });
      return plans ? [plans] : [];
    });
    // A forecast may hide a slow part behind another, so ties go to the fewer cycles in all.
    const cyclesOf = (plans: readonly Found[]): number => sumOf(plans, ({ figures }) => figures.cycles);
    mixes.sort((a, b) => cyclesOf(a) - cyclesOf(b));
    return leastBy(mixes, (plans) => this.slownessOf(this.forecast(parts, plans)));
  }

  /** Of the plans that are known, those that meet the limits with the smallest largest part, or else come nearest. */
  private choose(parts: readonly Part[], allowance: Allowance): Assembly | undefined {
    const offers = parts.map((part) => part.fitting);
    const smallest = offers.map((own) => sure(leastBy(own, ({ figures }) => figures.area)));
    const mixes = levelsOf(offers.flat().map(({ figures }) => figures.area)).map((area) =>
      this.fastest(
        parts,
        offers.map((own) => own.filter(({ figures }) => figures.area <= area)),
      ),
    );
    const distinct = [smallest, ...mixes.filter((plans) => plans !== undefined)].filter(
      (plans, place, all) => place === 0 || plans.some((plan, part) => plan !== at(all, place - 1)[part]),
    );
    const hopeful = distinct.filter((plans) => this.strainOf(this.forecast(parts, plans)) <= 1);
    let nearest: Assembly | undefined;
    for (const plans of new Set([...hopeful.slice(0, MOST_TIMED), sure(distinct.at(-1))])) {
      const assembly = this.timed(parts, plans, allowance);
      if (assembly && assembly.strain <= 1) return assembly;
      if (assembly && assembly.strain < (nearest?.strain ?? Infinity)) nearest = assembly;
    }
    return nearest;
  }

  private search(parts: readonly Part[], limits: Constraints, allowance: Allowance, isFastest = false): void {
    const { goal, task } = this.workshop;
    const { area, pins, blockRams, dsps, clockNs } = goal.constraints;
    const timed = new Goal({ area, pins, blockRams, dsps, clockNs, ...limits }, task.device, { fill: task.fill });
    const own = isFastest ? timed.fastest() : timed;
    const patience = { ...HURRYING, isDone: (found: Found) => !isFastest && own.accepts(found) };
    for (const part of parts) {
      if (
        isFastest ||
        !part.points.some((found) => own.accepts(found) && found.trial.clockNs === own.constraints.clockNs)
      )
        part.search(JSON.stringify([limits, isFastest]), own, patience, allowance);
    }
  }

  private hurry(parts: readonly Part[], allowance: Allowance): void {
    const { reloading } = this.workshop.task;
    // A part's own limits have no `stepNs`, under which it might widen a link's port.
    const aims = reloading
      ? { intervalNs: reloading.batch > 1 ? 1 : undefined }
      : Object.fromEntries(this.workshop.goal.times);
    this.search(parts, aims, allowance, true);
  }

  /** What each part would have to meet, if all did equally well. Only a limit on the rate makes a search try overlap. */
  private shareOf({ parts, plans, times, strain }: Assembly): Constraints {
    const { reloading, constraints } = this.workshop.task;
    if (reloading) {
      const spareNs = times.latencyNs / strain - parts.length * reloading.reloadNs;
      return { intervalNs: Math.max(1, spareNs / parts.length / reloading.batch) };
    }
    const interval = maxOf(plans, ({ figures }) => figures.interval);
    const periodNs = maxOf(plans, ({ figures }) => figures.periodNs);
    // The part with the longest path need not be the one with the most cycles, and a pipeline shortens it.
    const clockNs = constraints.clockNs ?? Math.floor((100 * periodNs) / strain) / 100;
    return { clockNs: Math.max(0.01, clockNs), interval: constraints.clockNs ? interval / strain : interval };
  }

  /** The smallest plans that meet the limits, or else those that come nearest. Undefined if the parts could deadlock. */
  assemble(parts: readonly Part[], allowance: Allowance): Assembly | undefined {
    let best = this.choose(parts, allowance);
    const attempts = [
      () => this.hurry(parts, allowance),
      (nearest: Assembly) => this.search(parts, this.shareOf(nearest), allowance),
    ];
    for (const attempt of attempts) {
      if (!best || best.strain <= 1 || !allowance.hasWork) break;
      attempt(best);
      const next = this.choose(parts, allowance);
      if (next && next.strain < best.strain) best = next;
    }
    return best;
  }

  /** The whole graph as one part. `goal` is what its plan must meet. */
  alone(whole: Part, goal: Goal, allowance: Allowance): Assembly | undefined {
    const [best] = whole.points
      .filter((found) => goal.accepts(found))
      .sort((a, b) => goal.compare(a.figures, b.figures));
    if (!best) return undefined;
    return this.workshop.task.reloading ? this.assemble([whole], allowance) : this.timed([whole], [best], allowance);
  }

  /** With no limit on time, a search under a device is for the fastest plan that fits. */
  quickened(assembly: Assembly, allowance: Allowance): Assembly {
    const { parts } = assembly;
    this.hurry(parts, allowance);
    const plans = this.fastest(
      parts,
      parts.map((part) => part.fitting),
    );
    const faster = plans && this.timed(parts, plans, allowance);
    return faster && faster.times.latencyNs < assembly.times.latencyNs ? faster : assembly;
  }

  /** The same parts, each with the common clock. A design without one hands `tready` on within the cycle. */
  clocked(assembly: Assembly, allowance: Allowance): Assembly | undefined {
    const { parts, timing } = assembly;
    const { periodNs } = sure(timing);
    const plans = parts.map((part, place) => {
      const plan = at(assembly.plans, place);
      // The registers may not fit beside it, so the next fastest that are smaller stand by.
      const others = part.fitting
        .filter(({ figures }) => figures.area < plan.figures.area && figures.periodNs <= periodNs)
        .sort((a, b) => a.figures.cycles - b.figures.cycles || a.figures.area - b.figures.area);
      for (const one of [plan, ...others.slice(0, MOST_STANDING_BY)]) {
        const found = part.atClock(one, periodNs, allowance);
        if (found) return found;
      }
      return undefined;
    });
    if (!plans.every((plan) => plan !== undefined)) return undefined;
    const next = this.timed(parts, plans, allowance);
    return next && next.strain <= 1 ? next : undefined;
  }
}
