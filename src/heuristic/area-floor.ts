import type { Area } from "../estimate/area.js";
import { multiplexerLuts } from "../estimate/logic-gates.js";
import type { Target } from "../estimate/target.js";
import { at, groupBy, sure, times } from "../model/collections.js";
import type { Facts } from "../model/design.js";
import type { Frontier, GraphNode, Value } from "../model/graph.js";
import { minus, plus, product } from "../model/intervals.js";
import { exactly, formatOf, type Range, rangeOf, within } from "../model/numbers.js";
import { elementsIn } from "../model/value-type.js";
import type { Factors } from "../transform/factors.js";

// Area is not monotonic in a factor, because constants fold. But some hardware cannot fold under any plan: that which
// works on inputs alone, with every bit in use, and reaches an output. Its price follows from the factors by formula.

/** A value that no plan can simplify. It takes the ends of its range, and differs along each of its axes. */
interface Rigid {
  readonly range: Range;
  readonly inputs: readonly GraphNode[];
  readonly axes: readonly Frontier[];
  /** Whether its elements are those of an input. */
  readonly isPlain: boolean;
}

const [UNKNOWN, SOME_BITS, ALL_BITS] = [0, 1, 2];
const MOST_INPUTS = 16;
/** Narrower values may be packed into the logic around them. */
const NARROWEST = 3;
const REORDERINGS = new Set(["reshape", "transpose", "reverse", "diffuse", "fork", "join"]);
const KEEP_ALIVE = new Set(["shr", "saturate", "abs", "neg"]);
const ARITHMETIC = { add: plus, sub: minus, mul: product };

function combined(a: Rigid, b: Rigid, range: Range): Rigid | undefined {
  if (a.inputs.length + b.inputs.length > MOST_INPUTS || a.inputs.some((input) => b.inputs.includes(input)))
    return undefined;
  return { range, inputs: [...a.inputs, ...b.inputs], axes: [...new Set([...a.axes, ...b.axes])], isPlain: false };
}

/** For `next = iterate + x` from 0, where nothing else reads the running sum: x. */
function addendOf(iterate: GraphNode): Value | undefined {
  const [first, next] = iterate.operands as [Value, Value];
  const isSum =
    next.node.kind === "add" && next.node.operands.length === 2 && next.node.operands.includes(iterate.value);
  return isSum && !first.region && within(first.range, exactly(0n))
    ? next.node.operands.find((operand) => operand !== iterate.value)
    : undefined;
}

function rigidValues({ graph, bits }: Facts): Map<Value, Rigid> {
  const rigid = new Map<Value, Rigid>();
  const derive = ({ node, part }: Value): Rigid | undefined => {
    const { kind, frontier } = node;
    const [a, b] = node.operands.map((operand) => rigid.get(operand));
    const outside = (inner: Rigid, range: Range): Rigid => ({
      ...inner,
      range,
      axes: inner.axes.filter((axis) => axis !== frontier),
      isPlain: false,
    });
    if (kind === "input") return { range: rangeOf(sure(node.type)), inputs: [node], axes: [], isPlain: true };
    if (part === "final") {
      const addend = rigid.get(addendOf(node) ?? node.value);
      const range = addend && product(addend.range, exactly(BigInt(sure(frontier).repeat)));
      const { type } = at(node.operands, 1).node;
      return range && addend.axes.includes(sure(frontier)) && (!type || within(range, rangeOf(type)))
        ? outside(addend, range)
        : undefined;
    }
    if (!a || part !== undefined) return undefined;
    if (kind === "fork") return { ...a, axes: [...a.axes, sure(frontier)] };
    if (kind === "join") return a.axes.includes(sure(frontier)) ? outside(a, a.range) : undefined;
    if (REORDERINGS.has(kind) || kind === "output") return a;
    const isArithmetic = (kind === "add" || kind === "sub" || kind === "mul") && node.operands.length === 2;
    return isArithmetic && b ? combined(a, b, ARITHMETIC[kind](a.range, b.range)) : undefined;
  };
  for (const value of graph.order) {
    const { node } = value;
    const found = node.live ? derive(value) : undefined;
    const width = found ? formatOf(found.range).width : 0;
    if (
      found &&
      width >= NARROWEST &&
      at(bits, node.index) >= width &&
      (!node.type || within(found.range, rangeOf(node.type)))
    )
      rigid.set(value, found);
  }
  return rigid;
}

/** How much of each value is sure to reach an output, in every element and every copy. */
function neededValues({ graph, bits, ranges }: Facts, rigid: ReadonlyMap<Value, Rigid>): Map<Value, number> {
  const needs = new Map<Value, number>();
  for (const value of graph.order.toReversed()) {
    const { node, part } = value;
    const own = node.kind === "output" ? ALL_BITS : (needs.get(value) ?? UNKNOWN);
    const pass = (operands: readonly (Value | undefined)[], need: number): void => {
      for (const operand of operands) if (operand) needs.set(operand, Math.max(needs.get(operand) ?? UNKNOWN, need));
    };
    const range = at(ranges, node.index);
    if (own === UNKNOWN) continue;
    if (rigid.has(value))
      pass(part === "final" ? [addendOf(node)] : node.operands, node.kind === "mul" ? ALL_BITS : own);
    else if (node.kind === "output" || node.kind === "join" || KEEP_ALIVE.has(node.kind)) {
      if (range.lo < range.hi && at(bits, node.index) >= formatOf(range).width) pass(node.operands, SOME_BITS);
    }
  }
  return needs;
}

interface Item {
  readonly node: GraphNode;
  readonly role: "luts" | "joins" | "inputs" | "outputs" | "packable";
  /** For each copy, and for each repetition that `folded` leaves to be done in turn. */
  readonly amount: number;
  readonly axes: readonly Frontier[];
  readonly folded: Frontier | undefined;
}

/** The least area that a stage can have, from its multipliers, forks, joins and ports. */
export class AreaFloor {
  private readonly items: Map<number, Item[]>;
  private readonly cellsPerFlipFlop: number;

  /** `priced` is the area of any one plan. It gives the price of one multiplier, and tells which of two twins is built. */
  constructor(
    facts: Facts,
    private readonly target: Target,
    priced: Area,
  ) {
    const rigid = rigidValues(facts);
    const needs = neededValues(facts, rigid);
    const built = groupBy(priced.shares, ({ owner }) => owner.node);
    const portsInFabric = target.fabric.portRegisters === "fabric";
    // Where an input's register can turn, a fork may need no multiplexer; where flip-flops lie behind logic, it may carry a join's.
    const pricesForks = !portsInFabric && target.fabric.flipFlops === "independent";
    const rates = times(
      target.area.multiplexerLuts.length + 1,
      (extra) => multiplexerLuts(target, extra + 2) / (extra + 1),
    );
    const lutsPerChoice = Math.min(...rates) * target.area.scales.multiplexer;
    const items: Item[] = [];
    for (const [value, { range, axes, isPlain }] of rigid) {
      const { node } = value;
      const add = (role: Item["role"], amount: number, along: readonly Frontier[] = [], folded?: Frontier): void => {
        items.push({ node, role, amount, axes: along, folded });
      };
      const cells = (built.get(node) ?? []).map(({ owner, luts }) => ({ net: owner.net, luts }));
      const has = (kind: string) => cells.find(({ net }) => net?.cell.kind === kind);
      const need = node.kind === "output" ? ALL_BITS : (needs.get(value) ?? UNKNOWN);
      const bits = formatOf(range).width * elementsIn(value.shape);
      const block = has("block");
      if (node.kind === "mul" && block?.net && need !== UNKNOWN) {
        add("luts", block.luts / block.net.scope.copies, axes);
        add("packable", bits, axes);
      }
      if (need !== ALL_BITS) continue;
      const { frontier } = node;
      if (node.kind === "input" && portsInFabric) add("inputs", bits);
      if (node.kind === "output" && portsInFabric) add("outputs", bits);
      if (node.kind === "fork" && isPlain && pricesForks && has("mux"))
        add("luts", bits * lutsPerChoice, axes.slice(0, -1), frontier);
      if (node.kind === "join" && has("shift")) add("joins", bits / sure(frontier).repeat, axes, frontier);
    }
    const { adder, logic, register, multiplexer } = target.area.scales;
    this.cellsPerFlipFlop = Math.min(
      1 / target.fabric.flipFlopsPerCell,
      Math.min(adder, logic, register, multiplexer) / target.fabric.lutsPerCell,
    );
    this.items = groupBy(items, ({ node }) => at(facts.stages.ofNode, node.index));
  }

  /** For every plan whose factors lie between `lo` and `hi`. */
  of(stage: number, lo: Factors, hi: Factors): number {
    const sums = { luts: 0, joins: 0, inputs: 0, outputs: 0, packable: 0 };
    for (const { role, amount, axes, folded } of this.items.get(stage) ?? []) {
      let total = folded ? amount * (folded.repeat - at(hi, folded.index)) : amount;
      for (const { parallel, repeat, index } of axes) total *= parallel ? repeat : at(lo, index);
      // Two outputs may share their registers.
      sums[role] = role === "outputs" ? Math.max(sums[role], total) : sums[role] + total;
    }
    const { lutsPerCell, flipFlopsPerCell, flipFlops } = this.target.fabric;
    const [logic, held] = [sums.luts / lutsPerCell, Math.max(sums.joins, sums.outputs)];
    if (flipFlops === "independent") return Math.max(logic, (sums.joins + sums.inputs) / flipFlopsPerCell);
    // A flip-flop takes a cell of its own, or else lies behind a lookup table. Of those, only a product's are counted already.
    return logic + (sums.inputs + Math.max(0, held - sums.packable)) * this.cellsPerFlipFlop;
  }
}
