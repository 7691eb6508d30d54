import { at, sumOf } from "../model/support/collections.js";
import type { Delays } from "./delays.js";
import { type Die, SITES_PER_TILE, type Site, tileAt, tileOf, xOf, yOf } from "./die.js";
import type { Cell, Netlist } from "./netlist.js";
import { Timing } from "./timing.js";
import { Weights } from "./weights.js";
import { Wires } from "./wires.js";

// Where each cell would like to be. Wires pull as springs, and the cells are spread out again and tied ever more tightly to
// where that puts them, as in Kim, Lee and Markov's SimPL. Annealing alone is too slow to find the overall form of a large design.

const SOLVER_STEPS = 20;
/** How tightly a cell is tied to its spread position, at first and at last, against a wire. */
const [LOOSE, TIGHT] = [0.01, 1];
/** A block or a pad is tied as so many logic cells are. */
const BLOCK_AREA = 8;
/** The part of their sites that the tiles of a small design fill. */
const DENSITY = 0.85;
const EMPHASIS = 1.5;

/** A cell, or a whole chain. Each pair is an x and a y. */
interface Body {
  readonly index: number;
  readonly cells: readonly Cell[];
  readonly isFixed: boolean;
  readonly area: number;
  readonly solved: [number, number];
  readonly spread: [number, number];
}

type Axis = 0 | 1;
type Box = readonly [low: readonly [number, number], high: readonly [number, number]];

/** How far a cell of a chain lies above the chain's middle. */
const riseOf = (cells: readonly Cell[], position: number): number =>
  (position - (cells.length - 1) / 2) / SITES_PER_TILE;

/** Fills a box evenly, and keeps the bodies' order in each direction. The recursion halves the bodies. */
function spreadOver(bodies: Body[], [low, high]: Box): void {
  if (bodies.length === 1)
    for (const axis of [0, 1] as const) at(bodies, 0).spread[axis] = (low[axis] + high[axis]) / 2;
  if (bodies.length <= 1) return;
  const axis: Axis = high[0] - low[0] > high[1] - low[1] ? 0 : 1;
  bodies.sort((a, b) => a.solved[axis] - b.solved[axis] || a.index - b.index);
  const [first, second] = [bodies.slice(0, bodies.length >> 1), bodies.slice(bodies.length >> 1)];
  const part = sumOf(first, ({ area }) => area) / sumOf(bodies, ({ area }) => area);
  const cut = low[axis] + part * (high[axis] - low[axis]);
  spreadOver(first, [low, axis === 0 ? [cut, high[1]] : [high[0], cut]]);
  spreadOver(second, [axis === 0 ? [cut, low[1]] : [low[0], cut], high]);
}

class Springs {
  private readonly bodies: Body[] = [];
  private readonly free: Body[];
  /** By cell. */
  private readonly places: { body: Body; rise: number }[] = [];
  private readonly wires: Wires;
  private readonly weights: Weights;

  constructor(
    private readonly die: Die,
    netlist: Netlist,
    private readonly delays: Delays,
  ) {
    for (const cell of netlist.cells) {
      const { chain: cells = [cell], fixed, kind } = cell;
      if (cells[0] !== cell) continue;
      const index = this.bodies.length;
      // Names start with the frontier and the lane and end with the bit, so their order is a first guess at who is near whom.
      const [turns, along] = [Math.sqrt(netlist.cells.length) / 3, cell.index / netlist.cells.length];
      const guess = [along * die.width, Math.abs(((along * turns) % 2) - 1) * die.height] as const;
      const [x, y] = fixed === undefined ? guess : [xOf(tileOf(fixed)), yOf(tileOf(fixed))];
      const area = kind === "logic" ? cells.length : BLOCK_AREA;
      const body: Body = { index, cells, isFixed: fixed !== undefined, area, solved: [x, y], spread: [x, y] };
      this.bodies.push(body);
      for (const [position, { index: own }] of cells.entries())
        this.places[own] = { body, rise: riseOf(cells, position) };
    }
    this.free = this.bodies.filter(({ isFixed }) => !isFixed);
    this.wires = new Wires(netlist, die, delays);
    this.weights = new Weights(this.wires, new Timing(netlist, this.wires, delays), delays, EMPHASIS);
  }

  /** Blocks go to the nearest free site, and logic into a square round its middle. */
  private spread(): void {
    const { die, free } = this;
    const logic = free.filter(({ cells }) => cells[0]?.kind === "logic");
    const area = sumOf(logic, (body) => body.area);
    const side = Math.sqrt(area / (DENSITY * SITES_PER_TILE));
    const ends = ([0, 1] as const).map((axis) => {
      const room = (axis === 0 ? die.width : die.height) - 2;
      const [length, middle] = [Math.min(side, room), sumOf(logic, (body) => body.area * body.solved[axis]) / area];
      const low = Math.max(0.5, Math.min(room + 0.5 - length, middle - length / 2));
      return [low, low + length] as const;
    });
    spreadOver(logic, [
      [at(ends, 0)[0], at(ends, 1)[0]],
      [at(ends, 0)[1], at(ends, 1)[1]],
    ]);
    const taken = new Set<Site | undefined>();
    for (const { cells, solved, spread } of free) {
      const { kind } = at(cells, 0);
      if (kind === "logic") continue;
      let least = Infinity;
      let nearest: Site | undefined;
      for (const site of die.sitesOf(kind)) {
        const way = Math.abs(site.x - solved[0]) + Math.abs(site.y - solved[1]);
        if (way < least && !taken.has(site)) [least, nearest, spread[0], spread[1]] = [way, site, site.x, site.y];
      }
      taken.add(nearest);
    }
  }

  /** Finds where the forces along one axis balance, by conjugate gradients. A spring is the weaker the longer it is, so that it costs its length. */
  private solve(axis: Axis, tie: number): void {
    const { bodies, places, wires } = this;
    const count = bodies.length;
    const [diagonal, residual] = [new Float64Array(count), new Float64Array(count)];
    const springs: { a: number; b: number; stiffness: number }[] = [];
    for (const wire of wires.all) {
      const [from, to] = [at(places, wire.net.driver.cell.index), at(places, wire.sink.cell.index)];
      if (from.body === to.body) continue;
      const stretch = to.body.solved[axis] - from.body.solved[axis] + axis * (to.rise - from.rise);
      const stiffness = wires.tensionOf(wire, this.delays) / Math.max(1, Math.abs(stretch));
      const [a, b] = [from.body.index, to.body.index];
      if (!from.body.isFixed && !to.body.isFixed) springs.push({ a, b, stiffness });
      (diagonal[a] as number) += stiffness;
      (diagonal[b] as number) += stiffness;
      (residual[a] as number) += stiffness * stretch;
      (residual[b] as number) -= stiffness * stretch;
    }
    for (const { index, isFixed, area, solved, spread } of bodies) {
      const stretch = spread[axis] - solved[axis];
      const stiffness = (tie * area) / Math.max(1, Math.abs(stretch));
      (diagonal[index] as number) += stiffness;
      residual[index] = isFixed ? 0 : (residual[index] as number) + stiffness * stretch;
    }
    const [way, force] = [new Float64Array(count), new Float64Array(count)];
    let before = Infinity;
    for (let step = 0; step < SOLVER_STEPS; step++) {
      let [left, work] = [0, 0];
      for (let body = 0; body < count; body++) left += (residual[body] as number) ** 2 / (diagonal[body] as number);
      if (left < 1e-9) return;
      for (let body = 0; body < count; body++) {
        way[body] = (residual[body] as number) / (diagonal[body] as number) + (left / before) * (way[body] as number);
        force[body] = (diagonal[body] as number) * (way[body] as number);
      }
      for (const { a, b, stiffness } of springs) {
        (force[a] as number) -= stiffness * (way[b] as number);
        (force[b] as number) -= stiffness * (way[a] as number);
      }
      for (let body = 0; body < count; body++) work += (way[body] as number) * (force[body] as number);
      for (const { index, solved } of bodies) {
        solved[axis] += (left / work) * (way[index] as number);
        (residual[index] as number) -= (left / work) * (force[index] as number);
      }
      before = left;
    }
  }

  private follow(): void {
    const { die, places, wires } = this;
    const within = (figure: number, size: number): number => Math.max(0, Math.min(size - 1, Math.round(figure)));
    for (const [cell, { body, rise }] of places.entries())
      wires.tiles[cell] = tileAt(within(body.spread[0], die.width), within(body.spread[1] + rise, die.height));
  }

  *relax(rounds: number): Generator<void, Int32Array> {
    for (let round = 0; ; round++) {
      this.spread();
      this.follow();
      if (round === rounds) return this.wires.tiles;
      this.weights.update(round, 2, 0.2);
      for (const axis of [0, 1] as const) this.solve(axis, LOOSE * (TIGHT / LOOSE) ** (round / rounds));
      yield;
    }
  }
}

/** Gives a tile for each cell. It keeps none of the device's rules. */
export const wishedTiles = (die: Die, netlist: Netlist, delays: Delays, rounds: number): Generator<void, Int32Array> =>
  new Springs(die, netlist, delays).relax(rounds);
