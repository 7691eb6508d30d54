import { Gate } from "../../estimate/gates/gates.js";
import { gatesBefore, worstEnds } from "../../estimate/paths.js";
import { isEnd, NEVER, type Timer } from "../../estimate/timing.js";
import { COMMON_ZONE } from "../../model/analysis/zones.js";
import { at, remember, sumOf, sure, times } from "../../model/support/collections.js";

// The period is at least the delay of any one path. A path that is pinned to one bit of each seam that it crosses
// has a delay that is a sum over the zones, each term depending on that zone's factors alone.

/** One bit of a seam, which is the same under every plan. */
interface Crossing {
  readonly seam: string;
  readonly bit: number;
}

/** The way through one zone. It may begin or end at any of the zone's own registers. */
interface Hop {
  readonly zone: number;
  readonly from: Crossing | undefined;
  readonly to: Crossing | undefined;
}

/**
 * For each zone that the critical path of a timer goes through, the hops that may stand for that part of it. They join
 * its own crossings, or up to `breadth` bits of the same numbers.
 */
function hopsAlong(timer: Timer, breadth: number): Hop[][] {
  const { gates, mapped } = timer;
  const [end] = worstEnds(timer, 1);
  const seams = (end === undefined ? [] : gatesBefore(timer, end)).filter((gate) => gates.kind(gate) === Gate.Seam);
  const [first] = seams;
  if (first === undefined) return [];
  const crossings = seams.map((gate): Crossing[] => {
    const { cell, width } = sure(gates.owner(gate).net);
    const seam = cell.kind === "seam" ? cell.name : "";
    const bit = sure(mapped.seams.get(seam)).indexOf(gate);
    const [count, lowest] = [Math.min(breadth, width), bit - (bit % width)];
    const start = Math.min(Math.max(lowest, bit - (count >> 1)), lowest + width - count);
    return times(count, (offset) => ({ seam, bit: start + offset }));
  });
  const joining = (zone: number, position: number): Hop[] =>
    (crossings[position] ?? [undefined]).flatMap((from) =>
      (crossings[position + 1] ?? [undefined]).map((to) => ({ zone, from, to })),
    );
  const layers = seams.map((gate, position) => joining(gates.owner(gate).zone, position));
  const source = gates.arity(first) > 0 ? gates.owner(gates.input(first, 0)).zone : -1;
  return source < COMMON_ZONE ? layers : [joining(source, -1), ...layers];
}

/** Starts paths at every seam and data register. The control is left out, since it joins all the zones. */
const startsInData = ({ gates }: Timer, gate: number): number | undefined =>
  gates.owner(gate).kind === "control" ? NEVER : undefined;

/** The longest path that ends in each zone, after a run in which paths stop at the seams. */
function longestByZone(timer: Timer): Map<number, number> {
  const { gates } = timer;
  const longest = new Map<number, number>();
  for (let gate = 0; gate < gates.count; gate++) {
    if (!isEnd(gates.kind(gate)) || gates.owner(gate).kind === "control") continue;
    const { zone } = gates.owner(gate);
    longest.set(zone, Math.max(longest.get(zone) ?? 0, timer.arrival(gate)));
  }
  for (const bits of timer.mapped.seams.values()) {
    for (const gate of bits) {
      if (gates.arity(gate) === 0) continue;
      const { zone } = gates.owner(gates.input(gate, 0));
      longest.set(zone, Math.max(longest.get(zone) ?? 0, timer.beforeSeam(gate)));
    }
  }
  return longest;
}

/** The longest path inside each zone, whatever the other zones are. */
export function ownDelays(timer: Timer): Map<number, number> {
  timer.run((gate) => startsInData(timer, gate));
  return longestByZone(timer);
}

/** The delay of each hop in one circuit, or NEVER where it has no such way. Hops in different zones are timed together. */
function delaysOfHops(timer: Timer, hops: readonly Hop[]): Map<Hop, number> {
  const gateOf = ({ seam, bit }: Crossing): number | undefined => timer.mapped.seams.get(seam)?.[bit];
  const delays = new Map<Hop, number>();
  for (let waiting = hops; waiting.length > 0; waiting = waiting.filter((hop) => !delays.has(hop))) {
    const round = new Map(waiting.map((hop) => [hop.zone, hop]));
    timer.run((gate) => {
      const hop = round.get(timer.gates.owner(gate).zone);
      if (!hop) return NEVER;
      return hop.from ? (gate === gateOf(hop.from) ? 0 : NEVER) : startsInData(timer, gate);
    });
    const timed = waiting.filter(({ zone, from }) => round.get(zone)?.from === from);
    const ends = timed.some(({ to }) => !to) ? longestByZone(timer) : undefined;
    for (const hop of timed) {
      const exit = hop.to && gateOf(hop.to);
      const delay = hop.to ? (exit === undefined ? NEVER : timer.beforeSeam(exit)) : (ends?.get(hop.zone) ?? 0);
      // A path may start or stop at any seam, so the two ends of a through path cannot break it.
      delays.set(hop, hop.from && hop.to ? delay : Math.max(0, delay));
    }
  }
  return delays;
}

interface Route {
  readonly delay: number;
  readonly hop: Hop;
  readonly before: Route | undefined;
}

/** The longest way through consecutive layers, by dynamic programming. It may begin and end in any of them. */
function longestRoute(layers: readonly (readonly Hop[])[], delayOf: (hop: Hop) => number): Hop[] {
  let reaching = new Map<Crossing | undefined, Route>();
  let longest: Route | undefined;
  for (const layer of layers) {
    const next = new Map<Crossing | undefined, Route>();
    for (const hop of layer) {
      const before = reaching.get(hop.from);
      const route = { delay: (before?.delay ?? 0) + delayOf(hop), hop, before };
      if (route.delay > (next.get(hop.to)?.delay ?? NEVER)) next.set(hop.to, route);
      if (route.delay > (longest?.delay ?? 0)) longest = route;
    }
    reaching = next;
  }
  const hops: Hop[] = [];
  for (let route = longest; route; route = route.before) hops.push(route.hop);
  return hops;
}

/**
 * For each zone on the through path, its term under each of its choices. Choice n of every zone is in circuit n, and
 * `choices` has no entry for a zone without a table. The through path is the path that is longest on average, among those
 * that no choice breaks.
 */
export function throughPathOf(
  guide: Timer,
  circuits: readonly Timer[],
  choices: ReadonlyMap<number, number>,
  breadth: number,
): Map<number, number[]> {
  const layers = hopsAlong(guide, breadth);
  const hops = layers.flat();
  const delays = circuits.map((timer, choice) =>
    delaysOfHops(
      timer,
      hops.filter(({ zone }) => choice < (choices.get(zone) ?? 0)),
    ),
  );
  const termsOf = (hop: Hop): number[] =>
    times(choices.get(hop.zone) ?? 0, (choice) => sure(at(delays, choice).get(hop)));
  const meanOf = (terms: readonly number[]): number =>
    terms.length > 0 ? sumOf(terms, (term) => term) / terms.length : NEVER;
  const terms = new Map<number, number[]>();
  for (const hop of longestRoute(layers, (one) => meanOf(termsOf(one)))) {
    const sums = remember(terms, hop.zone, (): number[] => []);
    for (const [choice, term] of termsOf(hop).entries()) sums[choice] = (sums[choice] ?? 0) + term;
  }
  return terms;
}
