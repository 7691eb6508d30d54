import { sure, times } from "../../../model/support/collections.js";
import { plural, quote } from "../../../model/support/diagnostic.js";
import { invalid, unsupported } from "../../report.js";
import { constantIn, type Term } from "../flow/terms.js";
import type { Syntax } from "../text/parse.js";
import type { Token } from "../text/tokens.js";
import type { Context } from "./context.js";
import { doubleOf, exactOf } from "./reals.js";
import { bytesIn, DOUBLE, INT, type IntegerType, integer, LONG, type Type, unfolded } from "./types.js";
import {
  type Integer,
  integerOf,
  isNumeric,
  isVariable,
  type Location,
  type Numeric,
  nounFor,
  type Real,
  type Value,
} from "./values.js";

// The functions of the standard library that make sense in hardware.

type Rule = readonly [arity: number, run: (context: Context, values: readonly Value[], name: string) => Value];

const ALLOCATING = new Set(["malloc", "calloc", "realloc", "free", "alloca", "aligned_alloc"]);
const PRINTING = new Set(["printf", "fprintf", "puts", "fputs", "putchar", "fflush"]);

const roundedAway = (real: number): number => Math.sign(real) * Math.round(Math.abs(real));
// biome-ignore format: a table reads better than a column
const AS_IN_JAVASCRIPT = [
  "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "exp", "log", "log2", "log10", "sqrt", "pow",
  "floor", "ceil", "trunc", "hypot",
] as const;
/** All of these are worked out where their arguments are constants. */
const ON_DOUBLES = new Map<string, (...reals: number[]) => number>(AS_IN_JAVASCRIPT.map((name) => [name, Math[name]]))
  .set("fabs", Math.abs)
  .set("fmin", Math.min)
  .set("fmax", Math.max)
  .set("round", roundedAway);

const magnitude =
  (type: IntegerType): Rule[1] =>
  ({ operators, flow }, [value]) =>
    integerOf(type, flow.wrap(flow.apply("abs", (operators.converted(sure(value), type) as Integer).term), type));

/** The objects that a pointer and a count of bytes stand for, whatever the pointer has been cast to. */
function regionOf(
  { flow, operators }: Context,
  pointer: Value | undefined,
  bytes: Value | undefined,
): { start: Location; count: Term } {
  if (pointer?.kind !== "pointer" || !pointer.storage)
    return invalid(flow.place, "This needs a pointer into an array.");
  const { storage, index } = pointer;
  const type: Type = isVariable(storage) ? storage.type : unfolded(operators.checked(pointer).type.to).element;
  const [size, { term }] = [bytesIn(type), operators.integer(sure(bytes), "A count of bytes")];
  if (!Number.isSafeInteger(size) || (constantIn(term) ?? 0n) % BigInt(size) !== 0n)
    unsupported(flow.place, "This count of bytes is no whole number of elements.", "Write it as a count times sizeof.");
  return { start: { type, storage, index }, count: flow.apply("div", term, flow.constant(size)) };
}

const advanced = ({ flow }: Context, start: Location, by: Term): Location => ({
  ...start,
  index: flow.add(start.index, by),
});

const fill: Rule[1] = (context, [pointer, given, bytes], name) => {
  const { memory, operators, flow } = context;
  const { start, count } = regionOf(context, pointer, bytes);
  const byte = (operators.converted(sure(given), integer(8, false)) as Integer).term;
  const set = (number: Location | undefined): void => {
    const { type } = sure(number);
    if (type.kind !== "integer" && constantIn(byte) !== 0n)
      unsupported(flow.place, "Only integers can be filled with a byte other than 0.");
    memory.write(sure(number), integerOf(integer(64, false), flow.times(byte, 0x0101010101010101n)));
  };
  memory.each(name, count, (position) => memory.eachNumber(name, [advanced(context, start, position)], set));
  return sure(pointer);
};

const copy: Rule[1] = (context, [target, source, bytes], name) => {
  const { memory, machine, flow } = context;
  const [to, from] = [regionOf(context, target, bytes), regionOf(context, source, bytes)];
  const [a, b] = [to.start.type, from.start.type];
  if (a !== b && !(a.kind === "integer" && b.kind === "integer" && a.size === b.size))
    unsupported(
      flow.place,
      "These arrays have elements of different types.",
      "Copy them in a loop, and pack or unpack them with shifts.",
    );
  const before = new Map(machine.arrays);
  const move = (...[into, outOf]: Location[]): Value => memory.write(sure(into), memory.read(sure(outOf), before));
  memory.each(name, to.count, (position) =>
    memory.eachNumber(
      name,
      [to, from].map(({ start }) => advanced(context, start, position)),
      move,
    ),
  );
  return sure(target);
};

const RULES = new Map<string, Rule>([
  ["abs", [1, magnitude(INT)]],
  ["labs", [1, magnitude(LONG)]],
  ["llabs", [1, magnitude(LONG)]],
  ["memset", [3, fill]],
  ["memcpy", [3, copy]],
  ["memmove", [3, copy]],
]);

/** Those of math.h that need no more than an adder. */
function onFixedPoint({ reals, flow }: Context, name: string, [first, second]: readonly Numeric[]): Real | undefined {
  const x = reals.realOf(sure(first), reals.commonOf(sure(first), second ?? sure(first)));
  const [negated, zero] = [(term: Term): Term => flow.times(term, -1), flow.never];
  const down = (term: Term, floors = true): Term => reals.shifted({ ...x, term }, 0, floors);
  const whole = (term: Term): Real => ({ ...x, term, fraction: 0 });
  if (second && (name === "fmin" || name === "fmax")) return reals.combined(name === "fmin" ? "min" : "max", x, second);
  if (name === "fabs") return { ...x, term: flow.apply("abs", x.term) };
  if (name === "floor") return whole(down(x.term));
  if (name === "ceil") return whole(negated(down(negated(x.term))));
  if (name === "trunc") return whole(reals.whole(x));
  if (name !== "round") return undefined;
  return whole(
    flow.apply("select", flow.apply("lt", x.term, zero), negated(down(negated(x.term), false)), down(x.term, false)),
  );
}

const mathName = (name: string): string | undefined =>
  [name, name.replace(/[fl]$/, "")].find((one) => ON_DOUBLES.has(one));

function mathRule(name: string): Rule {
  const run = sure(ON_DOUBLES.get(name));
  const apply: Rule[1] = (context, values, written) => {
    const { place } = context.flow;
    const numbers = values.map((value) =>
      isNumeric(value) ? value : invalid(place, `${quote(written)} cannot take ${nounFor(value)}.`),
    );
    const constants = numbers.flatMap((number) => doubleOf(number) ?? []);
    if (constants.length === numbers.length) return exactOf(DOUBLE, run(...constants));
    const hint = "Look its values up in a const table, or write it out as a polynomial or a CORDIC loop.";
    return (
      onFixedPoint(context, name, numbers) ??
      unsupported(place, `${quote(written)} is worked out only for constants.`, hint)
    );
  };
  return [run.length, apply];
}

export const isInLibrary = (name: string): boolean =>
  RULES.has(name) || ALLOCATING.has(name) || PRINTING.has(name) || mathName(name) !== undefined;

export function callLibrary(context: Context, token: Token, given: readonly Syntax[]): Value {
  const { text: name } = token;
  const { flow, report } = context;
  if (ALLOCATING.has(name))
    unsupported(
      token,
      `Hardware has no heap for ${quote(name)}.`,
      "Declare an array with the largest length that it needs.",
    );
  if (PRINTING.has(name)) {
    report.warn("ignored", name, token, `${quote(name)} prints nothing in hardware.`, "Make what it shows an output.");
    for (const argument of given) if (argument.type !== "identifier") context.evaluate(argument);
    return integerOf(INT, flow.never);
  }
  const [arity, run] = RULES.get(name) ?? mathRule(sure(mathName(name)));
  if (arity !== given.length)
    invalid(token, `${quote(name)} takes ${plural(arity, "argument")}, but has ${given.length}.`);
  const values = times(arity, (position) => context.evaluate(sure(given[position])));
  flow.place = token;
  return run(context, values, name);
}
