import { describe, expect, test } from "vitest";
import { checkNetlist, runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { vhdl } from "../../src/index.js";
import { example } from "../support/cases.js";
import { constant, graph, input, node, output, product } from "../support/nodes.js";

/** The design with one piece of its text changed. It is an error if the piece is not there. */
function broken(design, pattern, replacement) {
  const files = design.files.map((file) =>
    file.role === "testbench" ? file : { ...file, content: file.content.replace(pattern, replacement) },
  );
  expect(files).not.toEqual(design.files);
  return { ...design, files };
}

/** Counts 5 repetitions in two lanes, so only a mask keeps the sixth from counting. */
const COUNTING = graph(
  [
    input("x", "u4"),
    node("each", "diffuse", ["x"], { frontier: "f" }),
    constant("zero", 0),
    node("total", "iterate", ["zero", "next"], { frontier: "f", type: "u8" }),
    node("next", "add", ["total", "each"]),
    output("y", "total.final", "u8"),
  ],
  [{ id: "f", repeat: 5 }],
);

describe.concurrent("the bench bites", () => {
  const mvp = vhdl(example("mvp"));
  const pipelined = vhdl({ graph: example("fir"), target: "ice40", plan: { clockNs: 12 } });
  test.for([
    ["an output's hold", mvp, "C_valid and not C_tready", "'0'"],
    ["an output's space", mvp, "not C_valid or C_tready", "'1'"],
    ["a counter's reset", mvp, "rst = '1' or cols_en = '1'", "cols_en = '1'"],
    [
      "a ragged mask",
      vhdl({ graph: COUNTING, plan: { factors: { f: 2 } } }),
      /(?<=next\w* <= .*) when f_\S+ = '1' else/,
      " when false else",
    ],
    ["the reset of a pipeline's enables", pipelined, /if rst = '1' then(?=\s+\w+_en_r)/, "if false then"],
  ])("when %s is broken", async ([, design, pattern, replacement], { expect }) => {
    await inWorkspace(design, (workspace) => runBench(workspace));
    await expect(inWorkspace(broken(design, pattern, replacement), (workspace) => runBench(workspace))).rejects.toThrow(
      /FAIL: .*\nFAIL\n/s,
    );
  });

  test("the check of pins sees the path from tready to tready that only a pipeline cuts", ({ expect }) =>
    inWorkspace(mvp, async (workspace) => {
      await workspace.exportVerilog();
      await expect(checkNetlist(workspace, true)).rejects.toThrow(/selection is not empty/);
    }));
});

test("the bench runs the request's inputs, even for one step", async () => {
  const design = vhdl({ graph: COUNTING, inputs: { x: [13] } });
  expect(design.files.find(({ role }) => role === "testbench").content).toContain('x"41"');
  expect(await inWorkspace(design, (workspace) => runBench(workspace))).toEqual({ cycles: 5, interval: 5 });
});

test("past the limit on operations there is VHDL, no bench, and a warning", () => {
  const long = {
    ...COUNTING,
    frontiers: [{ id: "f", repeat: 2 ** 24 }],
    nodes: [
      ...COUNTING.nodes,
      ...[1, 2, 3].flatMap((n) => [
        node(`i${n}`, "index", undefined, { frontier: "f" }),
        output(`o${n}`, `i${n}`, "u1"),
      ]),
    ],
  };
  const { files, diagnostics } = vhdl(long);
  expect(files.map(({ role }) => role)).toEqual(["library", "design"]);
  expect(diagnostics).toMatchObject([{ severity: "warning", code: "no-testbench" }]);
});

test("the text does not grow with repeat", () => {
  const lengthOf = (size, factors) =>
    vhdl({ graph: product(size), plan: { factors } })
      .files.filter(({ role }) => role === "library" || role === "design")
      .reduce((total, { content }) => total + content.length, 0);
  expect(lengthOf(256, {})).toBeLessThan(1.1 * lengthOf(6, {}));
  expect(lengthOf(256, { rows: 64, cols: 64 })).toBeLessThan(2 * lengthOf(6, { rows: 2, cols: 2 }));
});
