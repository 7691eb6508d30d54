import { sure, times } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import { invalid, type Place, type Report } from "../../report.js";
import type { Scanner } from "../scanner.js";

/** An integer that a double would round, kept as it was written. */
export interface Digits {
  readonly digits: string;
}

export type Argument = number | string | Digits | readonly Argument[];

type Operator = "+" | "-" | "*" | "/" | "%";
type Step =
  | { readonly is: "value"; readonly value: Argument }
  | { readonly is: "parameter"; readonly name: string; readonly place: Place }
  | { readonly is: "append"; readonly length: number }
  | { readonly is: Operator | "negate" | "length" | "range" };

/** Steps for a stack machine, so that a sum of a million terms needs no recursion. */
export interface Expression {
  readonly steps: readonly Step[];
  readonly place: Place;
}

/** The parameters of a reference, and of those around it. */
export interface Scope {
  readonly values: ReadonlyMap<string, Argument>;
  readonly outer: Scope | undefined;
}

const NUMBER = /\d+(?:\.(?!\.)\d*)?(?:[eE][+-]?\d+)?/y;
const PARAMETER = /[A-Za-z_]\w*/y;
/** An item of a list that needs no parsing, with its comma. Tables are mostly made of these. */
const PLAIN_ITEM = /-?\d{1,15},/y;
const RANGE_START = /-?\d{1,15}\s*\.\./y;
const SIGN = /[+-]/y;
const FACTOR = /[*/%]/y;

export const isList = (argument: Argument | undefined): argument is readonly Argument[] => Array.isArray(argument);

export const parametersIn = (expression: Expression | undefined): string[] =>
  expression?.steps.flatMap((step) => (step.is === "parameter" ? [step.name] : [])) ?? [];

function negated(value: number | Digits): number | Digits {
  if (typeof value === "number") return -value;
  return { digits: value.digits.startsWith("-") ? value.digits.slice(1) : `-${value.digits}` };
}

export function parseExpression(scanner: Scanner): Expression {
  const steps: Step[] = [];
  const chain = (operators: RegExp, operand: () => void): void => {
    operand();
    for (let operator = scanner.match(operators); operator; operator = scanner.match(operators)) {
      operand();
      steps.push({ is: operator as Operator });
    }
  };
  const sum = (): void => chain(SIGN, () => chain(FACTOR, signed));
  const enclosed = (closer: string): void => {
    scanner.nested(sum);
    scanner.expect(closer);
  };
  // A table of literals becomes one step, however often the hierarchy evaluates it.
  const list = (): void => {
    const first = scanner.match(RANGE_START);
    if (first !== undefined) {
      steps.push({ is: "value", value: Number.parseInt(first, 10) });
      enclosed("}");
      steps.push({ is: "range" });
      return;
    }
    const literals: Argument[] = [];
    for (let item = scanner.match(PLAIN_ITEM); item; item = scanner.match(PLAIN_ITEM))
      literals.push(Number.parseInt(item, 10));
    steps.push({ is: "value", value: literals });
    if (literals.length === 0 && scanner.take("}")) return;
    const start = steps.length;
    const { length } = scanner.separated(",", () => scanner.nested(sum));
    scanner.expect("}");
    const isLiteral = steps.length - start === length && steps.slice(start).every(({ is }) => is === "value");
    if (!isLiteral) steps.push({ is: "append", length });
    else for (const step of steps.splice(start)) if (step.is === "value") literals.push(step.value);
  };
  const signed = (): void => {
    let isNegative = false;
    for (let sign = scanner.match(SIGN); sign; sign = scanner.match(SIGN)) isNegative = isNegative !== (sign === "-");
    const { place } = scanner;
    const digits = scanner.match(NUMBER);
    if (digits !== undefined) {
      const value = /^\d+$/.test(digits) && !Number.isSafeInteger(Number(digits)) ? { digits } : Number(digits);
      steps.push({ is: "value", value: isNegative ? negated(value) : value });
      return;
    }
    if (scanner.take("(")) enclosed(")");
    else if (scanner.take("{")) list();
    else if (scanner.take("|")) {
      enclosed("|");
      steps.push({ is: "length" });
    } else if (scanner.sees('"')) steps.push({ is: "value", value: scanner.string("a string") });
    else steps.push({ is: "parameter", name: scanner.match(PARAMETER) ?? scanner.expected("an expression"), place });
    if (isNegative) steps.push({ is: "negate" });
  };
  const { place } = scanner;
  sum();
  return { steps, place };
}

const ARITHMETIC: Readonly<Record<Operator, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => Math.ceil(a / b),
};

function numeric(argument: Argument, place: Place): number | Digits {
  if (typeof argument === "string" || isList(argument))
    invalid(place, `A number is needed here, but this is a ${isList(argument) ? "list" : "string"}.`);
  return argument;
}

export function numberOf(argument: Argument, place: Place): number {
  const value = numeric(argument, place);
  if (typeof value === "number") return value;
  return value.digits.length > 400 ? Infinity : Number(value.digits);
}

function lookUp(name: string, innermost: Scope | undefined, place: Place, report: Report): Argument {
  for (let scope = innermost; scope; scope = scope.outer) {
    const value = scope.values.get(name);
    if (value !== undefined) return value;
    report.spend("operations", 10, place);
  }
  const hint = "Declare it after the name of this definition, or of one that encloses it, as in <N>.";
  return invalid(place, `There is no parameter ${quote(name)}.`, hint);
}

export function evaluate({ steps, place }: Expression, scope: Scope | undefined, report: Report): Argument {
  const stack: Argument[] = [];
  const pop = (): Argument => sure(stack.pop());
  for (const step of steps) {
    if (step.is === "value") stack.push(step.value);
    else if (step.is === "parameter") stack.push(lookUp(step.name, scope, step.place, report));
    else if (step.is === "append") {
      const items = stack.splice(stack.length - step.length);
      const head = pop() as readonly Argument[];
      report.spend("operations", head.length, place);
      stack.push(head.concat(items));
    } else if (step.is === "negate") stack.push(negated(numeric(pop(), place)));
    else if (step.is === "range") {
      const [last, first] = [numberOf(pop(), place), numberOf(pop(), place)];
      const count = countOf(last - first + 1, "The length of a range", place);
      report.enforce("elements", count, place);
      report.spend("operations", 10 * count, place);
      stack.push(times(count, (index) => first + index));
    } else if (step.is === "length") {
      const list = pop();
      stack.push(isList(list) ? list.length : invalid(place, "Only a list has a length between bars."));
    } else {
      if (step.is === "%") report.assume(place, '"%" is taken as division that rounds up.');
      const [b, a] = [numberOf(pop(), place), numberOf(pop(), place)];
      const result = ARITHMETIC[step.is](a, b);
      stack.push(Number.isFinite(result) ? result : invalid(place, `${a} ${step.is} ${b} has no finite value.`));
    }
  }
  return pop();
}

/** A size or a count: cut to a whole number, which must be 1 or more. */
export function countOf(argument: Argument, what: string, place: Place): number {
  const count = Math.trunc(numberOf(argument, place));
  return count >= 1 ? count : invalid(place, `${what} must be 1 or more, but is ${count}.`);
}

/** The items of a list at any depth, in order. Lists share their parts, so a short file can hold a vast one. */
export function itemsOf(argument: Argument, place: Place, report: Report): (number | string | Digits)[] {
  const items: (number | string | Digits)[] = [];
  const pending = [argument];
  let visited = 0;
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (!isList(next)) items.push(next);
    else {
      visited += next.length;
      report.enforce("elements", visited, place);
      for (const item of next.toReversed()) pending.push(item);
    }
  }
  report.spend("operations", 10 * visited, place);
  return items;
}
