import { groupBy } from "../model/support/collections.js";

// A device's tiles and sites. Both are numbers, so that the way from one tile to another is their difference.

export type SiteKind = "logic" | "ram" | "dsp" | "spram" | "pad" | "buffer";

export const SITES_PER_TILE = 8;
/** More than twice the width of any die, so that a difference of tiles tells its dx and dy. */
export const ROW = 128;

export const tileAt = (x: number, y: number): number => y * ROW + x;
export const xOf = (tile: number): number => tile % ROW;
export const yOf = (tile: number): number => Math.floor(tile / ROW);
export const tileOf = (site: number): number => site >> 3;
export const siteAt = (tile: number, z: number): number => tile * SITES_PER_TILE + z;

export const distance = (a: number, b: number): number => Math.abs(xOf(a) - xOf(b)) + Math.abs(yOf(a) - yOf(b));

/** Tiles, with both corners included. */
export interface Rectangle {
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
}

export function isInside({ x0, y0, x1, y1 }: Rectangle, tile: number): boolean {
  const [x, y] = [xOf(tile), yOf(tile)];
  return x >= x0 && x <= x1 && y >= y0 && y <= y1;
}

export interface Site {
  /** As nextpnr calls it. */
  readonly name: string;
  readonly kind: SiteKind;
  readonly x: number;
  readonly y: number;
  readonly z: number;
  /** Of a buffer: its global network. Only an even one reaches resets, and only an odd one enables. */
  readonly network?: number | undefined;
}

export const numberOf = ({ x, y, z }: Site): number => siteAt(tileAt(x, y), z);

export class Die {
  readonly width: number;
  readonly height: number;
  /** By their numbers. */
  readonly sites: (Site | undefined)[];
  private readonly byKind: Map<SiteKind, Site[]>;

  /** `portRows` tells, for a block that is several tiles high, how many rows above its site a port lies. */
  constructor(
    sites: readonly Site[],
    readonly portRows: ReadonlyMap<string, number>,
  ) {
    this.width = 1 + Math.max(...sites.map(({ x }) => x));
    this.height = 1 + Math.max(...sites.map(({ y }) => y));
    this.sites = Array.from({ length: siteAt(tileAt(0, this.height), 0) });
    for (const site of sites) this.sites[numberOf(site)] = site;
    this.byKind = groupBy(sites, ({ kind }) => kind);
  }

  sitesOf(kind: SiteKind): readonly Site[] {
    return this.byKind.get(kind) ?? [];
  }
}
