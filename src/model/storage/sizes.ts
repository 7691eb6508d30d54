import type { GraphNode, Value } from "../graph/graph.js";
import { formatOf } from "../values/numbers.js";
import { elementsIn } from "../values/value-type.js";

// The sizes from which `auto` keeps an array in a memory.

export interface Threshold {
  readonly numbers: number;
  readonly bits: number;
}

/** Where a memory may cost cycles it needs little logic around it, and pays as soon as synthesis gives it a block. */
export const PACED: Threshold = { numbers: 8, bits: 68 };
/** Where it may not, it needs a bypass for the words that were only just written. */
export const UNPACED: Threshold = { numbers: 32, bits: 256 };
/** Synthesis makes logic of any smaller table. */
export const TABLE: Threshold = { numbers: 64, bits: 1056 };

const LINE = { depth: 8, numbers: 16 };

export const countOf = ({ shape }: Value): number => elementsIn(shape);

/** Whether a delay is long and thin, so that its values can go off the chip in the order in which they come. */
export const isLine = ({ kind, fields, value }: GraphNode): boolean =>
  kind === "delay" && (fields.depth ?? 1) >= LINE.depth && countOf(value) <= LINE.numbers;

export const reaches = (value: Value, { numbers, bits }: Threshold): boolean =>
  value.range.lo !== value.range.hi &&
  countOf(value) >= numbers &&
  countOf(value) * formatOf(value.range).width >= bits;
