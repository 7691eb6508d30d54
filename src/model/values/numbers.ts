/** The integers from `lo` to `hi`, both included. */
export interface Range {
  readonly lo: bigint;
  readonly hi: bigint;
}

/** How a number is held in bits: plain binary, or two's complement. */
export interface Format {
  readonly width: number;
  readonly signed: boolean;
}

export const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const most = (a: bigint, b: bigint): bigint => (a > b ? a : b);
export const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

/** The bits of a number that is not negative; none for 0. */
export function bitLength(value: bigint): number {
  if (value <= 0xffffffffn) return 32 - Math.clz32(Number(value));
  const digits = value.toString(16);
  return (digits.length - 1) * 4 + 32 - Math.clz32(Number.parseInt(digits.charAt(0), 16));
}

export const trailingZeros = (value: bigint): number => (value === 0n ? 0 : bitLength(value & -value) - 1);

/** The bits of a counter that runs from 0 to `count` - 1. */
export const counterBits = (count: number): number => Math.max(1, bitLength(BigInt(count - 1)));

export function greatestDivisor(a: number, b: number): number {
  let [larger, smaller] = [a, b];
  while (smaller > 0) [larger, smaller] = [smaller, larger % smaller];
  return larger;
}

export const exactly = (value: bigint): Range => ({ lo: value, hi: value });
export const BIT: Range = { lo: 0n, hi: 1n };
export const ZERO: Range = exactly(0n);

export const within = (inner: Range, outer: Range): boolean => inner.lo >= outer.lo && inner.hi <= outer.hi;
export const hull = (a: Range, b: Range): Range => ({ lo: least(a.lo, b.lo), hi: most(a.hi, b.hi) });
export const overlap = (a: Range, b: Range): Range => ({ lo: most(a.lo, b.lo), hi: least(a.hi, b.hi) });

/** The narrowest format that holds a range. */
export function formatOf({ lo, hi }: Range): Format {
  if (lo >= 0n) return { width: Math.max(1, bitLength(hi)), signed: false };
  return { width: 1 + Math.max(bitLength(-lo - 1n), hi > 0n ? bitLength(hi) : 0), signed: true };
}

const formatRanges = new Map<number, Range>();

export function rangeOf({ width, signed }: Format): Range {
  const key = signed ? -width : width;
  let range = formatRanges.get(key);
  if (range === undefined) {
    const span = 1n << BigInt(signed ? width - 1 : width);
    range = { lo: signed ? -span : 0n, hi: span - 1n };
    formatRanges.set(key, range);
  }
  return range;
}

export const wrap = (value: bigint, { width, signed }: Format): bigint =>
  signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);

export function wrapRange(range: Range, format: Format): Range {
  const whole = rangeOf(format);
  if (within(range, whole)) return range;
  const lo = wrap(range.lo, format);
  const hi = lo + range.hi - range.lo;
  return hi <= whole.hi ? { lo, hi } : whole;
}

export const clamp = (value: bigint, { lo, hi }: Range): bigint => most(lo, least(hi, value));
