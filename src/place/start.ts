import { at, sure } from "../model/support/collections.js";
import { distance, numberOf, ROW, SITES_PER_TILE, siteAt, tileAt, tileOf, xOf, yOf } from "./die.js";
import type { Cell } from "./netlist.js";
import { NOWHERE, type Placement } from "./placement.js";

// The first placement that keeps the rules: each cell goes as near as it can to the tile that it would like.

/** Thrown where a cell has no site left that it may have. */
export class NoSite extends Error {
  constructor(readonly cell: Cell) {
    super(`No site is left for ${cell.name}.`);
  }
}

/** The site of the cell at a position in a chain that starts in a tile. */
export const chainSite = (tile: number, position: number): number =>
  siteAt(tile + ROW * Math.floor(position / SITES_PER_TILE), position % SITES_PER_TILE);

/** Cells that have the least choice go first. */
const rankOf = ({ fixed, region, chain, parity, controls }: Cell): number =>
  (fixed === undefined ? 0 : 4e6) +
  (region ? 2e6 : 0) +
  2 * (chain?.length ?? 0) +
  Number(parity !== undefined || controls > 0);

/** `isTight` gives up nearness for room: chains are stacked, and no flip-flop opens a tile while one of its sort has a site. */
function fill(placement: Placement, wishes: Int32Array, isTight: boolean): void {
  const { die, netlist } = placement;
  const tiles = [...new Set(die.sitesOf("logic").map(({ x, y }) => tileAt(x, y)))];
  for (const cell of netlist.cells.toSorted((a, b) => rankOf(b) - rankOf(a))) {
    if (placement.siteOf(cell) !== NOWHERE) continue;
    const { chain, kind, controls } = cell;
    const wish = sure(wishes[(chain?.[0] ?? cell).index]);
    let [best, least] = [NOWHERE, Infinity];
    const consider = (site: number, cost: number, fits: (site: number) => boolean): void => {
      if (cost < least && fits(site)) [best, least] = [site, cost];
    };
    const admits = (site: number): boolean => placement.admits(cell, site);
    const admitsChain = (site: number): boolean =>
      sure(chain).every((one, position) => placement.admits(one, chainSite(tileOf(site), position)));
    if (kind !== "logic")
      for (const site of die.sitesOf(kind).map(numberOf)) consider(site, distance(tileOf(site), wish), admits);
    else if (chain)
      for (const tile of tiles)
        consider(siteAt(tile, 0), isTight ? xOf(tile) * ROW + yOf(tile) : distance(tile, wish), admitsChain);
    else
      for (const tile of tiles) {
        const opens = controls > 0 && placement.controlsIn(tile) === 0;
        const site = placement.freeSiteIn(tile);
        if (site !== NOWHERE) consider(site, distance(tile, wish) + (opens ? (isTight ? ROW : 2) : 0), admits);
      }
    if (best === NOWHERE) throw new NoSite(cell);
    if (!chain) placement.put(cell, best);
    else for (const position of chain.keys()) placement.put(at(chain, position), chainSite(tileOf(best), position));
  }
}

export function start(placement: Placement, wishes: Int32Array): void {
  try {
    fill(placement, wishes, false);
  } catch (error) {
    if (!(error instanceof NoSite)) throw error;
    placement.clear();
    fill(placement, wishes, true);
  }
}
