import type { Facts } from "../../model/analysis/design.js";
import type { Frontier, GraphNode, Value } from "../../model/graph/graph.js";
import { at, sure } from "../../model/support/collections.js";
import { minus, plus, product } from "../../model/values/intervals.js";
import { exactly, formatOf, type Range, rangeOf, within, wrapRange } from "../../model/values/numbers.js";

// Area is not monotonic in a factor, because constants fold. But some hardware cannot fold under any plan: that which
// works on inputs alone, and reaches an output. Its price follows from the factors by formula.

/** A value that no plan can simplify. It takes the ends of its range, and differs along each of its axes. */
interface Derived {
  readonly range: Range;
  readonly inputs: readonly GraphNode[];
  readonly axes: readonly Frontier[];
  /** Whether its elements are those of an input. */
  readonly isPlain: boolean;
  /** Behind a window: for each dimension, whether it may repeat numbers that the others have. It then makes no axis. */
  readonly overlaps?: readonly boolean[] | undefined;
}

export interface Irreducible extends Derived {
  /** How many of its low bits are built. */
  readonly width: number;
}

/** A range after a node's type has wrapped it. Undefined where that only repeats a sign. */
function wrapped(range: Range, { type }: GraphNode): Range | undefined {
  if (!type || within(range, rangeOf(type))) return range;
  return type.width <= formatOf(range).width ? wrapRange(range, type) : undefined;
}

export const [UNKNOWN, SOME_BITS, ALL_BITS] = [0, 1, 2];
const MOST_INPUTS = 16;
/** Narrower values may be packed into the logic around them. */
export const NARROWEST = 3;
const REORDERINGS = new Set(["reshape", "transpose", "reverse", "diffuse", "window"]);
const KEEP_ALIVE = new Set(["shr", "saturate", "abs", "neg"]);
const ARITHMETIC = { add: plus, sub: minus, mul: product };

function combined(a: Irreducible, b: Irreducible, range: Range): Derived | undefined {
  if (a.inputs.length + b.inputs.length > MOST_INPUTS || a.inputs.some((input) => b.inputs.includes(input)))
    return undefined;
  if (a.overlaps && b.overlaps) return undefined;
  const axes = [...new Set([...a.axes, ...b.axes])];
  return { range, inputs: [...a.inputs, ...b.inputs], axes, isPlain: false, overlaps: a.overlaps ?? b.overlaps };
}

/** The `overlaps` of some wiring, from those of its operand. A dimension that is missing may overlap. */
function rewired({ kind }: GraphNode, [first = true, ...rest]: readonly boolean[]): boolean[] {
  if (kind === "window") return [first, true, ...rest];
  if (kind === "transpose") return [rest[0] ?? true, first, ...rest.slice(1)];
  if (kind === "fork") return rest;
  return kind === "reshape" || kind === "join" ? [] : [first, ...rest];
}

/** For `next = iterate + x` from 0, where nothing else reads the running sum: x. */
export function addendOf(iterate: GraphNode): Value | undefined {
  const [first, next] = iterate.operands as [Value, Value];
  const isSum =
    next.node.kind === "add" && next.node.operands.length === 2 && next.node.operands.includes(iterate.value);
  return isSum && !first.region && within(first.range, exactly(0n))
    ? next.node.operands.find((operand) => operand !== iterate.value)
    : undefined;
}

export function irreducibleValues({ graph, bits }: Facts): Map<Value, Irreducible> {
  const irreducible = new Map<Value, Irreducible>();
  const derive = ({ node, part }: Value): Derived | undefined => {
    const { kind, frontier } = node;
    const [a, b] = node.operands.map((operand) => irreducible.get(operand));
    const outside = (inner: Irreducible, range: Range): Derived => ({
      ...inner,
      range,
      axes: inner.axes.filter((axis) => axis !== frontier),
      isPlain: false,
    });
    if (kind === "input") return { range: rangeOf(sure(node.type)), inputs: [node], axes: [], isPlain: true };
    if (part === "final") {
      const addend = irreducible.get(addendOf(node) ?? node.value);
      const total = addend && product(addend.range, exactly(BigInt(sure(frontier).repeat)));
      const range = total && wrapped(total, at(node.operands, 1).node);
      return range && addend.axes.includes(sure(frontier)) ? outside(addend, range) : undefined;
    }
    if (!a || part !== undefined) return undefined;
    const before = a.overlaps ?? (kind === "window" ? at(node.operands, 0).shape.map(() => false) : undefined);
    const wired = { ...a, isPlain: a.isPlain && !before, overlaps: before && rewired(node, before) };
    if (kind === "fork") return before && (before[0] ?? true) ? wired : { ...wired, axes: [...a.axes, sure(frontier)] };
    if (kind === "join") return a.axes.includes(sure(frontier)) ? outside(wired, a.range) : undefined;
    if (REORDERINGS.has(kind) || kind === "output") return wired;
    const isArithmetic = (kind === "add" || kind === "sub" || kind === "mul") && node.operands.length === 2;
    const isApart = node.value.shape.length === 0 || !(a.overlaps ?? b?.overlaps);
    return isArithmetic && isApart && b ? combined(a, b, ARITHMETIC[kind](a.range, b.range)) : undefined;
  };
  for (const value of graph.order) {
    const { node } = value;
    const found = node.live ? derive(value) : undefined;
    const range = found && wrapped(found.range, node);
    const width = range ? Math.min(formatOf(range).width, at(bits, node.index)) : 0;
    if (found && range && width >= NARROWEST) irreducible.set(value, { ...found, range, width });
  }
  return irreducible;
}

/** How much of each value is sure to reach an output, in every element and every copy. */
export function neededValues(
  { graph, bits, ranges }: Facts,
  irreducible: ReadonlyMap<Value, Irreducible>,
): Map<Value, number> {
  const needs = new Map<Value, number>();
  for (const value of graph.order.toReversed()) {
    const { node, part } = value;
    const own = node.kind === "output" ? ALL_BITS : (needs.get(value) ?? UNKNOWN);
    const pass = (operands: readonly (Value | undefined)[], need: number): void => {
      for (const operand of operands) if (operand) needs.set(operand, Math.max(needs.get(operand) ?? UNKNOWN, need));
    };
    // A condition or a distance may turn out to be fixed.
    const operands = node.kind === "output" || node.kind === "shr" ? node.operands.slice(0, 1) : node.operands;
    const range = at(ranges, node.index);
    // A window may pass numbers over.
    if (own === UNKNOWN || node.kind === "window") continue;
    const width = irreducible.get(value)?.width;
    if (width !== undefined) {
      for (const operand of part === "final" ? [addendOf(node)] : operands) {
        const isCut = !operand || (irreducible.get(operand)?.width ?? 0) > width;
        pass([operand], isCut ? SOME_BITS : node.kind === "mul" ? ALL_BITS : own);
      }
    } else if (
      node.kind === "output" ||
      node.kind === "join" ||
      (KEEP_ALIVE.has(node.kind) && node.operands.length === 1)
    ) {
      if (range.lo < range.hi && at(bits, node.index) >= formatOf(range).width) pass(operands, SOME_BITS);
    }
  }
  return needs;
}
