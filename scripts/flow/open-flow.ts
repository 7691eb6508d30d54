import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

// The open synthesis flow of docs/hardware.md: GHDL, Yosys and nextpnr.

export interface Sources {
  readonly top: string;
  readonly files: readonly { readonly name: string; readonly role: string; readonly content: string }[];
}

export interface Placed {
  readonly logicCells: number;
  readonly blockRams: number;
  /** The mean over the seeds. */
  readonly periodNs: number;
}

const execute = promisify(execFile);
const CACHE = new URL("../../build/flow-cache/", import.meta.url);
/** The router sometimes hangs, and then the next seed is tried. */
const ROUTER_MILLISECONDS = 120_000;
const SPARE_SEEDS = 3;

const designFiles = ({ files }: Sources): Sources["files"] =>
  files.filter(({ role }) => role === "library" || role === "design");

/** Runs `work` in a scratch folder that holds the design as Verilog, in d.v. */
async function withVerilog<T>(
  sources: Sources,
  work: (run: (command: string, ...args: string[]) => Promise<string>, folder: string) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), "defactor-flow-"));
  const run = async (command: string, ...args: string[]): Promise<string> => {
    const timeout = command.startsWith("nextpnr") ? ROUTER_MILLISECONDS : 0;
    return (await execute(command, args, { cwd: folder, timeout, maxBuffer: 2 ** 30 })).stdout;
  };
  try {
    const files = designFiles(sources);
    for (const { name, content } of files) await writeFile(join(folder, name), content);
    const verilog = await run(
      "ghdl",
      "--synth",
      "--std=08",
      "--no-formal",
      "--out=verilog",
      ...files.map(({ name }) => name),
      "-e",
      sources.top,
    );
    await writeFile(join(folder, "d.v"), verilog);
    return await work(run, folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export function place(sources: Sources, seeds = 1): Promise<Placed> {
  const { top } = sources;
  return withVerilog(sources, async (run, folder) => {
    await run(
      "yosys",
      "-q",
      "-p",
      `read_verilog d.v; synth_ice40 -top ${top}; check -assert; delete -port ${top}/x:* ${top}/clk %d; write_json d.json`,
    );
    const periods: number[] = [];
    let used: Record<string, { used: number } | undefined> = {};
    for (let seed = 1; periods.length < seeds; seed++) {
      try {
        await run(
          "nextpnr-ice40",
          "--hx8k",
          "--package",
          "ct256",
          "--json",
          "d.json",
          "--seed",
          String(seed),
          "--timing-allow-fail",
          "-q",
          "--report",
          "r.json",
        );
      } catch (error) {
        if (seed >= seeds + SPARE_SEEDS) throw error;
        continue;
      }
      const report = JSON.parse(await readFile(join(folder, "r.json"), "utf8"));
      periods.push(
        1000 / Math.min(...Object.values<{ achieved: number }>(report.fmax).map(({ achieved }) => achieved)),
      );
      used = report.utilization;
    }
    const periodNs = periods.reduce((a, b) => a + b) / periods.length;
    return {
      logicCells: used.ICESTORM_LC?.used ?? 0,
      blockRams: used.ICESTORM_RAM?.used ?? 0,
      periodNs: Math.round(periodNs * 100) / 100,
    };
  });
}

/** Four-input lookup tables by the mapping that comes nearest to the XC4000. */
export function fourInputLuts(sources: Sources): Promise<number> {
  return withVerilog(sources, async (run, folder) => {
    await run(
      "yosys",
      "-q",
      "-p",
      `read_verilog d.v; synth_xilinx -family xcv -flatten -nowidelut -nodsp -noiopad -noclkbuf -nosrl -top ${sources.top}; tee -q -o stat.txt stat`,
    );
    const counts = (await readFile(join(folder, "stat.txt"), "utf8")).matchAll(/^\s+(?:LUT[1-4]|INV)\s+(\d+)/gm);
    return [...counts].reduce((total, [, count]) => total + Number(count), 0);
  });
}

/** The flow is slow and repeatable, so its results are kept under build/ by the text that they came from. */
export async function cached<T>(what: string, sources: Sources, measure: () => Promise<T>): Promise<T> {
  const hash = createHash("sha256")
    .update(JSON.stringify([what, designFiles(sources)]))
    .digest("hex");
  const file = new URL(`${hash}.json`, CACHE);
  const known = await readFile(file, "utf8").catch(() => undefined);
  if (known !== undefined) return JSON.parse(known);
  const result = await measure();
  await mkdir(CACHE, { recursive: true });
  await writeFile(file, JSON.stringify(result));
  return result;
}

/** Maps items with one job for each core. */
export async function inParallel<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, worker));
  return results;
}
