import * as interval from "../../model/values/intervals.js";
import { formatOf, hull, type Range, rangeOf } from "../../model/values/numbers.js";
import { type Builder, cutTo, type Needed, neededAbove } from "../builder.js";
import type { CellKind } from "../cells.js";
import { wholeProduct } from "../dsp/products.js";
import { fixedValue, isConstant, type Net } from "../netlist.js";
import {
  type Bits,
  bitOf,
  field,
  knownIn,
  lowZeros,
  narrowed,
  shiftLeft,
  shiftRight,
  signOf,
  splice,
  stack,
  take,
} from "./bits.js";
import { invert, less, select } from "./logic.js";

const COMPUTED = new Set<CellKind>(["add", "logic", "not", "select", "mux", "macro"]);

/** Whether a net comes out of lookup tables, which can invert it for nothing. */
const invertsFreely = (net: Net): boolean =>
  net.cell.kind === "bits" ? net.cell.sources.some(invertsFreely) : isConstant(net) || COMPUTED.has(net.cell.kind);

/** For `select(condition, value, 0)` and its mirror image: the value, and when it counts. */
function gated({ fabric }: Builder, net: Net): { condition: Net; value: Net; when: boolean } | undefined {
  if (net.cell.kind !== "select" || !fabric.choosesAfterSum) return undefined;
  const { condition, chosen, otherwise } = net.cell;
  const when = fixedValue(otherwise) === 0n;
  const value = when ? chosen : otherwise;
  const isWhole = value.range.lo >= net.range.lo && value.range.hi <= net.range.hi;
  return (when || fixedValue(chosen) === 0n) && isWhole && value.cell.kind !== "select" && !isConstant(value)
    ? { condition, value, when }
    : undefined;
}

/** Runs `combine` above the low zeros of b, where a passes through untouched. */
function aboveZeros(
  builder: Builder,
  a: Net,
  b: Net,
  range: Range,
  combine: (a: Net, b: Net, needed: Needed) => Net,
): Net {
  const [skipped, format] = [lowZeros(b), formatOf(range)];
  if (skipped >= format.width) return knownIn(builder, a, range);
  const high = combine(shiftRight(builder, a, skipped), shiftRight(builder, b, skipped), neededAbove(format, skipped));
  return stack(builder, take(builder, a, 0, skipped), high, range);
}

/**
 * `a + b` (or `a - b`) where the condition is `when`, and `a` where it is not.
 * The choice shares each bit's lookup table with the sum, so it is cheaper than gating b.
 */
export function addIf(
  builder: Builder,
  condition: Net,
  when: boolean,
  a: Net,
  b: Net,
  negate: boolean,
  needed: Needed,
): Net {
  const range = cutTo(hull(a.range, (negate ? interval.minus : interval.plus)(a.range, b.range)), needed);
  return aboveZeros(builder, a, b, range, (x, y, rest) => {
    const total = (negate ? subtract : add)(builder, x, y, rest);
    return when ? select(builder, condition, total, x, rest) : select(builder, condition, x, total, rest);
  });
}

/** A sum in pieces that a pipeline can cut between. Each piece takes its carry in through an extra low bit. */
function addInPieces(builder: Builder, a: Net, b: Net, range: Range, longest: number): Net {
  const { width } = formatOf(range);
  const size = Math.max(1, longest - 2);
  const pieces: Bits[] = [];
  let carry = builder.constant(0n);
  for (let from = 0; from < width; from += size) {
    const widened = rangeOf({ width: size + 1, signed: false });
    const withLow = (net: Net, low: Net): Net =>
      stack(builder, take(builder, low, 0, 1), field(builder, net, from, size), widened);
    const [x, y] = [withLow(a, builder.constant(1n)), withLow(b, carry)];
    const total =
      isConstant(x) && isConstant(y)
        ? builder.constant(x.range.lo + y.range.lo)
        : builder.shared({ kind: "add", mode: "add", a: x, b: y }, "+", 1, rangeOf({ width: size + 2, signed: false }));
    pieces.push(...take(builder, total, 1, size));
    carry = bitOf(builder, total, size + 1);
  }
  return splice(builder, pieces, range);
}

export function add(builder: Builder, x: Net, y: Net, needed?: Needed): Net {
  const range = cutTo(interval.plus(x.range, y.range), needed);
  if (range.lo === range.hi) return builder.constant(range.lo);
  const [a, b] = isConstant(x) || (!isConstant(y) && x.id > y.id) ? [y, x] : [x, y];
  if (fixedValue(b) === 0n) return narrowed(builder, a, needed);
  if (a === b) return shiftLeft(builder, a, 1, needed);
  const [aZeros, bZeros] = [lowZeros(a), lowZeros(b)];
  if (aZeros + bZeros > 0) {
    const [low, high] = aZeros > bZeros ? [b, a] : [a, b];
    return aboveZeros(builder, low, high, range, (p, q, rest) => add(builder, p, q, rest));
  }
  if (!isConstant(b)) {
    const [bGate, aGate] = [gated(builder, b), gated(builder, a)];
    if (bGate) return addIf(builder, bGate.condition, bGate.when, a, bGate.value, false, needed);
    if (aGate) return addIf(builder, aGate.condition, aGate.when, b, aGate.value, false, needed);
  }
  const [{ width }, top] = [formatOf(range), Math.max(a.width, b.width) - 1];
  const [aProduct, bProduct] = [wholeProduct(builder, a), wholeProduct(builder, b)];
  // A DSP block's own adder needs neither of the cuts below.
  if ((aProduct ?? bProduct) && width <= (builder.fabric.dsp?.sumBits ?? 0))
    return builder.shared({ kind: "add", mode: "add", a: aProduct ?? a, b: bProduct ?? b }, "+", 1, range);
  if (a.signed && b.signed && top > 0 && width > top) {
    // The sum of two numbers with one sign has that sign. A carry cell with one wire on both inputs can also hang the router.
    const [aSign, bSign] = [signOf(builder, a), signOf(builder, b)];
    if (aSign.net === bSign.net && aSign.from === bSign.from) {
      const low = add(builder, field(builder, a, 0, top), field(builder, b, 0, top));
      return splice(builder, [...take(builder, low, 0, top + 1), aSign], range);
    }
  }
  const { longestCarry } = builder.fabric;
  if (width > longestCarry) return addInPieces(builder, a, b, range, longestCarry);
  return builder.shared({ kind: "add", mode: "add", a, b }, "+", 1, range);
}

export function subtract(builder: Builder, a: Net, b: Net, needed?: Needed): Net {
  if (a === b) return builder.constant(0n);
  const value = fixedValue(b);
  if (value !== undefined) return add(builder, a, builder.constant(-value), needed);
  const range = cutTo(interval.minus(a.range, b.range), needed);
  if (lowZeros(b) > 0) return aboveZeros(builder, a, b, range, (p, q, rest) => subtract(builder, p, q, rest));
  const gate = isConstant(a) ? undefined : gated(builder, b);
  if (gate) return addIf(builder, gate.condition, gate.when, a, gate.value, true, needed);
  const format = formatOf(range);
  if (format.width > builder.fabric.longestCarry) {
    return knownIn(builder, invert(builder, add(builder, invert(builder, a, format), b, format), format), range);
  }
  const isCheaperInverted = isConstant(a) || (invertsFreely(a) && !invertsFreely(b));
  const mode = isCheaperInverted && !builder.fabric.invertsOnCarry ? "complement" : "subtract";
  return builder.shared({ kind: "add", mode, a, b }, "-", 1, range);
}

export const negate = (builder: Builder, net: Net, needed?: Needed): Net =>
  subtract(builder, builder.constant(0n), net, needed);

export const isNegative = (builder: Builder, net: Net): Net => less(builder, net, builder.constant(0n));

export function absolute(builder: Builder, net: Net): Net {
  if (net.range.lo >= 0n) return net;
  if (net.range.hi <= 0n) return negate(builder, net);
  const range = interval.absolute(net.range);
  const [condition, chosen] = [isNegative(builder, net), negate(builder, net, formatOf(range))];
  return builder.shared({ kind: "select", condition, chosen, otherwise: net }, "", 1, range);
}
