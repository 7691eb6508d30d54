import { describe, expect, test } from "vitest";
import { times } from "../../../src/model/support/collections.js";
import { faultOf, faultsOf, imported, lineOf, repeatsOf, run, sample } from "./support.js";

/** A program with the input X and the output Y. */
const program = (input: string, output: string, ...lines: string[]): string =>
  [`(function X read 10 ${input} !o)`, `(function Y write 10 ${output} ?i)`, ...lines].join("\n");
const scalar = (...lines: string[]): string => program("integer", "integer", ...lines);
const THROUGH = "(connect X/o F/i) (connect F/o Y/i)";

describe("functions", () => {
  test.each([
    ["add", 9],
    ["sub", 5],
    ["mul", 14],
    ["div", 3],
    ["power", 49],
    ["less", 0],
    ["notless", 1],
    ["equal", 0],
    ["notequal", 1],
  ])("%s of 7 and 2 is %d", (procedure, result) => {
    expect(run(scalar(`(function F ${procedure} integer ?i ?'2' !o)`, THROUGH), { X: [7] })).toEqual({ Y: [result] });
  });

  test.each([
    ["logand 1 logical ?i ?'true'", [0, 1]],
    ["logor 1 logical ?i ?'true'", [1, 1]],
    ["lognot 1 logical ?i", [1, 0]],
  ])("%s", (call, Y) => {
    expect(run(program("logical", "logical", `(function F ${call} !o)`, THROUGH), { X: [0, 1] })).toEqual({ Y });
  });

  test.each([
    [3, [1, 3, 243, 0]],
    [-1, [1, -1, -1, -1]],
  ])("power of %d takes an exponent that varies", (base, Y) => {
    expect(run(scalar(`(function F power 10 integer ?'${base}' ?i !o)`, THROUGH), { X: [0, 1, 5, -3] })).toEqual({ Y });
  });

  test("an unknown procedure is the user's own operator, unless the request says what it is", () => {
    const text = scalar("(function F flip 10 integer ?i !o)", THROUGH);
    expect(imported(text).graph.operators).toMatchObject([{ name: "flip" }]);
    expect(run(text, { X: [4] }, { operators: { flip: "neg" } })).toEqual({ Y: [-4] });
  });

  test("real is refused until it is mapped", () => {
    const text = program("dpreal", "dpreal", "(function F mul 10 dpreal ?i ?'2.5d1' !o)", THROUGH);
    expect(faultOf(text)).toMatchObject({
      code: "import-unsupported",
      line: 1,
      hint: expect.stringContaining("--type dpreal="),
    });
    expect(run(text, { X: [2] }, { types: { dpreal: "s16" } })).toEqual({ Y: [50] });
  });
});

describe("arrays", () => {
  test.each([
    ["[4]", "[{to 4}:0, [2]:7]", [0, 7, 0, 0]],
    ["[5]", "[to 5:1.0, {in 2 to 5 step 2}:-2]", [1, -2, 1, -2, 1]],
    [
      "[2,2]",
      "[[1]:[[1]:1, [2]:2], [2]:[to 2:3]]",
      [
        [1, 2],
        [3, 3],
      ],
    ],
  ])("%s %s", (shape, literal, value) => {
    expect(run(`(function Y write 10 ${shape}integer ?'${literal}')`, {})).toEqual({ Y: [value] });
  });

  test("extract and replace count from 1", () => {
    const extract = "(extract F integer ?i, [3]integer ?'[[1]:5, [2]:6, [3]:7]', integer !o)";
    expect(run(scalar(extract, THROUGH), { X: [1, 3] })).toEqual({ Y: [5, 7] });
    const replace = "(replace F integer ?'9', integer ?i, [3]integer ?'[to 3:0]' !o)";
    const text = program("integer", "[3]integer", replace, THROUGH);
    expect(imported(text).graph.nodes).toContainEqual(expect.objectContaining({ id: "F", kind: "update" }));
    expect(run(text, { X: [1, 3, 0] })).toEqual({
      Y: [
        [9, 0, 0],
        [0, 0, 9],
        [0, 0, 0],
      ],
    });
  });
});

describe("memories", () => {
  test.each([
    ["$1 !o init 9", "", [9, 1, 2]],
    ["$2 !o init [[1]:8, [2]:9]", "", [8, 9, 1]],
    ["window 1 !o", "[1]", [[1], [2], [3]]],
    [
      "window 3 !o init [[1]:8, [2]:9]",
      "[3]",
      [
        [8, 9, 1],
        [9, 1, 2],
        [1, 2, 3],
      ],
    ],
    [
      "$1 window 2 !o init [[1]:8, [2]:9]",
      "[2]",
      [
        [8, 9],
        [9, 1],
        [1, 2],
      ],
    ],
  ])("%s", (rest, shape, Y) => {
    expect(
      run(program("integer", `${shape}integer`, `(memory F integer ?i ${rest})`, THROUGH), { X: [1, 2, 3] }),
    ).toEqual({ Y });
  });

  test("each repetition has its own", () => {
    const text = program(
      "[2]integer",
      "[2]integer",
      `(fork F [2]integer ?i, integer !e) (memory M integer ?i $1 !o init 7)
      (join J integer ?e, [2]integer !o) (connect X/o F/i) (connect F/e M/i) (connect M/o J/e) (connect J/o Y/i) (execroots X {F M J} Y)`,
    );
    expect(
      run(text, {
        X: [
          [1, 2],
          [3, 4],
        ],
      }),
    ).toEqual({
      Y: [
        [7, 7],
        [1, 2],
      ],
    });
  });
});

describe("patterns", () => {
  const digits = (direction: string): string =>
    program(
      "[3]integer",
      "integer",
      `(function Sums write [3]integer ?i) (function Ks write [3]integer ?i)
      (fork F [3]integer ?i, integer !e) (iterate I ${direction} 3 integer ?'0' ?next !o) (index K integer !k)
      (function M mul integer ?a ?'10' !o) (function A add integer ?a ?b !o)
      (join J integer ?e, [3]integer !o) (join L integer ?e, [3]integer !o)
      (connect X/o F/i) (connect I/o M/a) (connect M/o A/a) (connect F/e A/b) (connect A/o I/next J/e Y/i)
      (connect K/k L/e) (connect J/o Sums/i) (connect L/o Ks/i) (execroots X {F I K M A J L} Y Sums Ks)`,
    );

  test("incr runs from the first element, and decr from the last", () => {
    expect(run(digits("incr"), { X: [[1, 2, 3]] })).toEqual({ Y: [123], Sums: [[1, 12, 123]], Ks: [[1, 2, 3]] });
    expect(run(digits("decr"), { X: [[1, 2, 3]] })).toEqual({ Y: [321], Sums: [[321, 32, 3]], Ks: [[1, 2, 3]] });
  });

  test("braces nest; a plain connection diffuses on its way in, and gives the last value on its way out", () => {
    const text = program(
      "[2,3]integer",
      "integer",
      `(function K read integer !o) (function Last write [2]integer ?i)
      (fork Rows [2,3]integer ?i, [3]integer !o) (fork Cols [3]integer ?i, integer !o) (function M mul integer ?a ?b !o)
      (join J integer ?e, [2]integer !o) (connect X/o Rows/i) (connect Rows/o Cols/i) (connect Cols/o M/a) (connect K/o M/b)
      (connect M/o Y/i J/e) (connect J/o Last/i) (execroots X K {Rows {Cols M} J} Y Last)`,
    );
    expect(repeatsOf(imported(text).graph)).toEqual({ Rows: 2, Cols: 3 });
    expect(
      run(text, {
        X: [
          [
            [1, 2, 3],
            [4, 5, 6],
          ],
        ],
        K: [10],
      }),
    ).toEqual({ Y: [60], Last: [[30, 60]] });
  });

  const negating = (condition: string, listed: string): string =>
    program(
      "[3]integer",
      "[3]integer",
      `(function On read logical !c) (fork F [3]integer ?i, integer !o)
      (function Low less integer ?a ?'0', logical !c) (function N negate integer ?a !o) (default D integer ?a ?b !o)
      (join J integer ?e, [3]integer !o) (connect X/o F/i) (connect F/o Low/a N/a D/b) (connect N/o D/a) (connect D/o J/e)
      (connect J/o Y/i) (execroots X On {F Low D J ${listed}} Y) (exec ${condition} N)`,
    );

  test.each(["", "N"])("a conditioned vertex is in its pattern, with %j in the braces", (listed) => {
    const inputs = {
      X: [
        [1, -2, 3],
        [1, -2, 3],
      ],
      On: [1, 0],
    };
    expect(run(negating("Low/c", listed), inputs)).toEqual({
      Y: [
        [1, 2, 3],
        [1, 2, 3],
      ],
    });
    expect(run(negating("On/c", listed), inputs)).toEqual({
      Y: [
        [-1, 2, -3],
        [1, -2, 3],
      ],
    });
  });

  test("a whole pattern can be conditioned", () => {
    const text = program(
      "[2]integer",
      "[2]integer",
      `(function On read logical !c) (fork F [2]integer ?i, integer !o)
      (function N negate integer ?a !o) (join J integer ?e, [2]integer !o) (default D [2]integer ?a ?b !o)
      (connect X/o F/i D/b) (connect F/o N/a) (connect N/o J/e) (connect J/o D/a) (connect D/o Y/i) (exec On/c {F N J})`,
    );
    expect(
      run(text, {
        X: [
          [1, 2],
          [1, 2],
        ],
        On: [1, 0],
      }),
    ).toEqual({
      Y: [
        [-1, -2],
        [1, 2],
      ],
    });
  });
});

describe("selection", () => {
  const ARMS = `(function Low less integer ?a ?'0', logical !c) (when A logical ?c, integer ?'1' !o)
    (when B logical ?c, integer ?'2' !o) (default D integer ?a ?b !o)`;
  const WIRES = "(connect X/o Low/a) (connect Low/c A/c) (connect A/o D/a) (connect B/o D/b) (connect D/o Y/i)";

  test.each([
    ["(function Other lognot logical ?a !c)", "(connect Low/c Other/a)"],
    ["(function Other notless integer ?a ?'0', logical !c)", "(connect X/o Other/a)"],
  ])("two whens cover every instant with %s", (other, wire) => {
    expect(run(scalar(ARMS, other, WIRES, wire, "(connect Other/c B/c)"), { X: [-5, 5] })).toEqual({ Y: [1, 2] });
  });

  test("two whens that leave a gap are refused", () => {
    const text = scalar(
      ARMS,
      "(function Other less integer ?'0' ?a, logical !c)",
      WIRES,
      "(connect X/o Other/a) (connect Other/c B/c)",
    );
    expect(faultOf(text)).toMatchObject({
      code: "import-unsupported",
      line: 2,
      message: expect.stringMatching(/"Y".*when "A" on line 3/),
    });
  });

  test.each([
    ["hmul", [0, 0, 0, 4]],
    ["hadd", [0, 2, 3, 4]],
  ])("%s combines two conditions", (kind, Y) => {
    const text =
      scalar(`(function C read logical !p !q) (${kind} H logical ?a ?b !h) (function F add integer ?i ?'0' !o)
      (default D integer ?a ?'0' !o) (connect C/p H/a) (connect C/q H/b) (connect X/o F/i) (connect F/o D/a) (connect D/o Y/i) (exec H/h F)`);
    expect(run(text, { X: [1, 2, 3, 4], "C/p": [0, 0, 1, 1], "C/q": [0, 1, 0, 1] })).toEqual({ Y });
  });

  test("a chain of thousands of choices needs no deep stack", () => {
    const choice = (n: number): string =>
      `(function E${n} equal integer ?a ?'${n}', logical !c) (when W${n} logical ?c, integer ?'${2 * n}' !o) (default D${n} integer ?a ?b !o)
       (connect X/o E${n}/a) (connect E${n}/c W${n}/c) (connect W${n}/o D${n}/a) (connect ${n ? `D${n - 1}` : "X"}/o D${n}/b)`;
    expect(run(scalar(...times(2_000, choice), "(connect D1999/o Y/i)"), { X: [1234, -1] })).toEqual({ Y: [2468, -1] });
  });
});

describe("refusals", () => {
  const energy = (from: string, to: string): string => sample("energy.syn").replace(from, to);
  const ON = "(function On read logical !c)";
  // biome-ignore format: one row for each refusal
  test.each([
    ["import-unsupported", scalar("(cell Hold logical ?c, integer ?i !o)"), "(cell", '"cell" of "Hold"'],
    ["import-unsupported", scalar("(process P)"), "(process", '"process" of "P"'],
    ["import-unsupported", scalar("(hinput A a logical !h)", "(hinput B b logical !h) (connect X/o Y/i)"), "(hinput B", "second clock"],
    ["import-unsupported", scalar(ON, "(connect X/o Y/i) (exec On/c X)"), "(function X", '"X" runs only at some instants'],
    ["import-unsupported", scalar(ON, "(memory F integer ?i $1 !o init 0)", THROUGH, "(exec On/c F)"), "(memory", '"F" runs only at some instants'],
    ["import-invalid", scalar("(function X read integer !p)"), "!p", "Two vertices"],
    ["import-invalid", scalar("(connect X/o Z/i)"), "Z/i", 'no vertex "Z"'],
    ["import-invalid", scalar("(connect X/p Y/i)"), "X/p", 'no output "p"'],
    ["import-invalid", scalar(THROUGH, "(function F negate integer ?i !o)"), THROUGH, "before it is declared"],
    ["import-invalid", scalar("(connect X/o Y/i Y/i)"), "(connect", "two sources"],
    ["import-invalid", scalar(), "(function Y", "no source"],
    ["import-invalid", program("[2]integer", "integer", "(connect X/o Y/i)"), "(connect", "is [2]integer"],
    ["import-invalid", scalar("(when F integer ?c ?i !o)"), "(when", "cannot be integer"],
    ["import-invalid", scalar("(default F integer ?i !o)"), "(default", "must have 2 inputs"],
    ["import-invalid", scalar("(function F add integer ?i !o)", THROUGH), "F add", "takes 2 inputs"],
    ["import-invalid", scalar("(function F negate integer ?i !o)", "(connect F/o F/i Y/i)"), "F negate", "depend on each other"],
    ["import-invalid", scalar("(connect X/o Y/i)", "(exec X/o Y)"), "(exec", "needs a logical"],
    ["import-invalid", scalar("(connect X/o Y/i)", "(execroots {X Y})"), "(execroots", "how many times"],
    ["import-invalid", energy("{Each ", "Each {"), "(fork", "in no repeated pattern"],
    ["import-invalid", energy("incr 4", "incr 5"), "(iterate", "repeats 5 times"],
    ["import-invalid", "(function Y write [2]integer ?'[[1]:0]')", "(", "no value to element 2"],
    ["import-invalid", "(function Y write [2]integer ?'[to 3:0]')", "(", "outside 1 to 2"],
    ["import-invalid", "(function X read integer !o)", "(", "no output"],
    ["limit-exceeded", "(function X read [99999,99999]integer !o)", "(", "elements"],
    ["limit-exceeded", `(execroots ${"{".repeat(100_000)}`, "(", "nested"],
    ["limit-exceeded", `(function Y write [2]integer ?'${"[[1]:".repeat(100_000)}`, "(", "nested"],
  ])("%s, case %#", (code, text, culprit, words) => {
    expect(faultOf(text)).toMatchObject({ code, line: lineOf(text, culprit), message: expect.stringContaining(words) });
  });

  test("a join and an iterate need a value in every repetition", () => {
    const text = energy(
      "(execroots Tick)",
      "(function Low less integer ?a ?'0', logical !c) (connect Each/item Low/a) (exec Low/c Square)",
    ).replace("{Each", "{Each Low");
    const messages = faultsOf(text).map(({ message }) => message);
    expect(messages).toContainEqual(expect.stringContaining('iterate "Acc" lacks its next value'));
    expect(messages).toContainEqual(expect.stringContaining('join "Gather" lacks a value'));
  });

  test("a syntax error has a line and a column", () => {
    expect(faultOf('"two\nlines" (connect X/o\n  Y i)')).toMatchObject({ code: "syntax", line: 3, column: 5 });
  });
});
