import type { GraphDocument, Signal } from "../../src/index.js";
import { at, times } from "../../src/model/support/collections.js";
import { history, type Kernel, kernelAmong, POLYNOMIALS } from "./everyday.js";

// The same few algorithms in the other ways that people write them. Synthesis treats each way differently.

const KERNELS: Record<string, Kernel> = {
  distance({ input, loop, output }, random) {
    const type = `u8[${random.pick([4, 8, 9, 16])}]`;
    const gap = random.pick([
      (a: Signal, b: Signal) => a.sub(b).abs(),
      (a: Signal, b: Signal) => a.gt(b).select(a.sub(b), b.sub(a)),
      (a: Signal, b: Signal) => a.max(b).sub(a.min(b)),
    ]);
    output(
      "y",
      loop("k", input("a", type), input("b", type)).reduce("u12", 0, (sum, a, b) => sum.add(gap(a, b))),
    );
  },
  slidingDistance({ input, loop, output }, random) {
    const length = random.between(3, 6);
    const [pattern, line] = [input("pattern", `u8[${length}]`), input("line", `u8[${length + random.between(2, 5)}]`)];
    const each = (part: Signal): Signal =>
      loop("k", part, pattern).reduce("u11", 0, (sum, a, b) => sum.add(a.sub(b).abs()));
    output("y", loop("shifts", line.window(length)).map(each));
  },
  swaps({ input, loop, output, value }, random) {
    const [pairs, type] = [random.between(2, 4), random.pick(["u8", "s8", "u6", "u12"])];
    const ordered = (pair: Signal): Signal => {
      const [a, b] = [pair.at(0), pair.at(1)];
      const isWrong = a.gt(b);
      return value([isWrong.select(b, a), isWrong.select(a, b)]);
    };
    const stage = (id: string, items: Signal): Signal =>
      loop(id, items.window(2, 2)).map(ordered).reshape([items.length]);
    const round = (items: Signal): Signal => {
      const even = stage("even", items);
      const odd = stage("odd", even.slice({ start: 1, count: 2 * pairs - 2 }));
      return value([even.at(0)]).concat(odd, value([even.at(2 * pairs - 1)]));
    };
    output("y", loop("rounds", pairs).reduce(type, input("x", `${type}[${2 * pairs}]`), round));
  },
  bitonic({ input, output, value }, random) {
    const count = random.pick([4, 8]);
    const items = [...input("x", `${random.pick(["u8", "s8", "u4", "u10"])}[${count}]`)];
    for (let size = 2; size <= count; size *= 2)
      for (let step = size >> 1; step > 0; step >>= 1)
        for (const low of times(count, (place) => place).filter((place) => (place & step) === 0)) {
          const [a, b] = [at(items, low), at(items, low + step)];
          [items[low], items[low + step]] = low & size ? [a.max(b), a.min(b)] : [a.min(b), a.max(b)];
        }
    output("y", value(items));
  },
  boxBlur({ input, loop, output }, random) {
    const image = input("image", `u${random.pick([4, 6, 8, 8])}[${random.between(4, 6)}][${random.between(4, 6)}]`);
    const [isFolded, divisor] = [random.chance(0.5), random.pick([8, 9])];
    const total = (pixels: Signal): Signal =>
      isFolded
        ? loop("k", pixels).reduce("u12", 0, (sum, pixel) => sum.add(pixel))
        : pixels.at(0).add(pixels.at(1), ...[...pixels].slice(2));
    const rows = loop("rows", image.window(3)).map((band) =>
      loop("cols", band.transpose().window(3)).map((patch) => total(patch.reshape([9])).div(divisor)),
    );
    output("y", rows, "u8");
  },
  separableBlur({ input, loop, output }, random) {
    const image = input("image", `u8[${random.between(3, 5)}][${random.between(4, 6)}]`);
    const pass = (id: string, lines: Signal): Signal =>
      loop(id, lines).map((line) => loop("x", line.window(3)).map((p) => p.at(0).add(p.at(1).mul(2), p.at(2)).shr(2)));
    output("y", pass("down", pass("across", image).transpose()).transpose());
  },
  lineBlur(tools, random) {
    const length = random.pick([3, 5, 7]);
    const weights = tools.value(
      at(
        [
          [1, 2, 1],
          [1, 4, 6, 4, 1],
          [1, 6, 15, 20, 15, 6, 1],
        ],
        (length - 3) / 2,
      ),
    );
    const taps = tools.loop("k", history(tools, tools.input("x", "u8"), length), weights);
    tools.output("y", taps.reduce("u14", 0, (sum, x, weight) => sum.add(x.mul(weight))).shr(length - 1));
  },
  maskedCrc({ input, loop, output }, random) {
    const { width, taps } = random.pick(POLYNOMIALS);
    const [type, length] = [`u${width}`, random.pick([8, 16, 32])];
    const masked = random.pick([
      (bit: Signal) => bit.neg().and(taps),
      (bit: Signal) => bit.mul(taps),
      (bit: Signal) => bit.select(taps, 0),
    ]);
    const step = (crc: Signal, bit: Signal): Signal => crc.shr(1).xor(masked(crc.xor(bit).and(1)));
    const first = random.chance(0.5) ? input("start", type) : 2 ** width - 1;
    output("crc", loop("bits", input("data", `u1[${length}]`)).reduce(type, first, step));
  },
  wordCrc({ delay, input, loop, output }, random) {
    const [width, taps] = random.pick([
      [8, 0x07],
      [16, 0x1021],
      [16, 0x8005],
      [32, 0x04c11db7],
    ] as const);
    const past = delay(`u${width}`);
    const step = (crc: Signal): Signal =>
      crc
        .shr(width - 1)
        .ne(0)
        .select(crc.shl(1).xor(taps), crc.shl(1));
    const next = loop("bits", 8).reduce(`u${width}`, past.xor(input("byte", "u8").shl(width - 8)), step);
    past.feed(next);
    output("crc", next);
  },
  clipped({ input, loop, output }, random) {
    const [length, level] = [random.between(4, 10), input("level", "u8")];
    const shaped = random.pick([
      (x: Signal) => x.gt(level).select(255, 0),
      (x: Signal) => x.add(level).saturate("u8"),
      (x: Signal) => x.max(16).min(235).sub(level).abs(),
    ]);
    output("y", loop("each", input("x", `u8[${length}]`)).map(shaped));
  },
};

export const idiomaticKernel = (seed: number): GraphDocument => kernelAmong(KERNELS, seed);
