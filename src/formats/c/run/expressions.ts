import { at, remember, sure } from "../../../model/support/collections.js";
import { didYouMean, quote } from "../../../model/support/diagnostic.js";
import { invalid, unsupported } from "../../report.js";
import { constantIn } from "../flow/terms.js";
import { readLiteral } from "../text/literals.js";
import { optional, part, type Syntax } from "../text/parse.js";
import { call } from "./calls.js";
import type { Context } from "./context.js";
import { localObject, staticObject } from "./declarations.js";
import { typeIn } from "./declarators.js";
import { initialize, isString, readInitializer } from "./initializers.js";
import { exactOf } from "./reals.js";
import { bytesIn, CHAR, DOUBLE, FLOAT, INT, integer, SIZE, type Type } from "./types.js";
import { integerOf, type Location, nounFor, type Pointer, type Value } from "./values.js";

const operatorOf = (node: Syntax): string => part(node, "operator").token.text;

/** From here on, what is made stands at an operator. */
function turnTo({ flow }: Context, node: Syntax): void {
  flow.place = (optional(node, "operator") ?? node).token;
}

function pointerIn({ flow }: Context, value: Value): Pointer {
  return value.kind === "pointer"
    ? value
    : invalid(flow.place, `This is ${nounFor(value)}, and not an array or a pointer.`);
}

function subscripted(context: Context, node: Syntax): Location {
  const values = [context.evaluate(part(node, "argument")), context.evaluate(part(node, "index"))];
  const [array, given] = (values[1]?.kind === "pointer" ? values.reverse() : values) as [Value, Value];
  const { operators, memory } = context;
  turnTo(context, node);
  const [pointer, { term }] = [pointerIn(context, array), operators.integer(given, "A subscript")];
  const subscripts = [...(pointer.subscripts ?? []), [term, pointer.length ?? Infinity] as const];
  return memory.pointedAt({ ...operators.moved(pointer, term), subscripts });
}

function memberIn(context: Context, node: Syntax): Location {
  const whole = context.evaluate(part(node, "argument"));
  const { memory, flow } = context;
  const { token } = part(node, "field");
  flow.place = token;
  if (operatorOf(node) === "->") return memory.member(memory.pointedAt(pointerIn(context, whole)), token.text);
  if (whole.kind !== "struct")
    invalid(
      token,
      `This is ${nounFor(whole)}, which has no members.`,
      whole.kind === "pointer" ? 'Write "->".' : undefined,
    );
  return memory.member(whole.location, token.text);
}

function literalObject(context: Context, node: Syntax): Location {
  if (isString(node)) {
    const read = () => readInitializer(context, { kind: "array", of: CHAR, length: Infinity }, node);
    return remember(context.statics, node, () =>
      staticObject(context, { name: "text", place: node.token }, read(), true),
    );
  }
  const { type, entries } = readInitializer(context, typeIn(context, part(node, "type")), part(node, "value"));
  const location = localObject(context, type, { name: "literal", place: node.token });
  initialize(context, location.storage, entries, false);
  return location;
}

function named({ scope }: Context, { token }: Syntax): Location | undefined {
  const binding = scope.find(token.text);
  if (!binding) invalid(token, `${quote(token.text)} is not declared.`, didYouMean(token.text, scope.names()));
  if (binding.kind === "function")
    unsupported(
      token,
      `The function ${quote(token.text)} is used as a value.`,
      "Call it by its name, in a switch if there is a choice.",
    );
  return binding.kind === "object" ? binding.location : undefined;
}

/** The object that an expression stands for, if it stands for one. Nothing has been run if it does not. */
function locate(context: Context, node: Syntax): Location | undefined {
  if (node.type === "identifier") return named(context, node);
  if (node.type === "subscript_expression") return subscripted(context, node);
  if (node.type === "field_expression") return memberIn(context, node);
  if (node.type === "parenthesized_expression") return context.at(node, () => locate(context, at(node.children, 0)));
  if (node.type === "compound_literal_expression" || isString(node)) return literalObject(context, node);
  if (node.type !== "pointer_expression" || operatorOf(node) !== "*") return undefined;
  const pointer = context.evaluate(part(node, "argument"));
  turnTo(context, node);
  return context.memory.pointedAt(pointerIn(context, pointer));
}

const objectIn = (context: Context, node: Syntax): Location =>
  context.at(node, () => locate(context, node)) ??
  invalid(node.token, "This is a value, and not a variable or a part of one.");

function literal({ flow }: Context, { token }: Syntax): Value {
  const read = readLiteral(token);
  if ("real" in read) return exactOf(read.isFloat ? FLOAT : DOUBLE, read.real);
  const term = flow.constant(read.value);
  term.name ??= token.origin?.name;
  return integerOf(integer(read.format.width, read.format.signed), term);
}

/** A long chain such as a + b + c leans to the left, and is followed without recursion. */
function binary(context: Context, node: Syntax): Value {
  const { operators, machine, flow } = context;
  const chain = [node];
  for (const link of chain) if (part(link, "left").type === "binary_expression") chain.push(part(link, "left"));
  return chain.reduceRight(
    (left, link) => {
      const [operator, right] = [operatorOf(link), (): Value => context.evaluate(part(link, "right"))];
      if (operator !== "&&" && operator !== "||") {
        const other = right();
        turnTo(context, link);
        return operators.binary(operator, left, other);
      }
      turnTo(context, link);
      const first = operators.truth(left);
      const [second] = machine.branch(
        operator === "&&" ? first : flow.not(first),
        () => operators.truth(right()),
        () => first,
      );
      turnTo(context, link);
      return integerOf(INT, flow.apply(operator === "&&" ? "and" : "or", first, second ?? first));
    },
    context.evaluate(part(at(chain, chain.length - 1), "left")),
  );
}

function assignment(context: Context, node: Syntax): Value {
  const { memory, operators } = context;
  const given = context.evaluate(part(node, "right"));
  const [location, operator] = [objectIn(context, part(node, "left")), operatorOf(node).slice(0, -1)];
  turnTo(context, node);
  return memory.write(location, operator ? operators.binary(operator, memory.read(location), given) : given);
}

function update(context: Context, node: Syntax): Value {
  const { memory, operators, flow } = context;
  const location = objectIn(context, part(node, "argument"));
  turnTo(context, node);
  const before = memory.read(location);
  const after = memory.write(
    location,
    operators.binary(operatorOf(node).charAt(0), before, integerOf(INT, flow.always)),
  );
  return at(node.children, 0).field === "operator" ? after : before;
}

function conditional(context: Context, node: Syntax): Value {
  const { operators, machine, memory } = context;
  const flag = operators.truth(context.evaluate(part(node, "condition")));
  const nodes = [
    optional(node, "consequence") ?? invalid(node.token, 'A value is missing after "?".'),
    part(node, "alternative"),
  ];
  const arms = nodes.map((arm) => (): Value => context.evaluate(arm)) as [() => Value, () => Value];
  // An arm that is not run still has its say in the type.
  const [a, b] = machine.branch(flag, ...arms).map((value, arm) => value ?? machine.withoutEffects(at(arms, arm))) as [
    Value,
    Value,
  ];
  turnTo(context, node);
  if (a.kind !== "struct" || b.kind !== "struct" || constantIn(flag) !== undefined) return operators.chosen(flag, a, b);
  const location = localObject(context, a.type, { name: "chosen", place: node.token });
  machine.branch(
    flag,
    () => memory.write(location, a),
    () => memory.write(location, b),
  );
  return memory.read(location);
}

function sizeOf(context: Context, node: Syntax): Value {
  const [written, operand] = [optional(node, "type"), optional(node, "value")];
  const typeOf = (expression: Syntax): Type | undefined => {
    const found = locate(context, expression) ?? context.evaluate(expression);
    return "type" in found ? found.type : undefined;
  };
  const type = written ? typeIn(context, written) : context.machine.withoutEffects(() => typeOf(sure(operand)));
  const size = type ? bytesIn(type) : Number.NaN;
  if (!Number.isSafeInteger(size))
    unsupported(node.token, "This has no size that is known here.", "Write the number of its elements.");
  return integerOf(SIZE, context.flow.constant(size));
}

function comma(context: Context, node: Syntax): Value {
  let rest = node;
  for (; rest.type === "comma_expression"; rest = part(rest, "right")) context.evaluate(part(rest, "left"));
  return context.evaluate(rest);
}

/** For an operator that takes the value of its one operand. */
const afterOperand =
  (field: string, apply: (context: Context, node: Syntax, operand: Value) => Value) =>
  (context: Context, node: Syntax): Value => {
    const operand = context.evaluate(part(node, field));
    turnTo(context, node);
    return apply(context, node, operand);
  };

const RULES = new Map<string, (context: Context, node: Syntax) => Value>([
  ["number_literal", literal],
  ["binary_expression", binary],
  ["assignment_expression", assignment],
  ["update_expression", update],
  ["conditional_expression", conditional],
  ["sizeof_expression", sizeOf],
  ["comma_expression", comma],
  ["call_expression", (context, node) => call(context, node)],
  ["parenthesized_expression", (context, node) => context.evaluate(at(node.children, 0))],
  [
    "unary_expression",
    afterOperand("argument", ({ operators }, node, value) => operators.unary(operatorOf(node), value)),
  ],
  [
    "cast_expression",
    afterOperand("value", (context, node, value) =>
      context.operators.converted(value, typeIn(context, part(node, "type"))),
    ),
  ],
]);

export function evaluate(context: Context, node: Syntax): Value {
  const rule = RULES.get(node.type);
  if (rule) return rule(context, node);
  const location = locate(context, node);
  if (location) return context.memory.read(location);
  if (node.type === "pointer_expression") {
    const { type, storage, index } = objectIn(context, part(node, "argument"));
    return { kind: "pointer", type: { kind: "pointer", to: type }, storage, index };
  }
  const binding = node.type === "identifier" ? context.scope.find(node.token.text) : undefined;
  if (binding?.kind === "constant") return binding.value;
  return unsupported(
    node.token,
    `This ${node.type.replaceAll("_", " ")} has no value that defactor can work out.`,
    "Write it in standard C.",
  );
}
