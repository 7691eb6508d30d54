import { type Diagnostic, didYouMean, pointerStep, quote, warning } from "../../model/support/diagnostic.js";

const MOST_WARNINGS = 20;

/** The request's `types` or `operators`. It knows which entries were never needed, as those are often typos. */
export class Overrides<T> {
  private readonly values = new Map<string, T>();
  private readonly asked = new Set<string>();

  constructor(private readonly option: "types" | "operators") {}

  set(name: string, value: T): void {
    this.values.set(name, value);
  }

  /** The entry for the first of `names` that has one. */
  find(names: readonly string[]): { readonly value: T; readonly pointer: string } | undefined {
    for (const name of names) {
      this.asked.add(name);
      const value = this.values.get(name);
      if (value !== undefined) return { value, pointer: this.pointerTo(name) };
    }
    return undefined;
  }

  unused(): Diagnostic[] {
    const what = this.option === "types" ? "type" : "leaf";
    return [...this.values.keys()]
      .filter((name) => !this.asked.has(name))
      .slice(0, MOST_WARNINGS)
      .map((name) =>
        warning("ignored", this.pointerTo(name), `The algorithm uses no ${what} ${quote(name)}.`, {
          hint: didYouMean(name, this.asked),
        }),
      );
  }

  private pointerTo(name: string): string {
    return `/${this.option}${pointerStep(name)}`;
  }
}
