import { type Frontier, finalOf, type GraphNode, type Region, type Value } from "../graph/graph.js";
import { at, maxOf, remember, sure } from "../support/collections.js";
import { enforce, enforceSoFar } from "../support/limits.js";
import type { Meter } from "../support/meter.js";
import type { Neighbourhood } from "./neighbourhood.js";

// Who waits for whom, read off the neighbourhood graph. The control wiring and the cycle counts both follow from it.

/** One control unit: the root's, or that of a sequential frontier. Lanes in lockstep share theirs. */
export interface Unit {
  readonly index: number;
  readonly region: Region;
  readonly parent: Unit | null;
  readonly children: Unit[];
  /** The siblings whose results it reads. */
  readonly after: readonly Unit[];
  /** The inputs of its parent's region that it reads. */
  readonly needs: readonly GraphNode[];
  readonly repeat: number;
  /** Whether it keeps its results and stops once it is done, instead of staying in its last repetition until they are taken. */
  readonly finishes: boolean;
  /** The cycles after each repetition in which it only writes to memories. */
  readonly pause: number;
  /** The cycles of all its repetitions. */
  cycles: number;
  /** The cycles, within one run of its parent's region, before it starts and before its results are there. */
  readonly start: number;
  finish: number;
}

/** How one copy of a region runs: its unit, and how each frontier directly inside it runs. */
export interface Instance {
  readonly unit: Unit;
  readonly inner: ReadonlyMap<Frontier, Lanes>;
}

/**
 * The instance of each lane of a frontier. Lanes past the end of the list repeat its entries from `loopFrom` on.
 * A sequential frontier has one.
 */
export interface Lanes {
  readonly instances: readonly Instance[];
  readonly loopFrom: number;
}

export interface Schedule {
  readonly root: Instance;
  readonly units: readonly Unit[];
  readonly cycles: number;
}

/** What memories and shared operators ask of the regions that use them. */
export interface Pacing {
  readonly finishing: ReadonlySet<Region>;
  readonly pauses: ReadonlyMap<Region, number>;
  /** The siblings that a frontier waits for, though it may read nothing of theirs. */
  readonly awaited: ReadonlyMap<Frontier, ReadonlySet<Frontier>>;
}

const UNHURRIED: Pacing = { finishing: new Set(), pauses: new Map(), awaited: new Map() };

export type Wait = Unit | GraphNode;
type Waits = Map<Value, readonly Wait[]>;

export const isUnit = (wait: Wait): wait is Unit => "after" in wait;
const waitKey = (wait: Wait): number => (isUnit(wait) ? wait.index : -1 - wait.index);
const signature = (waits: readonly Wait[]): string => waits.map(waitKey).join();
const isLive = (item: { readonly live: boolean }): boolean => item.live;

const positionOf = ({ instances, loopFrom }: Lanes, lane: number): number =>
  lane < instances.length ? lane : loopFrom + ((lane - loopFrom) % (instances.length - loopFrom));

export const instanceOfLane = (lanes: Lanes, lane: number): Instance => at(lanes.instances, positionOf(lanes, lane));

/** The units that an instance's own frontiers use, looking through parallel ones. */
function unitsIn(instance: Instance, into: Set<Unit> = new Set()): Set<Unit> {
  for (const { instances } of instance.inner.values()) {
    for (const inner of instances) {
      if (inner.unit === instance.unit) unitsIn(inner, into);
      else into.add(inner.unit);
    }
  }
  return into;
}

/** Whether all the lanes of a frontier can share their control units. */
export function inLockstep({ instances }: Lanes): boolean {
  const units = instances.map((instance) => signature([...unitsIn(instance)]));
  return units.every((key) => key === units[0]);
}

/** Drops what another wait already implies. */
export function essential(waits: Iterable<Wait>): Wait[] {
  const kept = new Set(waits);
  if (kept.size < 2) return [...kept];
  for (const unit of [...kept].filter(isUnit)) {
    for (const implied of [...unit.after, ...unit.needs]) kept.delete(implied);
  }
  return [...kept].sort((a, b) => waitKey(a) - waitKey(b));
}

/** The cycles from a unit's start to the one in which its results are there. */
export const untilResults = ({ finishes, pause }: Unit, cycles: number, settling: number): number =>
  finishes ? cycles + Math.max(0, settling - pause) : cycles - 1;

class Scheduler {
  readonly units: Unit[] = [];
  private readonly shared = new Map<string, Instance>();
  private readonly latest = new Map<Frontier, Unit>();
  private instances = 0;

  constructor(
    private readonly neighbourhood: Neighbourhood,
    private readonly meter: Meter,
    private readonly pacing: Pacing,
  ) {}

  // Recursion here follows the nesting of frontiers, which is limited.
  sequential(region: Region, parent: Unit | null, waits: readonly Wait[]): Instance {
    const after = waits.filter(isUnit);
    const needs = waits.filter((wait): wait is GraphNode => !isUnit(wait));
    const repeat = region.frontier?.repeat ?? 1;
    const start = maxOf(after, (sibling) => sibling.finish);
    const unit: Unit = {
      index: this.units.length,
      region,
      parent,
      children: [],
      after,
      needs,
      repeat,
      finishes: this.pacing.finishing.has(region),
      pause: this.pacing.pauses.get(region) ?? 0,
      cycles: 0,
      start,
      finish: 0,
    };
    this.units.push(unit);
    parent?.children.push(unit);
    const instance = this.instance(region, unit, new Map());
    unit.cycles = repeat * (1 + maxOf(unit.children, (child) => child.finish) + unit.pause);
    unit.finish = start + untilResults(unit, unit.cycles, 0);
    enforce(this.meter.limits, "cycles", unit.cycles, "/frontiers");
    return instance;
  }

  private waitsFor(values: readonly Value[], known: Waits): Wait[] {
    const waits = new Set<Wait>();
    for (const value of values) {
      for (const producer of this.neighbourhood.producersOf(value)) {
        if (producer.node.kind === "input") waits.add(producer.node);
        else for (const wait of known.get(producer) ?? []) waits.add(wait);
      }
    }
    return essential(waits);
  }

  private instance(region: Region, unit: Unit, known: Waits): Instance {
    const inner = new Map<Frontier, Lanes>();
    for (const frontier of region.children) {
      if (!frontier.live) continue;
      this.meter.spend("instance");
      enforceSoFar(this.meter.limits, "unfoldedNodes", ++this.instances, "/frontiers");
      inner.set(
        frontier,
        frontier.parallel ? this.sideBySide(frontier, unit, known) : this.inTurn(frontier, unit, known),
      );
    }
    return { unit, inner };
  }

  private inTurn(frontier: Frontier, parent: Unit, known: Waits): Lanes {
    const read = this.waitsFor(
      frontier.entries.filter(isLive).map((entry) => at(entry.operands, 0)),
      known,
    );
    const awaited = this.pacing.awaited.get(frontier);
    const waits = awaited ? essential([...read, ...[...awaited].map((other) => sure(this.latest.get(other)))]) : read;
    const key = `${parent.index} ${frontier.index} ${signature(waits)}`;
    const instance = remember(this.shared, key, () => this.sequential(frontier.body, parent, waits));
    this.latest.set(frontier, instance.unit);
    for (const join of frontier.joins) known.set(join.value, [instance.unit]);
    for (const iterate of frontier.iterates) known.set(finalOf(iterate), [instance.unit]);
    return { instances: [instance], loopFrom: 0 };
  }

  /** Walks the lanes as their expansion would run, until what the iterates wait for repeats. */
  private sideBySide(frontier: Frontier, unit: Unit, known: Waits): Lanes {
    const [iterates, joins] = [frontier.iterates.filter(isLive), frontier.joins.filter(isLive)];
    for (const entry of frontier.entries) {
      if (entry.live) known.set(entry.value, this.waitsFor(entry.operands.slice(0, 1), known));
    }
    const instances: Instance[] = [];
    const carried: Wait[][][] = [];
    const joined = joins.map((): Wait[] => []);
    const laneOfState = new Map<string, number>();
    let loopFrom: number | undefined;
    while (instances.length < frontier.repeat) {
      const state = iterates.map((iterate) => signature(sure(known.get(iterate.value)))).join(";");
      loopFrom = laneOfState.get(state);
      if (loopFrom !== undefined) break;
      laneOfState.set(state, instances.length);
      instances.push(this.instance(frontier.body, unit, known));
      for (const [position, join] of joins.entries()) {
        joined[position] = essential([...at(joined, position), ...this.waitsFor(join.operands, known)]);
      }
      const next = iterates.map((iterate) => this.waitsFor(iterate.operands.slice(1), known));
      carried.push(next);
      for (const [position, iterate] of iterates.entries()) known.set(iterate.value, at(next, position));
    }
    const lanes = { instances, loopFrom: loopFrom ?? 0 };
    const last = at(carried, positionOf(lanes, frontier.repeat - 1));
    for (const [position, iterate] of iterates.entries()) known.set(finalOf(iterate), at(last, position));
    for (const [position, join] of joins.entries()) known.set(join.value, at(joined, position));
    return lanes;
  }
}

export function scheduleOf(neighbourhood: Neighbourhood, meter: Meter, pacing = UNHURRIED): Schedule {
  const scheduler = new Scheduler(neighbourhood, meter, pacing);
  const root = scheduler.sequential(neighbourhood.graph.root, null, []);
  return { root, units: scheduler.units, cycles: root.unit.cycles };
}

/** Units by the ids of their frontiers, as workers and links name them. */
export const unitsById = (units: readonly Unit[]): Map<string | undefined, Unit> =>
  new Map(units.map((unit) => [unit.region.frontier?.id, unit]));

/** The cycles that each frontier takes for one run of its parent's region. One that reaches no output takes none. */
export function cyclesOfFrontiers({ root }: Schedule): Map<Frontier, number> {
  const cycles = new Map<Frontier, number>();
  const instances = new Set([root]);
  for (const instance of instances) {
    for (const [frontier, lanes] of instance.inner) {
      const units = [...unitsIn({ unit: instance.unit, inner: new Map([[frontier, lanes]]) })];
      const start = -maxOf(units, (unit) => -unit.start, -Infinity);
      cycles.set(frontier, Math.max(cycles.get(frontier) ?? 1, 1 + maxOf(units, (unit) => unit.finish - start)));
      for (const inner of lanes.instances) instances.add(inner);
    }
  }
  return cycles;
}
