import { at } from "../../model/support/collections.js";
import { asExpression, product, sum } from "./integers.js";
import {
  type Expression,
  isVector,
  type Name,
  type Relation,
  type Routine,
  type Size,
  type Type,
  type VectorKind,
  type VectorType,
  type Words,
  widthOf,
} from "./syntax.js";

export const FLAG: Type = { kind: "flag" };
export const TEXT: Type = { kind: "text" };
const CONDITION: Type = { kind: "condition" };

export const bits = (width: Size): VectorType => ({ kind: "bits", width });
export const unsigned = (width: Size): VectorType => ({ kind: "unsigned", width });

export const named = (name: string, type: Type = FLAG): Name => ({ kind: "name", name, type });
export const literal = (value: bigint, type: Type): Expression => ({ kind: "literal", type, value });
export const quoted = (text: string): Expression => ({ kind: "quoted", type: TEXT, text });
export const unknown = (type: Type): Expression => ({ kind: "unknown", type });

export const LOW = literal(0n, FLAG);
export const HIGH = literal(1n, FLAG);

export const not = (operand: Expression): Expression => ({ kind: "not", type: operand.type, operand });

/** With a condition among its operands, it is a condition. */
export function logic(operator: "and" | "or" | "xor", operands: readonly Expression[]): Expression {
  const first = at(operands, 0);
  if (operands.length === 1) return first;
  if (operands.every(({ type }) => type.kind !== "condition"))
    return { kind: "infix", type: first.type, operator, operands };
  return { kind: "infix", type: CONDITION, operator, operands: operands.map(isHigh) };
}

export const all = (...operands: Expression[]): Expression => logic("and", operands);
export const any = (...operands: Expression[]): Expression => logic("or", operands);

const arithmetic =
  (operator: "+" | "-") =>
  (a: Expression, b: Expression): Expression => ({ kind: "infix", type: a.type, operator, operands: [a, b] });

// Both wrap round.
export const added = arithmetic("+");
export const subtracted = arithmetic("-");

/** Its width is that of both operands together. They are names, of one kind. */
export const multiplied = (a: Name, b: Name): Expression => ({
  kind: "infix",
  type: { kind: a.type.kind === "signed" ? "signed" : "unsigned", width: sum(widthOf(a), widthOf(b)) },
  operator: "*",
  operands: [a, b],
});

export const compare = (a: Size, operator: Relation, b: Size): Expression => ({
  kind: "infix",
  type: CONDITION,
  operator,
  operands: [asExpression(a), asExpression(b)],
});

export const convert = (operand: Expression, type: Type): Expression =>
  operand.type.kind === type.kind ? operand : { kind: "convert", type, operand };

/** The same bits as another kind of vector. */
export const asKind = (operand: Expression, kind: VectorKind): Expression =>
  convert(operand, { kind, width: widthOf(operand) });

export const isHigh = (flag: Expression): Expression => convert(flag, CONDITION);
export const asFlag = (condition: Expression): Expression => convert(condition, FLAG);

export const bit = (of: Name, position: Size): Expression => ({ kind: "slice", type: FLAG, of, low: position });

export function slice(of: Name, low: Size, width: Size): Expression {
  if (!isVector(of.type)) throw new Error(`${of.name} is no vector`);
  return { kind: "slice", type: { kind: of.type.kind, width }, of, low };
}

export const word = (of: Words, address: Expression): Expression => ({ kind: "word", type: of.type, of, address });
export const known = (operand: Expression): Expression => ({ kind: "known", type: operand.type, operand });

export const concat = (kind: VectorKind, parts: readonly Expression[]): Expression => ({
  kind: "concat",
  type: { kind, width: sum(...parts.map(widthOf)) },
  parts,
});

export const repeat = (kind: VectorKind, item: Expression, count: Size): Expression => ({
  kind: "repeat",
  type: { kind, width: product(count, widthOf(item)) },
  item,
  count,
});

export function extend(operand: Expression, width: Size): Expression {
  const { kind } = operand.type;
  if (kind !== "signed" && kind !== "unsigned") throw new Error("Only a number can be extended");
  return { kind: "extend", type: { kind, width }, operand };
}

export function call(routine: Routine, operands: readonly Expression[], ...sizes: number[]): Expression {
  return { kind: "call", type: routine.typeOf(operands, sizes), routine, operands, sizes };
}

export function choice(condition: Expression, chosen: Size, otherwise: Size): Expression {
  const value = asExpression(chosen);
  return {
    kind: "choice",
    type: value.type,
    condition: isHigh(condition),
    chosen: value,
    otherwise: asExpression(otherwise),
  };
}

/** The expressions that one is made of. The name that a slice is cut from is none of them, since it is not read whole. */
export function partsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "infix":
    case "call":
      return expression.operands;
    case "not":
    case "extend":
    case "convert":
    case "known":
      return [expression.operand];
    case "linear":
      return expression.terms.map(([, of]) => of);
    case "concat":
      return expression.parts;
    case "repeat":
      return [expression.item];
    case "word":
      return [expression.address];
    case "entry":
      return [expression.items, expression.position];
    case "choice":
      return [expression.condition, expression.chosen, expression.otherwise];
    default:
      return [];
  }
}
