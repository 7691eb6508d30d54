import { remember, times } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import { tableLookup } from "../arithmetic/arrays.js";
import { field, knownIn, shiftLeft, shiftRight, splice, take, zeros } from "../arithmetic/bits.js";
import { divide } from "../arithmetic/divide.js";
import { equal, invert, less } from "../arithmetic/logic.js";
import { sum } from "../arithmetic/sums.js";
import type { Builder, Needed } from "../builder.js";
import { counter } from "../control/counters.js";
import { all } from "../control/flags.js";
import { type Axis, fixedValue, type Net } from "../netlist.js";

// The place of an element in an array, as a sum of counters and positions. Wiring changes the sum and builds nothing.

interface Term {
  /** An unsigned number. */
  readonly net: Net;
  /** Its largest value that matters. Where it is larger, the element is not used. */
  readonly most: number;
  readonly factor: number;
}

export interface Index {
  readonly constant: number;
  /** In the order of their nets, each only once. */
  readonly terms: readonly Term[];
}

export const fixedIndex = (constant: number): Index => ({ constant, terms: [] });

export function indexOf(net: Net, most = Number(net.range.hi)): Index {
  const fixed = fixedValue(net);
  if (fixed !== undefined || most === 0) return fixedIndex(Number(fixed ?? 0));
  return { constant: 0, terms: [{ net, most, factor: 1 }] };
}

/** `base + factor * other`. */
export function plus(base: Index, other: Index | number, factor = 1): Index {
  if (typeof other === "number") return { constant: base.constant + factor * other, terms: base.terms };
  const terms = new Map(base.terms.map((term) => [term.net, term]));
  for (const term of other.terms) {
    const before = terms.get(term.net);
    const most = Math.max(term.most, before?.most ?? 0);
    terms.set(term.net, { net: term.net, most, factor: (before?.factor ?? 0) + factor * term.factor });
  }
  const kept = [...terms.values()].filter((term) => term.factor !== 0).sort((a, b) => a.net.id - b.net.id);
  return { constant: base.constant + factor * other.constant, terms: kept };
}

export const scaled = (index: Index, factor: number): Index => plus(fixedIndex(0), index, factor);

export function termsKey({ terms }: Index): string {
  let key = "";
  for (const { net, factor } of terms) key += `${factor}*${net.id},`;
  return key;
}

export const keyOf = (index: Index): string => `${index.constant}+${termsKey(index)}`;

/** Whether two indices have the same key. */
export const areSame = (a: Index, b: Index): boolean =>
  a.constant === b.constant &&
  a.terms.length === b.terms.length &&
  a.terms.every(({ net, factor }, place) => net === b.terms[place]?.net && factor === b.terms[place].factor);

export function boundsOf({ constant, terms }: Index): [lowest: number, highest: number] {
  let below = 0;
  let above = 0;
  for (const { most, factor } of terms) {
    below += Math.min(0, most * factor);
    above += Math.max(0, most * factor);
  }
  return [constant + below, constant + above];
}

/** Tells apart indices that are the same sum but matter in different ranges. */
export const exactKeyOf = (index: Index): string => `${keyOf(index)} ${index.terms.map(({ most }) => most).join()}`;

/** The same index, for when it only matters inside an array of `count`. The last run of ragged lanes goes past that. */
export function inside(index: Index, count: number): Index {
  const [lowest, highest] = boundsOf(index);
  if (lowest >= 0 && highest < count) return index;
  const reach = ({ factor }: Term): number =>
    Math.floor(factor > 0 ? (count - 1 - lowest) / factor : highest / -factor);
  const terms = index.terms.map((term) => ({ ...term, most: Math.min(term.most, reach(term)) }));
  return { constant: index.constant, terms: terms.filter(({ most }) => most > 0) };
}

const isPowerOfTwo = (count: number): boolean => count > 0 && 2 ** Math.round(Math.log2(count)) === count;

/** The arithmetic of indices that takes hardware. */
export class Indices {
  private readonly digits = new Map<string, [Net, Net]>();
  private readonly sums = new Map<string, Net>();
  private readonly standIns = new Map<string, Net>();
  /** What each quotient and remainder was taken of. */
  readonly divisions = new Map<Net, { readonly of: Net; readonly divisor: number; readonly isQuotient: boolean }>();
  /** The position that each stand-in equals, wherever that is inside its array. */
  readonly positions = new Map<Net, Net>();

  constructor(private readonly builder: Builder) {}

  /** The low bits of a position, in a net of their own. The same bits may also be wanted for their own sake. */
  standInFor(position: Net, low: Net): Net {
    if (fixedValue(low) !== undefined) return low;
    const standIn = remember(this.standIns, `${position.id} ${low.id}`, () =>
      this.builder.fresh({ kind: "wire", source: low }, 1, low.range, low.scope),
    );
    this.positions.set(standIn, position);
    return standIn;
  }

  /** An index as a number, or the low bits of it that are needed. */
  private total(index: Index, needed: Needed): Net {
    const { builder } = this;
    const key = `${keyOf(index)} ${builder.tag.zone}`;
    return (
      this.sums.get(key) ??
      remember(this.sums, needed ? `${key} ${needed.width}` : key, () => {
        let { constant } = index;
        // Counting down is counting up with every bit inverted.
        const rising = index.terms.map((term) => {
          const { net, factor } = term;
          if (factor > 0) return term;
          const most = 2 ** net.width - 1;
          const rest = constant + factor * most;
          if (rest !== 0 && term.most !== most) return term;
          constant = rest;
          return { net: invert(builder, net, { width: net.width, signed: false }), most, factor: -factor };
        });
        const [words, others] = packed(
          builder,
          rising,
          needed ? Number(BigInt.asUintN(needed.width, BigInt(constant))) : constant,
        );
        const multiples = others.map(({ net, factor }) => ({ net, factor: BigInt(factor) }));
        return sum(builder, [...words.map((net) => ({ net, factor: 1n })), ...multiples], needed);
      })
    );
  }

  /** An index as a number, which may be negative. */
  exact(index: Index): Net {
    return this.total(index, undefined);
  }

  /** An index that is known to lie below `limit` wherever it is used. */
  address(index: Index, limit: number): Net {
    const width = counterBits(limit);
    return limit === 1
      ? this.builder.constant(0n)
      : field(this.builder, this.total(index, { width, signed: false }), 0, width);
  }

  /** The quotient and the remainder of one number. */
  private split({ net, most }: Term, divisor: number): [Index, Index] {
    const { builder } = this;
    if (most < divisor) return [fixedIndex(0), indexOf(net, most)];
    const [high, low] = remember(this.digits, `${net.id} ${divisor} ${builder.tag.zone}`, () =>
      builder.within(net.scope.isEngine ? net.scope : builder.scope, () => digitsOf(builder, net, divisor)),
    );
    for (const part of [high, low])
      if (part !== net) this.divisions.set(part, { of: net, divisor, isQuotient: part === high });
    return [indexOf(high, Math.floor(most / divisor)), indexOf(low, divisor - 1)];
  }

  /** The quotient, rounded down, and the remainder. */
  divide(index: Index, divisor: number): [quotient: Index, remainder: Index] {
    if (divisor === 1) return [index, fixedIndex(0)];
    let [quotient, rest] = [fixedIndex(0), fixedIndex(index.constant)];
    for (const term of index.terms) {
      const { factor } = term;
      const one = indexOf(term.net, term.most);
      if (factor % divisor === 0) quotient = plus(quotient, one, factor / divisor);
      else if (divisor % factor !== 0) rest = plus(rest, one, factor);
      else {
        const [high, low] = this.split(term, divisor / Math.abs(factor));
        [quotient, rest] = [plus(quotient, high, Math.sign(factor)), plus(rest, low, factor)];
      }
    }
    const [lowest, highest] = boundsOf(rest);
    const whole = Math.floor(lowest / divisor);
    [quotient, rest] = [plus(quotient, whole), plus(rest, -whole * divisor)];
    const most = highest - whole * divisor;
    if (most < divisor) return [quotient, rest];
    // The terms carry into each other, so they are added first.
    const [high, low] = this.split({ net: this.address(rest, most + 1), most, factor: 1 }, divisor);
    return [plus(quotient, high), low];
  }

  /** Where element `index` of a view lies in its operand. */
  through(index: Index, offset: number, axes: readonly Axis[]): Index {
    let [place, rest] = [fixedIndex(offset), index];
    for (const [position, { count, stride }] of [...axes.entries()].reverse()) {
      const [outer, digit] = position === 0 ? [rest, rest] : this.divide(rest, count);
      [place, rest] = [plus(place, digit, stride), outer];
    }
    return place;
  }

  isBelow(index: Index, limit: number): Net {
    const { builder } = this;
    const [lowest, highest] = boundsOf(index);
    if (highest < limit || lowest >= limit) return builder.constant(BigInt(highest < limit));
    // Terms that cannot reach across the limit need not be compared.
    const terms = index.terms.toSorted((a, b) => Math.abs(b.factor) - Math.abs(a.factor));
    const [top] = terms;
    if (top) {
      const [low, high] = boundsOf({ constant: index.constant - limit, terms: terms.slice(1) });
      const step = Math.abs(top.factor);
      const whole = Math.floor(low / step);
      if (whole === Math.floor(high / step)) {
        const bound = builder.constant(BigInt(top.factor > 0 ? -whole : whole));
        return top.factor > 0 ? less(builder, top.net, bound) : less(builder, bound, top.net);
      }
    }
    return less(builder, this.exact(index), builder.constant(BigInt(limit)));
  }

  /** Whether two indices below `limit` are the same. */
  areEqual(a: Index, b: Index, limit: number): Net {
    const [lowest, highest] = boundsOf(plus(a, b, -1));
    if (lowest === highest || lowest > 0 || highest < 0)
      return this.builder.constant(BigInt(lowest === 0 && highest === 0));
    return equal(this.builder, this.address(a, limit), this.address(b, limit));
  }
}

/** Puts terms whose bits do not overlap side by side, which takes no adder. Gives those words, and the other terms. */
function packed(builder: Builder, terms: readonly Term[], constant: number): [Net[], Term[]] {
  const words: { net: Net; top: number }[] = [];
  for (const { net, factor } of terms.filter((term) => isPowerOfTwo(term.factor)).sort((a, b) => a.factor - b.factor)) {
    const shift = Math.log2(factor);
    const top = shift + net.width;
    const word = words.find((one) => one.top <= shift);
    if (!word) words.push({ net: shiftLeft(builder, net, shift), top });
    else {
      const pieces = [...take(builder, word.net, 0, shift), ...take(builder, net, 0, net.width), zeros(builder, 1)];
      word.net = splice(builder, pieces, { lo: 0n, hi: word.net.range.hi + (net.range.hi << BigInt(shift)) });
      word.top = top;
    }
  }
  const nets = words.map(({ net }) => net);
  const [only] = words;
  // A constant above all the other bits is only more wires.
  if (only && words.length === 1 && constant > 0 && constant % 2 ** only.top === 0) {
    const high = builder.constant(BigInt(constant / 2 ** only.top));
    const range = { lo: BigInt(constant), hi: BigInt(constant) + only.net.range.hi };
    nets[0] = splice(builder, [...take(builder, only.net, 0, only.top), ...take(builder, high, 0, high.width)], range);
  } else if (constant !== 0) nets.push(builder.constant(BigInt(constant)));
  return [nets, terms.filter((term) => !isPowerOfTwo(term.factor))];
}

/** The quotient and the remainder of an unsigned number, in the way that takes least. */
function digitsOf(builder: Builder, net: Net, divisor: number): [Net, Net] {
  if (isPowerOfTwo(divisor))
    return [shiftRight(builder, net, Math.log2(divisor)), field(builder, net, 0, Math.log2(divisor))];
  const most = Number(net.range.hi);
  if (net.width <= builder.fabric.lutInputs) {
    const entries = 2 ** net.width;
    const table = (digit: (value: number) => number): Net =>
      tableLookup(
        builder,
        times(entries, (value) => BigInt(digit(Math.min(value, most)))),
        net,
        entries,
      );
    return [table((value) => Math.floor(value / divisor)), table((value) => value % divisor)];
  }
  const moves = builder.counters.get(net);
  if (moves) {
    // Two counters that go along with it cost less than a divider.
    const low = counter(builder, divisor, moves.enable, moves.restart);
    const high = counter(
      builder,
      Math.floor(most / divisor) + 1,
      all(builder, moves.enable, low.restart),
      moves.restart,
    );
    return [high.count, low.count];
  }
  const part = (wanted: "quotient" | "remainder"): Net =>
    divide(builder, wanted, net, builder.constant(BigInt(divisor)));
  return [part("quotient"), knownIn(builder, part("remainder"), { lo: 0n, hi: BigInt(divisor - 1) })];
}
