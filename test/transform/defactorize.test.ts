import { expect, test } from "vitest";
import { defactorize, estimate } from "../../src/index.js";
import { example } from "../support/cases.js";
import { graph, input, node, output } from "../support/nodes.js";

const frontiersAfter = (style, factors) =>
  defactorize({ graph: example("mvp"), plan: { style, factors } }).graph.frontiers.map(
    ({ repeat, parallel }) => `${repeat}${parallel ? " parallel" : ""}`,
  );

test("lanes put a parallel frontier inside a shorter one, which goes when it runs once", () => {
  expect(frontiersAfter("lanes", { cols: 4 })).toEqual(["6", "2", "4 parallel"]);
  expect(frontiersAfter("lanes", { cols: 6 })).toEqual(["6", "6 parallel"]);
});

test("split makes even blocks, and a block of one has no frontier", () => {
  expect(frontiersAfter("split", { cols: 4 })).toEqual(["6", "2", "2"]);
  expect(frontiersAfter("split", { rows: 2 })).toEqual(["3", "6", "3", "6"]);
});

test("ports keep their ids, and every other id derives from one of the user's", () => {
  const before = example("mvp");
  const { nodes } = defactorize({ graph: before, plan: { factors: { rows: 4, cols: 4 } }, expand: true }).graph;
  expect(
    nodes
      .filter(({ kind }) => kind === "input" || kind === "output")
      .map(({ id }) => id)
      .sort(),
  ).toEqual(["A", "B", "C"]);
  const stems = [...before.nodes, ...before.frontiers].map(({ id }) => id);
  expect(nodes.filter(({ id }) => !stems.some((stem) => id.startsWith(stem)))).toEqual([]);
});

test("the padding of a ragged last run costs nothing", () => {
  const negating = (repeat) =>
    graph(
      [
        input("xs", `u8[${repeat}]`),
        node("x", "fork", ["xs"], { frontier: "f" }),
        node("n", "neg", ["x"]),
        node("j", "join", ["n"], { frontier: "f" }),
        output("y", "j", `s9[${repeat}]`),
      ],
      [{ id: "f", repeat }],
    );
  const areaOf = (repeat) => estimate({ graph: negating(repeat), plan: { factors: { f: 4 } } }).area;
  expect(areaOf(9).luts).toBeLessThan(areaOf(12).luts);
  expect(areaOf(12).flipFlops - areaOf(9).flipFlops).toBeGreaterThanOrEqual(3 * (8 + 9));
});
