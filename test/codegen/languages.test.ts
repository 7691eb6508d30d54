import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { pack } from "../../scripts/flow/open-flow.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { synthesize, verilog, vhdl } from "../../src/index.js";
import { example, oneIn } from "../support/cases.js";
import { appWith, command, post, scratch } from "../support/harness.js";

const REQUESTS = [
  { graph: example("fir"), plan: { factors: { taps: 4 }, clockNs: 14 } },
  { graph: example("sobel1920"), plan: { interface: "axi" } },
  { graph: example("gemm32"), plan: { elementsPerBeat: 1 } },
].map((request) => ({ ...request, target: "ice40", steps: 1 }));

const found = ({ files }, pattern: RegExp): string[] => [...files[1].content.matchAll(pattern)].map(([, text]) => text);

test.each(REQUESTS)("$graph.name has the same answer, hierarchy and headings in both languages", (request) => {
  const [one, other] = [vhdl(request), verilog(request)];
  expect({ ...other, files: [] }).toEqual({ ...one, files: [] });
  expect(other.files.map(({ name, role }) => [name, role])).toEqual(
    one.files.map(({ name, role }) => [name.replace(/\.vhd$/, ".v"), role]),
  );
  expect(found(one, /^entity (\w+)/gm).length).toBeGreaterThan(5);
  expect(found(other, /^module (\w+)/gm)).toEqual(found(one, /^entity (\w+)/gm));
  expect(found(other, /\b(u_\w+) \(/g)).toEqual(found(one, /\b(u_\w+) :/g));
  expect(found(other, /^\/\/ (.*)/gm)).toEqual(found(one, /^-- (.*)/gm));
});

test.concurrent.each(oneIn(2, REQUESTS.slice(1)))(
  "Yosys makes no more of the Verilog of $graph.name",
  async (request) => {
    const [ofVerilog, ofVhdl] = [await pack(verilog(request)), await pack(vhdl(request))];
    expect(ofVerilog.logicCells).toBeLessThanOrEqual(1.03 * ofVhdl.logicCells);
    expect(ofVerilog.blockRams).toBe(ofVhdl.blockRams);
  },
);

test("the bench runs in Verilator too, and fails there for a wrong design", async () => {
  const design = verilog(example("fir"));
  expect(await inWorkspace(design, (workspace) => runBench(workspace, "verilator"))).toEqual({
    cycles: 16,
    interval: 16,
  });
  const files = design.files.map((file) => ({
    ...file,
    content: file.content.replace("assign y_tdata = ", "assign y_tdata = 1 | "),
  }));
  for (const simulator of ["icarus", "verilator"])
    await expect(inWorkspace({ ...design, files }, (workspace) => runBench(workspace, simulator))).rejects.toThrow(
      /FAIL: .*y/,
    );
});

test("`language` chooses what `synthesize` writes, in the library, the command and the service", async () => {
  const graph = example("mvp");
  const { plan, files } = synthesize({ graph, language: "verilog", constraints: { cycles: 12 } });
  expect(files).toEqual(verilog({ graph, plan }).files);

  const out = scratch();
  const flags = ["--cycles", "12", "--language", "verilog", "--name", "product", "--out", out];
  expect(command(["synthesize", "examples/mvp.json", ...flags]).status).toBe(0);
  expect(readdirSync(out).sort()).toEqual([
    "product.v",
    "product_df_bench.v",
    "product_df_library.v",
    "run_product.sh",
  ]);

  const app = await appWith();
  const text = await post(app, "/v1/synthesize?cycles=12&format=verilog", graph);
  expect(text.body).toBe(`${files[0].content}\n${files[1].content}`);
  const clash = await post(app, "/v1/synthesize?format=vhdl&language=verilog", graph);
  expect([clash.statusCode, clash.json().code]).toEqual([400, "conflicting-options"]);
  await app.close();
  expect(vhdl({ graph, language: "verilog" }).diagnostics).toMatchObject([{ code: "ignored", pointer: "/language" }]);
});
