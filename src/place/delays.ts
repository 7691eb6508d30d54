import { ROW } from "./die.js";

// How long cells and wires take, in picoseconds. The figures are those of Project IceStorm's timing tables. The router may
// give a lookup table's inputs any order, so those have their mean.

export interface Delays {
  readonly table: number;
  /** For the input that a carry comes in by. */
  readonly tableFromCarry: number;
  readonly setup: number;
  readonly clockToOutput: Readonly<Record<"logic" | "ram" | "spram" | "dsp" | "pad", number>>;
  readonly intoCarry: number;
  readonly carry: number;
  readonly carryBetweenTiles: number;
  /** Onto a tile's local track, and from there to an input of each sort. */
  readonly local: number;
  readonly input: number;
  readonly enable: number;
  readonly reset: number;
  readonly buffer: number;
  readonly multiplier: number;
  /** Onto a span, which is a piece of routing four tiles long. */
  readonly span: number;
}

// biome-ignore format: a table reads better than a column
export const HX: Delays = {
  table: 390, tableFromCarry: 316, setup: 330, clockToOutput: { logic: 640, ram: 2246, spram: 0, dsp: 0, pad: 240 },
  intoCarry: 245, carry: 126, carryBetweenTiles: 196, local: 330, input: 260, enable: 603, reset: 603, buffer: 771,
  multiplier: 0, span: 372,
};

// biome-ignore format: a table reads better than a column
export const ULTRA_PLUS: Delays = {
  table: 1150, tableFromCarry: 874, setup: 880, clockToOutput: { logic: 1490, ram: 1280, spram: 1920, dsp: 2100, pad: 1100 },
  intoCarry: 640, carry: 278, carryBetweenTiles: 556, local: 1099, input: 662, enable: 702, reset: 1020, buffer: 1867,
  multiplier: 9000, span: 649,
};

const REACH = ROW / 2 - 1;
/** Added to a difference of tiles, this gives its place in a table. */
export const CENTRE = REACH * ROW + REACH;

/** A figure for each way between two tiles. */
export function tableOf(figureOf: (dx: number, dy: number) => number): Int32Array {
  const table = new Int32Array(2 * CENTRE + 1);
  for (let dy = -REACH; dy <= REACH; dy++)
    for (let dx = -REACH; dx <= REACH; dx++)
      table[CENTRE + dy * ROW + dx] = Math.round(figureOf(Math.abs(dx), Math.abs(dy)));
  return table;
}

/**
 * The spans before the local track, as the router usually lays them. A tile reaches its eight neighbours without any. A span
 * covers four tiles of a row, or of a column and those beside it, but few outputs lie at the end of one.
 */
export function spanDelay({ span }: Delays, dx: number, dy: number): number {
  if (dx <= 1 && dy <= 1) return 0;
  const across = dx === 1 ? 0 : dx;
  const length = across + dy;
  const fewest = Math.ceil(across / 4) + Math.ceil(dy / 4);
  const spans = fewest > 1 ? fewest : length === 4 ? 1.9 : length === 3 ? 1.3 : 1;
  const bySpans = 1 + 0.55 * (spans - 1) + 0.085 * Math.max(0, length - 4) + 0.02 * (dx + dy - 2);
  // Along a row or a column there are also spans of twelve.
  return span * bySpans * (dx * dy === 0 && length > 4 ? 0.85 : 1);
}
