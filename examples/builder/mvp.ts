import { buildGraph, type Signal } from "defactor";

/** The product of a 6 by 6 matrix and a vector. */
export const mvp = buildGraph("mvp", ({ input, loop, output }) => {
  const [matrix, vector] = [input("matrix", "u3[6][6]"), input("vector", "u3[6]")];
  const dot = (row: Signal) => loop("cols", row, vector).reduce("u9", 0, (sum, a, b) => sum.add(a.mul(b)));
  output("product", loop("rows", matrix).map(dot));
});
