import { setImmediate } from "node:timers/promises";
import { sure } from "../model/support/collections.js";
import { type Diagnostic, quote, refuse, warning } from "../model/support/diagnostic.js";
import type { Method } from "../place/anneal.js";
import { CONGESTED, worstDemand } from "../place/demand.js";
import { Die, numberOf, type Rectangle, type SiteKind } from "../place/die.js";
import type { Cell, Netlist } from "../place/netlist.js";
import { type Placing, place, sketch } from "../place/place.js";
import { Placement } from "../place/placement.js";
import { NoSite } from "../place/start.js";
import { longestPaths, type Path } from "./icestorm.js";
import { NETLIST_FILE, Nextpnr, PINS_FILE, type Placer, type Routing, type Sites } from "./nextpnr.js";
import { ownersOf } from "./owners.js";
import type { Part } from "./parts.js";
import { type Line, pcfText } from "./pcf.js";
import { Pinout } from "./pinout.js";
import type { Pin } from "./pins.js";
import { confine, type Regions } from "./regions.js";
import { type Scratch, ToolFailure } from "./tools.js";

// One design, from its Verilog to its routing.

export interface Source {
  readonly name: string;
  readonly content: string;
}

export interface Subject {
  readonly top: string;
  readonly clock: string;
  readonly sources: readonly Source[];
  /** The frontier of each signal, or null for the root. */
  readonly frontiers: ReadonlyMap<string, string | null>;
}

export type Stage = "synthesis" | "pins" | "placement" | "routing";

export interface Setup {
  readonly part: Part;
  readonly pins: readonly Pin[];
  readonly pcf: readonly Line[] | undefined;
  readonly regions: Regions;
  readonly patience: number;
  /** `part` is how much of the stage is done, where that is known. */
  onStage(stage: Stage, part?: number): void;
  onWarning(warning: Diagnostic): void;
}

export interface Routed {
  readonly placer: Placer;
  readonly placement: Placement;
  readonly file: string;
  readonly path: Path;
  readonly withPinsNs: number;
}

const NOUNS = { logic: "logic cells", ram: "block RAMs", dsp: "DSP blocks", spram: "single-port RAMs" };

/** The design needs more of something than the die has, or than can be placed and routed. */
export class Overfull extends Error {
  constructor(
    readonly kind: keyof typeof NOUNS,
    readonly needed: number,
    readonly available: number,
    why = "",
  ) {
    super(`It takes ${needed} of the ${available} ${NOUNS[kind]}${why && `, and ${why}`}.`);
  }
}

/** If a design that takes less of the logic is not routed, a smaller one is no remedy. */
const CROWDED = 0.7;
/** Pins do not change with the seed, so that a board need not. */
const PINS_SEED = 1;
const ROUTER_TRIES = 2;
const PAUSE_MILLISECONDS = 50;

export const countOf = ({ cells }: Netlist, kind: SiteKind): number =>
  cells.filter((cell) => cell.kind === kind).length;

/** Lets the event loop hear the tools, and an abort, while the placer works. */
async function finished(placing: Placing, signal: AbortSignal, onPart: (part: number) => void): Promise<Placement> {
  for (let due = 0, step = placing.next(); ; step = placing.next()) {
    if (step.done) return step.value;
    if (performance.now() < due) continue;
    onPart(step.value);
    await setImmediate();
    signal.throwIfAborted();
    due = performance.now() + PAUSE_MILLISECONDS;
  }
}

/** A design that is synthesized and packed, and has its pins. */
export class Implementation {
  private constructor(
    private readonly scratch: Scratch,
    private readonly setup: Setup,
    private readonly nextpnr: Nextpnr,
    private readonly die: Die,
    readonly netlist: Netlist,
    readonly owners: ReadonlyMap<Cell, string | null>,
  ) {}

  pcf = "";

  static async of(
    scratch: Scratch,
    setup: Setup,
    { top, clock, sources, frontiers }: Subject,
  ): Promise<Implementation> {
    const { part, pins, onStage, onWarning } = setup;
    onStage("synthesis");
    for (const { name, content } of sources) scratch.write(name, content);
    await scratch.run({
      tool: "yosys",
      args: [
        "-q",
        "-p",
        `read_verilog ${sources.map(({ name }) => name).join(" ")}; ${part.synthesis} -top ${top} -json ${NETLIST_FILE}`,
      ],
      failing: "Yosys could not synthesize the design",
    });
    const nextpnr = new Nextpnr(scratch, part, setup.patience);
    const { netlist, sites, portRows } = await nextpnr.pack();
    const pinout = new Pinout(netlist, pins, setup.pcf, clock);
    pinout.warnings.forEach(onWarning);
    const usable = new Set(pinout.usable.map(({ site }) => site));
    const die = new Die(
      sites.filter((site) => site.kind !== "pad" || usable.has(numberOf(site))),
      portRows,
    );
    for (const kind of ["ram", "dsp", "spram", "logic"] as const)
      if (countOf(netlist, kind) > die.sitesOf(kind).length)
        throw new Overfull(kind, countOf(netlist, kind), die.sitesOf(kind).length);

    const made = new Implementation(scratch, setup, nextpnr, die, netlist, ownersOf(netlist, frontiers));
    confine(made.owners, setup.regions, die);
    const rough = pinout.isWhole
      ? undefined
      : await made.placed("pins", sketch({ die, netlist, delays: part.delays, seed: PINS_SEED }));
    made.pcf = pcfText(
      pinout.settle((pad) => rough?.siteOf(pad)),
      part,
    );
    scratch.write(PINS_FILE, made.pcf);
    return made;
  }

  private async placed(stage: Stage, placing: Placing): Promise<Placement> {
    try {
      return await finished(placing, this.scratch.signal, (part) => this.setup.onStage(stage, part));
    } catch (error) {
      if (!(error instanceof NoSite)) throw error;
      this.refuseIfConfined(error.cell.region);
      throw this.crowded("their flip-flops and carry chains cannot all be placed");
    }
  }

  private crowded(why: string): Overfull {
    return new Overfull("logic", countOf(this.netlist, "logic"), this.die.sitesOf("logic").length, why);
  }

  private refuseIfConfined(region: Rectangle | undefined): void {
    const [frontier] = [...this.setup.regions.given].find(([, own]) => own === region) ?? [];
    if (frontier === undefined) return;
    const cells = this.netlist.cells.filter((cell) => cell.region === region);
    const rows = Math.ceil(Math.max(...cells.map(({ chain }) => chain?.length ?? 1)) / 8);
    const hint = `Make it larger. It must hold ${cells.length} logic cells, at most 8 in a tile, and be at least ${rows} high.`;
    refuse("bad-region", "/regions", `The frontier ${quote(frontier)} does not fit its region.`, { hint });
  }

  private warnIfCongested(placement: Placement): void {
    const { x, y, part } = worstDemand(placement);
    if (part < CONGESTED) return;
    const message = `Wires near the tile ${x},${y} need about ${Math.round(100 * part)}% of the routing there, so routing may be slow or fail.`;
    const hint = "Leave more room, with a lower fill or a larger region or device.";
    this.setup.onWarning(warning("congested", "/constraints/device", message, { hint }));
  }

  /** A router that hangs gets another seed. */
  private async route(routing: Routing): Promise<string> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.nextpnr.route({ ...routing, seed: routing.seed + tries - 1 });
      } catch (error) {
        if (!(error instanceof ToolFailure)) throw error;
        const crowded = this.crowded(`nextpnr gave up: ${error.reason.replace(/\.$/, "")}`);
        if (!error.isStuck || tries === ROUTER_TRIES)
          throw crowded.needed > CROWDED * crowded.available ? crowded : error;
        this.setup.onWarning(
          warning("retried", "", `${error.message} It was started again with the seed ${routing.seed + tries}.`),
        );
      }
    }
  }

  private async timed(placer: Placer, placement: Placement, file: string): Promise<Routed> {
    const [path, { ns: withPinsNs }] = await longestPaths(this.scratch, this.setup.part, file);
    return { placer, placement, file, path, withPinsNs };
  }

  place(seed: number, without?: Method): Promise<Placement> {
    const { die, netlist, setup } = this;
    return this.placed("placement", place({ die, netlist, delays: setup.part.delays, seed, without }));
  }

  async routeOurs(placement: Placement, seed: number): Promise<Routed> {
    this.warnIfCongested(placement);
    this.setup.onStage("routing");
    const sites: Sites = this.netlist.cells.map((cell) => [
      cell.name,
      sure(this.die.sites[placement.siteOf(cell)]).name,
    ]);
    return this.timed("defactor", placement, await this.route({ seed, sites }));
  }

  /** `isAlone` if no other placer is at work, whose stages and warnings would be told instead. */
  async byNextpnr(seed: number, isAlone: boolean): Promise<Routed> {
    const { die, netlist, setup } = this;
    const placement = new Placement(die, netlist);
    const numbers = new Map(die.sites.flatMap((site, number) => (site ? [[site.name, number]] : [])));
    const onPlaced = (sites: Sites): void => {
      const byCell = new Map(sites);
      placement.restore(Int32Array.from(netlist.cells, ({ name }) => sure(numbers.get(sure(byCell.get(name))))));
      if (!isAlone) return;
      this.warnIfCongested(placement);
      setup.onStage("routing");
    };
    if (isAlone) setup.onStage("placement");
    return this.timed("nextpnr", placement, await this.route({ seed, onPlaced }));
  }
}
