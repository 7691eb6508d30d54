import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { runBitstream } from "../../scripts/flow/bitstream.js";
import { progressWatcher } from "../../src/bitstream/nextpnr.js";
import { build } from "../../src/index.js";
import { example } from "../support/cases.js";
import { scratch } from "../support/harness.js";
import { CALLER } from "../support/nodes.js";
import { ON_HX1K, pathWith } from "./support.js";

afterEach(() => vi.unstubAllEnvs());

const codesOf = ({ diagnostics = [] }) => diagnostics.map(({ code }) => code);
const refusalOf = (building) =>
  building.then(
    () => expect.unreachable(),
    ({ diagnostics }) => diagnostics[0],
  );

function unpacked({ bitstream }) {
  const file = join(scratch(), "d.bin");
  writeFileSync(file, bitstream);
  execFileSync("iceunpack", [file, `${file}.asc`]);
  return `${file}.asc`;
}

test("a build is no slower than nextpnr's own, has its pins, and gives icetime's period", async () => {
  const stages = new Set();
  const both = await build(ON_HX1K, { seed: 3, onProgress: ({ stage }) => stages.add(stage) });
  const theirs = await build(ON_HX1K, { seed: 3, placer: "nextpnr" });
  expect(theirs.placed.placer).toBe("nextpnr");
  expect(both.placed.periodNs).toBeLessThanOrEqual(theirs.placed.periodNs);
  expect(both.pcf).toBe(theirs.pcf);
  expect([...stages]).toEqual(["search", "synthesis", "pins", "placement", "routing"]);
  expect(String(execFileSync("icetime", ["-d", "hx1k", "-i", unpacked(both)]))).toContain(
    `${both.placed.periodNs.toFixed(2)} ns`,
  );
  expect(both.floorplan).toMatch(/>count: [1-9].*<polyline|<polyline[\s\S]*>count: [1-9]/);

  const again = await build(ON_HX1K, { seed: 3, pcf: both.pcf });
  expect(Buffer.compare(again.bitstream, both.bitstream)).toBe(0);
});

test("the pins of a board's file are kept, and the others keep clear of them", async () => {
  const pcf =
    "set_io clk 21\r\nset_io -pullup yes rst 44 # a button\r\nset_io -nowarn LED 99\r\nset_io x_tdatta[0] 45\r\nset_frequency clk 12\r\n";
  const built = await build(ON_HX1K, { pcf, placer: "defactor" });
  expect(built.pcf).toMatch(/^set_io clk 21$[\s\S]*^set_io -pullup yes rst 44$/m);
  expect(built.pcf).not.toMatch(/ (99|45)$/m);
  expect(built.diagnostics).toMatchObject([
    { code: "ignored", line: 4, hint: expect.stringContaining("x_tdata[0]") },
    { code: "pins-chosen" },
  ]);
  expect(await runBitstream(built)).toMatch(/^PASS/m);
});

test("the logic of frontiers stays in their regions", async () => {
  const [free, confined] = [
    await build(ON_HX1K, { placer: "defactor" }),
    await build(ON_HX1K, { regions: { count: [1, 1, 2, 6], divide: [11, 16, 12, 11] } }),
  ];
  const cellsIn = (built, isInside) =>
    [...String(execFileSync("icebox_explain", [unpacked(built)])).matchAll(/^\.logic_tile (\d+) (\d+)\n((?:.+\n)*)/gm)]
      .filter(([, x, y]) => isInside(Number(x), Number(y)))
      .flatMap(([, , , lines]) => lines.match(/^LC_/gm) ?? []).length;
  const sizeOf = (frontier) => Number(new RegExp(`>${frontier}: (\\d+)`).exec(confined.floorplan)[1]);
  const corners = (built) => [cellsIn(built, (x, y) => x <= 2 && y <= 6), cellsIn(built, (x, y) => x >= 11 && y >= 11)];
  const holdsBoth = ([low, high]) => low >= sizeOf("count") && high >= sizeOf("divide");
  expect([holdsBoth(corners(free)), holdsBoth(corners(confined))]).toEqual([false, true]);
});

test("a design without a path between registers has the period of its pins", async () => {
  const nodes = [
    { id: "three", kind: "const", value: 3 },
    { id: "y", kind: "output", in: ["three"], type: "u4" },
  ];
  const { placed } = await build({
    graph: { name: "fixed", nodes },
    constraints: { device: "HX1K" },
    search: { interface: "axi" },
  });
  expect(placed.periodNs).toBeGreaterThan(1);
  expect(placed.periodNs).toBe(placed.withPinsNs);
});

/** The first so many designs are told to be far slower than they are. */
const slowAtFirst = (calls: number) =>
  pathWith(
    "icetime",
    `echo >> $HERE/calls; if [ $(wc -l < $HERE/calls) -le ${calls} ]; then echo "Total path delay: 16.50 ns"; else exec $REAL "$@"; fi`,
  ).PATH;
const FIR = { graph: example("fir"), constraints: { device: "HX1K", clockNs: 15, cycles: 30 }, search: { effort: 3 } };

test("a design that misses its clock is planned again for a tighter one", async () => {
  vi.stubEnv("PATH", slowAtFirst(2));
  const built = await build(FIR, { placer: "nextpnr" });
  const [first, second] = built.placed.attempts;
  expect(first).toMatchObject({ plan: { clockNs: 15 }, measured: { periodNs: 16.5 } });
  expect(second.plan.clockNs).toBeLessThan((15 * 15) / 16.5);
  expect(built).toMatchObject({ plan: second.plan, placed: { meetsLimits: true, periodNs: second.measured.periodNs } });
  expect(codesOf(built)).toEqual(["retried"]);
});

test("if no plan meets it, the nearest is kept and says so", async () => {
  vi.stubEnv("PATH", slowAtFirst(100));
  const built = await build({ ...ON_HX1K, constraints: { device: "HX1K", clockNs: 8 } }, { placer: "nextpnr" });
  expect(built.placed).toMatchObject({ meetsLimits: false, periodNs: 16.5 });
  expect(codesOf(built)).toContain("missed-limit");
});

test("a design that does not fit is planned again for fewer blocks", async () => {
  // This target promises an HX1K more block RAMs than its 16.
  const target = JSON.parse(readFileSync("targets/ice40.json", "utf8"));
  target.devices[0].blockRams = 32;
  const graph = {
    name: "lines",
    nodes: [
      { id: "x", kind: "input", type: "u8" },
      { id: "long", kind: "delay", in: ["x"], type: "u8", depth: 8192 },
      { id: "short", kind: "delay", in: ["long"], type: "u8", depth: 24 },
      { id: "y", kind: "output", in: ["short"], type: "u8" },
    ],
  };
  const { placed } = await build(
    { graph, target, constraints: { device: "HX1K", interval: 1 } },
    { placer: "nextpnr" },
  );
  expect(placed.attempts[0].outcome).toBe("It takes 17 of the 16 block RAMs.");
  expect(placed).toMatchObject({ blockRams: 16, meetsLimits: true });
});

const hanging = (when: string) =>
  pathWith("nextpnr-ice40", `case "$*" in ${when}) sleep 1000;; esac; exec $REAL "$@"`).PATH;

test("a router that hangs gets another seed, and then the other placer's design is taken", async () => {
  vi.stubEnv("PATH", hanging("*--no-place*"));
  const built = await build(ON_HX1K, { patience: 4 });
  expect(built.placed.placer).toBe("nextpnr");
  expect(built.diagnostics.map(({ message }) => message)).toEqual([
    expect.stringMatching(/no progress for 4 s.*seed 2/),
    expect.stringMatching(/nextpnr was taken/),
  ]);
});

test("a router that prints, but gets nowhere, makes no progress", () => {
  const isProgress = progressWatcher();
  const lines = [900, 400, 395, 420, 380, 100].map(
    (left) => `Info:       1000 |       99        900 |   99   900 |       ${left}|       0.04       0.04|`,
  );
  expect(lines.map(isProgress)).toEqual([true, true, false, false, false, true]);
});

test("an abort ends the tools and leaves no folder", async () => {
  const [folder, controller] = [scratch(), new AbortController()];
  vi.stubEnv("PATH", hanging("*--asc*"));
  vi.stubEnv("TMPDIR", folder);
  const onProgress = ({ stage }) => stage === "routing" && setTimeout(() => controller.abort(new Error("enough")), 100);
  await expect(build(ON_HX1K, { signal: controller.signal, onProgress })).rejects.toThrow("enough");
  expect(readdirSync(folder)).toEqual([]);
});

test.each([
  [{ constraints: {} }, {}, "missing-key", /HX1K, HX4K/],
  [{ constraints: { device: "LFE5U-25F" } }, {}, "unknown-device", /no bitstream/],
  [{}, { package: "ct256" }, "unknown-device", /TQ144.* not in "CT256"/],
  [{ constraints: { device: "ice40hx1k-vq100" } }, { package: "tq144" }, "unknown-device", /VQ100, and not/],
  [{}, { seed: 1.5 }, "wrong-value", /seed/],
  [{}, { plaser: "nextpnr" }, "unknown-key", /placer/],
  [{}, { pcf: "\nset_io clk Z9" }, "bad-pins", /no pin "Z9".*"line":2/],
  [{}, { pcf: "set_location clk 21" }, "bad-pins", /no command/],
  [{}, { pcf: "set_io clk 21\nset_io rst 21" }, "bad-pins", /already taken, in line 1/],
  [{}, { regions: { cuont: [1, 1, 4, 4] } }, "unknown-frontier", /Did you mean/],
  [{}, { regions: { count: [1, 1, 4, 4] }, placer: "nextpnr" }, "conflicting-options", /region/],
  [{}, { regions: { count: [1, 1, 40, 4] } }, "bad-region", /13,17/],
  [{}, { regions: { count: [3, 1, 3, 4] } }, "bad-region", /does not fit/],
])("%j with %j is refused as %s", async (more, options, code, words) => {
  const fault = await refusalOf(build({ ...ON_HX1K, ...more }, options));
  expect(fault.code).toBe(code);
  expect(JSON.stringify(fault).replaceAll("\\", "")).toMatch(words);
});

test("a user's operator needs its Verilog, and a fault in that is told with its line", async () => {
  const [operator] = CALLER.operators;
  const graph = { ...CALLER, operators: [{ ...operator, cost: { ice40: { luts: 8, delayNs: 2 } } }] };
  const request = { graph, constraints: { device: "HX1K" } };
  expect(await refusalOf(build(request))).toMatchObject({
    code: "missing-key",
    message: expect.stringContaining(operator.name),
  });
  expect(await refusalOf(build(request, { operatorSources: ["\nmodule ;"] }))).toMatchObject({
    code: "tool-failed",
    message: expect.stringMatching(/^Yosys could not synthesize the design: operator-source-1\.v:2: syntax error/),
  });
});
