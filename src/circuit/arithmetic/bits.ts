import { at, sure } from "../../model/support/collections.js";
import { shiftedLeft, shiftedRight } from "../../model/values/intervals.js";
import {
  BIT,
  type Format,
  formatOf,
  type Range,
  rangeOf,
  trailingZeros,
  within,
  wrapRange,
} from "../../model/values/numbers.js";
import { type Builder, cutTo, type Needed } from "../builder.js";
import { fixedValue, type Net, type Piece } from "../netlist.js";

// Wiring among the bits of scalars. Pieces always name the net that computes them, never another rewiring.

export interface Bits extends Piece {
  readonly net: Net;
}

export const zeros = (builder: Builder, count: number): Bits => ({
  net: builder.constant(0n),
  from: 0,
  count,
  repeats: false,
});

function cut({ net, from, repeats }: Bits, skip: number, count: number): Bits {
  return { net, from: repeats ? from : from + skip, count, repeats: repeats && count > 1 };
}

function ownBits(net: Net): Bits[] {
  if (net.cell.kind !== "bits") return [{ net, from: 0, count: net.width, repeats: false }];
  const { pieces, sources } = net.cell;
  return pieces.map(({ from, count, repeats }, position) => ({
    net: at(sources, position),
    from,
    count,
    repeats,
  }));
}

/** The bits from `from` up, `count` of them, out of pieces that are long enough. */
function section(pieces: readonly Bits[], from: number, count: number): Bits[] {
  const taken: Bits[] = [];
  let start = 0;
  for (const piece of pieces) {
    const lo = Math.max(from, start);
    const hi = Math.min(from + count, start + piece.count);
    if (lo < hi) taken.push(cut(piece, lo - start, hi - lo));
    start += piece.count;
  }
  return taken;
}

/** Bits of a scalar, which goes on above its width with its sign or with zeros. */
export function take(builder: Builder, net: Net, from: number, count: number): Bits[] {
  const pieces = ownBits(net);
  builder.meter.spend("piece", pieces.length);
  const missing = from + count - net.width;
  if (missing > 0) {
    const top = sure(pieces.at(-1));
    pieces.push(
      net.signed ? { ...cut(top, top.count - 1, 1), count: missing, repeats: true } : zeros(builder, missing),
    );
  }
  return section(pieces, from, count);
}

export function constantOf({ net, from, count, repeats }: Bits): bigint | undefined {
  const value = fixedValue(net);
  if (value === undefined) return undefined;
  return BigInt.asUintN(count, repeats ? -((value >> BigInt(from)) & 1n) : value >> BigInt(from));
}

function joined(builder: Builder, low: Bits, high: Bits): Bits | undefined {
  const count = low.count + high.count;
  const lowValue = constantOf(low);
  const highValue = constantOf(high);
  if (lowValue !== undefined && highValue !== undefined) {
    return { net: builder.constant(lowValue | (highValue << BigInt(low.count))), from: 0, count, repeats: false };
  }
  if (low.net !== high.net) return undefined;
  if (!low.repeats && !high.repeats && high.from === low.from + low.count) return { ...low, count };
  return low.repeats && (high.repeats || high.count === 1) && high.from === low.from ? { ...low, count } : undefined;
}

/** The number in `range` that pieces spell, lowest first. Bits above the range's width are dropped. */
export function splice(builder: Builder, pieces: readonly Bits[], range: Range): Net {
  if (range.lo === range.hi) return builder.constant(range.lo);
  const { width, signed } = formatOf(range);
  const merged: Bits[] = [];
  for (const piece of section(pieces, 0, width)) {
    const previous = merged.at(-1);
    const longer = previous && joined(builder, previous, piece);
    if (longer) merged[merged.length - 1] = longer;
    else merged.push(piece);
  }
  const first = at(merged, 0);
  if (merged.length === 1) {
    const value = constantOf(first);
    if (value !== undefined) return builder.constant(signed ? BigInt.asIntN(width, value) : value);
    const { net } = first;
    if (first.from === 0 && !first.repeats && net.width === width && net.signed === signed) return net;
  }
  let detail = "";
  for (const { from, count, repeats } of merged) detail += `${from}${repeats ? "*" : "+"}${count},`;
  const sources = merged.map(({ net }) => net);
  const bare = merged.map(({ from, count, repeats }) => ({ from, count, repeats }));
  return builder.shared({ kind: "bits", sources, pieces: bare }, detail, 1, range);
}

/** `low` with `high` above it, as a number in `range`. */
export function stack(builder: Builder, low: readonly Bits[], high: Net, range: Range): Net {
  return splice(builder, [...low, ...take(builder, high, 0, formatOf(range).width)], range);
}

/** A scalar whose low bits are right, as the number in `range` that it is known to stand for. */
export function knownIn(builder: Builder, net: Net, range: Range): Net {
  return within(net.range, range) ? net : splice(builder, take(builder, net, 0, formatOf(range).width), range);
}

export function wrapScalar(builder: Builder, net: Net, format: Format): Net {
  if (within(net.range, rangeOf(format))) return net;
  return splice(builder, take(builder, net, 0, format.width), wrapRange(net.range, format));
}

/** A scalar with no more bits than are needed. */
export const narrowed = (builder: Builder, net: Net, needed: Needed): Net =>
  needed && net.width > needed.width ? wrapScalar(builder, net, needed) : net;

export function shiftLeft(builder: Builder, net: Net, by: number, needed?: Needed): Net {
  if (by === 0) return narrowed(builder, net, needed);
  return stack(builder, [zeros(builder, by)], net, cutTo(shiftedLeft(net.range, by), needed));
}

export function shiftRight(builder: Builder, net: Net, by: number): Net {
  if (by === 0) return net;
  const from = Math.min(by, net.width);
  return splice(builder, take(builder, net, from, net.width), shiftedRight(net.range, from));
}

/** Some bits of a scalar, as an unsigned number. */
export const field = (builder: Builder, net: Net, from: number, width: number): Net =>
  wrapScalar(builder, shiftRight(builder, net, from), { width, signed: false });

export const bitOf = (builder: Builder, net: Net, position: number): Net =>
  splice(builder, take(builder, net, position, 1), BIT);

/** How many low bits are always 0. */
export function lowZeros(net: Net): number {
  const value = fixedValue(net);
  if (value !== undefined) return trailingZeros(value);
  if (net.cell.kind !== "bits") return 0;
  const { from, count, repeats } = at(net.cell.pieces, 0);
  const low = constantOf({ net: at(net.cell.sources, 0), from, count, repeats });
  return low === undefined ? 0 : low === 0n ? count : trailingZeros(low);
}

/** The bit that gives a signed scalar its sign. */
export const signOf = (builder: Builder, net: Net): Bits => at(take(builder, net, net.width - 1, 1), 0);
