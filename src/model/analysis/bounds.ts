import { finalOf, type Graph, type GraphNode, type Value } from "../graph/graph.js";
import { at, sure } from "../support/collections.js";
import { negated, plus, product } from "../values/intervals.js";
import { hull, overlap, type Range, rangeOf, within, wrapRange, ZERO } from "../values/numbers.js";
import { rangeFrom } from "./ranges.js";

// The checker lets an iterate or a delay hold anything of its type. This narrows them to what they can really hold.

/**
 * How a value follows from an iterate: it is the iterate plus a number in `step`, or else a number in `other`.
 * Of an array, each element follows so from some element. This holds only while the iterate stays in `safe`, where nothing wraps on the way.
 */
interface Effect {
  readonly step?: Range | undefined;
  readonly other?: Range | undefined;
  readonly safe?: Range | undefined;
}

/** Each round is sound on its own, so stopping early only leaves a range wider. */
const ROUNDS = 4;
/** How many nodes are followed back from an iterate's `next`. It also bounds the recursion. */
const MOST_VISITS = 64;

const either = (a: Range | undefined, b: Range | undefined, join: (a: Range, b: Range) => Range): Range | undefined =>
  a && b ? join(a, b) : (a ?? b);

const shifted = (effect: Effect, by: Range): Effect => ({
  step: effect.step && plus(effect.step, by),
  other: effect.other && plus(effect.other, by),
  safe: effect.safe,
});

/** The iterate's values for which adding any of `step` stays in `allowed`. */
const keepingIn = (allowed: Range, step: Range): Range => ({ lo: allowed.lo - step.lo, hi: allowed.hi - step.hi });

/** All that `step` can add up to in a frontier's repetitions, or in fewer. */
const drift = (iterate: GraphNode, step: Range): Range =>
  product(step, { lo: 0n, hi: BigInt(sure(iterate.frontier).repeat) });

class Bounds {
  readonly ranges: Range[];
  /** For an iterate that only adds up steps: all that those can come to, also part of the way through a frontier inside. */
  private readonly sums = new Map<GraphNode, Range>();
  private visits = 0;

  constructor(graph: Graph) {
    this.ranges = graph.values.map((value) => value.range);
    const hasState = graph.nodes.some(({ kind }) => kind === "iterate" || kind === "delay");
    for (let round = 0, changed = hasState; changed && round < ROUNDS; round++) {
      changed = false;
      for (const value of graph.order) if (value.region && this.narrow(value)) changed = true;
    }
  }

  private readonly rangeOf = (value: Value): Range => at(this.ranges, value.index);

  private narrow(value: Value): boolean {
    const { node, part } = value;
    let range: Range;
    if (part === "final") range = this.reach(node);
    else if (node.kind === "iterate") range = this.rangeOf(finalOf(node));
    else if (node.kind === "delay") range = hull(sure(node.literal).range, this.stored(node, 0));
    else range = rangeFrom(value, this.rangeOf);
    if (within(this.rangeOf(value), range)) return false;
    this.ranges[value.index] = overlap(range, this.rangeOf(value));
    return true;
  }

  private stored(node: GraphNode, position: number): Range {
    return wrapRange(this.rangeOf(at(node.operands, position)), sure(node.type));
  }

  /** Everything that an iterate holds, from `first` to `.final`. */
  private reach(iterate: GraphNode): Range {
    const first = this.stored(iterate, 0);
    const { node: outer } = at(iterate.operands, 0);
    const lent = outer.operands[1] === finalOf(iterate) ? this.sums.get(outer) : undefined;
    if (lent) this.sums.set(iterate, lent);
    const plain = hull(first, this.stored(iterate, 1));
    if (lent) return overlap(lent, plain);
    this.visits = 0;
    const { step, other, safe } = this.effect(at(iterate.operands, 1), iterate);
    if (!step) return plain;
    const reached = plus(hull(first, other ?? first), drift(iterate, step));
    const allowed = rangeOf(sure(iterate.type));
    if (!within(reached, overlap(allowed, safe ?? allowed))) return plain;
    if (!other) this.sums.set(iterate, reached);
    return overlap(reached, plain);
  }

  private effect(value: Value, iterate: GraphNode): Effect {
    if (value === iterate.value) return { step: ZERO };
    const opaque = { other: this.rangeOf(value) };
    if (value.region !== iterate.value.region || ++this.visits > MOST_VISITS) return opaque;
    const effect = this.effectBeforeWrapping(value, iterate);
    if (!effect?.step) return opaque;
    if (!value.node.type) return effect;
    const allowed = rangeOf(value.node.type);
    if (effect.other && !within(effect.other, allowed)) return opaque;
    return { ...effect, safe: either(effect.safe, keepingIn(allowed, effect.step), overlap) };
  }

  private effectBeforeWrapping({ node, part }: Value, iterate: GraphNode): Effect | undefined {
    const { kind, operands } = node;
    const through = (position: number): Effect => this.effect(at(operands, position), iterate);
    if (kind === "cast") return through(0);
    if (kind === "sub") return shifted(through(0), negated(this.rangeOf(at(operands, 1))));
    if (kind === "add") {
      for (let carrier = 0; carrier < operands.length; carrier++) {
        const effect = through(carrier);
        if (!effect.step) continue;
        return shifted(
          effect,
          operands
            .filter((_, position) => position !== carrier)
            .map(this.rangeOf)
            .reduce(plus),
        );
      }
    }
    if (kind === "lookup") {
      const effect = through(0);
      const isInside = within(this.rangeOf(at(operands, 1)), { lo: 0n, hi: BigInt(at(at(operands, 0).shape, 0) - 1) });
      return isInside ? effect : { ...effect, other: either(effect.other, ZERO, hull) };
    }
    if (kind === "select" || kind === "min" || kind === "max" || kind === "update") {
      const sources = operands.toSpliced(kind === "update" ? 1 : 0, kind === "min" || kind === "max" ? 0 : 1);
      const choices = sources.map((choice) => this.effect(choice, iterate));
      return choices.reduce((a, b) => ({
        step: either(a.step, b.step, hull),
        other: either(a.other, b.other, hull),
        safe: either(a.safe, b.safe, overlap),
      }));
    }
    if (part !== "final") return undefined;
    const [outer, inner] = [through(0), this.effect(at(operands, 1), node)];
    if (!outer.step || outer.other || !inner.step || inner.other) return undefined;
    const step = plus(outer.step, drift(node, inner.step));
    return { step, safe: either(outer.safe, inner.safe && keepingIn(inner.safe, step), overlap) };
  }
}

/** For each value, by its index, a range that holds everything that it can be. */
export const tightRanges = (graph: Graph): Range[] => new Bounds(graph).ranges;
