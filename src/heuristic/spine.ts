import { Kind } from "../estimate/gates.js";
import { gatesBefore, worstEnds } from "../estimate/paths.js";
import { isEnd, NEVER, type Timer } from "../estimate/timing.js";
import { at, sure } from "../model/collections.js";
import { COMMON_STAGE } from "../model/stages.js";

// The period is at least the delay of any one path. A path that is pinned to one bit of each seam that it crosses
// has a delay that is a sum over the stages, each term depending on that stage's factors alone.

/** One bit of a seam, which is the same under every plan. */
interface Crossing {
  readonly seam: string;
  readonly bit: number;
}

/** The way through one stage. It may begin or end at any of the stage's own registers. */
export interface Hop {
  readonly stage: number;
  readonly from: Crossing | undefined;
  readonly to: Crossing | undefined;
}

/** The hops of the critical path of a timer that has run. */
export function hopsOfCriticalPath(timer: Timer): Hop[] {
  const { gates, mapped } = timer;
  const [end] = worstEnds(timer, 1);
  const crossings = (end === undefined ? [] : gatesBefore(timer, end)).filter((gate) => gates.kind(gate) === Kind.Seam);
  const [first] = crossings;
  if (first === undefined) return [];
  const crossingAt = (gate: number | undefined): Crossing | undefined => {
    const cell = gate === undefined ? undefined : gates.owner(gate).net?.cell;
    return gate !== undefined && cell?.kind === "seam"
      ? { seam: cell.name, bit: sure(mapped.seams.get(cell.name)).indexOf(gate) }
      : undefined;
  };
  const hops = crossings.map((gate, position) => ({
    stage: gates.owner(gate).stage,
    from: crossingAt(gate),
    to: crossingAt(crossings[position + 1]),
  }));
  const source = gates.arity(first) > 0 ? gates.owner(gates.input(first, 0)).stage : -1;
  return source < COMMON_STAGE ? hops : [{ stage: source, from: undefined, to: crossingAt(first) }, ...hops];
}

/** Starts paths at every seam and data register. The control is left out, since it joins all the stages. */
const startsInData = ({ gates }: Timer, gate: number): number | undefined =>
  gates.owner(gate).kind === "control" ? NEVER : undefined;

/** The longest path that ends in each stage, after a run in which paths stop at the seams. */
function longestByStage(timer: Timer): Map<number, number> {
  const { gates } = timer;
  const longest = new Map<number, number>();
  for (let gate = 0; gate < gates.count; gate++) {
    if (!isEnd(gates.kind(gate)) || gates.owner(gate).kind === "control") continue;
    const { stage } = gates.owner(gate);
    longest.set(stage, Math.max(longest.get(stage) ?? 0, timer.arrival(gate)));
  }
  for (const bits of timer.mapped.seams.values()) {
    for (const gate of bits) {
      if (gates.arity(gate) === 0) continue;
      const { stage } = gates.owner(gates.input(gate, 0));
      longest.set(stage, Math.max(longest.get(stage) ?? 0, timer.beforeSeam(gate)));
    }
  }
  return longest;
}

/** The longest path inside each stage, whatever the other stages are. */
export function ownDelays(timer: Timer): Map<number, number> {
  timer.run((gate) => startsInData(timer, gate));
  return longestByStage(timer);
}

/** The delay of each hop in one circuit, or NEVER where it has no such way. Hops in different stages are timed together. */
export function delaysOfHops(timer: Timer, hops: readonly Hop[]): Map<Hop, number> {
  const gateOf = ({ seam, bit }: Crossing): number | undefined => timer.mapped.seams.get(seam)?.[bit];
  const delays = new Map<Hop, number>();
  for (let waiting = hops; waiting.length > 0; waiting = waiting.filter((hop) => !delays.has(hop))) {
    const round = new Map(waiting.map((hop) => [hop.stage, hop]));
    timer.run((gate) => {
      const hop = round.get(timer.gates.owner(gate).stage);
      if (!hop) return NEVER;
      return hop.from ? (gate === gateOf(hop.from) ? 0 : NEVER) : startsInData(timer, gate);
    });
    const ends = [...round.values()].some(({ to }) => !to) ? longestByStage(timer) : undefined;
    for (const hop of round.values()) {
      const exit = hop.to && gateOf(hop.to);
      const delay = hop.to ? (exit === undefined ? NEVER : timer.beforeSeam(exit)) : (ends?.get(hop.stage) ?? 0);
      // A path may start or stop at any seam, so the two ends of a spine cannot break it.
      delays.set(hop, hop.from && hop.to ? delay : Math.max(0, delay));
    }
  }
  return delays;
}

/** The stretch of hops, unbroken under every choice, that takes longest at its least. */
export function longestStretch(hops: readonly Hop[], leastDelay: (hop: Hop) => number): Hop[] {
  const stretches: Hop[][] = [[]];
  for (const hop of hops) {
    if (leastDelay(hop) === NEVER) stretches.push([]);
    else at(stretches, stretches.length - 1).push(hop);
  }
  const length = (stretch: readonly Hop[]): number => stretch.reduce((total, hop) => total + leastDelay(hop), 0);
  return stretches.reduce((best, stretch) => (length(stretch) > length(best) ? stretch : best));
}
