import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runBitstream } from "../../scripts/flow/bitstream.js";
import { ROOT, readText } from "../support/cases.js";
import { command, scratch } from "../support/harness.js";
import { COMMAND } from "../support/service.js";
import { pathWith, SMALL } from "./support.js";

function small(...more: string[]) {
  const folder = scratch();
  writeFileSync(join(folder, "small.c"), SMALL);
  const out = join(folder, "out");
  return {
    folder,
    out,
    args: [
      "build",
      join(folder, "small.c"),
      "--device",
      "HX1K",
      "--cycles",
      "40",
      "--effort",
      "1",
      "--out",
      out,
      ...more,
    ],
  };
}

test("the manual's command gives a bitstream for its board, which passes its bench", async () => {
  const [, line] = /^defactor (build .*\\\n.*) --out build$/m.exec(readText("docs/bitstreams.md"));
  const out = scratch();
  const { status, stdout, stderr } = command([...line.split(/[\s\\]+/), "--out", out, "--json"], { cwd: ROOT });
  expect([status, stderr]).toEqual([0, ""]);
  const answer = JSON.parse(stdout);
  expect(answer.placed).toMatchObject({ logicCells: expect.any(Number), blockRams: 0, meetsLimits: true });
  const written = ["bin", "pcf", "floorplan.svg", "build.json"].map((ending) => `fir.${ending}`);
  expect(readdirSync(out).sort()).toEqual([...answer.files.map(({ name }) => name), ...written].sort());
  const [bitstream, pcf] = [readFileSync(join(out, "fir.bin")), readFileSync(join(out, "fir.pcf"), "utf8")];
  expect(await runBitstream({ ...answer, bitstream, pcf })).toMatch(/^PASS/m);
});

test("it ends with the estimate beside the measurement, and replaces only its own files", async () => {
  const { out, args } = small("--placer", "nextpnr", "--language", "vhdl");
  expect(command(args).stdout).toMatch(/tally\.vhd[\s\S]*estimated +placed by nextpnr\nlogic cells +\d+ +\d+\n/);
  expect(command([...args, "--pcf", join(out, "tally.pcf")]).status).toBe(0);
  writeFileSync(join(out, "tally.pcf"), "# mine\n");
  expect(command(args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("tally.pcf was not written by defactor"),
  });
});

test("a fault of the pin file is told at its line", async () => {
  const { folder, out, args } = small();
  writeFileSync(join(folder, "board.pcf"), "\ufeffset_io clk 21\nset_io rst\n");
  const { status, stderr } = command([...args, "--pcf", join(folder, "board.pcf")]);
  expect([status, existsSync(out)]).toEqual([1, false]);
  expect(stderr).toMatch(/board\.pcf:2:1: error: set_io takes one signal and one pin/);
});

test("missing tools are named, with how to install them", async () => {
  const { status, stderr } = command(small().args, { env: { PATH: scratch() } });
  expect(status).toBe(2);
  expect(stderr).toMatch(
    /needs yosys[\s\S]*apt install nextpnr-ice40[\s\S]*needs icepack.*\n.*apt install fpga-icestorm/,
  );
});

test("a tool's error is told in a line, and nothing is written", async () => {
  const { out, args } = small("--placer", "nextpnr");
  const { PATH } = pathWith("icepack", 'echo "Error: out of luck" >&2; exit 1');
  const { status, stderr } = command(args, { env: { PATH } });
  expect([status, existsSync(out)]).toEqual([1, false]);
  expect(stderr).toMatch(/error: icepack could not write the bitstream: Error: out of luck \[tool-failed\]\n$/);
});

test.each(["SIGINT", "SIGTERM"])("%s ends the tools too, and leaves nothing behind", async (signal) => {
  const [{ out, args }, TMPDIR] = [small(), scratch()];
  const { folder, PATH } = pathWith("yosys", "echo $$ > $HERE/new; mv $HERE/new $HERE/pid; exec sleep 1000");
  const child = spawn(process.execPath, [COMMAND, ...args], { env: { PATH, TMPDIR } });
  await expect.poll(() => existsSync(join(folder, "pid")), { timeout: 60_000 }).toBe(true);
  child.kill(signal);
  expect(await once(child, "exit")).toEqual([null, signal]);
  expect(() => process.kill(Number(readFileSync(join(folder, "pid"), "utf8")), 0)).toThrow(/ESRCH/);
  expect([readdirSync(TMPDIR), existsSync(out)]).toEqual([[], false]);
});
