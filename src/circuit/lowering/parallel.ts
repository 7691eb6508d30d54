import { type Instance, inLockstep, instanceOfLane, type Lanes } from "../../model/analysis/schedule.js";
import { type Frontier, finalOf, type GraphNode, type Region } from "../../model/graph/graph.js";
import { at, flatMapped, sumOf, sure, times } from "../../model/support/collections.js";
import { enforce } from "../../model/support/limits.js";
import { elementsIn } from "../../model/values/value-type.js";
import { concat, gather, laneOf, slice, tableOf } from "../arithmetic/arrays.js";
import { connect } from "../cells.js";
import { halvingStarts } from "../dsp/ration.js";
import { fixedValue, isConstant, type Net, type Scope } from "../netlist.js";
import { fixedIndex } from "../storage/indices.js";
import { isStored, type Lowered } from "../storage/stored.js";
import { Unfit } from "../storage/unfit.js";
import { type Lowering, live } from "./lowering.js";
import { type Contribution, contributionsOf, foldAll, type Reduction, reductionOf } from "./reductions.js";
import { type Carried, giversInRings, handedRound } from "./rings.js";

/** Builds the nodes of a region, but for those that a reduction has made needless. */
export type RegionBuilder = (region: Region, instance: Instance, skipped: ReadonlySet<GraphNode>) => void;

/** Lanes are written out to get their own constants while that comes to no more nodes than this. */
const MOST_SPECIALIZED_NODES = 8192;
/** A chain through more lanes than this is described once, at the price of one width for all of them. */
const LONGEST_WRITTEN_CHAIN = 32;
const MOST_LANES_IN_MEMORY = 256;
const COMPARISONS = new Set(["lt", "le", "gt", "ge", "eq", "ne"]);

const sizeOf = (region: Region): number =>
  sumOf(region.items, (item) => (item.kind === "frontier" ? sizeOf(item.body) : 1));

const multiplies = (region: Region): boolean =>
  region.items.some((item) => (item.kind === "frontier" ? multiplies(item.body) : item.kind === "mul"));

/** One parallel frontier while it is built. Its lanes come in groups, and each group is described once. */
class ParallelFrontier {
  private readonly entering = new Map<GraphNode, Lowered>();
  private readonly reductions = new Map<GraphNode, Reduction>();
  private readonly contributions = new Map<GraphNode, Contribution[]>();
  private readonly joined = new Map<GraphNode, Lowered[]>();
  private readonly chained: GraphNode[] = [];
  private readonly indices: GraphNode[];
  private readonly skipped = new Set<GraphNode>();

  constructor(
    private readonly lowering: Lowering,
    private readonly frontier: Frontier,
    private readonly lanes: Lanes,
    private readonly buildRegion: RegionBuilder,
    /** Carriers of an enclosing reduction. Such an iterate gives only what it folds in, without its `first`. */
    absorbed: ReadonlySet<GraphNode>,
  ) {
    for (const entry of live(frontier.entries)) {
      lowering.turnTo(entry);
      if (!absorbed.has(entry)) this.entering.set(entry, lowering.fit(entry, lowering.value(at(entry.operands, 0))));
      if (entry.kind !== "iterate") continue;
      const reduction = reductionOf(lowering, entry);
      if (!reduction) this.chained.push(entry);
      else {
        this.reductions.set(entry, reduction);
        this.contributions.set(entry, []);
        for (const carrier of reduction.carriers) this.skipped.add(carrier);
      }
    }
    for (const join of live(frontier.joins))
      if (!lowering.stores.plan.placed.has(join.value)) this.joined.set(join, []);
    this.indices = live(frontier.body.items).filter((item): item is GraphNode => item.kind === "index");
  }

  build(): void {
    const { lowering, frontier } = this;
    const { builder, suffix, written } = lowering;
    const starts = this.groupStarts();
    lowering.written *= starts.length;
    const together = builder.newScope("body", frontier.id + suffix, 1, frontier);
    for (const [group, start] of starts.entries()) {
      const count = (starts[group + 1] ?? frontier.repeat) - start;
      lowering.suffix = starts.length > 1 ? `${suffix}_${start}` : suffix;
      if (count > 1) this.buildGroup(start, count);
      else builder.within(together, () => this.buildLane(start, undefined));
    }
    [lowering.suffix, lowering.written] = [suffix, written];

    for (const [join, parts] of this.joined) {
      lowering.turnTo(join);
      lowering.bind(join.value, parts.some(isStored) ? lowering.views.concat(parts) : concat(builder, parts as Net[]));
    }
    for (const iterate of this.chained) lowering.bind(finalOf(iterate), sure(this.entering.get(iterate)));
    for (const [iterate, reduction] of this.reductions) {
      // The tree is booked to the node that the user wrote to do the folding.
      lowering.turnTo([...reduction.carriers].find(({ kind }) => kind === reduction.kind || kind === "sub") ?? iterate);
      const first = this.entering.has(iterate) ? this.whole(iterate) : undefined;
      const total = foldAll(lowering, iterate, reduction, sure(this.contributions.get(iterate)), first);
      lowering.bind(finalOf(iterate), first ? lowering.fit(iterate, total) : total);
    }
  }

  /** The first lane of each group. Lanes that differ by a constant of their own are worth building apart. */
  private groupStarts(): number[] {
    const { lowering, frontier } = this;
    const { repeat } = frontier;
    const nodes = lowering.written * repeat * sizeOf(frontier.body);
    const hasOwnConstant = ([entry, net]: [GraphNode, Lowered]): boolean =>
      entry.kind === "fork" &&
      !isStored(net) &&
      fixedValue(net) === undefined &&
      (net.cell.kind === "concat" ? net.operands : [net]).some((part) => tableOf(part) || isConstant(part));
    const starts = new Set(lowering.builder.fabric.ration && multiplies(frontier.body) ? halvingStarts(repeat) : [0]);
    let differs = [...this.entering].some(hasOwnConstant);
    for (const reader of flatMapped(this.indices, ({ value }) => value.readers)) {
      const bound = reader.operands.find(({ region, range }) => !region && range.lo === range.hi)?.range.lo;
      if (bound === undefined || !COMPARISONS.has(reader.kind)) differs = true;
      else
        for (const step of reader.kind === "lt" && !reader.operands[1]?.region ? [0] : [0, 1])
          starts.add(Number(bound) + step);
    }
    // Each lane has its own address.
    const usesMemory = lowering.stores.plan.touching.has(frontier);
    if (usesMemory && lowering.written * repeat > MOST_LANES_IN_MEMORY)
      throw new Unfit(lowering.stores.plan.holdersIn(frontier), "too many lanes need it at once");
    const canRoll = repeat > LONGEST_WRITTEN_CHAIN && !lowering.inRolledChain && !lowering.builder.fabric.isPipelined;
    if (
      !inLockstep(this.lanes) ||
      usesMemory ||
      (this.chained.length > 0 && !canRoll) ||
      (differs && nodes <= MOST_SPECIALIZED_NODES)
    ) {
      enforce(lowering.builder.meter.limits, "unfoldedNodes", nodes, "/plan/factors");
      return times(repeat, (lane) => lane);
    }
    const inside = [...starts].filter((start) => start >= 0 && start < repeat).sort((a, b) => a - b);
    enforce(lowering.builder.meter.limits, "unfoldedNodes", (nodes / repeat) * inside.length, "/plan/factors");
    return inside;
  }

  private whole(entry: GraphNode): Net {
    return this.lowering.views.whole(sure(this.entering.get(entry)));
  }

  /** The element of a fork for lane `start`, or for each lane of a scope. */
  private share(fork: GraphNode, start: number, lanes: Scope | undefined): Lowered {
    const { builder, views } = this.lowering;
    const [array, size] = [sure(this.entering.get(fork)), elementsIn(fork.value.shape)];
    if (isStored(array)) return views.part(array, fixedIndex(start * size), size);
    const shares = slice(builder, array, start * size, (lanes?.count ?? 1) * size);
    return lanes ? laneOf(builder, shares) : shares;
  }

  /** Builds the body for lane `start`, or once for all the lanes of a scope. Chained iterates then hold their `next`. */
  private buildLane(start: number, lanes: Scope | undefined): void {
    const { lowering } = this;
    const { builder } = lowering;
    for (const [entry, net] of this.entering) {
      lowering.turnTo(entry);
      lowering.bind(entry.value, entry.kind === "fork" ? this.share(entry, start, lanes) : net);
    }
    for (const index of this.indices) {
      lowering.turnTo(index);
      const range = { lo: BigInt(start), hi: BigInt(start + (lanes?.count ?? 1) - 1) };
      const number = lanes
        ? builder.fresh({ kind: "laneIndex", first: start }, 1, range, lanes)
        : builder.constant(range.lo);
      lowering.bind(index.value, lowering.fit(index, number));
    }
    lowering.stores.positions.set(this.frontier, fixedIndex(start));
    this.buildRegion(this.frontier.body, instanceOfLane(this.lanes, start), this.skipped);
    for (const [join, parts] of this.joined) {
      lowering.turnTo(join);
      const net = lowering.fit(join, lowering.value(at(join.operands, 0)));
      parts.push(lanes ? gather(builder, lowering.views.whole(net), lanes) : net);
    }
    for (const [iterate, reduction] of this.reductions) {
      lowering.turnTo(iterate);
      sure(this.contributions.get(iterate)).push(...contributionsOf(lowering, iterate, reduction, lanes));
    }
    for (const iterate of this.chained) {
      lowering.turnTo(iterate);
      this.entering.set(iterate, lowering.fit(iterate, lowering.value(at(iterate.operands, 1))));
    }
  }

  private buildGroup(start: number, count: number): void {
    const { lowering, frontier, chained, entering } = this;
    const { builder, inRolledChain } = lowering;
    const name = frontier.id + lowering.suffix;
    const lanes = builder.newScope("lanes", name, count);
    const firsts = chained.map((iterate) => this.whole(iterate));
    const feedbacks = chained.map((iterate, position) => {
      lowering.turnTo(iterate);
      const feedback = builder.fresh(
        { kind: "feedback", lanes: count },
        at(firsts, position).count * count,
        lowering.rangeOf(iterate),
      );
      entering.set(
        iterate,
        builder.within(lanes, () => laneOf(builder, feedback)),
      );
      return feedback;
    });
    lowering.inRolledChain ||= chained.length > 0;
    builder.within(
      builder.within(lanes, () => builder.newScope("body", name, 1, frontier)),
      () => this.buildLane(start, lanes),
    );
    lowering.inRolledChain = inRolledChain;
    const carried = chained.map((iterate, position): Carried => {
      lowering.turnTo(iterate);
      return { iterate, first: at(firsts, position), feedback: at(feedbacks, position), next: this.whole(iterate) };
    });
    if (carried.length > 0) this.closeChains(carried, lanes);
  }

  /** Hands each lane's `next` to the following lane, and the last one's to what comes after them. */
  private closeChains(carried: readonly Carried[], lanes: Scope): void {
    const { lowering, entering } = this;
    const [{ builder }, { count }] = [lowering, lanes];
    const givers = giversInRings(carried);
    for (const own of carried) {
      const { iterate, first, feedback, next } = own;
      lowering.turnTo(iterate);
      const nexts = givers.has(own) ? handedRound(builder, own, givers, count) : gather(builder, next, lanes);
      const handedOn = first.count * (count - 1);
      const array = concat(builder, [first, slice(builder, nexts, 0, handedOn)]);
      connect(feedback, "feedback", { array });
      entering.set(iterate, slice(builder, nexts, handedOn, first.count));
    }
  }
}

export function buildParallel(...parts: ConstructorParameters<typeof ParallelFrontier>): void {
  new ParallelFrontier(...parts).build();
}
