import { GENERATED } from "../codegen/files.js";
import type { Part } from "./parts.js";
import { databaseOf } from "./pins.js";
import { type Scratch, ToolFailure } from "./tools.js";

// Project IceStorm's tools, on a routed design in its text form.

export interface Path {
  readonly ns: number;
  /** The tiles of its cells, from its start. */
  readonly tiles: readonly (readonly [x: number, y: number])[];
}

async function longestPath(scratch: Scratch, part: Part, file: string, withPins: boolean): Promise<Path> {
  const failing = "icetime could not time the design";
  const args = ["-d", part.device.toLowerCase(), "-C", databaseOf(part), ...(withPins ? [] : ["-i"]), "-t", file];
  const report = (await scratch.run({ tool: "icetime", args, failing })).join("\n");
  const ns = /^Total path delay: ([\d.]+) ns/m.exec(report)?.[1];
  if (ns === undefined) throw new ToolFailure("it gave no path.", false, failing);
  const cells = report.matchAll(/^ +[a-z]\w*?_(\d+)_(\d+)\w* \((?:LogicCell40|SB_\w+|PRE_IO|ICE_GB)\)/gim);
  return { ns: Number(ns), tiles: [...cells].map(([, x, y]) => [Number(x), Number(y)]) };
}

/** The longest path between registers, and the longest of all. In a design with none of the first, the second stands for both. */
export async function longestPaths(scratch: Scratch, part: Part, file: string): Promise<[inner: Path, any: Path]> {
  const inner = longestPath(scratch, part, file, false).catch((error) => {
    if (!(error instanceof ToolFailure && error.reason.includes("no paths"))) throw error;
  });
  const [between, any] = await Promise.all([inner, longestPath(scratch, part, file, true)]);
  return [between ?? any, any];
}

export async function bitstreamOf(scratch: Scratch, file: string): Promise<Uint8Array> {
  // The comment goes ahead of the configuration, where the device skips it.
  const text = scratch.readText(file);
  scratch.write("final.asc", text.replace(/^\.comment.*/, `$&\n${GENERATED}`));
  await scratch.run({
    tool: "icepack",
    args: ["final.asc", "final.bin"],
    failing: "icepack could not write the bitstream",
  });
  return scratch.read("final.bin");
}
