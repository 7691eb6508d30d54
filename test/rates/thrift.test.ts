import { describe, expect, test } from "vitest";
import { runTrial } from "../../scripts/differential/trial.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { buildGraph, estimate, optimize, validate, verilog } from "../../src/index.js";
import { example, thrownBy } from "../support/cases.js";

const priced = (graph, plan) => estimate({ graph, target: "ice40", plan });
const multipliersIn = ({ files }) => files[1].content.match(/^ *\w+_df_multiplier\w* u_/gm)?.length ?? 0;

const complex = buildGraph("complex", ({ input, output }) => {
  const [a, b, c, d] = ["a", "b", "c", "d"].map((id) => input(id, "s12"));
  output("re", a.mul(c).sub(b.mul(d)));
  output("im", a.mul(d).add(b.mul(c)));
});

test.concurrent.for([
  [4, 1, 4],
  [2, 2, 2],
])(
  "with share %i, the four products of one body take %i multipliers",
  async ([share, multipliers, interval], { expect }) => {
    const { estimate: found } = await runTrial({ seed: 1, graph: complex, plan: { share }, target: "ice40" });
    expect(multipliersIn(verilog({ graph: complex, plan: { share }, target: "ice40" }))).toBe(multipliers);
    expect(found.interval).toBeLessThanOrEqual(interval + 1);
    expect(found.area.total).toBeLessThan(0.8 * priced(complex, {}).area.total);
  },
);

describe.concurrent("a few bits a cycle", () => {
  /** Every pair of operands, against JavaScript's own arithmetic by way of the simulator. */
  const pairsOf = (types: string[]) => {
    const [as, bs] = types.map((type) =>
      Array.from(
        { length: 2 ** Number(type[1]) },
        (_, value) => value - (type[0] === "s" ? 2 ** (Number(type[1]) - 1) : 0),
      ),
    );
    return { a: as.flatMap((a) => bs.map(() => a)), b: as.flatMap(() => bs) };
  };

  test.for(
    [
      ["u4", "u3"],
      ["s4", "s4"],
      ["u4", "s3"],
      ["s5", "u3"],
    ].flatMap((types) => [1, 2].map((bits) => ({ types, bits }))),
  )("give every product, quotient and remainder of $types, at $bits", async ({ types, bits }, { expect }) => {
    const graph = buildGraph("all", ({ input, output }) => {
      const [a, b] = [input("a", types[0]), input("b", types[1])];
      for (const kind of ["mul", "div", "rem"]) output(`by_${kind}`, a[kind](b).named(kind));
    });
    const design = verilog({
      graph,
      plan: { bitsPerCycle: { mul: bits, div: bits, rem: bits } },
      inputs: pairsOf(types),
    });
    expect(await inWorkspace(design, runBench)).toMatchObject({ interval: Math.ceil(Number(types[0][1]) / bits) });
  });

  test("are only for products and divisions", ({ expect }) => {
    expect(thrownBy(() => priced(example("mvp"), { bitsPerCycle: { sum: 1 } })).code).toBe("wrong-value");
    expect(validate({ graph: example("mvp"), plan: { bitsPerCycle: { prodcut: 1 } } }).diagnostics).toMatchObject([
      { code: "unknown-node" },
    ]);
  });
});

test("a search slows only the operator that has the time", () => {
  const graph = buildGraph("normalized", ({ input, loop, output }) => {
    const energy = loop("each", 64).reduce("u22", 0, (sum) =>
      sum.add(input("a", "u8").mul(input("b", "u8")).named("product")),
    );
    output("y", energy.div(input("count", "u12")).named("quotient"));
  });
  const { plan } = optimize({ graph, target: "ice40", constraints: { interval: 100, clockNs: 20 } });
  expect(plan.bitsPerCycle).toEqual({ quotient: 1 });
});

describe("a slow loop", () => {
  test("rests only in the frontier that carries it", async () => {
    const graph = buildGraph("horner", ({ input, loop, output }) => {
      const total = loop("sum", 40).reduce("u10", 0, (sum) => sum.add(input("x", "u4")));
      output(
        "y",
        loop("powers", 3).reduce("u16", 1, (power) => power.mul(total).add(5)),
      );
    });
    const { estimate: found } = await runTrial({ seed: 1, graph, plan: { clockNs: 8 }, target: "ice40" });
    const [{ node, restCycles }, other] = found.slowLoops;
    expect([node, other, found.plan.slowLoops]).toEqual(["powers/state", undefined, true]);
    expect(found.interval).toBe(40 + 3 * (1 + restCycles) - 1);
    expect(priced(graph, found.plan)).toEqual(found);
  });

  test("is named where it is why a rate cannot be met", () => {
    const { diagnostics } = thrownBy(() =>
      optimize({ graph: example("lms"), target: "ice40", constraints: { clockNs: 12, interval: 1 } }),
    );
    expect(diagnostics.map(({ message }) => message).join()).toContain(
      'The loop through "weights" cannot close within 12 ns',
    );
  });
});
