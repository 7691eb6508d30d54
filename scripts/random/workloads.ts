import { buildGraph, type GraphDocument, type Signal } from "../../src/index.js";
import { times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";

// Everyday kernels over arrays, other than the examples, at any size. `n` is about the side of an image.

type Tools = Parameters<Parameters<typeof buildGraph>[1]>[0];

function numbers(count: number, least: number, most: number): number[] {
  const random = new Random(count);
  return times(count, () => random.between(least, most));
}

const dot = ({ loop }: Tools, id: string, a: Signal, b: Signal): Signal =>
  loop(id, a, b).reduce("s28", 0, (sum, x, y) => sum.add(x.mul(y)));

/** `work` on each 3 by 3 patch of an image. */
const patches = ({ loop }: Tools, id: string, image: Signal, work: (pixels: Signal) => Signal): Signal =>
  loop(id, image.window(3)).map((band) =>
    loop("x", band.transpose().window(3)).map((patch) => work(patch.reshape([9]))),
  );

const mean = ({ loop }: Tools, pixels: Signal): Signal =>
  loop("sum", pixels)
    .reduce("u12", 0, (sum, pixel) => sum.add(pixel))
    .shr(3)
    .saturate("u8");

const KERNELS: Record<string, (tools: Tools, n: number) => void> = {
  product: (tools, n) => {
    const [a, b] = [tools.input("a", `s8[${n >> 1}][${n}]`), tools.input("b", `s8[${n}][${n - 2}]`).transpose()];
    tools.output(
      "c",
      tools.loop("i", a).map((row) => tools.loop("j", b).map((column) => dot(tools, "k", row, column))),
    );
  },
  "matrix-vector": (tools, n) => {
    const [matrix, vector] = [tools.input("a", `s8[${n}][${2 * n}]`), tools.input("x", `s8[${2 * n}]`)];
    tools.output(
      "y",
      tools.loop("i", matrix).map((row) => dot(tools, "k", row, vector)),
    );
  },
  transpose: ({ input, output }, n) => output("y", input("x", `u12[${n}][${n + 2}]`).transpose()),
  scan: ({ input, loop, output }, n) =>
    output(
      "y",
      loop("each", input("x", `u8[${n * n}]`)).scan("u20", 0, (sum, x) => sum.add(x)),
    ),
  "column sums": ({ input, loop, output }, n) => {
    const rows = loop("rows", input("x", `u8[${n}][${n}]`));
    output(
      "y",
      rows.reduce(
        "u16",
        times(n, () => 0),
        (sums, row) => loop("each", sums, row).map((sum, x) => sum.add(x)),
      ),
    );
  },
  convolution: (tools, n) => {
    const taps = tools.input("h", `s8[${n >> 1}]`);
    tools.output(
      "y",
      tools.loop("each", tools.input("x", `s8[${n * n}]`).window(n >> 1)).map((part) => dot(tools, "k", part, taps)),
    );
  },
  "two blurs": (tools, n) => {
    const once = patches(tools, "first", tools.input("x", `u8[${n}][${n + 2}]`), (pixels) => mean(tools, pixels));
    tools.output(
      "y",
      patches(tools, "second", once, (pixels) => mean(tools, pixels)),
    );
  },
  pooling: ({ input, loop, output }, n) => {
    const most = (patch: Signal): Signal => loop("k", patch.reshape([4])).reduce("u8", 0, (best, x) => best.max(x));
    output(
      "y",
      loop("rows", input("x", `u8[${n}][${n}]`).window(2, 2)).map((band) =>
        loop("x", band.transpose().window(2, 2)).map(most),
      ),
    );
  },
  "two passes": ({ input, loop, output }, n) => {
    const image = input("x", `u8[${n}][${n}]`);
    const least = loop("least", image.reshape([n * n])).reduce("u8", 255, (best, x) => best.min(x));
    output(
      "y",
      loop("rows", image).map((row) => loop("x", row).map((x) => x.sub(least))),
    );
  },
  flattened: ({ input, loop, output }, n) => {
    const scanned = loop("rows", input("x", `u8[${n}][${n}]`)).map((row) =>
      loop("x", row).scan("u16", 0, (sum, x) => sum.add(x)),
    );
    output(
      "y",
      loop("all", scanned.reshape([n * n])).reduce("u28", 0, (sum, x) => sum.add(x)),
    );
  },
  "reversed table": ({ input, loop, output, value }, n) => {
    const table = value(numbers(256, 0, 1023));
    output(
      "y",
      loop("each", input("x", `u8[${n * n}]`).reverse()).map((x) => table.at(x)),
    );
  },
  "parallel map": ({ input, parallel, output }, n) =>
    output(
      "y",
      parallel("each", input("a", `u8[${n * n}]`), input("b", `u8[${n * n}]`)).map((a, b) => a.sub(b).abs()),
    ),
  adaptive: (tools, n) => {
    const { input, delay, loop, output, value } = tools;
    const [past, weights] = [delay(`s8[${n - 1}]`), delay(`s12[${n}]`)];
    const samples = past.concat(value([input("x", "s8")]));
    past.feed(samples.slice({ start: 1, count: n - 1 }));
    const error = input("d", "s8")
      .sub(dot(tools, "filter", samples, weights).shr(10))
      .saturate("s8");
    weights.feed(loop("adapt", weights, samples).map((weight, x) => weight.add(x.mul(error).shr(6))));
    output("e", error);
  },
  tally: ({ input, delay, output }, n) => {
    const [key, counts] = [input("key", `u${Math.ceil(Math.log2(n * n))}`), delay(`u12[${n * n}]`)];
    counts.feed(counts.update(key, counts.at(key).add(1)));
    output("seen", counts.at(key));
  },
  "bubble sort": ({ input, loop, output }, n) => {
    const pass = (items: Signal): Signal =>
      loop("pairs", n - 1).reduce("u8", items, (now, place) => {
        const [a, b] = [now.at(place), now.at(place.add(1))];
        return now.update(place, a.min(b)).update(place.add(1), a.max(b));
      });
    output("y", loop("passes", n).reduce("u8", input("x", `u8[${n}]`), pass));
  },
  "shortest paths": ({ input, loop, output }, n) => {
    const side = n >> 1;
    const row = (all: Signal, k: Signal, i: Signal): Signal => {
      const toK = all.at(i).at(k);
      return loop("j", side).reduce("u8", all, (now, j) =>
        now.update(
          i,
          now.at(i).update(
            j,
            now
              .at(i)
              .at(j)
              .min(toK.add(now.at(k).at(j))),
          ),
        ),
      );
    };
    const through = (all: Signal, k: Signal): Signal => loop("i", side).reduce("u8", all, (now, i) => row(now, k, i));
    output("y", loop("k", side).reduce("u8", input("x", `u8[${side}][${side}]`), through));
  },
};

/** `n` is even, and at least 8. */
export const workloads = (n: number): GraphDocument[] =>
  Object.entries(KERNELS).map(([name, kernel]) => buildGraph(name, (tools) => kernel(tools, n)));
