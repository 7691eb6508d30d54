import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { progressText } from "../../src/cli/progress.js";
import { describe } from "../../src/cli/tables.js";
import { estimate, optimize, pareto } from "../../src/index.js";
import { example, ROOT } from "../support/cases.js";
import { scratch } from "../support/harness.js";
import { product } from "../support/nodes.js";
import { COMMAND } from "../support/service.js";

const mvp = example("mvp");
const LONG_SEARCH = [`${ROOT}examples/gemm32.json`, "--device", "HX8K", "--effort", "1000000"];

/** Runs a command on a terminal, and types Ctrl-C once it shows a plan. With "again", it goes on typing that. */
const TYPIST = `
import os, pty, select, sys, time
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[2], sys.argv[2:])
seen, has_typed, has_ended = b"", False, False
def read():
    global seen
    try:
        while select.select([terminal], [], [], 0)[0]: seen += os.read(terminal, 65536)
    except OSError: pass
while not has_ended:
    if b": area " in seen and (not has_typed or sys.argv[1] == "again"): has_typed = os.write(terminal, b"\\x03")
    time.sleep(0.05)
    has_ended, status = os.waitpid(pid, os.WNOHANG)
    read()
sys.stdout.buffer.write(seen + b"ended with %d" % os.waitstatus_to_exitcode(status))
`;

const onTerminal = (how, ...args) =>
  execFileSync("python3", ["-c", TYPIST, how, process.execPath, COMMAND, ...args], {
    encoding: "utf8",
    timeout: 120_000,
  });

test("a terminal shows the best plan so far, and Ctrl-C writes its design", () => {
  const folder = scratch();
  const shown = onTerminal("once", "synthesize", ...LONG_SEARCH, "--steps", "0", "--out", join(folder, "build"));
  expect(shown).toMatch(/Searching \d+\.\d s, \d+ plans?.*: area \d+, .*\[stopped\].*not proven.*ended with 0$/s);
  expect(readdirSync(join(folder, "build")).filter((name) => name.endsWith(".vhd"))).not.toEqual([]);
});

test("another Ctrl-C ends the command by the signal", () => {
  const folder = scratch();
  // Nobody reads it, so the command cannot end by itself.
  const pipe = join(folder, "pipe");
  execFileSync("mkfifo", [pipe]);
  expect(onTerminal("again", "optimize", ...LONG_SEARCH, "--out", pipe)).toMatch(/\^C.*\^C.*ended with -2$/s);
});

test("without a terminal there is no line, and SIGINT does the same, even if it is passed on twice", async () => {
  // Nothing shows when the search has a plan, so each try waits longer. One that is too early gives no answer.
  for (let wait = 700; ; wait *= 2) {
    const child = spawn(process.execPath, [COMMAND, "optimize", ...LONG_SEARCH, "--json"]);
    onTestFinished(() => void child.kill("SIGKILL"));
    const ending = Promise.all([once(child, "close"), text(child.stdout), text(child.stderr)]);
    await sleep(wait);
    child.kill("SIGINT");
    await sleep(1);
    child.kill("SIGINT");
    const [[status], answer, complaints] = await ending;
    if (status !== 0 && wait < 20_000) continue;
    expect(JSON.parse(answer)).toMatchObject({
      optimal: false,
      diagnostics: expect.arrayContaining([expect.objectContaining({ code: "stopped" })]),
    });
    expect(complaints).not.toContain("Searching");
    return;
  }
});

test("the line has the gap and what is not as by default, fits the terminal, and keeps ids harmless", () => {
  const plan = { style: "lanes", factors: { rows: 1, "a\x1b[2J": 4 }, share: 2 };
  const best = { plan, area: 900, blockRams: 2, dsps: 0, cycles: 9, latencyNs: 70.5 };
  const line = (columns) => progressText({ evaluated: 12, objective: "area", best, gap: 0.0701 }, 3.21, columns);
  expect(line(120)).toBe("Searching 3.2 s, 12 plans, gap 7.1%: area 900, 2 RAM, 70.5 ns; a\ufffd[2J=4; share 2");
  expect(line(40)).toBe("Searching 3.2 s, 12 plans, gap 7.1%:…");
});

test("the tables tell what a proof leaves out, and each point's blocks and choices", () => {
  const outsideProof = ["share", "overlap"];
  expect(describe("optimize", { ...optimize(mvp), outsideProof })).toMatch(
    /proven smallest.*\n +but other values of share and overlap are not ruled out\n/,
  );
  const plan = { factors: { rows: 2 }, storage: "registers", dsps: 0, slowLoops: false };
  const points = [estimate({ graph: mvp, target: "ice40up", plan })];
  expect(describe("pareto", { points, complete: true, outsideProof })).toMatch(
    /block RAMs +DSPs.*\n.* rows=2 cols=1; storage registers; loops may rest false; most DSPs 0\n\nOther values of share and/,
  );
});

test("the library tells of the first plan, stops with it, and still takes an index as its second argument", () => {
  const reports = [];
  const stopped = optimize(
    { graph: product(60), constraints: { area: 1e9 } },
    { onProgress: (progress) => reports.push(progress), shouldStop: () => reports.some(({ best }) => best) },
  );
  expect(stopped.optimal).toBe(false);
  expect(stopped.diagnostics.map(({ code }) => code)).toContain("stopped");
  expect(stopped.estimate.latencyNs).toBeLessThanOrEqual(reports.find(({ best }) => best).best.latencyNs);
  expect([mvp, mvp].map(pareto)).toEqual([1, 2].map(() => pareto(mvp, { onProgress() {}, shouldStop: () => false })));
});
