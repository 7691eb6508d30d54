import type { GraphNode } from "../model/graph/graph.js";
import { sure } from "../model/support/collections.js";
import type { Meter } from "../model/support/meter.js";
import { Gate, type Owner } from "./gates/gates.js";
import { isEnd, isStart, NEVER, type Timer } from "./timing.js";

// Reading the paths back out of a timer that has run.

export interface Stop {
  readonly owner: Owner;
  logicNs: number;
  wireNs: number;
  arrivalNs: number;
}

/** The delay from an input to a gate's output, without the wire. */
function logicInto(timer: Timer, gate: number, position: number): number {
  const { gates } = timer;
  const isInside = gates.kind(gate) === Gate.MacroBit;
  return isInside ? timer.arrival(gate) - timer.arrival(gates.input(gate, position)) : timer.logicIn(gate, position);
}

/** The gates of the longest path to one, from its start. A chain through lanes shows as its last lane. */
export function gatesBefore(timer: Timer, end: number): number[] {
  const { gates } = timer;
  const path = [end];
  for (let gate = end; !isStart(gates.kind(gate)); ) {
    let best = -1;
    let latest = NEVER;
    for (let position = 0; position < gates.arity(gate); position++) {
      const input = gates.input(gate, position);
      if (input >= gate || timer.arrival(input) === NEVER) continue;
      const arrival = timer.arrival(input) + timer.wireInto(gate, position) + logicInto(timer, gate, position);
      if (arrival > latest) {
        best = input;
        latest = arrival;
      }
    }
    if (best < 0) break;
    path.push(best);
    gate = best;
  }
  return path.reverse();
}

/** A path as the user would tell it: one stop for each node that it passes. */
export function stopsOn(timer: Timer, end: number, meter?: Meter): Stop[] {
  const { gates } = timer;
  const stops: Stop[] = [];
  let previous = -1;
  let time = 0;
  const path = gatesBefore(timer, end);
  for (const gate of path) {
    const owner = gates.owner(gate);
    const arrival = timer.arrival(gate);
    const wire = previous < 0 ? 0 : timer.wireInto(gate, gates.positionOf(gate, previous));
    const last = stops.at(-1);
    const isSame =
      last &&
      last.owner.node === owner.node &&
      last.owner.cell === owner.cell &&
      (owner.node || last.owner.frontier === owner.frontier);
    if (arrival > time || gates.kind(gate) === Gate.MacroBit || !last) {
      const stop = last && isSame && !isEnd(gates.kind(gate)) ? last : { owner, logicNs: 0, wireNs: 0, arrivalNs: 0 };
      if (stop !== last) stops.push(stop);
      stop.wireNs += wire;
      stop.logicNs += arrival - time - wire;
      stop.arrivalNs = arrival;
    }
    previous = gate;
    time = arrival;
  }
  meter?.spend("gate", path.length);
  meter?.spend("stop", stops.length);
  return stops;
}

/** The ends of the longest paths, worst first. Each is at another register. */
export function worstEnds(timer: Timer, count: number): number[] {
  const { gates } = timer;
  const worst = new Map<number, number>();
  let seam: number | undefined;
  for (let gate = 0; gate < gates.count; gate++) {
    const arrival = timer.arrival(gate);
    if (gates.kind(gate) === Gate.Seam && (seam === undefined || arrival > timer.arrival(seam))) seam = gate;
    if (!isEnd(gates.kind(gate)) || arrival === NEVER) continue;
    const owner = gates.ownerIndex(gate);
    const known = worst.get(owner);
    if (known === undefined || arrival > timer.arrival(known)) worst.set(owner, gate);
  }
  const ends = [...worst.values()].sort((a, b) => timer.arrival(b) - timer.arrival(a) || a - b);
  // The period also counts a path to a zone that turns out not to use it.
  if (seam !== undefined && ends.every((end) => timer.arrival(seam) > timer.arrival(end))) ends.unshift(seam);
  return ends.slice(0, count);
}

/** By how much the slowest path through each node could grow before it takes longer than `periodNs`. */
export function slackOfNodes(timer: Timer, periodNs: number): Map<GraphNode, number> {
  const { gates } = timer;
  const deadlines = new Float64Array(gates.count).fill(Infinity);
  const slack = new Map<GraphNode, number>();
  for (let gate = gates.count - 1; gate >= 0; gate--) {
    const kind = gates.kind(gate);
    const deadline = isEnd(kind) ? periodNs : (deadlines[gate] as number);
    if (deadline === Infinity || timer.arrival(gate) === NEVER) continue;
    const { node } = gates.owner(gate);
    if (node) slack.set(node, Math.min(slack.get(node) ?? Infinity, deadline - timer.arrival(gate)));
    if (isStart(kind)) continue;
    const steps = gates.inputs(gate).map((input, position) => {
      const isTimed = input < gate && timer.arrival(input) !== NEVER;
      return { input, delay: isTimed ? timer.wireInto(gate, position) + logicInto(timer, gate, position) : NEVER };
    });
    // What the lanes before a chain's last one take is charged to the way into the chain.
    const hidden =
      kind === Gate.Feedback
        ? timer.arrival(gate) - Math.max(...steps.map(({ input, delay }) => timer.arrival(input) + delay))
        : 0;
    for (const { input, delay } of steps) {
      if (delay !== NEVER) deadlines[input] = Math.min(sure(deadlines[input]), deadline - delay - hidden);
    }
  }
  return slack;
}
