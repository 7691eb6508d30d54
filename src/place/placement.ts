import { type Die, isInside, SITES_PER_TILE, siteAt, tileOf } from "./die.js";
import type { Cell, Netlist } from "./netlist.js";

/** The local tracks of a logic tile, over which all its inputs come. */
const TRACKS = 32;
export const NOWHERE = -1;

/** Where the cells are. It keeps the device's rules for each tile; a chain's shape is kept by those who move it. */
export class Placement {
  /** By cell. */
  readonly sites: Int32Array;
  /** By site. */
  readonly occupants: (Cell | undefined)[];
  /** By tile. */
  private readonly flipFlops: Int32Array;
  private readonly controls: Int32Array;
  private readonly tracks: Int32Array;

  constructor(
    readonly die: Die,
    readonly netlist: Netlist,
  ) {
    this.sites = new Int32Array(netlist.cells.length).fill(NOWHERE);
    this.occupants = die.sites.map(() => undefined);
    const perTile = (): Int32Array => new Int32Array(die.sites.length / SITES_PER_TILE);
    this.flipFlops = perTile();
    this.controls = perTile();
    this.tracks = perTile();
  }

  siteOf(cell: Cell): number {
    return this.sites[cell.index] as number;
  }

  tileOf(cell: Cell): number {
    return tileOf(this.siteOf(cell));
  }

  /** The set of controls that a tile's flip-flops have, or 0. */
  controlsIn(tile: number): number {
    return this.controls[tile] as number;
  }

  flipFlopsIn(tile: number): number {
    return this.flipFlops[tile] as number;
  }

  /** The lowest free site of a logic tile. */
  freeSiteIn(tile: number): number {
    for (let z = 0; z < SITES_PER_TILE; z++) if (!this.occupants[siteAt(tile, z)]) return siteAt(tile, z);
    return NOWHERE;
  }

  /** Whether a cell may ever be at a site. */
  suits(cell: Cell, number: number): boolean {
    const site = this.die.sites[number];
    return (
      site?.kind === cell.kind &&
      (cell.fixed === undefined || cell.fixed === number) &&
      (cell.region === undefined || isInside(cell.region, tileOf(number))) &&
      (cell.parity === undefined || cell.parity === (site.network ?? 0) % 2)
    );
  }

  private tracksFor(cell: Cell, tile: number): number {
    return cell.tracks + (this.flipFlops[tile] === 0 ? cell.controlTracks : 0);
  }

  /** Whether it may go there now. */
  admits(cell: Cell, site: number): boolean {
    if (!this.suits(cell, site) || this.occupants[site]) return false;
    const tile = tileOf(site);
    const controls = this.controlsIn(tile);
    const isAlike = cell.controls === 0 || controls === 0 || controls === cell.controls;
    return isAlike && (this.tracks[tile] as number) + this.tracksFor(cell, tile) <= TRACKS;
  }

  put(cell: Cell, site: number): void {
    const tile = tileOf(site);
    this.sites[cell.index] = site;
    this.occupants[site] = cell;
    (this.tracks[tile] as number) += this.tracksFor(cell, tile);
    if (cell.controls === 0) return;
    (this.flipFlops[tile] as number)++;
    this.controls[tile] = cell.controls;
  }

  lift(cell: Cell): void {
    const tile = this.tileOf(cell);
    this.occupants[this.siteOf(cell)] = undefined;
    this.sites[cell.index] = NOWHERE;
    if (cell.controls !== 0 && --(this.flipFlops[tile] as number) === 0) this.controls[tile] = 0;
    (this.tracks[tile] as number) -= this.tracksFor(cell, tile);
  }

  clear(): void {
    for (const cell of this.netlist.cells) if (this.siteOf(cell) !== NOWHERE) this.lift(cell);
  }

  /** Puts every cell where it was when `sites` was copied. */
  restore(sites: Int32Array): void {
    this.clear();
    for (const cell of this.netlist.cells) this.put(cell, sites[cell.index] as number);
  }
}
