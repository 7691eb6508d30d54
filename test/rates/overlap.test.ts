import { describe, expect, test } from "vitest";
import { runTrial } from "../../scripts/differential/trial.js";
import { buildGraph, estimate } from "../../src/index.js";
import { example, thrownBy } from "../support/cases.js";

const STREAMED = { elementsPerBeat: 1, overlap: true };
const priced = (graph, plan) => estimate({ graph, target: "ice40", plan });
const run = async (graph, plan = {}) =>
  (await runTrial({ seed: 1, graph, plan: { ...STREAMED, ...plan }, target: "ice40" })).estimate;
const wordsIn = ({ memories }) => memories.map(({ words, banks }) => words * banks);
const wired = (type: string, wire) => buildGraph("wired", ({ input, output }) => output("y", wire(input("x", type))));

describe.concurrent("between two workers goes", () => {
  test("nothing, for one order", async ({ expect }) => {
    expect(await run(wired("u8[300]", (x) => x))).toMatchObject({ interval: 300, memories: [] });
  });

  test("a queue of two rows, for an order that changes only within rows", async ({ expect }) => {
    const graph = buildGraph("rows", ({ input, loop, output }) =>
      output(
        "y",
        loop("rows", input("x", "u8[12][16]")).map((row) =>
          loop("back", row.reverse()).scan("u8", 0, (sum, x) => sum.add(x)),
        ),
      ),
    );
    const found = await run(graph);
    expect([found.interval, wordsIn(found)]).toEqual([12 * 16, [2 * 16]]);
  });

  test.for([
    ["reversal", "u8[300]", (x) => x.reverse(), 300],
    ["square's transpose", "u8[18][18]", (x) => x.transpose(), 324],
  ])("a stack, for a %s", async ([, type, wire, size], { expect }) => {
    const found = await run(wired(type, wire));
    expect([found.interval, wordsIn(found)]).toEqual([size, [size]]);
  });

  test("two halves, for any other order", async ({ expect }) => {
    const found = await run(wired("u8[15][20]", (x) => x.transpose()));
    expect([found.interval, wordsIn(found)]).toEqual([300, [600]]);
  });
});

test("a stack gives way to two halves where its control would miss the clock", () => {
  const found = priced(
    wired("u8[4096]", (x) => x.reverse()),
    { ...STREAMED, clockNs: 7.5 },
  );
  expect([found.interval, wordsIn(found)]).toEqual([4096, [8192]]);
});

test("the interval is the slowest frontier's, also inside another", () => {
  expect(priced(example("line-filter"), {}).interval).toBe(20 + 18 - 1);
  expect(priced(example("line-filter"), { overlap: true }).interval).toBe(20);
  expect(priced(example("smooth64"), STREAMED).interval).toBe(64 * 64);
});

test("an interval to aim at spares the cuts that it does not need", () => {
  const [shortest, aimed] = [true, 9000].map((overlap) => priced(example("smooth64"), { ...STREAMED, overlap }));
  expect(aimed.interval).toBeLessThanOrEqual(9000);
  expect(aimed.area.total).toBeLessThan(shortest.area.total);
});

test("an array that is changed in place is filled again while it is read out", async () => {
  const graph = buildGraph("counts", ({ input, loop, output }) => {
    const firsts = Array.from({ length: 16 }, (_, index) => index);
    output(
      "y",
      loop("pixels", input("x", "u4[40]")).reduce("u7", firsts, (bins, x) => bins.update(x, bins.at(x).add(1))),
    );
  });
  expect(priced(graph, { elementsPerBeat: 1 }).interval).toBe(16 + 40 + 16);
  const found = await run(graph);
  expect([found.interval, wordsIn(found)]).toEqual([40 + 16, [16]]);
});

test("frontiers that share an operator stay in one worker, if the interval allows", () => {
  const found = priced(example("dense"), { elementsPerBeat: 1, overlap: 3600, share: 2 });
  expect(found.interval).toBeLessThanOrEqual(3600);
  expect(found.breakdown.filter(({ node, total }) => /Product$/.test(node) && total > 0)).toHaveLength(1);
});

test("overlap is a truth or a count, also as text", () => {
  const planOf = (overlap) => priced(example("line-filter"), { overlap }).plan.overlap;
  expect(["true", " False", "40", 40].map(planOf)).toEqual([true, false, 40, 40]);
  for (const wrong of [0, 1.5, "maybe", {}])
    expect(thrownBy(() => planOf(wrong)).diagnostics).toMatchObject([
      { code: "wrong-value", pointer: "/plan/overlap" },
    ]);
});

test("frontiers on one loop stay together", () => {
  expect(priced(example("lms"), { overlap: true }).interval).toBe(priced(example("lms"), {}).interval);
});

test("a value that skips a worker waits for it", async () => {
  const graph = buildGraph("centred", ({ input, loop, output }) => {
    const xs = loop("in", 12).map(() => input("x", "u8"));
    const mean = loop("sum", xs)
      .reduce("u12", 0, (sum, x) => sum.add(x))
      .shr(4);
    const most = loop("most", xs.reverse()).reduce("s9", 0, (best, x) => best.max(x.sub(mean)));
    loop("out", xs).forEach((x) => void output("y", x.sub(most)));
  });
  expect((await run(graph, { clockNs: 10 })).interval).toBe(12);
});
