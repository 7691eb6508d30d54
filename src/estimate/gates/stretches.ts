import { countOf, isContiguous, locate } from "../../circuit/arithmetic/arrays.js";
import type { Axis } from "../../circuit/netlist.js";
import { at, sumOf, sure, times } from "../../model/support/collections.js";
import type { Format } from "../../model/values/numbers.js";
import { Gate, type Gates, ONE, ZERO } from "./gates.js";

/** Consecutive elements of an array that are alike: the same gates, in as many copies, drive their bits. */
export interface Stretch {
  readonly count: number;
  readonly bits: readonly number[];
}

/** Neighbouring columns of an array that is cut into rows, and what lies in them. A stretch's count is then in rows. */
export interface Columns {
  readonly count: number;
  readonly rows: Stretch[];
}

/** A view of more unlike elements than this is not followed one by one. */
const MOST_FOLLOWED = 4096;

export function constantBits(value: bigint, width: number): number[] {
  if (width > 31) return [...BigInt.asUintN(width, value).toString(2).padStart(width, "0")].reverse().map(Number);
  const number = Number(value);
  return times(width, (bit) => (number >> bit) & 1);
}

export function resizedBits(bits: readonly number[], signed: boolean, width: number): readonly number[] {
  if (bits.length === width) return bits;
  const resized = bits.slice(0, width);
  const fill = signed ? at(bits, bits.length - 1) : ZERO;
  while (resized.length < width) resized.push(fill);
  return resized;
}

export const resizedStretches = (stretches: readonly Stretch[], from: Format, width: number): readonly Stretch[] =>
  from.width === width
    ? stretches
    : stretches.map(({ count, bits }) => ({ count, bits: resizedBits(bits, from.signed, width) }));

export function append(stretches: Stretch[], count: number, bits: readonly number[]): void {
  const last = stretches.at(-1);
  if (last?.bits === bits) stretches[stretches.length - 1] = { count: last.count + count, bits };
  else stretches.push({ count, bits });
}

/** Builds bit by bit, but only once for bits that repeat the one below, as a sign does. */
export function eachBit(sources: readonly (readonly number[])[], build: (bit: number) => number): number[] {
  const bits: number[] = [];
  for (let bit = 0; bit < at(sources, 0).length; bit++) {
    let repeats = bit > 0;
    for (let source = 0; repeats && source < sources.length; source++)
      repeats = sources[source]?.[bit] === sources[source]?.[bit - 1];
    bits.push(repeats ? (bits[bit - 1] as number) : build(bit));
  }
  return bits;
}

/** Bits that stand for those of any of the stretches, under an identity of their own. */
export function merged(gates: Gates, copies: number, stretches: readonly Stretch[]): number[] {
  const sources = stretches.map(({ bits }) => bits);
  return eachBit(sources, (bit) => {
    const inputs = sources.map((bits) => bits[bit] as number);
    const [first = ZERO] = inputs;
    return first <= ONE && inputs.every((input) => input === first) ? first : gates.add(Gate.Tap, copies, inputs);
  });
}

export function viewed(
  gates: Gates,
  copies: number,
  stretches: readonly Stretch[],
  offset: number,
  axes: readonly Axis[],
): Stretch[] {
  const count = countOf(axes);
  if (stretches.length === 1) return [{ count, bits: at(stretches, 0).bits }];
  const picked: Stretch[] = [];
  if (isContiguous(axes)) {
    let start = 0;
    for (const stretch of stretches) {
      const shared = Math.min(offset + count, start + stretch.count) - Math.max(offset, start);
      if (shared > 0) picked.push({ count: shared, bits: stretch.bits });
      start += stretch.count;
    }
    return picked;
  }
  if (count > MOST_FOLLOWED) return [{ count, bits: merged(gates, copies * count, stretches) }];
  let end = 0;
  const ends = stretches.map((stretch) => {
    end += stretch.count;
    return end;
  });
  for (let index = 0; index < count; index++) {
    const position = locate(offset, axes, index);
    let [low, high] = [0, stretches.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (at(ends, middle) > position) high = middle;
      else low = middle + 1;
    }
    append(picked, 1, at(stretches, low).bits);
  }
  return picked;
}

/** Cuts an array into rows of `size` elements, and groups the columns that meet the same stretches. */
export function columnsOf(stretches: readonly Stretch[], size: number): Columns[] {
  if (size === 1) return [{ count: 1, rows: [...stretches] }];
  const cuts = new Set<number>();
  let start = 0;
  for (const { count } of stretches) {
    cuts.add(start % size);
    start += count;
  }
  const firsts = [...cuts].sort((a, b) => a - b);
  const groupAt = new Map(firsts.map((first, group) => [first, group]));
  const groups = firsts.map((first, group): Columns => ({ count: (firsts[group + 1] ?? size) - first, rows: [] }));
  start = 0;
  for (const { count, bits } of stretches) {
    let group = sure(groupAt.get(start % size));
    for (let visited = 0, passed = 0; visited < groups.length && passed < count; visited++) {
      at(groups, group).rows.push({ count: Math.ceil((count - passed) / size), bits });
      passed += at(groups, group).count;
      group = (group + 1) % groups.length;
    }
    start += count;
  }
  return groups;
}

/** Two arrays of one length, cut so that their stretches pair up. */
export function paired(
  a: readonly Stretch[],
  b: readonly Stretch[],
): [count: number, a: readonly number[], b: readonly number[]][] {
  const pairs: [number, readonly number[], readonly number[]][] = [];
  let [i, j, usedOfA, usedOfB] = [0, 0, 0, 0];
  for (let left = sumOf(a, (stretch) => stretch.count); left > 0; ) {
    const [x, y] = [at(a, i), at(b, j)];
    const count = Math.min(x.count - usedOfA, y.count - usedOfB);
    pairs.push([count, x.bits, y.bits]);
    [usedOfA, usedOfB, left] = [usedOfA + count, usedOfB + count, left - count];
    if (usedOfA === x.count) [i, usedOfA] = [i + 1, 0];
    if (usedOfB === y.count) [j, usedOfB] = [j + 1, 0];
  }
  return pairs;
}
