import { at, flatMapped, maxOf, remember, sumOf, sure } from "../../model/support/collections.js";
import type { Meter } from "../../model/support/meter.js";
import { zeros } from "../../model/support/slabs.js";
import { isConstant, type Net } from "../netlist.js";
import type { Group } from "./groups.js";
import { Network, SINK, SOURCE } from "./min-cut.js";

/** A step of a path between two points, each a bit of some cell. */
export interface Arc {
  /** Undefined where a path starts, at a register that the circuit already has. */
  readonly from: number | undefined;
  readonly to: number;
  readonly ns: number;
  /** Whether the path stops there, at such a register. */
  readonly isEnd: boolean;
}

/** A target's delays, as all that a pipeline needs to know of it. */
export interface CellDelays {
  /** The arcs through a net's cell. An arc's `to` comes after its `from`. */
  arcsOf(net: Net): readonly Arc[];
  readonly points: number;
  /** What a new register adds to the path after it, and to the path before it. */
  readonly launchNs: number;
  readonly captureNs: number;
}

const UNTIMED = -1;

/** The flip-flops that one stage of a net takes. */
function bitsOf(net: Net): number {
  const { cell } = net;
  const varying =
    cell.kind === "bits"
      ? sumOf(cell.pieces.entries(), ([position, piece]) =>
          piece.repeats || isConstant(at(cell.sources, position)) ? 0 : piece.count,
        )
      : net.width;
  return Math.max(1, varying) * net.count * net.scope.copies;
}

/**
 * Gives every group a stage. The number of stages is the least that fits the budget. Then, from the last boundary
 * back, each is put on a smallest cut between what must come after it and what cannot.
 */
export class Staging {
  private readonly arcs = new Map<Group, Arc[]>();
  private readonly times: Float64Array;
  private readonly stages: Int32Array;

  constructor(
    private readonly groups: readonly Group[],
    private readonly groupOf: ReadonlyMap<Net, Group>,
    private readonly delays: CellDelays,
    private readonly budgetNs: number,
    private readonly meter: Meter,
  ) {
    this.times = zeros(Float64Array, delays.points);
    this.stages = zeros(Int32Array, delays.points).fill(UNTIMED);
    for (const group of groups)
      this.arcs.set(
        group,
        flatMapped(group.nets, (net) => delays.arcsOf(net)).sort((a, b) => a.to - b.to),
      );
  }

  /** Returns the last stage, in which all of `results` are needed. `spend` is told the nets that cross each boundary. */
  assign(results: readonly Net[], spend: (crossing: ReadonlySet<Net>) => void): number {
    for (const group of this.groups) this.placeEarly(group);
    const last = maxOf(this.groups, ({ stage }) => stage);

    const unplacedReaders = new Map(this.groups.map((group) => [group, group.readers.length]));
    let ready = this.groups.filter(({ readers }) => readers.length === 0);
    const needed = new Set(results.filter((net) => this.groupOf.has(net)));
    for (let stage = last; stage > 0; stage--) {
      spend(needed);
      const placed = this.cheapestOf(this.fitting(ready, unplacedReaders, stage), needed, stage);
      for (const group of placed) {
        group.stage = stage;
        for (const operand of group.operands) needed.add(operand);
        for (const source of group.sources) {
          unplacedReaders.set(source, sure(unplacedReaders.get(source)) - 1);
          if (unplacedReaders.get(source) === 0) ready.push(source);
        }
      }
      for (const group of placed) for (const net of group.nets) needed.delete(net);
      ready = ready.filter((group) => !placed.has(group));
    }
    return last;
  }

  /** The longest path inside a group, if all that it reads came from registers. */
  longestIn(group: Group): number {
    const arcs = sure(this.arcs.get(group));
    const longest = this.forward(arcs, 0);
    for (const { to } of arcs) this.stages[to] = UNTIMED;
    return longest;
  }

  /** Times some arcs as if they lay in a stage, and returns the longest path that they then make. */
  private forward(arcs: readonly Arc[], stage: number): number {
    const { times, stages, delays } = this;
    this.meter.spend("timedArc", arcs.length);
    for (const { to } of arcs) {
      times[to] = 0;
      stages[to] = stage;
    }
    let longest = 0;
    for (const { from, to, ns, isEnd } of arcs) {
      const start = from === undefined ? 0 : stages[from] === stage ? at(times, from) : delays.launchNs;
      times[to] = Math.max(at(times, to), start + ns);
      longest = Math.max(longest, start + ns + (isEnd ? 0 : delays.captureNs));
    }
    return longest;
  }

  private placeEarly(group: Group): void {
    const arcs = sure(this.arcs.get(group));
    group.stage = maxOf(group.sources, (source) => source.stage + Number(group.earlier.has(source)));
    const here = this.forward(arcs, group.stage);
    if (here <= this.budgetNs || group.isFirst) return;
    // What is too slow even on its own is moved only if that helps it.
    if (this.forward(arcs, group.stage + 1) < here - 1e-9) group.stage++;
    else this.forward(arcs, group.stage);
  }

  /** The unplaced groups that would fit in a stage with all that reads them. */
  private fitting(ready: readonly Group[], unplacedReaders: ReadonlyMap<Group, number>, stage: number): Set<Group> {
    const { launchNs, captureNs } = this.delays;
    const tails = new Map<number, number>();
    const waiting = new Map<Group, number>();
    const fitting = new Set<Group>();
    const queue = [...ready];
    for (const group of queue) {
      const own = new Map<number, number>();
      const tailOf = (point: number): number => Math.max(own.get(point) ?? 0, tails.get(point) ?? 0);
      const arcs = sure(this.arcs.get(group));
      this.meter.spend("timedArc", 1 + arcs.length);
      let longest = 0;
      for (const { from, to, ns, isEnd } of arcs.toReversed()) {
        const tail = ns + Math.max(tailOf(to), isEnd ? 0 : captureNs);
        if (from !== undefined) own.set(from, Math.max(tailOf(from), tail));
        longest = Math.max(longest, tail + (from === undefined ? 0 : launchNs));
      }
      if (group.isFirst || (longest > this.budgetNs && group.stage < stage)) continue;
      fitting.add(group);
      for (const [point, tail] of own) tails.set(point, tail);
      for (const source of group.sources) {
        if (group.earlier.has(source)) continue;
        waiting.set(source, (waiting.get(source) ?? sure(unplacedReaders.get(source))) - 1);
        if (waiting.get(source) === 0) queue.push(source);
      }
    }
    return fitting;
  }

  /** Those of the fitting groups that go in the stage, so that the fewest bits cross into it. */
  private cheapestOf(fitting: ReadonlySet<Group>, needed: ReadonlySet<Net>, stage: number): Set<Group> {
    this.meter.spend("stagedNet", fitting.size);
    const network = new Network(this.meter);
    const vertices = new Map([...fitting].map((group) => [group, group.stage === stage ? SINK : network.addVertex()]));
    for (const [{ isLate }, vertex] of vertices) if (isLate && vertex !== SINK) network.addEdge(vertex, SINK, Infinity);
    const vertexOf = (net: Net): number => vertices.get(sure(this.groupOf.get(net))) ?? SOURCE;
    // A net is paid for once, however many of its readers lie after the cut.
    const crossings = new Map<Net, number>();
    const readAt = (net: Net, reader: number): void => {
      if (vertexOf(net) === SINK || vertexOf(net) === reader) return;
      const crossing = remember(crossings, net, () => {
        const vertex = network.addVertex();
        network.addEdge(vertexOf(net), vertex, bitsOf(net));
        return vertex;
      });
      network.addEdge(crossing, reader, Infinity);
      if (reader !== SINK && vertexOf(net) !== SOURCE) network.addEdge(reader, vertexOf(net), Infinity);
    };
    for (const net of needed) readAt(net, SINK);
    for (const [group, vertex] of vertices) {
      for (const operand of group.operands) readAt(operand, vertex);
    }
    const isAfter = network.cut();
    return new Set([...fitting].filter((group) => isAfter(sure(vertices.get(group)))));
  }
}
