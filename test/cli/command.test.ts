import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { estimate, optimize } from "../../src/index.js";
import { OPERATION_NAMES } from "../../src/operations/index.js";
import { caseNamed, example, ROOT, readText } from "../support/cases.js";
import { command, scratch } from "../support/harness.js";

const MVP = "examples/mvp.json";

test.each(OPERATION_NAMES)("%s has help with an example, and prints for a person", (name) => {
  expect(command([name, "--help"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`Example:\n  defactor ${name} `),
  });
  const { status, stdout, stderr } = command([
    name,
    MVP,
    ...(name === "simulate" ? ["--inputs", "test/cases/mvp.expected.json"] : []),
    ...(name === "partition" ? ["--device", "XC4013XL", "--latency-ns", "800"] : []),
  ]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(name === "simulate" ? "C: [74,90,70,69,100,91] " : /rows/);
});

test("--json prints the route's answer, and - is standard input", () => {
  const { stdout } = command(["estimate", "-", "--target", "ice40", "--factor", "taps=4", "--json"], {
    input: readText("examples/fir.json"),
  });
  expect(JSON.parse(stdout)).toEqual(
    estimate({ graph: example("fir"), target: "ice40", plan: { factors: { taps: 4 } } }),
  );
});

test("a plan and a target can come from files", () => {
  const plan = join(scratch(), "best.json");
  command(["optimize", MVP, "--latency-ns", "0.2us", "--target", "ice40", "--json", "--out", plan]);
  const { stdout } = command(["estimate", MVP, "--plan", plan, "--target", "targets/ice40.json", "--json"]);
  expect(JSON.parse(stdout)).toEqual(
    optimize({ graph: example("mvp"), target: "ice40", constraints: { latencyNs: 200 } }).estimate,
  );
});

test("diagnostics go to standard error, by file, line and column", () => {
  const folder = scratch();
  writeFileSync(join(folder, "wrong.json"), readText(MVP).replace('["a", "b"]', '["a", "c"]'));
  writeFileSync(
    join(folder, "inputs.json"),
    JSON.stringify({ ...caseNamed("mvp").inputs, B: [] }, null, 1).replace('"B": []', '"C": []'),
  );
  for (const name of ["validate", "synthesize"]) {
    expect(command([name, "wrong.json"], { cwd: folder })).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/^wrong\.json:17:50: error: The mul "product" reads "c"/),
    });
  }
  expect(command(["simulate", ROOT + MVP, "--inputs", "inputs.json"], { cwd: folder }).stderr).toMatch(
    /^inputs\.json:\d+:2: error: The graph has no input "C"/,
  );
});

test.each([
  [["optimize", MVP, "--latency-ns", "1"], 1, "The nearest design"],
  [["estimate", MVP, "--factor", "rose=2"], 1, 'Did you mean "rows"?'],
  [["estimate", "missing.json"], 2, "Cannot read missing.json: there is no such file."],
  [["optimize", MVP, "--latency-ns", "1,200"], 2, "ambiguous"],
  [["optimize", MVP, "--latency", "5"], 2, "--latency-ns"],
  [["estimate", MVP, "--target", "virtex"], 2, '"xc4000" or "ice40"'],
  [["estimat", MVP], 2, "Did you mean estimate?"],
  [["serve", "--port", "http"], 2, "PORT must be a whole number"],
  [[], 2, "Usage"],
])("%j exits with %i", (args, status, text) => {
  expect(command(args)).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(text) });
});

test("a design is written whole or not at all, and no file of the user's is lost", () => {
  const out = scratch();
  const synthesize = (...args) => command(["synthesize", MVP, "--out", out, ...args]).status;
  const contents = () =>
    Object.fromEntries(readdirSync(out).map((name) => [name, readFileSync(join(out, name), "utf8")]));
  writeFileSync(join(out, "notes.txt"), "mine");
  writeFileSync(join(out, "mvp.vhd"), "-- mine too");
  expect([synthesize(), contents()]).toEqual([2, { "notes.txt": "mine", "mvp.vhd": "-- mine too" }]);
  expect(synthesize("--force")).toBe(0);
  const first = contents();
  expect([synthesize("--latency-ns", "1"), contents()]).toEqual([1, first]);
  expect(synthesize("--latency-ns", "800")).toBe(0);
  expect(Object.keys(contents())).toEqual([
    "mvp.vhd",
    "mvp_df_bench.vhd",
    "mvp_df_library.vhd",
    "notes.txt",
    "run_mvp.sh",
  ]);
  expect(execFileSync(join(out, "run_mvp.sh"), { encoding: "utf8" })).toMatch(/^PASS/);
});

test("an include is read from beside the file", () => {
  const folder = scratch();
  mkdirSync(join(folder, "model"));
  const whole = readText("examples/syndex/mvp.sdx");
  const [leaf] = /^def algorithm mul.*?(?=^def)/ms.exec(whole);
  writeFileSync(join(folder, "model/leaves.sdx"), leaf);
  writeFileSync(
    join(folder, "model/main.sdx"),
    whole.replace(leaf, 'include "leaves.sdx";\n').replace(" mul product", " leaves/mul product"),
  );
  const { status, stdout, stderr } = command(["import", "model/main.sdx", "--type", "int=s16"], { cwd: folder });
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).frontiers.map(({ repeat }) => repeat)).toEqual([6, 6]);
});
