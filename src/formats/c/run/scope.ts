import type { Syntax } from "../text/parse.js";
import type { Type } from "./types.js";
import type { Integer, Location, Variable } from "./values.js";

export type Binding =
  | { readonly kind: "object"; readonly location: Location }
  | { readonly kind: "constant"; readonly value: Integer }
  | { readonly kind: "type"; readonly type: Type }
  | { readonly kind: "function"; readonly definition: Syntax | undefined };

/** What a name of the file stands for is worked out when it is used, so that what is never used may be any C at all. */
type Deferred = () => Binding;

export class Scope {
  /** Those that end with it. */
  readonly variables: Variable[] = [];
  private readonly bindings = new Map<string, Binding | Deferred>();

  constructor(readonly outer?: Scope) {}

  /** The tag of a struct or an enum is bound with its keyword before it. */
  bind(name: string, binding: Binding | Deferred): void {
    this.bindings.set(name, binding);
  }

  hasOwn(name: string): boolean {
    return this.bindings.has(name);
  }

  find(name: string): Binding | undefined {
    for (let scope: Scope | undefined = this; scope; scope = scope.outer) {
      const found = scope.bindings.get(name);
      if (found) return typeof found === "function" ? found() : found;
    }
    return undefined;
  }

  *names(): Generator<string> {
    for (let scope: Scope | undefined = this; scope; scope = scope.outer) yield* scope.bindings.keys();
  }
}
