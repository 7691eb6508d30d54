import { type Diagnostic, didYouMean, pointerStep, quote, warning } from "../model/support/diagnostic.js";

const MOST_WARNINGS = 20;

/** The request's `types` or `operators`. It knows which entries were never needed, as those are often typos. */
export class Overrides<T> {
  private readonly values = new Map<string, T>();
  private readonly asked = new Set<string>();
  private readonly inLibraries = new Set<string>();

  constructor(private readonly option: "types" | "operators") {}

  set(name: string, value: T): void {
    this.values.set(name, value);
  }

  /** A bare name is for every library. `library/name` is for one, and `/name` for the source alone. */
  find(name: string, library?: string): { readonly value: T; readonly pointer: string } | undefined {
    if (library !== undefined) this.inLibraries.add(name);
    for (const key of [`${library ?? ""}/${name}`, name]) {
      this.asked.add(key);
      const value = this.values.get(key);
      if (value !== undefined) return { value, pointer: this.pointerTo(key) };
    }
    return undefined;
  }

  /** The shortest key that is for this full name and no other. */
  keyOf(fullName: string): string {
    return this.inLibraries.has(fullName) ? `/${fullName}` : fullName;
  }

  unused(): Diagnostic[] {
    const what = this.option === "types" ? "type" : "leaf";
    const usual = [...this.asked].filter((key) => !key.startsWith("/"));
    return [...this.values.keys()]
      .filter((name) => !this.asked.has(name))
      .slice(0, MOST_WARNINGS)
      .map((name) =>
        warning("ignored", this.pointerTo(name), `The algorithm uses no ${what} ${quote(name)}.`, {
          hint: didYouMean(name, usual),
        }),
      );
  }

  private pointerTo(name: string): string {
    return `/${this.option}${pointerStep(name)}`;
  }
}
