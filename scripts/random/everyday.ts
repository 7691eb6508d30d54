import { buildGraph, type GraphDocument, type Signal } from "../../src/index.js";
import { at, times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";

// Kernels of images, checksums, sorting and wide arithmetic, of seeded sizes and widths.

export type Tools = Parameters<Parameters<typeof buildGraph>[1]>[0];
export type Kernel = (tools: Tools, random: Random) => void;

const BLURS = [
  { weights: [1, 2, 1, 2, 4, 2, 1, 2, 1], by: 4 },
  { weights: [1, 1, 1, 1, 8, 1, 1, 1, 1], by: 4 },
  { weights: [3, 4, 3, 4, 4, 4, 3, 4, 3], by: 5 },
  { weights: [7, 7, 7, 7, 8, 7, 7, 7, 7], by: 6 },
];
export const POLYNOMIALS = [
  { width: 8, taps: 0x8c },
  { width: 16, taps: 0xa001 },
  { width: 16, taps: 0x8408 },
  { width: 32, taps: 0xedb88320 },
  { width: 32, taps: 0x82f63b78 },
];

function blurred({ loop, value }: Tools, random: Random, pixels: Signal): Signal {
  const { weights, by } = random.pick(BLURS);
  return loop("taps", pixels, value(weights))
    .reduce(`u${8 + by}`, 0, (sum, pixel, weight) => sum.add(pixel.mul(weight)))
    .shr(by);
}

/** Puts each pair in order. */
function exchanged(items: readonly Signal[], pairs: readonly (readonly [number, number])[]): Signal[] {
  const result = [...items];
  for (const [low, high] of pairs)
    [result[low], result[high]] = [at(result, low).min(at(result, high)), at(result, low).max(at(result, high))];
  return result;
}

/** Two rounds of an odd-even sort. */
const neighbours = (count: number): [number, number][] =>
  [0, 1].flatMap((first) =>
    times((count - first) >> 1, (pair): [number, number] => [first + 2 * pair, first + 2 * pair + 1]),
  );

export const history = ({ value }: Tools, x: Signal, length: number): Signal => {
  const all = [x];
  while (all.length < length) all.push(at(all, all.length - 1).delay());
  return value(all);
};

const KERNELS: Record<string, Kernel> = {
  blur(tools, random) {
    const { input, loop, output } = tools;
    const image = input("image", `u8[${random.between(3, 5)}][${random.between(3, 6)}]`);
    const rows = loop("rows", image.window(3)).map((band) =>
      loop("cols", band.transpose().window(3)).map((patch) => blurred(tools, random, patch.reshape([9]))),
    );
    output("y", rows, "u8");
  },
  streamedBlur(tools, random) {
    const [now, depth] = [tools.input("pixel", "u8"), random.pick([8, 16, 64, 320])];
    const above = now.delay({ depth });
    const column = tools.value([above.delay({ depth }), above, now]);
    tools.output("y", blurred(tools, random, history(tools, column, 3).reshape([9])), "u8");
  },
  blockMatch({ input, loop, output }, random) {
    const [side, width] = [random.between(2, 4), random.pick([6, 8, 8, 10])];
    const [block, area] = [
      input("block", `u${width}[${side}][${side}]`),
      input("area", `u${width}[${side + random.between(0, 3)}][${side}]`),
    ];
    const total = `u${width + 4}`;
    const distances = loop("shifts", area.window(side)).map((part) =>
      loop("rows", block, part).reduce(total, 0, (sum, xs, ys) =>
        loop("cols", xs, ys).reduce(total, sum, (inner, x, y) => inner.add(x.sub(y).abs())),
      ),
    );
    output(
      "best",
      loop("least", distances).reduce(total, 2 ** (width + 4) - 1, (best, one) => best.min(one)),
    );
  },
  network({ input, output, value }, random) {
    const count = random.between(4, 8);
    const items = [...input("x", `${random.pick(["u8", "s8", "u12", "s6"])}[${count}]`)];
    output("y", value(times((count + 1) >> 1, () => neighbours(count)).reduce(exchanged, items)));
  },
  rounds({ input, loop, output, value }, random) {
    const [count, type] = [random.between(4, 9), random.pick(["u8", "s8", "u10", "u16", "u5"])];
    const round = (items: Signal): Signal => value(exchanged([...items], neighbours(count)));
    output("y", loop("rounds", (count + 1) >> 1).reduce(type, input("x", `${type}[${count}]`), round));
  },
  median(tools, random) {
    const count = random.pick([3, 5, 5, 7]);
    const items = [...history(tools, tools.input("x", random.pick(["u8", "s12", "u10"])), count)];
    tools.output("y", at(times((count + 1) >> 1, () => neighbours(count)).reduce(exchanged, items), count >> 1));
  },
  bytewiseCrc({ delay, input, loop, output }, random) {
    const { width, taps } = random.pick(POLYNOMIALS);
    const [type, bytes] = [`u${width}`, random.pick([1, 1, 2, 4])];
    const past = delay(type, { init: random.pick([0, 2 ** width - 1]) });
    const shifted = (crc: Signal): Signal => crc.and(1).select(crc.shr(1).xor(taps), crc.shr(1));
    const next = loop("bytes", input("data", `u8[${bytes}]`)).reduce(type, past, (crc, byte) =>
      loop("bits", 8).reduce(type, crc.xor(byte), shifted),
    );
    past.feed(next);
    output("crc", next, type);
  },
  ones({ input, loop, output }, random) {
    const length = random.pick([16, 24, 32, 64]);
    const bits = loop("bits", input("a", `u1[${length}]`), input("b", `u1[${length}]`));
    output(
      "distance",
      bits.reduce("u7", 0, (count, a, b) => count.add(a.xor(b))),
    );
  },
  colours({ input, loop, output, value }, random) {
    const matrix = times(3, () => times(3, () => random.between(-128, 160)));
    const pixel = input("pixel", `u${random.pick([6, 8, 10])}[3]`);
    const mixed = (row: Signal): Signal => loop("k", row, pixel).reduce("s20", 128, (sum, w, x) => sum.add(w.mul(x)));
    output(
      "y",
      loop("channels", value(matrix)).map((row) => mixed(row).shr(8).saturate("u8")),
    );
  },
  mixer({ input, loop, output }, random) {
    const [count, width] = [random.between(2, 6), random.pick([10, 12, 16, 16, 18, 24])];
    const pairs = loop(
      "k",
      input("x", `s${width}[${count}]`),
      input("gain", `${random.pick(["s", "u"])}${random.pick([8, 12, 16])}[${count}]`),
    );
    output(
      "y",
      pairs
        .reduce(`s${width + 19}`, 0, (sum, x, gain) => sum.add(x.mul(gain)))
        .shr(15)
        .saturate(`s${width}`),
    );
  },
  complexProduct({ input, output }, random) {
    const type = `s${random.pick([8, 12, 16, 20])}`;
    const [a, b, c, d] = ["a", "b", "c", "d"].map((id) => input(id, type)) as [Signal, Signal, Signal, Signal];
    output("re", a.mul(c).sub(b.mul(d)));
    output("im", a.mul(d).add(b.mul(c)));
  },
  energy(tools, random) {
    const [width, length] = [random.pick([8, 12, 16]), random.between(4, 12)];
    const samples = history(tools, tools.input("x", `s${width}`), length);
    const total = tools.loop("k", samples).reduce(`u${2 * width + 3}`, 0, (sum, x) => sum.add(x.mul(x)));
    tools.output("loud", total.gt(tools.input("limit", `u${2 * width}`)));
  },
  squareRoot({ input, loop, output }, random) {
    const half = random.between(4, 10);
    const digits = loop("digits", input("x", `u2[${half}]`));
    const { root } = digits.reduce({ root: `u${half}`, rest: `u${half + 2}` }, { root: 0, rest: 0 }, (now, digit) => {
      const [rest, trial] = [now.rest.shl(2).or(digit), now.root.shl(2).or(1)];
      const fits = rest.ge(trial);
      return { root: now.root.shl(1).or(fits), rest: fits.select(rest.sub(trial), rest) };
    });
    output("root", root);
  },
  cipher({ input, loop, output, value }, random) {
    const [type, keys] = [`u${random.pick([8, 16, 24])}`, random.between(3, 8)];
    const round = (words: Signal, key: Signal): Signal => {
      const x = words.at(0).rotr(3).add(words.at(1)).cast(type).xor(key);
      return value([x, words.at(1).rotl(2).xor(x)]);
    };
    output("y", loop("rounds", input("keys", `${type}[${keys}]`)).reduce(type, input("x", `${type}[2]`), round));
  },
};

/** Consecutive seeds go through all the families in turn. */
export function kernelAmong(kernels: Readonly<Record<string, Kernel>>, seed: number): GraphDocument {
  const families = Object.entries(kernels);
  const [name, kernel] = at(families, seed % families.length);
  return buildGraph(name, (tools) => kernel(tools, new Random(seed)));
}

export const everydayKernel = (seed: number): GraphDocument => kernelAmong(KERNELS, seed);
