import { at } from "../../../model/support/collections.js";
import { didYouMean, plural, quote } from "../../../model/support/diagnostic.js";
import { invalid, unsupported } from "../../report.js";
import { optional, part, type Syntax } from "../text/parse.js";
import type { Token } from "../text/tokens.js";
import type { Context } from "./context.js";
import { localObject } from "./declarations.js";
import { applied, layersOf, nameIn, specifiedBy, typeIn } from "./declarators.js";
import { callLibrary, isInLibrary } from "./library.js";
import { BOOL, type Type } from "./types.js";
import { type Location, NOTHING, type Value, type Variable } from "./values.js";

// Every call is written out where it stands.

/** More than a call itself takes, so that calls which multiply are refused early. */
const WORK_PER_CALL = 150;

export interface Parameter {
  readonly name: Token;
  /** As declared: an array has not become a pointer. */
  readonly type: Type;
}

const headOf = (definition: Syntax): { outer: Syntax[]; own: Syntax } => {
  const layers = layersOf(part(definition, "declarator"));
  const position = layers.findLastIndex(({ type }) => type === "function_declarator");
  return { outer: layers.slice(0, position), own: at(layers, position) };
};

export const nameOf = (definition: Syntax): Token => nameIn(part(definition, "declarator")) ?? definition.token;

export function parametersOf(definition: Syntax): Syntax[] {
  const { children } = part(headOf(definition).own, "parameters");
  const [first] = children;
  for (const { type, token } of children) {
    if (type !== "parameter_declaration")
      unsupported(
        token,
        "Each parameter needs a type and a name of its own.",
        "Write the list as in int f(int a, int b).",
      );
  }
  return first?.token.text === "void" && !optional(first, "declarator") ? [] : children;
}

/**
 * Runs a function. `valueFor` gives each parameter its value, once those before it can be used in its type. The result is
 * an object of the caller's scope.
 */
export function invoke(
  context: Context,
  definition: Syntax,
  valueFor: (parameter: Parameter, position: number) => Value,
): Location | undefined {
  const { machine, memory, calls, flow } = context;
  const token = nameOf(definition);
  const type = context.inScope(context.file, () =>
    applied(context, specifiedBy(context, definition), headOf(definition).outer),
  );
  const result =
    type.kind === "void"
      ? undefined
      : localObject(context, type, { name: calls.length > 0 ? token.text : "result", place: token });
  const run = (): void => {
    const hasReturned = localObject(context, BOOL, { name: `${token.text}_returned`, place: token })
      .storage as Variable;
    for (const [position, declaration] of parametersOf(definition).entries()) {
      const [name = declaration.token, own] = [
        nameIn(optional(declaration, "declarator")),
        typeIn(context, declaration),
      ];
      flow.place = name;
      const value = valueFor({ name, type: own }, position);
      const location = localObject(context, own.kind === "array" ? { kind: "pointer", to: own.of } : own, {
        name: name.text,
        place: name,
      });
      memory.write(location, value);
      context.scope.bind(name.text, { kind: "object", location });
    }
    const { returns } = at(calls, calls.push({ name: token.text, result, hasReturned, returns: [], targets: [] }) - 1);
    context.execute(part(definition, "body"));
    machine.arrive(returns);
    calls.pop();
  };
  context.inScope(context.file, () => machine.enter(run));
  return result;
}

export function call(context: Context, node: Syntax): Value {
  const { calls, scope, flow } = context;
  let callee = part(node, "function");
  while (callee.type === "parenthesized_expression") callee = at(callee.children, 0);
  const [{ token }, given] = [callee, part(node, "arguments").children];
  const binding = callee.type === "identifier" ? scope.find(token.text) : undefined;
  if (callee.type !== "identifier" || (binding && binding.kind !== "function"))
    unsupported(
      token,
      "Only a function can be called, and by its own name.",
      "Where there is a choice of functions, use a switch.",
    );
  const definition = binding?.definition;
  if (!definition && isInLibrary(token.text)) return callLibrary(context, token, given);
  if (!definition) {
    const hint = binding ? undefined : didYouMean(token.text, scope.names());
    invalid(
      token,
      `The function ${quote(token.text)} is not defined.`,
      hint ?? "Put its body in the source, or in a file that it includes.",
    );
  }
  const open = calls.findIndex(({ name }) => name === token.text);
  if (open >= 0) {
    const circle = [...calls.slice(open, open + 20).map(({ name }) => name), token.text].map(quote).join(" calls ");
    unsupported(
      token,
      `This call is recursive: ${circle}.`,
      "Write it as a loop with a bound, and keep any stack in an array.",
    );
  }
  const wanted = parametersOf(definition).length;
  if (wanted !== given.length)
    invalid(token, `${quote(token.text)} takes ${plural(wanted, "argument")}, but has ${given.length}.`);
  context.report.spend("translation", WORK_PER_CALL, token);
  // As gcc does on x86-64, from the last to the first.
  const values = given
    .toReversed()
    .map((argument) => context.evaluate(argument))
    .reverse();
  const result = invoke(context, definition, ({ type }, position) => {
    flow.place = at(given, position).token;
    return context.operators.converted(
      at(values, position),
      type.kind === "array" ? { kind: "pointer", to: type.of } : type,
    );
  });
  flow.place = token;
  return result ? context.memory.read(result) : NOTHING;
}
