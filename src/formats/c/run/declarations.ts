import { at, remember, sure } from "../../../model/support/collections.js";
import { DefactorError, quote } from "../../../model/support/diagnostic.js";
import { invalid } from "../../report.js";
import { constantIn } from "../flow/terms.js";
import { optional, parts, type Syntax } from "../text/parse.js";
import type { Token } from "../text/tokens.js";
import type { Context } from "./context.js";
import { declaredBy, hasWord, layersOf, nameIn, specifiedBy } from "./declarators.js";
import { type Initializer, initialize, readInitializer } from "./initializers.js";
import type { Binding } from "./scope.js";
import { type Type, unfolded } from "./types.js";
import { isVariable, type Location, type Named, variablesIn } from "./values.js";

const namedBy = (token: Token): Named => ({ name: token.text, place: token });
const nameOf = (declarator: Syntax): Token => nameIn(declarator) ?? invalid(declarator.token, "This declares no name.");

const isFunction = (declarator: Syntax): boolean =>
  layersOf(declarator).findLast(({ type }) => /^(pointer|array|function)_declarator$/.test(type))?.type ===
  "function_declarator";

/** What a const object holds is known everywhere, even to a loop that has not been run through yet. */
function freeze({ machine }: Context, { storage, type }: Location, { entries: [first] }: Initializer): void {
  for (const variable of variablesIn(storage)) {
    variable.fixed = machine.get(variable);
    machine.forget(variable);
  }
  if (isVariable(storage) && type.kind === "real" && first?.value.kind === "exact") storage.exact = first.value.real;
}

const isConst = (declaration: Syntax, type: Type): boolean =>
  hasWord(declaration, "const") && unfolded(type).element.kind !== "pointer";

function initializerOf(context: Context, base: Type, declarator: Syntax): Initializer {
  const [type, value] = [declaredBy(context, base, declarator), optional(declarator, "value")];
  return value ? readInitializer(context, type, value) : { type, entries: [] };
}

/** An object that starts with constants, and that outlives a call. */
export function staticObject(context: Context, named: Named, initializer: Initializer, isFixed: boolean): Location {
  const { flow, machine, memory } = context;
  const location = memory.allocate(initializer.type, named, 0);
  const variables = variablesIn(location.storage);
  if (variables.some(({ length }) => length === Infinity))
    invalid(named.place, `The array ${quote(named.name)} has no length.`);
  machine.withoutEffects(() => {
    initialize(context, location.storage, initializer.entries, true);
    if (isFixed) return freeze(context, location, initializer);
    for (const variable of variables) {
      const first = machine.get(variable);
      const initial = first.operation.kind === "table" ? first.operation.values : [sure(constantIn(first))];
      flow.place = variable.place;
      variable.initial = flow.past(variable, initial, variable.length);
    }
  });
  return location;
}

function staticFor(context: Context, declaration: Syntax, base: Type, declarator: Syntax): Binding {
  const location = remember(context.statics, declarator, () => {
    const initializer = context.machine.withoutEffects(() => initializerOf(context, base, declarator));
    return staticObject(context, namedBy(nameOf(declarator)), initializer, isConst(declaration, initializer.type));
  });
  return { kind: "object", location };
}

/** An object that ends with the present scope. */
export function localObject(context: Context, type: Type, named: Named): Location {
  const location = context.memory.declare(type, named);
  for (const variable of variablesIn(location.storage)) context.scope.variables.push(variable);
  return location;
}

function localFor(context: Context, declaration: Syntax, base: Type, declarator: Syntax): Binding {
  const initializer = initializerOf(context, base, declarator);
  const location = localObject(context, initializer.type, namedBy(nameOf(declarator)));
  if (optional(declarator, "value")) initialize(context, location.storage, initializer.entries, false);
  if (isConst(declaration, initializer.type)) freeze(context, location, initializer);
  return { kind: "object", location };
}

function typedefFor(context: Context, base: Type, declarator: Syntax): Binding {
  const type = declaredBy(context, base, declarator);
  context.flow.place = nameOf(declarator);
  return { kind: "type", type: context.reals.renamed(nameOf(declarator).text, type) };
}

/** A declaration or a typedef in a block. */
export function declare(context: Context, declaration: Syntax): void {
  const base = specifiedBy(context, declaration);
  for (const declarator of parts(declaration, "declarator")) {
    const bind = (binding: Binding): void => context.scope.bind(nameOf(declarator).text, binding);
    if (declaration.type === "type_definition") bind(typedefFor(context, base, declarator));
    else if (hasWord(declaration, "extern") || isFunction(declarator)) continue;
    else bind((hasWord(declaration, "static") ? staticFor : localFor)(context, declaration, base, declarator));
  }
}

/** Does some work now, but keeps its fault for whoever needs its result. */
function attempted<T>(work: () => T): () => T {
  try {
    const result = work();
    return () => result;
  } catch (error) {
    if (!(error instanceof DefactorError) || error.code === "limit-exceeded") throw error;
    return () => {
      throw error;
    };
  }
}

function globalFor(context: Context, declaration: Syntax, base: () => Type, declarator: Syntax): () => Binding {
  const name = nameOf(declarator);
  let isOpen = false;
  return () => {
    if (hasWord(declaration, "extern") && !optional(declarator, "value"))
      invalid(
        name,
        `${quote(name.text)} is declared, but not defined.`,
        "Give it its value here, or pass it as a parameter.",
      );
    if (isOpen) invalid(name, `${quote(name.text)} is defined in terms of itself.`);
    isOpen = true;
    try {
      return context.inScope(context.file, () => staticFor(context, declaration, base(), declarator));
    } finally {
      isOpen = false;
    }
  };
}

/** Binds the names of a file, and gives its functions. */
export function declareFile(context: Context, declarations: readonly Syntax[]): Syntax[] {
  const { file } = context;
  const defined = new Set<string>();
  for (const declaration of declarations) {
    const declarators = parts(declaration, "declarator");
    const isDefinition = declaration.type === "function_definition";
    if (isDefinition) {
      const name = nameOf(at(declarators, 0));
      if (defined.has(name.text) || !isFunction(at(declarators, 0)))
        invalid(
          name,
          `${quote(name.text)} is ${defined.has(name.text) ? "defined twice" : "followed by a body, but is no function"}.`,
        );
      defined.add(name.text);
      file.bind(name.text, { kind: "function", definition: declaration });
      continue;
    }
    const isBare = declaration.type.endsWith("_specifier");
    if (declaration.type === "expression_statement" && declaration.children.length === 0) continue;
    if (!isBare && !optional(declaration, "type")) invalid(declaration.token, "A statement must be inside a function.");
    const base = attempted(() => context.at(declaration, () => specifiedBy(context, declaration)));
    for (const declarator of declarators) {
      const { text } = nameOf(declarator);
      if (declaration.type === "type_definition") {
        file.bind(
          text,
          attempted(() => typedefFor(context, base(), declarator)),
        );
      } else if (
        defined.has(text) ||
        (file.hasOwn(text) && hasWord(declaration, "extern") && !optional(declarator, "value"))
      )
        continue;
      else if (isFunction(declarator)) file.bind(text, { kind: "function", definition: undefined });
      else file.bind(text, globalFor(context, declaration, base, declarator));
      if (optional(declarator, "value")) defined.add(text);
    }
  }
  return declarations.filter(({ type }) => type === "function_definition");
}
