import { at, sumOf, sure, times } from "../support/collections.js";
import { type Data, filled, flatten, mapData, nest } from "../values/data.js";
import * as interval from "../values/intervals.js";
import {
  clamp,
  exactly,
  formatOf,
  hull,
  least,
  magnitude,
  most,
  type Range,
  rangeOf,
  within,
  ZERO,
} from "../values/numbers.js";
import { describeShape, elementsIn, SCALAR, type Shape, sameShape, type ValueType } from "../values/value-type.js";
import type { ArithmeticKind, Kind, NodeDocument, WiringKind } from "./document.js";

export type Field = Exclude<keyof NodeDocument, "id" | "kind" | "in" | "description" | "meta">;

interface Signature {
  readonly summary: string;
  readonly arity: readonly [least: number, most: number];
  readonly requires: readonly Field[];
  readonly allows: readonly Field[];
}

/** What a rule may know of the node that it is applied to. */
export interface Applied {
  readonly fields: NodeDocument;
  readonly type: ValueType | undefined;
}

/** A kind whose value is a function of its operands. */
export interface PureRule extends Signature {
  /** The result's shape, or a sentence on why there is none. */
  shape(operands: readonly Shape[], node: Applied): Shape | string;
  range(operands: readonly Range[], node: Applied): Range;
  run(operands: readonly Data[], node: Applied, shape: Shape): Data;
  /** How many low bits of an operand decide the low `bits` of the result. */
  reads(position: number, bits: number, node: Applied): number;
}

export type PureKind = WiringKind | ArithmeticKind;

const MANY = Infinity;
const sameBits = (_position: number, bits: number): number => bits;
const allBits = (): number => Infinity;
const scalar = (data: Data | undefined): bigint => data as bigint;
const array = (data: Data | undefined): readonly Data[] => data as readonly Data[];
const truth = (holds: boolean): bigint => (holds ? 1n : 0n);
const fold = (combine: (a: Range, b: Range) => Range) => (operands: readonly Range[]) => operands.reduce(combine);

function scalarsOnly(operands: readonly Shape[]): Shape | string {
  const position = operands.findIndex((shape) => shape.length > 0);
  return position < 0
    ? SCALAR
    : `takes scalars, but operand ${position + 1} is ${describeShape(at(operands, position))}`;
}

function alike(shapes: readonly Shape[], what: string): Shape | string {
  const first = at(shapes, 0);
  const other = shapes.find((shape) => !sameShape(shape, first));
  return other ? `needs ${what} of one shape, but has ${describeShape(first)} and ${describeShape(other)}` : first;
}

function ofArray(rule: (length: number, rest: Shape, fields: NodeDocument) => Shape | string): PureRule["shape"] {
  return (operands, { fields }) => {
    const [length, ...rest] = at(operands, 0);
    return length === undefined ? "takes an array, but its operand is a scalar" : rule(length, rest, fields);
  };
}

function updatedShape(items: Shape, position: Shape, value: Shape): Shape | string {
  if (items.length === 0) return "needs an array as its first operand, but has a scalar";
  if (position.length > 0) return `needs a scalar position, but has ${describeShape(position)}`;
  const element = items.slice(1);
  if (sameShape(element, value)) return items;
  return `needs a value that is ${describeShape(element)}, like an element, but has ${describeShape(value)}`;
}

const wiring = (summary: string, rule: Pick<PureRule, "shape" | "run"> & Partial<Signature>): PureRule => ({
  summary,
  arity: [1, 1],
  requires: [],
  allows: [],
  range: fold(hull),
  reads: sameBits,
  ...rule,
});

const arithmetic = (summary: string, rule: Pick<PureRule, "range" | "run"> & Partial<PureRule>): PureRule => ({
  summary,
  arity: [1, 1],
  requires: [],
  allows: ["type"],
  shape: scalarsOnly,
  reads: allBits,
  ...rule,
});

const binary = (
  summary: string,
  range: (a: Range, b: Range) => Range,
  run: (a: bigint, b: bigint) => bigint,
  rest: Partial<PureRule> = {},
): PureRule =>
  arithmetic(summary, {
    arity: [2, 2],
    range: fold(range),
    run: (operands) => (operands as readonly bigint[]).reduce(run),
    ...rest,
  });

const unary = (
  summary: string,
  range: (a: Range) => Range,
  run: (a: bigint) => bigint,
  rest: Partial<PureRule> = {},
): PureRule =>
  arithmetic(summary, { range: (operands) => range(at(operands, 0)), run: ([a]) => run(scalar(a)), ...rest });

/** The distances that tell a shift's results apart. Once all of its type is shifted out, going further changes nothing. */
export function distancesOf(
  kind: "shl" | "shr",
  [value, distance]: readonly Range[],
  { fields, type }: Applied,
): Range {
  const { lo, hi } = distance ?? exactly(BigInt(sure(fields.by)));
  const furthest = kind === "shr" ? formatOf(sure(value)).width : type?.width;
  const telling = { lo: 0n, hi: furthest === undefined ? most(hi, 0n) : BigInt(furthest) };
  return { lo: clamp(lo, telling), hi: clamp(hi, telling) };
}

const shift = (
  kind: "shl" | "shr",
  summary: string,
  reads: (bits: number, by: number | undefined) => number,
): PureRule => {
  const range: PureRule["range"] = (operands, node) => {
    const { lo, hi } = distancesOf(kind, operands, node);
    const shifted = kind === "shl" ? interval.shiftedLeft : interval.shiftedRight;
    return hull(shifted(at(operands, 0), Number(lo)), shifted(at(operands, 0), Number(hi)));
  };
  return arithmetic(summary, {
    arity: [1, 2],
    allows: ["by", "type"],
    range,
    run: ([a, distance], { fields, type }) => {
      const by = most(0n, distance === undefined ? BigInt(sure(fields.by)) : scalar(distance));
      return kind === "shr" ? scalar(a) >> by : scalar(a) << (type ? least(by, BigInt(type.width)) : by);
    },
    reads: (position, bits, { fields }) => (position === 0 ? reads(bits, fields.by) : Infinity),
  });
};

const associative: Partial<PureRule> = { arity: [2, MANY] };
const modular: Partial<PureRule> = { arity: [2, MANY], reads: sameBits };
const { below, equal, opposite } = interval;

// biome-ignore format: one row for each kind
export const PURE: Readonly<Record<PureKind, PureRule>> = {
  explode: wiring("The elements of an array, read as `id.0`, `id.1` and so on.", {
    shape: ofArray((length, rest) => [length, ...rest]),
    run: (operands) => at(operands, 0),
  }),
  implode: wiring("An array of its operands.", {
    arity: [1, MANY],
    shape: (operands) => {
      const shape = alike(operands, "operands");
      return typeof shape === "string" ? shape : [operands.length, ...shape];
    },
    run: (operands) => operands,
  }),
  concat: wiring("Its operands end to end, along the first dimension.", {
    arity: [1, MANY],
    shape: (operands) => {
      if (operands.some((shape) => shape.length === 0)) return "takes arrays, but has a scalar";
      const rest = alike(operands.map((shape) => shape.slice(1)), "elements");
      return typeof rest === "string" ? rest : [sumOf(operands, (shape) => at(shape, 0)), ...rest];
    },
    run: (operands) => operands.flatMap(array),
  }),
  reverse: wiring("The array backwards, along the first dimension.", {
    shape: ofArray((length, rest) => [length, ...rest]),
    run: ([a]) => array(a).toReversed(),
  }),
  transpose: wiring("The array with its first two dimensions swapped.", {
    shape: ofArray((rows, [columns, ...rest]) =>
      columns === undefined ? "needs two dimensions, but its operand has one" : [columns, rows, ...rest]),
    run: ([a], _, shape) => times(at(shape, 0), (column) => array(a).map((row) => at(array(row), column))),
  }),
  reshape: wiring("The same elements, row-major, in a new shape.", {
    requires: ["shape"],
    shape: (operands, { fields }) => {
      const [from, to] = [elementsIn(at(operands, 0)), elementsIn(sure(fields.shape))];
      return from === to ? sure(fields.shape) : `asks for ${to} elements, but its operand has ${from}`;
    },
    run: (operands, _, shape) => nest(flatten(at(operands, 0)), shape),
  }),
  slice: wiring("`count` elements from `start`, `step` apart.", {
    requires: ["start", "count"],
    allows: ["step"],
    shape: ofArray((length, rest, { start = 0, count = 1, step = 1 }) => {
      const last = start + (count - 1) * step;
      return last < length ? [count, ...rest] : `reaches element ${last}, but its operand's last is ${length - 1}`;
    }),
    run: ([a], { fields: { start = 0, count = 1, step = 1 } }) => times(count, (i) => at(array(a), start + i * step)),
  }),
  window: wiring("Every run of `size` neighbours, `step` apart.", {
    requires: ["size"],
    allows: ["step"],
    shape: ofArray((length, rest, { size = 1, step = 1 }) =>
      size <= length ? [Math.floor((length - size) / step) + 1, size, ...rest] : `has size ${size}, but its operand has only ${length} elements`),
    run: ([a], { fields: { size = 1, step = 1 } }, shape) => times(at(shape, 0), (i) => array(a).slice(i * step, i * step + size)),
  }),

  add: binary("The sum of its operands.", interval.plus, (a, b) => a + b, modular),
  mul: binary("The product of its operands.", interval.product, (a, b) => a * b, modular),
  min: binary("The least of its operands.", interval.smaller, least, associative),
  max: binary("The greatest of its operands.", interval.larger, most, associative),
  and: binary("Bitwise AND, in two's complement.", interval.bitAnd, (a, b) => a & b, modular),
  or: binary("Bitwise OR, in two's complement.", interval.bitOr, (a, b) => a | b, modular),
  xor: binary("Bitwise XOR, in two's complement.", interval.bitXor, (a, b) => a ^ b, modular),
  sub: binary("The first operand less the second.", interval.minus, (a, b) => a - b, { reads: sameBits }),
  div: binary("The quotient, cut toward zero; x div 0 is 0.", interval.quotient, (a, b) => (b === 0n ? 0n : a / b)),
  rem: binary("The remainder of div; x rem 0 is x.", interval.remainder, (a, b) => (b === 0n ? a : a % b)),
  neg: unary("Minus the operand.", interval.negated, (a) => -a, { reads: sameBits }),
  abs: unary("The operand's magnitude.", interval.absolute, magnitude),
  not: unary("Every bit inverted.", interval.inverted, (a) => ~a, { requires: ["type"], allows: [], reads: sameBits }),
  shl: shift("shl", "The operand times 2^by, or of [value, distance], times 2^distance.", (bits, by = 0) => Math.max(1, bits - by)),
  shr: shift("shr", "The operand over 2^by, or of [value, distance], over 2^distance, rounded down.", (bits, by = Infinity) => bits + by),

  eq: binary("1 if the operands are equal, else 0.", equal, (a, b) => truth(a === b)),
  ne: binary("1 if the operands differ, else 0.", (a, b) => opposite(equal(a, b)), (a, b) => truth(a !== b)),
  lt: binary("1 if the first is less, else 0.", below, (a, b) => truth(a < b)),
  le: binary("1 if the first is less or equal, else 0.", (a, b) => opposite(below(b, a)), (a, b) => truth(a <= b)),
  gt: binary("1 if the first is greater, else 0.", (a, b) => below(b, a), (a, b) => truth(a > b)),
  ge: binary("1 if the first is greater or equal, else 0.", (a, b) => opposite(below(a, b)), (a, b) => truth(a >= b)),
  select: arithmetic("Of [condition, then, else]: `then` where the condition is not 0.", {
    arity: [3, 3],
    shape: (operands) => (at(operands, 0).length > 0 ? "needs a scalar condition" : alike(operands.slice(1), "arms")),
    range: (operands) => fold(hull)(operands.slice(1)),
    run: (operands) => at(operands, operands[0] === 0n ? 2 : 1),
    reads: (position, bits) => (position === 0 ? Infinity : bits),
  }),
  lookup: arithmetic("Of [array, position]: that element, or zeros outside the array.", {
    arity: [2, 2],
    shape: (operands, node) =>
      at(operands, 1).length > 0 ? "needs a scalar position" : ofArray((_, rest) => rest)(operands, node),
    range: (operands) => hull(at(operands, 0), ZERO),
    run: ([a, position], _, shape) => array(a)[Number(position)] ?? filled<Data>(0n, shape),
    reads: (position, bits) => (position === 1 ? Infinity : bits),
  }),
  update: arithmetic("Of [array, position, value]: the array with that element replaced, if it has one.", {
    arity: [3, 3],
    shape: (operands) => updatedShape(at(operands, 0), at(operands, 1), at(operands, 2)),
    range: (operands) => hull(at(operands, 0), at(operands, 2)),
    run: (operands) => {
      const [items, position] = [array(operands[0]), Number(operands[1])];
      return position >= 0 && position < items.length ? items.with(position, at(operands, 2)) : items;
    },
    reads: (position, bits) => (position === 1 ? Infinity : bits),
  }),
  cast: arithmetic("The operand wrapped into the type.", {
    requires: ["type"],
    allows: [],
    shape: (operands) => at(operands, 0),
    range: fold(hull),
    run: (operands) => at(operands, 0),
    reads: sameBits,
  }),
  saturate: arithmetic("The operand clamped into the type.", {
    requires: ["type"],
    allows: [],
    shape: (operands) => at(operands, 0),
    range: (operands, { type }) => {
      const [range, allowed] = [at(operands, 0), rangeOf(sure(type))];
      return within(range, allowed) ? range : { lo: clamp(range.lo, allowed), hi: clamp(range.hi, allowed) };
    },
    run: (operands, { type }) => mapData(at(operands, 0), (value) => clamp(value, rangeOf(sure(type)))),
  }),
};

const signature = (summary: string, operands: number, requires: Field[], allows: Field[] = []): Signature => ({
  summary,
  arity: [operands, operands],
  requires,
  allows,
});

/** The operands and fields of every kind. */
export const SIGNATURES: Readonly<Record<Kind, Signature>> = {
  ...PURE,
  fork: signature("Element i of an array from outside, in repetition i.", 1, ["frontier"]),
  diffuse: signature("The same value from outside, in every repetition.", 1, ["frontier"]),
  iterate: signature("Of [first, next]: `first`, then the previous repetition's `next`.", 2, ["frontier", "type"]),
  join: signature("Outside: the array of every repetition's value.", 1, ["frontier"]),
  index: signature("The number of the repetition, from 0.", 0, ["frontier"]),
  input: signature("A port that takes one value each time its region runs.", 0, ["type"], ["frontier", "fraction"]),
  output: {
    ...signature(
      "A port that gives one value each time its region runs. Of [value, condition]: only if the condition is not 0.",
      1,
      ["type"],
      ["frontier", "fraction"],
    ),
    arity: [1, 2],
  },
  delay: signature("Its operand's value `depth` runs of its region ago.", 1, ["type"], ["frontier", "init", "depth"]),
  const: signature("A fixed number or array.", 0, ["value"], ["type"]),
  call: { ...signature("A use of one of the graph's own `operators`.", 0, ["operator"]), arity: [0, MANY] },
};

export const isPure = (kind: Kind): kind is PureKind => kind in PURE;
