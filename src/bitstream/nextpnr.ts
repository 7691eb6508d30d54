import { sure } from "../model/support/collections.js";
import { quote, refuse } from "../model/support/diagnostic.js";
import type { Site } from "../place/die.js";
import { KINDS, type Netlist, netlistOf, type PackedCell } from "../place/netlist.js";
import type { Part } from "./parts.js";
import type { Scratch } from "./tools.js";

// nextpnr: its packer, its own placer and its router. Its scripts are fixed texts, and take their data from JSON files.

export const [NETLIST_FILE, PINS_FILE] = ["netlist.json", "pins.pcf"];

const DESCRIBE_DIE = `import json
sites, rows = [], {}
for bel in ctx.getBels():
    kind, place = ctx.getBelType(bel), ctx.getBelLocation(bel)
    network = int(ctx.getBelPinWire(bel, "GLOBAL_BUFFER_OUTPUT")[-1]) if kind == "SB_GB" else None
    sites.append([bel, kind, place.x, place.y, place.z, network])
    if kind in PORTS and kind not in rows:
        tiles = {port: ctx.getBelPinWire(bel, port).split("/")[1] for port in PORTS[kind]}
        rows[kind] = {port: int(tile[1:]) - place.y for port, tile in tiles.items()}
with open("die.json", "w") as file:
    json.dump({"sites": sites, "rows": rows}, file)
`;

const bits = (widths: Readonly<Record<string, number>>): string[] =>
  Object.entries(widths).flatMap(([name, width]) => Array.from({ length: width }, (_, bit) => `${name}_${bit}`));

const BLOCK_PORTS = {
  ICESTORM_RAM: ["RE", "WE", "RCLKE", "WCLKE", ...bits({ RDATA: 16, WDATA: 16, MASK: 16, RADDR: 11, WADDR: 11 })],
  ICESTORM_DSP: bits({ A: 16, B: 16, C: 16, D: 16, O: 32 }),
  ICESTORM_SPRAM: bits({ ADDRESS: 14, DATAIN: 16, DATAOUT: 16 }),
};

const BIND = `import json
with open("defactor.sites.json") as file:
    sites = dict(json.load(file))
for name, cell in ctx.cells:
    if not cell.bel:
        ctx.bindBel(sites[name], cell, STRENGTH_USER)
`;

const TELL = `import json
with open("nextpnr.sites.json", "w") as file:
    json.dump([[name, cell.bel] for name, cell in ctx.cells], file)
`;

export const PLACERS = ["defactor", "nextpnr"] as const;
export type Placer = (typeof PLACERS)[number];

/** Each cell's name, with that of its site. */
export type Sites = readonly (readonly [cell: string, site: string])[];

export interface Packed {
  readonly netlist: Netlist;
  readonly sites: readonly Site[];
  readonly portRows: ReadonlyMap<string, number>;
}

interface DieFile {
  readonly sites: readonly (readonly [
    name: string,
    type: string,
    x: number,
    y: number,
    z: number,
    network: number | null,
  ])[];
  readonly rows: Readonly<Record<string, Readonly<Record<string, number>>>>;
}

export interface Routing {
  readonly seed: number;
  /** Ours. Without them nextpnr places, and `onPlaced` is told of its own before it routes. */
  readonly sites?: Sites | undefined;
  onPlaced?(sites: Sites): void;
}

/** Tells whether a line shows progress. A router that is stuck goes on printing, but has hardly fewer wires left. */
export function progressWatcher(): (line: string) => boolean {
  let fewest = Infinity;
  return (line) => {
    const left = /^Info: +\d+ \|.*\|.*\| +(\d+)\|/.exec(line)?.[1];
    if (left === undefined) return true;
    const isFewer = Number(left) < 0.9 * fewest;
    if (isFewer) fewest = Number(left);
    return isFewer;
  };
}

export class Nextpnr {
  private readonly args: readonly string[];

  /** `patience` is how many seconds it may go without progress. */
  constructor(
    private readonly scratch: Scratch,
    part: Part,
    private readonly patience: number,
  ) {
    this.args = [`--${part.device.toLowerCase()}`, "--package", part.package.toLowerCase(), "--json", NETLIST_FILE];
  }

  private json<T>(name: string): T {
    return JSON.parse(this.scratch.readText(name));
  }

  async pack(): Promise<Packed> {
    this.scratch.write("die.py", `PORTS = ${JSON.stringify(BLOCK_PORTS)}\n${DESCRIBE_DIE}`);
    await this.scratch.run({
      tool: "nextpnr-ice40",
      args: [...this.args, "--pack-only", "--pre-pack", "die.py", "--write", "packed.json"],
      failing: "nextpnr could not pack the design into logic cells",
      watch: { seconds: this.patience, isProgress: () => true },
    });
    const { modules } = this.json<{ modules: Record<string, { cells: Record<string, PackedCell> }> }>("packed.json");
    const { cells } = sure(Object.values(modules)[0]);
    for (const [name, { type }] of Object.entries(cells))
      if (!KINDS.has(type))
        refuse("tool-failed", "", `The cell ${quote(name)} is an ${type}, which a build cannot place.`, {
          hint: "Put it round the design, in a flow of your own.",
        });
    const { sites, rows } = this.json<DieFile>("die.json");
    return {
      netlist: netlistOf(cells),
      sites: sites.flatMap(([name, type, x, y, z, network]) => {
        const kind = KINDS.get(type);
        return kind ? [{ name, kind, x, y, z, network: network ?? undefined }] : [];
      }),
      portRows: new Map(
        Object.entries(rows).flatMap(([type, ports]) =>
          Object.entries(ports).map(([port, row]) => [`${KINDS.get(type)} ${port}`, row]),
        ),
      ),
    };
  }

  /** Gives the name of the file that it wrote. */
  async route({ seed, sites, onPlaced }: Routing): Promise<string> {
    const placer: Placer = sites ? "defactor" : "nextpnr";
    if (sites) this.scratch.write("defactor.sites.json", JSON.stringify(sites));
    this.scratch.write(`${placer}.py`, sites ? BIND : TELL);
    const isProgress = progressWatcher();
    const files = ["--pcf", PINS_FILE, "--pre-route", `${placer}.py`, "--asc", `${placer}.asc`];
    const hear = (line: string): boolean => {
      if (!sites && line.startsWith("Info: Routing..")) onPlaced?.(this.json("nextpnr.sites.json"));
      return isProgress(line);
    };
    await this.scratch.run({
      tool: "nextpnr-ice40",
      args: [...this.args, ...files, "--seed", String(seed), "--timing-allow-fail", ...(sites ? ["--no-place"] : [])],
      failing: sites ? "nextpnr could not route the design" : "nextpnr could not place and route the design",
      watch: { seconds: this.patience, isProgress: hear },
    });
    return `${placer}.asc`;
  }
}
