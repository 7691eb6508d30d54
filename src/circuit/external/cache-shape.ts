import { times } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import type { Cached } from "./offchip.js";

/** How the bits of an address are dealt out. The lowest name a word in its line. */
export interface CacheShape {
  readonly wordBits: number;
  /** Those that say where a line lies in the cache, and those that its tag keeps. */
  readonly slotBits: readonly number[];
  readonly tagBits: readonly number[];
}

/** In bits. A long line pays for its burst, and a short one leaves room for more rows. */
const [LONG_LINE, SHORT_LINE] = [4, 3];

const from = (low: number, count: number): number[] => times(count, (bit) => low + bit);

/**
 * Where data decides the row, the cache is a window on the array that wraps round in both dimensions. It has as many
 * rows as it can, so that all the tiles along a slanting line stay for the line next to it.
 */
export function shapeOfCache({ array, capacity, pitch }: Cached): CacheShape {
  const addressBits = Math.max(2, counterBits(array.words));
  const heldBits = Math.max(2, Math.min(addressBits, Math.floor(Math.log2(capacity))));
  const rowBit = Math.floor(Math.log2(pitch ?? 1));
  const rowBits = addressBits - rowBit;
  const isWindow = rowBit > LONG_LINE && rowBits > 0 && heldBits < addressBits && heldBits > LONG_LINE + 1;
  const fitsRows = rowBits <= heldBits - SHORT_LINE;
  const rows = !isWindow ? 0 : fitsRows ? rowBits : heldBits >> 1;
  const columns = heldBits - rows;
  const wordBits = Math.min(LONG_LINE, isWindow ? Math.max(SHORT_LINE, columns - 1) : heldBits - 1);
  const slotBits =
    isWindow && columns < rowBit
      ? [...from(wordBits, columns - wordBits), ...from(rowBit, rows)]
      : from(wordBits, heldBits - wordBits);
  return {
    wordBits,
    slotBits,
    tagBits: from(wordBits, addressBits - wordBits).filter((bit) => !slotBits.includes(bit)),
  };
}
