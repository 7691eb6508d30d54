import { maxOf, sumOf, sure } from "../support/collections.js";
import type { Crew } from "./design.js";
import { type Schedule, type Unit, unitsById, untilResults } from "./schedule.js";

/** The cycles that a pipeline adds to the units of a schedule. */
export interface AddedCycles {
  /** After a unit has finished, until its writes can be read. */
  readonly settling: ReadonlyMap<Unit, number>;
  /** In each repetition, until what the last one carried has come round. */
  readonly rests: ReadonlyMap<Unit, Rest>;
  /** Before each run, until its first tiles have come from the external memory. */
  readonly leads: ReadonlyMap<Unit, number>;
  readonly gaps: ReadonlyMap<Unit, Gap>;
}

/** A unit waits for `cycles` before every `runs` repetitions, so that it does not get ahead of its tiles. */
export interface Gap {
  readonly runs: number;
  readonly cycles: number;
}

export interface Rest {
  readonly cycles: number;
  /** Whether it follows a repetition. Otherwise it comes first, so that it never reaches into the parent's next run. */
  readonly isAfter: boolean;
}

export interface Timing {
  readonly interval: number;
  /** The cycles from one repetition of a unit to the next. */
  intervalOf(unit: Unit): number;
  /**
   * The cycle of a step, counted from 1, in which a unit moves on for the last time that counts. `idle` is how many of its
   * last repetitions do not, and then of those of each unit around it. It is 0 in a worker that another follows.
   */
  lastMoveOf(unit: Unit, idle: readonly number[]): number;
}

/** One repetition: the cycles from its start to its end, and to the start of the next. */
interface Pace {
  readonly latency: number;
  readonly interval: number;
}

/** Links have room enough that no member holds up another, so latencies add and the slowest sets the interval. */
function paceOf({ members }: Crew, ofMember: (id: string) => Pace): Pace {
  const paces = members.map((member) => (typeof member === "string" ? ofMember(member) : allOf(member, ofMember)));
  return { latency: sumOf(paces, ({ latency }) => latency), interval: maxOf(paces, ({ interval }) => interval) };
}

/** All the repetitions of a crew. The recursion follows the nesting of frontiers, which is limited. */
function allOf(crew: Crew, ofMember: (id: string) => Pace): Pace {
  const { latency, interval } = paceOf(crew, ofMember);
  return { latency: latency + (crew.repeat - 1) * interval, interval: crew.repeat * interval };
}

/** The cycles of a schedule, with what a pipeline has added. */
export function timingOf(
  { root, units }: Schedule,
  { settling, rests, leads, gaps }: AddedCycles,
  crew: Crew | undefined,
): Timing {
  const starts = new Map<Unit, number>();
  const paces = new Map<Unit, Pace>();
  /** In a unit's first so many repetitions. */
  const gapsIn = (unit: Unit, repetitions: number): number => {
    const { runs = 1, cycles = 0 } = gaps.get(unit) ?? {};
    return cycles * Math.ceil(repetitions / runs);
  };
  // A unit comes after its parent and after the siblings that it waits for.
  for (const unit of units.toReversed()) {
    const { cycles: rest = 0, isAfter = false } = rests.get(unit) ?? {};
    const begin = isAfter ? 0 : rest;
    const finishes = new Map<Unit, number>();
    for (const child of unit.children) {
      const start = maxOf(child.after, (sibling) => sure(finishes.get(sibling)), begin) + (leads.get(child) ?? 0);
      starts.set(child, start);
      finishes.set(
        child,
        start +
          untilResults(
            child,
            child.repeat * sure(paces.get(child)).interval + gapsIn(child, child.repeat),
            settling.get(child) ?? 0,
          ),
      );
    }
    const latency = 1 + maxOf(finishes.values(), (finish) => finish, begin);
    paces.set(unit, { latency, interval: latency + unit.pause + rest - begin });
  }

  const byId = unitsById(crew ? units : []);
  const ofMember = (id: string): Pace => sure(paces.get(sure(byId.get(id))));
  // The crews that lead to the last worker, outermost first, and the unit in which it does its work.
  const crews: Crew[] = [];
  let member = crew as Crew | string | undefined;
  for (; typeof member === "object"; member = member.members.at(-1)) crews.push(member);
  const working = member === undefined ? root.unit : sure(byId.get(member));

  const lastMoveOf = (innermost: Unit, idle: readonly number[]): number => {
    const nest: Unit[] = [];
    for (let unit: Unit | null = innermost; unit && unit !== working; unit = unit.parent) nest.push(unit);
    if (nest.includes(root.unit)) return 0;
    const { latency } = sure(paces.get(working));
    const spared = sumOf(
      crews.entries(),
      ([depth, one]) => (idle[nest.length + crews.length - 1 - depth] ?? 0) * paceOf(one, ofMember).interval,
    );
    let move = (crew ? allOf(crew, ofMember).latency : latency) - spared;
    let begin = move - latency;
    for (const [level, unit] of [...nest.entries()].reverse()) {
      const [pace, skipped] = [sure(paces.get(unit)), idle[level] ?? 0];
      begin +=
        sure(starts.get(unit)) + (unit.repeat - 1 - skipped) * pace.interval + gapsIn(unit, unit.repeat - skipped);
      // Otherwise it stays in its last repetition until its parent moves on.
      if (unit.finishes || skipped > 0) move = begin + pace.latency;
    }
    return move;
  };
  return {
    interval: (crew ? allOf(crew, ofMember) : sure(paces.get(root.unit))).interval,
    intervalOf: (unit) => sure(paces.get(unit)).interval,
    lastMoveOf,
  };
}
