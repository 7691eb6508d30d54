import { at } from "../model/support/collections.js";
import type { Random } from "../model/support/random.js";
import { numberOf, ROW, SITES_PER_TILE, siteAt, tileAt, tileOf, xOf, yOf } from "./die.js";
import type { Cell, Net } from "./netlist.js";
import { NOWHERE, type Placement } from "./placement.js";
import { chainSite } from "./start.js";
import type { Wires } from "./wires.js";

/** Two whole columns. */
const MOST_MOVED = ROW * SITES_PER_TILE;
const MOST_IN_NET = 6;
/** Chains and late cells settle long before the others, and then only short moves of theirs are kept. */
const SHORT_PERCENT = 30;

/** Tries changes to a placement, and keeps those that cost little enough. Each method tells whether it kept one. */
export class Mover {
  /** How many tiles away a move may go. */
  range = 1;
  /** A move that costs this much more is kept with a chance of 1/e. */
  temperature = 0;
  private readonly cells: Cell[] = [];
  private readonly from = new Int32Array(MOST_MOVED);
  private readonly to = new Int32Array(MOST_MOVED);
  private count = 0;

  /** `aimed` is the percentage of moves that go towards a cell's partner. */
  constructor(
    private readonly placement: Placement,
    private readonly wires: Wires,
    private readonly random: Random,
    private readonly aimed: number,
  ) {}

  private add(cell: Cell, site: number): void {
    this.cells[this.count] = cell;
    this.from[this.count] = this.placement.siteOf(cell);
    this.to[this.count++] = site;
  }

  /** Adds what is at each of two sites, bound for the other. */
  private exchange(a: number, b: number): void {
    const { occupants } = this.placement;
    const [first, second] = [occupants[a], occupants[b]];
    if (first) this.add(first, b);
    if (second) this.add(second, a);
  }

  private isMoving(site: number): boolean {
    for (let index = 0; index < this.count; index++)
      if (this.from[index] === site || this.to[index] === site) return true;
    return false;
  }

  private isAdmitted(count: number): boolean {
    const { placement, cells, from, to } = this;
    for (let index = 0; index < count; index++) placement.lift(cells[index] as Cell);
    let done = 0;
    for (; done < count && placement.admits(cells[done] as Cell, to[done] as number); done++)
      placement.put(cells[done] as Cell, to[done] as number);
    if (done === count) return true;
    while (done-- > 0) placement.lift(cells[done] as Cell);
    for (let index = 0; index < count; index++) placement.put(cells[index] as Cell, from[index] as number);
    return false;
  }

  /** Makes the move that has been gathered, or drops it. */
  private settle(): boolean {
    const { wires, cells, from, to, count, temperature } = this;
    this.count = 0;
    let rise = 0;
    for (let index = 0; index < count; index++)
      rise += wires.move((cells[index] as Cell).index, tileOf(to[index] as number));
    const isCheap = rise <= 0 || (rise < 16 * temperature && this.random.chance(Math.exp(-rise / temperature)));
    if (isCheap && this.isAdmitted(count)) return true;
    for (let index = 0; index < count; index++)
      wires.tiles[(cells[index] as Cell).index] = tileOf(from[index] as number);
    return false;
  }

  private drop(): false {
    this.count = 0;
    return false;
  }

  private isLogic(tile: number): boolean {
    return tile >= 0 && this.placement.die.sites[siteAt(tile, 0)]?.kind === "logic";
  }

  /** Another logic tile for a cell, if the throw finds one: within range, or beside a cell that it has a wire to. */
  private near(cell: Cell): number {
    const { random, placement } = this;
    const { width, height } = placement.die;
    const own = placement.tileOf(cell);
    const roll = random.between(0, 99);
    const tile = roll < this.aimed ? this.wires.partnerOf(cell.index, random) : own;
    const range = roll < this.aimed + SHORT_PERCENT ? 1 : this.range;
    const x = random.between(Math.max(1, xOf(tile) - range), Math.min(width - 2, xOf(tile) + range));
    const y = random.between(Math.max(1, yOf(tile) - range), Math.min(height - 2, yOf(tile) + range));
    const other = tileAt(x, y);
    return other !== own && this.isLogic(other) ? other : NOWHERE;
  }

  /** A logic cell that is in no chain changes places with what is at a site nearby. */
  cell(cell: Cell): boolean {
    const { placement } = this;
    const tile = this.near(cell);
    if (tile === NOWHERE) return false;
    const controls = placement.controlsIn(tile);
    if (cell.controls !== 0 && controls !== cell.controls && placement.flipFlopsIn(tile) > 1) return false;
    const site = siteAt(tile, this.random.between(0, SITES_PER_TILE - 1));
    if (placement.occupants[site]?.chain) return false;
    this.exchange(placement.siteOf(cell), site);
    return this.settle();
  }

  /** The same for a block, a pad or a buffer, whose sites are few and far apart. */
  block(cell: Cell): boolean {
    const { placement, random } = this;
    const [site, own] = [numberOf(random.pick(placement.die.sitesOf(cell.kind))), placement.siteOf(cell)];
    if (site === own) return false;
    this.exchange(own, site);
    return this.settle();
  }

  /** A chain changes places with the single cells at its new sites. */
  chain(cell: Cell, chain: readonly Cell[]): boolean {
    const { placement } = this;
    const from = placement.tileOf(at(chain, 0));
    const target = this.near(cell);
    const to = target + from - placement.tileOf(cell);
    const rows = Math.ceil(chain.length / SITES_PER_TILE);
    const isOverlapping = xOf(to) === xOf(from) && Math.abs(to - from) < rows * ROW;
    if (target === NOWHERE || isOverlapping || !this.isLogic(to) || !this.isLogic(to + (rows - 1) * ROW)) return false;
    for (let position = 0; position < chain.length; position++) {
      const site = chainSite(to, position);
      if (placement.occupants[site]?.chain) return this.drop();
      this.exchange(chainSite(from, position), site);
    }
    return this.settle();
  }

  /** Whether a chain comes into a tile from the one below. */
  private isEntered(tile: number): boolean {
    const cell = this.placement.occupants[siteAt(tile, 0)];
    return cell?.chain !== undefined && cell.chain[0] !== cell;
  }

  private shift(tile: number, by: number): void {
    for (let site = siteAt(tile, 0); site < siteAt(tile + 1, 0); site++) {
      const cell = this.placement.occupants[site];
      if (cell) this.add(cell, site + by * SITES_PER_TILE);
    }
  }

  /** Two stacks of whole tiles change places, each high enough to cut no chain. This always keeps the rules for tiles. */
  stack(cell: Cell): boolean {
    let low = this.placement.tileOf(cell);
    const other = this.near(cell);
    if (other === NOWHERE) return false;
    const by = other - low;
    if (by % ROW === 0) return this.neighbours(low, by > 0);
    while (this.isEntered(low) || this.isEntered(low + by)) low -= ROW;
    let high = low;
    while (high <= other - by || this.isEntered(high) || this.isEntered(high + by)) high += ROW;
    for (let tile = low; tile < high; tile += ROW) {
      if (!this.isLogic(tile) || !this.isLogic(tile + by)) return this.drop();
      this.shift(tile, by);
      this.shift(tile + by, -by);
    }
    return this.settle();
  }

  /** Within a column, a stack changes places with the one above or below it, whatever their heights. */
  private neighbours(tile: number, isUp: boolean): boolean {
    const bottomOf = (own: number): number => {
      let bottom = own;
      while (this.isEntered(bottom)) bottom -= ROW;
      return bottom;
    };
    const above = (bottom: number): number => {
      let next = bottom + ROW;
      while (this.isEntered(next)) next += ROW;
      return next;
    };
    const low = isUp ? bottomOf(tile) : bottomOf(bottomOf(tile) - ROW);
    const middle = above(low);
    if (!this.isLogic(low) || !this.isLogic(middle)) return false;
    const high = above(middle);
    for (let own = low; own < high; own += ROW) this.shift(own, own < middle ? high - middle : low - middle);
    return this.settle();
  }

  /** The single cells of a small net all go the same way. */
  net(net: Net | undefined): boolean {
    const { placement } = this;
    if (!net || net.sinks.length >= MOST_IN_NET) return false;
    const from = placement.tileOf(net.driver.cell);
    const to = this.near(net.driver.cell);
    if (to === NOWHERE) return false;
    for (const { cell } of [net.driver, ...net.sinks]) {
      if (cell.kind !== "logic" || cell.chain) continue;
      const own = placement.siteOf(cell);
      const site = own + (to - from) * SITES_PER_TILE;
      if (this.isMoving(own) || this.isMoving(site)) continue;
      if (!this.isLogic(tileOf(site)) || placement.occupants[site]?.chain) return this.drop();
      this.exchange(own, site);
    }
    return this.settle();
  }
}
