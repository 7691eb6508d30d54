import { buildGraph, type GraphDocument, type Signal } from "../../src/index.js";
import { times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";

// Sums of products, with tables of every kind that lanes could share or fold: the graphs that the floors on area speak of.

/** A network's layers, each with a table of `bits` bits and all but the last with a rectifier. */
export function network(sizes: readonly number[], bits: number, seed = 1): GraphDocument {
  const random = new Random(seed);
  const weight = (): number => random.between(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1);
  return buildGraph("network", ({ input, loop, output }) => {
    const [inputs = 1, ...layers] = sizes;
    let [values, length] = [input("x", `s8[${inputs}]`), inputs];
    for (const [layer, neurons] of layers.entries()) {
      const before = values;
      values = loop(
        `layer${layer + 1}`,
        times(neurons, () => times(length, weight)),
      ).map((row) => {
        const sum = loop("terms", row, before).reduce("s24", 0, (total, word, x) => total.add(word.mul(x)));
        return layer + 1 < layers.length ? sum.max(0).shr(bits).saturate("u7") : sum.shr(bits).saturate("s8");
      });
      length = neurons;
    }
    output("y", values);
  });
}

function randomTable(random: Random, rows: number, columns: number): number[][] {
  const most = 2 ** random.between(1, 9);
  const any = (): number => random.between(-most, most);
  const line = times(rows + columns, any);
  const word = random.pick<(row: number, column: number) => number>([
    any,
    () => Math.abs(any()),
    () => (random.chance(0.7) ? 0 : any()),
    () => 2 ** random.between(0, 6),
    (row) => line[row] ?? 1,
    (row, column) => line[row + column] ?? 1,
    (row, column) => (row === column ? any() : (line[column] ?? 1)),
    (row, column) => ([...(row & column).toString(2)].filter((bit) => bit === "1").length % 2 ? -1 : 1),
    (row, column) => Math.round(most * Math.cos((Math.PI * row * (2 * column + 1)) / (2 * columns))),
  ]);
  return times(rows, (row) => times(columns, (column) => word(row, column)));
}

/** One to three steps on the rows of a matrix, each of which may turn it first. */
export function randomSums(seed: number): GraphDocument {
  const random = new Random(seed);
  const type = (least: number, most: number): string => `${random.pick(["u", "s"])}${random.between(least, most)}`;
  return buildGraph("sums", ({ input, loop, output }) => {
    const dot = (left: Signal, right: Signal, total: string): Signal =>
      loop("terms", left, right).reduce(total, 0, (sum, a, b) => sum.add(a.mul(b)));
    let [height, width] = [random.between(2, 6), random.between(3, 8)];
    let matrix = input("x", `${type(3, 10)}[${height}][${width}]`);
    for (let step = random.between(1, 3); step > 0; step--) {
      if (random.chance(0.5)) [matrix, height, width] = [matrix.transpose(), width, height];
      if (width > 3 && random.chance(0.3)) {
        const [size, stride] = [random.between(2, 3), random.between(1, 3)];
        const kernel = input(`k${step}`, `${type(3, 9)}[${size}]`);
        matrix = loop(`step${step}`, matrix).map((values) =>
          loop("places", values.window(size, stride)).map((taps) => dot(taps, kernel, "s24")),
        );
        width = Math.floor((width - size) / stride) + 1;
        continue;
      }
      const rows = random.between(2, 8);
      const table = random.chance(0.7)
        ? randomTable(random, rows, width)
        : input(`w${step}`, `${type(3, 9)}[${rows}][${width}]`);
      const [total, shift, kept] = [random.pick(["s24", "s24", type(6, 16)]), random.between(0, 12), type(4, 12)];
      const scaled = random.pick([
        (sum: Signal) => sum,
        (sum: Signal) => sum.shr(shift).cast(kept),
        (sum: Signal) => sum.max(0).shr(shift).saturate(kept),
      ]);
      matrix = loop(`step${step}`, matrix).map((values) =>
        loop("rows", table).map((row) => scaled(dot(row, values, total))),
      );
      width = rows;
    }
    output("y", random.chance(0.15) ? matrix.slice({ start: 0, count: 1 }) : matrix);
  });
}

/** Arrays large enough for memories, whose lanes are then bound by ports: a product of matrices, a layer or a tally. */
export function randomTraffic(seed: number): GraphDocument {
  const random = new Random(seed);
  const type = (): string => `${random.pick(["u", "s"])}${random.between(3, 9)}`;
  const [height, width] = [random.between(4, 24), random.between(12, 24)];
  return buildGraph("traffic", ({ input, value, loop, output }) => {
    const dot = (left: Signal, right: Signal): Signal =>
      loop("terms", left, right).reduce("s24", 0, (sum, a, b) => sum.add(a.mul(b)));
    const product = (): Signal => {
      const columns = input("b", `${type()}[${width}][${height}]`).transpose();
      const rows = input("a", `${type()}[${random.between(2, 6)}][${width}]`);
      return loop("rows", rows).map((row) => loop("columns", columns).map((column) => dot(row, column)));
    };
    const layer = (): Signal => {
      const x = input("x", `${type()}[${width}]`);
      return loop("rows", randomTable(random, height, width)).map((row) => dot(row, x));
    };
    const tally = (): Signal => {
      const empty = value(times(random.between(8, 80), () => 0));
      const changed = random.pick([(old: Signal) => old.add(1), (old: Signal) => old.xor(5), () => 1]);
      return loop("items", input("x", `${type()}[${width}]`)).reduce(
        `${type()}[${empty.shape[0]}]`,
        empty,
        (bins, item) => bins.update(item, changed(bins.at(item))),
      );
    };
    output("y", random.pick([product, layer, tally])());
  });
}
