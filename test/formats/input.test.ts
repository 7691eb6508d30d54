import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { defactorize, estimate, optimize } from "../../src/index.js";
import { example, readText, thrownBy } from "../support/cases.js";
import { appWith, command, post, scratch } from "../support/harness.js";

const app = await appWith();
afterAll(() => app.close());

const CLEAN = readText("examples/mvp.json").replace("Product of", "Produit – é – of");
const utf16 = (text) => Buffer.from(text, "utf16le");
const changed = (from, to) => (text) => {
  expect(text).toMatch(from);
  return text.replace(from, to);
};

const ENCODINGS = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16": (text) => utf16(`\ufeff${text}`),
  "UTF-16 without a mark": utf16,
  "big-endian UTF-16": (text) => utf16(`\ufeff${text}`).swap16(),
  "Windows-1252": (text) => Buffer.from(text.replaceAll("–", "\x96"), "latin1"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
};

const SPELLINGS = {
  comments: changed(/"nodes": \[/, '// the nodes\n"nodes": /* all of them */ ['),
  "trailing commas": changed(/\}\n {2}\]/g, "},\n  ]"),
  "a capital in a kind": changed(/"fork"/g, '"Fork"'),
  "a loose type": changed(/"u3\[6\]"/, '"U3 [6]"'),
  "numbers in quotes": changed(/("repeat"|"value"): (\d)/g, '$1: "$2"'),
  "6.0": changed(/"repeat": 6/g, '"repeat": 6.0'),
};

test.each(Object.entries({ ...ENCODINGS, ...SPELLINGS }))(
  "%s gives the clean file's result, through both ways in",
  async (_, save) => {
    const expected = defactorize(JSON.parse(CLEAN));
    const file = join(scratch(), "saved.json");
    writeFileSync(file, save(CLEAN));
    expect((await post(app, "/v1/defactorize", save(CLEAN))).json()).toEqual(expected);
    expect(JSON.parse(command(["defactorize", file, "--json"]).stdout)).toEqual(expected);
  },
);

describe.each(["mvp.sdx", "energy.syn"])("%s", (name) => {
  test.each(Object.entries(ENCODINGS))("is read with %s", async (_, save) => {
    const source = readText(`examples/syndex/${name}`);
    expect((await post(app, "/v1/estimate?type=int=s8", save(source))).json().area).toEqual(
      estimate({ source, types: { int: "s8" } }).area,
    );
  });
});

test.each([
  [
    "a key given twice",
    changed(/"repeat": 6/, '"repeat": 6, "repeat": 7'),
    "duplicate-key",
    5,
    /"repeat" is given twice/,
  ],
  ["a misspelt key", changed(/"frontier": "cols"/, '"fronteir": "cols"'), "unknown-key", 13, /"fronteir".*"frontier"/],
  ["a comma in a number", changed(/"repeat": 6/, '"repeat": 1,200'), "syntax", 5, /"1,200" is ambiguous/],
  ["a comma in a quoted number", changed(/"repeat": 6/, '"repeat": "1,200"'), "wrong-value", 5, /"1,200"/],
  ["curly quotes", changed(/"zero"/, "“zero”"), "syntax", 15, /straight double quotes/],
  [
    "a wrong operand, with CRLF",
    (text) => ENCODINGS.CRLF(text.replace('["a", "b"]', '["a", "c"]')),
    "unknown-node",
    17,
    /"c"/,
  ],
])("%s is refused by cause and line", async (_, save, code, line, cause) => {
  const [diagnostic] = (await post(app, "/v1/estimate", save(CLEAN))).json().diagnostics;
  expect(diagnostic).toMatchObject({ code, line });
  expect(`${diagnostic.message} ${diagnostic.hint}`).toMatch(cause);
});

test("JSON text in `source` is located in that text", () => {
  const { diagnostics } = thrownBy(() => estimate({ source: CLEAN.replace('["a", "b"]', '["a", "c"]') }));
  expect(diagnostics).toMatchObject([{ pointer: "/source", node: "product", line: 17, column: 50 }]);
});

test.each([
  ["1.1us", 1100],
  ["0.002 ms", 2000],
  ["1.5µs", 1500],
  ["900ns", 900],
  ["1e3", 1000],
])("a limit of %s is %i ns", (text, latencyNs) => {
  const graph = example("mvp");
  expect(optimize({ graph, constraints: { latencyNs: text } })).toEqual(
    optimize({ graph, constraints: { latencyNs } }),
  );
  expect(estimate({ graph, plan: { clockNs: text } }).periodNs).toBe(latencyNs);
});

test("the caller's request is left as it was", () => {
  const request = { graph: JSON.parse(SPELLINGS["a capital in a kind"](CLEAN)), plan: { factors: { rows: "2" } } };
  const before = structuredClone(request);
  estimate(request);
  expect(request).toEqual(before);
});
