import { lutInputsOf, type Target } from "../../estimate/targets/target.js";
import type { Facts } from "../../model/analysis/design.js";
import { type Frontier, finalOf, type GraphNode, type Value } from "../../model/graph/graph.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, maxOf, sure } from "../../model/support/collections.js";
import { formatOf } from "../../model/values/numbers.js";
import type { Factors } from "../../transform/factors.js";
import type { Goal } from "../goal.js";
import type { Trial } from "../trial.js";
import { ALL_BITS, type Irreducible, irreducibleValues, neededValues } from "./irreducible.js";
import { bitsInCell, ramBitsIn } from "./live-data.js";
import { copiesAlong } from "./operator-floor.js";

// A block RAM gives one word a cycle, and a memory takes one. What must move faster than that lies in the fabric, and takes area.

/** An input's numbers that are kept, and that a nest then reads one by one. */
interface Sweep {
  readonly bits: number;
  /** The frontiers around it whose lanes each keep their own. */
  readonly axes: readonly Frontier[];
  readonly nest: readonly Frontier[];
}

/** An array of which each repetition changes one number, at a position from an input. */
interface Scatter {
  readonly frontier: Frontier;
  readonly entries: number;
  readonly width: number;
}

const HOLDING = new Set(["transpose", "reverse", "diffuse"]);

const frontiersIn = ({ body }: Frontier): number => body.children.filter(({ live }) => live).length;

/** From the outermost place where the numbers of a fork are kept. */
function sweepTo(value: Value, { width, axes }: Irreducible): Sweep | undefined {
  let sweep: Sweep | undefined;
  const nest: Frontier[] = [];
  for (let { node } = value; node.kind !== "input"; node = at(node.operands, 0).node) {
    if (node.kind === "fork") nest.push(sure(node.frontier));
    else if (HOLDING.has(node.kind))
      sweep = { bits: width * countOf(node.value), axes: axes.filter((axis) => !nest.includes(axis)), nest: [...nest] };
  }
  return sweep;
}

function scatterOf(
  iterate: GraphNode,
  facts: Facts,
  irreducible: ReadonlyMap<Value, Irreducible>,
): Scatter | undefined {
  const [frontier, { node: update }] = [sure(iterate.frontier), at(iterate.operands, 1)];
  if (update.kind !== "update" || update.operands[0] !== iterate.value || update.type) return undefined;
  const [position, range] = [irreducible.get(at(update.operands, 1)), at(facts.ranges, iterate.index)];
  const isGiven = finalOf(iterate).readers.some(({ kind }) => kind === "output");
  if (!position?.axes.includes(frontier) || !isGiven || range.lo === range.hi) return undefined;
  if (frontier.parallel || frontiersIn(frontier) > 0 || iterate.value.shape.length > 1) return undefined;
  return {
    frontier,
    entries: Math.min(countOf(iterate.value), Number(position.range.hi) + 1),
    width: Math.min(formatOf(range).width, at(facts.bits, iterate.index)),
  };
}

/** What the ports of memories allow. One serves every variant. */
export class TrafficFloor {
  private readonly sweeps: Sweep[];
  private readonly scatters: Scatter[];

  constructor(
    facts: Facts,
    private readonly target: Target,
  ) {
    const irreducible = irreducibleValues(facts);
    const needs = neededValues(facts, irreducible);
    this.sweeps = [...irreducible].flatMap(([value, own]) => {
      const isRead = value.node.kind === "fork" && value.shape.length === 0 && needs.get(value) === ALL_BITS;
      return (isRead && own.isPlain && sweepTo(value, own)) || [];
    });
    const iterates = facts.graph.nodes.filter(({ kind, live }) => live && kind === "iterate");
    this.scatters = iterates.flatMap((iterate) => scatterOf(iterate, facts, irreducible) ?? []);
  }

  /** The least area for the numbers that the goal's RAMs cannot give in time, under factors from `lo` up. */
  areaToFeed({ space, layout, pins }: Trial, lo: Factors, goal: Goal): number {
    const { target } = this;
    const { blockRamShapes, singlePortRam } = target.fabric;
    const ofBlock = maxOf(blockRamShapes, ({ width, blocks = 1 }) => width / blocks);
    const inCycle =
      (ofBlock && ofBlock * goal.room.blockRams) + (singlePortRam ? singlePortRam.width * goal.room.sprams : 0);
    const runsOf = (runs: number, { repeat, index, parallel }: Frontier): number =>
      runs * (parallel ? repeat : Math.ceil(repeat / at(lo, index)));
    return maxOf(this.sweeps, ({ bits, axes, nest }) => {
      // Portions may take turns on a port, and a link may hand a row on a few numbers at a time.
      const mayLinger =
        space.style === "split" || (layout.overlap < Infinity && nest.some((one) => frontiersIn(one) > 1));
      const given = inCycle && (mayLinger ? Infinity : inCycle * nest.reduce(runsOf, 1));
      return (bits * copiesAlong(axes, lo) - pins - Math.min(given, ramBitsIn(target, goal))) / bitsInCell(target);
    });
  }

  /** `hi`, but with 1 for each frontier whose lanes would have to take turns to write a memory. */
  usable({ space }: Trial, lo: Factors, hi: Factors, { room }: Goal): Factors {
    const { lutsPerCell, flipFlopsPerCell } = this.target.fabric;
    const pinsInCell = (lutInputsOf(this.target) - 1) * lutsPerCell;
    let factors = hi;
    for (const { frontier, entries, width } of space.style === "lanes" ? this.scatters : []) {
      const { index, repeat } = frontier;
      // In registers, each lane after the first has a choice for every bit. Written out, the bits may be fewer.
      const carried = entries * width * Math.max(1 / flipFlopsPerCell, (at(lo, index) - 1) / pinsInCell);
      const writtenOut = at(hi, index) === repeat ? (entries * (repeat - 1)) / pinsInCell : Infinity;
      if (Math.min(carried, writtenOut) > room.area) factors = factors.with(index, 1);
    }
    return factors;
  }
}
