import { at } from "../../../model/support/collections.js";
import { didYouMean, quote } from "../../../model/support/diagnostic.js";
import { invalid, unsupported } from "../../report.js";
import { constantIn } from "../flow/terms.js";
import { optional, part, parts, type Syntax } from "../text/parse.js";
import type { Token } from "../text/tokens.js";
import type { Context } from "./context.js";
import { BOOL, DOUBLE, FLOAT, INT, integer, LONG, type StructType, type Type, unfolded, VOID } from "./types.js";
import { integerOf } from "./values.js";

// Types, as declarations write them.

const NAMES = new Set(["identifier", "field_identifier", "type_identifier", "primitive_type"]);
// biome-ignore format: a table reads better than a column
const WIDTHS = new Map([["char", 8], ["short", 16], ["long", 64], ["int", 32], ["signed", 32], ["unsigned", 32]]);

export function constantOf(context: Context, expression: Syntax, what: string): bigint {
  const value = context.evaluate(expression);
  context.flow.place = expression.token;
  const hint = "Use a macro, an enum or a const.";
  return (
    constantIn(context.operators.integer(value, what).term) ??
    unsupported(expression.token, `${what} must be a constant.`, hint)
  );
}

const innerOf = (declarator: Syntax): Syntax | undefined =>
  declarator.type.endsWith("parenthesized_declarator") ? declarator.children[0] : optional(declarator, "declarator");

/** A declarator, and each one inside it. */
export function layersOf(declarator: Syntax | undefined): Syntax[] {
  const layers: Syntax[] = [];
  for (let layer = declarator; layer; layer = innerOf(layer)) layers.push(layer);
  return layers;
}

export const nameIn = (declarator: Syntax | undefined): Token | undefined =>
  layersOf(declarator).find(({ type }) => NAMES.has(type))?.token;

export const hasWord = ({ children }: Syntax, word: string): boolean =>
  children.some(
    ({ type, token }) => (type === "storage_class_specifier" || type === "type_qualifier") && token.text === word,
  );

function lengthOf(context: Context, size: Syntax | undefined): number {
  const length = size ? Number(constantOf(context, size, "The length of an array")) : Infinity;
  if (size && length < 1) invalid(size.token, `An array cannot have ${length} elements.`);
  if (size) context.report.enforce("elements", length, size.token);
  return length;
}

/** The type that some layers of a declarator make of another. */
export function applied(context: Context, base: Type, layers: readonly Syntax[]): Type {
  let type = base;
  for (const layer of layers) {
    if (layer.type.endsWith("pointer_declarator")) type = { kind: "pointer", to: type };
    else if (layer.type.endsWith("array_declarator"))
      type = { kind: "array", of: type, length: lengthOf(context, optional(layer, "size")) };
    else if (layer.type.endsWith("function_declarator")) type = { kind: "function" };
    context.report.enforce("dimensions", unfolded(type).shape.length, layer.token);
  }
  return type;
}

export const declaredBy = (context: Context, base: Type, declarator: Syntax | undefined): Type =>
  applied(context, base, layersOf(declarator));

/** For a cast, a sizeof or a parameter. */
export const typeIn = (context: Context, node: Syntax): Type =>
  declaredBy(context, specifiedBy(context, node), optional(node, "declarator"));

function plainType(context: Context, specifier: Syntax): Type {
  const words = specifier.words().map(({ text }) => text);
  if (words.includes("void")) return VOID;
  if (words.includes("_Bool")) return BOOL;
  if (words.includes("float") || words.includes("double")) return words.includes("float") ? FLOAT : DOUBLE;
  const [, width] = [...WIDTHS].find(([word]) => words.includes(word)) ?? [];
  if (width) return integer(width, !words.includes("unsigned"));
  const { token } = specifier;
  const binding = context.scope.find(token.text);
  if (binding?.kind === "type") return binding.type;
  const types = [...context.scope.names()].filter((name) => context.scope.find(name)?.kind === "type");
  const hint = binding
    ? undefined
    : `Declare it with typedef, or include its header. ${didYouMean(token.text, types) ?? ""}`;
  return invalid(token, `${quote(token.text)} is not a type.`, hint?.trim());
}

function membersOf(context: Context, declaration: Syntax): [string, Type][] {
  const base = specifiedBy(context, declaration);
  const { children } = declaration;
  const declarators = parts(declaration, "declarator");
  if (declarators.length === 0 && base.kind === "struct")
    unsupported(declaration.token, "This member has no name.", "Give it one.");
  return declarators.map((declarator) => {
    const [type, next] = [declaredBy(context, base, declarator), children[children.indexOf(declarator) + 1]];
    const name = nameIn(declarator)?.text ?? "";
    if (next?.type !== "bitfield_clause") return [name, type];
    const width = Number(constantOf(context, at(next.children, 0), "The width of a bit-field"));
    if (type.kind !== "integer" || width < 1 || width > type.width)
      invalid(next.token, `${quote(name)} cannot have ${width} bits.`);
    return [name, { ...type, width, size: undefined }];
  });
}

function structType(context: Context, specifier: Syntax): Type {
  const { scope } = context;
  const [name, body] = [optional(specifier, "name"), optional(specifier, "body")];
  const tag = `struct ${name?.token.text}`;
  const known = name && (!body || scope.hasOwn(tag)) ? scope.find(tag) : undefined;
  const fresh: StructType = { kind: "struct", members: new Map(), isUnion: specifier.type === "union_specifier" };
  const type = known?.kind === "type" && known.type.kind === "struct" ? known.type : fresh;
  if (name) scope.bind(tag, { kind: "type", type });
  if (!body || type.members.size > 0) return type;
  const members = body.children.flatMap((declaration) =>
    context.at(declaration, () => membersOf(context, declaration)),
  );
  for (const [key, member] of members) {
    const { element, shape } = unfolded(member);
    if ((element.kind === "struct" && element.members.size === 0) || shape.includes(Infinity))
      invalid(body.token, `The member ${quote(key)} has no size yet.`);
    context.report.enforce("sourceNesting", (nestings.get(element) ?? 0) + 1, body.token);
    nestings.set(type, Math.max(nestings.get(type) ?? 0, (nestings.get(element) ?? 0) + 1));
  }
  for (const [key, member] of members) type.members.set(key, member);
  return type;
}

/** How deep the structs in a struct go. */
const nestings = new WeakMap<Type, number>();

function enumType(context: Context, specifier: Syntax): Type {
  const { scope, flow } = context;
  const [tag, body] = [`enum ${optional(specifier, "name")?.token.text}`, optional(specifier, "body")];
  const known = body ? undefined : scope.find(tag);
  if (known?.kind === "type") return known.type;
  let [next, signed, isLong] = [0n, false, false];
  for (const enumerator of body?.children ?? []) {
    const given = optional(enumerator, "value");
    const value = given ? constantOf(context, given, "The value of an enumerator") : next;
    const fits = value === BigInt.asIntN(32, value);
    const type = fits ? INT : value === BigInt.asUintN(32, value) ? integer(32, false) : LONG;
    scope.bind(enumerator.token.text, {
      kind: "constant",
      value: integerOf(type, flow.wrap(flow.constant(value), type)),
    });
    [next, signed, isLong] = [value + 1n, signed || value < 0n, isLong || type === LONG];
  }
  const type = integer(isLong ? 64 : 32, signed);
  scope.bind(tag, { kind: "type", type });
  return type;
}

/** The type that a declaration starts with. */
export function specifiedBy(context: Context, declaration: Syntax): Type {
  const specifier = declaration.type.endsWith("_specifier") ? declaration : part(declaration, "type");
  if (specifier.type === "struct_specifier" || specifier.type === "union_specifier")
    return structType(context, specifier);
  return specifier.type === "enum_specifier" ? enumType(context, specifier) : plainType(context, specifier);
}
