import { type Format, type Range, rangeOf } from "../model/numbers.js";
import { typeText } from "../model/value-type.js";
import { knownIn } from "./bits.js";
import { Builder, NO_OPERANDS } from "./builder.js";
import { type Block, liveNets, type Net } from "./netlist.js";

const MOST_REMEMBERED = 512;
const LARGEST_REMEMBERED = 400;

/** Blocks depend on formats alone, so they are kept from one plan and one request to the next. */
const remembered = new Map<string, Block>();

export interface BlockRecipe {
  readonly kind: Block["kind"];
  /** Whatever, beside the operands' formats, decides what `build` makes. */
  readonly detail: string;
  build(builder: Builder, a: Net, b: Net): Net;
}

function makeBlock(outer: Builder, recipe: BlockRecipe, a: Format, b: Format): Block {
  const builder = new Builder(outer.fabric, outer.limits);
  const argument = (format: Format, label: string): Net => {
    builder.tag = { ...builder.tag, label };
    return builder.fresh({ kind: "argument" }, NO_OPERANDS, 1, rangeOf(format));
  };
  const inputs: [Net, Net] = [argument(a, "a"), argument(b, "b")];
  builder.tag = { ...builder.tag, label: "row" };
  const output = recipe.build(builder, ...inputs);
  const name = `${recipe.kind}_${typeText(a)}_${typeText(b)}`;
  return { kind: recipe.kind, name, inputs, output, nets: liveNets(builder.nets, [...inputs, output]) };
}

/** The result of a block on two operands, known to lie in `range`. */
export function useBlock(builder: Builder, recipe: BlockRecipe, a: Net, b: Net, range: Range): Net {
  // A pipeline cuts between the rows, so it needs them in the open.
  if (builder.fabric.longestCarry !== undefined) return knownIn(builder, recipe.build(builder, a, b), range);
  const key = `${recipe.kind} ${typeText(a)} ${typeText(b)} ${recipe.detail}`;
  const own = builder.blocks;
  // The work is counted before it is done, and the same whether or not the block is remembered.
  builder.spend(a.width * b.width * (own.has(key) ? 1 / 16 : 3));
  const block = own.get(key) ?? remembered.get(key) ?? makeBlock(builder, recipe, a, b);
  own.set(key, block);
  if (block.nets.length <= LARGEST_REMEMBERED && !remembered.has(key)) {
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    remembered.set(key, block);
  }
  return builder.shared({ kind: "block", block }, key, [a, b], 1, range);
}
