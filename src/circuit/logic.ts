import { at } from "../model/support/collections.js";
import * as interval from "../model/values/intervals.js";
import { BIT, bitLength, type Format, formatOf, hull, rangeOf } from "../model/values/numbers.js";
import { wrapEach } from "./arrays.js";
import { bitOf, field, narrowed, shiftRight, wrapScalar } from "./bits.js";
import { type Builder, cutTo, type Needed } from "./builder.js";
import { fixedValue, isConstant, type Net } from "./netlist.js";

const FLAG: Format = { width: 1, signed: false };
const RANGES = { and: interval.bitAnd, or: interval.bitOr, xor: interval.bitXor };

const isInverter = ({ cell }: Net): boolean => cell.kind === "logic" && cell.operation === "not";

export function invert(builder: Builder, net: Net, needed?: Needed): Net {
  const range = cutTo(interval.inverted(net.range), needed);
  const format = formatOf(range);
  if (isInverter(net) && format.width <= net.width) return wrapScalar(builder, at(net.operands, 0), format);
  return builder.shared({ kind: "logic", operation: "not" }, "not", [net], 1, range);
}

/** 1 for 0, and 0 for 1. */
export const flip = (builder: Builder, flag: Net): Net => wrapScalar(builder, invert(builder, flag, FLAG), FLAG);

export function bitwise(builder: Builder, operation: "and" | "or" | "xor", x: Net, y: Net, needed?: Needed): Net {
  const [a, b] = isConstant(x) || (!isConstant(y) && x.id > y.id) ? [y, x] : [x, y];
  const mask = fixedValue(b);
  if (a === b) return operation === "xor" ? builder.constant(0n) : narrowed(builder, a, needed);
  if (mask === (operation === "and" ? -1n : 0n)) return narrowed(builder, a, needed);
  if (mask !== undefined && mask > 0n && (mask & (mask + 1n)) === 0n) {
    if (operation === "and") return narrowed(builder, field(builder, a, 0, bitLength(mask)), needed);
    if (operation === "or" && !a.signed && a.range.hi <= mask) return b;
  }
  const range = cutTo(RANGES[operation](a.range, b.range), needed);
  return builder.shared({ kind: "logic", operation }, operation, [a, b], 1, range);
}

/** The counter's own decoder, where a comparison asks what it already knows. */
function isLastOf(builder: Builder, net: Net, value: bigint): Net | undefined {
  const { cell } = net;
  if (cell.kind !== "control" || cell.signal !== "cpt" || value !== net.range.hi) return undefined;
  return builder.control(cell.unit, "last");
}

/** Halves a comparison whose carry chain would not fit the clock. The recursion is as deep as the width's logarithm. */
function lessInHalves(builder: Builder, a: Net, b: Net, half: number): Net {
  const [aHigh, bHigh] = [shiftRight(builder, a, half), shiftRight(builder, b, half)];
  const low = less(builder, field(builder, a, 0, half), field(builder, b, 0, half));
  return select(builder, low, flip(builder, less(builder, bHigh, aHigh)), less(builder, aHigh, bHigh));
}

export function less(builder: Builder, a: Net, b: Net): Net {
  if (a === b) return builder.constant(0n);
  const range = interval.below(a.range, b.range);
  if (range.lo === range.hi) return builder.constant(range.lo);
  const [aValue, bValue] = [fixedValue(a), fixedValue(b)];
  if (aValue !== undefined) return flip(builder, less(builder, b, builder.constant(aValue + 1n)));
  if (bValue === 0n) return bitOf(builder, a, a.width - 1);
  const last = bValue === undefined ? undefined : isLastOf(builder, a, bValue);
  if (last) return flip(builder, last);
  const { width } = formatOf(hull(a.range, b.range));
  if (width > (builder.fabric.longestCarry ?? Infinity)) return lessInHalves(builder, a, b, width >> 1);
  return builder.shared({ kind: "compare", relation: "less" }, "<", [a, b], 1, BIT);
}

export function equal(builder: Builder, x: Net, y: Net): Net {
  if (x === y) return builder.constant(1n);
  const [a, b] = isConstant(x) || (!isConstant(y) && x.id > y.id) ? [y, x] : [x, y];
  const range = interval.equal(a.range, b.range);
  if (range.lo === range.hi) return builder.constant(range.lo);
  const value = fixedValue(b);
  if (value !== undefined && a.width === 1)
    return value === 0n ? flip(builder, bitOf(builder, a, 0)) : bitOf(builder, a, 0);
  const { width } = formatOf(hull(a.range, b.range));
  if (width > (builder.fabric.longestCarry ?? Infinity)) {
    const half = width >> 1;
    const low = equal(builder, field(builder, a, 0, half), field(builder, b, 0, half));
    return bitwise(builder, "and", low, equal(builder, shiftRight(builder, a, half), shiftRight(builder, b, half)));
  }
  return builder.shared({ kind: "compare", relation: "equal" }, "=", [a, b], 1, BIT);
}

export const nonzero = (builder: Builder, net: Net): Net => flip(builder, equal(builder, net, builder.constant(0n)));

/** `condition` is 0 or 1. The arms may be arrays. */
export function select(builder: Builder, condition: Net, then: Net, otherwise: Net, needed?: Needed): Net {
  const range = cutTo(hull(then.range, otherwise.range), needed);
  const fixed = fixedValue(condition);
  if (fixed !== undefined || then === otherwise) {
    const chosen = fixed === 0n ? otherwise : then;
    return needed && chosen.width > needed.width ? wrapEach(builder, chosen, needed) : chosen;
  }
  const source = condition.operands[0];
  if (isInverter(condition) && source?.width === 1 && !source.signed)
    return select(builder, source, otherwise, then, needed);
  if (then.count === 1 && fixedValue(then) === 1n && fixedValue(otherwise) === 0n) return condition;
  if (then.count === 1 && fixedValue(then) === 0n && fixedValue(otherwise) === 1n) return flip(builder, condition);
  return builder.shared({ kind: "select" }, "", [condition, then, otherwise], then.count, range);
}

export function extreme(builder: Builder, which: "min" | "max", x: Net, y: Net): Net {
  const [a, b] = x.id <= y.id ? [x, y] : [y, x];
  const ordered = (low: Net, high: Net): Net => (which === "min" ? low : high);
  if (a === b || a.range.hi <= b.range.lo) return ordered(a, b);
  if (b.range.hi <= a.range.lo) return ordered(b, a);
  const range = (which === "min" ? interval.smaller : interval.larger)(a.range, b.range);
  // The result may be narrower than an arm, which is only chosen while it fits.
  return builder.shared({ kind: "select" }, "", [less(builder, a, b), ordered(a, b), ordered(b, a)], 1, range);
}

export function saturate(builder: Builder, net: Net, format: Format): Net {
  const { lo, hi } = rangeOf(format);
  const [isOver, isUnder] = [less(builder, builder.constant(hi), net), less(builder, net, builder.constant(lo))];
  const inside = wrapScalar(builder, net, format);
  return select(builder, isUnder, builder.constant(lo), select(builder, isOver, builder.constant(hi), inside));
}
