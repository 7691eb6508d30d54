import type { Fabric, RamShape, SinglePortRam } from "../fabric.js";

// How synthesis builds a memory, by the weights of Yosys's libraries. The unit is one bit of RAM in flip-flops.

const BLOCK = 64;
/** One bit of the choice among blocks that lie one above another. */
const CHOICE = 0.5;
/** The logic that makes a block behave as the HDL says. */
const ADAPTER = 2;

export type RamFabric = Pick<Fabric, "blockRamShapes" | "lutRamShapes" | "lutInputs">;

export interface Blocks {
  readonly blocks: number;
  /** The lookup tables that hold its words, if it is made of those. With neither, it is cheapest in plain logic. */
  readonly luts: number;
  /** How many blocks or tables deep it is. */
  readonly layers: number;
  /** Of the blocks or the tables alone, and with the logic around them. */
  readonly partsWeight: number;
  readonly weight: number;
}

function inShape(shape: RamShape, words: number, width: number, isWritten: boolean): Blocks {
  const { weight: own = BLOCK, sparedWeight = 0, byteWidth = 1, luts } = shape;
  const layers = Math.ceil(words / shape.depth);
  const padded = isWritten ? byteWidth * Math.ceil(width / byteWidth) : width;
  // The bits of all the layers are dealt out over the parts, so only the last has any to spare.
  const parts = Math.ceil((layers * padded) / shape.width);
  const choices = (layers - 1) * width + (isWritten && layers > 1 ? layers : 0);
  const partsWeight = (own - sparedWeight) * parts + (sparedWeight * layers * width) / shape.width;
  const weight = partsWeight + choices * CHOICE + ADAPTER;
  return { blocks: luts ? 0 : parts * (shape.blocks ?? 1), luts: parts * (luts ?? 0), layers, partsWeight, weight };
}

export function blocksFor(fabric: RamFabric, words: number, width: number, isWritten: boolean): Blocks {
  let best = {
    blocks: 0,
    luts: 0,
    layers: 1,
    partsWeight: 0,
    weight: words * width * (isWritten ? 1 : 2 ** -fabric.lutInputs),
  };
  // Of two shapes that weigh the same, Yosys takes the narrower, though it needs more blocks.
  const blockShapes = fabric.blockRamShapes.toSorted((a, b) => (a.blocks ?? 1) - (b.blocks ?? 1) || a.width - b.width);
  for (const shape of [...(isWritten ? fabric.lutRamShapes : []), ...blockShapes]) {
    const other = inShape(shape, words, width, isWritten);
    if (other.weight < best.weight) best = other;
  }
  return best;
}

/** The single-port RAMs that a memory would take, and the words that it must then declare for synthesis to choose them. */
export function singlePortsFor(
  ram: SinglePortRam,
  words: number,
  width: number,
): { count: number; layers: number; words: number } {
  const layers = Math.ceil(words / ram.depth);
  return { count: Math.ceil((layers * width) / ram.width), layers, words: layers * ram.depth };
}
