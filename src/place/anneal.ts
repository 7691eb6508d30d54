import { sure } from "../model/support/collections.js";
import type { Random } from "../model/support/random.js";
import type { Delays } from "./delays.js";
import { CONGESTED, worstDemand } from "./demand.js";
import { Mover } from "./moves.js";
import type { Cell } from "./netlist.js";
import type { Placement } from "./placement.js";
import { Timing } from "./timing.js";
import { isForPads, Weights } from "./weights.js";
import { LENGTH_COST, Wires } from "./wires.js";

/** The placer's methods, each of which the benchmark leaves out once to see what it adds. */
export const METHODS = ["springs", "slack", "chains", "stacks", "nets", "aims", "restarts", "last pass"] as const;
export type Method = (typeof METHODS)[number];

/** Temperatures, in tiles of wire. The first is for 1,000 cells. */
const [HOT, COLD] = [200, 0.2];
/** How much slack makes a path count e times less, in spans: at first, at the end, in the last pass, and between placements. */
const SOFTNESS = { hot: 2, cold: 0.5, last: 0.3, score: 0.5 };
/** The part of the weights that each round replaces. */
const FADE = { cooling: 0.2, last: 0.02 };
/** The more cells there are, the fewer of them are late, and the more their moves would tangle the others. */
const emphasisFor = (cells: number): number => Math.max(1, Math.min(4, 4 * (500 / cells) ** 0.55));
/** From this part of the cooling on, wires are nearly as short as they will be. */
const SETTLED = 0.9;
/** So many rounds apart, a settled placement that is congested gives up this part of its emphasis. */
const RELIEF = { rounds: 8, part: 0.3 };
/** The range is steered so that this part of the moves is kept. */
const KEPT = 0.2;
const MOVES_PER_CELL = { cooling: 6, last: 30 };
const SAFE_DEMAND = 0.85 * CONGESTED;
const WORST_PATHS = 20;
const AIMED_PERCENT = 30;
/** Of the turns of a single cell, in percent. */
const [STACK_PERCENT, NET_PERCENT] = [5, 10];
/** How many moves a chain or a block gets for each turn of a single cell. */
const TRIES = { chain: 6, stack: 3, block: 6 };

const between = (first: number, last: number, part: number): number => first * (last / first) ** part;

/** Improves a placement, and keeps the best that it has seen. Its passes yield after each round. */
export class Annealer {
  private readonly wires: Wires;
  private readonly timing: Timing;
  private readonly mover: Mover;
  private readonly movable: readonly Cell[];
  private readonly weights: Weights;
  private best: { score: number; sites: Int32Array } | undefined;

  constructor(
    private readonly placement: Placement,
    private readonly delays: Delays,
    private readonly random: Random,
    private readonly without?: Method,
  ) {
    const { netlist, die } = placement;
    this.wires = new Wires(netlist, die, delays);
    this.wires.follow(placement.sites);
    this.timing = new Timing(netlist, this.wires, delays);
    this.mover = new Mover(placement, this.wires, random, without === "aims" ? 0 : AIMED_PERCENT);
    this.movable = netlist.cells.filter(({ fixed }) => fixed === undefined);
    this.weights = new Weights(
      this.wires,
      this.timing,
      delays,
      without === "slack" ? 0 : emphasisFor(netlist.cells.length),
    );
  }

  /** Gives the part of the moves of single cells that were kept. */
  private sweep(cells: readonly Cell[], movesPerCell: number): number {
    const { mover, random, without } = this;
    let [tried, kept] = [1, 0];
    for (let turn = cells.length * movesPerCell; turn > 0; turn--) {
      const cell = cells[random.between(0, cells.length - 1)] as Cell;
      const { kind, chain } = cell;
      const roll = random.between(0, chain ? chain.length - 1 : 99);
      if (kind !== "logic") for (let left = kind === "pad" ? 1 : TRIES.block; left > 0; left--) mover.block(cell);
      else if (chain) {
        if (roll < TRIES.chain && without !== "chains") mover.chain(cell, chain);
        if (roll < TRIES.stack && without !== "stacks") mover.stack(cell);
      } else if (roll < STACK_PERCENT && without !== "stacks") mover.stack(cell);
      else if (roll >= 100 - NET_PERCENT && without !== "nets") mover.net(cell.outputs.get("O"));
      else {
        tried++;
        if (mover.cell(cell)) kept++;
      }
    }
    return kept / tried;
  }

  /** How far the demand for wires is above what is safe. */
  private excess(): number {
    return Math.max(0, worstDemand(this.placement).part - SAFE_DEMAND);
  }

  private keepIfBest(excess: number): void {
    const { timing, placement } = this;
    const softness = SOFTNESS.score * this.delays.span;
    const score = (timing.softLongest(false, softness) + timing.softLongest(true, softness) / 2) * (1 + excess);
    if (!this.best || score <= this.best.score) this.best = { score, sites: placement.sites.slice() };
  }

  /** `from` is how far it has cooled at the start, from 0 to 1. */
  *cool(rounds: number, from = 0): Generator<void> {
    const { mover, movable } = this;
    const { width } = this.placement.die;
    const hot = HOT * Math.sqrt(Math.max(1, movable.length) / 1000);
    let range = Math.max(2, (1 - from) * (width / 4));
    for (let round = 0; round < rounds; round++) {
      const part = from + ((1 - from) * round) / rounds;
      mover.temperature = LENGTH_COST * between(hot, COLD, part);
      mover.range = Math.round(range);
      this.weights.update(round, between(SOFTNESS.hot, SOFTNESS.cold, part), FADE.cooling);
      const kept = this.sweep(movable, MOVES_PER_CELL.cooling);
      range = Math.max(2, Math.min(width, range * (1 - KEPT + kept)));
      if (part > SETTLED && round % RELIEF.rounds === 0 && this.excess() > 0) this.weights.emphasis *= 1 - RELIEF.part;
      yield;
    }
  }

  /** The last pass, which moves only the cells of the worst paths. */
  *polish(rounds: number): Generator<void> {
    this.mover.temperature = LENGTH_COST * COLD;
    this.mover.range = 2;
    const excess = this.excess();
    this.keepIfBest(excess);
    for (let round = 0; round < rounds; round++) {
      this.weights.update(round, SOFTNESS.last, FADE.last);
      const late = new Set(this.timing.worstPaths(isForPads(round), WORST_PATHS).flat());
      this.sweep(
        [...late].filter(({ fixed }) => fixed === undefined),
        MOVES_PER_CELL.last,
      );
      this.keepIfBest(excess);
      yield;
    }
  }

  returnToBest(): void {
    this.placement.restore(sure(this.best).sites);
    this.wires.follow(this.placement.sites);
  }
}
