import { describe, test } from "vitest";
import { runBench, runIcarus } from "../../scripts/flow/simulators.js";
import { inWorkspace, type Workspace } from "../../scripts/flow/workspace.js";
import { benchFiles } from "../../src/codegen/files.js";
import { LANGUAGES } from "../../src/codegen/languages.js";
import { graphOf } from "../../src/model/check/check.js";
import { times } from "../../src/model/support/collections.js";
import { readText } from "../support/cases.js";
import { constant, graph, input, node, output } from "../support/nodes.js";

// The generated benches, and the one that the tests keep, against VHDL that defactor did not write, so that a misreading of the ports cannot be on both sides.

const channel = (id: string, direction: "in" | "out", elementsPerBeat: number) => ({
  id,
  direction,
  width: 5 * elementsPerBeat,
  elementsPerBeat,
  data: `${id}_tdata`,
  valid: `${id}_tvalid`,
  ready: `${id}_tready`,
  ...(direction === "out" ? { last: `${id}_tlast` } : {}),
});
const COUNTS = { cycles: 5, interval: 4 };
const CLEARING = 300;
const STEPS = 12;
const x = times(STEPS, (step) => times(5, (place) => BigInt(((7 * step + 11 * place) % 32) - 16)));
const k = times(STEPS, (step) => BigInt(((5 * step) % 32) - 16));
const y = x.map((row, step) => row.map((number) => BigInt.asIntN(5, number + k[step])));

const NARROW = {
  vhdl: readText("test/cases/narrow.vhd"),
  graph: graph(
    [
      input("x", "s5[5]"),
      input("k", "s5"),
      node("one", "fork", ["x"], { frontier: "each" }),
      node("same", "diffuse", ["k"], { frontier: "each" }),
      node("sum", "add", ["one", "same"]),
      node("sums", "join", ["sum"], { frontier: "each" }),
      output("y", "sums", "s5[5]"),
    ],
    [{ id: "each", repeat: 5 }],
  ),
  channels: [channel("x", "in", 2), channel("k", "in", 1), channel("y", "out", 2)],
  values: { x, k, y },
};

/** The same hardware with its inputs tied inside it. */
const INPUTLESS = {
  vhdl: NARROW.vhdl
    .replace(/^ +[xk]_t(data|ready).*\n/gm, (line) => (line.includes(" : ") ? "" : line))
    .replace("x_tvalid, k_tvalid, y_tready :", "y_tready :")
    .replace(/^ +[xk]_tready <=.*\n/gm, "")
    .replaceAll(/ and [xk]_tvalid = '1'/g, "")
    .replace("unsigned(x_tdata)", '"0001000001"')
    .replace("unsigned(k_tdata)", "1"),
  graph: graph([constant("row", [2, 3, 2, 3, 2]), output("y", "row", "s5[5]")]),
  channels: [channel("y", "out", 2)],
  values: { y: times(STEPS, () => [2n, 3n, 2n, 3n, 2n]) },
};

function benches({ vhdl, graph, channels, values }, counts = COUNTS) {
  const top = "narrow";
  const source = { name: "narrow.vhd", role: "design", content: vhdl } as const;
  const pins = { clock: "clk", reset: { name: "rst", activeLow: false }, channels };
  const subject = { graph: graphOf(graph), rootFactor: 1, top, pins, clearing: CLEARING, ...counts };
  const vectors = { steps: STEPS, values: new Map(Object.entries(values)) };
  const withBench = (file, language) => ({
    ...{ top, ports: channels, ...pins },
    files: [file, ...benchFiles(subject, vectors, [file], language)],
  });
  const design = withBench(source, LANGUAGES.vhdl);
  const exported = <T>(work: (workspace: Workspace) => Promise<T>) =>
    inWorkspace(design, async (workspace) => {
      await workspace.exportVerilog();
      return work(workspace);
    });
  return {
    ghdl: (standard?: "93") => inWorkspace(design, (workspace) => runBench(workspace, standard)),
    verilog: async (simulator: "icarus" | "verilator" = "icarus") => {
      const content = await exported((workspace) => workspace.read("d.v"));
      const ported = withBench({ ...source, name: "narrow.v", content }, LANGUAGES.verilog);
      return inWorkspace(ported, (workspace) => runBench(workspace, simulator));
    },
    icarus: () => exported((workspace) => runIcarus(workspace, design, values, STEPS, 1000, CLEARING)),
  };
}

function changed(piece: string, replacement: string) {
  if (!NARROW.vhdl.includes(piece)) throw new Error(`The design does not hold ${piece}`);
  return benches({ ...NARROW, vhdl: NARROW.vhdl.replace(piece, replacement) });
}

describe.concurrent("with narrow ports", () => {
  test("a right design passes, and its counts leave out the clearing", async ({ expect }) => {
    const { ghdl, verilog, icarus } = benches(NARROW);
    expect([await ghdl(), await ghdl("93"), await verilog(), await icarus()]).toEqual(times(4, () => COUNTS));
  });

  test("a design without inputs is counted from the end of the clearing", async ({ expect }) => {
    const counts = { cycles: 6, interval: 4 };
    const { ghdl, verilog, icarus } = benches(INPUTLESS, counts);
    expect([await ghdl(), await verilog(), await icarus()]).toEqual([counts, counts, counts]);
  });

  test.for([
    ["passes an input's padding on", '<= "00000";', "<= xs(29 downto 25);", /beat 2 of /],
    ["raises tlast too soon", "when left = 1", "when left < 3", /tlast of \w+ .*beat 1/],
    ["never raises tlast", "'1' when left = 1", "'0' when left = 1", /tlast of \w+ .*beat 2/],
    ["lets tlast wait for tready", "'1' when left = 1", "y_tready when left = 1", /tlast of /],
    ["does not hold a beat", "left > 0 and y_tready = '1'", "left = 2 or (left > 0 and y_tready = '1')", /beat \d/],
    [
      "does not wait for a beat",
      "takes_x = '1' and x_tvalid = '1'",
      "takes_x = '1' and (x_tvalid = '1' or taken = 1)",
      /beat \d/,
    ],
  ] as const)("every bench fails a design that %s", async ([, piece, replacement, message], { expect }) => {
    const { ghdl, verilog, icarus } = changed(piece, replacement);
    for (const run of [ghdl, verilog, icarus]) await expect(run()).rejects.toThrow(message);
  });

  test("the bench fails in Verilator too", ({ expect }) =>
    expect(changed("when left = 1", "when left < 3").verilog("verilator")).rejects.toThrow(/tlast of \w+ .*beat 1/));

  test.for([
    ["is ready before the clearing ends", ":= 300", ":= 299", /ready while memories are cleared/],
    [
      "keeps half a value over a reset",
      "cleared <= 0;\n        taken <= 0;",
      "cleared <= 0;\n if taken = 3 then taken <= 0; end if;",
      /FAIL: /,
    ],
    ["hangs", "taken = 3 and left = 0", "false", /hangs in step 0/],
    ["offers a beat in the first cycle of a reset", "left > 0 and rst = '0'", "left > 0", /not 0 during a reset/],
  ] as const)("the bench fails a design that %s", async ([, piece, replacement, message], { expect }) => {
    const { ghdl, verilog } = changed(piece, replacement);
    for (const run of [ghdl, verilog]) await expect(run()).rejects.toThrow(message);
  });

  test.for([
    [{ ...COUNTS, cycles: 4 }, /took 5 cycles instead of 4/],
    [{ ...COUNTS, interval: 5 }, /interval was 4 instead of 5/],
  ] as const)("the bench refutes %o", async ([counts, message], { expect }) => {
    const { ghdl, verilog } = benches(NARROW, counts);
    for (const run of [ghdl, verilog]) await expect(run()).rejects.toThrow(message);
  });
});
