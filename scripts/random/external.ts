import { buildGraph, type GraphDocument, type Plan, type Signal } from "../../src/index.js";
import { graphOf } from "../../src/model/check/check.js";
import type { GraphNode } from "../../src/model/graph/graph.js";
import { Random } from "../../src/model/support/random.js";
import { holdsArray, numbersKeptBy } from "../../src/transform/layout.js";

/** A plan with some of its arrays off the chip, and tiles so small that small arrays have several. */
export function withExternal(random: Random, graph: GraphDocument, plan: Plan, fewest = 2): Plan {
  const chance = random.pick([0.5, 1]);
  const isFit = (node: GraphNode): boolean =>
    holdsArray(node) && node.kind !== "const" && numbersKeptBy(node) >= fewest;
  const arrays = graphOf(graph).nodes.filter((node) => isFit(node) && random.chance(chance));
  return {
    ...plan,
    storage: Object.fromEntries(arrays.map(({ id }) => [id, "external" as const])),
    memoryLatency: random.pick([1, 2, 5, 16]),
    tileWords: random.chance(0.8) ? random.pick([2, 4, 8, 32]) : undefined,
  };
}

type Tools = Parameters<Parameters<typeof buildGraph>[1]>[0];
type Stage = (tools: Tools, frame: Signal, random: Random) => Signal;

const eachPixel = ({ loop }: Tools, frame: Signal, work: (pixel: Signal) => Signal): Signal =>
  loop("rows", frame).map((row) => loop("x", row).map((pixel) => work(pixel).cast("u8")));

const scanned: Stage = ({ loop }, frame) =>
  loop("scan", frame).map((row) => loop("x", row).scan("u8", row.at(0), (sum, pixel) => sum.add(pixel)));

const VIEWS: readonly Stage[] = [
  (_, frame) => frame,
  (_, frame) => frame.transpose(),
  (_, frame) => frame.reverse(),
  (_, frame) => frame.transpose().reverse(),
  (_, frame) => frame.reverse().transpose().reverse().transpose(),
  (_, frame) => frame.reshape(frame.shape.toReversed()),
  (_, frame) => (frame.length > 4 ? frame.transpose().slice({ start: 1, count: frame.transpose().length - 1 }) : frame),
  (_, frame) => (frame.length > 5 ? frame.slice({ start: 1, count: frame.length >> 1, step: 2 }) : frame),
];

const STAGES: readonly Stage[] = [
  scanned,
  scanned,
  ({ loop }, frame) =>
    frame.shape.every((length) => length > 2)
      ? loop("bands", frame.window(2)).map((band) =>
          loop("x", band.at(0).window(2), band.at(1).window(2)).map((a, b) =>
            a.at(0).sub(b.at(1)).xor(a.at(1)).cast("u8"),
          ),
        )
      : frame,
  // Rows that data chooses, places that the loops' indices do, and both at once.
  (tools, frame) =>
    tools
      .loop("picks", frame)
      .map((row) => tools.loop("x", frame.at(row.at(0).and(7))).map((one) => one.xor(row.at(0)))),
  ({ loop }, frame, random) => {
    const shift = random.between(-1, 2);
    return loop("y", frame.length).map((y) => loop("x", frame.at(0).length).map((x) => frame.at(y).at(x.add(shift))));
  },
  (tools, frame) => eachPixel(tools, frame, (pixel) => frame.at(pixel.and(7)).at(pixel.shr(5))),
  (tools, frame, random) => {
    const before = frame.delay({ depth: random.between(1, 2), init: 3 });
    return tools
      .loop("change", frame, before)
      .map((now, then) => tools.loop("x", now, then).map((a, b) => a.sub(b).cast("u8")));
  },
  (tools, frame, random) => {
    const depth = random.between(8, 30);
    return eachPixel(tools, frame, (pixel) => pixel.add(pixel.xor(1).delay({ depth, init: 5 })));
  },
  (tools, frame, random) =>
    tools.loop("passes", 2).reduce("u8", frame, (state) => scanned(tools, state.reverse(), random)),
];

/** A small image goes through a few passes, each of which takes it in some other order. */
export function randomFrames(seed: number): GraphDocument {
  const random = new Random(seed);
  return buildGraph("frames", (tools) => {
    const side = (): number => (seed % 3 === 0 ? random.pick([4, 8, 12]) : random.between(3, 9));
    let frame = tools.input("x", `u8[${side()}][${side()}]`);
    for (let left = random.between(1, 2); left > 0; left--)
      frame = random.pick(STAGES)(tools, random.pick(VIEWS)(tools, frame, random), random);
    tools.output("y", random.pick(VIEWS)(tools, frame, random));
  });
}
