import type { GraphDocument } from "../../src/model/graph/document.js";
import { at, times } from "../../src/model/support/collections.js";
import type { Format } from "../../src/model/values/numbers.js";
import { Sketch, signed, unsigned } from "./sketch.js";

// Filters, transforms and matrix products of seeded sizes, widths and coefficients.

type Kernel = (sketch: Sketch, sample: Format, length: number) => void;

const sumOf = ({ width }: Format, more: number, count: number): Format =>
  signed(width + more + Math.ceil(Math.log2(count)) + 1);

const KERNELS: Record<string, Kernel> = {
  fir(s, sample, length) {
    const [taps, bits] = [length + s.random.between(0, 8), s.random.between(4, 9)];
    const total = sumOf(sample, bits, taps);
    s.typed(
      "output",
      s.dot(taps, total, s.history(s.input(sample), sample, [], taps), s.constant(s.table(signed(bits), taps))),
      total,
    );
  },
  iir(s, sample) {
    const state = signed(sample.width + 3);
    const times7 = (value: string): string => s.node("mul", [value, s.constant(s.random.between(-100, 100))]);
    const x = s.input(sample);
    const [, y] = s.state(state, [], (y1) => {
      const [[y2], [x1]] = [s.state(state, [], () => y1), s.state(sample, [], () => x)];
      return s.typed("saturate", s.node("shr", [s.node("add", [x, x1, y1, y2].map(times7))], { by: 6 }), state);
    });
    s.typed("output", y, state);
  },
  dct(s, sample, length) {
    const [size, bits] = [Math.min(length, s.random.pick([4, 4, 6, 8])), s.random.between(4, 7)];
    const cosines = times(size, (k) =>
      times(size, (n) => Math.round((2 ** (bits - 1) - 1) * Math.cos((Math.PI * (n + 0.5) * k) / size))),
    );
    const [x, total] = [s.input(sample, [size]), sumOf(sample, bits, size)];
    const y = s.map(size, () =>
      s.node("shr", [s.dot(size, total, s.border("diffuse", x), s.border("fork", s.constant(cosines)))], {
        by: bits - 2,
      }),
    );
    s.typed("output", y, sumOf(sample, 2, size), [size]);
  },
  matrixProduct(s, { signed: isSigned }) {
    const [rows, inner, columns] = times(3, () => s.random.between(2, 4)) as [number, number, number];
    const sample = { signed: isSigned, width: s.random.between(3, 6) };
    const [a, b, total] = [
      s.input(sample, [rows, inner]),
      s.node("transpose", [s.input(sample, [inner, columns])]),
      sumOf(sample, sample.width, inner),
    ];
    const product = s.map(rows, () => {
      const [row, all] = [s.border("fork", a), s.border("diffuse", b)];
      return s.map(columns, () => s.dot(inner, total, s.border("diffuse", row), s.border("fork", all)));
    });
    s.typed("output", product, total, [rows, columns]);
  },
  streamedProduct(s, sample, length) {
    const [vector, total] = [s.input(sample, [length]), sumOf(sample, sample.width, length)];
    s.loop(s.random.between(3, 40), () =>
      s.typed("output", s.dot(length, total, s.input(sample, [length]), s.border("diffuse", vector)), total),
    );
  },
  convolution(s, { width }) {
    const [pixel, line] = [unsigned(width), s.random.pick([8, 32, 100, 640])];
    const now = s.input(pixel);
    const [above] = s.state(pixel, [], () => now, undefined, line);
    const [top] = s.state(pixel, [], () => above, undefined, line);
    const patch = s.node("reshape", [s.history(s.node("implode", [top, above, now]), pixel, [3], 3)], { shape: [9] });
    const total = s.dot(9, sumOf(pixel, 4, 9), patch, s.constant(s.table(signed(4), 9)));
    s.typed("output", s.typed("saturate", s.node("shr", [total], { by: 3 }), pixel), pixel);
  },
  differences(s, sample, length) {
    const [a, b, total] = [s.input(sample, [length]), s.input(sample, [length]), sumOf(sample, 0, length)];
    const distance = (): string => s.node("abs", [s.node("sub", [s.border("fork", a), s.border("fork", b)])]);
    s.typed(
      "output",
      s.fold(length, total, (sum) => s.node("add", [sum, distance()])),
      total,
    );
  },
  polynomial(s, sample) {
    const [x, degree, total] = [s.input(sample), s.random.between(2, 5), signed(sample.width + 3)];
    const scaled = (sum: string): string =>
      s.node("shr", [s.node("mul", [sum, s.border("diffuse", x)])], { by: sample.width });
    s.typed(
      "output",
      s.fold(degree, total, (sum) =>
        s.node("add", [scaled(sum), s.border("fork", s.constant(s.table(sample, degree)))]),
      ),
      total,
    );
  },
  crc(s, _, length) {
    const [word, bits] = [unsigned(s.random.pick([8, 16])), s.input(unsigned(1), [2 * length])];
    const step = (crc: string): string => {
      const isSet = s.node("xor", [s.node("shr", [crc], { by: word.width - 1 }), s.border("fork", bits)]);
      const shifted = s.node("shl", [crc], { by: 1 });
      return s.node("select", [isSet, s.node("xor", [shifted, s.constant(word.width === 8 ? 0x07 : 0x1021)]), shifted]);
    };
    s.typed("output", s.state(word, [], (past) => s.fold(2 * length, word, step, past))[1], word);
  },
  pooling(s, sample, length) {
    const windows = s.node("window", [s.input(sample, [length + 2])], { size: 3 });
    const kind = s.random.pick(["max", "add"] as const);
    const pooled = s.map(length, () => {
      const taps = s.node("explode", [s.border("fork", windows)]);
      const all = s.node(
        kind,
        times(3, (tap) => `${taps}.${tap}`),
      );
      return kind === "max" ? all : s.node("div", [all, s.constant(3)]);
    });
    s.typed("output", pooled, sample, [length]);
  },
  nearest(s, sample, length) {
    const [x, book, distance] = [s.input(sample), s.input(sample, [length]), unsigned(sample.width + 1)];
    const position = s.loop(length, () => {
      const gap = s.node("abs", [s.node("sub", [s.border("diffuse", x), s.border("fork", book)])]);
      let isNearer = "";
      const closest = (best: string): string => {
        isNearer = s.node("lt", [gap, best]);
        return s.node("select", [isNearer, gap, best]);
      };
      s.state(distance, [], closest, s.constant(2 ** distance.width - 1));
      return s.state(
        unsigned(4),
        [],
        (best) => s.node("select", [isNearer, s.border("index"), best]),
        s.constant(0),
      )[0];
    });
    s.typed("output", `${position}.final`, unsigned(4));
  },
  butterflies(s, { width }) {
    const [sample, count, result] = [signed(Math.min(width, 8)), s.random.between(2, 4), signed(width + 2)];
    const x = s.input(sample, [count, 4]);
    const y = s.map(count, () => {
      const parts = s.node("explode", [s.border("fork", x)]);
      const [cos, sin] = [Math.cos, Math.sin].map((wave) =>
        s.border("fork", s.constant(times(count, (k) => Math.round(31 * wave((Math.PI * (k + 0.5)) / count))))),
      );
      const turned = (kind: "add" | "sub", a: number, b: number): string =>
        s.node(
          "shr",
          [
            s.node(kind, [
              s.node("mul", [`${parts}.${a}`, cos as string]),
              s.node("mul", [`${parts}.${b}`, sin as string]),
            ]),
          ],
          { by: 5 },
        );
      const twiddled = [turned("sub", 2, 3), turned("add", 3, 2)];
      return s.node(
        "implode",
        times(4, (k) => s.node(k < 2 ? "add" : "sub", [`${parts}.${k % 2}`, at(twiddled, k % 2)])),
      );
    });
    s.typed("output", y, result, [count, 4]);
  },
  histogram(s, { width }, length) {
    const [count, bin] = [unsigned(width), s.input(unsigned(4))];
    const counted = (past: string): string =>
      s.map(length, () =>
        s.node("add", [s.border("fork", past), s.node("eq", [s.border("diffuse", bin), s.border("index")])]),
      );
    s.typed("output", s.node("lookup", [s.state(count, [length], counted)[0], bin]), count);
  },
  layer(s, { width }, length) {
    const [sample, neurons] = [unsigned(Math.min(width, 6)), s.random.between(2, 5)];
    const [x, weights] = [s.input(sample, [length]), s.constant(times(neurons, () => s.table(signed(4), length)))];
    const y = s.map(neurons, () => {
      const total = s.dot(length, sumOf(sample, 4, length), s.border("diffuse", x), s.border("fork", weights));
      const biased = s.node("add", [total, s.border("fork", s.constant(s.table(signed(7), neurons)))]);
      return s.typed("saturate", s.node("shr", [biased], { by: 3 }), sample);
    });
    s.typed("output", y, sample, [neurons]);
  },
  smoothing(s, sample, length) {
    const [x, state] = [s.input(sample, [length]), signed(sample.width + 1)];
    const follow = (past: string): string =>
      s.node("add", [past, s.node("shr", [s.node("sub", [s.border("fork", x), past])], { by: 2 })]);
    const smooth = s.map(length, () => s.state(state, [], follow, s.constant(0))[1]);
    const peak = s.fold(length, state, (most) => s.node("max", [most, s.border("fork", smooth)]));
    s.typed("output", smooth, state, [length]);
    s.typed("output", peak, state);
  },
};

/** Consecutive seeds go through all the families in turn. */
export function randomKernel(seed: number): GraphDocument {
  const families = Object.entries(KERNELS);
  const [name, kernel] = at(families, seed % families.length);
  const sketch = new Sketch(seed);
  const { random } = sketch;
  kernel(sketch, { signed: random.chance(0.6), width: random.pick([4, 6, 8, 8, 8, 10, 12]) }, random.between(4, 10));
  return { ...sketch.draft.document(), name };
}
