import { at, sure } from "../model/collections.js";
import type { GraphNode } from "../model/graph.js";
import type { PureKind } from "../model/kinds.js";
import { elementsIn } from "../model/value-type.js";
import { absolute, negate, subtract } from "./adders.js";
import { concat, eachElement, view } from "./arrays.js";
import { shiftLeft, shiftRight } from "./bits.js";
import type { Builder, Room } from "./builder.js";
import { divide } from "./divide.js";
import { bitwise, equal, extreme, flip, invert, less, nonzero, saturate, select } from "./logic.js";
import { multiply } from "./multiply.js";
import { lookup } from "./mux.js";
import type { Net } from "./netlist.js";
import { balanced, sumOfNets } from "./sums.js";

export type Associative = "add" | "mul" | "min" | "max" | "and" | "or" | "xor";

/** Any number of operands under one associative kind, as a tree. */
export function combine(builder: Builder, kind: Associative, nets: readonly Net[], room: Room): Net {
  if (kind === "add") return sumOfNets(builder, nets, room);
  return balanced(nets, (a, b) => {
    if (kind === "mul") return multiply(builder, a, b, room);
    return kind === "min" || kind === "max" ? extreme(builder, kind, a, b) : bitwise(builder, kind, a, b, room);
  });
}

type Operands = readonly Net[];
type Hardware = (builder: Builder, operands: Operands, node: GraphNode, room: Room) => Net;

const one =
  (build: (builder: Builder, a: Net, node: GraphNode, room: Room) => Net): Hardware =>
  (builder, operands, node, room) =>
    build(builder, at(operands, 0), node, room);
const two =
  (build: (builder: Builder, a: Net, b: Net, room: Room) => Net): Hardware =>
  (builder, operands, _, room) =>
    build(builder, at(operands, 0), at(operands, 1), room);
const many =
  (kind: Associative): Hardware =>
  (builder, operands, _, room) =>
    combine(builder, kind, operands, room);
const same: Hardware = (_, operands) => at(operands, 0);

/** A view by whole rows of the operand: `rows` gives the first row and the axes, counted in rows. */
const byRows = (
  rows: (node: GraphNode, length: number) => [first: number, ...axes: [count: number, stride: number][]],
): Hardware =>
  one((builder, a, node) => {
    const length = at(at(node.operands, 0).shape, 0);
    const size = a.count / length;
    const [first, ...axes] = rows(node, length);
    return view(builder, a, first * size, [
      ...axes.map(([count, stride]) => ({ count, stride: stride * size })),
      { count: size, stride: 1 },
    ]);
  });

/** The hardware of each kind that is a function of its operands. The caller wraps the result into the node's type. */
// biome-ignore format: one row for each kind
export const HARDWARE: Readonly<Record<PureKind, Hardware>> = {
  explode: same,
  reshape: same,
  cast: same,
  implode: concat,
  concat,
  reverse: byRows((_, length) => [length - 1, [length, -1]]),
  slice: byRows(({ fields: { start = 0, count = 1, step = 1 } }) => [start, [count, step]]),
  window: byRows(({ fields: { size = 1, step = 1 }, value }) => [0, [at(value.shape, 0), step], [size, 1]]),
  transpose: one((builder, a, { value: { shape: [columns = 1, rows = 1, ...rest] } }) => {
    const size = elementsIn(rest);
    return view(builder, a, 0, [{ count: columns, stride: size }, { count: rows, stride: columns * size }, { count: size, stride: 1 }]);
  }),
  add: many("add"), mul: many("mul"), min: many("min"), max: many("max"), and: many("and"), or: many("or"), xor: many("xor"),
  sub: two(subtract),
  div: two((builder, a, b) => divide(builder, "quotient", a, b)),
  rem: two((builder, a, b) => divide(builder, "remainder", a, b)),
  neg: one((builder, a, _, room) => negate(builder, a, room)),
  abs: one(absolute),
  not: one((builder, a, _, room) => invert(builder, a, room)),
  shl: one((builder, a, { fields }, room) => shiftLeft(builder, a, sure(fields.by), room)),
  shr: one((builder, a, { fields }) => shiftRight(builder, a, sure(fields.by))),
  eq: two(equal),
  ne: two((builder, a, b) => flip(builder, equal(builder, a, b))),
  lt: two(less),
  le: two((builder, a, b) => flip(builder, less(builder, b, a))),
  gt: two((builder, a, b) => less(builder, b, a)),
  ge: two((builder, a, b) => flip(builder, less(builder, a, b))),
  select: (builder, operands, _, room) => select(builder, nonzero(builder, at(operands, 0)), at(operands, 1), at(operands, 2), room),
  lookup: (builder, operands, { value }) => lookup(builder, at(operands, 0), at(operands, 1), elementsIn(value.shape)),
  saturate: one((builder, a, { type }) => eachElement(builder, [a], (element) => saturate(builder, element, sure(type)))),
};
