import { at, remember } from "../model/support/collections.js";
import type { Delays } from "./delays.js";
import { SITES_PER_TILE } from "./die.js";
import { type Cell, isCarry, isGlobal, type Net, type Netlist, TABLE_INPUTS, type Terminal } from "./netlist.js";
import type { Wire, Wires } from "./wires.js";

/** A net, or an input at which paths end. */
interface Point {
  readonly cell: Cell;
  arcs: Arc[];
  /** When it changes, if paths start here. */
  readonly start: number | undefined;
  readonly isEnd: boolean;
  index: number;
}

interface Arc {
  readonly from: Point;
  readonly wire: Wire | undefined;
  /** All but the wire's spans. */
  readonly delay: number;
}

const NEVER = -1e9;
/** A path that is so many times the softness short of the worst gets no share. */
const NEGLIGIBLE = 12;

const isClock = (port: string): boolean => /^(R?CLK|WCLK|CLOCK)$/.test(port);

function pointsOf({ cells, nets }: Netlist, wires: Wires, delays: Delays): Point[] {
  const points = new Map<Net, Point>();
  const ends: Point[] = [];
  const pointOf = (net: Net): Point =>
    remember(points, net, () => {
      const { cell } = net.driver;
      const isStart = cell.kind !== "buffer" && (cell.kind === "pad" || (cell.isClocked && !isCarry(net)));
      return { cell, arcs: [], start: isStart ? delays.clockToOutput[cell.kind] : undefined, isEnd: false, index: -1 };
    });
  const wireTo = new Map(wires.all.map((wire) => [wire.sink, wire]));
  const positions = new Map(
    cells.flatMap((cell) => (cell.chain?.[0] === cell ? cell.chain.map((one, z) => [one, z]) : [])),
  );

  const wayIn = (net: Net, { cell, port }: Terminal): number => {
    const input = port === "CEN" ? delays.enable : port === "SR" ? delays.reset : port === "CIN" ? 0 : delays.input;
    if (isCarry(net)) return input + ((positions.get(cell) ?? 0) % SITES_PER_TILE === 0 ? delays.carryBetweenTiles : 0);
    return input + (isGlobal(net) && !TABLE_INPUTS.includes(port) ? 0 : delays.local);
  };
  for (const net of nets)
    for (const sink of net.sinks.filter(({ port }) => !isClock(port))) {
      const { cell, port } = sink;
      const arcOf = (delay: number): Arc => ({
        from: pointOf(net),
        wire: wireTo.get(sink),
        delay: delay + wayIn(net, sink),
      });
      const isData = cell.reads.includes(port);
      for (const [name, output] of cell.outputs) {
        const add = (delay: number): number => pointOf(output).arcs.push(arcOf(delay));
        if (name === "COUT") {
          if (port === "CIN" || port === "I1" || port === "I2") add(port === "CIN" ? delays.carry : delays.intoCarry);
        } else if (cell.isClocked || cell.kind === "pad") continue;
        else if (cell.kind !== "logic") add(cell.kind === "dsp" ? delays.multiplier : delays.buffer);
        else if (isData) add(isCarry(net) ? delays.tableFromCarry : delays.table);
      }
      if (port === "CIN" || (TABLE_INPUTS.includes(port) && !isData) || !(cell.isClocked || cell.kind === "pad"))
        continue;
      const setup = isData && !isCarry(net) ? delays.setup : port === "CEN" || port === "SR" ? 0 : 0.66 * delays.setup;
      ends.push({ cell, arcs: [arcOf(setup)], start: undefined, isEnd: true, index: -1 });
    }
  return inOrder(ends);
}

/** All that lead to the ends, each after those that it reads. A loop of logic is cut where it closes. */
function inOrder(ends: readonly Point[]): Point[] {
  const [ordered, seen] = [[] as Point[], new Set<Point>()];
  const stack = ends.map((point) => ({ point, next: 0 }));
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const from = top.point.arcs[top.next++]?.from;
    if (!from) {
      top.point.arcs = top.point.arcs.filter((arc) => arc.from.index >= 0);
      top.point.index = ordered.push(top.point) - 1;
      stack.pop();
    } else if (!seen.has(from)) {
      seen.add(from);
      stack.push({ point: from, next: 0 });
    }
  }
  return ordered;
}

/** The paths of a placement. Those from and to pads count only where `withPads` is given. */
export class Timing {
  private readonly points: readonly Point[];
  private readonly arrivals: Float64Array;
  private readonly flows: Float64Array;
  private readonly spans: Float64Array;
  private readonly ends: readonly Point[];
  private readonly innerEnds: readonly Point[];

  constructor(
    netlist: Netlist,
    private readonly wires: Wires,
    delays: Delays,
  ) {
    this.points = pointsOf(netlist, wires, delays);
    this.arrivals = new Float64Array(this.points.length).fill(NEVER);
    this.flows = new Float64Array(this.points.length);
    this.spans = new Float64Array(wires.all.length);
    this.ends = this.points.filter(({ isEnd }) => isEnd);
    this.innerEnds = this.ends.filter(({ cell }) => cell.kind !== "pad");
  }

  private arrivalAt({ index }: Point): number {
    return this.arrivals[index] as number;
  }

  private arrivalBy({ from, wire, delay }: Arc): number {
    return this.arrivalAt(from) + delay + (wire ? (this.spans[wire.index] as number) : 0);
  }

  /** Times every point, and gives the longest path. */
  analyse(withPads: boolean): number {
    for (const wire of this.wires.all) this.spans[wire.index] = this.wires.delayOf(wire);
    let longest = 0;
    for (const point of this.points) {
      const counts = withPads || point.cell.kind !== "pad";
      let arrival = counts ? (point.start ?? NEVER) : NEVER;
      if (counts) for (const arc of point.arcs) arrival = Math.max(arrival, this.arrivalBy(arc));
      this.arrivals[point.index] = arrival;
      if (point.isEnd && arrival > longest) longest = arrival;
    }
    return longest;
  }

  /** The longest path, and more for each end that is nearly as late, since the router may make any of them the worst. */
  softLongest(withPads: boolean, softness: number): number {
    const longest = this.analyse(withPads);
    let sum = 0;
    for (const end of this.ends) sum += Math.exp((this.arrivalAt(end) - longest) / softness);
    return longest + softness * Math.log(Math.max(1, sum));
  }

  /**
   * Sends `amount` back from the ends, and adds to `shares` what passes each wire. Where ways part, one that has `softness`
   * more slack takes e times less. So a wire weighs by its slack, and by how many late paths it is on.
   */
  share(withPads: boolean, softness: number, amount: number, shares: Float64Array): void {
    const { flows, points } = this;
    const longest = this.analyse(withPads);
    const partOf = (slack: number): number => (slack > NEGLIGIBLE * softness ? 0 : Math.exp(-slack / softness));
    flows.fill(0);
    let total = 0;
    for (const end of withPads ? this.ends : this.innerEnds)
      total += flows[end.index] = partOf(longest - this.arrivalAt(end));
    const parts: number[] = [];
    for (let index = points.length - 1; index >= 0; index--) {
      const flow = flows[index] as number;
      if (flow < 1e-6) continue;
      const { arcs } = points[index] as Point;
      let sum = 0;
      for (let way = 0; way < arcs.length; way++)
        sum += parts[way] = partOf((this.arrivals[index] as number) - this.arrivalBy(arcs[way] as Arc));
      for (let way = 0; way < arcs.length && sum > 0; way++) {
        const { from, wire } = arcs[way] as Arc;
        const own = (flow * (parts[way] as number)) / sum;
        (flows[from.index] as number) += own;
        if (wire) (shares[wire.index] as number) += (amount * own) / total;
      }
    }
  }

  /** The cells on the latest path to each of the latest ends, from its start. */
  worstPaths(withPads: boolean, count: number): Cell[][] {
    this.analyse(withPads);
    const reached = this.ends.filter((end) => this.arrivalAt(end) > 0);
    const latest = reached.sort((a, b) => this.arrivalAt(b) - this.arrivalAt(a)).slice(0, count);
    return latest.map((end) => {
      const path = [end];
      for (let point = end; point.arcs.length > 0 && path.length <= this.points.length; path.push(point))
        point = point.arcs.reduce((a, b) => (this.arrivalBy(b) > this.arrivalBy(a) ? b : a), at(point.arcs, 0)).from;
      return path.reverse().map(({ cell }) => cell);
    });
  }
}
