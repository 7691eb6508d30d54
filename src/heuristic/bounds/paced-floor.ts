import { elementsPerBeat, type Layout } from "../../model/analysis/layout.js";
import {
  enclosing,
  type Frontier,
  finalOf,
  type GraphNode,
  isEntry,
  isResult,
  type Region,
  type Value,
} from "../../model/graph/graph.js";
import { upstreamOf } from "../../model/storage/readers.js";
import { at, maxOf, remember, sure } from "../../model/support/collections.js";
import type { Factors } from "../../transform/factors.js";
import { numbersIn } from "../../transform/layout.js";
import type { Cycles } from "../goal.js";
import type { Space } from "../space.js";
import { certainNodes } from "./cycle-floor.js";

/** The cycles that have passed in a run of its region before the first number of a value is there, and before all are. */
type Arrival = readonly [first: number, last: number];

/** The same for one run: until its last output is given, and until the next run can begin. */
interface Run {
  readonly given: number;
  readonly busy: number;
}

const AT_ONCE: Arrival = [0, 0];
/** What an array can stream through. The second kind may leave its end out. */
const [KEEPING_ORDER, CUTTING] = [new Set(["reshape", "cast", "saturate"]), new Set(["slice", "window"])];

/**
 * The fewest cycles of any plan with no larger factors and no wider ports, where arrays may stream from one frontier to
 * the next. Only a fork that keeps the order can take an array while it is made. All else waits for the whole of it.
 */
export class PacedFloor {
  private readonly arrivals: Arrival[];
  private readonly certain: ReadonlySet<GraphNode>;
  /** The frontiers with a slice or a window at any depth inside them. */
  private readonly cutting: ReadonlySet<Frontier>;
  private readonly feeding = new Map<GraphNode, GraphNode[]>();
  private factors: Factors = [];

  constructor(
    private readonly space: Space,
    private readonly layout: Layout,
  ) {
    this.arrivals = space.graph.values.map(() => AT_ONCE);
    this.certain = certainNodes(space.graph, space.style);
    const cuts = space.graph.nodes.filter(({ kind }) => CUTTING.has(kind));
    this.cutting = new Set(cuts.flatMap(({ value }) => enclosing(value.region)));
  }

  of(factors: Factors): Cycles {
    this.factors = factors;
    const { given, busy } = this.walk(this.space.graph.root);
    return { cycles: 1 + Math.max(0, given), interval: 1 + busy };
  }

  private arrivalOf({ node, part, index, region }: Value): Arrival {
    return region ? at(this.arrivals, typeof part === "number" ? node.value.index : index) : AT_ONCE;
  }

  private furtherBeats(port: GraphNode): number {
    return Math.ceil(numbersIn(port) / elementsPerBeat(this.layout, port)) - 1;
  }

  private timeOf(node: GraphNode): Arrival {
    const { kind, operands } = node;
    if (kind === "input") return [0, this.furtherBeats(node)];
    if (kind === "delay" || operands.length === 0 || !this.certain.has(node)) return AT_ONCE;
    const [first, last] = this.arrivalOf(at(operands, 0));
    if (kind === "output") return [first, Math.max(last, first + this.furtherBeats(node))];
    if (KEEPING_ORDER.has(kind) || CUTTING.has(kind)) return [first, CUTTING.has(kind) ? first : last];
    const whole = maxOf(operands, (operand) => this.arrivalOf(operand)[1]);
    return [whole, whole];
  }

  /** Times a region whose entries are timed. The recursion follows the nesting of frontiers, which is limited. */
  private walk(region: Region): Run {
    let [given, busy] = [-Infinity, 0];
    for (const item of region.items) {
      if (!item.live) continue;
      if (item.kind === "frontier") {
        const run = this.cross(item);
        [given, busy] = [Math.max(given, run.given), Math.max(busy, run.busy)];
      } else if (!isEntry(item) && !isResult(item.value)) {
        const arrival = this.timeOf(item);
        this.arrivals[item.value.index] = arrival;
        if (item.kind === "output") given = Math.max(given, arrival[1]);
        if (item.kind === "input" || item.kind === "output")
          busy = Math.max(busy, this.overlaps ? this.furtherBeats(item) : arrival[1]);
      }
    }
    return { given, busy };
  }

  /** Then the parts of a chain may work on successive runs at once, and only the slowest holds up the next. */
  private get overlaps(): boolean {
    return this.layout.overlap < Infinity;
  }

  /** When the last number has come of the arrays that a join or an iterate is sure to need all of. */
  private fed(result: GraphNode): number {
    const forks = remember(this.feeding, result, () => {
      const behind = [...upstreamOf(result.operands.slice(-1))].map(({ node }) => node);
      const mayCut = this.cutting.has(sure(result.frontier));
      return mayCut ? [] : behind.filter((node) => node.kind === "fork" && node.frontier === result.frontier);
    });
    return maxOf(forks, (fork) => this.arrivalOf(at(fork.operands, 0))[1]);
  }

  private cross(frontier: Frontier): Run {
    const { arrivals, certain } = this;
    const { joins, iterates, repeat, body } = frontier;
    const factor = frontier.parallel ? repeat : at(this.factors, frontier.index);
    const isSplit = this.space.style === "split" && factor > 1;
    // A portion may be a repetition short, and only the first of them waits for an iterate's first value.
    const runs = isSplit ? Math.floor(repeat / factor) : Math.ceil(repeat / factor);
    const isWrittenOut = factor === repeat || isSplit;
    let start = 0;
    for (const entry of frontier.entries) {
      const isAwaited = certain.has(entry) && !(isWrittenOut && entry.kind === "iterate");
      const [first, last] = isAwaited ? this.arrivalOf(at(entry.operands, 0)) : AT_ONCE;
      const isFork = entry.kind === "fork";
      arrivals[entry.value.index] = runs === 1 ? [first, isFork ? first : last] : AT_ONCE;
      if (runs > 1) start = Math.max(start, isFork ? first : last);
    }
    const { given, busy } = this.walk(body);
    const lastStart = start + (runs - 1) * (1 + busy);
    for (const join of joins) {
      const [first, last] = this.arrivalOf(at(join.operands, 0));
      arrivals[join.value.index] = certain.has(join)
        ? [start + first, Math.max(this.fed(join), lastStart + last)]
        : AT_ONCE;
    }
    for (const iterate of iterates) {
      const end = Math.max(this.fed(iterate), lastStart + this.arrivalOf(at(iterate.operands, 1))[1]);
      arrivals[finalOf(iterate).index] = certain.has(iterate) ? [end, end] : AT_ONCE;
    }
    const isCertain = [...joins, ...iterates].some((node) => certain.has(node)) || given >= 0;
    return { given: lastStart + given, busy: isCertain ? lastStart + busy - (this.overlaps ? start : 0) : 0 };
  }
}
