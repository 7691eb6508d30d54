import { readFileSync } from "node:fs";
import { type GraphDocument, type Plan, synthesize, verilog, vhdl } from "../../src/index.js";
import { sumOf, sure, times } from "../../src/model/support/collections.js";
import { pack, placeWithPins } from "../flow/open-flow.js";
import { runBench } from "../flow/simulators.js";
import { inParallel, inWorkspace } from "../flow/workspace.js";
import { check, printTable } from "./report.js";

// The figures of docs/external.md.

const example = (name: string): string =>
  readFileSync(new URL(`../../examples/external/${name}`, import.meta.url), "utf8");

export const dericheOf = (side: number): GraphDocument =>
  JSON.parse(example("deriche512.json").replace(/\b51[12]\b/g, (length) => String(side + Number(length) - 512)));

const LATENCY = 16;
const turnOf = (degrees: number) => {
  const scaled = (part: (angle: number) => number): number => Math.round(256 * part((degrees * Math.PI) / 180));
  return { sine: scaled(Math.sin), cosine: scaled(Math.cos) };
};

/**
 * The cycles of a rotation behind a direct-mapped cache that has no overhead at all: one for each pixel that is loaded
 * and each that is made, and for each miss the latency and its line.
 */
export function directMapped(side: number, words: number, line: number, degrees: number): number {
  const [{ sine, cosine }, half] = [turnOf(degrees), side / 2];
  const held = new Map<number, number>();
  let misses = 0;
  for (let y = -half; y < half; y++) {
    for (let x = -half; x < half; x++) {
      const [u, v] = [half + ((x * cosine - y * sine) >> 8), half + ((x * sine + y * cosine) >> 8)];
      const wanted = Math.floor((v * side + u) / line);
      if (Math.min(u, v) < 0 || Math.max(u, v) >= side || held.get(wanted % (words / line)) === wanted) continue;
      held.set(wanted % (words / line), wanted);
      misses++;
    }
  }
  return 2 * side * side + misses * (LATENCY + line);
}

/** The same over some angles, for the length of line that does best on them. */
export function bestDirectMapped(
  side: number,
  words: number,
  angles: readonly number[],
): { line: number; cycles: number } {
  const totals = [4, 8, 16, 32, 64].map((line) => ({
    line,
    cycles: sumOf(angles, (angle) => directMapped(side, words, line, angle)),
  }));
  return sure(totals.sort((a, b) => a.cycles - b.cycles)[0]);
}

/** What the generated bench measures for a frame at each angle, in all, and the words of the design's cache. */
export async function rotate(
  side: number,
  angles: readonly number[],
  plan: Plan = {},
): Promise<{ cycles: number; words: number }> {
  const image = times(side, (y) => times(side, (x) => (7 * x + 13 * y + x * y) % 256));
  const turns = angles.map(turnOf);
  const design = verilog({
    source: `#define N ${side}\n${example("rotate.c")}`,
    target: "ice40",
    plan: { elementsPerBeat: 1, storage: { image: "external" }, memoryLatency: LATENCY, ...plan },
    inputs: {
      image: angles.map(() => image),
      sine: turns.map(({ sine }) => sine),
      cosine: turns.map(({ cosine }) => cosine),
    },
  });
  const caches = sure(design.estimate).memories.filter(({ kind }) => kind === "cache");
  const { taken } = await inWorkspace(design, (workspace) => runBench(workspace, "verilator"));
  return { cycles: sure(taken), words: Math.max(...caches.map(({ words }) => words)) };
}

async function reportRotation(side: number): Promise<void> {
  const angles = times(7, (turn) => 15 * turn);
  const own = await inParallel(angles, (angle) => rotate(side, [angle]));
  const { words } = sure(own[0]);
  const best = bestDirectMapped(side, words, angles);
  const total = sumOf(own, ({ cycles }) => cycles);
  const perPixel = (cycles: number): string => (cycles / side ** 2).toFixed(1);
  printTable(
    `Cycles a pixel, rotating ${side} by ${side} with a cache of ${words}`,
    ["Degrees", ...angles.map(String), "mean"],
    [
      ["tiles", ...own.map(({ cycles }) => perPixel(cycles)), perPixel(total / angles.length)],
      [
        `direct-mapped, lines of ${best.line}`,
        ...angles.map((angle) => perPixel(directMapped(side, words, best.line, angle))),
        perPixel(best.cycles / angles.length),
      ],
    ],
  );
  check("cycles against a direct-mapped cache", total / best.cycles, 2 / 3);
}

async function reportDeriche(): Promise<void> {
  const search = { external: true };
  const large = synthesize({
    graph: dericheOf(512),
    constraints: { device: "LFE5U-25F", intervalNs: 40e6 },
    search,
    language: "verilog",
  });
  const small = synthesize({
    graph: dericheOf(128),
    constraints: { device: "HX8K" },
    search,
    language: "verilog",
    steps: 1,
  });
  const inVhdl = vhdl({ graph: dericheOf(128), target: "ice40", plan: small.plan, steps: 1 });
  const [packed, placed] = [await pack(large, "ecp5"), await placeWithPins(small)];
  await inParallel([small, inVhdl], (design) => inWorkspace(design, runBench));
  const row = ({ estimate: { area, interval, periodNs, intervalNs, external } }: typeof large) => [
    area.total,
    area.blockRams,
    interval,
    periodNs,
    (intervalNs / 1e6).toFixed(2),
    sure(external).bytesPerStep,
  ];
  printTable(
    "Deriche's filter",
    ["Frame", "Estimated area", "Block RAMs", "Interval", "Period", "ms a frame", "Bytes a frame", "By the open flow"],
    [
      ["512 on LFE5U-25F", ...row(large), `${packed.luts} LUTs, ${packed.blockRams} blocks`],
      ["128 on HX8K", ...row(small), `${placed.logicCells} cells, ${placed.periodNs.toFixed(1)} ns`],
    ],
  );
}

export async function reportExternal(): Promise<void> {
  await reportDeriche();
  for (const side of [128, 256]) await reportRotation(side);
}
