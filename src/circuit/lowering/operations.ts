import type { GraphNode } from "../../model/graph/graph.js";
import type { PureKind } from "../../model/graph/kinds.js";
import { at, sure } from "../../model/support/collections.js";
import { elementsIn } from "../../model/values/value-type.js";
import { absolute, negate, subtract } from "../arithmetic/adders.js";
import { concat, eachElement, view } from "../arithmetic/arrays.js";
import { shiftLeft, shiftRight } from "../arithmetic/bits.js";
import { divide } from "../arithmetic/divide.js";
import { bitwise, equal, extreme, flip, invert, less, nonzero, saturate, select } from "../arithmetic/logic.js";
import { multiply } from "../arithmetic/multiply.js";
import { lookup, update } from "../arithmetic/mux.js";
import { shiftBy } from "../arithmetic/shifter.js";
import { balanced, sumOfNets } from "../arithmetic/sums.js";
import type { Builder, Needed } from "../builder.js";
import type { Axis, Net } from "../netlist.js";

export type Associative = "add" | "mul" | "min" | "max" | "and" | "or" | "xor";

/** Any number of operands under one associative kind, as a tree. */
export function combine(builder: Builder, kind: Associative, nets: readonly Net[], needed: Needed): Net {
  if (kind === "add") return sumOfNets(builder, nets, needed);
  return balanced(nets, (a, b) => {
    if (kind === "mul") return multiply(builder, a, b, needed);
    return kind === "min" || kind === "max" ? extreme(builder, kind, a, b) : bitwise(builder, kind, a, b, needed);
  });
}

type Operands = readonly Net[];
type Hardware = (builder: Builder, operands: Operands, node: GraphNode, needed: Needed) => Net;

const one =
  (build: (builder: Builder, a: Net, node: GraphNode, needed: Needed) => Net): Hardware =>
  (builder, operands, node, needed) =>
    build(builder, at(operands, 0), node, needed);
const two =
  (build: (builder: Builder, a: Net, b: Net, needed: Needed) => Net): Hardware =>
  (builder, operands, _, needed) =>
    build(builder, at(operands, 0), at(operands, 1), needed);
const many =
  (kind: Associative): Hardware =>
  (builder, operands, _, needed) =>
    combine(builder, kind, operands, needed);
const shift =
  (kind: "shl" | "shr"): Hardware =>
  (builder, [value, distance], { fields }, needed) => {
    if (distance) return shiftBy(builder, kind, sure(value), distance, needed);
    return (kind === "shl" ? shiftLeft : shiftRight)(builder, sure(value), sure(fields.by), needed);
  };
const same: Hardware = (_, operands) => at(operands, 0);

/** Where the elements of a reverse, a slice, a window or a transpose lie in its operand. */
export function rowAxes({ kind, fields, operands, value }: GraphNode): [offset: number, axes: Axis[]] {
  const [length = 1, ...rest] = at(operands, 0).shape;
  const row = elementsIn(rest);
  const { start = 0, step = 1, size = 1 } = fields;
  const rows = (count: number, stride: number): Axis => ({ count, stride: stride * row });
  if (kind === "transpose") {
    const item = elementsIn(rest.slice(1));
    return [0, [{ count: row / item, stride: item }, rows(length, 1), { count: item, stride: 1 }]];
  }
  if (kind === "reverse") return [(length - 1) * row, [rows(length, -1), { count: row, stride: 1 }]];
  return [start * row, [rows(at(value.shape, 0), step), { count: size * row, stride: 1 }]];
}

const rewired = one((builder, a, node) => view(builder, a, ...rowAxes(node)));

/** The hardware of each kind that is a function of its operands. The caller wraps the result into the node's type. */
// biome-ignore format: one row for each kind
export const HARDWARE: Readonly<Record<PureKind, Hardware>> = {
  explode: same,
  reshape: same,
  cast: same,
  implode: concat,
  concat,
  reverse: rewired, slice: rewired, window: rewired, transpose: rewired,
  add: many("add"), mul: many("mul"), min: many("min"), max: many("max"), and: many("and"), or: many("or"), xor: many("xor"),
  sub: two(subtract),
  div: two((builder, a, b) => divide(builder, "quotient", a, b)),
  rem: two((builder, a, b) => divide(builder, "remainder", a, b)),
  neg: one((builder, a, _, needed) => negate(builder, a, needed)),
  abs: one(absolute),
  not: one((builder, a, _, needed) => invert(builder, a, needed)),
  shl: shift("shl"),
  shr: shift("shr"),
  eq: two(equal),
  ne: two((builder, a, b) => flip(builder, equal(builder, a, b))),
  lt: two(less),
  le: two((builder, a, b) => flip(builder, less(builder, b, a))),
  gt: two((builder, a, b) => less(builder, b, a)),
  ge: two((builder, a, b) => flip(builder, less(builder, a, b))),
  select: (builder, operands, _, needed) => select(builder, nonzero(builder, at(operands, 0)), at(operands, 1), at(operands, 2), needed),
  lookup: (builder, operands, { value }) => lookup(builder, at(operands, 0), at(operands, 1), elementsIn(value.shape)),
  update: (builder, operands) => update(builder, at(operands, 0), at(operands, 1), at(operands, 2)),
  saturate: one((builder, a, { type }) => eachElement(builder, [a], (element) => saturate(builder, element, sure(type)))),
};
