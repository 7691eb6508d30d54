import { remember, sure } from "../model/support/collections.js";
import type { Rectangle, SiteKind } from "./die.js";

// The netlist that nextpnr has packed, with what the rules for tiles need to know of each cell.

export interface PackedCell {
  readonly type: string;
  readonly parameters: Readonly<Record<string, string>>;
  readonly port_directions: Readonly<Record<string, string>>;
  readonly connections: Readonly<Record<string, readonly number[]>>;
}

export interface Terminal {
  readonly cell: Cell;
  readonly port: string;
}

export interface Net {
  readonly driver: Terminal;
  readonly sinks: Terminal[];
}

export interface Cell {
  readonly index: number;
  readonly name: string;
  readonly kind: SiteKind;
  readonly inputs: Map<string, Net>;
  readonly outputs: Map<string, Net>;
  /** Whether its outputs come from registers. */
  readonly isClocked: boolean;
  /** The inputs that its lookup table depends on. Others may serve only its carry. */
  readonly reads: readonly string[];
  /** The flip-flops of a tile share their clock, enable and reset. This numbers those sets, from 1. */
  controls: number;
  /** The tracks of a tile that its own inputs take, and those that its controls take. */
  tracks: number;
  controlTracks: number;
  /** The carry chain that it is part of, which starts at the bottom of a tile and goes straight up. */
  chain: Cell[] | undefined;
  /** Of a buffer: the remainder by 2 that its network must have. */
  parity: number | undefined;
  /** The site that it must have, or the tiles that it must stay in. */
  fixed: number | undefined;
  region: Rectangle | undefined;
}

export interface Netlist {
  readonly cells: readonly Cell[];
  readonly nets: readonly Net[];
}

export const KINDS: ReadonlyMap<string, SiteKind> = new Map([
  ["ICESTORM_LC", "logic"],
  ["ICESTORM_RAM", "ram"],
  ["ICESTORM_DSP", "dsp"],
  ["ICESTORM_SPRAM", "spram"],
  ["SB_IO", "pad"],
  ["SB_GB", "buffer"],
]);

export const TABLE_INPUTS = ["I0", "I1", "I2", "I3"];
const CONTROLS = ["CLK", "CEN", "SR"];

export const isGlobal = ({ driver }: Net): boolean => driver.cell.kind === "buffer";
export const isCarry = ({ driver }: Net): boolean => driver.port === "COUT";

const isSet = ({ parameters }: PackedCell, name: string): boolean => parameters[name]?.includes("1") ?? false;

function isClocked(packed: PackedCell, kind: SiteKind): boolean {
  if (kind === "logic") return isSet(packed, "DFF_ENABLE");
  if (kind !== "dsp") return kind === "ram" || kind === "spram";
  const hasRegister = Object.keys(packed.parameters).some((name) => /_REG\d?$/.test(name) && isSet(packed, name));
  return hasRegister || packed.parameters.BOTOUTPUT_SELECT === "01";
}

function readsOf({ parameters: { LUT_INIT = "" } }: PackedCell): string[] {
  const rows = [...LUT_INIT];
  return TABLE_INPUTS.filter((_, bit) => rows.some((value, row) => value !== rows[row ^ (1 << bit)]));
}

function connect(cells: readonly Cell[], packedOf: (cell: Cell) => PackedCell): Net[] {
  const nets = new Map<number, Net>();
  const portsOf = (cell: Cell, direction: string): (readonly [string, number])[] => {
    const { connections, port_directions } = packedOf(cell);
    return Object.keys(connections)
      .sort()
      .flatMap((port) =>
        port_directions[port] === direction ? sure(connections[port]).map((bit) => [port, bit] as const) : [],
      );
  };
  for (const cell of cells)
    for (const [port, bit] of portsOf(cell, "output"))
      cell.outputs.set(
        port,
        remember(nets, bit, () => ({ driver: { cell, port }, sinks: [] })),
      );
  for (const cell of cells)
    for (const [port, bit] of portsOf(cell, "input")) {
      const net = nets.get(bit);
      if (net) cell.inputs.set(port, net);
      net?.sinks.push({ cell, port });
    }
  return [...nets.values()];
}

function chainFrom(first: Cell): void {
  const chain: Cell[] = [];
  for (let cell: Cell | undefined = first; cell; cell = cell.outputs.get("COUT")?.sinks[0]?.cell) {
    chain.push(cell);
    cell.chain = chain;
  }
}

/** Cells are taken in the order of their names, so that the order of the file changes no placement. */
export function netlistOf(packed: Readonly<Record<string, PackedCell>>): Netlist {
  const packedOf = ({ name }: Pick<Cell, "name">): PackedCell => sure(packed[name]);
  const cells = Object.keys(packed)
    .sort()
    .map((name, index): Cell => {
      const kind = sure(KINDS.get(packedOf({ name }).type));
      const wiring = { inputs: new Map(), outputs: new Map(), isClocked: isClocked(packedOf({ name }), kind) };
      const free = { chain: undefined, parity: undefined, fixed: undefined, region: undefined };
      return {
        index,
        name,
        kind,
        ...wiring,
        reads: readsOf(packedOf({ name })),
        controls: 0,
        tracks: 0,
        controlTracks: 0,
        ...free,
      };
    });
  const nets = connect(cells, packedOf);

  const sets = new Map<string, number>();
  for (const cell of cells) {
    const { kind, inputs, outputs } = cell;
    if (kind === "buffer") {
      const ports = [...outputs.values()].flatMap(({ sinks }) => sinks.map(({ port }) => port));
      cell.parity = ports.includes("SR") ? 0 : ports.includes("CEN") ? 1 : undefined;
    }
    if (kind !== "logic") continue;
    cell.tracks = TABLE_INPUTS.filter((port) => inputs.has(port)).length;
    if (isSet(packedOf(cell), "CARRY_ENABLE") && ![...inputs.values()].some(isCarry)) chainFrom(cell);
    if (!cell.isClocked) continue;
    const controls = CONTROLS.map((port) => inputs.get(port));
    const key = `${controls.map((net) => net && `${net.driver.cell.index}.${net.driver.port}`)} ${isSet(packedOf(cell), "NEG_CLK")}`;
    cell.controls = remember(sets, key, () => sets.size + 1);
    cell.controlTracks = controls.filter((net) => net && !isGlobal(net)).length;
  }
  return { cells, nets };
}
