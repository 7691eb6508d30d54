import { readFileSync } from "node:fs";
import { remember } from "../model/support/collections.js";

// The generic units in vhdl/ that designs and benches are made of. Each design gets its own copy, under its own prefix.
// They avoid all that GHDL 2.0 exports wrongly to Verilog: see docs/hardware.md.

export const LIBRARY_PARTS = ["functions", "rotator", "fork", "join", "delay", "ram", "lut_ram", "rom"] as const;
export const BENCH_PARTS = ["pacing", "source", "sink", "sequencer"] as const;

export type LibraryPart = (typeof LIBRARY_PARTS)[number];

const texts = new Map<string, string>();

export function partText(part: LibraryPart | (typeof BENCH_PARTS)[number], prefix: string): string {
  const read = (): string =>
    readFileSync(new URL(`../../vhdl/${part}.vhd`, import.meta.url), "utf8").replaceAll("\r\n", "\n");
  return remember(texts, part, read).replaceAll("PREFIX_", prefix);
}
