import { expect, test } from "vitest";
import { biquad } from "../../../examples/builder/biquad.js";
import { type DericheParameters, deriche, dericheOf } from "../../../examples/builder/deriche.js";
import { mvp } from "../../../examples/builder/mvp.js";
import { peak } from "../../../examples/builder/peak.js";
import { at, sumOf, times } from "../../../src/model/support/collections.js";
import { Random } from "../../../src/model/support/random.js";
import { run, unusedIn } from "./support.js";

const random = new Random(7);
const draw = (count: number, lo: number, hi: number): number[] => times(count, () => random.between(lo, hi));

test("no example has a node that reaches no output", () => {
  expect([mvp, deriche, biquad, peak].flatMap(unusedIn)).toEqual([]);
});

test("mvp is the product of a matrix and a vector, in two nested frontiers", () => {
  const matrix = [times(6, () => times(6, () => 7)), times(6, () => draw(6, 0, 7))];
  const vector = [times(6, () => 7), draw(6, 0, 7)];
  const product = matrix.map((rows, step) =>
    rows.map((row) => sumOf(row.entries(), ([k, a]) => a * at(at(vector, step), k))),
  );
  expect(run(mvp, { matrix, vector })).toEqual({ product });
  expect(mvp.frontiers).toEqual([
    { id: "rows", repeat: 6 },
    { id: "rows/cols", repeat: 6, parent: "rows" },
  ]);
});

function detectEdges(image: number[][], { height, width, gamma, threshold }: DericheParameters) {
  const cells = image.flat().map((pixel) => pixel * 16);
  const pass = (start: number, stride: number, count: number): void => {
    for (let i = 1, cell = start + stride; i < count; i++, cell += stride)
      cells[cell] = Math.floor(((8 - gamma) * at(cells, cell) + gamma * at(cells, cell - stride)) / 8);
  };
  const smooth = (start: number, stride: number, count: number): void => {
    times(2, () => pass(start, stride, count));
    times(2, () => pass(start + (count - 1) * stride, -stride, count));
  };
  for (let y = 0; y < height; y++) smooth(y * width, 1, width);
  for (let x = 0; x < width; x++) smooth(x, width, height);
  const cell = (y: number, x: number): number => at(cells, y * width + x);
  const strength = times(height - 1, (y) =>
    times(width - 1, (x) => {
      const gx = cell(y, x + 1) + cell(y + 1, x + 1) - cell(y, x) - cell(y + 1, x);
      const gy = cell(y + 1, x) + cell(y + 1, x + 1) - cell(y, x) - cell(y, x + 1);
      return Math.min(255, Math.floor((Math.abs(gx) + Math.abs(gy)) / 32));
    }),
  );
  return { strength: [strength], edges: [strength.map((row) => row.map((value) => Number(value >= threshold)))] };
}

test.each([
  { height: 6, width: 8, gamma: 3, threshold: 24 },
  { height: 5, width: 3, gamma: 0, threshold: 100 },
])("the Deriche detector agrees with a direct one for %j", (parameters) => {
  const image = times(parameters.height, () => draw(parameters.width, 0, 255));
  expect(run(dericheOf(parameters), { image: [image] })).toEqual(detectEdges(image, parameters));
});

test("the Deriche detector answers most strongly at a step, and not at all to a flat image", () => {
  const { strength, edges } = run(deriche, {
    image: [times(6, () => [0, 0, 0, 0, 200, 200, 200, 200]), times(6, () => times(8, () => 90))],
  });
  for (const row of at(strength ?? [], 0) as number[][]) expect(row.indexOf(Math.max(...row))).toBe(3);
  expect(edges?.[1]).toEqual(times(5, () => times(7, () => 0)));
});

test("biquad follows its difference equation", () => {
  const x = [...times(12, () => 2047), ...draw(40, -2048, 2047)];
  const y: number[] = [];
  for (const [t, now] of x.entries()) {
    const sum = 17 * now + 35 * (x[t - 1] ?? 0) + 17 * (x[t - 2] ?? 0) + 293 * (y[t - 1] ?? 0) - 106 * (y[t - 2] ?? 0);
    y.push(Math.max(-2048, Math.min(2047, Math.floor(sum / 256))));
  }
  expect(run(biquad, { x })).toEqual({ y });
});

test("peak finds the first largest magnitude of each frame", () => {
  const frames = [draw(16, -128, 127), draw(16, -2, 2), [...draw(15, -127, 127), -128]];
  const magnitudes = frames.map((frame) => frame.map(Math.abs));
  expect(run(peak, { sample: frames.flat() })).toEqual({
    magnitude: magnitudes.flat(),
    level: magnitudes.map((frame) => Math.max(...frame)),
    position: magnitudes.map((frame) => frame.indexOf(Math.max(...frame))),
  });
});
