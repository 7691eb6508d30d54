import { expect, test } from "vitest";
import { estimate, neighbourhood } from "../../src/index.js";
import { example } from "../support/cases.js";

const ends = ({ from, to }) => `${from.frontier} ${from.side} > ${to.frontier} ${to.side}`;

test("mvp has the five published edges", () => {
  const { vertices, edges } = neighbourhood(example("mvp"));
  expect(vertices).toMatchObject([
    { frontier: null, parent: null, cycles: 36, rank: 0 },
    { frontier: "rows", parent: null, repeat: 6, parallel: false, pinned: false, cycles: 36, rank: 1 },
    { frontier: "cols", parent: "rows", repeat: 6, parallel: false, pinned: false, cycles: 6, rank: 2 },
  ]);
  expect(Object.fromEntries(edges.map((edge) => [ends(edge), [edge.values, edge.through]]))).toEqual({
    "null fast > rows slow": [["A", "B"], []],
    "rows fast > cols slow": [["row", "vector"], []],
    "cols fast > cols fast": [
      ["a", "b", "acc"],
      ["product", "sum"],
    ],
    "cols slow > rows fast": [["acc.final"], []],
    "rows slow > null fast": [["result"], []],
  });
});

test("the line filter's frontiers meet slow to slow, and take 37 cycles", () => {
  const { vertices, edges } = neighbourhood(example("line-filter"));
  expect(edges.map(ends)).toContain("collect slow > emit slow");
  expect(vertices.map(({ cycles, pinnedBy, rank }) => [cycles, pinnedBy, rank])).toEqual([
    [37, null, 0],
    [20, "pixelIn", 1],
    [18, "pixelOut", 2],
  ]);
});

test("split, mvp takes ceil(6 / rows) x (7 - cols) cycles, as published", () => {
  for (let rows = 1; rows <= 6; rows++) {
    for (let cols = 1; cols <= 6; cols++) {
      const request = { graph: example("mvp"), plan: { style: "split", factors: { rows, cols } } };
      const cycles = Math.ceil(6 / rows) * (7 - cols);
      expect([estimate(request).cycles, neighbourhood(request).vertices[0].cycles]).toEqual([cycles, cycles]);
    }
  }
});
