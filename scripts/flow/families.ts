import { sumOf, sure } from "../../src/model/support/collections.js";

// How the open tools build each target, and how their cells count. docs/devices.md has the same in words.

/** What each cell of Yosys's counts for. */
type Counts = Readonly<Record<string, number>>;

export interface Family {
  readonly synthesis: string;
  /** nextpnr's arguments, where it can be run. */
  readonly placer?: string;
  /** So many designs are measured for each that is placed (1). */
  readonly placesOneIn?: number;
  /** The file in Yosys's library that has a model of each cell. */
  readonly models: string;
  readonly luts: Counts;
  readonly blockRams: Counts;
  readonly dsps: Counts;
  readonly sprams?: Counts;
}

const each = (count: number, cells: string): Counts =>
  Object.fromEntries(cells.split(" ").map((cell) => [cell, count]));

const ICE40 = {
  models: "ice40/cells_sim.v",
  luts: { SB_LUT4: 1 },
  blockRams: { SB_RAM40_4K: 1 },
  dsps: { SB_MAC16: 1 },
  sprams: { SB_SPRAM256KA: 1 },
};

export const FAMILIES: ReadonlyMap<string, Family> = new Map<string, Family>([
  ["ice40", { ...ICE40, synthesis: "synth_ice40", placer: "--hx8k --package ct256" }],
  ["ice40up", { ...ICE40, synthesis: "synth_ice40 -dsp -spram", placer: "--up5k --package sg48", placesOneIn: 4 }],
  [
    "ecp5",
    {
      synthesis: "synth_ecp5 -nowidelut",
      models: "ecp5/cells_sim.v",
      luts: { LUT4: 1, CCU2C: 2, TRELLIS_DPR16X4: 6 },
      blockRams: each(1, "DP16KD PDPW16KD"),
      dsps: { MULT18X18D: 1 },
    },
  ],
  [
    "xc7",
    {
      synthesis: "synth_xilinx -family xc7 -flatten -noiopad -nowidelut",
      models: "xilinx/cells_sim.v",
      luts: {
        ...each(1, "LUT1 LUT2 LUT3 LUT4 LUT5 LUT6 SRL16E SRLC32E RAM32X1S RAM64X1S"),
        ...each(2, "RAM32X1D RAM64X1D RAM128X1S"),
        ...each(4, "RAM32M RAM64M RAM128X1D RAM256X1S"),
      },
      blockRams: { RAMB18E1: 1, RAMB36E1: 2 },
      dsps: { DSP48E1: 1 },
    },
  ],
]);

export const familyOf = (target: string): Family => sure(FAMILIES.get(target));

export interface Cells {
  readonly luts: number;
  readonly flipFlops: number;
  readonly blockRams: number;
  readonly dsps: number;
  readonly sprams: number;
}

/** Reads what Yosys's `stat` printed. Newer versions put the count before the cell. */
export function cellsIn(stat: string, family: Family): Cells {
  const lines = [...stat.matchAll(/^ +(?:(\d+) +([A-Z]\w+)|([A-Z]\w+) +(\d+))$/gm)];
  const cells = lines.map(([, before, late, early, after]) => ({
    name: sure(late ?? early),
    count: Number(before ?? after),
  }));
  const total = (counts: Counts = {}): number => sumOf(cells, ({ name, count }) => count * (counts[name] ?? 0));
  return {
    luts: total(family.luts),
    flipFlops: sumOf(cells, ({ name, count }) => (/^(SB_DFF|TRELLIS_FF|FD[RSCP]E)/.test(name) ? count : 0)),
    blockRams: total(family.blockRams),
    dsps: total(family.dsps),
    sprams: total(family.sprams),
  };
}
