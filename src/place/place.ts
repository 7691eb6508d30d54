import { times } from "../model/support/collections.js";
import { Random } from "../model/support/random.js";
import { Annealer, type Method } from "./anneal.js";
import type { Delays } from "./delays.js";
import type { Die } from "./die.js";
import type { Netlist } from "./netlist.js";
import { Placement } from "./placement.js";
import { wishedTiles } from "./springs.js";
import { start } from "./start.js";

// The placer. It does the same number of rounds on any machine, so a seed always gives the same placement.

/** An anneal: its rounds, and how far it has cooled at its start. */
type Anneal = readonly [rounds: number, from: number];

const SPRING_ROUNDS = 60;
const SKETCH: Anneal = [30, 0.7];
const FIRST: Anneal = [120, 0.65];
const AFRESH: Anneal = [120, 0];
const FINAL: Anneal = [360, 0.5];
/** Where blocks, buffers and chains come to lie is partly luck, so a small design is also melted and cooled several times. */
const [CELLS_IN_ALL_RESTARTS, MOST_RESTARTS] = [3000, 5];

export interface Task {
  readonly die: Die;
  readonly netlist: Netlist;
  readonly delays: Delays;
  readonly seed: number;
  readonly without?: Method | undefined;
}

/** It yields the part of its work that is done, and throws NoSite if the cells do not fit. */
export type Placing = Generator<number, Placement>;

function* placed({ die, netlist, delays, seed, without }: Task, anneals: readonly Anneal[]): Placing {
  const placement = new Placement(die, netlist);
  const all = anneals.reduce((sum, [rounds]) => sum + rounds, SPRING_ROUNDS);
  let done = 0;
  const wishing = wishedTiles(die, netlist, delays, without === "springs" ? 0 : SPRING_ROUNDS);
  let step = wishing.next();
  for (; !step.done; step = wishing.next()) yield ++done / all;
  start(placement, step.value);
  const annealer = new Annealer(placement, delays, new Random(seed), without);
  for (const [rounds, from] of anneals) {
    for (const _ of annealer.cool(rounds, from)) yield ++done / all;
    for (const _ of annealer.polish(without === "last pass" ? 0 : rounds / 2)) yield done / all;
    annealer.returnToBest();
  }
  return placement;
}

/** A rough placement, which is enough to choose pins by. */
export const sketch = (task: Task): Placing => placed(task, [SKETCH]);

export function place(task: Task): Placing {
  const affordable = Math.min(MOST_RESTARTS, Math.floor(CELLS_IN_ALL_RESTARTS / task.netlist.cells.length));
  return placed(task, [FIRST, ...times(task.without === "restarts" ? 0 : affordable, () => AFRESH), FINAL]);
}
