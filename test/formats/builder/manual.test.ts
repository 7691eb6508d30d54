import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import ts from "typescript";
import { expect, test } from "vitest";
import * as defactor from "../../../src/index.js";

const page = readFileSync(new URL("../../../docs/builder.md", import.meta.url), "utf8");
const examples = [...page.matchAll(/```ts\n([^`]*)```/g)].map(([, code = ""]) => code);

test.each(examples)("example %# of the manual prints what its comment says", (code) => {
  const { outputText } = ts.transpileModule(code, {
    compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2023 },
  });
  const printed: string[] = [];
  const log = (value: unknown) => printed.push(typeof value === "string" ? value : inspect(value));
  new Function("require", "exports", "console", outputText)(() => defactor, {}, { log });
  expect(printed).toEqual([/\/\/ (.*)\n$/.exec(code)?.[1]]);
});
