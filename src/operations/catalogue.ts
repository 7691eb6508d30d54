import { readdirSync, readFileSync } from "node:fs";
import { BUILT_IN_TARGETS } from "../estimate/targets/built-in.js";
import type { Target } from "../estimate/targets/target.js";
import type { GraphDocument } from "../model/graph/document.js";
import { didYouMean, quote, refuse } from "../model/support/diagnostic.js";

// What comes with the package: its targets, its examples and its version.

const PACKAGE = new URL("../../", import.meta.url);
const read = (path: string): string => readFileSync(new URL(path, PACKAGE), "utf8");

let texts: Map<string, string> | undefined;

function exampleTexts(): Map<string, string> {
  texts ??= new Map(
    readdirSync(new URL("examples/", PACKAGE))
      .filter((file) => file.endsWith(".json"))
      .map((file) => file.slice(0, -".json".length))
      .sort()
      .map((name) => [name, read(`examples/${name}.json`)]),
  );
  return texts;
}

export const listTargets = (): Target[] => [...BUILT_IN_TARGETS];

export const listExamples = (): { name: string; description: string }[] =>
  [...exampleTexts()].map(([name, text]) => ({
    name,
    description: (JSON.parse(text) as GraphDocument).description ?? "",
  }));

/** The file as it is laid out, which reads better in an editor than any that is printed anew. */
export function exampleText(name: string): string {
  const known = exampleTexts();
  return (
    known.get(name.replace(/\.json$/, "")) ??
    refuse("not-found", "", `There is no example ${quote(name)}.`, { hint: didYouMean(name, known.keys()) })
  );
}

export const syndexExampleText = (): string => read("examples/syndex/mvp.sdx");

export const packageVersion = (): string => JSON.parse(read("package.json")).version;
