import { times } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import type { Cached } from "./offchip.js";

/** How the bits of an address are dealt out. The lowest name a word in its line, which is a tile or a part of a row. */
export interface CacheShape {
  readonly wordBits: number;
  readonly lineBits: readonly number[];
  /** Those that say where a line lies in the cache, and those that its tag keeps. */
  readonly slotBits: readonly number[];
  readonly tagBits: readonly number[];
  /** For square tiles: the bits of their rows and columns, and the slot's bits while the reads go more along than down. */
  readonly steering?: {
    readonly rowBits: readonly number[];
    readonly columnBits: readonly number[];
    readonly slotBits: readonly number[];
  };
}

/** In bits. A long line pays for its burst, and a short one leaves room for more rows. */
const [LONG_LINE, SHORT_LINE] = [4, 3];
const SIDES = [16, 8, 4];

const from = (low: number, count: number): number[] => times(count, (bit) => low + bit);

/** The side of the largest tiles of which a cache holds all that any straight line meets. Undefined if none divide the array. */
export function tileSideFor(rows: number, columns: number, capacity: number): number | undefined {
  const sides = SIDES.filter((side) => rows % side === 0 && columns % side === 0 && 4 * side * side <= capacity);
  const longest = 2 ** counterBits(Math.max(rows, columns));
  const holds = (side: number, across: number): boolean => side * across * longest <= capacity;
  return sides.find((side) => holds(side, side > 8 ? 4 : 2)) ?? sides.at(-1);
}

/** A window that wraps round, as long as it can be one way and at least two tiles across. */
function windowOf(along: readonly number[], across: readonly number[], bits: number): number[] {
  const long = Math.min(along.length, bits - 1);
  return [...along.slice(0, long), ...across, ...along.slice(long)].slice(0, bits);
}

/** Where data decides the row, the cache is a window on the array, so that the lines along a slant stay for the next. */
export function shapeOfCache({ array, capacity, grid }: Cached): CacheShape {
  const addressBits = Math.max(2, counterBits(array.words));
  const heldBits = Math.max(2, Math.min(addressBits, Math.floor(Math.log2(capacity))));
  const { pitch = 1, side } = grid ?? {};
  const rowBit = Math.floor(Math.log2(pitch));
  const isWindow = rowBit > LONG_LINE && rowBit < addressBits && heldBits < addressBits && heldBits > LONG_LINE + 1;
  const plain = isWindow ? Math.max(SHORT_LINE, heldBits - (addressBits - rowBit) - 1) : heldBits - 1;
  const wordBits = side ? 2 * Math.log2(side) : Math.min(LONG_LINE, plain);
  const lineBits = from(wordBits, addressBits - wordBits);
  const [rowBits, columnBits] = [lineBits.filter((bit) => bit >= rowBit), lineBits.filter((bit) => bit < rowBit)];
  const slots = heldBits - wordBits;
  const slotBits = side || isWindow ? windowOf(rowBits, columnBits, slots) : lineBits.slice(0, slots);
  const steering = side ? { rowBits, columnBits, slotBits: windowOf(columnBits, rowBits, slots) } : undefined;
  // A slot tells a bit only if it has it in the same place, whichever way the window lies.
  const isTold = (bit: number): boolean =>
    slotBits.includes(bit) && (steering ?? { slotBits }).slotBits.indexOf(bit) === slotBits.indexOf(bit);
  const tagBits = lineBits.filter((bit) => !isTold(bit));
  return { wordBits, lineBits, slotBits, tagBits, steering };
}
