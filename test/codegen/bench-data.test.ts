import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { expect, test } from "vitest";
import { writeDesign } from "../../src/cli/write.js";
import { verilog, vhdl } from "../../src/index.js";
import { times } from "../../src/model/support/collections.js";
import { render } from "../../src/operations/requests/render.js";
import { CASES } from "../support/cases.js";
import { scratch } from "../support/harness.js";
import { graph, input, node, output } from "../support/nodes.js";

const STEPS = 400;
const request = {
  graph: graph(
    [
      input("é x", "s101[3]"),
      input("k", "u1"),
      node("back", "reverse", ["é x"]),
      node("chosen", "select", ["k", "back", "é x"]),
      output("y", "chosen", "s101[3]"),
    ],
    [],
    { name: "mirror" },
  ),
  inputs: {
    "é x": times(STEPS, (step) => times(3, (place) => String(BigInt.asIntN(101, 7n ** BigInt(40 + step + place))))),
    k: times(STEPS, (step) => step % 2),
  },
};
const [design, inVerilog] = [vhdl(request), verilog(request)];
const PASS = { status: 0, stdout: `PASS: steps=${STEPS} cycles=1 interval=1\n` };

const run = (script: string, cwd: string, env: object = {}) =>
  spawnSync("sh", ["--", script], { cwd, encoding: "utf8", env: { ...process.env, ...env } });

function written({ files } = design) {
  const folder = scratch();
  writeDesign(folder, files, false);
  return folder;
}

test("only long ports get files, which the zip holds and the plain VHDL does not", () => {
  const data = design.files.filter(({ role }) => role === "data");
  expect(data.map(({ name }) => name)).toEqual(["mirror_df_e_x.hex", "mirror_df_y.hex"]);
  const zipped = unzipSync(render(design, "zip").content as Uint8Array);
  expect(data.map(({ name }) => strFromU8(zipped[name]))).toEqual(data.map(({ content }) => content));
  expect(render(design, "vhdl").content).not.toMatch(/\.hex|textio/);
});

test.each(CASES)("$name needs no data, with its own inputs or seeded ones", ({ graph, inputs }) => {
  for (const request of [{ graph }, { graph, inputs }])
    expect(vhdl(request).files.map(({ role }) => role)).toEqual(["library", "design", "testbench", "script"]);
});

test.each([
  ["Études", { STD: "08" }],
  ["项目", { STD: "93" }],
  ["-a 'b' $c", { STD: "08" }],
  ["项目 'b' $c", { SIMULATOR: "icarus" }],
  ["Études", { SIMULATOR: "verilator" }],
])("the script runs from outside the folder %s with %o, and leaves nothing", (name, choice) => {
  const outside = scratch();
  const { files } = "STD" in choice ? design : inVerilog;
  // The second time, the files must be known for defactor's own.
  for (const _ of [1, 2]) writeDesign(join(outside, name), files, false);
  expect(run(join(name, "run_mirror.sh"), outside, choice)).toMatchObject(PASS);
  expect(readdirSync(outside, { recursive: true })).toHaveLength(1 + files.length);
});

test.each([
  ["GHDL", design, {}],
  ["Icarus", inVerilog, { SIMULATOR: "icarus" }],
  ["Verilator", inVerilog, { SIMULATOR: "verilator" }],
])("%s runs where the temporary folder's name is not ASCII", (_, files, choice) => {
  const TMPDIR = join(scratch(), "Jean Émile");
  mkdirSync(TMPDIR);
  expect(run("run_mirror.sh", written(files), { ...choice, TMPDIR })).toMatchObject(PASS);
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test("another simulator can be told where the data is", () => {
  const [folder, cwd] = [written(), scratch()];
  const sources = design.files.map(({ name }) => join(folder, name)).filter((path) => path.endsWith(".vhd"));
  const printed = (...generics: string[]) =>
    spawnSync("ghdl", ["-c", ...sources, "-r", "mirror_df_bench", ...generics], { cwd, encoding: "utf8" }).stdout;
  expect(printed()).toContain("FAIL: cannot read ./mirror_df_");
  expect(printed(`-gDATA_FOLDER=${folder}/`)).toContain(PASS.stdout);
});

test.each([
  [
    "a wrong value",
    (text: string) => text.replace(/.\n$/, (end) => (end === "0\n" ? "1\n" : "0\n")),
    `value ${STEPS - 1} of y`,
  ],
  ["a missing line", (text: string) => text.replace(/\w+\n$/, ""), "mirror_df_y.hex ends too soon"],
  ["a short line", (text: string) => text.slice(0, -2), `line ${STEPS + 1} of ./mirror_df_y.hex is too short`],
  ["a stray letter", (text: string) => text.replace(/.\n$/, "z\n"), "is not hexadecimal"],
])("data with %s fails", (_, spoil, message) => {
  const folder = written();
  const { name, content } = design.files.at(-1);
  writeFileSync(join(folder, name), spoil(content));
  expect(run("run_mirror.sh", folder)).toMatchObject({ status: 1, stdout: expect.stringContaining(message) });
});

test.each([
  ["a wrong value", (text: string) => text.replace(/.\n$/, (end) => (end === "0\n" ? "1\n" : "0\n")), "of y"],
  ["a missing line", (text: string) => text.replace(/\w+\n$/, ""), "mirror_df_y.hex ends too soon"],
])("in Verilog, data with %s fails", (_, spoil, message) => {
  const folder = written(inVerilog);
  const { name, content } = inVerilog.files.at(-1);
  writeFileSync(join(folder, name), spoil(content));
  expect(run("run_mirror.sh", folder)).toMatchObject({ status: 1, stdout: expect.stringContaining(message) });
});

test("a port of 160,000 bits passes", () => {
  const folder = scratch();
  const wide = graph([input("x", "u8[20000]"), output("y", "x", "u8[20000]")], [], { name: "wide" });
  writeDesign(folder, vhdl({ graph: wide, steps: 2 }).files, false);
  expect(run("run_wide.sh", folder)).toMatchObject({ status: 0 });
});

test("missing data fails", () => {
  const folder = written();
  rmSync(join(folder, "mirror_df_y.hex"));
  expect(run("run_mirror.sh", folder)).toMatchObject({ status: 1, stdout: "FAIL\n" });
});
