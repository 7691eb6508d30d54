import { buildGraph, type GraphDocument, type Signal } from "../src/index.js";
import { at, times } from "../src/model/support/collections.js";

/** mvp, at any size and widths. */
export const matrixVector = (size: number, matrixBits = 3, vectorBits = 3, sign = "u"): GraphDocument =>
  buildGraph("mvp", ({ input, loop, output }) => {
    const [matrix, vector] = [
      input("A", `${sign}${matrixBits}[${size}][${size}]`),
      input("B", `${sign}${vectorBits}[${size}]`),
    ];
    const total = `${sign}${matrixBits + vectorBits + Math.ceil(Math.log2(size))}`;
    output(
      "C",
      loop("rows", matrix).map((row) => loop("cols", row, vector).reduce(total, 0, (sum, a, b) => sum.add(a.mul(b)))),
    );
  });

export const matrixProduct = (size: number): GraphDocument =>
  buildGraph("product", ({ input, loop, output }) => {
    const [a, columns] = [input("A", `u8[${size}][${size}]`), input("B", `u8[${size}][${size}]`).transpose()];
    const dot = (row: Signal, column: Signal): Signal =>
      loop("k", row, column).reduce("u22", 0, (sum, x, y) => sum.add(x.mul(y)));
    output(
      "C",
      loop("i", a).map((row) => loop("j", columns).map((column) => dot(row, column))),
    );
  });

/** Frontiers one after another, no two alike: maps with a constant or a table, and running sums. */
export const chainOfFrontiers = (count: number, repeat: number): GraphDocument =>
  buildGraph("chain", ({ input, loop, output }) => {
    let values = input("x", `u8[${repeat}]`);
    for (let stage = 0; stage < count; stage++) {
      const [id, type, table] = [
        `stage${stage}`,
        `u${6 + (stage % 5)}`,
        times(repeat, (index) => 1 + (((index + 3) * (stage + 5) * 7) % 29)),
      ];
      const kinds = [
        () =>
          loop(id, values).map((x) =>
            x
              .mul(2 * stage + 3)
              .add(stage)
              .shr(2)
              .cast(type),
          ),
        () => loop(id, values, table).map((x, weight) => x.mul(weight).shr(3).cast(type)),
        () =>
          loop(id, values).map((x) =>
            x
              .sub(40 + stage)
              .abs()
              .cast(type),
          ),
        () => loop(id, values).scan(type, stage, (sum, x) => sum.add(x)),
      ];
      values = at(kinds, stage % kinds.length)();
    }
    output("y", values);
  });

/** One long path of plain operations. */
export function chainOfNodes(count: number): GraphDocument {
  const kinds = ["add", "xor", "sub", "max"] as const;
  const links = times(count - 3, (index) => ({
    id: `n${index + 1}`,
    kind: at(kinds, index % kinds.length),
    in: [`n${index}`, "k"],
    type: "u8",
  }));
  const ports = ["n0", "k"].map((id) => ({ id, kind: "input" as const, type: "u8" }));
  return { name: "long", nodes: [...ports, ...links, { id: "y", kind: "output", in: [`n${count - 3}`], type: "u8" }] };
}
