import type { Value } from "../graph/graph.js";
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

export const countOf = ({ shape }: Value): number => elementsIn(shape);

export const reaches = (value: Value, { numbers, bits }: Threshold): boolean =>
  value.range.lo !== value.range.hi &&
  countOf(value) >= numbers &&
  countOf(value) * formatOf(value.range).width >= bits;
