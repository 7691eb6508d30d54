import type { PureKind } from "../../model/graph/kinds.js";
import { at, maxOf, sumOf } from "../../model/support/collections.js";
import { mapData } from "../../model/values/data.js";
import { shiftedLeft } from "../../model/values/intervals.js";
import { exactly } from "../../model/values/numbers.js";
import { type Declared, shown } from "./arguments.js";
import { mistake } from "./mistake.js";
import type { Fields, Sketch, Term } from "./sketch.js";
import { compute, constant, literalOf, TERMS } from "./terms.js";

// Arithmetic on numbers that may have a binary point. It is exact, and rounds only where a type is given. On integers
// alone, nothing here adds a node.

const COMPARISONS = new Set(["eq", "ne", "lt", "le", "gt", "ge"]);
/** The operand of each kind that is a position or a distance, and so a whole number. */
// biome-ignore format: a table reads better than a column
const COUNTING = new Map([["lookup", 1], ["update", 1], ["shl", 1], ["shr", 1], ["not", 0]]);

const fractionOf = ({ fraction = 0 }: Term): number => fraction;
const pointed = (term: Term, fraction: number | undefined): Term =>
  term.fraction === fraction ? term : { ...term, fraction };

/** The same number with more bits after the point, or rounded to fewer. */
function withFraction(term: Term, fraction: number, floors = false): Term {
  const { sketch, node, shape, range } = term;
  const by = fraction - fractionOf(term);
  if (by === 0) return term;
  const literal = node.fields.kind === "const" && by > 0 ? literalOf(fromJson(node.fields.value)) : undefined;
  if (literal) {
    const data = mapData(literal.data, (value) => value << BigInt(by));
    return pointed(constant(sketch, { data, shape, range: shiftedLeft(range, by) }), fraction);
  }
  if (shape.length > 0)
    mistake(
      "shape",
      "The binary point of a whole array cannot be moved.",
      "Cast each element in a loop, or give both one type.",
    );
  if (by > 0) return pointed(compute(sketch, { kind: "shl", by }, [term]), fraction);
  const half = 1n << BigInt(-by - 1);
  const raised = floors
    ? term
    : compute(sketch, { kind: "add" }, [term, constant(sketch, { data: half, shape, range: exactly(half) })]);
  return pointed(compute(sketch, { kind: "shr", by: -by }, [raised]), fraction);
}

/** From 2^53, a document has a number as text. */
const fromJson = (value: unknown): unknown =>
  typeof value === "string" ? BigInt(value) : Array.isArray(value) ? value.map(fromJson) : value;

/** A value for a node that wraps it into a type: rounded as the type says, and clamped if it says so. */
export function toFit(term: Term, type: Declared): Term {
  const rounded = withFraction(term, type.fraction ?? 0, type.floors);
  const own = { ...type, shape: term.shape };
  return pointed(type.saturates ? compute(term.sketch, { kind: "saturate" }, [rounded], own) : rounded, type.fraction);
}

/** `compute`, with the operands' points in line. */
export function calculate(
  sketch: Sketch,
  fields: Fields & { kind: PureKind },
  operands: readonly Term[],
  type?: Declared,
): Term {
  const { kind } = fields;
  const [first, second] = operands;
  const result = (terms: readonly Term[], fraction: number | undefined): Term =>
    pointed(compute(sketch, fields, terms, type), fraction);
  if (first && type && (kind === "cast" || kind === "saturate")) return result([toFit(first, type)], type.fraction);
  if (operands.every(({ fraction }) => fraction === undefined) && type?.fraction === undefined)
    return result(operands, undefined);
  const counting = COUNTING.get(kind);
  if (counting !== undefined && operands[counting]?.fraction)
    mistake(
      "bad-operand",
      `This ${kind} needs a whole number, but has one with a binary point.`,
      "Cast it to a type without one.",
    );
  if (type && (type.fraction ?? 0) !== fractionOf(at(operands, 0)))
    mistake(
      "bad-type",
      `This ${kind} keeps the binary point where it is, but its type has it elsewhere.`,
      "Cast its result.",
    );
  if (kind === "mul") return result(operands, sumOf(operands, fractionOf));
  if (kind === "div" && first && second) {
    const fraction = maxOf(operands, fractionOf);
    return result([withFraction(first, fraction + fractionOf(second)), ...operands.slice(1)], fraction);
  }
  const isValue = (position: number): boolean => position !== counting && (kind !== "select" || position > 0);
  const values = operands.filter((_, position) => isValue(position));
  const fraction = values.some((term) => term.fraction !== undefined) ? maxOf(values, fractionOf) : undefined;
  const aligned = operands.map((term, position) => (isValue(position) ? withFraction(term, fraction ?? 0) : term));
  return result(aligned, COMPARISONS.has(kind) ? undefined : fraction);
}

const hasReals = (operand: unknown): boolean =>
  Array.isArray(operand) ? operand.some(hasReals) : typeof operand === "number" && !Number.isInteger(operand);

/** Real numbers need `fraction`, and are rounded to so many bits. The recursion follows an array's dimensions. */
export function termOf(sketch: Sketch, operand: unknown, fraction?: number): Term {
  const known = typeof operand === "object" && operand !== null ? TERMS.get(operand) : undefined;
  if (known) return sketch.reachable(known);
  const rounded = fraction === undefined ? undefined : literalOf(operand, fraction);
  if (rounded && hasReals(operand)) return pointed(constant(sketch, rounded), fraction);
  const literal = literalOf(operand);
  if (literal) return constant(sketch, literal);
  if (!Array.isArray(operand)) {
    const hint = operand === undefined ? "Does a function lack its return?" : undefined;
    mistake(
      "bad-operand",
      `An operand is a signal, an integer or an array of them, but this is ${shown(operand)}.`,
      hint,
    );
  }
  return calculate(
    sketch,
    { kind: "implode" },
    Array.from(operand, (item) => termOf(sketch, item, fraction)),
  );
}
