import { at, groupBy, sure } from "../../model/support/collections.js";
import { magnitude, trailingZeros } from "../../model/values/numbers.js";
import type { Builder, Needed } from "../builder.js";
import { fixedValue, type Net } from "../netlist.js";
import { add, subtract } from "./adders.js";
import { lowZeros, shiftLeft } from "./bits.js";

export interface Term {
  readonly net: Net;
  readonly factor: bigint;
}

interface Digit {
  readonly shift: number;
  readonly negative: boolean;
}

/** A positive number as few powers of two as can be, added or subtracted. Subtraction costs more, so ties go to plain binary. */
export function signedDigits(value: bigint): Digit[] {
  const plain: Digit[] = [];
  const signed: Digit[] = [];
  for (let shift = 0, rest = value; rest > 0n; shift++, rest >>= 1n) {
    if ((value >> BigInt(shift)) & 1n) plain.push({ shift, negative: false });
    if ((rest & 1n) === 0n) continue;
    const negative = (rest & 3n) === 3n;
    signed.push({ shift, negative });
    if (negative) rest += 1n;
  }
  return plain.length <= signed.length ? plain : signed;
}

const byLowBits = (a: Net, b: Net): number => lowZeros(a) - lowZeros(b) || a.id - b.id;

/** Combines nets in a tree that takes the earliest first, and among those pairs the ones whose bits line up. */
export function balanced(nets: readonly Net[], combine: (a: Net, b: Net) => Net): Net {
  if (nets.length === 1) return at(nets, 0);
  if (nets.length === 2) {
    const a = at(nets, 0);
    const b = at(nets, 1);
    return byLowBits(a, b) <= 0 ? combine(a, b) : combine(b, a);
  }
  const waiting = nets.toSorted((a, b) => b.depth - a.depth);
  let level: Net[] = [];
  let depth = 0;
  while (waiting.length + level.length > 1) {
    if (level.length < 2) depth = Math.max(depth, sure(waiting.at(-1)).depth);
    while (waiting.length > 0 && sure(waiting.at(-1)).depth <= depth) level.push(sure(waiting.pop()));
    level.sort(byLowBits);
    const next: Net[] = [];
    for (let position = 0; position < level.length; position += 2) {
      const [a, b] = [at(level, position), level[position + 1]];
      next.push(b ? combine(a, b) : a);
    }
    level = next;
    depth++;
  }
  return sure(level[0] ?? waiting[0]);
}

/** The sum of some nets, each times a constant, as shifts and adders. */
export function sum(builder: Builder, terms: readonly Term[], needed?: Needed): Net {
  const factors = new Map<Net, bigint>();
  let offset = 0n;
  for (const { net, factor } of terms) {
    const value = fixedValue(net);
    if (value === undefined) factors.set(net, (factors.get(net) ?? 0n) + factor);
    else offset += value * factor;
  }
  const oddPart = (factor: bigint): bigint => magnitude(factor) >> BigInt(trailingZeros(factor));
  const [positive, negative]: [Net[], Net[]] = [[], []];
  const place = (net: Net, factor: bigint): void => {
    for (const digit of signedDigits(magnitude(factor))) {
      if (needed && digit.shift >= needed.width) continue;
      (digit.negative === factor < 0n ? positive : negative).push(shiftLeft(builder, net, digit.shift, needed));
    }
  };
  const live = [...factors].filter(([, factor]) => factor !== 0n);
  for (const [odd, group] of groupBy(live, ([, factor]) => oddPart(factor))) {
    if (odd === 1n || group.length === 1) {
      for (const [net, factor] of group) place(net, factor);
      continue;
    }
    // Terms with one coefficient are added first and multiplied once, as in a symmetric filter.
    const common = group.every(([, factor]) => factor < 0n) ? -odd : odd;
    place(
      sum(
        builder,
        group.map(([net, factor]) => ({ net, factor: factor / common })),
        needed,
      ),
      common,
    );
  }
  if (offset !== 0n || positive.length === 0) positive.push(builder.constant(offset));
  const total = (nets: readonly Net[]): Net => balanced(nets, (a, b) => add(builder, a, b, needed));
  return negative.length === 0 ? total(positive) : subtract(builder, total(positive), total(negative), needed);
}

export const sumOfNets = (builder: Builder, nets: readonly Net[], needed?: Needed): Net =>
  sum(
    builder,
    nets.map((net) => ({ net, factor: 1n })),
    needed,
  );
