import { distancesOf, PURE, type PureKind } from "../../model/graph/kinds.js";
import { remember } from "../../model/support/collections.js";
import { DEFAULT_LIMITS, NO_LIMITS } from "../../model/support/limits.js";
import { type Literal, type Numbers, readLiteral, toJson } from "../../model/values/data.js";
import { formatOf, wrapRange } from "../../model/values/numbers.js";
import { typeText } from "../../model/values/value-type.js";
import { type Declared, readWidth } from "./arguments.js";
import { mistake } from "./mistake.js";
import type { Fields, Region, Sketch, Term } from "./sketch.js";

/** The term behind each signal. It is kept here so that a signal shows users nothing but its methods. */
export const TERMS = new WeakMap<object, Term>();

export const typeOf = ({ declared, range, shape, fraction }: Term): Declared =>
  declared ?? { ...formatOf(range), shape, fraction };

/** Where a computation goes: as far out as its operands allow, so what a loop does not change stays outside it. */
export function homeOf(operands: readonly Term[]): Region | undefined {
  return operands.reduce<Region | undefined>(
    (deepest, { region }) => (region && region.depth > (deepest?.depth ?? -1) ? region : deepest),
    undefined,
  );
}

/** A wiring or arithmetic node on whole numbers, checked by the same rules as a node of a document. */
export function compute(
  sketch: Sketch,
  fields: Fields & { kind: PureKind },
  operands: readonly Term[],
  type?: Declared,
): Term {
  const { kind } = fields;
  const rule = PURE[kind];
  const applied = { fields: { id: kind, ...fields }, type };
  if (operands.length < rule.arity[0] || operands.length > rule.arity[1])
    mistake("arity", `This ${kind} cannot take ${operands.length} operands.`, rule.summary);
  const shape = rule.shape(
    operands.map((operand) => operand.shape),
    applied,
  );
  if (typeof shape === "string") {
    const hint = shape.startsWith("takes scalars") ? "Take one element at a time with a loop." : rule.summary;
    mistake("shape", `This ${kind} ${shape}.`, hint);
  }
  if (kind === "shl")
    readWidth(
      fields.by ??
        Number(
          distancesOf(
            kind,
            operands.map((operand) => operand.range),
            applied,
          ).hi,
        ),
    );
  const range = rule.range(
    operands.map((operand) => operand.range),
    applied,
  );
  const region = homeOf(operands);
  const brought = operands.map((operand) => sketch.bring(operand, region));
  const node = sketch.addNameless({ ...fields, type: type && typeText(type, shape) }, brought, true);
  return sketch.term(node, { shape, range: type ? wrapRange(range, type) : range, region, declared: type });
}

/** An operand as the graph format writes numbers, or undefined if it holds anything else. It limits its own recursion. */
function numbersOf(operand: unknown, depth: number): Numbers | undefined {
  if (typeof operand === "number") return operand;
  if (typeof operand === "bigint") return toJson(operand);
  if (!Array.isArray(operand)) return undefined;
  if (depth === DEFAULT_LIMITS.dimensions) mistake("shape", `This array has more than ${depth} dimensions.`);
  const items = Array.from(operand, (item) => numbersOf(item, depth + 1));
  return items.every((item) => item !== undefined) ? items : undefined;
}

/** With `fraction`, real numbers are rounded to so many bits after the point. */
export function literalOf(operand: unknown, fraction?: number): Literal | undefined {
  const numbers = numbersOf(operand, 0);
  if (numbers === undefined) return undefined;
  const literal = readLiteral(numbers, "", NO_LIMITS, fraction);
  if (!("code" in literal)) return literal;
  const isRounded = literal.message.includes("too large for a JSON number");
  return mistake(literal.code, literal.message, isRounded ? "Write it as a bigint." : literal.hint);
}

export function constant(sketch: Sketch, { data, shape, range }: Literal): Term {
  const make = (): Term => {
    const node = sketch.addNameless({ kind: "const", value: toJson(data) }, [], false);
    return sketch.term(node, { shape, range, region: undefined });
  };
  return typeof data === "bigint" ? remember(sketch.scalars, data, make) : make();
}

/** One element of an array, by a position that is known while building. */
export function elementOf(array: Term, position: number): Term {
  const { sketch, shape, declared } = array;
  const node = remember(sketch.explodes, array, () => sketch.addNameless({ kind: "explode" }, [array], false));
  const rest = shape.slice(1);
  return { ...array, node, part: String(position), shape: rest, declared: declared && { ...declared, shape: rest } };
}

export function lengthOf({ shape }: Term): number {
  return shape[0] ?? mistake("shape", "An array is needed here, but this is a scalar.");
}
