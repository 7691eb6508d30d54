import { expect, test } from "vitest";
import { estimate, optimize, simulate, validate } from "../../src/index.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { performOn } from "../../src/operations/requests/perform.js";
import { thrownBy } from "../support/cases.js";
import { branch, LEAVES, lineOf, sdx } from "./syndex/support.js";

const types = { int: "s8" };
const SPARE = sdx("", "input<1> x, neg spare, output<1> y", "x.o -> spare.a, x.o -> y.i");
const OWN = sdx(
  "def algorithm gain : ? int a; ! int o;",
  "input<1> x, gain first, gain second, output<1> y",
  "x.o -> first.a, first.o -> second.a, second.o -> y.i",
);

const withCode = ({ diagnostics }, wanted: string) => diagnostics.filter(({ code }) => code === wanted);

/** The importer has a warning of its own about an unread output, which names no node. */
const unusedIn = (answer) => withCode(answer, "unused").filter(({ node }) => node !== undefined);

/** The place of the reference with this text, each of which is indented by one space. */
const at = (text: string, reference: string) => ({ line: lineOf(text, ` ${reference};`), column: 2 });

test("a warning about an imported node points at its reference", () => {
  const [warning] = unusedIn(validate({ source: SPARE, types }));
  expect(warning).toMatchObject({ node: "spare", pointer: "/source", ...at(SPARE, "neg spare") });
  expect(Object.keys(warning)).not.toContain("file");
});

test("so it does when the file is the whole body", () => {
  const answer = performOn("validate", Buffer.from(SPARE), { limits: DEFAULT_LIMITS });
  expect(unusedIn(answer)).toMatchObject([{ pointer: "", ...at(SPARE, "neg spare") }]);
});

test("a node of an include points into that file", () => {
  const body = branch("neg kept, neg spare", "i -> kept.a, i -> spare.a, kept.o -> o");
  const library = `${LEAVES}def algorithm part : ? int i; ! int o;\n${body}`;
  const main = branch("lib/input<1> x, lib/part p, lib/output<1> y", "x.o -> p.i, p.o -> y.i");
  const source = `include "lib.sdx";\ndef algorithm top :\n${main}main algorithm top;\n`;
  expect(unusedIn(validate({ source, types, files: { "lib.sdx": library } }))).toMatchObject([
    { pointer: "/files/lib.sdx", file: "lib.sdx", ...at(library, "neg spare") },
  ]);
});

test("a refusal about a call, or about its operator, points at the first call", () => {
  const place = { pointer: "/source", ...at(OWN, "gain first") };
  expect(
    withCode(
      thrownBy(() => simulate({ source: OWN, types })),
      "not-simulable",
    ),
  ).toMatchObject([place]);
  expect(
    withCode(
      thrownBy(() => estimate({ source: OWN, types })),
      "missing-cost",
    ),
  ).toMatchObject([place]);
});

test("a refusal about a frontier points at the repeated reference", () => {
  const source = sdx("", "input<1> x, output<8> y", "x.o -> y.i");
  const refusal = thrownBy(() => optimize({ source, types, constraints: { cycles: 2 } }));
  expect(withCode(refusal, "infeasible")).toContainEqual(expect.objectContaining(at(source, "input<1> x")));
});

test("a vertex of a .syn file has its line", () => {
  const source = `(function X read 10 integer !o)
(function Y write 10 integer ?i)
(function Spare negate 10 integer ?i, integer !o)
(connect X/o Y/i Spare/i)`;
  expect(unusedIn(validate({ source }))).toMatchObject([{ node: "Spare", line: 3 }]);
});
