import { expect, test } from "vitest";
import { lint, runBench, runIcarus } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { verilog, vhdl } from "../../src/index.js";
import { times } from "../../src/model/support/collections.js";
import { oneIn } from "../support/cases.js";

// Icarus cannot read a literal of more than about 16,000 digits. Here each kind of register, and a zero, is wider.

const ROW = "u900[19]";
const zeros = times(19, () => 0);
const graph = {
  name: "wide",
  frontiers: [{ id: "each", repeat: 3 }],
  nodes: [
    { id: "x", kind: "input", type: "u900[3][19]" },
    { id: "p", kind: "input", type: "u2" },
    { id: "zeros", kind: "const", value: zeros },
    { id: "row", kind: "fork", in: ["x"], frontier: "each" },
    { id: "before", kind: "iterate", in: ["zeros", "row"], frontier: "each", type: ROW },
    { id: "rows", kind: "join", in: ["before"], frontier: "each" },
    { id: "picked", kind: "lookup", in: ["rows", "p"] },
    { id: "late", kind: "delay", in: ["picked"], type: ROW },
    { id: "chosen", kind: "select", in: ["p", "late", "zeros"] },
    { id: "y", kind: "output", in: ["chosen"], type: ROW },
  ],
};
const rowOf = (step, row) => times(19, (index) => String(2n ** 899n + BigInt(1000 * step + 100 * row + index)));
const inputs = { x: times(4, (step) => times(3, (row) => rowOf(step, row))), p: [2, 1, 3, 0] };
const y = [zeros, rowOf(0, 1), rowOf(1, 0), zeros];

const RUNS = [
  ["xc4000", undefined],
  ["ice40", undefined],
  ["ice40", 12],
];

test.concurrent.each(oneIn(RUNS.length, RUNS))(
  "values of over 16,000 bits are right in GHDL and in Icarus, on %s with a clock of %s",
  async (target, clockNs) => {
    const design = vhdl({ graph, target, plan: { clockNs }, inputs });
    const { cycles, interval } = design.estimate;
    await inWorkspace(design, async (workspace) => {
      expect(await runBench(workspace, "93")).toEqual({ cycles, interval });
      await workspace.exportVerilog();
      expect(await runIcarus(workspace, design, { ...inputs, y }, 4, 1000)).toEqual({ cycles, interval });
    });
    await inWorkspace(verilog({ graph, target, plan: { clockNs }, inputs }), async (workspace) => {
      expect(await runBench(workspace)).toEqual({ cycles, interval });
      await lint(workspace);
    });
  },
);
