import { BIT, exactly, formatOf, hull, least, magnitude, most, type Range, rangeOf, ZERO } from "./numbers.js";

// Interval arithmetic: each function gives a range that holds every result for operands in the given ranges.

export const plus = (a: Range, b: Range): Range => ({ lo: a.lo + b.lo, hi: a.hi + b.hi });
export const minus = (a: Range, b: Range): Range => ({ lo: a.lo - b.hi, hi: a.hi - b.lo });
export const negated = (a: Range): Range => ({ lo: -a.hi, hi: -a.lo });
export const inverted = (a: Range): Range => ({ lo: ~a.hi, hi: ~a.lo });
export const smaller = (a: Range, b: Range): Range => ({ lo: least(a.lo, b.lo), hi: least(a.hi, b.hi) });
export const larger = (a: Range, b: Range): Range => ({ lo: most(a.lo, b.lo), hi: most(a.hi, b.hi) });
export const shiftedLeft = (a: Range, by: number): Range => ({ lo: a.lo << BigInt(by), hi: a.hi << BigInt(by) });
export const shiftedRight = (a: Range, by: number): Range => ({ lo: a.lo >> BigInt(by), hi: a.hi >> BigInt(by) });

export function product(a: Range, b: Range): Range {
  if (a.lo >= 0n && b.lo >= 0n) return { lo: a.lo * b.lo, hi: a.hi * b.hi };
  const corners = [a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi];
  return { lo: corners.reduce(least), hi: corners.reduce(most) };
}

export function absolute(a: Range): Range {
  if (a.lo >= 0n) return a;
  return a.hi <= 0n ? negated(a) : { lo: 0n, hi: most(-a.lo, a.hi) };
}

export const holdsZero = (a: Range): boolean => a.lo <= 0n && a.hi >= 0n;

export function quotient(a: Range, b: Range): Range {
  const divisors = [b.lo, b.hi, 1n, -1n].filter((divisor) => divisor !== 0n && divisor >= b.lo && divisor <= b.hi);
  const results = divisors.flatMap((divisor) => [exactly(a.lo / divisor), exactly(a.hi / divisor)]);
  if (holdsZero(b)) results.push(ZERO);
  return results.reduce(hull);
}

export function remainder(a: Range, b: Range): Range {
  if (a.lo === a.hi && b.lo === b.hi && b.lo !== 0n) return exactly(a.lo % b.lo);
  if (holdsZero(b)) return hull(a, ZERO);
  const largest = most(magnitude(b.lo), magnitude(b.hi)) - 1n;
  return { lo: most(least(a.lo, 0n), -largest), hi: least(most(a.hi, 0n), largest) };
}

/** The whole range of the narrowest format that holds both ranges. */
const sameBits = (a: Range, b: Range): Range => rangeOf(formatOf(hull(a, b)));
const areFixed = (a: Range, b: Range): boolean => a.lo === a.hi && b.lo === b.hi;

export function bitAnd(a: Range, b: Range): Range {
  if (areFixed(a, b)) return exactly(a.lo & b.lo);
  if (a.lo >= 0n) return { lo: 0n, hi: b.lo >= 0n ? least(a.hi, b.hi) : a.hi };
  if (b.lo >= 0n) return { lo: 0n, hi: b.hi };
  return { lo: sameBits(a, b).lo, hi: (a.hi < 0n && b.hi < 0n ? least : most)(a.hi, b.hi) };
}

export const bitOr = (a: Range, b: Range): Range => inverted(bitAnd(inverted(a), inverted(b)));

export const bitXor = (a: Range, b: Range): Range => (areFixed(a, b) ? exactly(a.lo ^ b.lo) : sameBits(a, b));

const verdict = (always: boolean, never: boolean): Range => (always ? exactly(1n) : never ? ZERO : BIT);

export const below = (a: Range, b: Range): Range => verdict(a.hi < b.lo, a.lo >= b.hi);
export const equal = (a: Range, b: Range): Range =>
  verdict(areFixed(a, b) && a.lo === b.lo, a.hi < b.lo || b.hi < a.lo);
export const opposite = (truth: Range): Range => ({ lo: 1n - truth.hi, hi: 1n - truth.lo });
