import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { buildGraph, type GraphBuilder, type Signal } from "../../../src/formats/builder.js";
import { DefactorError } from "../../../src/model/support/diagnostic.js";

const THIS_FILE = fileURLToPath(import.meta.url);
const LINES = readFileSync(THIS_FILE, "utf8").split("\n");

/** What a caller in JavaScript can pass. */
const untyped = (value: unknown): never => value as never;

function errorOf(work: () => unknown): DefactorError {
  try {
    work();
  } catch (error) {
    if (error instanceof DefactorError) return error;
    throw error;
  }
  throw new Error("The mistake was not reported");
}

function leaked({ loop }: GraphBuilder): Signal {
  const inside: Signal[] = [];
  loop("earlier", 2).forEach((index) => void inside.push(index));
  return untyped(inside[0]);
}

function foreign(): Signal {
  const inputs: Signal[] = [];
  buildGraph("other", ({ input, output }) => {
    inputs.push(input("x", "u1"));
    output("y", 0);
  });
  return untyped(inputs[0]);
}

const ROOT = { name: "root", inputs: { x: "u8" }, outputs: { y: "u4" } };

// Each mistake is on the line of its own row, which is where it must be reported. x is a u8, and v a u8[4].
// biome-ignore format: one row for each mistake
const MISTAKES: [words: string, code: string, (g: GraphBuilder, x: Signal, v: Signal) => unknown][] = [
  ["takes scalars", "shape", (_, x, v) => x.add(v)],
  ["is not a type", "bad-type", (g) => g.input("z", "int")],
  ["without a full stop", "wrong-value", (g) => g.input("a.b", "u1")],
  ["Two ports", "duplicate-id", (g, x) => g.output("x", x)],
  ["but the value is an array", "shape", (g, _, v) => g.output("y", v, "u8[3]")],
  ["not a whole number", "bad-number", (_, x) => x.mul(0.5)],
  ["may already have been rounded", "bad-number", (_, x) => x.mul(2 ** 60)],
  ["no empty arrays", "shape", (g) => g.value([])],
  ["operands of one shape", "shape", (g, x, v) => g.value([x, v])],
  ["no element 4", "bad-operand", (_, __, v) => v.at(4)],
  ["no element -5", "bad-operand", (_, __, v) => v.update(-5, 0)],
  ["like an element", "shape", (_, __, v) => v.update(0, v)],
  ["this is a scalar", "shape", (_, x) => x.length],
  ["reaches element 4", "shape", (_, __, v) => v.slice({ start: 3, count: 2 })],
  ["plain integer from 0", "wrong-value", (_, x) => x.shl(untyped(-1))],
  ["needs 1000000000 bits", "limit-exceeded", (_, x) => x.shl(1e9)],
  ["operators cannot take it", "bad-operand", (_, x) => untyped(x) + 1],
  ["different lengths: 4, 3", "shape", (g, _, v) => g.loop("l", v, 3)],
  ["is given a scalar", "shape", (g, x) => g.loop("l", x)],
  ["count of a loop", "wrong-value", (g) => g.loop("l", 0)],
  ["this is undefined", "bad-operand", (g) => g.loop("l", 2).map(() => untyped(undefined))],
  ["but the step returns", "shape", (g, _, v) => g.loop("l", 2).reduce("u8", 0, () => v)],
  ["is missing", "missing-key", (g) => g.loop("l", 2).scan({ a: "u1" }, { a: 0 }, () => untyped({}))],
  ["which has ended", "region", (g, x) => x.add(leaked(g))],
  ["another graph", "bad-operand", (_, x) => x.add(foreign())],
  ["is finished", "region", () => foreign().neg()],
  ["inside the parallel loop", "parallel-effect", (g, x) => g.parallel("p", 2).map(() => g.loop("l", 2).map(() => x.delay()))],
  ["does not fit u8", "out-of-range", (_, x) => x.delay({ init: -1 })],
  ["There is no", "unknown-key", (_, x) => x.delay(untyped({ dept: 2 }))],
  ["never fed", "arity", (g) => g.delay("u8")],
  ["but is fed", "shape", (g, _, v) => g.delay("u8").feed(v)],
  ["already been fed", "arity", (g) => { const past = g.delay("u8"); past.feed(0); past.feed(1); }],
  ["in the loop that made it", "region", (g) => { const past = g.delay("u8"); g.loop("l", 2).forEach((i) => void past.feed(i)); }],
  ["cannot be a name in VHDL", "bad-operator", (g) => g.operator({ ...ROOT, name: "signal" })],
  ["declared twice", "bad-operator", (g) => [g.operator(ROOT), g.operator({ ...ROOT, inputs: {} })]],
  ["takes 1 operand", "arity", (g) => g.operator(ROOT)()],
  ["but is given an array", "shape", (g, _, v) => g.operator(ROOT)(v)],
  ["returned a promise", "wrong-value", (g) => g.loop("l", 2).forEach(async () => {})],
];

test.each(MISTAKES)("%s", (words, code, make) => {
  const error = errorOf(() => buildGraph("g", (g) => void make(g, g.input("x", "u8"), g.input("v", "u8[4]"))));
  const line = 1 + LINES.findIndex((text) => text.startsWith(`  ["${words}"`));
  expect(error.diagnostics).toMatchObject([{ code, file: THIS_FILE, line, message: expect.stringContaining(words) }]);
  expect(error.message).toContain(`${THIS_FILE}:${line}:`);
  expect(error.stack?.split("\n")[1]).toContain(`${THIS_FILE}:${line}:`);
});

test("a graph without an output is reported where it is built", () => {
  const { diagnostics } = errorOf(() => buildGraph("empty", () => {}));
  const line = 1 + LINES.findIndex((text) => text.includes('buildGraph("empty"'));
  expect(diagnostics).toMatchObject([{ code: "no-output", line }]);
});

test("an error of the user's own passes through unchanged", () => {
  const own = new RangeError("mine");
  const body = (): never => {
    throw own;
  };
  expect(() => buildGraph("g", ({ loop }) => void loop("l", 2).map(body))).toThrow(own);
});
