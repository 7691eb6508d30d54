import { remember } from "../../model/support/collections.js";
import * as interval from "../../model/values/intervals.js";
import { BIT, bitLength, type Format, formatOf, hull, rangeOf } from "../../model/values/numbers.js";
import { type Builder, cutTo, type Needed } from "../builder.js";
import { fixedValue, isConstant, type Net } from "../netlist.js";
import { wrapEach } from "./arrays.js";
import { bitOf, field, narrowed, shiftRight, wrapScalar } from "./bits.js";

const FLAG: Format = { width: 1, signed: false };
const RANGES = { and: interval.bitAnd, or: interval.bitOr, xor: interval.bitXor };

export function invert(builder: Builder, net: Net, needed?: Needed): Net {
  const range = cutTo(interval.inverted(net.range), needed);
  const format = formatOf(range);
  if (net.cell.kind === "not" && format.width <= net.width) return wrapScalar(builder, net.cell.value, format);
  return builder.shared({ kind: "not", value: net }, "", 1, range);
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
  return builder.shared({ kind: "logic", operation, a, b }, operation, 1, range);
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
  // A counter's own decoder already knows the answer.
  const last = bValue === a.range.hi ? builder.counters.get(a)?.last : undefined;
  if (last) return flip(builder, last);
  const { width } = formatOf(hull(a.range, b.range));
  if (width > builder.fabric.longestCarry)
    return remember(builder.halved, `${builder.tag.zone} ${a.id} ${b.id}`, () =>
      lessInHalves(builder, a, b, width >> 1),
    );
  return builder.shared({ kind: "compare", relation: "less", a, b }, "<", 1, BIT);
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
  if (width > builder.fabric.longestCarry) {
    const half = width >> 1;
    const low = equal(builder, field(builder, a, 0, half), field(builder, b, 0, half));
    return bitwise(builder, "and", low, equal(builder, shiftRight(builder, a, half), shiftRight(builder, b, half)));
  }
  return builder.shared({ kind: "compare", relation: "equal", a, b }, "=", 1, BIT);
}

export const nonzero = (builder: Builder, net: Net): Net => flip(builder, equal(builder, net, builder.constant(0n)));

/** `condition` is 0 or 1. The arms may be arrays. */
export function select(builder: Builder, condition: Net, chosen: Net, otherwise: Net, needed?: Needed): Net {
  const range = cutTo(hull(chosen.range, otherwise.range), needed);
  const fixed = fixedValue(condition);
  if (fixed !== undefined || chosen === otherwise) {
    const only = fixed === 0n ? otherwise : chosen;
    return needed && only.width > needed.width ? wrapEach(builder, only, needed) : only;
  }
  const source = condition.cell.kind === "not" ? condition.cell.value : undefined;
  if (source?.width === 1 && !source.signed) return select(builder, source, otherwise, chosen, needed);
  if (chosen.count === 1 && fixedValue(chosen) === 1n && fixedValue(otherwise) === 0n) return condition;
  if (chosen.count === 1 && fixedValue(chosen) === 0n && fixedValue(otherwise) === 1n) return flip(builder, condition);
  return builder.shared({ kind: "select", condition, chosen, otherwise }, "", chosen.count, range);
}

export function extreme(builder: Builder, which: "min" | "max", x: Net, y: Net): Net {
  const [a, b] = x.id <= y.id ? [x, y] : [y, x];
  const ordered = (low: Net, high: Net): Net => (which === "min" ? low : high);
  if (a === b || a.range.hi <= b.range.lo) return ordered(a, b);
  if (b.range.hi <= a.range.lo) return ordered(b, a);
  const range = (which === "min" ? interval.smaller : interval.larger)(a.range, b.range);
  // The result may be narrower than an arm, which is only chosen while it fits.
  const condition = less(builder, a, b);
  return builder.shared({ kind: "select", condition, chosen: ordered(a, b), otherwise: ordered(b, a) }, "", 1, range);
}

export function saturate(builder: Builder, net: Net, format: Format): Net {
  const { lo, hi } = rangeOf(format);
  const [isOver, isUnder] = [less(builder, builder.constant(hi), net), less(builder, net, builder.constant(lo))];
  const inside = wrapScalar(builder, net, format);
  return select(builder, isUnder, builder.constant(lo), select(builder, isOver, builder.constant(hi), inside));
}
