import { sumOf } from "../../model/support/collections.js";
import * as interval from "../../model/values/intervals.js";
import { type Format, formatOf, type Range, rangeOf, within } from "../../model/values/numbers.js";
import { knownIn } from "../arithmetic/bits.js";
import { type Builder, cutTo, type Needed } from "../builder.js";
import type { Dsp } from "../fabric.js";
import type { Net } from "../netlist.js";

// Products in DSP blocks. Each cell is one block, so synthesis has nothing to split and the count is exact.

/** Whether `a` times some rows, in so many bits, takes more logic than a block is worth. */
export const paysInDsp = (dsp: Dsp, a: Format, rows: readonly number[], { width }: Format): boolean =>
  width >= dsp.fewestBits && sumOf(rows, (row) => Math.min(a.width, width - row)) >= dsp.weight;

/** An operand's format beside one that has a sign, or not. */
export const formatIn = ({ width, signed }: Format, isSigned: boolean): Format => ({
  width: width + Number(isSigned && !signed),
  signed: isSigned,
});

/** Where to cut one of two operands, if they are too wide for a block. Both go in with a sign if either has one. */
export function cutFor({ wide, narrow, isSignedOnly }: Dsp, x: Net, y: Net): { net: Net; low: number } | undefined {
  const bitsOf = (net: Net): number => formatIn(net, isSignedOnly || x.signed || y.signed).width;
  const [a, b] = bitsOf(x) >= bitsOf(y) ? [x, y] : [y, x];
  const [net, other, room] = bitsOf(a) > wide ? [a, b, wide] : [b, a, narrow];
  if (bitsOf(net) <= room) return undefined;
  // The low part has no sign, so it may fill its side only beside parts that have none either.
  const mayFill = !isSignedOnly && net.width > room && (!other.signed || other.width > room);
  return { net, low: mayFill ? room : room - 1 };
}

/** The cell itself, with all the bits of its operands unless it is `cut`. */
export function blockFor(builder: Builder, a: Net, b: Net, cut?: Format): Net {
  const all = (operand: Net): Range => rangeOf(formatIn(operand, a.signed || b.signed));
  return builder.shared({ kind: "product", a, b }, "", 1, cut ? rangeOf(cut) : interval.product(all(a), all(b)));
}

/** A product in a block, if there is one for it. `exact` is its range before it is cut to the bits that are needed. */
export function productInDsp(builder: Builder, a: Net, b: Net, exact: Range, needed: Needed): Net | undefined {
  if (!builder.dsps.grants(a, b, builder.tag.zone, builder.scopeFor([a, b]).copies)) return undefined;
  const range = cutTo(exact, needed);
  const net = blockFor(builder, a, b, range === exact ? undefined : formatOf(range));
  if (range === exact) builder.products.set(net, exact);
  return knownIn(builder, net, range);
}

/** The product that a net holds all of, though without the bits that only repeat its sign. */
export function wholeProduct(builder: Builder, net: Net): Net | undefined {
  const { cell } = net;
  if (cell.kind === "product") return net;
  const [source] = net.operands;
  if (cell.kind !== "bits" || !source || cell.pieces.length > 1 || cell.pieces[0]?.from !== 0) return undefined;
  const exact = builder.products.get(source);
  return exact && !cell.pieces[0].repeats && within(exact, rangeOf(net)) ? source : undefined;
}
