import { expect, test } from "vitest";
import { graphOf } from "../../src/model/check/check.js";
import { historySteps } from "../../src/model/simulation/history.js";
import { example } from "../support/cases.js";
import { graph, input, node, output } from "../support/nodes.js";

const delay = (id: string, operand: string, depth: number, more: object = {}) =>
  node(id, "delay", [operand], { type: "u8", depth, ...more });

test.each([
  ["no delay", example("mvp"), 0],
  ["a chain", example("sobel1920"), 2 * 1920 + 2],
  ["a shifted array", example("fir128"), 127],
  [
    "delays side by side, and one that reaches no output",
    graph([
      input("x", "u8"),
      delay("a", "x", 30),
      delay("b", "x", 50),
      delay("unused", "b", 900),
      node("sum", "add", ["a", "b"]),
      output("y", "sum", "u9"),
    ]),
    50,
  ],
  [
    "a delay inside a frontier",
    graph(
      [input("x", "u8", "f"), delay("late", "x", 25, { frontier: "f" }), output("y", "late", "u8")],
      [{ id: "f", repeat: 10 }],
    ),
    3,
  ],
  [
    "an array whose numbers keep their places",
    graph(
      [
        input("x", "u8[40]"),
        delay("past", "sums", 1, { type: "u8[40]" }),
        node("old", "fork", ["past"], { frontier: "f" }),
        node("new", "fork", ["x"], { frontier: "f" }),
        node("sum", "add", ["old", "new"]),
        node("sums", "join", ["sum"], { frontier: "f" }),
        output("y", "past", "u8[40]"),
      ],
      [{ id: "f", repeat: 40 }],
    ),
    1,
  ],
])("the history of %s", (_, document, steps) => expect(historySteps(graphOf(document))).toBe(steps));
