import { createHash } from "node:crypto";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { at } from "../../src/model/support/collections.js";
import { type Cells, cellsIn, type Family, familyOf } from "./families.js";
import { designFiles, inWorkspace, type Sources, type Workspace } from "./workspace.js";

// The open synthesis flow of docs/hardware.md: GHDL, Yosys and nextpnr.

export interface Packed extends Cells {
  /** As nextpnr packs them. For a family without it, the lookup tables. */
  readonly logicCells: number;
}

export interface Placed extends Packed {
  /** The median over the seeds. */
  readonly periodNs: number;
}

const CACHE = new URL("../../build/flow-cache/", import.meta.url);
/** The router sometimes hangs, and then the next seed is tried. */
const ROUTER_MILLISECONDS = 90_000;
/** A design that fills the device takes longer. */
const FULL_DEVICE_MILLISECONDS = 900_000;
const SPARE_SEEDS = 2;
const ROUTER = "--json d.json --timing-allow-fail -q --report r.json";

async function route(workspace: Workspace, { placer }: Family, more: string[], timeout = ROUTER_MILLISECONDS) {
  await workspace.run("nextpnr-ice40", [...`${placer} ${ROUTER}`.split(" "), ...more], { timeout });
  const { utilization, fmax = {} } = JSON.parse(await workspace.read("r.json"));
  const slowest = Math.min(...Object.values<{ achieved: number }>(fmax).map(({ achieved }) => achieved));
  return { logicCells: Number(utilization.ICESTORM_LC.used), periodNs: 1000 / slowest };
}

/** Leaves the netlist in d.json, without its ports but the clock, so that one of any width can be placed. */
async function synthesize(workspace: Workspace, family: Family, before = "", yosys?: string): Promise<Cells> {
  const { top } = workspace.sources;
  const netlist = family.placer
    ? `; delete t:$scopeinfo; delete -port ${top}/x:* ${top}/clk %d ${top}/aclk %d; write_json d.json`
    : "";
  await workspace.exportVerilog();
  await workspace.yosys(
    `${before}${family.synthesis} -top ${top}; check -assert; tee -q -o stat.txt stat${netlist}`,
    yosys,
  );
  return cellsIn(await workspace.read("stat.txt"), family);
}

/** The cells of a design, without placing it. `before` is for Yosys to do first. */
export function pack(sources: Sources, target = "ice40", before = "", yosys?: string): Promise<Packed> {
  const family = familyOf(target);
  return inWorkspace(sources, async (workspace) => {
    const cells = await synthesize(workspace, family, before, yosys);
    return {
      ...cells,
      logicCells: family.placer ? (await route(workspace, family, ["--pack-only"])).logicCells : cells.luts,
    };
  });
}

export function place(sources: Sources, seeds = 1, target = "ice40"): Promise<Placed> {
  const family = familyOf(target);
  return inWorkspace(sources, async (workspace) => {
    const cells = await synthesize(workspace, family);
    const routed: Awaited<ReturnType<typeof route>>[] = [];
    for (let seed = 1; routed.length < seeds; seed++) {
      try {
        routed.push(await route(workspace, family, ["--seed", String(seed)]));
      } catch (error) {
        if (seed >= seeds + SPARE_SEEDS) throw error;
      }
    }
    const { logicCells, periodNs } = at(
      routed.sort((a, b) => a.periodNs - b.periodNs),
      seeds >> 1,
    );
    return { ...cells, logicCells, periodNs: Math.round(periodNs * 100) / 100 };
  });
}

/** The flow as a user runs it for the HX8K: the ports take pins, and the first placement counts. */
export function placeWithPins(sources: Sources): Promise<{ logicCells: number; periodNs: number }> {
  const family = familyOf("ice40");
  return inWorkspace(sources, async (workspace) => {
    await workspace.exportVerilog();
    await workspace.yosys(`${family.synthesis} -top ${sources.top} -json d.json`);
    return route(workspace, family, [], FULL_DEVICE_MILLISECONDS);
  });
}

/** Four-input lookup tables by the mapping that comes nearest to the XC4000. */
export function fourInputLuts(sources: Sources): Promise<number> {
  return inWorkspace(sources, async (workspace) => {
    await workspace.exportVerilog();
    await workspace.yosys(
      `synth_xilinx -family xcv -flatten -nowidelut -nodsp -noiopad -noclkbuf -nosrl -top ${sources.top}; tee -q -o stat.txt stat`,
    );
    const counts = (await workspace.read("stat.txt")).matchAll(/^\s+(?:LUT[1-4]|INV)\s+(\d+)/gm);
    return [...counts].reduce((total, [, count]) => total + Number(count), 0);
  });
}

/** The flow is slow and repeatable, so its results are kept under build/ by the text that they came from. */
export async function cached<T>(what: string, sources: Sources, measure: () => Promise<T>): Promise<T> {
  const code = designFiles(sources).map(({ content }) => content.replace(/\s*(--|\/\/).*/g, ""));
  const file = new URL(
    `${createHash("sha256")
      .update(JSON.stringify([what, code]))
      .digest("hex")}.json`,
    CACHE,
  );
  const known = await readFile(file, "utf8").catch(() => undefined);
  if (known !== undefined) return JSON.parse(known);
  const result = await measure();
  await mkdir(CACHE, { recursive: true });
  await writeFile(file, JSON.stringify(result));
  return result;
}
